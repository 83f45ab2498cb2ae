"""Covariates in any accepted form, as named columns."""

import numbers
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from .._data.numbers import complaint
from .._data.tabular import cells_of, column_names, is_missing, tidied
from .._likelihood.likelihood import blocks
from .._special.logmath import Array

Columns = dict[str, Array]


def as_columns(table: Any) -> dict[str, Any]:
    """Split a table, a mapping or an array into columns, without looking into them."""
    if table is None:
        return {}
    if hasattr(table, "iloc") and not hasattr(table, "columns"):  # a Series
        return {"x0" if table.name is None else str(table.name): table}
    if isinstance(table, Mapping):
        return {str(name): column for name, column in table.items()}
    if names := column_names(table):
        return {str(name): table[name] for name in names}
    if hasattr(table, "columns"):
        return {}
    array = np.asarray(table)
    if array.ndim not in (1, 2):
        raise ValueError(
            "Covariates must be a table, a dict of columns, or an array with a column for "
            f"each; got shape {array.shape}."
        )
    array = np.atleast_2d(array.T)
    # Taking a long array apart a column at a time would read all of it for each.
    columns = np.empty(array.shape, array.dtype)
    for rows in blocks(array.shape[1], 4096):
        columns[:, rows] = array[:, rows]
    return {f"x{j}": column for j, column in enumerate(columns)}


def declared_levels(column: Any) -> list[Any] | None:
    """Return the order of the categories, if a table itself says that a column holds any.

    It is empty for polars' Categorical, which has no order of its own.
    """
    dtype = getattr(column, "dtype", getattr(column, "type", None))
    if hasattr(dtype, "categories") and not str(dtype).startswith("Categorical"):
        return list(dtype.categories)  # type: ignore[union-attr]
    if str(dtype).startswith("dictionary"):
        if hasattr(column, "iloc"):
            column = column.array.__arrow_array__()
        chunks = getattr(column, "chunks", [column])
        return [level for chunk in chunks for level in chunk.dictionary.to_pylist()]
    return [] if str(dtype).startswith("Categorical") else None


def _checked(name: str, column: Any) -> Array:
    values = np.atleast_1d(np.asarray(column := cells_of(column)))
    if values.dtype.kind in "US":  # NumPy would turn a nan among words into a word
        values = np.atleast_1d(np.asarray(column, object))
    if values.ndim > 1 or values.dtype.kind in "mM":
        raise ValueError(
            f"Covariate {name!r} must be one column of numbers or of labels."
        )
    if values.dtype.kind == "O":
        values = np.fromiter(map(tidied, values), object, values.size)
        missing = np.array([is_missing(cell) for cell in values], bool)
        if not missing.any() and all(
            isinstance(cell, numbers.Number) and not isinstance(cell, bool)
            for cell in values
        ):
            is_exact = all(
                abs(cell) < 2**53 or isinstance(cell, float) for cell in values
            )
            values = values.astype(float) if is_exact else values
    values = values.copy()
    if values.dtype.kind != "O":
        missing = ~np.isfinite(values)
    if missing.any():
        cure = (
            "Fill them in, or drop those rows from the lives and the covariates alike."
        )
        raise complaint(missing, f"covariate {name!r}", "missing or infinite", cure)
    return values


def read_columns(
    columns: Mapping[str, Any], used: Collection[str], size: int | None
) -> Columns:
    """Copy the columns in use. With no `size`, single values are repeated to match."""
    if absent := [name for name in used if name not in columns]:
        raise ValueError(
            f"There is no covariate {absent[0]!r}. The columns are {[*columns][:20]}."
        )
    read = {name: _checked(name, columns[name]) for name in used}
    if size is None:
        size = max(map(len, read.values()), default=1)
        read = {n: np.repeat(v, size) if v.size == 1 else v for n, v in read.items()}
    for name, values in read.items():
        if values.size != size:
            raise ValueError(
                f"Covariate {name!r} has {values.size} values for {size} rows. Give one each."
            )
    return read


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "fiu"


def label(level: Any) -> str:
    """Write a level, without a float's rounding error, but a long number in full."""
    if not isinstance(level, numbers.Real) or isinstance(level, bool):
        return str(level)
    if isinstance(level, numbers.Integral) or 1e9 <= abs(float(level)) < 1e16:
        return str(level).removesuffix(".0")
    return f"{level:.12g}"


def levels_of(values: Array) -> list[Any]:
    levels = set(values.tolist())
    try:
        return sorted(levels)
    except TypeError:
        return sorted(levels, key=str)


def distinct_rows(columns: Columns, size: int) -> tuple[Array, Array]:
    """Return a row for each combination of values, and each row's combination."""
    codes: list[Array] = [
        np.unique(v if is_numeric(v) else v.astype(str), return_inverse=True)[1]
        for v in columns.values()
    ]
    _, first, index = np.unique(
        np.array(codes or [np.zeros(size)]),
        axis=1,
        return_index=True,
        return_inverse=True,
    )
    return first, index.ravel()


def describe(columns: Columns, row: int) -> str:
    return ", ".join(
        f"{name} = {label(v[row : row + 1].tolist()[0])}" for name, v in columns.items()
    )
