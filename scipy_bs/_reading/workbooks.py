"""From xlsx, xls and ods workbooks to the cells of one sheet."""

import importlib
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

from .grid import Cell, Grid, OverLimit, check_size, trim
from .ods import ods_cells
from .request import Doubt, listed, shown
from .values import value_of

_ZIP, _XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# A duration formatted as a time of day wraps round to a date just after this one.
_DAY_ZERO = datetime(1899, 12, 31)
# The sheet, row, column and content of each cell.
Entries = Iterator[tuple[str, int, int, Any]]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise ImportError(
            f'Reading this workbook needs {name}: pip install "scipy_bs[xlsx]", or save '
            "the sheet as CSV."
        ) from None


def _cell(value: Any) -> Cell:
    """Keep a number, and write anything else as a text file would have it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    if isinstance(value, time):
        value = datetime.combine(_DAY_ZERO, value)
    if isinstance(value, datetime) and value.year <= 1900:
        # Excel counts a 29 February 1900.
        value = value - _DAY_ZERO + timedelta(value >= datetime(1900, 3, 1))
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds()), 3), 60)
        sign = "-" if value.days < 0 else ""
        return f"{sign}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else trim(str(value))


def _xlsx_cells(content: bytes) -> Entries:
    openpyxl = _library("openpyxl")
    # The public rows are padded to their last column, and hide a formula with no value.
    reader = _library("openpyxl.worksheet._reader")

    class Parser(reader.WorkSheetParser):  # type: ignore[name-defined]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if cell["value"] is None and element.get("t") != "str":
                formula = element.findtext(reader.FORMULA_TAG)
                cell["value"] = None if formula is None else f"={formula}"
            elif cell["style_id"] in marked and cell["value"] is not None:
                cell["value"] = f"{cell['value']}+"
            return cell

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    # A format can show a mark that the value lacks. Custom ones are numbered from 164.
    custom = dict(enumerate(book._number_formats, 164))
    marked = {
        style
        for style, parts in enumerate(book._cell_styles)
        if re.search(r'[0#]\s*["\\] ?\+|["\\]>', custom.get(parts.numFmtId, ""))
    }
    formats = book.epoch, book._date_formats, book._timedelta_formats
    for page in book.worksheets:
        with page._get_source() as source:
            parser = Parser(source, page._shared_strings, True, *formats)
            for row, cells in parser.parse():
                yield from ((page.title, row, c["column"], c["value"]) for c in cells)
                parser.row_dimensions.clear()


def _xls_cells(content: bytes) -> Entries:
    xlrd = _library("xlrd")
    book = xlrd.open_workbook(
        file_contents=content, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    convert = {
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.get,
        xlrd.XL_CELL_DATE: lambda days: (
            timedelta(days)
            if days < 366
            else xlrd.xldate_as_datetime(days, book.datemode)
        ),
    }
    for name in book.sheet_names():
        page = book.sheet_by_name(name)
        for i in range(page.nrows):
            for j, value in enumerate(page.row_values(i)):
                if value != "":
                    kind = page.cell_type(i, j)
                    yield (
                        name,
                        i + 1,
                        j + 1,
                        convert[kind](value) if kind in convert else value,
                    )
        book.unload_sheet(name)


def _entries(content: bytes) -> Entries:
    try:
        if content.startswith(_XLS):
            yield from _xls_cells(content)
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()))
            is_ods = "content.xml" in archive.namelist()
            yield from ods_cells(archive) if is_ods else _xlsx_cells(content)
    except (ImportError, OverLimit):
        raise
    # The libraries raise errors of every type on a damaged file.
    except Exception as error:
        raise ValueError(
            "The workbook is damaged, protected by a password, or not xlsx, xls or ods. "
            "Save it again as xlsx or CSV."
        ) from error


def workbook_grid(content: bytes, sheet: str | None) -> Grid:
    """Return the sheet of that name, or else the only one with numbers."""
    names, chosen, grid = [], [], Grid.of([])
    with warnings.catch_warnings(action="ignore"):  # of styles, which do not matter
        for name, entries in groupby(_entries(content), itemgetter(0)):
            names.append(name)
            if sheet is None or name.casefold() == sheet.casefold():
                page = Grid.of((i, j, _cell(value)) for _, i, j, value in entries)
                if sheet or any(map(value_of, page.cells)):
                    grid = page
                    chosen.append(name)
                elif not chosen and page.cells.size > grid.cells.size:
                    grid = page  # it may hold dates or formulas
    if len(chosen) > 1 or (sheet and names and not chosen):
        raise Doubt(
            f"The workbook has the sheets {listed([*map(shown, chosen or names)])}. Choose "
            "one with --sheet. For the first",
            [("sheet", (chosen or names)[0])],
        )
    return grid
