"""Warranty returns by shipment and period (a Nevada chart), as counts by age."""

from typing import Any

import numpy as np

from .._notes.note import Note, warn
from .._special.logmath import Array
from .numbers import as_numbers, require
from .tabular import cells_of, check_aligned, column_names, is_missing

_WHOLE = "Give the number of units."


def _rows(returns: Any) -> list[Array]:
    """Return each shipment's cells, with nan for those that are missing."""
    if names := column_names(returns):
        returns = zip(
            *(np.asarray(cells_of(returns[name]), object) for name in names),
            strict=True,
        )
    if not np.iterable(returns) or not all(map(np.iterable, returns := [*returns])):
        raise ValueError(
            "returns needs a row for each shipment, with a cell for each period."
        )
    return [
        as_numbers(
            [np.nan if is_missing(cell) else cell for cell in row],
            f"row {place} of returns",
        )
        for place, row in enumerate(returns)
    ]


def by_age(shipped: Any, returns: Any) -> tuple[Array, Array, Array, tuple[float, ...]]:
    """Return the bounds on life with their counts, and the shipments still to come."""
    check_aligned(shipped=shipped, returns=returns)
    sizes, rows = as_numbers(shipped, "shipped"), _rows(returns)
    if sizes.size != len(rows):
        raise ValueError(
            f"shipped has {sizes.size} values, and returns {len(rows)} rows. Give one row for "
            "each shipment, with no totals."
        )
    require((sizes >= 0) & (sizes < np.inf), "shipped", "no count", _WHOLE)
    filled = [np.flatnonzero(~np.isnan(row)) for row in rows]
    ages = np.array([np.ptp(own) + 1 if own.size else 0 for own in filled], int)
    if not ages.any():
        raise ValueError("returns has no cells. Write 0 for a period with no returns.")
    counts = np.zeros((sizes.size, ages.max()))
    for place in np.flatnonzero(ages):
        counts[place, filled[place] - filled[place][0]] = rows[place][filled[place]]
    is_counted: Any = ((counts >= 0) & (counts < np.inf)).all(axis=1)
    require(is_counted, "returns", "a row with a cell that is no count", _WHOLE)
    require(
        counts.sum(axis=1) <= sizes,
        "shipped",
        "less than the returns from that shipment",
        "Correct it. Each cell must hold the returns of one period, not a running total.",
    )
    started = np.flatnonzero(ages)[-1] + 1
    require(
        ((ages > 0) | (sizes == 0))[:started],
        "returns",
        "an empty row before one that has cells",
        "Write 0 for each period in which it had no returns, and put future shipments last.",
    )
    if (
        len(rows) > 2
        and not np.ptp(ages)
        and not np.tril(counts, -1).any()
        and counts.trace()
    ):
        doubt = (
            "each row starts with more zeros than the last, and they were read as periods in "
            "service. If they are before the shipment, make them nan."
        )
        warn(Note("returns_in_doubt", doubt=doubt))
    ends = np.arange(1.0, ages.max() + 1)
    running = np.bincount(ages, sizes - counts.sum(axis=1))[1:]
    lower, upper = np.r_[ends - 1, ends], np.r_[ends, ends + np.inf]
    weights = np.r_[counts.sum(axis=0), running]
    kept = weights > 0
    return lower[kept], upper[kept], weights[kept], tuple(sizes[started:].tolist())
