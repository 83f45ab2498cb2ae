"""From xlsx, xls and ods workbooks to the cells of one sheet."""

import io
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from itertools import groupby
from operator import itemgetter

from ..._notes.text import listed, shown
from ..grid import Grid, Layout, OverLimit, check_size
from ..request import AmbiguousInput, ReadOptions, row_ranges
from ..values import value_of
from .layout import layout_warnings, unmerged
from .ods import ods_cells
from .sheets import Entries, sheet_grid
from .xls import xls_cells
from .xlsx import xlsx_cells

_ZIP, _XLS = b"PK\3\4", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def _entries(content: bytes, layouts: Mapping[str, Layout]) -> Entries:
    """Yield every cell. A sheet's layout is complete once its cells have passed."""
    try:
        if content.startswith(_XLS):
            yield from xls_cells(content, layouts)
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(sum(entry.file_size for entry in archive.infolist()))
            if "content.xml" in archive.namelist():
                yield from ods_cells(archive, layouts)
            else:
                yield from xlsx_cells(content, archive, layouts)
    except (ImportError, OverLimit):
        raise
    # The libraries raise errors of every type on a damaged file.
    except Exception as error:
        raise ValueError(
            "The workbook is damaged, protected by a password, or not xlsx, xls or ods. "
            "Save it again as xlsx or CSV."
        ) from error


def workbook_grid(content: bytes, request: ReadOptions) -> Grid:
    """Return the sheet that was asked for, or else the only one with numbers."""
    sheet, names, chosen, grid = request.sheet, [], [], Grid.of([])
    ranges = row_ranges(request.rows) if request.rows else []
    layouts: dict[str, Layout] = defaultdict(Layout)
    with warnings.catch_warnings(action="ignore"):  # of styles, which do not matter
        for name, entries in groupby(_entries(content, layouts), itemgetter(0)):
            names.append(name)
            if sheet is None or name.casefold() == sheet.casefold():
                page = unmerged(sheet_grid(entries), layouts[name])
                remarks = layout_warnings(page, layouts[name], ranges)
                page = page._replace(remarks=tuple(remarks))
                if sheet or any(map(value_of, page.cells)):
                    grid = page
                    chosen.append(name)
                elif not chosen and page.cells.size > grid.cells.size:
                    grid = page  # it may hold dates or formulas
    if len(chosen) > 1 or (sheet and names and not chosen):
        names = sorted(chosen or names, key=lambda name: layouts[name].is_hidden)
        told = [shown(name) + " (hidden)" * layouts[name].is_hidden for name in names]
        choices = [{"sheet": name} for name in names]
        raise AmbiguousInput(f"The workbook has the sheets {listed(told)}.", choices)
    return grid
