"""From the values of a sheet, in any format, to the cells that its reader sees."""

import importlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

import numpy as np

from ..grid import Cell, Grid, trim
from .number_formats import PLAIN, Look, as_text

# The sheet, row, column, value and look of a cell.
Entry = tuple[str, int, int, Any, Look]
Entries = Iterator[Entry]


def library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(
            f'Reading this workbook needs {name}: pip install "scipy_bs[xlsx]", or save '
            "the sheet as CSV."
        ) from None


def _cell(value: Any) -> Cell:
    """Keep a number, and write anything else as a text file would have it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else trim(str(value))


def sheet_grid(entries: Iterable[Entry]) -> Grid:
    """Collect the cells, with whatever a format shows that could change their meaning.

    Unknown text is a unit if every number in its column has it, and else may be a mark.
    """
    looks: dict[int, set[Look]] = defaultdict(set)
    # Of each cell, the look that waits on the rest of its column.
    waiting: list[Look] = []

    def cells() -> Iterator[tuple[int, int, Cell]]:
        for _, row, column, value, look in entries:
            if (cell := _cell(value)) == "":
                continue
            if isinstance(cell, float) and (cell > 0 or look.is_mark):
                looks[column].add(look)
            else:
                cell, look = as_text(cell, look) if look.is_mark else cell, PLAIN
            waiting.append(look)
            yield row, column, cell

    grid = Grid.of(cells())
    texts = {j: len({look[:2] for look in own}) for j, own in looks.items()}
    units = {j: len({look.unit for look in own} - {""}) for j, own in looks.items()}
    divisors = {j: {look.divisor for look in own} for j, own in looks.items()}
    for i in np.flatnonzero([look != PLAIN for look in waiting]):
        look, j = waiting[i], grid.columns[i]
        if divisors[j] == {look.divisor} and isinstance(grid.cells[i], float):
            grid.cells[i] /= look.divisor
        if units[j] > 1:
            grid.cells[i] = as_text(grid.cells[i], look, look.unit)
        elif look.is_mark or (texts[j] > 1 and any(look[:2])):
            grid.cells[i] = as_text(grid.cells[i], look)
    return grid
