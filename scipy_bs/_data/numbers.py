"""Arguments as arrays of numbers, and errors that name the first bad value."""

import numbers
from decimal import Decimal
from typing import Any

import numpy as np

from .._notes.text import say
from .._special.logmath import Array
from .tabular import cells_of

# What the lifetimes are called in an error.
THE_DATA = "the data"
_COMPLAINT = "In {name}, {values} {what}{place}. {cure}"


def complaint(bad: Array, name: str, what: str, cure: str) -> ValueError:
    """Build the error for the elements of `name` at which `bad` holds."""
    count, first = np.count_nonzero(bad), int(np.argmax(bad))
    values = "1 value is" if count == 1 else f"{count} values are"
    facts = {"name": name, "values": values, "what": what, "cure": cure, "first": first}
    return ValueError(say(_COMPLAINT, place=f" (first at position {first})", **facts))


def relocated(
    error: ValueError, rows: Array | None, lives: str = THE_DATA
) -> ValueError:
    """Restate a complaint by the `rows` of a file, or by no place. Keep any other error."""
    facts = getattr(error.args[0] if error.args else None, "facts", {})
    if "first" not in facts:
        return error
    place = "" if rows is None else f" (first at row {rows[facts['first']]})"
    name = lives if facts["name"] == THE_DATA else facts["name"]
    return ValueError(say(_COMPLAINT, **facts | {"place": place, "name": name}))


def require(good: Array, name: str, what: str, cure: str) -> None:
    if not np.all(good):
        raise complaint(~good, name, what, cure)


def as_numbers(values: Any, name: str) -> Array:
    """Flatten to floats, refusing whatever would be changed on the way."""
    if isinstance(values, np.ma.MaskedArray):
        cure = "Drop them with .compressed(), or record them as censored."
        require(~np.ma.getmaskarray(values).ravel(), name, "masked", cure)
    try:
        array = np.asarray(values := cells_of(values)).ravel()
    except ValueError:
        raise ValueError(
            f"The rows of {name} have unequal lengths. Pass one flat sample; "
            "fit_many takes several."
        ) from None
    if array.dtype.kind in "fiub":
        return array.astype(float, copy=False)
    if array.dtype.kind in "mM" or (array.size and hasattr(array[0], "total_seconds")):
        raise ValueError(
            f"All {array.size} values of {name} are dates or timedeltas, which have no "
            "fixed unit. Divide durations by one, as in data / np.timedelta64(1, 'h')."
        )
    cells = np.asarray(values, dtype=object).ravel()
    require(
        np.array(
            [isinstance(c, numbers.Real | Decimal | np.bool_) for c in cells], bool
        ),
        name,
        "missing, text or otherwise not a real number",
        "Convert text to numbers, and drop or censor what is missing.",
    )
    return cells.astype(float)
