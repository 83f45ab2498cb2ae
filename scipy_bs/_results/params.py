"""Estimates as a named tuple, whose names depend on the family."""

from collections import namedtuple
from functools import cache
from typing import TYPE_CHECKING, Any

from .._saved import builds, reduced


class Params(tuple[float, ...]):
    """``(*shapes, loc, scale)``, each also by its name."""

    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("parameters", values=self._asdict())

    if TYPE_CHECKING:

        def _asdict(self) -> dict[str, float]: ...

        def __getattr__(self, name: str) -> float: ...


@cache
def _params_type(names: tuple[str, ...]) -> Any:
    return type("Params", (Params, namedtuple("Params", names)), {"__slots__": ()})


@builds("parameters")
def as_params(values: dict[str, float]) -> Params:
    return _params_type(tuple(values))(**values)
