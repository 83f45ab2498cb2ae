"""What a sheet's layout does to its cells: merged ranges, hidden rows, stale formulas."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..._notes.note import Note
from ..._notes.text import counted, listed
from ..dates import is_date
from ..grid import COLUMN_LIMIT, Cell, Grid, Indices, Layout, check_cells
from ..values import value_of

# Several rows cannot share what these options name, as they can a status or a stress.
_UNSHARED = "column", "upper", "weights", "found"
_RECALCULATE = "Recalculate the workbook in a spreadsheet program, and save it again."


def _name(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row}"


def _range(merge: Sequence[int]) -> str:
    return f"{_name(*merge[:2])}:{_name(*merge[2:])}"


def sums_own_column(formula: str, column: int) -> bool:
    """Whether a formula is a statistic of its own column, as SUBTOTAL(109, A2:A9) is."""
    own = rf"\.?\$?{_name(1, column)[:-1]}\$?\d*"
    statistic = (
        r"SUBTOTAL|AGGREGATE|SUM|AVERAGE|MEDIAN|GEOMEAN|M(IN|AX)|STDEV|VAR|COUNT"
    )
    cells = rf"\[?{own}:{own}\]?[,;)]"
    return bool(
        re.match(
            rf"[\w.:=(]*?({statistic})[\w.]*\((\d+[,;] ?)*({cells}|\w+\[[^@\[])",
            formula,
        )
    )


def _keys(rows: Indices, columns: Indices) -> NDArray[np.int64]:
    return rows.astype(np.int64) << 32 | columns


@lru_cache(maxsize=4096)
def _is_value(cell: Cell) -> bool:
    return not isinstance(cell, str) or value_of(cell) is not None or is_date(cell)


def _valued_rows(grid: Grid) -> Indices:
    """Return the rows with a number or a date, which titles and headers lack."""
    return np.unique(grid.rows[np.fromiter(map(_is_value, grid.cells), bool)])


def _covered(grid: Grid, merges: Indices) -> NDArray[np.bool_]:
    """Find the cells inside any range, in one sweep down the sheet."""
    covered = np.zeros(grid.rows.size, bool)
    last_row = np.zeros(COLUMN_LIMIT + 2, np.int32)
    starts = np.r_[np.searchsorted(grid.rows, merges[:, 0]), grid.rows.size]
    for i, (_, left, bottom, right) in enumerate(merges):
        last_row[left : right + 1] = bottom
        part = slice(starts[i], starts[i + 1])
        covered[part] = grid.rows[part] <= last_row.take(
            grid.columns[part], mode="clip"
        )
    return covered


def unmerged(grid: Grid, layout: Layout) -> Grid:
    """Drop what a merged cell hides, and give its value to each row of data beside it."""
    if not layout.merges or not grid.cells.size:
        return grid._replace(layout=replace(layout, merges=[]))
    merges = np.array(sorted(layout.merges), np.int32)
    keys, corners = _keys(grid.rows, grid.columns), _keys(merges[:, 0], merges[:, 1])
    first = np.searchsorted(keys, corners).clip(max=keys.size - 1)
    is_filled, hidden = keys[first] == corners, _covered(grid, merges)
    merges, first = merges[is_filled], first[is_filled]
    hidden[first] = False
    shown, grid = grid.cells[first], grid.take(~hidden)

    rows = _valued_rows(grid)
    start, stop = (np.searchsorted(rows, merges[:, j], "right") for j in (0, 2))
    counts = stop - start
    check_cells(grid.cells.size + int(counts.sum()))
    source = np.repeat(np.arange(counts.size), counts)
    below = rows[np.arange(source.size) + (stop - counts.cumsum())[source]]
    grid = Grid.joined([grid, Grid(below, merges[source, 1], shown[source])])
    values = merges[np.fromiter(map(_is_value, shown), bool)].tolist()
    return grid.take(np.lexsort((grid.columns, grid.rows)))._replace(
        layout=replace(layout, merges=values)
    )


def layout_warnings(
    grid: Grid, layout: Layout, chosen: Sequence[tuple[int, int]]
) -> Iterator[Note]:
    """Say where the cells may differ from those seen. `chosen` is from --rows."""
    hidden = _valued_rows(grid.take(np.isin(grid.rows, layout.hidden))).tolist()
    if hidden := [
        row for row in hidden if not chosen or any(a <= row <= b for a, b in chosen)
    ]:
        yield Note(
            "hidden_rows", rows=counted(len(hidden), "row"), which=listed(hidden)
        )
    if layout.is_hidden:
        yield Note("hidden_cells", what="a sheet")
    if layout.stale:
        yield Note("stale_formulas", cell=_name(*layout.stale), cure=_RECALCULATE)
    if layout.conditional:
        yield Note("unread_format", cells=layout.conditional)


def check_layout(
    layout: Layout | None,
    used: Mapping[str, int],
    rows: Indices,
    remarks: list[str],
    warnings: list[Note],
) -> None:
    """Refuse what cannot be read in the columns in use, given by role, and add any words."""
    if layout is None:
        return
    for column in dict.fromkeys(used.values()):
        if any(first <= column <= last for first, last in layout.hidden_columns):
            warnings.append(
                Note("hidden_cells", what=f"column {_name(1, column)[:-1]}")
            )
        if (row := layout.placeholders.get(column)) is not None:
            raise ValueError(
                f"The formulas from {_name(row, column)} down were never calculated, and "
                f"hold a placeholder. {_RECALCULATE}"
            )
    unshared, single = {used[role] for role in _UNSHARED if role in used}, []
    for merge in layout.merges:
        top, left, bottom, right = merge
        if left not in unshared:
            continue
        first, last = np.searchsorted(rows, np.array([top, bottom + 1], rows.dtype))
        if last - first > 1:
            raise ValueError(
                f"The cells {_range(merge)} are merged, so their value could count once or "
                "in each row. Unmerge them, and give each unit one row with its own value."
            )
        if last > first and any(left < column <= right for column in used.values()):
            raise ValueError(
                f"The cells {_range(merge)} are merged across two columns in use. Unmerge "
                "them, and give each column its own value."
            )
        if last > first and bottom > top:
            single.append(_range(merge))
    if single:
        remarks.append(
            f"Counted a value merged over several rows once: {listed(single)}."
        )
