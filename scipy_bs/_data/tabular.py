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


def index_of(column: Any) -> Any:
    """Return the pandas index of a Series, a table, or life data that were made from one."""
    return column.index if hasattr(column, "iloc") else getattr(column, "_index", None)


def check_aligned(**columns: Any) -> Any:
    """Refuse pandas Series that hold the same labels in different orders, or return an index.

    A dict stands for each of its columns.
    """
    each = (
        (f"{name}[{key!r}]" if own is not given else name, index_of(own))
        for name, given in columns.items()
        for key, own in (given if isinstance(given, dict) else {"": given}).items()
    )
    indexes = [(name, index) for name, index in each if index is not None]
    for name, index in indexes[1:]:
        first, reference = indexes[0]
        if (
            not index.equals(reference)
            and len(index) == len(reference)
            and (index.isin(reference).all() and reference.isin(index).all())
        ):
            raise ValueError(
                f"{first} and {name} have the same index labels in different orders, and "
                "rows are paired by position. Sort both alike, as with .sort_index(), to pair "
                f"them by label, or pass {name}.to_numpy() if the positions are right."
            )
    return indexes[0][1] if indexes else None


def cells_of(values: Any) -> Any:
    """Return a per-row argument in a form from which NumPy takes every missing cell as None.

    It would take a masked entry's hidden value, and any category for Arrow's null.
    """
    if isinstance(values, np.ma.MaskedArray):
        return (
            np.array(values.tolist(), object)
            if np.ma.is_masked(values)
            else values.data
        )
    if hasattr(values, "to_pylist") and values.null_count:
        return np.array(values.to_pylist(), object)
    if isinstance(values, list | tuple) and any(own is np.ma.masked for own in values):
        return [None if own is np.ma.masked else own for own in values]
    return values


def tidied(label: Any) -> Any:
    """Make labels that differ only in their white space alike."""
    label = label.item() if isinstance(label, np.generic) else label
    return " ".join(label.split()) if isinstance(label, str) else label


def is_missing(cell: Any) -> bool:
    try:
        return cell is None or cell is np.ma.masked or cell == "" or bool(cell != cell)
    except TypeError:  # pandas' NA has no truth
        return True


def labels_for(
    data: Any, values: Any, name: str, needed: Any, cure: str, covariates: Any = None
) -> Any:
    """Return a label for each row of the data. The `needed` rows must have one."""
    if isinstance(data, stats.CensoredData):
        raise TypeError(
            f"CensoredData loses the order of the rows, so they cannot be paired with {name}. "
            "Use LifeData(times, event=failed), or LifeData.intervals(lower, upper)."
        )
    check_aligned(data=data, covariates=covariates, **{name: values})
    values = cells_of(values)
    cells = values if isinstance(values, list | tuple) else np.asarray(values, object)
    if np.ndim(cells) != 1 or len(cells) != needed.size:
        raise ValueError(
            f"{name} has {counted(np.size(cells), 'value')} for "
            f"{counted(needed.size, 'row')}. Give one for each row."
        )
    labels = np.array([*map(tidied, cells)], object)
    if (absent := needed & np.array([*map(is_missing, labels)], bool)).any():
        raise ValueError(
            f"{name} is missing in {counted(absent.sum(), 'row')}, first at position "
            f"{absent.argmax()}. {cure}"
        )
    return labels
