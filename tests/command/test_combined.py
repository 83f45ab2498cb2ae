"""Causes, batches, stresses, groups and forecasts together, in the shell and in Python."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from scipy_bs._command.options import parse
from scipy_bs._results import comparison

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
COUPONS, COILS = EXAMPLES / "coupons.csv", EXAMPLES / "coils.csv"
CURVE = [COUPONS, "--column", "kilocycles", "--stress", "mpa"]
HEATS = [*CURVE, "--batch", "heat"]
MODES = [COILS, "--column", "hours", "--cause", "mode", "--stress", "celsius:arrhenius"]


def column(path, name, kind=str):
    return [kind(row[name]) for row in csv.DictReader(path.read_text().splitlines())]


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        assert main([*map(str, words)]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return run


def figures(record):
    """Leave out what is worded for the shell, or tells of the file."""
    if not isinstance(record, dict):
        return record
    return {k: figures(v) for k, v in record.items() if k not in ("notes", "data")}


def test_batches_with_a_stress(run):
    options = "--use", "mpa=320", "--forecast", 500, "--dist", "lognorm", "--json"
    found = run(*HEATS, *options)
    data = sb.read_lives(COUPONS, column="kilocycles", stress="mpa", batch="heat")
    stress = {"covariates": {"mpa": column(COUPONS, "mpa", float)}}
    stress |= {"terms": {"mpa": "log"}, "candidates": [stats.lognorm]}
    heats = sb.by_batch(data, heat := column(COUPONS, "heat"), **stress)
    assert found["safe_life"]["value"] == heats.at(320).safe_life()
    with pytest.warns(sb.FitWarning, match="that the data support"):
        assert found["forecast"]["value"] == heats.forecast(500).value
    pooled = run(*CURVE, *options)
    assert found["safe_life"]["value"] < pooled["safe_life"]["value"]
    report = sb.report(data, batch=heat, use={"mpa": 320}, forecast=500, **stress)
    assert figures(report.to_dict()) == figures(found)


def test_causes_with_a_stress(run):
    options = "--use", "celsius=130", "--forecast", 1000, "--dist", "lognorm"
    found = run(*MODES, *options, "--json")
    report = sb.report(
        sb.read_lives(COILS, column="hours", cause="mode", stress="celsius"),
        candidates=[stats.lognorm],
        covariates={"celsius": column(COILS, "celsius", float)},
        terms={"celsius": "arrhenius"},
        use={"celsius": 130},
        cause=column(COILS, "mode"),
        forecast=1000,
    )
    assert figures(report.to_dict()) == figures(found)
    for cause in found["causes"].values():
        assert cause["safe_life_without"] >= found["safe_life"]["value"]
    assert "--use" in run(*MODES, "--dist", "lognorm").splitlines()[-1]


@pytest.mark.parametrize(
    ("words", "shown"),
    [
        ([*HEATS, "--use", "mpa=320"], "design curve is for a new batch"),
        ([*MODES, "--use", "celsius=130"], "Failures by another count as run-outs"),
        (MODES, "give the level of use"),
    ],
)
def test_the_page(words, shown, run, tmp_path):
    pytest.importorskip("jinja2"), pytest.importorskip("matplotlib")
    page, plot = tmp_path / "page.html", tmp_path / "plot.png"
    run(*words, "--dist", "bs", "--forecast", 500, "--report", page, "--plot", plot)
    assert shown in (html := page.read_text()) and "Forecast: of the" in html
    assert plot.stat().st_size


def test_groups_have_a_total_forecast(run, tmp_path):
    lives = np.random.default_rng(1).weibull(2, 400) * np.repeat([150, 250], 200)
    rows = [
        f"{'AB'[i // 200]},{min(x, 100):.2f}{'+' * int(x > 100)}"
        for i, x in enumerate(lives)
    ]
    (path := tmp_path / "fleet.csv").write_text(
        "\n".join(["site,hours", *rows, "C,5+"])
    )
    words = path, "--by", "site", "--forecast", 20, "--dist", "weibull_min"
    found = run(*words, "--json")
    total, each = found["forecast"], [found["groups"][k]["forecast"] for k in "AB"]
    assert_allclose(total["value"], sum(own["value"] for own in each))
    assert total["units"] == (lives > 100).sum() and total["left_out"] == 1
    # Independent errors add in squares.
    widths = [own["high"] - own["low"] for own in (total, *each)]
    assert_allclose(widths[0], np.hypot(*widths[1:]), rtol=0.1)
    assert "leaving out 1 running unit" in " ".join(run(*words).split())
    report = sb.report(
        sb.read_lives(path, by="site"),
        candidates=[stats.weibull_min],
        by=column(path, "site"),
        forecast=20,
    )
    assert figures(report.to_dict()) == figures(found)


def test_a_staircase_is_the_same_in_python(run):
    found = run(path := EXAMPLES / "staircase.csv", "--inspected", "--json")
    read = sb.read_lives(path, inspected=True)
    for data in read, sb.LifeData.intervals(read.lower, read.upper):
        assert figures(sb.report(data).to_dict()) == figures(found)


def test_running_units_with_until_are_noted_in_every_output(run, tmp_path, recwarn):
    pytest.importorskip("jinja2"), pytest.importorskip("matplotlib")
    rows = [f"{life},300" for life in (41, 35, 62, 21, 53, 77, "50+")]
    (path := tmp_path / "returns.csv").write_text("\n".join(["hours,until", *rows]))
    words = path, "--column", "hours", "--until", "until", "--dist", "bs"
    assert "running_but_returned" in run(*words, "--json")["codes"]
    text = run(*words, "--report", page := tmp_path / "page.html")
    assert "leave --until out" in " ".join(text.split())
    assert "running_but_returned" in page.read_text()
    assert not recwarn.list


TWO_PARTS = "--dist", "weibull_min", "mixture_bs_bs"


@pytest.mark.parametrize(
    ("words", "why"),
    [
        ([*CURVE, *TWO_PARTS], "mixture_bs_bs"),
        ([EXAMPLES / "heats.csv", "--batch", "heat", *TWO_PARTS], "mixture_bs_bs"),
        ([*MODES, *TWO_PARTS], "mixture_bs_bs"),
        ([*MODES[:5], "--batch", "celsius"], "--batch does not go with --cause"),
        ([*CURVE[:-1], "mpa:auto", "--batch", "heat"], "differ in their limit"),
        ([EXAMPLES / "staircase.csv", "--inspected", "--forecast", 9], "not lives"),
    ],
)
def test_a_refused_pair_says_why_before_any_fit(words, why, run, monkeypatch):
    monkeypatch.setattr(comparison, "run_chunks", pytest.fail)
    assert why in run(*words, status=1)


@pytest.mark.parametrize(
    ("short", "name"),
    [("--fo", None), ("--for", "forecast"), ("--rel", "reliability"), ("--co", None)],
)
def test_an_abbreviated_option_keeps_its_meaning(short, name):
    if name:
        assert getattr(parse([short, "0.75"]), name) == 0.75
    else:
        with pytest.raises(SystemExit):
            parse([short, "0.75"])


def test_heats_with_one_specimen_a_level_get_no_test_of_the_spread():
    """That test rejected a true model in half of such samples."""
    mpa, heat = np.tile([300, 350, 400], 10), np.repeat(range(10), 3)
    lives = np.random.default_rng(0).lognormal(-8 * np.log(mpa / 350), 0.3)
    report = sb.report(lives, candidates=[sb.bs], covariates={"mpa": mpa}, batch=heat)
    check = report.to_dict()["check"]
    assert check["spread"] is None and check["relation"]["df"] == 1
