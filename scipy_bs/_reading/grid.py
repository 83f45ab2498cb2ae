"""The cells that hold data, and where they are. Empty ones take no room."""

from array import array
from collections.abc import Iterable, Iterator, MutableSequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._notes.note import Note

Cell = str | float
Indices = NDArray[np.int32]
Cells = NDArray[np.object_]

# Within these, reading takes under 2 GB (benchmarks/reading.py).
SIZE_LIMIT = 100 * 2**20
CELL_LIMIT = 10_000_000
COLUMN_LIMIT = 16_384


class OverLimit(ValueError):
    def __init__(self, limit: str) -> None:
        super().__init__(
            f"The input is over the limit of {limit}. Load it in Python and call "
            "scipy_bs.compare."
        )


def check_size(size: int) -> None:
    if size > SIZE_LIMIT:
        raise OverLimit(f"{SIZE_LIMIT >> 20} MB")


def check_cells(count: int) -> None:
    if count > CELL_LIMIT:
        raise OverLimit(f"{CELL_LIMIT:,} cells")


def trim(cell: str) -> str:
    return cell.strip().strip("\"'").strip()


class Row(NamedTuple):
    number: int
    cells: dict[int, Cell]


@dataclass
class Layout:
    """What a sheet says of its cells, besides their values."""

    # The top, left, bottom and right of each merged range.
    merges: list[tuple[int, ...]] = field(default_factory=list)
    hidden: MutableSequence[int] = field(default_factory=lambda: array("i"))
    # Ranges of hidden columns, and whether the whole sheet is hidden.
    hidden_columns: list[tuple[int, int]] = field(default_factory=list)
    is_hidden: bool = False
    # The row and column of each formula that sums up other cells of its column.
    summaries: list[tuple[int, int]] = field(default_factory=list)
    # A range that conditional formatting may mark.
    conditional: str = ""
    # The row and column of the first formula whose saved value is in doubt.
    stale: tuple[int, int] | None = None
    # By column, the row of its first such formula, or None unless all hold placeholders.
    placeholders: dict[int, int | None] = field(default_factory=dict)

    def add_stale(self, row: int, column: int, is_placeholder: bool) -> None:
        self.stale = self.stale or (row, column)
        first = self.placeholders.get(column, row)
        self.placeholders[column] = first if is_placeholder else None


class Grid(NamedTuple):
    """Cells in reading order. Rows and columns count from 1, as in the file."""

    rows: Indices
    columns: Indices
    cells: Cells
    # Of a text file: what parts its cells, and how many each line has, empty or not.
    delimiter: str = ""
    widths: Indices | None = None
    # What the user should know of how the cells were read.
    remarks: tuple[Note, ...] = ()
    # Of a sheet: what matters only once it is known which columns are read.
    layout: Layout | None = None

    @classmethod
    def of(cls, entries: Iterable[tuple[int, int, Cell]]) -> "Grid":
        """Collect (row, column, cell), a block at a time."""
        filled = (entry for entry in entries if entry[2] != "")
        blocks = iter(lambda: list(islice(filled, 2**16)), [])
        return cls.joined(cls.of_lists(*zip(*block, strict=True)) for block in blocks)

    @classmethod
    def of_lists(cls, rows: object, columns: object, cells: object) -> "Grid":
        return cls(
            np.array(rows, np.int32),
            np.array(columns, np.int32),
            np.array(cells, object),
        )

    @classmethod
    def joined(cls, blocks: Iterable["Grid"]) -> "Grid":
        kept, count = [], 0
        for block in chain([cls.of_lists([], [], [])], blocks):
            count += block.cells.size
            check_cells(count)
            kept.append((block.rows, block.columns, block.cells))
        rows, columns, cells = map(np.concatenate, zip(*kept, strict=True))
        return cls(rows, columns, cells)

    def take(self, index: object) -> "Grid":
        rows, columns, cells = (part[index] for part in self[:3])  # type: ignore[call-overload]
        return self._replace(rows=rows, columns=columns, cells=cells)

    def between(self, first: int, last: float = np.inf) -> "Grid":
        start = np.searchsorted(self.rows, np.int32(min(first, 2**31 - 1)))
        stop = np.searchsorted(self.rows, np.int32(min(last, 2**31 - 1)), "right")
        return self.take(slice(start, stop))

    def filled_rows(self) -> Iterator[Row]:
        start = 0
        while start < self.rows.size:
            stop = int(np.searchsorted(self.rows, self.rows[start], "right"))
            part = slice(start, min(stop, start + COLUMN_LIMIT))
            cells = zip(self.columns[part].tolist(), self.cells[part], strict=True)
            yield Row(int(self.rows[start]), dict(cells))
            start = stop
