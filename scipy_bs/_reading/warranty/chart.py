"""From the cells of a table of returns to life data, with its totals checked."""

import re
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..._data.life_data import LifeData
from ..._notes.note import Note
from ..._notes.text import Text, counted, exact, joined, listed, plain, say, text_of
from ..._special.logmath import Array
from ..columns import BadCell, read_numbers
from ..formats.layout import check_layout
from ..grid import Grid, Indices, Row
from ..guessing.offers import Offer
from ..lifetimes import Reading
from ..request import DECIMAL_MARKS, ReadOptions, row_ranges
from ..summaries import is_summary_label
from ..table import Column, Table, columns_of
from ..words import unit_in_header
from .periods import longest_run, periods_in
from .spans import Spans, oldest_on_record, spans_of

_SHIPPED = r"ship\w*|sold|sales|produc(ed|tion)|built|deliver\w*|install\w*"
_COUNTED = rf"{_SHIPPED}|qty|quantity|units|volume|n|count|size|population"
# The header is sought among so many rows, and a chart has at most so many columns and cells.
_FIRST_ROWS, _MOST_PERIODS, _MOST_CELLS = 20, 1000, 10**6
_MANY_RISES = 15


class _Chart(NamedTuple):
    table: Table
    # The columns of returns, and those at the margins.
    returns: list[Column]
    margins: list[Column]


def _find(grid: Grid, request: ReadOptions, fewest: int) -> _Chart | None:
    """Find the first row that names successive periods, with another column before them."""
    if grid.cells.size > _MOST_CELLS:
        return None
    above = Row(0, {})
    for row in islice(grid.filled_rows(), _FIRST_ROWS):
        numbers, cells = [*row.cells], [*row.cells.values()]
        run = longest_run(periods_in(cells[:_MOST_PERIODS])[0].places)
        if len(run) >= fewest and numbers[run[0]] > 1:
            # The margins may be named in the row above, beside a title over the periods.
            names = {
                j: c for j, c in above.cells.items() if len(above.cells) > 1
            } | row.cells
            body = grid.between(row.number + 1)
            if request.rows:
                ranges = row_ranges(request.rows)
                body = body.take(
                    np.any([(a <= body.rows) & (body.rows <= b) for a, b in ranges], 0)
                )
            columns = columns_of([Row(row.number, names)], body)
            table = Table(
                columns, np.unique(body.rows), [], [*grid.remarks], "", grid.layout
            )
            returns = [c for c in columns if c.number in numbers[run[0] : run[-1] + 1]]
            return _Chart(table, returns, [c for c in columns if c not in returns])
        if len(cells) > 3 and any(
            re.fullmatch(_COUNTED, plain(cell)) for cell in cells
        ):
            break  # that is the header, and the rows below it are data
        above = row
    return None


def _counts(column: Column, rows: Indices, mark: str) -> Array:
    counts = read_numbers(column, rows, mark, np.nan).values
    for i in np.flatnonzero((counts < 0) | (counts % 1 > 0) | np.isinf(counts))[:1]:
        raise BadCell(
            rows[i], column, column.at(rows)[i], "Give a whole number of units."
        )
    return counts


def _is_total(column: Column) -> bool:
    is_sum = is_summary_label(column.name) or column.is_named(
        r"return\w*|claims|fail\w*"
    )
    return is_sum and not column.is_named(_SHIPPED)


def _shipped(chart: _Chart, request: ReadOptions) -> Column:
    if request.weights:
        return chart.table.find(request.weights, "weights")
    found = [c for c in chart.margins if c.numeric and not _is_total(c)]
    for is_likely in (
        lambda c: (
            len(longest_run(periods_in(c.sample)[0].places)) < min(3, len(c.sample))
        ),
        lambda c: c.is_named(_COUNTED),
    ):
        found = [*filter(is_likely, found)] or found
    if len(found) != 1:
        cause = (
            "A table of returns needs one column with the units shipped, and has {columns} "
            "beside the periods. Add it, or name it with {--weights}."
        )
        raise ValueError(say(cause, columns=listed(chart.margins) or "none"))
    return found[0]


def _decimal_mark(columns: list[Column], request: ReadOptions) -> str:
    """Counts are whole, so a point before three digits marks thousands."""
    cells = (str(cell) for column in columns for cell in column.cells)
    is_dotted = any(re.fullmatch(r"\d{1,3}(\.\d{3})+", cell) for cell in cells)
    return DECIMAL_MARKS.get(request.decimal or "", "," if is_dotted else ".")


def _shipments(
    chart: _Chart, shipped: Column, label: Column | None, mark: str
) -> tuple[Indices, Array, list[str]]:
    """Return the rows that are no totals, their returns, and doubts about the totals."""
    totals = [
        row
        for column in filter(None, (label, shipped))
        for row, cell in zip(column.rows, column.cells, strict=True)
        if is_summary_label(cell)
    ]
    filled = np.concatenate([column.rows for column in (shipped, *chart.returns)])
    rows = np.setdiff1d(filled, totals).astype(np.int32)
    counts = np.transpose([_counts(column, rows, mark) for column in chart.returns])
    if np.isnan(counts).all():
        raise ValueError("The table holds no returns. Write 0 for a period with none.")
    is_sum = (2 * np.nan_to_num(counts[-1]) == np.nansum(counts, axis=0)).all()
    if is_sum and rows.size > 2 and not (label and rows[-1] in label.rows):
        rows, counts = rows[:-1], counts[:-1]
    doubts = []
    for row in totals[:1]:
        stated = np.ravel([column.numbers(np.array([row])) for column in chart.returns])
        if np.nansum(np.abs(stated - np.nansum(counts, axis=0))):
            doubts.append(
                f"row {row} is not the sum of each period's returns. Check them."
            )
    return rows, counts, doubts


def _check_margins(columns: list[Column], rows: Indices, returned: Array) -> list[str]:
    """Refuse a period that stands apart from the others, and doubt a wrong total."""
    for column in columns:
        if not _is_total(column) and periods_in([column.name])[0].places != [None]:
            raise ValueError(
                f"Column {column} does not follow on from the other periods. Give every period "
                "one column, in order."
            )
    return [
        f"column {column} is not the sum of each row's returns. Check them."
        for column in columns
        if _is_total(column)
        and not (column.is_named("rate|percent|ppm") or "%" in column.name)
        and (np.nan_to_num(column.numbers(rows)) != returned).any()
    ]


def _sizes(shipped: Column, rows: Indices, returned: Array, mark: str) -> Array:
    sizes = _counts(shipped, rows, mark)
    for i in np.flatnonzero(~(returned <= sizes))[:1]:
        cure = (
            f"That row has {counted(returned[i], 'return')}, which is more than were shipped. "
            "Correct it. Each cell holds the returns of one period, not a running total."
        )
        cure = "Give the number of units shipped." if np.isnan(sizes[i]) else cure
        raise BadCell(rows[i], shipped, shipped.at(rows)[i], cure)
    return sizes


def _lives(
    chart: _Chart, rows: Indices, sizes: Array, counts: Array, spans: Spans
) -> tuple[LifeData, list[str]]:
    """Return the data, and remarks on how the rows were placed."""
    (first, last, *_), place = spans, np.arange(counts.shape[1])
    oldest, served_for = oldest_on_record(counts, spans), (last - first).max()
    last = np.minimum(last, first + oldest)
    is_serving = (first[:, None] <= place) & (place < last[:, None])
    for i, j in np.argwhere((counts > 0) & ~is_serving)[:1]:
        cure = "That is before the row's units were shipped: correct it."
        raise BadCell(rows[i], chart.returns[j], chart.returns[j].at(rows)[i], cure)
    if (is_early := (first < 0) & (sizes > 0)).any():
        cause = (
            "The units in row {row} were in service before {column}, so their first returns "
            "are missing. Add those periods, or leave such rows out with {--rows}."
        )
        raise ValueError(
            say(cause, row=rows[is_early.argmax()], column=chart.returns[0])
        )
    ages = last - first
    to_ship = np.bincount(-ages[ages <= 0], sizes[ages <= 0])
    served = np.where(is_serving, np.nan_to_num(counts), np.nan)[ages > 0]
    data = LifeData.from_returns(
        [*sizes[ages > 0], *to_ship], [*served, *[[]] * to_ship.size]
    )
    remark = (
        f"Read {counted(len(served), 'shipment')}, with returns by "
        f"{'date' if spans.is_by_date else 'age'} up to {chart.returns[last.max() - 1]}. The "
        f"oldest has been in service for {counted(ages.max(), 'period')}, and the newest for "
        f"{ages[ages > 0].min()}."
    )
    later = (
        f"The {exact(to_ship.sum())} units of later shipments count only in a forecast."
    )
    ended = (
        f"No return is on record past age {oldest}, so older units count as running at that "
        f"age. If their cover ended then, give a forecast --cover {oldest}."
    )
    steps = np.diff(served)
    rising = "Every row rises. If the cells are running totals, give their differences."
    is_rising = (steps >= 0).sum() >= _MANY_RISES and not (steps < 0).any()
    remarks = {later: to_ship.any(), ended: served_for > oldest, rising: is_rising}
    return data, [remark, *(text for text, holds in remarks.items() if holds)]


def _read(chart: _Chart, request: ReadOptions) -> Reading:
    table, shipped = chart.table, _shipped(chart, request)
    others = [c for c in chart.margins if c is not shipped and c.cells.size]
    at_left = (
        c for c in others if c.number < chart.returns[0].number and not _is_total(c)
    )
    label, mark = next(at_left, None), _decimal_mark([shipped, *chart.returns], request)
    rows, counts, doubts = _shipments(chart, shipped, label, mark)
    returned = np.nansum(counts, axis=1)
    sizes = _sizes(shipped, rows, returned, mark)
    doubts += _check_margins([c for c in others if c is not label], rows, returned)
    names = [column.name for column in chart.returns]
    top, side = periods_in(names, [*label.at(rows)] if label else [""] * rows.size)
    spans = spans_of(counts, top, side)
    doubts += filter(None, [spans.doubt])
    data, remarks = _lives(chart, rows, sizes, counts, spans)
    of_rows = side.unit or unit_in_header(label.name if label else "")
    data._unit = top.unit or of_rows * (not spans.doubt)
    used = {f"weights {c.number}": c.number for c in (shipped, *chart.returns)}
    check_layout(table.layout, used, rows, remarks, table.warnings)
    warnings = [
        *table.warnings,
        *(Note("returns_in_doubt", doubt=own) for own in doubts),
    ]
    name = shipped.name or shipped.number
    return Reading(
        data, name, data._unit, remarks, warnings, roles={"weights": shipped}
    )


def read_chart(grid: Grid, request: ReadOptions) -> Reading:
    if {*request.keys} - {"weights"} or request.inspected:
        cause = (
            "With {--warranty}, the table's layout gives the ages, and only {--weights} may "
            "name a column. Leave the others out, and give each product a table of its own."
        )
        raise ValueError(say(cause))
    if (chart := _find(grid, request, 3) or _find(grid, request, 2)) is None:
        cause = (
            "{--warranty} needs a row for each shipment, a column of the units shipped, and a "
            "header that names successive periods, as in Jan 2025, Feb 2025 or 1, 2, 3."
        )
        raise ValueError(say(cause))
    return _read(chart, request)


def offer_chart(grid: Grid, request: ReadOptions) -> None:
    """Stop if the table is one of returns, which holds no column of lives."""
    if (chart := _find(grid, request, 3)) is None:
        return
    is_named = any(c.is_named(_SHIPPED) for c in chart.margins)
    is_ragged = len({column.cells.size for column in chart.returns}) > 2
    if not (is_ragged or any(c.is_named(_COUNTED) for c in chart.margins)):
        return
    lead = (
        "The table looks like warranty returns by shipment and period (a Nevada chart)."
    )
    try:
        reading = _read(chart, replace(request, weights=None))
    except ValueError as error:
        if is_named:
            cure = say(
                "Then pass {--warranty}; or if it holds lives, name them with {--column}."
            )
            raise ValueError(joined([lead, text_of(error), cure])) from None
        return
    raise Offer(Text(f"{lead} To read {reading.account}"), {"warranty": True})
