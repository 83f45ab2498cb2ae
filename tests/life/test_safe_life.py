"""The rules that keep a safe life within what the data can show, for every life model."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import scipy_bs as sb

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
W = stats.weibull_min
TWO = [W, stats.lognorm]
# Ten of 2,000 units fail early, and the record ends at 1,000.
FLEET = sb.LifeData(
    [1, 5, 20, 90, 1000], event=[1, 1, 1, 1, 0], weights=[2, 3, 3, 2, 1990]
)
DEAD = sb.LifeData.intervals(
    [0, *(lives := 800 * W.ppf((np.arange(51) + 0.5) / 51, 3))],
    [0.5, *lives],
    weights=[9] + [1] * 51,
)


def binned(ends, counts, **keywords):
    ends = np.r_[ends, np.inf]
    return sb.LifeData.intervals(ends[:-1], ends[1:], weights=counts, **keywords)


def last_line(report):
    return str(report).splitlines()[-1]


def test_a_choice_stops_at_the_oldest_age_unless_it_is_told_not_to():
    with pytest.warns(sb.FitWarning, match="pass extrapolate=True"):
        assert sb.safe_life(FLEET, candidates=TWO) == 1000
    free = sb.safe_life(FLEET, candidates=TWO, extrapolate=True)
    assert free == sb.compare(FLEET, TWO).quantile(0.1, side="lower").low > 1e6
    report = sb.report(FLEET, candidates=TWO)
    found = report.to_dict()["safe_life"]
    assert (found["value"], found["by_model"]) == (1000, free)
    assert found["limited_by"] == "oldest_age"
    assert "limited to the oldest age" in last_line(report)
    assert "is an extrapolation" in last_line(report)


@pytest.mark.parametrize(
    "asked", [{"candidates": [W]}, {"candidates": TWO, "extrapolate": True}]
)
def test_a_user_is_taken_at_their_word_and_told_in_the_last_line(asked):
    report = sb.report(FLEET, **asked)
    assert report.safe_life > 1e6
    assert report.to_dict()["safe_life"]["limited_by"] is None
    assert "an extrapolation beyond the oldest age" in last_line(report)


def test_an_accelerated_test_stops_at_the_equivalent_age():
    data = sb.LifeData(
        [3, 40, 500, 1000, 1, 9, 70, 1000],
        event=[1, 1, 1, 0] * 2,
        weights=[2, 2, 2, 900, 4, 4, 4, 900],
    )
    stress = {"covariates": {"kv": [10] * 4 + [20] * 4}, "terms": {"kv": "log"}}
    ranking = sb.compare(data, TWO, **stress)
    factor = (5 / 20) ** ranking.best.params["log(kv)"]
    assert_allclose(ranking.at({"kv": 5}).safe_life(), 1000 * factor)


def test_below_a_fatigue_limit_it_stops_at_the_run_outs_or_the_power_law():
    mpa = np.repeat([235.0, 265, 300, 360], 6)
    lives = 1000 * (mpa / 250) ** -7.0 * np.random.default_rng(5).lognormal(0, 0.3, 24)
    data = sb.LifeData(np.where(mpa > 250, lives, 10_000), event=mpa > 250)
    knee, line = (
        sb.compare(data, TWO, covariates={"mpa": mpa}, terms={"mpa": relation})
        for relation in ("knee", "log")
    )
    assert line.at(215).safe_life() < knee.at(215).safe_life(extrapolate=True)
    for level in 215, 120:
        expected = max(10_000, line.at(level).safe_life())
        assert_allclose(knee.at(level).safe_life(), expected)


def test_no_claim_against_the_count():
    report = sb.report(DEAD, candidates=[sb.bs_cauchy, W])
    found = report.to_dict()["safe_life"]
    assert found["value"] < 0.5 < 50 < found["by_model"]
    assert found["limited_by"] == "seen_failures"
    assert "outlast" not in last_line(report) and "15% by 0.5" in last_line(report)
    # With 20% allowed to fail, those nine say nothing against it.
    assert sb.safe_life(DEAD, 0.8, candidates=[sb.bs_cauchy, W]) > 50


def test_a_failure_among_two_units_at_risk_is_no_count():
    lives = 100 * W.ppf((np.arange(40) + 0.5) / 40, 6)
    data = sb.LifeData([20, 95, *lives], entry=[0, 0] + [30] * 40)
    report = sb.report(data, candidates=TWO)
    assert report.safe_life > 20
    assert report.to_dict()["safe_life"]["limited_by"] is None


@pytest.mark.slow
def test_a_close_rival_by_bic_counts():
    """Infant mortality, and then wear-out that has only begun."""
    ends = [0, 1, 5, 20, 100, 500, 2000, 5000, 6000, 7000, 8000, 9000, 10_000]
    data = binned(ends, [10, 4, 3, 9, 10, 9, 6, 3, 9, 10, 16, 7, 4900])
    mixture, competing = sb.make_mixture(W, W), sb.make_competing(W, W)
    ranking = sb.compare(data, [W, mixture, competing])
    assert abs(ranking[0].bic - ranking[1].bic) < 2
    assert {fit.name for fit in ranking.plausible} == {mixture.name, competing.name}
    assert ranking.safe_life(extrapolate=True) < 25_000


def test_an_unproven_weak_lot_counts_if_it_fits_as_well():
    rng = np.random.default_rng([5, 29, 100])
    is_weak, weak = rng.random(100) < 0.12, rng.gamma(4, 1 / 16, 100)
    lives = np.where(is_weak, weak, W.rvs(3, size=100, random_state=rng))
    ranking = sb.compare(lives, [W, sb.make_mixture(W, W)])
    assert 0 < ranking[0].aic - ranking[1].aic < 3
    assert ranking.safe_life() < 0.284 < sb.safe_life(lives, dist=W)  # the true B10


@pytest.mark.slow
def test_a_rejected_fatigue_limit_cannot_raise_the_figure():
    level = np.repeat([50.0, 60, 70, 80, 90], 16)
    medians = np.repeat([9000, 300, 600, 60, 70], 16)
    lives = medians * np.random.default_rng(1).lognormal(0, 0.4, 80)
    data = sb.LifeData(lives.clip(max=8000), event=lives < 8000)
    auto, line = (
        sb.compare(data, [stats.lognorm], covariates={"x": level}, terms={"x": kind})
        for kind in ("auto", "log")
    )
    assert auto.best.relation != "log"
    assert "relations_rejected" in [note.code for note in auto.notes]
    assert auto.at(42).safe_life() <= line.at(42).safe_life() * (1 + 1e-9)


def test_with_late_entry_for_all_the_life_is_from_the_earliest_entry():
    data = binned([1, 3, 10, 30, 100, 400], [6, 8, 7, 9, 10, 1960], entry=1)
    assert sb.safe_life(data, dist=sb.bs) < 0.001
    report = sb.report(data, candidates=[sb.bs, W])
    assert report.safe_life == 400
    assert "of units that reached age 1 outlast" in last_line(report)


@pytest.mark.parametrize("reliability", [0.9, 0.99])
def test_the_estimate_averages_the_share_failed_over_the_families(reliability):
    report = sb.report([60, 80, 100, 130, 170, 420], reliability, candidates=TWO)
    fits, p = report.ranking.plausible, 1 - reliability
    weights = special.softmax([fit.loglik for fit in fits])
    each = sorted(fit.dist.ppf(p) for fit in fits)
    value = optimize.brentq(
        lambda t: weights @ [f.dist.cdf(t) for f in fits] - p, *each
    )
    expected = {"value": value, "least": each[0], "most": each[1]}
    assert report.to_dict()["estimate"] == pytest.approx(expected, rel=1e-7)
    assert f"Estimated B{100 * p:.0f} life" in str(report)


KINDS = ["fit", "ranking", "causes", "batches", "late entry"]
KINDS += ["stress", "causes at a stress", "batches at a stress"]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(
    seed=st.integers(0, 2**31),
    shape=st.sampled_from([0.6, 2, 8]),
    failing=st.sampled_from([0.5, 1.0]),
    early=st.sampled_from([0, 4]),
)
def test_every_safe_life_keeps_the_rules(kind, seed, shape, failing, early):
    rng, mpa = np.random.default_rng(seed), np.tile([300.0, 350, 400], 8)
    lives, stop = rng.weibull(shape, 24), W.ppf(failing, shape)
    lives[:early] /= 100
    scale = (mpa / 350) ** (-6.0 * ("stress" in kind))
    entry = 0.5 * lives.min() if kind == "late entry" else None
    data = sb.LifeData(scale * lives.clip(max=stop), event=lives < stop, entry=entry)
    asked = {"candidates": [W] if kind == "fit" else TWO}
    if "stress" in kind:
        asked |= {"covariates": {"mpa": mpa}, "terms": {"mpa": "log"}, "use": 350}
    asked |= {"cause": [*"ab"] * 12} if "causes" in kind else {}
    asked |= {"batch": np.repeat([*"ABCD"], 6)} if "batches" in kind else {}
    report = sb.report(data, **asked)
    model = report.causes or report.batches or report.ranking
    model = model.at(350) if "stress" in kind else model
    with warnings.catch_warnings(action="ignore"):
        table = np.array([model.safe_life([0.6, 0.9, 0.97], c) for c in (0.8, 0.95)])
    assert_allclose(table[1, 1], report.safe_life, rtol=1e-2)
    assert np.isfinite(table).all() and (table >= 0).all()
    assert (np.diff(table, axis=0) <= 0).all() and (np.diff(table, axis=1) <= 0).all()
    assert report.safe_life < report.to_dict()["estimate"]["value"]
    there = scale == 1
    if kind != "fit":
        failed = data.upper[there, None] <= table[0]
        assert (failed.mean(axis=0) <= np.array([0.4, 0.1, 0.03]) + 1e-9).all()
    if kind != "fit" and "stress" not in kind:
        assert table.max() <= data.lower.max()


def test_named_causes_are_told_of_the_count_against_them():
    data = sb.LifeData(
        [500, 300, 800, 900, 1000], event=[1] * 4 + [0], weights=[20, 1, 1, 1, 60]
    )
    report = sb.report(data, 0.8, candidates=[W], cause=[*"abbb", None])
    assert report.safe_life > 500 and "had already failed" in last_line(report)
    assert sb.report(data, 0.8, candidates=TWO, cause=[*"abbb", None]).safe_life < 500
