"""Rows that sum up the others, by their label or by their value."""

import re
from collections.abc import Sequence

import numpy as np

from .._special.logmath import Array
from .grid import Indices
from .header import shape_of
from .request import Doubt, shown
from .table import Column, Table
from .words import plain

_LABEL = re.compile(
    r"\b((sub|grand ?)?totals?|sum|summe|gesamt|mean|average|avg|mittelwert|moyenne|median"
    r"|mt[tb]f|st(an)?d(ard)? ?dev\w*|variance|[bl] 10|σ)\b"
)
# Summaries are sought among so many last rows, and labels in tables of so many.
_LAST, _MOST_ROWS = 12, 100_000
# A value with steps this fine, against the spread, is the mean by chance 2% of the time.
_FINE = 0.05


def _resolution(value: float) -> float:
    """Return the unit of the last digit written, taking all of a whole number's."""
    return 10.0 ** -len(np.format_float_positional(value).partition(".")[2])


def _statistic(value: float, others: Array) -> str:
    """Name the statistic of the others that a value is, to the digits that it shows."""
    if others.size < 2 or others.min() == others.max():
        return ""
    statistics = {
        "sum": others.sum(),
        "mean": others.mean(),
        "standard deviation": others.std(ddof=1),
        "spread": others.std(),
        "median": np.median(others),
        "largest": others.max(),
        "smallest": others.min(),
        "count": others.size,
    }
    reach = max(0.5000001 * _resolution(value), 1e-12 * value)
    return next((name for name, s in statistics.items() if abs(s - value) <= reach), "")


def _is_beyond_chance(value: float, others: Array, statistic: str) -> bool:
    # Among round numbers, such as 10, 20, 30 and 60, coincidences are common.
    whole = np.append(others, value)
    is_whole = (whole % 1 == 0).all() and whole.max() < 2**53
    step = np.gcd.reduce(whole.astype(np.int64)) if is_whole else _resolution(value)
    if statistic == "sum":
        return others.size > 3 or (others.size == 3 and step < _FINE * value)
    return statistic == "mean" and others.size > 2 and step < _FINE * others.std()


class _Labels:
    """The cells beside the lifetimes, which tell a unit's row from any other."""

    def __init__(self, columns: Sequence[Column], rows: Indices) -> None:
        self.columns = [column.at(rows) for column in columns[:20]]

    def odd(self, i: int, usual: slice) -> str | None:
        """Return the label of row i, maybe empty, if it breaks the pattern of the others."""
        for cells in self.columns:
            others = cells[usual][-200:]
            shapes = set(map(shape_of, others))
            is_series = len(shapes) == 1 or (
                len(set(others)) == len(others) and cells[i] == ""
            )
            if (
                is_series
                and "" not in shapes
                and shape_of(cells[i]) not in shapes
                and (cells[i] == "" or len(set(others)) > 1)
            ):
                return str(cells[i])
        return None


def _labelled(table: Table, life: Column) -> tuple[int, str] | None:
    """Find a row with a label such as Total, in a column that is not of categories."""
    found = []
    for column in table.columns[:20]:
        is_first = column is table.columns[0]
        part = (
            slice(None)
            if is_first and column.cells.size < _MOST_ROWS
            else slice(-_LAST, None)
        )
        for row, cell in zip(column.rows[part], column.cells[part], strict=True):
            words = (
                plain(cell) if isinstance(cell, str) and not cell[0].isdigit() else ""
            )
            if len(words.split()) <= 4 and _LABEL.search(words):
                is_category = (
                    np.count_nonzero(column.cells == cell) > 1 and "total" not in words
                )
                is_remark = column.number > life.number and len(words.split()) > 1
                if not is_category and not is_remark:
                    found.append((int(row), str(cell)))
                    break
    return min(found, default=None)


def rows_option(table: Table, stray: int) -> list[tuple[str, str]]:
    """Return the option that reads the rows before a stray one, or after a first."""
    first, last = table.rows[0], table.rows[-1]
    if stray == first:
        return [("rows", f"{table.rows[min(1, table.rows.size - 1)]}-{last}")]
    return [("rows", f"{first}-{table.rows[table.rows < stray][-1]}")]


def _doubt(table: Table, row: int, why: str) -> Doubt:
    every = f"--rows {table.rows[0]}-{table.rows[-1]}"
    side = "below" if row == table.rows[0] else "above"
    return Doubt(
        f"Row {row} looks like a summary: {why}. If it is a unit, pass {every}. Any units "
        f"must stand together; to read the rows {side} it",
        rows_option(table, row),
    )


def check_labels(table: Table, life: Column) -> None:
    """Stop at a row that is labelled as a summary."""
    if found := _labelled(table, life):
        raise _doubt(table, found[0], f"its label is {shown(found[1])}")


def check_values(
    table: Table, life: Column, rows: Indices, times: Array, is_bare: Array
) -> list[str]:
    """Stop at a last or first row that sums up the others, or warn if it may be chance."""
    labels = _Labels([c for c in table.columns if c is not life], rows[-400:])
    offset, size = max(0, rows.size - 400), rows.size
    if size > 4 and is_bare[0] and _statistic(times[0], times[1:]) == "sum":
        raise _doubt(table, rows[0], "it is the sum of the rows below")
    warnings: list[str] = []
    for i in range(max(2, size - _LAST), size):
        if not is_bare[i]:
            continue
        value, others = times[i], times[:i]
        label = labels.odd(i - offset, slice(i - offset))
        # A cheap test spares a large table the statistics of every row.
        if label is None and not (
            value > others.max() or abs(value - others.mean()) <= 0.51 + 1e-9 * value
        ):
            continue
        statistic = _statistic(value, others)
        why = f"it is the {statistic} of the rows above"
        is_last = i == size - 1 or (
            label is None and bool(_statistic(times[i + 1], others))
        )
        if label is not None:
            ends = all(
                labels.odd(k - offset, slice(i - offset)) is not None
                for k in range(i, size)
            )
            is_tie = statistic in ("largest", "smallest", "median") and not label
            if (
                statistic
                and ends
                and not is_tie
                and (i > 2 or statistic in ("sum", "mean"))
            ):
                raise _doubt(table, rows[i], why)
            if ends and label and i > 2 and rows[i] > rows[i - 1] + 1:
                raise _doubt(table, rows[i], f"it stands apart, as {shown(label)}")
            if ends and label and i > 2 and not warnings:
                warnings.append(
                    f"Warning: took row {rows[i]}, {shown(label)}, as a unit."
                )
        elif is_last and statistic in ("sum", "mean"):
            is_apart = rows[i] > rows[i - 1] + 1 and rows[i - 1] - rows[0] == i - 1
            if is_apart or _is_beyond_chance(value, others, statistic):
                raise _doubt(table, rows[i], why)
            if i == size - 1 and i > 2:
                warnings.append(f"Warning: took row {rows[i]} as a unit, though {why}.")
    return warnings
