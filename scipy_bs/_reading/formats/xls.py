"""The cells of an xls workbook."""

import io
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from ..grid import Layout
from .number_formats import is_elapsed, look_at, sections_of
from .sheets import Entries, library


def xls_cells(content: bytes, layouts: Mapping[str, Layout]) -> Entries:
    xlrd = library("xlrd")
    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    known = {key: form.format_str or "" for key, form in book.format_map.items()}
    codes = {i: known.get(style.format_key, "") for i, style in enumerate(book.xf_list)}
    numeric = xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE

    def converted(value: Any, kind: int, code: str) -> Any:
        if kind in numeric and is_elapsed(code):
            return timedelta(value)
        if kind == xlrd.XL_CELL_DATE:
            if value < 366:
                return timedelta(value)
            return xlrd.xldate_as_datetime(value, book.datemode)
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value)
        return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value

    for name in book.sheet_names():
        page, layout = book.sheet_by_name(name), layouts[name]
        layout.merges += [(i + 1, j + 1, k, n) for i, k, j, n in page.merged_cells]
        layout.hidden.extend(i + 1 for i, row in page.rowinfo_map.items() if row.hidden)
        layout.hidden_columns += [
            (j + 1, j + 1) for j, own in page.colinfo_map.items() if own.hidden
        ]
        layout.is_hidden = bool(page.visibility)
        for i in range(page.nrows):
            cells = zip(page.row_values(i), page.row_types(i), strict=True)
            for j, (value, kind) in enumerate(cells):
                if value != "":
                    code = codes.get(page.cell_xf_index(i, j), "")
                    look = look_at(
                        sections_of(code), value if kind in numeric else None
                    )
                    yield name, i + 1, j + 1, converted(value, kind, code), look
        book.unload_sheet(name)
