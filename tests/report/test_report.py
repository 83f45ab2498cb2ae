"""The object, its text and its JSON."""

import json
import pickle
import sys

import pytest
import scipy

import scipy_bs as sb
from tests.report.conftest import LIVES, NAME, command


def test_the_answer_is_the_rankings(report):
    assert report.safe_life == report.ranking.safe_life(0.9, 0.95)
    assert [note.code for note in report.notes] == ["tied_at_top"]


def test_the_text_fits_a_screen_and_ends_with_the_answer(report):
    text = str(report)
    parts = (
        "Data: 11 failed",
        "Plausible",
        "Not shown: ",
        "Best fit",
        "F(t) =",
        "Note:",
    )
    parts += "The safe life under weaker", "Safe life"
    assert sorted(parts, key=text.index) == [*parts]
    *lines, last = text.splitlines()
    # The equations and the table of assumptions take twelve.
    assert len(lines) < 24 + 12 and max(map(len, lines)) <= 88
    assert last.startswith("Safe life: with 95% confidence, 90% of units outlast")
    assert "bs_cauchy" not in text and "--" not in text


def test_the_json_is_the_commands(report, table):
    found = json.loads(command(table, "--dist", "lognorm", "bs", "bs_cauchy", "--json"))
    own = json.loads(json.dumps(report.to_dict(), allow_nan=False))
    assert (found["data"].pop("column"), own["data"].pop("column")) == (NAME, None)
    assert "--event" in found.pop("notes")[0] and "event=" in own.pop("notes")[0]
    assert found == own
    assert {*own} >= {"ranking", "best", "level", "intervals", "b10", "median", "gof"}


def test_it_survives_pickling(report):
    copy = pickle.loads(pickle.dumps(report))
    assert (str(copy), copy.to_dict()) == (str(report), report.to_dict())
    assert copy._analysis.source == report._analysis.source


def test_its_call_reproduces_a_regression():
    covariates = {"mpa": [400] * 5 + [300] * 6}
    asked = {
        "candidates": [(scipy.stats.lognorm, {"floc": 0}), sb.bs],
        "covariates": covariates,
        "terms": {"mpa": "log"},
    }
    report = sb.report(LIVES, 0.95, 0.9, use=350, **asked)
    names = {"scipy_bs": sb, "scipy": scipy, "data": LIVES, "covariates": covariates}
    again = eval(report._analysis.source.options, names)
    assert (
        again.safe_life == report.safe_life > 0
        and again._analysis.source == report._analysis.source
    )
    other = sb.report([61, *LIVES[1:]], **asked)
    assert other._analysis.source.checksum != report._analysis.source.checksum
    assert (
        "give the level of use with use= or spectrum=." in str(other).splitlines()[-1]
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"use": 3}, "covariates= too"),
        ({"reliability": [0.9, 0.99]}, "one reliability"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        sb.report(LIVES, **options)


def test_without_the_extra(report, tmp_path, monkeypatch):
    from scipy_bs._report.page import template

    template.cache_clear()
    monkeypatch.setitem(sys.modules, "jinja2", None)
    assert report._repr_html_() is None
    with pytest.raises(ImportError, match=r"scipy_bs\[report\]"):
        report.save(tmp_path / "page.html")
    assert not [*tmp_path.iterdir()]
