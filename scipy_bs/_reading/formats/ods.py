"""The cells of an OpenDocument spreadsheet.

The libraries for it lay out every empty cell, or the whole document, in memory.
"""

import re
import zipfile
from bisect import bisect
from collections.abc import Iterator, Mapping
from datetime import timedelta
from operator import itemgetter
from xml.etree.ElementTree import Element, iterparse

from ..grid import Cell, Layout, check_cells
from .layout import sums_own_column
from .number_formats import PLAIN, Look, look_of
from .ods_styles import SPACE, STYLE_TAGS, Styles
from .sheets import Entries

_OFFICE, _TABLE, _TEXT = (SPACE % name for name in ("office", "table", "text"))
_CELL, _COVERED = _TABLE + "table-cell", _TABLE + "covered-table-cell"
_ROW, _COLUMN = _TABLE + "table-row", _TABLE + "table-column"
_DEFAULT_STYLE = _TABLE + "default-cell-style-name"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ROUND_DIGITS = re.compile(r"(\D*?)[.,]?\d(?:.*\d)?[.,]?(\D*)", re.DOTALL)
_LAST = 2**31 - 2


def _content(cell: Element, text: str) -> Cell | timedelta:
    kind = cell.get(_OFFICE + "value-type")
    # An error is stored as the value 0, with its code as the text.
    if kind in ("float", "percentage", "currency") and not text.startswith(
        ("#", "Err")
    ):
        return float(cell.attrib[_OFFICE + "value"])
    if kind in ("date", "boolean"):
        return cell.attrib[f"{_OFFICE}{kind}-value"]
    if kind == "time" and (
        time := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))
    ):
        days, hours, minutes, seconds = map(float, time.groups("0"))
        return timedelta(days, seconds, minutes=minutes, hours=hours)
    if kind is None and cell.get(_TABLE + "formula") and cell.find(_TEXT + "p") is None:
        return "=" + cell.attrib[_TABLE + "formula"].partition("=")[2]
    return text or cell.get(_OFFICE + "string-value", "")


def _look(content: Cell | timedelta, text: str, styles: Styles, style: str) -> Look:
    """Take the look from the style or from the saved text, as a writer may omit either."""
    if content == text or not (text or style):
        return PLAIN
    parts = _ROUND_DIGITS.fullmatch(text)
    saved = look_of(parts[1], parts[2], 1000) if parts else look_of(text, None)
    saved = saved._replace(divisor=1)  # only the style says whether it is scaled
    if isinstance(content, str):
        return saved if parts else PLAIN
    number = content / timedelta(1) if isinstance(content, timedelta) else content
    styled = styles.look(style, number)
    return max(styled, saved, key=lambda look: (look.is_mark, look != PLAIN))


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _events(archive: zipfile.ZipFile) -> Iterator[tuple[str, Element]]:
    for name in "styles.xml", "content.xml":
        if name in archive.namelist():
            with archive.open(name) as source:
                yield from iterparse(source, ("start", "end"))


def ods_cells(archive: zipfile.ZipFile, layouts: Mapping[str, Layout]) -> Entries:
    sheet, row, column, row_style, styles = "", 1, 1, "", Styles()
    # The first column of each run, and the style of its cells.
    runs = [(1, "")]
    filled: list[tuple[int, Cell | timedelta, Look]] = []

    def add(cell: Element, count: int) -> None:
        layout = layouts[sheet]
        height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if height * width > 1:
            ends = min(row + height - 1, _LAST), min(column + width - 1, _LAST)
            layout.merges.append((row, column, *ends))
        lines = ["".join(p.itertext()) for p in cell.iterfind(_TEXT + "p")]
        if (content := _content(cell, text := " ".join(lines))) == "":
            return
        # A spreadsheet program saves the text of whatever it has calculated.
        if not lines and cell.get(_TABLE + "formula") and not isinstance(content, str):
            layout.add_stale(row, column, not content)
        if sums_own_column(cell.get(_TABLE + "formula", ""), column):
            layout.summaries.append((row, column))
        check_cells(len(filled) + count)
        for j in range(column, column + count):
            style = cell.get(_TABLE + "style-name", row_style)
            style = style or runs[bisect(runs, j, key=itemgetter(0)) - 1][1]
            filled.append((j, content, _look(content, text, styles, style)))

    for event, element in _events(archive):
        if event == "start":
            if element.tag == _ROW:
                row_style = element.get(_DEFAULT_STYLE, "")
            elif element.tag == _TABLE + "table":
                sheet, row, runs = element.get(_TABLE + "name", ""), 1, [(1, "")]
                layouts[sheet].is_hidden = (
                    element.get(_TABLE + "style-name") in styles.hidden
                )
        elif element.tag in (_CELL, _COVERED):
            count = _count(element, "columns-repeated")
            if element.tag == _CELL:
                add(element, count)
            column += count
            element.clear()
        elif element.tag == _ROW:
            count = _count(element, "rows-repeated")
            check_cells(count * len(filled))
            rows = range(row, row + count if filled else row)
            if element.get(_TABLE + "visibility", "visible") != "visible":
                layouts[sheet].hidden.extend(rows)
            yield from ((sheet, i, *cell) for i in rows for cell in filled)
            row, column = row + count, 1
            filled.clear()
            element.clear()
        elif element.tag == _COLUMN:
            first, count = runs[-1][0], _count(element, "columns-repeated")
            runs[-1:] = (first, element.get(_DEFAULT_STYLE, "")), (first + count, "")
            if element.get(_TABLE + "visibility", "visible") != "visible":
                layouts[sheet].hidden_columns.append((first, first + count - 1))
        elif element.tag in STYLE_TAGS:
            styles.add(element)
