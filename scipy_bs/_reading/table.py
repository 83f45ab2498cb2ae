"""From cells to named columns."""

import re
import sys
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._data.states import means_failure
from .._notes.note import Note
from .._notes.text import counted, listed, options, plain, say, shown
from .._regression.terms import RELATIONS
from .._special.logmath import Array
from .dates import compact_days
from .grid import COLUMN_LIMIT, Cell, Cells, Grid, Indices, Layout, OverLimit, Row
from .header import Kind, find_header, folded, kind_of, shape_of
from .request import AmbiguousInput, ReadOptions, row_ranges
from .values import is_number, value_of
from .words import role_of, topic_of

# The kind of a column is judged on so many cells, spread through it.
_SAMPLE = 200
# A table that lies on its side has no more rows than this.
_MOST_NAMES = 10


def counts_rows(cells: Cells) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..., as an index does."""
    numbers = [is_number(c) and value_of(c)[0] for c in cells[:_SAMPLE]]  # type: ignore[index]
    return any(numbers == [*range(first, first + len(numbers))] for first in (0, 1))


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    # The header's cell, then that of a row of units or of more names.
    names: list[str]
    # The cells that hold something, and their rows in the file.
    cells: Cells
    rows: Indices

    @property
    def name(self) -> str:
        return self.names[0] if self.names else ""

    @cached_property
    def folded_name(self) -> str:
        return folded(self.name)

    def __str__(self) -> str:
        return shown(self.name) if self.name else str(self.number)

    @cached_property
    def role(self) -> str | None:
        """What the name suggests."""
        return role_of(self.name)

    @property
    def topic(self) -> str | None:
        return topic_of(self.name)

    @property
    def with_unit(self) -> str:
        """All of its header, and any unit in its first cell."""
        units = (re.split(r"\d", str(cell))[-1] for cell in self.cells[:1])
        return " ".join([*self.names, *units])

    def is_named(self, pattern: str) -> bool:
        return bool(re.search(rf"\b(?:{pattern})\b", plain(self.name)))

    @cached_property
    def sample(self) -> list[Cell]:
        return list(self.cells[:: max(1, self.cells.size // _SAMPLE)])

    @cached_property
    def kinds(self) -> list[Kind]:
        return list(map(kind_of, self.sample))

    @cached_property
    def numeric(self) -> bool:
        numbers = sum(map(is_number, self.sample))
        return 2 * numbers >= max(1, len(self.sample)) and not self.dated

    @cached_property
    def dated(self) -> bool:
        is_compact = self.role != "life" and len(self.sample) > (self.role != "date")
        if is_compact and all(map(compact_days, self.sample)):
            return True
        return 2 * self.kinds.count(Kind.DATE) >= max(1, len(self.sample))

    def numbers(self, rows: Indices) -> Array:
        """Return a rough reading of these rows, with nan where there is no number."""
        values = map(value_of, self.at(rows))
        return np.array([value.number if value else np.nan for value in values])

    def at(self, rows: Indices) -> Cells:
        """Return the cell in each of these rows, empty or not."""
        if np.array_equal(rows, self.rows):
            return self.cells
        if not self.rows.size:
            return np.full(rows.size, "", object)
        places = np.searchsorted(self.rows, rows).clip(max=self.rows.size - 1)
        return np.where(self.rows[places] == rows, self.cells[places], "")


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    # The rows of the file that hold anything, below the header.
    rows: Indices
    remarks: list[str]
    warnings: list[Note]
    delimiter: str
    layout: Layout | None

    def _matching(self, key: str) -> list[Column]:
        wanted = folded(key)
        return (
            [c for c in self.columns if wanted == c.folded_name != ""]
            or [c for c in self.columns if wanted == str(c.number)]
            or [c for c in self.columns if wanted in map(folded, c.names)]
        )

    def find(self, key: str, role: str) -> Column:
        """Return the column with this name in any case, or this number from 1."""
        if len(found := self._matching(key)) != 1:
            is_split = role == "stress" and ":" in key
            message = say(
                "{option} names {count} of the columns, which are {columns}. Give one name, "
                "or a number from 1.{more}",
                option=options(**{role: key[:40]}),
                count=len(found) or "none",
                columns=listed(self.columns, 8),
                more=f" The relations are {', '.join(RELATIONS)}." if is_split else "",
            )
            raise ValueError(message)
        return found[0]

    def key(self, column: Column) -> str:
        """Return what finds a column: its name if that can be typed, or its number."""
        name = " ".join(column.name.split())
        # Shells read these signs in ways of their own, and a console may lack a letter.
        encoding = getattr(sys.stderr, "encoding", None) or "utf-8"
        is_shown = name.encode(encoding, "ignore").decode(encoding) == name
        is_plain = not re.search(r'^-|[:"$`!\\]|%.*%', name) and name.isprintable()
        typable = is_shown and is_plain and 0 < len(name) <= 30
        return (
            name if typable and self._matching(name) == [column] else str(column.number)
        )


def _as_column(grid: Grid) -> Grid:
    """Stand a list on end, if it is written on the last line under nothing but titles."""
    last = grid.between(int(grid.rows[-1]))
    titles = grid.between(1, int(grid.rows[-1]) - 1)
    if sum(value_of(c) is not None for c in last.cells[:_SAMPLE]) <= 2 or (
        titles.cells.size > _SAMPLE
        or (titles.columns > 2).any()
        or any(map(is_number, titles.cells))
    ):
        return grid
    return Grid.of_lists(last.columns, np.ones_like(last.columns), last.cells)


def _lies_in_rows(grid: Grid, keys: Collection[str]) -> bool:
    """Whether the names stand in the first column, with a unit in each of the others."""
    if not grid.cells.size or grid.rows[-1] - grid.rows[0] > _MOST_NAMES:
        return False
    lines = [[*row.cells.values()] for row in grid.filled_rows() if len(row.cells) > 1]
    if len(lines) < 2 or any(kind_of(name) is not Kind.WORD for name, *_ in lines):
        return False

    def names_lives(cell: Cell) -> bool:
        return folded(cell) in keys or role_of(str(cell)) == "life"

    # Above a table that stands as usual are words of several kinds.
    first, *others = (str(cell) for cell in lines[0][:_SAMPLE])
    if any(map(names_lives, others)):
        return False
    is_series = len(set(map(shape_of, others))) == 1 or all(map(value_of, others))
    return any(
        len(cells) > 2
        and all(map(value_of, cells[:_SAMPLE]))
        and (names_lives(name) or (role_of(first) == "label" and len(lines) == 2))
        and is_series
        for name, *cells in lines
    )


def _aligned(header: Row, body: Grid, keys: Collection[str]) -> Row:
    """Return the header over the right columns, or refuse rows that have shifted."""
    if body.widths is None or not body.delimiter or not body.rows.size:
        return header
    width, widths = body.widths[header.number - 1], body.widths[body.rows - 1]
    index = body.cells[body.columns == 1]
    if (widths == width + 1).all() and body.delimiter in "\t " and counts_rows(index):
        # R and pandas leave the index unnamed.
        return Row(header.number, {j + 1: cell for j, cell in header.cells.items()})
    if width == 1 and folded(header.cells[1]) not in keys:
        return header
    # A comma or a space can stray into a value, and spaces cannot mark an empty cell.
    strict = body.delimiter in ", " or widths.min() > width
    shifted = (body.columns > width) | ((widths < width) & (body.delimiter == " "))
    if strict and shifted.any():
        first = shifted.argmax()
        row = body.rows[first]
        seen = f"Row {row} has {widths[first]} cells, and the header {width}."
        rest = body.between(row).cells[:_SAMPLE]
        if first and not any(value_of(c) or means_failure(c) is not None for c in rest):
            rows = {"rows": f"{body.rows[0]}-{body.rows[body.rows < row][-1]}"}
            raise AmbiguousInput(
                f"{seen} From there on, no row has a number.", [rows], True
            )
        cure = (
            "{seen} Give each column one name and one cell in every row, with tabs or "
            "semicolons between, or name the table's rows with {--rows}."
        )
        raise ValueError(say(cure, seen=seen))
    return header


def columns_of(names: list[Row], body: Grid) -> list[Column]:
    order = np.argsort(body.columns, kind="stable")
    numbers, starts = np.unique(body.columns[order], return_index=True)
    if numbers.size > COLUMN_LIMIT:
        raise OverLimit(f"{COLUMN_LIMIT:,} columns")
    places = dict(zip(numbers.tolist(), np.split(order, starts[1:]), strict=False))
    for number in names[0].cells if names else ():
        places.setdefault(number, order[:0])
    return [
        Column(
            j, [str(row.cells.get(j, "")) for row in names], body.cells[i], body.rows[i]
        )
        for j, i in sorted(places.items())
    ]


def _given_header(grid: Grid, first: int, keys: Collection[str]) -> list[Row]:
    """Return the names nearest above the rows that the user chose."""
    above = list(grid.between(first - 5000, first - 1).filled_rows())
    wordy = [
        r for r in above if all(kind_of(c) is not Kind.NUMBER for c in r.cells.values())
    ]
    named = [r for r in above if any(folded(c) in keys for c in r.cells.values())]
    if grid.delimiter == " " and not named:
        # Only a line of the table's own width can be its header.
        width = grid.between(first, first).cells.size
        above = [row for row in above if len(row.cells) == width]
        wordy = [row for row in wordy if row in above]
    nearest = [r for r in above[-1:] if not any(map(is_number, r.cells.values()))]
    return (
        named[-1:]
        or [r for r in wordy if any(role_of(str(c)) for c in r.cells.values())][-1:]
        or nearest
        or wordy[:1]
    )


def build_table(grid: Grid, request: ReadOptions) -> Table:
    """Find the header and the columns."""
    keys = {folded(key) for key in request.keys.values() if not key.isdigit()}
    keys |= {key for key in request.keys.values() if key.isdigit() and int(key) > 99}
    remarks, warnings, delimiter = [], list(grid.remarks), grid.delimiter
    layout = grid.layout
    if _lies_in_rows(grid, keys):
        layout = None
        remarks.append("The table lies in rows; below, its rows count as columns.")
        turned = Grid.of_lists(grid.columns, grid.rows, grid.cells)
        grid = turned.take(np.argsort(turned.rows, kind="stable"))
    elif grid.cells.size:
        grid = _as_column(grid)
    if request.rows:
        ranges = row_ranges(request.rows)
        names = _given_header(grid, min(ranges)[0], keys)
        chosen = np.zeros(grid.rows.size, bool)
        for first, last in ranges:
            chosen |= (first <= grid.rows) & (grid.rows <= min(last, 2**31 - 1))
        body = grid.take(chosen)
        if not body.cells.size:
            raise ValueError(say("{--rows} names empty rows. Count them from 1."))
    else:
        names = find_header(grid.filled_rows(), keys, delimiter == " ")
        body = grid.between(max((row.number for row in names), default=0) + 1)
        if names and names[0].number > grid.rows[0]:
            remarks.append(
                f"Took row {names[0].number} as the header, and skipped what is above it."
            )
    if names:
        names[0] = _aligned(names[0], body, keys)
    rows = body.rows[np.diff(body.rows, prepend=np.int32(0)) > 0]
    if not request.rows and (blank := int(rows[-1] - rows[0]) + 1 - rows.size):
        remarks.append(f"Skipped {counted(blank, 'empty row')}.")
    return Table(columns_of(names, body), rows, remarks, warnings, delimiter, layout)
