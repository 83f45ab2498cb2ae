"""The cells of an xlsx workbook, and every private name of openpyxl in use.

Its public interface either streams, with no merged cells or hidden rows, or lays out every
cell, even those of a merged range, in memory.
"""

import io
import re
import zipfile
from collections.abc import Mapping
from datetime import datetime, time, timedelta
from typing import Any
from xml.etree.ElementTree import fromstring

from ..grid import Layout
from .layout import sums_own_column
from .number_formats import PLAIN, is_elapsed, look_at, sections_of
from .sheets import Entries, library

_TRUE = "1", "true"
_STRICT = b"http://purl.oclc.org/ooxml/"


def _as_transitional(content: bytes, archive: zipfile.ZipFile) -> bytes:
    """Give a Strict workbook the usual namespaces, which are all that openpyxl knows."""
    if _STRICT not in archive.read("_rels/.rels"):
        return content
    usual = rb"http://schemas.openxmlformats.org/\1/2006/"
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name in archive.namelist():
            target.writestr(
                name, re.sub(_STRICT + rb"(\w+)/", usual, archive.read(name))
            )
    return copy.getvalue()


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
    content = _as_transitional(content, archive)
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    # Only custom formats, which are numbered from 164, can show a mark.
    custom = dict(enumerate(book._number_formats, 164))
    codes = library("openpyxl.styles.numbers").BUILTIN_FORMATS | custom
    styles = dict(enumerate(style.numFmtId for style in book._cell_styles))
    formats = {
        i: sections_of(custom[own]) for i, own in styles.items() if own in custom
    }
    is_stale = _asks_to_recalculate(archive)

    class Parser(reader.WorkSheetParser):  # type: ignore[name-defined]
        def parse_cell(self, element: Any) -> Any:
            cell, look = super().parse_cell(element), PLAIN
            row, column, value = cell["row"], cell["column"], cell["value"]
            if (formula := element.findtext(reader.FORMULA_TAG)) is not None:
                if value is None and element.get("t") != "str":
                    return row, column, f"={formula}", look
                if sums_own_column(formula, column):
                    layout.summaries.append((row, column))
                if is_stale:
                    saved = element.findtext(reader.VALUE_TAG)
                    layout.add_stale(row, column, saved in (None, "", "0", "0.0"))
            if isinstance(value, datetime | time):
                days = openpyxl.utils.datetime.to_excel(value, book.epoch)
                # In either date system, a duration shown as a time wraps round to a date.
                if days < 366 or is_elapsed(
                    codes.get(styles.get(cell["style_id"]), "")
                ):
                    value = timedelta(days)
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
        layout.hidden_columns += [
            (int(own["min"]), int(own["max"]))
            for own in parser.column_dimensions.values()
            if own.get("hidden") in _TRUE
        ]
        layout.is_hidden = page.sheet_state != "visible"
        layout.conditional = _marked_range(book, parser)
