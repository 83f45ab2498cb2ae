"""From rows of cells to named columns."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import dropwhile
from operator import not_

from .files import Grid
from .numbers import Cell, is_number

_MISSING = re.compile(
    r"#?n/?a|nan|null|none|missing|[-–—?.]+|#\w+[!?/]\S*", re.IGNORECASE
)
_TOTALS = re.compile(r"(grand )?(total|sum|summe|mean|average|median):?", re.IGNORECASE)
# The header and the kind of each column are judged on this many rows.
_SAMPLE = 500


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    # The header's cell, then those above it, in case it only holds the units.
    names: list[str]
    cells: list[Cell]
    numeric: bool

    def __str__(self) -> str:
        return repr(self.names[0]) if self.names and self.names[0] else str(self.number)


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    # The row of the file that each cell of a column comes from.
    rows: list[int]
    remarks: list[str]

    def find(self, key: str, option: str) -> Column:
        """Return the column with this name in any case, or this number from 1."""
        wanted = " ".join(key.casefold().split())
        for depth in range(2):
            found = [
                column
                for column in self.columns
                if wanted
                in (" ".join(n.casefold().split()) for n in column.names[: depth + 1])
            ]
            if found := found or [c for c in self.columns if str(c.number) == wanted]:
                break
        if len(found) != 1:
            listed = ", ".join(map(str, self.columns))
            raise ValueError(
                f"{option} {key!r} matches {len(found)} of the columns {listed}. Give one "
                "name, or a number from 1."
            )
        return found[0]


def _is_word(cell: Cell) -> bool:
    """Whether a cell can be a name, rather than a number or a failed attempt at one."""
    if (
        not isinstance(cell, str)
        or not cell
        or is_number(cell)
        or _MISSING.fullmatch(cell)
    ):
        return False
    return not re.match(r"[-+<>~]?\.?\d\S*( \S{1,2})?$", cell) or len(cell) > 8


def _is_numeric(cells: list[Cell]) -> bool:
    """Whether a column is mostly numbers from its first on, and not just in a title."""
    found = list(dropwhile(not_, (is_number(cell) for cell in cells if cell != "")))
    return (
        bool(found) and 2 * sum(found) >= len(found) and (sum(found) > 1 or found[-1])
    )


def _header_row(
    rows: list[list[Cell]], lines: list[int], numeric: list[int], keys: Collection[str]
) -> int:
    """Return the last row of names before the numbers begin, or -1."""
    header, seen = -1, 0
    for i, row in enumerate(rows):
        cells = [row[j] for j in numeric]
        # A title can hold a number, as in "Lot, 17", but only as part of a row.
        seen += any(map(is_number, cells))
        if seen > 2 or (
            all(map(is_number, cells)) and (header >= 0 or len(row) == len(cells))
        ):
            break
        if any(map(_is_word, cells)) and all(_is_word(c) or c == "" for c in cells):
            # In a lone column, a word right under a one-word name is a bad cell.
            under = len(row) == 1 and header >= 0 and lines[i] == lines[header] + 1
            name = str(row[0]).casefold()
            if (
                under
                and str(rows[header][0]).isidentifier()
                and name not in keys
                and name[0] not in "(["
            ):
                break
            header = i
    return header


def build_table(grid: Grid, keys: Collection[str] = ()) -> Table:
    """Find the header and the columns. `keys` are the names asked for, in lower case."""
    filled = [
        (i, row) for i, row in enumerate(grid.rows, 1) if any(c != "" for c in row)
    ]
    if not any(is_number(cell) for _, row in filled[:_SAMPLE] for cell in row):
        raise ValueError("The input holds no numbers. Give a column of lifetimes.")
    *titles, (line, last) = filled
    if sum(map(is_number, last)) > 2 and not any(
        any(map(is_number, r)) or len(r) > 2 for _, r in titles[:_SAMPLE]
    ):
        filled = [(line, [cell]) for cell in last if cell != ""]  # a list on one line
    width = max(len(row) for _, row in filled)
    numbers = [i for i, _ in filled]
    rows = [row + [""] * (width - len(row)) for _, row in filled]

    numeric = [
        j for j in range(width) if _is_numeric([row[j] for row in rows[:_SAMPLE]])
    ]
    header = _header_row(rows[:_SAMPLE], numbers, numeric, keys) if numeric else -1
    above, body, numbers = (
        rows[: header + 1][::-1],
        rows[header + 1 :],
        numbers[header + 1 :],
    )
    if above and grid.delimiter in (",", " "):
        _check_widths(filled[header][1], body, numbers)
    if body and any(isinstance(c, str) and _TOTALS.fullmatch(c) for c in body[-1]):
        raise ValueError(f"Row {numbers[-1]} is a summary, not a lifetime. Delete it.")
    remarks = []
    if above[1:]:
        remarks.append(
            f"Took row {filled[header][0]} as the header, and skipped what is above it."
        )
    if numbers and (blank := numbers[-1] - numbers[0] + 1 - len(numbers)) > 0:
        remarks.append(f"Skipped {blank} empty row{'s' * (blank > 1)}.")
    columns = [
        Column(
            j + 1,
            [str(row[j]) for row in above],
            [row[j] for row in body],
            j in numeric,
        )
        for j in range(width)
    ]
    return Table(
        [c for c in columns if any(cell != "" for cell in c.cells) or any(c.names[:1])],
        numbers,
        remarks,
    )


def _check_widths(
    header: list[Cell], body: list[list[Cell]], numbers: list[int]
) -> None:
    """Refuse a row whose cells a stray separator has shifted."""
    for number, row in zip(numbers, body, strict=True):
        if len(header) > 1 and any(cell != "" for cell in row[len(header) :]):
            raise ValueError(
                f"Row {number} has more cells than the header's {len(header)}. Quote "
                "any value that holds the separator, or save with semicolons."
            )
