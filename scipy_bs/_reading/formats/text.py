"""From delimited text to cells, a block of lines at a time."""

import csv
import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..grid import Grid, Indices, check_cells, trim
from ..request import ReadOptions
from .delimiters import Splitter, choose_delimiter, split_on

_BLOCK = 2**18
# The delimiter is judged on so many characters: of the file's end, and of each line.
_TAIL, _LINE = 2**22, 2000
_QUOTED = re.compile(r'(?:^|(?<=[,;\t|]))"(?:[^"]++|"")*+"(?=[,;\t|]|$)', re.MULTILINE)
_RULE = re.compile(r"^(?=(?:[ \t|+:,;]*+[-=_─═]){3})[-=_─═ \t|+:,;]++$", re.MULTILINE)


def _blocks(text: str) -> Iterator[str]:
    """Cut at line ends, but not within a quoted cell."""
    start = 0
    while start <= len(text):
        stop = text.find("\n", start + _BLOCK)
        if stop >= 0 and text.count('"', start, stop) % 2:
            closing = text.find('"', stop, stop + _BLOCK)
            stop = stop if closing < 0 else text.find("\n", closing)
        stop = len(text) if stop < 0 else stop
        yield text[start:stop]
        start = stop + 1


def _lines(block: str) -> list[str]:
    if '"' in block:
        # A quoted cell may span lines, and is still part of one row of the sheet.
        block = _QUOTED.sub(lambda cell: cell[0].replace("\n", " "), block)
    if "#" in block:
        block = re.sub(r"(?m)^#+ +(?=[^\W\d])", "", block)  # as savetxt marks a header
    return _RULE.sub("", block).split("\n")


def _split(block: str, split: Splitter, delimiter: str, widths: list[Indices]) -> Grid:
    """Split a block, and add the width of each of its lines to `widths`."""
    if not block.strip("\n"):
        widths.append(np.ones(len(block) + 1, np.int32))
        return Grid.of_lists([], [], [])
    if delimiter:  # before one endless line is split
        check_cells(block.count(delimiter) - 2 * block.count(2 * delimiter))
    rows = list(map(split, _lines(block)))
    width = np.array(list(map(len, rows)), np.int32)
    cells = np.array(list(chain.from_iterable(rows)), object)
    del rows
    places = np.flatnonzero(cells != "")
    quoted = '"' in block or "'" in block
    cells = np.array(list(map(trim if quoted else str.strip, cells[places])), object)
    places, cells = places[cells != ""], cells[cells != ""]
    ends = np.cumsum(width)
    line = np.searchsorted(ends, places, "right")
    first = 1 + sum(map(len, widths))
    widths.append(width)
    return Grid.of_lists(first + line, 1 + places - (ends - width)[line], cells)


def text_grid(text: str, request: ReadOptions) -> Grid:
    if listed := re.fullmatch(r"\s*+\[(.*)\]\s*", text, re.DOTALL):
        text = listed[1]
    widths: list[Indices] = []
    try:
        if hint := re.match(r' *"?sep=(.)"? *(?=\n)', text, re.IGNORECASE):
            delimiter, split, text = hint[1], split_on(hint[1]), text[hint.end() :]
        else:
            end = text.find("\n", len(text.rstrip(" \t\n,;"))) + 1 or len(text)
            tail = _lines(text[max(0, end - _TAIL) : end])
            lines = [line[:_LINE] for line in tail if line][-2000:]
            delimiter, split = choose_delimiter(lines, request)
        grid = Grid.joined(_split(b, split, delimiter, widths) for b in _blocks(text))
    except csv.Error as error:
        raise ValueError(
            f"The input is not a table ({error}). Save it as CSV."
        ) from error
    return grid._replace(delimiter=delimiter, widths=np.concatenate(widths))
