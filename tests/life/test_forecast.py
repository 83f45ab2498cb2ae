"""Forecasts, against sums over the units and a predictive distribution in closed form."""

import json
import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.shared import shared_file

FAILED, AGES, UNITS = (
    [145, 205, 260, 290, 315, 370, 405, 430],
    [90, 210, 330, 450],
    [120, 90, 60, 25],
)
FLEET = sb.LifeData(FAILED + AGES, event=[1] * 8 + [0] * 4, weights=[1] * 8 + UNITS)
quietly = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")


def chances(dists, ages, horizon):
    ages = np.array(ages)
    return 1 - np.prod([d.sf(ages + horizon) / d.sf(ages) for d in dists], axis=0)


@quietly
def test_the_bearing_cages():
    table = shared_file("data/field/bearingcage.csv")
    data = sb.read_lives(table, column="hours", event="event", weights="count")
    assert sb.fit(stats.weibull_min, data).forecast(300).value == pytest.approx(
        5.058, abs=1e-3
    )


def test_it_sums_the_units_and_warns_only_past_the_data():
    fit = sb.fit(sb.bs, FLEET)
    with pytest.warns(sb.FitWarning, match="25 of the 295 .* 570, past the 450"):
        value, low, high = found = fit.forecast([[0, 50], [100, 120]])
    expected = [chances([fit.dist], AGES, h) @ UNITS for h in (0, 50, 100, 120)]
    assert_allclose(value.ravel(), expected)
    assert low[0, 0] == high[0, 0] == 0 and (np.diff(high.ravel()) > 0).all()
    assert found.notes[-1].code == "fleet_passes_data"
    new = fit.forecast(400, units=50)
    assert_allclose(new.value, 50 * fit.dist.cdf(400))
    assert new == fit.forecast(400, ages=np.zeros(50))


@pytest.mark.parametrize(("failures", "share"), [(5, 4), (30, 1), (300, 0.1)])
def test_a_constant_rate_gives_the_negative_binomial(failures, share):
    data = sb.LifeData([0.5, 1], event=[1, 0], weights=[failures, 1e6])
    _, low, high = sb.fit(stats.expon, data).forecast(1, 0.9, units=1e6 * share)
    # The predictive distribution of a Poisson count under Jeffreys's prior.
    expected = stats.nbinom.ppf([0.05, 0.95], failures + 0.5, 1 / (1 + share))
    assert_allclose([low, high], expected, atol=1)


def test_with_the_fit_known_unlike_ages_give_the_poisson_binomial():
    fit = sb.fit(
        sb.bs,
        sb.LifeData(sb.bs.ppf(np.linspace(1e-3, 1 - 1e-3, 500), 0.2), weights=1e4),
    )
    early, late = (stats.binom(200, p) for p in chances([fit.dist], [0.5, 1.3], 0.2))
    total = np.convolve(early.pmf(np.arange(201)), late.pmf(np.arange(201)))
    expected = np.searchsorted(np.cumsum(total), [0.025, 0.975])
    assert_allclose(fit.forecast(0.2, ages=[0.5, 1.3], units=200)[1:], expected, atol=1)


@quietly
def test_many_ages_are_pooled_without_harm():
    fit = sb.fit(sb.bs, FLEET)
    ages = np.linspace(0, 450, 5001)
    many = fit.forecast(100, ages=ages)
    assert_allclose(many.value, chances([fit.dist], ages, 100).sum())
    assert_allclose(many, fit.forecast(100, ages=ages[25::50], units=50), rtol=0.02)


@quietly
def test_a_ranking_covers_its_plausible_fits_and_causes_add_up():
    ranking = sb.compare(FLEET, [sb.bs, stats.weibull_min])
    whole, each = (
        ranking.forecast(300),
        np.array([fit.forecast(300) for fit in ranking]),
    )
    assert_allclose(whole, [each[0, 0], each[:, 1].min(), each[:, 2].max()], atol=1.01)
    assert np.ptp(each[:, 2]) > 10
    causes = sb.by_cause(FLEET, [*"ab"] * 6, [stats.weibull_min])
    value, low, high = causes.forecast(100)
    dists = [ranking.best.dist for ranking in causes.values()]
    assert_allclose(value, chances(dists, AGES, 100) @ UNITS)
    assert_allclose(
        [low, high],
        sb.fit(stats.weibull_min, FLEET).forecast(100)[1:],
        rtol=0.3,
        atol=2,
    )


@pytest.mark.parametrize(
    ("data", "horizon", "fleet", "message"),
    [
        (FAILED, 10, {}, "Give its ages="),
        (FLEET, -1, {}, "negative or not finite"),
        (FLEET, 1, {"ages": [1, np.nan]}, "no finite age"),
        (FLEET, 1, {"ages": [1, 2], "units": [1, 2, 3]}, "2 ages and 3 numbers"),
    ],
)
def test_errors(data, horizon, fleet, message):
    with pytest.raises(ValueError, match=message):
        sb.fit(sb.bs, data).forecast(horizon, **fleet)


@quietly
def test_the_command_and_its_page(tmp_path, capsys, pyplot):
    rows = zip(FLEET.lower, FLEET.upper < np.inf, FLEET.weights, strict=True)
    table, page = tmp_path / "fleet.csv", tmp_path / "fleet.html"
    table.write_text(
        "hours,failed,n\n" + "\n".join(f"{t},{1 * f},{n}" for t, f, n in rows)
    )
    options = (
        "--column hours --event failed --weights n --dist bs --forecast 120 --json"
    )
    main([str(table), *options.split(), "--report", str(page)])
    found = json.loads(capsys.readouterr().out)
    counts = dict(
        zip(("value", "low", "high"), sb.fit(sb.bs, FLEET).forecast(120), strict=True)
    )
    assert found["forecast"] == pytest.approx(
        {"horizon": 120, "units": 295, "level": 0.95, **counts}
    )
    assert "fleet_passes_data" in found["codes"]
    assert "The failures to expect" in page.read_text()


@quietly
def test_far_in_either_tail_it_agrees_with_the_bounds_on_survival():
    fit = sb.fit(sb.bs, sb.LifeData([990, 1000], event=[1, 0], weights=[1, 100]))
    most = 1e5 * (1 - fit.survival([750, 800]).low)
    assert_allclose(fit.forecast([750, 800], units=1e5).high, most, rtol=0.2)
    fit = sb.fit(stats.weibull_min, FLEET)
    least = 1000 * (1 - fit.survival(2500, method="calibrated").high)
    assert_allclose(fit.forecast(2500, units=1000).low, least, rtol=0.05)


@quietly
def test_units_that_failed_by_another_cause_are_not_in_the_fleet():
    causes = sb.by_cause(FLEET, [*"ab"] * 6, [stats.weibull_min])
    expected = chances([causes["b"].best.dist], AGES, 100) @ UNITS
    for source in causes["b"], pickle.loads(pickle.dumps(causes)).without("a"):
        assert_allclose(source.forecast(100).value, expected)
    assert (np.diff(causes.forecast([500, 2000, 1e4, 1e5]).low) >= 0).all()


def test_a_ranking_averages_its_families_within_the_ages_seen_and_spans_them_beyond():
    lives = stats.weibull_min.ppf(np.linspace(0.002, 0.06, 30), 2, scale=40)
    data = sb.LifeData(
        np.r_[lives, 10], event=np.arange(31) < 30, weights=[1] * 30 + [470]
    )
    ranking = sb.compare(data, [stats.weibull_min, stats.lognorm])
    fleet = {"ages": 0, "units": 10**6}
    for horizon, is_spanned in (2, False), (30, True):
        with warnings.catch_warnings(action="ignore"):
            each = [fit.forecast(horizon, **fleet) for fit in ranking.plausible]
            _, low, high = ranking.forecast(horizon, **fleet)
        least, most = min(own.low for own in each), max(own.high for own in each)
        assert (
            len(each) == 2
            and (np.isclose([low, high], [least, most], 2e-3).all()) == is_spanned
        )
        assert least * 0.998 <= low < high <= most * 1.002


def test_units_with_next_to_no_chance_of_failing_leave_the_bounds_as_they_are():
    fit = sb.fit(stats.lognorm, [93, 96, 98, 100, 101, 104, 107])
    # The young one's chance is about 1e-200, whose square overflows.
    both, old = (
        fit.forecast(5, ages=ages, units=[1000] * len(ages))
        for ages in ([90, 21.5], [90])
    )
    assert_allclose(both, old, atol=1)
