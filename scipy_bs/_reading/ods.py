"""The cells of an OpenDocument spreadsheet.

The libraries for it lay out every empty cell, or the whole document, in memory.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import timedelta
from xml.etree.ElementTree import Element, iterparse

from .grid import Cell, check_cells

_SPACE = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_OFFICE, _TABLE, _TEXT = (_SPACE % name for name in ("office", "table", "text"))
_CELLS = _TABLE + "table-cell", _TABLE + "covered-table-cell"
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def _content(cell: Element) -> Cell | timedelta:
    kind = cell.get(_OFFICE + "value-type")
    text = " ".join("".join(p.itertext()) for p in cell.iterfind(_TEXT + "p"))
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


def ods_cells(
    archive: zipfile.ZipFile,
) -> Iterator[tuple[str, int, int, Cell | timedelta]]:
    """Yield the sheet, row, column and content of each cell that has any."""
    sheet, row, column = "", 1, 1
    filled: list[tuple[int, Cell | timedelta]] = []
    with archive.open("content.xml") as source:
        for event, element in iterparse(source, ("start", "end")):
            if event == "start":
                if element.tag == _TABLE + "table":
                    sheet, row = element.get(_TABLE + "name", ""), 1
            elif element.tag in _CELLS:
                count = int(element.get(_TABLE + "number-columns-repeated", 1))
                if (content := _content(element)) != "":
                    check_cells(len(filled) + count)
                    filled += [(column + j, content) for j in range(count)]
                column += count
                element.clear()
            elif element.tag == _TABLE + "table-row":
                count = int(element.get(_TABLE + "number-rows-repeated", 1))
                check_cells(count * len(filled))
                for i in range(count if filled else 0):
                    yield from ((sheet, row + i, j, content) for j, content in filled)
                row, column, filled = row + count, 1, []
                element.clear()
