"""Where the preamble ends and the units begin."""

import re
from collections.abc import Collection, Iterable, Iterator
from enum import Enum
from itertools import groupby, islice
from typing import NamedTuple

from .._data.states import means_failure
from .._notes.text import plain
from .dates import is_date
from .grid import Cell, Row
from .values import MISSING, value_of
from .words import STRESS_UNIT, role_of, time_unit

# No preamble is sought beyond so many rows, nor judged on more cells of each.
_MOST_ROWS, _MOST_CELLS = 5000, 64
_HEDGE = re.compile(
    r"^(about|approx\w*|around|ca|circa|over|at least|more than|est) \d"
)


class Kind(Enum):
    WORD, NUMBER, DATE, DASH = range(4)


def folded(name: Cell) -> str:
    return " ".join(str(name).casefold().split())


def _is_name(cell: str) -> bool:
    """Whether text that starts with a digit is a name, as are "250 MPa" and "10^3 cycles"."""
    words = plain(cell)
    if value := value_of(cell):
        return (
            bool(STRESS_UNIT.fullmatch(plain(value.unit))) and len(value.unit) > 1
        ) or bool(re.fullmatch(r"10\^\d [^\W\d]+", cell) and not value.side)
    named = role_of(cell) not in (None, "status") and not time_unit(
        words.lstrip("0123456789 ").split()[0]
    )
    return named or (len(re.findall(r"[^\W\d]{2,}", words)) > 2 and "(" not in cell)


def kind_of(cell: Cell) -> Kind:
    """Class a cell. A failed attempt at a number, or its absence, counts as one."""
    if not isinstance(cell, str):
        return Kind.NUMBER
    if is_date(cell):
        return Kind.DATE
    if not cell.strip("-–—=_:"):
        return Kind.DASH
    if re.match(r"[-+−<>≤≥~≈=( ]*[.,]?\d", cell):
        return Kind.WORD if _is_name(cell) else Kind.NUMBER
    attempt = MISSING.fullmatch(cell) or cell[0] == "=" or _HEDGE.match(plain(cell))
    return Kind.NUMBER if attempt or value_of(cell) else Kind.WORD


def shape_of(cell: Cell) -> str:
    """Reduce labels of one series, such as U9 and U10, or A and B, to one pattern."""
    text = str(cell)[:40]
    return (
        "A" if len(text) == 1 and text.isalpha() else re.sub(r"\d+(\.0$)?", "#", text)
    )


class _Line(NamedTuple):
    row: Row
    kinds: dict[int, Kind]

    @classmethod
    def of(cls, row: Row) -> "_Line":
        return cls(
            row, {j: kind_of(c) for j, c in islice(row.cells.items(), _MOST_CELLS)}
        )

    def where(self, *kinds: Kind) -> set[int]:
        return {j for j, kind in self.kinds.items() if kind in kinds}

    @property
    def valued(self) -> set[int]:
        return self.where(Kind.NUMBER, Kind.DATE)

    @property
    def words(self) -> dict[int, str]:
        return {j: str(self.row.cells[j]) for j in sorted(self.where(Kind.WORD))}

    def names(self, keys: Collection[str]) -> bool:
        return any(folded(cell) in keys for cell in self.row.cells.values())


class _Block(NamedTuple):
    """Rows of words, and the rows with numbers that follow them."""

    heading: list[_Line]
    body: list[_Line]

    @property
    def valued(self) -> set[int]:
        return set().union(*(line.valued for line in self.body[:5]))


def _is_heading(line: _Line, below: _Line | None, keys: Collection[str]) -> bool:
    if not line.valued:
        return True
    if below is None:
        return False
    # A name above a number makes a header, even if other names in the row are numbers.
    names = [word for j, word in line.words.items() if j in below.valued]
    if any(folded(name) in keys or role_of(name) == "life" for name in names):
        return not any(map(means_failure, names)) or len(line.words) > 1
    if len(line.kinds) == 1 and line.where(Kind.DATE):
        return not below.where(Kind.DATE)
    first = line.words.get(min(line.kinds), "")
    series = first.isalpha() and role_of(first) == "label" and len(line.valued) > 1
    return series and first not in below.row.cells.values()


def _blocks(rows: Iterable[Row], keys: Collection[str]) -> Iterator[_Block]:
    lines = [_Line.of(row) for row in islice(rows, _MOST_ROWS)]
    marked = zip(lines, [*lines[1:], None], strict=False)
    heading: list[_Line] = []
    for wordy, run in groupby(marked, lambda pair: _is_heading(pair[0], pair[1], keys)):
        if wordy:
            heading = [line for line, _ in run]
        else:
            yield _Block(heading, [line for line, _ in run])


def _is_a_unit(line: _Line, body: list[_Line]) -> bool:
    """Whether a row of words has a label from the series below it."""
    for j, word in line.words.items():
        below = [other.words.get(j, "") for other in body[:3]]
        if len(word) == 1 and below[0] == chr(ord(word) + 1):
            return True
        shape = shape_of(word)
        if "#" in shape and shape in map(shape_of, below):
            return True
    return False


def _is_preamble(block: _Block, table: _Block, keys: Collection[str]) -> bool:
    """Whether the numbers above a header are settings, and not more of the table."""
    header = table.heading[-1]
    if _is_a_unit(header, table.body) or any(
        header.words == h.words for h in block.heading
    ):
        return False
    widths = {len(line.row.cells) for line in table.body[:5]}
    alike = [
        line
        for line in block.body
        if line.valued & table.valued and len(line.row.cells) in widths
    ]
    names = [
        w
        for line in block.heading[-1:]
        for j, w in line.words.items()
        if j in block.valued
    ]
    if len(block.body) > 1 and any(
        folded(w) in keys or role_of(w) == "life" for w in names
    ):
        return False
    if not alike:
        return len(header.words) >= min(widths) or len(block.body) < len(table.body)
    labels = [line.words.get(min(line.kinds), "") for line in alike]
    if not all(len(label) > 1 and not label[-1].isdigit() for label in labels):
        return False
    is_apart = table.heading[0].row.number > block.body[-1].row.number + 1
    is_named = any(
        folded(word) in keys or role_of(word) == "life"
        for line in table.heading
        for word in line.words.values()
    )
    # Rows under a header of their own are a table, unless a better header follows.
    is_headed = (
        any(len(line.words) in widths for line in block.heading[-1:]) and len(alike) > 1
    )
    return is_named or (is_apart and not is_headed)


def _holds_units(line: _Line) -> bool:
    return all(
        time_unit(word) or word[0] in "([°%" or STRESS_UNIT.fullmatch(plain(word))
        for word in line.words.values()
    )


def _names_in(block: _Block, keys: Collection[str]) -> list[Row]:
    """Return the header, and the row of units or of more names beside it."""
    found: list[_Line] = []
    for line in block.heading:
        over = [word for j, word in line.words.items() if j in block.valued]
        follows = bool(found) and line.row.number == found[-1].row.number + 1
        if line.names(keys) or any(role_of(word) == "life" for word in over):
            found.append(line)
        elif _is_a_unit(line, block.body):
            break
        elif follows and _holds_units(line):
            found.append(line)
        elif follows and _could_head(found[-1], line, keys):
            break  # and so this row is a unit, with a word for its life
        elif over or len(line.words) > 1 or not found:
            if len(line.words) == 1 and over and _is_a_state(over[0]) and not found:
                break
            if line.words or line.valued:
                found.append(line)
    names = found[-2:]
    return [line.row for line in (names if _units_below(names) else names[::-1])]


def _is_a_state(word: str) -> bool:
    return bool(
        re.fullmatch(
            r"run ?out|ro|dnf|no failure|did not fail|broken?|lost", plain(word)
        )
    )


def _could_head(above: _Line, line: _Line, keys: Collection[str]) -> bool:
    if not set(line.kinds) <= set(above.kinds):
        return False
    words = above.words.values()
    if above.names(keys) or all(word.isidentifier() for word in words):
        return True
    named = any(role_of(word) == "life" for word in words)
    return named and (len(words) > 1 or any(map(_is_a_state, line.words.values())))


def _units_below(lines: list[_Line]) -> bool:
    if len(lines) < 2 or not _holds_units(lines[1]):
        return False
    above, below = lines
    named = len(above.words) > 1 or any(role_of(w) for w in above.words.values())
    return named and set(below.kinds) <= set(above.kinds) | {min(below.kinds)}


def _ruled_off(block: _Block) -> list[Row]:
    """Return the header of a table split by spaces, if a rule or a gap sets it apart.

    Prose above it splits into any number of words, and a name may run on below it.
    """
    width, first = len(block.body[0].row.cells), block.body[0].row.number
    fitting = [line.row for line in block.heading if len(line.row.cells) == width]
    if not fitting or block.heading[-1].row.number + 1 == first or width == 1:
        return []
    if _holds_units(_Line.of(fitting[-1])) and len(fitting) > 1:
        return fitting[-2:]
    return [fitting[-1], Row(block.heading[-1].row.number, {})]


def find_header(rows: Iterable[Row], keys: Collection[str], spaced: bool) -> list[Row]:
    """Return the rows of names, the chief one first. `keys` are the names asked for."""
    blocks = list(_blocks(rows, keys))
    if not blocks:
        raise ValueError("The input holds no numbers. Give a column of lifetimes.")
    # The table is the last block that has only settings above it.
    chosen = blocks[0]
    for i, table in enumerate(blocks[1:100], 1):
        if all(_is_preamble(block, table, keys) for block in blocks[:i]):
            chosen = table
    if not spaced:
        return _names_in(chosen, keys)
    # Lines of prose, which are wider than the table, end where a line of its width starts.
    width = len(chosen.body[0].row.cells)
    widths = [len(line.row.cells) for line in chosen.heading]
    prose = [i for i, w in enumerate(widths) if w > width and width in widths[i:]]
    chosen = chosen._replace(heading=chosen.heading[max(prose, default=-1) + 1 :])
    return _ruled_off(chosen) or _names_in(chosen, keys)
