"""Rows that sum up the others, by their label or by their value."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from .._notes.note import Note
from .._notes.text import options, plain, say, shown
from .._special.logmath import Array
from .grid import Cell, Indices
from .header import shape_of
from .request import AmbiguousInput, Options
from .table import Column, Table, counts_rows
from .words import role_of

_SUMMARY = (
    r"((sub|grand) ?)?totals?|sum|\w*summe|gesamt|mean|average|avg|mittelwert|moyenne|median"
    r"|mt[tb]f|st(an)?d(ard)? ?dev\w*|variance|[bl] (1|10|50)"
)
# These also name loads and people, and count only where the value bears them out.
_PERHAPS = re.compile(r"(min|max)(imum)?|count|n|sd|range")
# Summaries are sought among so many last rows; within a table, only up to this size.
_LAST, _MOST_ROWS = 12, 20_000
# A value with steps this fine, against the spread, is the mean by chance 2% of the time.
_FINE = 0.05
# Each suspect row, and why.
Suspects = Iterator[tuple[int, str]]


def _resolution(value: float) -> float:
    """Return the unit of the last digit written, taking all of a whole number's."""
    return 10.0 ** -len(np.format_float_positional(value).partition(".")[2])


def _statistic(value: float, others: Array) -> str:
    """Name the statistic of the others that a value is, to the digits that it shows."""
    if others.size < 2 or others.min() == others.max():
        return ""
    statistics = [
        ("sum", others.sum()),
        ("mean", others.mean()),
        ("standard deviation", others.std(ddof=1)),
        ("standard deviation", others.std()),
        ("median", np.median(others)),
        ("largest", others.max()),
        ("smallest", others.min()),
        ("count", others.size),
    ]
    reach = max(0.5000001 * _resolution(value), 1e-12 * value)
    return next((name for name, s in statistics if abs(s - value) <= reach), "")


def _is_beyond_chance(value: float, others: Array, statistic: str) -> bool:
    # Among round numbers, such as 10, 20, 30 and 60, coincidences are common.
    whole = np.append(others, value)
    is_whole = (whole % 1 == 0).all() and whole.max() < 2**53
    step = np.gcd.reduce(whole.astype(np.int64)) if is_whole else _resolution(value)
    if statistic == "sum":
        return others.size > 3 or (others.size == 3 and step < _FINE * value)
    is_sorted = (np.diff(others) >= 0).all() and others.size > 4  # and this row is not
    fine = _FINE if is_sorted else _FINE / 2
    return statistic == "mean" and others.size > 2 and step < fine * others.std()


def is_summary_label(cell: Cell) -> bool:
    """Whether a label is like "Total" or "Mean life, lot A", and no more."""
    words = plain(cell)
    rest = re.sub(rf"\b({_SUMMARY})\b", "", words)
    return rest != words and all(
        len(w) < 4 or w == "value" or role_of(w) for w in rest.split()
    )


def _series(cell: Any) -> str:
    """Class a label: one of a numbered series, a letter, a word, or none."""
    shape = shape_of(cell)
    return "#" if "#" in shape else shape if shape in ("", "A") else "word"


def _label_columns(table: Table, life: Column) -> list[Column]:
    """Return the columns where a summary's label would stand."""
    before = [column for column in table.columns if column.number < life.number]
    return before[:3] or [column for column in table.columns[1:2] if not column.numeric]


def _labelled(table: Table, life: Column) -> Suspects:
    for column in _label_columns(table, life):
        part = slice(None) if column.cells.size < _MOST_ROWS else slice(-_LAST, None)
        cells, rows = column.cells[part], column.rows[part]
        labels = {cell for cell in set(cells) if is_summary_label(cell)}
        # B10 is a specimen among B9 and B11, and "average" a grade among others.
        shapes = {shape_of(cell) for cell in set(cells) - labels}
        for label in labels:
            is_grade = np.count_nonzero(cells == label) > 1 and "total" not in plain(
                label
            )
            if shape_of(label) not in shapes and not is_grade:
                yield from (
                    (row, f"its label is {shown(label)}")
                    for row in rows[cells == label]
                )


def _out_of_series(column: Column, rows: Indices, times: Array) -> Suspects:
    """Find the rows whose labels break a series: at either end, or as subtotals."""
    labels = column.at(rows)
    runs = [
        [*run] for _, run in groupby(range(rows.size), lambda i: _series(labels[i]))
    ]
    usual = max(runs, key=len)
    is_series = (
        _series(labels[usual[0]]) in ("#", "A")
        and len(set(labels[usual])) == len(usual) > 2
        and not (column.numbers(rows[usual]) % 1 > 0).any()  # those were measured
    )
    for run in (runs[0], runs[-1]) if is_series and len(runs) <= 3 else ():
        if (
            len(run) < len(usual)
            and _series(labels[run[0]]) in ("word", "#")
            and run is not usual
        ):
            yield from (
                (rows[i], f"{shown(labels[i])} is unlike the other labels") for i in run
            )
    for above, run in pairwise(runs):
        group = [i for i in above if labels[i] == labels[above[-1]]]
        found = {_statistic(times[run[0]], times[part]) for part in (above, group)}
        if len(run) <= len(above) and (matched := found & {"sum", "mean"}):
            yield from (
                (rows[i], f"it is the {min(matched)} of rows above") for i in run
            )
    for i in range(max(2, rows.size - _LAST), rows.size):
        is_single = np.count_nonzero(labels == labels[i]) == 1
        is_odd = is_single and not _series(labels[i]) == _series(labels[0]) == "A"
        if (
            is_odd
            and _PERHAPS.fullmatch(plain(labels[i]))
            and (statistic := _statistic(times[i], times[:i]))
        ):
            yield rows[i], f"it is the {statistic} of the rows above"


def _is_usual(column: Column, rows: Indices) -> Array:
    """Find the cells that are like another of their column, and are no statistic of it."""
    cells = column.at(rows)
    shapes = [shape_of(cell) for cell in cells]
    counts = Counter(shapes)
    is_usual = np.array([counts[shape] > 1 and shape != "" for shape in shapes])
    if column.numeric and not counts_rows(column.cells):
        numbers = column.numbers(rows)
        for i in {0, *range(max(2, rows.size - _LAST), rows.size)}:
            others = numbers[:i] if i else numbers[1:]
            is_new = numbers[i] not in others
            is_usual[i] &= not (
                is_new and _statistic(numbers[i], others) in ("sum", "mean")
            )
    return is_usual


def _by_value_alone(
    rows: Indices, times: Array, is_bare: Array, warnings: list[Note]
) -> Suspects:
    size = rows.size
    if size > 4 and is_bare[0] and _statistic(times[0], times[1:]) == "sum":
        yield rows[0], "it is the sum of the rows below"
    for i in range(max(2, size - _LAST), size):
        value, others = times[i], times[:i]
        is_apart = rows[i] > rows[i - 1] + 1 and rows[i - 1] - rows[0] == i - 1
        # A cheap test spares a large table the statistics of every row.
        may_be = (
            is_apart
            or value > others.max()
            or abs(value - others.mean()) < 0.51 + 1e-9 * value
        )
        if not (is_bare[i] and may_be and (statistic := _statistic(value, others))):
            continue
        why = f"it is the {statistic} of the rows above"
        are_all = all(_statistic(later, others) for later in times[i + 1 : i + 2])
        is_tie = statistic in ("largest", "smallest")
        if (is_apart and not is_tie) or (
            are_all and _is_beyond_chance(value, others, statistic)
        ):
            yield from ((row, why) for row in rows[i:])
            return
        is_rare = statistic == "mean" and _resolution(value) < _FINE * others.std()
        if i == size - 1 and i > 2 and (statistic == "sum" or is_rare):
            warnings.append(Note("possible_summary", row=int(rows[i]), why=why))


def rows_without(table: Table, strays: Array | list[int]) -> Options:
    """Return the option that reads every other row."""
    kept = ~np.isin(table.rows, strays)
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False)).reshape(-1, 2)
    return {"rows": ",".join(f"{table.rows[a]}-{table.rows[b - 1]}" for a, b in edges)}


def _stop_at(table: Table, suspects: Mapping[int, str]) -> None:
    if not suspects:
        return
    first, strays = min(suspects), [*suspects]
    # What follows a summary at the foot of a table is more of the same.
    rest = table.rows[table.rows > max(suspects)]
    if (
        first > table.rows[0]
        and rest.size < 3
        and "sub" not in suspects[first].casefold()
    ):
        strays += [*rest]
    message = say(
        "Row {row} looks like a summary: {why} (pass {whole} if it is a unit).",
        row=first,
        why=suspects[first],
        whole=options(**rows_without(table, [])),
    )
    raise AmbiguousInput(message, [rows_without(table, strays)], sure=True)


def check_labels(table: Table, life: Column) -> None:
    """Stop at a row that is labelled as a summary, or is worked out as one."""
    sums = table.layout.summaries if table.layout else ()
    rows = [row for row, column in sums if column == life.number and row in table.rows]
    suspects = dict.fromkeys(rows, "its formula sums up its own column")
    _stop_at(table, suspects | dict(_labelled(table, life)))


def check_values(
    table: Table, life: Column, rows: Indices, times: Array, is_bare: Array
) -> list[Note]:
    """Stop at a row that sums up others, or warn if that may be chance."""
    warnings: list[Note] = []
    # A summary would not have a unit's label, status or stress beside it.
    others = [c for c in table.columns[:_LAST] if c is not life and c.cells.size]
    if rows.size < _MOST_ROWS and (marks := [_is_usual(c, rows) for c in others]):
        is_bare = is_bare & ~np.all(marks, axis=0)
    suspects = dict(_by_value_alone(rows, times, is_bare, warnings))
    for column in _label_columns(table, life)[:1] if rows.size < _MOST_ROWS else ():
        if not column.dated and column.role not in ("status", "count"):
            suspects |= _out_of_series(column, rows, times)
    _stop_at(table, suspects)
    return warnings
