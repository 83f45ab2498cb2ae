"""A column's cells as numbers or dates, with every character accounted for."""

import re
from typing import NamedTuple, NoReturn

import numpy as np

from .._data.states import may_mean_left
from .._notes.text import counted, joined, say, shown
from .._special.logmath import Array
from .dates import any_days, is_date
from .grid import Cell, Cells, Indices
from .table import Column
from .values import Value, parse
from .words import time_unit

_OPEN = re.compile(r"\*|[-–—]|n/?a|nan|null", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^\d.eE+\-\n]")
_BLOCK = 2**12


class BadCell(ValueError):
    def __init__(self, row: int, column: Column, cell: Cell, cure: str) -> None:
        seen = "is empty" if cell == "" else f"holds {shown(cell)}"
        self.row, self.cell = row, cell
        super().__init__(joined([f"Row {row}, column {column} {seen}.", cure]))


class Numbers(NamedTuple):
    values: Array
    # "<" or ">" for a bound, "=" for a stated failure, or "".
    sides: Array
    unit: str = ""


def _refuse(row: int, column: Column, cell: Cell, cure: str) -> NoReturn:
    if str(cell).startswith("="):
        count = sum(str(c).startswith("=") for c in column.cells)
        raise ValueError(
            f"Column {column} has {counted(count, 'formula')} with no saved value, first in "
            f"row {row}. Open the file in a spreadsheet program, and save it again."
        )
    raise BadCell(row, column, cell, cure)


def _plain_numbers(cells: Cells, mark: str) -> Array | None:
    """Read a block at once, if it holds nothing but plain numbers."""
    try:
        if isinstance(cells[0], str):
            text = "\n".join(cells)
            if (mark == "," and "." in text) or _NOT_PLAIN.search(
                text := text.replace(mark, ".")
            ):
                return None
            numbers = np.array(list(map(float, text.split("\n"))))
        else:
            numbers = np.array(list(map(float.__float__, cells)))
    except (TypeError, ValueError):
        return None
    return (
        numbers if numbers.size == cells.size and np.isfinite(numbers).all() else None
    )


def read_numbers(
    column: Column,
    rows: Indices,
    mark: str,
    empty: float | None = None,
    sides: str = "",
) -> Numbers:
    """Read numbers in one unit. `empty` stands for no value, and `sides` may bound it."""
    cells = column.at(rows)
    values, found = np.empty(rows.size), np.full(rows.size, "", "U1")
    # Each unit, and the first place that has it.
    units: dict[str, int] = {}
    letters = np.zeros(rows.size, "U1")
    for start in range(0, rows.size, _BLOCK):
        block = cells[start : start + _BLOCK]
        if (numbers := _plain_numbers(block, mark)) is not None:
            values[start : start + _BLOCK] = numbers
            units.setdefault("", start)
            continue
        parsed: dict[Cell, Value | None] = {
            c: parse(c, mark) for c in dict.fromkeys(block)
        }
        for i, cell in enumerate(block, start):
            value = parsed[cell]
            if empty is not None and (
                cell == "" or (value is None and _OPEN.fullmatch(cell))
            ):
                values[i] = empty
                continue
            if (
                value is None
                or value.side not in sides
                or (abs(value.number) == np.inf and empty is None)
            ):
                cure = "Correct it to a number" + (
                    ", or to 2500+ for a unit still running at 2500." if sides else "."
                )
                if sides and may_mean_left(str(cell)):
                    cure = "If it is below a limit, write that limit, as in <0.5."
                if is_date(cell):
                    cure = say("For end dates, name the start dates with {--start}.")
                _refuse(rows[i], column, cell, cure)
            values[i], found[i], letters[i] = value.number, value.side, value.unit
            if 0 < abs(value.number) < np.inf:
                units.setdefault(value.unit, i)
    if sides and "S" in units and len(units) > 1 and set(units) <= {"S", "F", ""}:
        return Numbers(values, np.where(letters == "S", ">", found))
    if len(units) > 1:
        # Blame text that is no known unit before anything else.
        order = sorted(units, key=lambda unit: bool(unit) and not time_unit(unit))
        first, second = units[order[0]], units[order[-1]]
        cure = (
            f"Row {rows[first]} holds {shown(cells[first])}: give every cell the same unit"
            + (", and write a unit still running at 2500 as 2500+." if sides else ".")
        )
        raise ValueError(str(BadCell(rows[second], column, cells[second], cure)))
    return Numbers(values, found, next(iter(units), ""))


def read_dates(
    column: Column, rows: Indices, order: str, empty: float | None = None
) -> Array:
    """Read dates as days. `empty` stands for no date."""
    values = np.empty(rows.size)
    for i, cell in enumerate(column.at(rows)):
        day = (
            empty if cell == "" or _OPEN.fullmatch(str(cell)) else any_days(cell, order)
        )
        if day is None:
            _refuse(rows[i], column, cell, "Write a date there, such as 2024-03-31.")
        values[i] = day
    return values
