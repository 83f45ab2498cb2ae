import io
import tracemalloc
import zipfile
from datetime import date, time, timedelta

import pytest

from scipy_bs._reading import grid

SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style", "datastyle")
)


def xlsx(rows, **cells):
    book, content = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(content)
    return content.getvalue()


def xls(rows):
    pytest.importorskip("xlrd")
    xlwt = pytest.importorskip("xlwt")
    book, content = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Lives")
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            form = {date: "yyyy-mm-dd", time: "h:mm:ss", timedelta: "[h]:mm:ss"}.get(
                type(value)
            )
            value = value / timedelta(1) if isinstance(value, timedelta) else value
            page.write(i, j, value, xlwt.easyxf(num_format_str=form))
    book.save(content)
    return content.getvalue()


def ods_of(body, styles=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        table = f'<table:table table:name="Lives">{body}</table:table>'
        archive.writestr(
            "content.xml", f"<office:body {SPACES}>{styles}{table}</office:body>"
        )
    return content.getvalue()


def ods_cell(value, more=""):
    if isinstance(value, time | timedelta):
        hours = value.hour if isinstance(value, time) else value // timedelta(hours=1)
        kind = f'"time" office:time-value="PT{hours}H30M00S"'
    else:
        kind = {
            bool: f'"boolean" office:boolean-value="{str(value).lower()}"',
            int: f'"float" office:value="{value}"',
            date: f'"date" office:date-value="{value}"',
            str: '"string"',
        }[type(value)]
    text = f"<text:p>{value}</text:p>"
    return (
        f"<table:table-cell office:value-type={kind} {more}>{text}</table:table-cell>"
    )


def ods(rows):
    cells = ("".join(map(ods_cell, row)) for row in rows)
    return ods_of("".join(f"<table:table-row>{row}</table:table-row>" for row in cells))


@pytest.mark.parametrize("save", [xlsx, xls, ods])
def test_numbers_flags_dates_and_durations(save, read):
    content = save(
        [
            ["n", "failed", "from", "to", "ran"],
            [412, True, date(2023, 1, 5), date(2023, 6, 1), time(12, 30)],
            [733, False, date(2023, 2, 11), date(2024, 1, 15), timedelta(hours=26.5)],
        ]
    )
    for options, lives in [
        ("--column n", [[412], [733]]),
        ("--start from --column to", [[147], [338]]),
        ("--column ran", [[12.5], [26.5]]),
    ]:
        assert [*read(content, "--event", "failed", *options.split())[:2]] == lives


def test_a_formula_matters_only_where_it_is_read(read):
    content = xlsx([["hours", "cost"], [412, "=A2*2"], [733, "=A3*2"]])
    assert read(content).failed == [412, 733]
    assert "2 formulas" in read(content, "--column", "cost").said


def test_repeated_ods_cells(read, monkeypatch):
    blank = '<table:table-cell table:number-columns-repeated="16000"/>'
    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'.format
    content = ods_of(
        row(3, ods_cell(7) + blank) + row(1, ods_cell(9)) + row(10**6, blank)
    )
    assert read(content).failed == [7, 7, 7, 9]
    monkeypatch.setattr(grid, "CELL_LIMIT", 3)
    assert "over the limit of 3 cells" in read(content).said


@pytest.mark.parametrize("kind", ["text", "workbook"])
def test_empty_cells_take_no_room(kind, read):
    lives = [100 + i * i for i in range(2000)]
    content = "hours" + "," * 16383 + "\n" + "".join(f"{t},\n" for t in lives)
    if kind == "workbook":
        content = xlsx([["hours"], *zip(lives)], XFD1="checked")
    tracemalloc.start()
    outcome = read(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # A pointer for every cell would take 260 MB.
    assert outcome.failed == lives and peak < 20e6
