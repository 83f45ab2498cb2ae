"""The page that sets the papers' printed values beside ours."""

import base64
import re
from pathlib import Path

import numpy as np
import pytest

import scipy_bs as sb
from tests.shared import shared_file

pytest.importorskip("matplotlib")
pytest.importorskip("benchmarks.papers")

from benchmarks.papers import balakrishnan, data, diaz_garcia, leao, mellin, page, sha
from benchmarks.papers.__main__ import main
from benchmarks.papers.content import Cell, mean_cell, percent_cell


def agreements(rows):
    return [cell.agrees for row in rows for cell in row if isinstance(cell, Cell)]


def test_a_page_without_data_files(tmp_path):
    out = tmp_path / "page.html"
    main(["--data", str(tmp_path), "--out", str(out)], [diaz_garcia])
    html = out.read_text(encoding="utf-8")
    # SIC: of the best family, and of one whose held shape is counted.
    assert re.search(r"<td>922\.649689 / 922\.6496\d\d</td>", html)
    assert re.search(r"<td>925\.434959 / 925\.4349\d\d</td>", html)
    assert "<mark>-462.032301 ≠ -462.032997</mark>" in html
    assert "32 of 32 computed cells agree" in html
    images = re.findall(r'src="data:image/png;base64,(.*?)"', html)
    assert [base64.b64decode(image)[:4] for image in images] == [b"\x89PNG"] * 3
    assert html.count("src=") == 3
    assert not re.search(r'<script|<link|href="[^#]', html)


def test_an_absent_sample_leaves_the_printed_values(tmp_path):
    samples, problems = data.load_all(tmp_path)
    assert re.search(r"absent.*Proschan.*n = 188, mean 92\.074", problems["aircon"])
    html = page.table_html(balakrishnan.table_1(samples))
    assert "<td>1400.84 / –</td>" in html
    assert "<td>0.97 / 0.97</td>" in html


@pytest.mark.parametrize(
    ("values", "fault"),
    [
        ([3.6065] * 45, "n = 45"),
        ([3.64] * 46, "mean 3.64 "),
        (["3,6"] * 46, "one positive number a line"),
        ([], "one positive number a line"),
        ([3.6065] * 46, None),
    ],
)
def test_a_file_is_checked_by_its_size_and_mean(tmp_path, values, fault):
    (tmp_path / "repair_times.csv").write_text("\n".join(map(str, ["value", *values])))
    samples, problems = data.load_all(tmp_path)
    assert ("repair_times" in samples) == (fault is None)
    assert fault is None or fault in problems["repair_times"]


def test_the_manual_lists_the_same_sizes_and_means():
    manual = (Path(__file__).parents[1] / "docs/methods/papers.md").read_text("utf-8")
    listed = re.findall(r"(?m)^\| `(\w+)\.csv` \|.*\| (\d+) \| ([\d.]+) \|", manual)
    assert listed == [(k, str(v.n), v.mean) for k, v in data.SOURCES.items()]


def test_simulated_cells_allow_for_monte_carlo_error_only():
    events = np.arange(400) < 20
    assert percent_cell("7.00", events).agrees
    assert not percent_cell("12.00", events).agrees
    assert not mean_cell("1.0", np.array([1] * 59 + [1e9])).agrees


def test_leaos_errors_in_the_scale_are_those_at_half_its_alpha():
    rows = leao.table_1(-1, 400).rows
    assert not any(agreements(row[2:3] for row in rows))
    assert not any(agreements(row[6:7] for row in rows))
    assert sum(agreements(row[8:9] for row in rows)) >= len(rows) - 1


def test_many_tests_at_once_equal_those_of_a_fit(repair20):
    fit = sb.fit(sb.gbs2, repair20)
    for name, value in ("m", 0.5), ("alpha", 1), ("scale", 2):
        each = [fit.test(kind, **{name: value}).pvalue for kind in ("lr", "gradient")]
        together = sha.pvalues(repair20[None], name, value)
        np.testing.assert_allclose(together.ravel(), each, rtol=1e-4)


def test_the_mellin_papers_formulas():
    assert agreements(mellin.formula_tables().rows) == [True] * 24


def test_the_mellin_papers_intervals_are_at_90_percent():
    samples = {"kevlar": data.load("kevlar", shared_file("data/kevlar.csv").parent)}
    for level, agree in (0.9, True), (0.95, False):
        rows = mellin.table_8(samples, level, 10).rows
        (row,) = (row for row in rows if row[:2] == ["kevlar", "100"])
        assert agreements([row[6:]]) == [agree] * 4
