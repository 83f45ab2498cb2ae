"""Workbooks as they are seen: formats, merged cells, hidden rows and stale formulas."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest

import scipy_bs
from tests.reading.test_workbooks import ods_cell, ods_of

LIVES = [410, 520, 630, 745, 850, 960, 1200, 1500]
SIX, TWO = LIVES[:6], LIVES[6:]
COLUMN = [["hours"], *([life] for life in LIVES)]


# Each takes formats by row, ranges as (top, left, bottom, right) and hidden rows, from 1.
def xlsx(rows, formats=None, merges=(), hidden=(), edit=lambda page: None):
    book, content = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    page = book.active
    for row in rows:
        page.append(row)
    for i, code in (formats or {}).items():
        page.cell(i, 1).number_format = code
    for i in hidden:
        page.row_dimensions[i].hidden = True
    edit(page)
    book.save(content)
    # openpyxl would empty the covered cells, and lay out each of them.
    letter = pytest.importorskip("openpyxl.utils").get_column_letter
    refs = [
        f'<mergeCell ref="{letter(j)}{i}:{letter(n)}{k}"/>' for i, j, k, n in merges
    ]
    tail = f"<mergeCells>{''.join(refs)}</mergeCells>" * bool(refs)
    return edited(content.getvalue(), "</sheetData>", "</sheetData>" + tail)


def edited(content, pattern, new):
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(result, "w") as to,
    ):
        for name in old.namelist():
            to.writestr(name, re.sub(pattern, new, old.read(name).decode()))
    return result.getvalue()


def xls(rows, formats=None, merges=(), hidden=()):
    pytest.importorskip("xlrd")
    xlwt = pytest.importorskip("xlwt")
    book, content = xlwt.Workbook(), io.BytesIO()
    page = book.add_sheet("Lives")
    for i, row in enumerate(rows):
        style = xlwt.easyxf(num_format_str=(formats or {}).get(i + 1))
        for j, value in enumerate(row):
            page.write(i, j, value, style)
        page.row(i).hidden = i + 1 in hidden
    page.merged_ranges.extend((i - 1, k - 1, j - 1, n - 1) for i, j, k, n in merges)
    book.save(content)
    return content.getvalue()


def ods(rows, merges=(), hidden=()):
    def cell(i, j, value):
        more = ""
        for top, left, bottom, right in merges:
            if (i, j) == (top, left):
                more = f'table:number-rows-spanned="{bottom - top + 1}" '
                more += f'table:number-columns-spanned="{right - left + 1}"'
            elif top <= i <= bottom and left <= j <= right:
                return ods_cell(value or "").replace("table-cell", "covered-table-cell")
        return ods_cell(value or "", more)

    return ods_of(
        "".join(
            f'<table:table-row table:visibility="{"filter" if i in hidden else "visible"}">'
            + "".join(cell(i, j, value) for j, value in enumerate(row, 1))
            + "</table:table-row>"
            for i, row in enumerate(rows, 1)
        )
    )


every_format = pytest.mark.parametrize("save", [xlsx, xls, ods])
excel = pytest.mark.parametrize("save", [xlsx, xls])


def everywhere(code):
    return dict.fromkeys(range(2, 10), code)


@pytest.mark.parametrize(
    ("name", "options", "failed", "running", "said"),
    [
        ("format_mark.xlsx", "", SIX, TWO, "^$"),
        ("format_mark.xls", "", SIX, TWO, "^$"),
        ("format_mark.ods", "", SIX, TWO, "^$"),
        ("format_condition.xlsx", "", SIX, TWO, "^$"),
        ("covered_cell.ods", "", LIVES, [], "once: A9:A10"),
        ("merged_status.xlsx", "--event status", SIX, TWO, "^$"),
        (
            "uncalculated.xlsx",
            "--column hours --event failed",
            None,
            None,
            "B6.*Recalc",
        ),
        ("filtered.xlsx", "", LIVES, [], "^Warning: Read 3 rows hidden"),
        ("long_durations.xls", "", [10 * life for life in LIVES], [], "^$"),
    ],
)
def test_saved_workbooks(name, options, failed, running, said, read):
    if name.endswith(".xls"):
        pytest.importorskip("xlrd")
    outcome = read(name, *options.split())
    assert (outcome.failed, outcome.running) == (failed, running)
    assert re.search(said, outcome.said)


@excel
@pytest.mark.parametrize(
    "formats",
    [
        *(
            {8: code, 9: code}
            for code in ("0\\+", "0+", '">"0', '0" run-out"', '"DNF "0', '0.0,"k+"')
        ),
        {8: '0"S"', 9: '0"S"'},
        everywhere('[Red][<1200]0;#,##0"+"_)'),
        everywhere('[>=1200]0" h+";0" h"'),
        everywhere('[>=1200]0" flights+";0" flights"'),
        everywhere('[=1200]">1200";[>1200]0" (suspended)";0" failed"'),
    ],
    ids=lambda formats: formats[9],
)
def test_a_format_marks_a_run_out(save, formats, read):
    outcome = read(save(COLUMN, formats))
    assert (outcome.failed, outcome.running) == (SIX, TWO)


@excel
def test_other_marks(save, read):
    data = read(save(COLUMN, {2: '"<"0'})).data
    assert (data.lower[0], data.upper[0]) == (0, 410)
    for code in '0"*"', '0" läuft"', "(0)", '"DNF"':
        assert "Row 8" in read(save(COLUMN, {8: code})).said
    assert "same unit" in read(save(COLUMN, everywhere('0" h"') | {8: '0" min"'})).said
    assert read(save([*COLUMN[:-1], ["1500"]], {9: '@"+"'})).running == [1500]
    days = [["hours"], [100], [400.5], [500]]
    outcome = read(save(days, {2: "[h]", 3: "[h]:mm", 4: '[h]:mm"+"'}))
    assert (outcome.failed, outcome.running) == ([2400, 9612], [12000])


@excel
def test_a_format_that_adds_a_unit_or_a_sign(save, read):
    codes = [
        "+0;-0",
        "0.00E+00",
        '0" h"',
        '0;0"+"',
        '0.0,"k"',
        "[$€-407]0",
        '0" N/mm²"',
    ]
    for formats in dict(enumerate(codes, 2)), everywhere('0" operating hours"'):
        outcome = read(save(COLUMN, formats))
        assert (outcome.failed, outcome.said) == (LIVES, "")


def test_an_ods_style_with_no_saved_text(read):
    styles = """
        <datastyle:number-style style:name="plus"><datastyle:number/>
        <datastyle:text>+</datastyle:text></datastyle:number-style>
        <datastyle:number-style style:name="either"><datastyle:number/>
        <style:map style:condition="value()&gt;=1200" style:apply-style-name="plus"/>
        </datastyle:number-style>
        <style:style style:name="parent" style:data-style-name="either"/>
        <style:style style:name="life" style:parent-style-name="parent"/>"""
    row = "<table:table-row>{}</table:table-row>".format
    column = '<table:table-column table:default-cell-style-name="life"/>'
    for start, more in (column, ""), ("", 'table:style-name="life"'):
        rows = "".join(row(ods_cell(life, more)) for life in LIVES)
        outcome = read(ods_of(start + re.sub("<text:p>.*?</text:p>", "", rows), styles))
        assert (outcome.failed, outcome.running) == (SIX, TWO)


def test_a_mark_from_conditional_formatting_gets_a_warning(read):
    def edit(page):
        from openpyxl.formatting import Rule
        from openpyxl.styles.differential import DifferentialStyle, NumberFormat

        style = DifferentialStyle(numFmt=NumberFormat(200, '0"+"'))
        rule = Rule("expression", formula=["A2>=1200"], dxf=style)
        page.conditional_formatting.add("A2:A9", rule)

    assert "may show a mark in A2:A9" in read(xlsx(COLUMN, edit=edit)).said


@every_format
def test_merged_titles_headers_and_states(save, read):
    rows = [["Bearing test", 7], ["hours", "state"], [None, None]]
    rows += [[life, "failed"] for life in LIVES]
    rows[9][1] = "run-out"
    merges = (1, 1, 1, 2), (2, 1, 3, 1), (2, 2, 3, 2), (4, 2, 9, 2), (10, 2, 11, 2)
    outcome = read(save(rows, merges=merges), "--event", "state")
    assert (outcome.failed, outcome.running) == (SIX, TWO)


@every_format
def test_a_merged_stress_is_that_of_each_row(save, tmp_path):
    from scipy_bs._reading.reader import read_file
    from scipy_bs._reading.request import ReadOptions

    rows = [["mpa", "hours"], *([400 - i, life] for i, life in enumerate(LIVES))]
    path = tmp_path / "lives"
    path.write_bytes(save(rows, merges=[(2, 1, 5, 1), (6, 1, 60_000, 1)]))
    (stress,) = read_file(str(path), ReadOptions(stress=("mpa",))).stresses
    assert np.array_equal(stress.values, [400] * 4 + [396] * 4)


@every_format
def test_a_merged_life_or_count_is_refused(save, read):
    def said(merge, label, *options):
        rows = [["id", "hours", "n"], *([label(t), t, 2000] for t in LIVES)]
        rows = [row[: 3 if options else 2] for row in rows]
        return read(save(rows, merges=[merge]), "--column", "hours", *options).said

    for label in int, "U{}".format:
        assert "B3:B4 are merged" in said((3, 2, 4, 2), label)
    assert "C3:C4 are merged" in said((3, 3, 4, 3), int, "--weights", "n")
    assert "B3:C3 are merged across" in said((3, 2, 3, 3), int, "--upper", "n")


def test_a_huge_merged_range_takes_no_room(read):
    rows = [["hours", "note"], [410, "checked"], *COLUMN[2:]]
    assert read(xlsx(rows, merges=[(2, 2, 2**20, 2**14)])).failed == LIVES


@every_format
def test_hidden_rows_are_read_with_a_warning(save, read):
    content = save(COLUMN, hidden=(1, 2, 3))
    outcome = read(content)
    assert outcome.failed == LIVES
    assert re.match(r"Warning: Read 2 rows hidden.*\(2, 3\).*--rows", outcome.said)
    outcome = read(content, "--rows", "4-9")
    assert (outcome.failed, outcome.said) == (LIVES[2:], "")


def test_formulas_that_may_not_have_been_calculated(read):
    options = "--column", "hours", "--event", "failed"
    rows = [["hours", "failed"], *([life, f"={int(life < 1200)}"] for life in LIVES)]
    formula = r"<f>(\d)</f><v ?(/>|></v>)"
    zeros, right = (
        edited(xlsx(rows), formula, rf"<f>\1</f><v>{v}</v>") for v in ("0", r"\1")
    )
    assert "B2 down were never calculated" in read(zeros, *options).said
    outcome = read(right, *options)
    assert outcome.running == TWO and "asks to be recalculated" in outcome.said
    # A spreadsheet program saves the values, and drops the request.
    outcome = read(edited(right, ' fullCalcOnLoad="1"', ""), *options)
    assert (outcome.running, outcome.said) == (TWO, "")


def test_a_placeholder_in_ods(read):
    placeholder = 'table:formula="of:=A8" office:value="0"/>'
    content = edited(
        ods(COLUMN), r'office:value="1500".*?</table:table-cell>', placeholder
    )
    assert "A9 down were never calculated" in read(content).said


def test_openpyxls_private_names_are_in_one_module_and_still_there():
    sources = Path(scipy_bs.__file__).parent.rglob("*.py")
    texts = {path.name: path.read_text(encoding="utf-8") for path in sources}
    assert [name for name, text in texts.items() if "openpyxl" in text] == ["xlsx.py"]
    reader = pytest.importorskip("openpyxl.worksheet._reader")
    book = pytest.importorskip("openpyxl").load_workbook(io.BytesIO(xlsx(COLUMN)), True)
    owners = {"book": book, "page": book.active, "reader": reader}
    owners["parser"] = reader.WorkSheetParser(None, [])
    names = re.findall(rf"\b({'|'.join(owners)})\.(\w+)", texts["xlsx.py"])
    assert names and [n for owner, n in names if not hasattr(owners[owner], n)] == []
