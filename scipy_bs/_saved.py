"""Pickles and saved files as recipes: a kind, a version and plain values.

A pickle names `restore` and nothing else of this package, so any other code can move. To
change what a recipe's keys mean, raise `VERSION`, and register what `upgrades` the
older form.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar

# Version 1 was the raw object graph; `_old_pickles` opens that.
VERSION = 3
Recipe = dict[str, Any]
_Class = TypeVar("_Class", bound=type)
_Builder = TypeVar("_Builder", bound=Callable[..., Any])
_BUILDERS: dict[str, Callable[..., Any]] = {}
_UPGRADES: dict[tuple[str, int], Callable[..., Recipe]] = {}
may_run_code = ContextVar("may_run_code", default=True)


class LaterFormat(ValueError):
    def __init__(self, kind: str, version: int) -> None:
        super().__init__(
            f"This {kind} was saved by a later scipy_bs, in format {version}. Upgrade "
            "scipy_bs to open it."
        )


def restore(kind: str, version: int, recipe: Recipe) -> Any:
    if version > VERSION or kind not in _BUILDERS:
        raise LaterFormat(kind, version)
    for older in range(version, VERSION):
        if upgrade := _UPGRADES.get((kind, older)):
            recipe = upgrade(recipe)
    return _BUILDERS[kind](**recipe)


@contextmanager
def without_code() -> Iterator[None]:
    """Within this, a builder must refuse whatever it would have to evaluate."""
    token = may_run_code.set(False)
    try:
        yield
    finally:
        may_run_code.reset(token)


def reduced(kind: str, /, **recipe: Any) -> tuple[Any, ...]:
    """Return what ``__reduce__`` should, for the builder of that kind."""
    return restore, (kind, VERSION, recipe)


def builds(kind: str) -> Callable[[_Builder], _Builder]:
    """Register the function that takes a kind's recipe as its keywords."""

    def register(builder: _Builder) -> _Builder:
        _BUILDERS[kind] = builder
        return builder

    return register


def upgrades(kind: str, version: int) -> Callable[[_Builder], _Builder]:
    """Register the function that turns a recipe of that version into the next one's."""

    def register(upgrade: _Builder) -> _Builder:
        _UPGRADES[kind, version] = upgrade
        return upgrade

    return register


def saved_by_fields(kind: str) -> Callable[[_Class], _Class]:
    """Give a named tuple or a dataclass the recipe of its fields."""

    def decorate(cls: Any) -> Any:
        names = (
            [field.name for field in fields(cls)] if is_dataclass(cls) else cls._fields
        )
        cls.__reduce__ = lambda self: reduced(
            kind, **{n: getattr(self, n) for n in names}
        )
        return builds(kind)(cls)

    return decorate
