"""A table with its sentences, rendered as text or as HTML."""

import textwrap
from collections.abc import Iterable, Sequence
from html import escape
from math import isfinite
from typing import Any, NamedTuple

from .._notes.text import worded


def wrapped(note: str) -> str:
    """Break a paragraph into lines, but never within an option or a number."""
    return textwrap.fill(
        note, 88, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )


class Listing(NamedTuple):
    """A title, a table whose first row is its header, and sentences below."""

    title: str
    cells: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    # The columns that hold words, not numbers.
    words: Sequence[int] = (0,)

    def with_notes(self, notes: Iterable[str]) -> "Listing":
        return self._replace(notes=[*self.notes, *(f"Note: {note}" for note in notes)])

    def text(self, shell: bool = False) -> str:
        widths = [max(map(len, column)) for column in zip(*self.cells, strict=True)]
        table = (
            "  ".join(
                cell.ljust(width) if j in self.words else cell.rjust(width)
                for j, (cell, width) in enumerate(zip(row, widths, strict=True))
            ).rstrip()
            for row in self.cells
        )
        notes = map(wrapped, worded([*self.notes], shell))
        return "\n".join([self.title, *table, *notes])

    def html(self) -> str:
        rows = (
            "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
            for tag, row in zip(
                ["th"] + ["td"] * len(self.cells), self.cells, strict=False
            )
        )
        table = "".join(f"<tr>{row}</tr>" for row in rows)
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.notes)
        return f"<table><caption>{escape(self.title)}</caption>{table}</table>{notes}"


def json_number(value: Any) -> float | None:
    """JSON has neither nan nor inf."""
    return float(value) if isfinite(value) else None
