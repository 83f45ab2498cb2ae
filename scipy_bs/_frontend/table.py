"""From rows of cells to named columns."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import dropwhile, zip_longest
from operator import not_
from typing import NamedTuple

from .files import Grid
from .numbers import Cell, is_number, parse

_MISSING = re.compile(
    r"#?n/?a|nan|null|none|missing|[-–—?.]+|#\w+[!?/]\S*", re.IGNORECASE
)
_SUMMARY = re.compile(
    r"((grand )?total|summe|sum|mean|average|median|count|min(imum)?|max(imum)?"
    r"|st(an)?d(ard)?\.? ?dev\w*\.?):?",
    re.IGNORECASE,
)
# What marks a word under a header as a name or a unit, and not as a bad first value.
_NAME = re.compile(
    r"^[(\[]|time|life|value|cycle|hour|day|mile|^(h|hrs?|s|min|km|[xt])$"
)
# The header and the kind of each column are judged on this many rows.
_SAMPLE = 500


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def at(self, columns: Sequence[int]) -> list[Cell]:
        return [self.cells[j] if j < len(self.cells) else "" for j in columns]


def _plain(name: Cell) -> str:
    return " ".join(str(name).casefold().split())


def counts_rows(cells: Sequence[Cell]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..., as an index does."""
    values = [parse(cell, ".") for cell in cells[:_SAMPLE]]
    return any(
        values == [("", i + first) for i in range(len(values))] for first in (0, 1)
    )


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    # The header's cell, then the one above it, in case it only holds the units.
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
        wanted = _plain(key)
        found = (
            [c for c in self.columns if wanted in map(_plain, c.names[:1])]
            or [c for c in self.columns if wanted == str(c.number)]
            or [c for c in self.columns if wanted in map(_plain, c.names)]
        )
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


def _is_numeric(cells: Sequence[Cell]) -> bool:
    """Whether a column is mostly numbers from its first on, and not just in a title."""
    found = list(dropwhile(not_, (is_number(cell) for cell in cells if cell != "")))
    return (
        bool(found) and 2 * sum(found) >= len(found) and (sum(found) > 1 or found[-1])
    )


def _transpose(rows: Sequence[Row]) -> list[tuple[Cell, ...]]:
    return list(zip_longest(*(row.cells for row in rows), fillvalue=""))


def _header_index(rows: list[Row], keys: Collection[str]) -> int:
    """Return the last row of names before the numbers begin, or -1."""
    named = (
        i
        for i, row in enumerate(rows)
        if any(_is_word(c) and _plain(c) in keys for c in row.cells)
    )
    header = next(named, -1)
    columns = _transpose(rows[header + 1 :])
    numeric = [j for j, cells in enumerate(columns) if _is_numeric(cells)]
    seen = 0
    for i, row in enumerate(rows[header + 1 :], header + 1):
        cells = row.at(numeric)
        # A title can hold a number, as in "Lot, 17", but only as part of a row.
        seen += any(map(is_number, cells))
        whole = header >= 0 or len(cells) == len(columns)
        if seen > 5 or (whole and all(map(is_number, cells))):
            break
        if any(map(_is_word, cells)) and all(_is_word(c) or c == "" for c in cells):
            above = rows[header].at(range(len(columns)))
            follows = header >= 0 and row.line == rows[header].line + 1
            if (
                follows
                and all(str(name).isidentifier() for name in above)
                and not any(_NAME.search(_plain(c)) for c in cells)
            ):
                break
            header = i
    return header


def _aligned(
    header: Row, body: list[Row], delimiter: str, keys: Collection[str]
) -> Row:
    """Return the header over the right columns, or refuse rows that have shifted."""
    width, widths = len(header.cells), {len(row.cells) for row in body}
    if (
        widths == {width + 1}
        and delimiter in ("\t", " ")
        and counts_rows([r.cells[0] for r in body])
    ):
        return Row(
            header.line, ["", *header.cells]
        )  # R and pandas leave the index unnamed
    if width == 1 and _plain(header.cells[0]) not in keys:
        return header
    # A comma or a space can stray into a value, and spaces cannot mark an empty cell.
    strict = delimiter in (",", " ") or (delimiter and min(widths, default=0) > width)
    for line, cells in body if strict else ():
        if any(cell != "" for cell in cells[width:]) or (
            delimiter == " " and len(cells) < width
        ):
            raise ValueError(
                f"Row {line} has {len(cells)} cells, and the header {width}. Give each "
                "column one name and one cell in every row, with tabs or semicolons between."
            )
    return header


def _filled_rows(grid: Grid) -> list[Row]:
    rows = [
        Row(i, cells)
        for i, cells in enumerate(grid.rows, 1)
        if any(c != "" for c in cells)
    ]
    if not any(is_number(cell) for row in rows[:_SAMPLE] for cell in row.cells):
        raise ValueError("The input holds no numbers. Give a column of lifetimes.")
    *titles, last = rows
    tabular = any(
        len(r.cells) > 2 or any(map(is_number, r.cells)) for r in titles[:_SAMPLE]
    )
    if sum(map(is_number, last.cells)) > 2 and not tabular:  # a list on one line
        return [Row(last.line, [cell]) for cell in last.cells if cell != ""]
    for row in rows[-12:]:
        labelled = any(isinstance(c, str) and _SUMMARY.fullmatch(c) for c in row.cells)
        if labelled and any(map(is_number, row.cells)):
            raise ValueError(f"Row {row.line} is a summary, not a lifetime. Delete it.")
    return rows


def build_table(grid: Grid, keys: Collection[str] = ()) -> Table:
    """Find the header and the columns. `keys` are the columns asked for."""
    rows, keys = _filled_rows(grid), set(map(_plain, keys))
    index = _header_index(rows[:_SAMPLE], keys)
    above, body = rows[: index + 1][::-1][:2], rows[index + 1 :]
    remarks = []
    if above:
        above[0] = _aligned(above[0], body, grid.delimiter, keys)
    if index > 0:
        remarks.append(
            f"Took row {above[0].line} as the header, and skipped what is above it."
        )
    if body and (blank := body[-1].line - body[0].line + 1 - len(body)) > 0:
        remarks.append(f"Skipped {blank} empty row{'s' * (blank > 1)}.")
    columns = []
    for number, column in enumerate(_transpose([*above, *body]), 1):
        names, cells = list(map(str, column[: len(above)])), list(column[len(above) :])
        if any(names[:1]) or any(cell != "" for cell in cells):
            columns.append(Column(number, names, cells, _is_numeric(cells[:_SAMPLE])))
    return Table(columns, [row.line for row in body], remarks)
