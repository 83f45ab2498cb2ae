"""From JSON values back to an object. A name in them only ever picks from a fixed table."""

import re
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from typing import Any

import numpy as np

from .._notes.note import FitWarning
from .._saved import restore
from .encoding import ORDER, TAG

_DEEPEST = 40
_DTYPE = re.compile(
    r"str|bool|object|u?int(8|16|32|64)|float(16|32|64)|(datetime|timedelta)64\[\w{1,4}\]"
)
_BIT_GENERATORS = {
    cls.__name__: cls
    for cls in (
        np.random.MT19937,
        np.random.PCG64,
        np.random.PCG64DXSM,
        np.random.Philox,
        np.random.SFC64,
    )
}
_OPTIONS = {"momtype", "a", "b", "xtol", "badvalue", "name", "longname", "seed"}
# What bounds say of themselves. Nothing else may have attributes set from a file.
_DESCRIBED, _STATE = (
    ("bounds", "intervals"),
    {"method", "level", "side", "notes", "sigma2"},
)


def _array(dtype: str, shape: list[int], cells: list[Any], scalar: bool = False) -> Any:
    if not _DTYPE.fullmatch(dtype):
        raise ValueError(f"an array has the unknown type {dtype[:30]!r}")
    if dtype == "object":
        array = np.fromiter(cells, object, len(cells))
    else:
        array = np.array(cells, np.int64 if "[" in dtype else dtype).astype(
            dtype, copy=False
        )
    return array.reshape(shape)[()] if scalar else array.reshape(shape)


def _bits(state: Any) -> Any:
    bits = _BIT_GENERATORS[state["bit_generator"]](0)
    # NumPy would read beyond its buffer from a position that is out of range.
    if not (
        0 <= state["state"].get("pos", 0) <= 624
        and 0 <= state.get("buffer_pos", 0) <= 4
    ):
        raise ValueError("a random state is out of range")
    bits.state = state
    return bits


def _random_state(state: dict[str, Any]) -> np.random.RandomState:
    legacy = np.random.RandomState(_bits(state))
    legacy.set_state(state)
    return legacy


def _built(version: int, kind: str, recipe: dict[str, Any], state: Any = None) -> Any:
    shapes = None
    if kind.endswith("distribution") and "options" in recipe:
        # SciPy compiles the names of the shapes, so the family's own are used.
        shapes = recipe["options"].pop("shapes", None)
        if set(recipe["options"]) - _OPTIONS:
            raise ValueError("a distribution has an unknown option")
    thing = restore(kind, version, recipe)
    if (shapes and shapes != thing.shapes) or (
        state and (kind not in _DESCRIBED or set(state) - _STATE)
    ):
        raise ValueError(f"this {kind} has been given names or attributes of its own")
    if state:
        thing.__setstate__(state)
    return thing


_READERS: dict[str, Callable[..., Any]] = {
    "float": lambda value: float(value),
    "tuple": lambda items: tuple(items),
    "dict": lambda items: dict(items),
    "FitWarning": lambda items: FitWarning(*items),
    "array": _array,
    "RandomState": _random_state,
    "Generator": lambda state: np.random.Generator(_bits(state)),
    "datetime": lambda value: datetime.fromisoformat(value),
    "date": lambda value: date.fromisoformat(value),
    "decimal": lambda value: Decimal(value),
}


def as_written(value: Any) -> Any:
    """Undo another program's 60.0 for 60."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def decoded(value: Any, version: int, depth: int = 0) -> Any:
    if not isinstance(value, list | dict):
        return as_written(value) if version > 2 else value
    if depth > _DEEPEST:
        raise RecursionError
    if isinstance(value, list):
        return [decoded(item, version, depth + 1) for item in value]
    keys = value.get(ORDER, value) if version > 2 else value
    parts = {key: decoded(value[key], version, depth + 1) for key in keys}
    if TAG not in parts:
        return parts
    tag = parts.pop(TAG)
    return _built(version, **parts) if tag == "recipe" else _READERS[tag](**parts)
