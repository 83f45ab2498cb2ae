"""--warranty, --every, --cover, --at, --given and --threshold."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.reading.conftest import FILES

NEVADA = str(FILES / "nevada.csv"), "--warranty", "--dist", "Weibull"


@pytest.fixture
def run(capsys):
    def run(*options):
        main([*options])
        out, error = capsys.readouterr()
        return json.loads(out) if "--json" in options else out or error

    return run


def test_the_nevada_chart_gives_the_published_forecast_month_by_month(run):
    found = run(*NEVADA, "--forecast", "4", "--json")
    assert (found["data"]["in_intervals"], found["data"]["running"]) == (225, 9295)
    assert_allclose([*found["best"]["params"].values()], [1.807, 0, 38.52], 3e-4)
    forecast = found["forecast"]
    assert forecast["value"] == pytest.approx(394.3, abs=0.05)
    assert [own["end"] for own in forecast["periods"]] == [1, 2, 3, 4]
    assert_allclose(sum(own["value"] for own in forecast["periods"]), forecast["value"])
    data = sb.read_lives(NEVADA[0], warranty=True)
    report = sb.report(data, candidates=[stats.weibull_min], forecast=4)
    assert report.to_dict()["forecast"] == forecast


def test_cover_ends_the_returns_and_a_last_period_may_be_short(run, tmp_path, pyplot):
    options = *NEVADA, "--forecast", "10", "--every", "4", "--cover", "8"
    periods = run(*options, "--json")["forecast"]["periods"]
    assert periods[0]["low"] > periods[1]["high"] > 0
    assert periods[2] == {"end": 10, "value": 0, "low": 0, "high": 0}
    text = run(*options, "--report", str(page := tmp_path / "page.html"))
    assert "pass the oldest age" not in text and "younger than 8 months" in text
    assert "to expect in each period" in page.read_text(encoding="utf-8")


def test_the_reliability_is_bounded_and_an_extrapolation_is_marked(run):
    found = run(*NEVADA, "--at", "6", "12", "--given", "3", "--json")["reliability"]
    life = stats.weibull_min(1.807, scale=38.52)
    assert_allclose(
        [own["value"] for own in found], life.sf([6, 12]) / life.sf(3), 2e-4
    )
    fit = sb.fit(stats.weibull_min, sb.read_lives(NEVADA[0], warranty=True))
    low = fit.survival([6, 12], method="calibrated", side="lower", given=3).low
    assert_allclose([own["low"] for own in found], low)
    assert [own["extrapolated"] for own in found] == [False, True]
    text = " ".join(run("--at", "12", *NEVADA).split())
    assert "(an extrapolation beyond the ages in the data)" in text


def test_a_reliability_that_the_failures_contradict_says_so():
    lives = np.r_[[50, 51, 52], stats.norm.ppf(np.linspace(0.01, 0.99, 37), 1000, 30)]
    report = sb.report(lives, candidates=[sb.bs_cauchy], at=[40, 60])
    assert [own["contradicted"] for own in report.to_dict()["reliability"]] == [
        False,
        True,
    ]


def test_the_threshold_is_scipys(run, psi31):
    best = run("--dist", "Weibull", "--threshold", "--json")["best"]
    assert_allclose(
        [*best["params"].values()], stats.weibull_min.fit(psi31, 3, loc=60), 1e-4
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--cover 5", "need a --forecast"),
        ("--forecast 400 --every 1", "Give at least 3.33"),
        ("--given 3", "needs --at"),
        ("--at 2 --given 3", "above any --given"),
        ("--reference a", "one of the groups of --by"),
        ("--method rank", "needs exact failure times"),
        ("--method rank --threshold", "Leave out --threshold"),
        ("--by 1", "Leave the others out"),
    ],
)
def test_options_that_do_not_go_together_are_refused(run, options, words):
    assert words in run(*NEVADA, *options.split())
