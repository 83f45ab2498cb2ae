"""From an object to plain JSON values. What JSON lacks becomes an object with a "$" tag."""

import datetime
from decimal import Decimal
from math import isfinite
from typing import Any

import numpy as np

from .._distributions.recipes import by_reference
from .._notes.note import FitWarning
from .._saved import restore

# JSON keeps neither the order of keys nor the point in 60.0, so those are written out.
TAG, ORDER = "$", "$order"
# These are labels of causes, batches or groups, written as text.
_LABELS = {"datetime": datetime.datetime, "date": datetime.date, "decimal": Decimal}
_PLAIN = type(None), bool, int, str


def _array(array: np.ndarray) -> dict[str, Any]:
    kind, flat = array.dtype.kind, array.ravel()
    cells = (flat.astype(np.int64) if kind in "mM" else flat).tolist()
    if kind not in "biuUmM" and not (kind == "f" and np.isfinite(flat).all()):
        # Among floats, "inf" and "nan" need no tag.
        cells = (
            [c if isfinite(c) else repr(c) for c in cells]
            if kind == "f"
            else [*map(encoded, cells)]
        )
    dtype = "str" if kind == "U" else array.dtype.name
    return {TAG: "array", "dtype": dtype, "shape": [*array.shape], "cells": cells}


def _recipe(thing: Any) -> dict[str, Any] | None:
    if not getattr(type(thing).__reduce__, "__module__", "").startswith("scipy_bs."):
        return None
    builder, (kind, _, recipe), *state = thing.__reduce__()
    assert builder is restore
    record = {TAG: "recipe", "kind": kind, "recipe": encoded(recipe)}
    return record | ({"state": encoded(state[0])} if any(state) else {})


def encoded(thing: Any) -> Any:
    cls = type(thing)
    if cls in _PLAIN or (cls is float and isfinite(thing) and not thing.is_integer()):
        return thing
    if cls is list:
        return [*map(encoded, thing)]
    if cls is dict and all(
        type(key) is str and key not in (TAG, ORDER) for key in thing
    ):
        order = {} if [*thing] == sorted(thing) else {ORDER: [*thing]}
        return {key: encoded(value) for key, value in thing.items()} | order
    if cls is float:
        return {TAG: "float", "value": repr(thing)}
    if cls in (tuple, dict, FitWarning):
        items = (
            thing.args if cls is FitWarning else thing.items() if cls is dict else thing
        )
        return {TAG: cls.__name__, "items": [*map(encoded, items)]}
    if isinstance(thing, np.ndarray | np.generic):
        return _array(np.asarray(thing)) | (
            {"scalar": True} if cls is not np.ndarray else {}
        )
    if cls is np.random.RandomState:
        return {TAG: "RandomState", "state": encoded(thing.get_state(legacy=False))}
    if cls is np.random.Generator:
        return {TAG: "Generator", "state": encoded(thing.bit_generator.state)}
    for tag, label in _LABELS.items():
        if isinstance(thing, label):
            return {TAG: tag, "value": str(thing)}
    if record := _recipe(thing) or _recipe(by_reference(thing)):
        return record
    name = getattr(thing, "__qualname__", f"this {cls.__name__}")
    raise TypeError(
        f"Cannot save {name} as JSON, which holds no code. Use pickle, for a reader who "
        "trusts you; or share the figures with to_dict(). Labels can be text, numbers or dates."
    )
