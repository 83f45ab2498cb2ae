"""The cells of an xlsx workbook, and every private name of openpyxl in use.

Its public interface either streams, with no merged cells or hidden rows, or lays out every
cell, even those of a merged range, in memory.
"""

import io
import zipfile
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import fromstring

from ..grid import Layout
from .number_formats import PLAIN, look_at, sections_of
from .sheets import Entries, library

_TRUE = "1", "true"


def _asks_to_recalculate(archive: zipfile.ZipFile) -> bool:
    # openpyxl reports that it does whenever the file does not say.
    return any(
        settings.get("fullCalcOnLoad") in _TRUE
        for name in archive.namelist()
        if name.endswith("workbook.xml")
        for settings in fromstring(archive.read(name)).iterfind("{*}calcPr")
    )


def _marked_range(book: Any, parser: Any) -> str:
    """Return a range to which conditional formatting can give a mark."""
    for formatting in parser.formatting:
        for rule in formatting.rules:
            styles = book._differential_styles.styles
            form = rule.dxfId in range(len(styles)) and styles[rule.dxfId].numFmt
            if form and any(look.is_mark for _, look in sections_of(form.formatCode)):
                return str(formatting.sqref).split()[0]
    return ""


def xlsx_cells(
    content: bytes, archive: zipfile.ZipFile, layouts: Mapping[str, Layout]
) -> Entries:
    openpyxl, reader = library("openpyxl"), library("openpyxl.worksheet._reader")
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    # Only custom formats, which are numbered from 164, can show a mark.
    custom = dict(enumerate(map(sections_of, book._number_formats), 164))
    formats = {i: custom.get(s.numFmtId) for i, s in enumerate(book._cell_styles)}
    is_stale = _asks_to_recalculate(archive)

    class Parser(reader.WorkSheetParser):  # type: ignore[name-defined]
        def parse_cell(self, element: Any) -> Any:
            cell, look = super().parse_cell(element), PLAIN
            row, column, value = cell["row"], cell["column"], cell["value"]
            if (formula := element.findtext(reader.FORMULA_TAG)) is not None:
                if value is None and element.get("t") != "str":
                    return row, column, f"={formula}", look
                if is_stale:
                    saved = element.findtext(reader.VALUE_TAG)
                    layout.add_stale(row, column, saved in (None, "", "0", "0.0"))
            if value is not None and (sections := formats.get(cell["style_id"])):
                is_number = element.get("t", "n") == "n"
                number = (
                    float(element.findtext(reader.VALUE_TAG)) if is_number else None
                )
                look = look_at(sections, number)
            return row, column, value, look

    dates = book.epoch, book._date_formats, book._timedelta_formats
    for page in book.worksheets:
        layout = layouts[page.title]
        with page._get_source() as source:
            parser = Parser(source, page._shared_strings, True, *dates)
            for row, cells in parser.parse():
                if parser.row_dimensions.pop(str(row), {}).get("hidden") in _TRUE:
                    layout.hidden.append(row)
                yield from ((page.title, *cell) for cell in cells)
        for merge in parser.merged_cells.mergeCell if parser.merged_cells else ():
            left, top, right, bottom = merge.bounds
            layout.merges.append((top, left, bottom, right))
        layout.conditional = _marked_range(book, parser)
