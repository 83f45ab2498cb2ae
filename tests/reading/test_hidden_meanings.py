"""Workbooks whose stored values are not what their reader sees."""

import io
import re
import zipfile

import pytest

from tests.reading.conftest import FILES

openpyxl = pytest.importorskip("openpyxl")
HOURS = [184, 231, 412, 305]


def workbook(change=lambda page: None, lives=HOURS):
    book = openpyxl.Workbook()
    for cell in "Life", *lives:
        book.active.append([cell])
    change(book.active)
    book.save(content := io.BytesIO())
    return content.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(copy := io.BytesIO(), "w") as target:
        for name, part in parts.items():
            target.writestr(name, re.sub(old, new, part))
    return copy.getvalue()


@pytest.mark.parametrize("name", ["thousands.xlsx", "thousands.ods"])
def test_a_scaled_format_is_read_as_it_is_shown(read, name):
    assert read(FILES / name).failed[:2] == [184, 231]


@pytest.mark.parametrize(("code", "first"), [("0.0,,", 0.184), ('0,"k"', 184_000)])
def test_unless_the_format_says_so_itself(read, code, first):
    def change(page):
        for (cell,) in page.iter_rows(2):
            cell.number_format = code

    assert read(workbook(change, [1000 * own for own in HOURS])).failed[0] == first


def test_a_formula_over_its_own_column_is_no_unit(read):
    assert len(read("subtotal.xlsx", *read("subtotal.xlsx").advice).failed) == 8


def test_durations_are_hours_in_either_date_system(read):
    assert read("durations_1904.xlsx").failed[:3] == pytest.approx([18.4, 23.1, 40])

    def change(page):
        for (cell,) in page.iter_rows(2):
            cell.number_format = "h:mm"

    assert read(workbook(change, [0.5, 59.5, 61, 400])).failed == [12, 1428, 1464, 9600]


def test_long_numbers_stay_apart(read):
    assert read("long_lots.xlsx").advice[-2:] == ["--batch", "Lot"]


def test_a_strict_workbook_is_read(read):
    usual = rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    assert (
        read(edited(workbook(), usual, rb"http://purl.oclc.org/ooxml/\1/")).failed
        == HOURS
    )


def test_what_is_hidden_is_read_with_a_warning(read):
    def hide_sheet(page):
        page.parent.active = page.parent.create_sheet()
        page.sheet_state = "hidden"

    column = workbook(lambda page: setattr(page.column_dimensions["A"], "hidden", True))
    ods = (FILES / "thousands.ods").read_bytes()
    for content, words in (
        (column, "column A that"),
        (workbook(hide_sheet), "a sheet that"),
        (
            edited(ods, b"<table:table-column ", rb'\g<0>table:visibility="collapse" '),
            "A that",
        ),
        (
            edited(ods, b'table:display="true"', b'table:display="false"'),
            "a sheet that",
        ),
    ):
        outcome = read(content)
        assert outcome.failed[0] == 184 and words in outcome.said
