"""Guards for data that come as tables, whose columns and labels mean something."""

from typing import Any

import numpy as np
from scipy import stats

from .._notes.note import Note, warn
from .._notes.text import counted


def column_names(values: Any) -> list[Any]:
    """Return the columns of a pandas, polars or Arrow table, or of a record array."""
    if isinstance(values, np.ndarray):
        return list(values.dtype.names or ())
    if isinstance(values, dict):
        return list(values)
    return list(getattr(values, "column_names", getattr(values, "columns", ())))


def check_one_column(values: Any, name: str) -> None:
    """Refuse a table of several columns."""
    if len(names := column_names(values)) > 1:
        shown = ", ".join(map(repr, names[:6])) + (", ..." if len(names) > 6 else "")
        first, second = (f"table[{column!r}]" for column in names[:2])
        raise ValueError(
            f"Got a table of {len(names)} columns ({shown}) as {name}, and not all are "
            f"lifetimes. Say which is which, as in LifeData({first}, weights={second}) for "
            f"counts of units, or LifeData({first}, event={second}) for marks of failure."
        )


def warn_if_flattened(shape: tuple[int, ...], name: str) -> None:
    if len(shape) > 1 and sum(length > 1 for length in shape) > 1:
        warn(Note("flattened", name=name, shape=shape))


def check_aligned(**columns: Any) -> None:
    """Refuse pandas Series that hold the same labels in different orders."""
    indexes = [(n, c.index) for n, c in columns.items() if hasattr(c, "iloc")]
    for name, index in indexes[1:]:
        first, reference = indexes[0]
        if (
            not index.equals(reference)
            and len(index) == len(reference)
            and (index.isin(reference).all() and reference.isin(index).all())
        ):
            raise ValueError(
                f"{first} and {name} have the same index labels in different orders, and "
                f"rows are paired by position. Pass {name}.loc[{first}.index] to pair them "
                f"by label, or {name}.to_numpy() if the positions are right."
            )


def is_missing(cell: Any) -> bool:
    try:
        return cell is None or cell == "" or bool(cell != cell)
    except TypeError:  # pandas' NA has no truth
        return True


def labels_for(data: Any, values: Any, name: str, needed: Any, cure: str) -> Any:
    """Return a label for each row of the data. The `needed` rows must have one."""
    if isinstance(data, stats.CensoredData):
        raise TypeError(
            f"CensoredData loses the order of the rows, so they cannot be paired with {name}. "
            "Use LifeData(times, event=failed), or LifeData.intervals(lower, upper)."
        )
    check_aligned(data=data, **{name: values})
    cells = values if isinstance(values, list | tuple) else np.asarray(values, object)
    if np.ndim(cells) != 1 or len(cells) != needed.size:
        raise ValueError(
            f"{name} has {counted(np.size(cells), 'value')} for "
            f"{counted(needed.size, 'row')}. Give one for each row."
        )
    labels = np.array(
        [c.item() if isinstance(c, np.generic) else c for c in cells], object
    )
    if (absent := needed & np.array([*map(is_missing, labels)], bool)).any():
        raise ValueError(
            f"{name} is missing in {counted(absent.sum(), 'row')}, first at position "
            f"{absent.argmax()}. {cure}"
        )
    return labels
