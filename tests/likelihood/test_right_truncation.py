"""Records that hold only the units that failed by `until`."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._bounds.calibration.simulated_signed_root import resamples
from scipy_bs._data.life_data import as_rows
from scipy_bs._data.nonparametric import survival_steps
from scipy_bs._resampling.scheme import Scheme
from tests.shared import shared_file

TRUTH = stats.fatiguelife(0.5, scale=100)
RNG = np.random.default_rng(3)
UNTIL = RNG.choice([120.0, 170.0, 300.0], 60)
TIMES = TRUTH.ppf(RNG.uniform(0, TRUTH.cdf(UNTIL)))
RETURNS = sb.LifeData(TIMES, until=UNTIL)
# Ever more failures towards the end of the records: only a lower tail is seen.
RISING = 100 * np.exp(-(stats.expon.ppf(np.linspace(0.02, 0.98, 30)) ** 1.3) / 3)


def mixed_columns():
    """Every kind of row, with none, one or both kinds of truncation."""
    kind, cell = np.arange(60) % 5, 25 * np.floor(TIMES / 25)
    lower = np.choose(kind, [TIMES, TIMES, cell, 0, 0.8 * TIMES])
    upper = np.choose(kind, [TIMES, TIMES, cell + 25, cell + 25, np.inf])
    until = np.where((kind == 4) | (np.arange(60) % 7 == 0), np.inf, UNTIL)
    entry = np.where(np.arange(60) % 3 == 0, TIMES / 2, 0)
    return lower, upper, 1 + np.arange(60) % 4 / 2, entry, until


def row_logliks(dist, lower, upper, entry, until):
    chance = dist.cdf(np.minimum(upper, until)) - dist.cdf(np.maximum(lower, entry))
    seen = np.where(lower == upper, dist.pdf(lower), chance)
    return np.log(seen / (dist.cdf(until) - dist.cdf(entry)))


def climb(loglik, start):
    """Maximise over positive parameters, without the package."""
    found = optimize.minimize(
        lambda x: -loglik(*np.exp(x)),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    return np.exp(found.x), -found.fun


class Unfrozen:
    """As a frozen distribution, but quick to make."""

    def __init__(self, family, *params):
        self.cdf = lambda t: family.cdf(t, *params)
        self.pdf = lambda t: family.pdf(t, *params)


def returns_loglik(family, *params):
    return row_logliks(Unfrozen(family, *params), TIMES, TIMES, -np.inf, UNTIL)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [(sb.bs, stats.fatiguelife), (stats.weibull_min, stats.weibull_min)],
)
@pytest.mark.parametrize(
    "columns", [(TIMES, TIMES, np.ones(60), None, UNTIL), mixed_columns()]
)
def test_the_fit_maximises_an_independent_likelihood(ours, theirs, columns):
    lower, upper, weights, entry, until = columns
    data = sb.LifeData.intervals(
        lower, upper, weights=weights, entry=entry, until=until
    )
    fit, entry = sb.fit(ours, data), 0 if entry is None else entry

    def loglik(shape, scale):
        dist = Unfrozen(theirs, shape, 0, scale)
        return weights @ row_logliks(dist, lower, upper, entry, until)

    params, top = climb(loglik, [0.6 if ours is sb.bs else 2, 100])
    assert_allclose(fit.params[::2], params, rtol=1e-5)
    assert_allclose(fit.loglik, top, rtol=1e-10)
    assert not fit.notes


def test_each_family_divides_by_its_own_cdf(family):
    dist, shapes = family
    times = dist.ppf([0.1, 0.25, 0.3, 0.45, 0.5, 0.6, 0.7], *shapes, scale=5)
    until = dist.ppf(0.95, *shapes, scale=5)
    held = {f"f{i}": shape for i, shape in enumerate(shapes)}
    fit = sb.fit(dist, sb.LifeData(times, until=until), **held)
    expected = fit.dist.logpdf(times) - fit.dist.logcdf(until)
    assert_allclose(fit.loglik, expected.sum(), rtol=1e-9)


def test_the_shortcut_hands_over_in_every_way_of_fitting():
    expected = sb.fit(sb.bs, RETURNS).params
    assert_allclose(sb.bs.fit(RETURNS), expected)
    many = sb.fit_many(sb.bs, [RETURNS, TIMES, RETURNS]).params
    assert_allclose(many, [expected, sb.bs.fit(TIMES), expected], rtol=1e-6)
    assert expected.scale > 1.05 * many[1, 2]


def test_a_free_threshold():
    fit = sb.fit(sb.bs, sb.LifeData(TIMES + 50, until=UNTIL + 50), loc=0)
    params, top = climb(
        lambda a, loc, b: returns_loglik(stats.fatiguelife, a, loc - 50, b).sum(),
        [0.5, 50, 100],
    )
    assert_allclose(fit.loglik, top, atol=1e-6)
    assert_allclose(fit.params, params, rtol=2e-3)


def test_a_regression():
    stress = np.tile([1.0, 2.0, 3.0, 4.0], 15)
    times, until = TIMES / stress**2, UNTIL / stress**2
    fit = sb.regress(
        sb.bs, sb.LifeData(times, until=until), {"s": stress}, {"s": "log"}
    )

    def loglik(alpha, scale, power):
        dist = Unfrozen(stats.fatiguelife, alpha, 0, scale / stress**power)
        return row_logliks(dist, times, times, 0, until).sum()

    (_, _, power), top = climb(loglik, [0.5, 100, 2])
    assert_allclose([fit.loglik, fit.params["log(s)"]], [top, -power], rtol=1e-6)
    assert pickle.loads(pickle.dumps(fit)).loglik == pytest.approx(top)


def test_a_profile_bound_lies_at_the_critical_height():
    fit = sb.fit(sb.bs, RETURNS)
    low = fit.quantile(0.1, 0.9, method="profile").low

    def loglik(alpha):
        scale = low / stats.fatiguelife.ppf(0.1, alpha)
        return returns_loglik(stats.fatiguelife, alpha, 0, scale).sum()

    drop = fit.loglik - climb(loglik, [0.5])[1]
    assert_allclose(2 * drop, stats.chi2.ppf(0.9, 1), rtol=1e-4)


def test_vuong_and_residuals_condition_each_row():
    first, second = (sb.fit(dist, RETURNS) for dist in (sb.bs, stats.weibull_min))
    ratios = returns_loglik(stats.fatiguelife, *first.params)
    ratios -= returns_loglik(stats.weibull_min, *second.params)
    assert_allclose(sb.vuong(first, second)[0], 60**0.5 * ratios.mean() / ratios.std())
    with pytest.raises(ValueError, match="different data"):
        sb.vuong(first, sb.fit(stats.weibull_min, TIMES))
    for entry in None, TIMES / 3:
        fit = sb.fit(sb.bs, sb.LifeData(TIMES, entry=entry, until=UNTIL))
        cdf = stats.fatiguelife(*fit.params).cdf
        window = cdf(UNTIL) - cdf(0 if entry is None else entry)
        assert_allclose(fit.residuals(), -np.log((cdf(UNTIL) - cdf(TIMES)) / window))


def test_simulated_tests_are_truncated_as_the_data_were():
    fit = sb.fit(sb.bs, RETURNS)
    fitted, rng = fit._fitted, np.random.default_rng(0)
    with np.errstate(all="ignore"):
        scheme = Scheme.of(fitted)
        sample = resamples(fitted, scheme, fitted.surface[1].x[0], 300, 100, rng)
    exact, cut = sample.terms
    assert_allclose(sample.frame.backward(cut.y)[0], [120, 170, 300])
    assert_allclose(-cut.weights[0], np.unique(UNTIL, return_counts=True)[1])
    dist = stats.fatiguelife(*fit.params)

    def cdf(t):
        return np.minimum(dist.cdf(t)[:, None] / dist.cdf(UNTIL), 1).mean(axis=1)

    assert stats.kstest(sample.frame.backward(exact.y).ravel(), cdf).pvalue > 0.01


@pytest.mark.parametrize("dist", [stats.weibull_min, stats.lognorm, stats.gamma])
def test_a_ridge_is_named_and_both_cures_work(dist):
    data = sb.LifeData(RISING, until=100)
    ridge = sb.fit(dist, data)
    assert ridge.artefact
    assert any(
        "still running" in note and "fix the scale" in note for note in ridge.notes
    )
    assert not sb.fit(dist, data, fscale=150).notes
    whole = sb.LifeData([*RISING, 100], event=[1] * 30 + [0], weights=[1] * 30 + [200])
    assert not sb.fit(dist, whole).notes


def test_a_curved_ridge_is_no_peak():
    # With every value in the lower piece, only alpha * (1 + eps) is seen.
    data = sb.LifeData(100 * ((np.arange(20) + 0.7) / 20) ** 0.4, until=100)
    with pytest.warns(sb.FitWarning, match="no maximum"):
        sb.ebs.fit(data)
    assert not sb.fit(sb.bs, data).artefact


def test_no_safe_life_comes_from_far_out_on_a_ridge():
    steep = sb.LifeData(RISING, weights=np.full(30, 10), until=100)
    with pytest.raises(stats.FitError, match=r"no safe life.*still running"):
        sb.safe_life(steep, dist=stats.weibull_min)


def test_calibration_never_narrows_a_bound_near_a_ridge():
    # Here r* alone puts the bound next to the estimate, at twice the true life.
    shares = np.random.default_rng([20, 200]).random((11, 2, 20))[10, 1]
    fit = sb.fit(sb.bs, sb.LifeData(TRUTH.ppf(shares / 2), until=100))
    assert fit.quantile(0.1, side="lower", method="calibrated").low < TRUTH.ppf(0.1)


def test_a_ranking_keeps_a_ridge_plausible_but_not_best():
    ranking = sb.compare(
        sb.LifeData(RISING, until=100), [sb.bs_cauchy, stats.weibull_min]
    )
    assert [fit.name for fit in ranking.plausible] == ["bs_cauchy", "weibull_min"]
    assert ranking.plausible[1].artefact


def test_circuits_that_failed_in_the_first_hundred_hours():
    path = shared_file("data/field/lfptrun100.csv")
    hours, counts, until = np.loadtxt(
        path, delimiter=",", skiprows=1, usecols=range(3)
    ).T
    data = sb.LifeData(hours, weights=counts, until=until)
    with pytest.warns(sb.FitWarning, match="beyond 100 could be on record"):
        life = sb.safe_life(data, dist=stats.lognorm)
    assert 0 < life < np.quantile(np.repeat(hours, counts.astype(int)), 0.1)


def test_a_good_fit_raises_no_false_alarm():
    # Most of the recorded units fail before the B10 life, and before the fit's cdf says.
    times = TRUTH.ppf(0.2 * np.linspace(0.01, 0.99, 100))
    fit = sb.fit(sb.bs, sb.LifeData(times, until=TRUTH.ppf(0.2)), fscale=100)
    (note,) = fit.quantile(0.1).notes
    assert "could be on record" in note


def test_the_estimate_without_a_family():
    # Backwards: 1 of the 2 that could fail at 4 did, then 1 of 3 at 3, and 1 of 2 at 2.
    times, until = np.arange(1.0, 5), [3, 5, 3, 4]
    expected = 1 - np.array([1 / 6, 1 / 3, 1 / 2, 1])
    for lower in times, times - 0.5:
        rows = as_rows(sb.LifeData.intervals(lower, times, until=until))
        assert_allclose(survival_steps(rows), [times, expected], atol=1e-9)


@pytest.mark.parametrize(
    ("dist", "times"), [(sb.bs, TIMES[TIMES < 100]), (stats.lognorm, RISING)]
)
def test_plots_compare_like_with_like(pyplot, dist, times):
    fit = sb.fit(dist, sb.LifeData(times, until=100))
    curve, points = fit.plot("cdf").lines
    t, shares = curve.get_data()
    assert_allclose(
        shares, np.exp(fit.dist.logcdf(t) - fit.dist.logcdf(100)), rtol=1e-6
    )
    assert_allclose(points.get_ydata(), (np.arange(times.size) + 0.5) / times.size)
    t, heights = fit.plot("probability").lines[0].get_data()
    assert_allclose(heights, np.log(t), atol=1e-6)


def test_bounds_are_cut_at_until():
    upper = np.array([5.0, 30.0, 30.0])
    data = sb.LifeData.intervals([0, 10, 10], upper, until=[20, 20, np.inf])
    assert_array_equal([data.upper, upper], [[5, 20, 30], [5, 30, 30]])
    with pytest.warns(sb.FitWarning, match="1 row last seen running"):
        data = sb.LifeData([3, 8], event=[1, 0], until=10)
    assert repr(data).endswith("1 exact, 1 interval-censored, right-truncated>")
    assert_array_equal(pickle.loads(pickle.dumps(data)).until, [10, 10])


def test_an_infinite_until_is_none():
    assert sb.bs.fit(sb.LifeData(TIMES, until=np.inf)) == sb.bs.fit(TIMES)
    assert sb.LifeData(TIMES).until is None
    assert b"until" not in pickle.dumps(sb.LifeData(TIMES))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"until": 7}, "still running"),
        ({"until": 8, "event": [1, 0]}, "still running"),
        ({"until": [3, 9], "entry": 3}, "not later than entry"),
        ({"until": [9, np.nan]}, "nan"),
        ({"until": [9, 9, 9]}, "3 values for 2 rows"),
    ],
)
def test_contradictions_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        sb.LifeData([3, 8], **options)


def test_what_cannot_take_truncation_says_so():
    with pytest.raises(stats.FitError, match="not the age at which it came"):
        sb.bs.fit(sb.LifeData(TIMES, until=TIMES))
    for dist, method in (
        (sb.bs, "EM"),
        (sb.bs, "moments"),
        (sb.gbs2, "moments"),
        (sb.bs, "MM"),
    ):
        with pytest.raises(ValueError, match="truncat"):
            dist.fit(RETURNS, method=method)
    with pytest.raises(ValueError, match="truncation"):
        sb.fit(sb.bs, RETURNS).gof()
