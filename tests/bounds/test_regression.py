"""Bounds of a regression, against normal theory where it is exact."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.regression import BASQUIN, MPA, sn_test
from tests.oracles.risk import curve_cell

DATA, TABLE = sn_test()
Y, X = np.log(DATA.lower), np.log(MPA)
LINE = stats.linregress(X, Y)
SQUARES = np.sum((Y - LINE.intercept - LINE.slope * X) ** 2)


@pytest.fixture
def fit():
    return sb.regress(stats.lognorm, DATA, TABLE, BASQUIN)


def test_the_design_curve_has_its_confidence_by_the_noncentral_t(fit):
    mpa = np.array([300.0, 340, 400])
    leverage = 1 / 20 + (np.log(mpa) - X.mean()) ** 2 / (20 * X.var())
    margin = (
        LINE.intercept
        + LINE.slope * np.log(mpa)
        - np.log(fit.at({"mpa": mpa}).safe_life())
    )
    t = margin / np.sqrt(SQUARES / 18 * leverage)
    risk = stats.nct.sf(t, 18, stats.norm.isf(0.1) / np.sqrt(leverage))
    assert_allclose(risk, 0.05, atol=0.004)


@pytest.mark.slow
def test_the_design_curve_is_seldom_unsafe_with_run_outs():
    shares = curve_cell(("bs(0.5)", True), 150, seed=1).mean(axis=0)
    assert_allclose(shares, [0.1, 0.05], atol=0.045)


def test_a_slope_and_an_acceleration_have_students_bounds(fit):
    slopes = LINE.slope + stats.t.ppf([0.025, 0.975], 18) * LINE.stderr
    assert_allclose(fit.confint(method="calibrated")["log(mpa)"], slopes, rtol=3e-3)
    factor = fit.acceleration({"mpa": 400}, {"mpa": 300}, method="calibrated")
    assert_allclose(
        np.log(factor) / np.log(0.75), [LINE.slope, *slopes[::-1]], rtol=3e-3
    )
    normal = LINE.slope + np.array([-1.96, 1.96]) * LINE.stderr * np.sqrt(0.9)
    assert_allclose(
        fit.confint(method="bootstrap", rng=1)["log(mpa)"], normal, rtol=0.03
    )


def test_a_simulated_calibration_agrees_where_the_answer_is_known():
    # With so few failures for three shapes, r* is not used; the kernel is all but normal.
    wide = sb.regress(sb.bs_t, DATA, TABLE, BASQUIN).at({"mpa": 340})
    bound = wide.quantile(0.5, 0.9, "calibrated")
    exact = sb.regress(sb.bs, DATA, TABLE, BASQUIN).at({"mpa": 340})
    assert bound.method == "calibrated"
    assert_allclose(bound, exact.quantile(0.5, 0.9, "calibrated"), rtol=0.04)


def test_strength_inverts_life(fit):
    assert_allclose(
        fit.strength(400), np.exp((np.log(400) - LINE.intercept) / LINE.slope)
    )
    safe = fit.strength([100, 200], 0.9, 0.9)
    assert_allclose(fit.at({"mpa": safe}).safe_life(0.9, 0.9), [100, 200], rtol=1e-4)


def test_a_ranking_allows_for_its_choice():
    ranking = sb.compare(DATA, covariates=TABLE, terms=BASQUIN)
    level = {"mpa": [310, 390]}
    own = [fit.at(level).safe_life(0.99) for fit in ranking.plausible]
    assert len(own) > 1
    assert np.all(np.min(own, axis=0) <= (among := ranking.at(level).safe_life(0.99)))
    assert np.all(among < own[0])
    with pytest.raises(ValueError, match=r"at\(levels\)\.safe_life"):
        ranking.safe_life()


def test_below_a_fatigue_limit_nothing_fails():
    mpa = np.repeat([240.0, 270, 300, 340, 400], 4)
    x = stats.lognorm.rvs(0.2, size=20, random_state=0) * 1e9 * (mpa - 225) ** -3
    fit = sb.regress(stats.lognorm, x, {"mpa": mpa}, {"mpa": "limit"})
    limit, (low, _) = fit.params["limit(mpa)"], fit.confint()["limit(mpa)"]
    b10 = fit.at({"mpa": [low - 1, limit - 0.5, limit + 0.5]}).quantile(0.1)
    finite = [[False, False, True], [False, True, True], [False, False, False]]
    assert np.isfinite(b10).tolist() == finite
    assert fit.at({"mpa": 100}).dist.sf(1e30) == 1


def test_a_limit_contains_the_power_law_and_no_other_relation():
    lives = [5000, 3800, 900, 1300, 350, 520, 130, 220, 90, 120]
    table = {"mpa": np.repeat([260, 280, 310, 350, 400], 2)}
    linear, power, limit = (
        sb.regress(sb.bs, lives, table, {"mpa": r}) for r in ("linear", "log", "limit")
    )
    assert "not nested" in sb.lr_test(linear, limit).notes[0]
    assert not any("nested" in note for note in sb.lr_test(power, limit).notes)
    assert limit.test({"limit(mpa)": 251}).pvalue > 0.05
    assert limit.at({"mpa": 250}).quantile(0.1).high == np.inf


def test_a_life_with_no_level_is_told_where_to_ask(fit):
    with pytest.raises(AttributeError, match=r"fit.at\(levels\).safe_life"):
        fit.safe_life()
    assert not hasattr(fit, "safe_lives")


@pytest.mark.parametrize("method", ["profile", "calibrated", "wald"])
def test_many_levels_at_once_are_as_each_alone(method):
    fit = sb.regress(sb.bs, DATA, TABLE, BASQUIN, spread=BASQUIN)
    levels = np.linspace(290, 410, 35)
    lives = fit.at(levels).dist.median() * np.array([[0.5], [1.2]])
    for ask in (
        lambda at, _: at.quantile([[0.1], [0.5]], method=method),
        lambda at, some: at.survival(lives[:, some], method=method),
    ):
        together = np.array(ask(fit.at(levels), slice(None)))
        for i in 0, 17, 34:
            assert_allclose(
                together[..., [i]], ask(fit.at(levels[[i]]), [i]), rtol=1e-4
            )


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_below_a_common_limit_every_question_has_a_finite_lower_bound():
    mpa = np.repeat([240.0, 270, 300, 340, 400], 4)
    x = stats.lognorm.rvs(0.2, size=20, random_state=0) * 1e9 * (mpa - 225) ** -3
    fit = sb.regress(stats.lognorm, x, {"mpa": mpa}, {"mpa": "limit"})
    below = fit.at(fit.params["limit(mpa)"] - 0.5)
    median = below.quantile(0.5)
    assert median.value == np.inf > median.low > x.max()
    assert_allclose(below.quantile(0.5, given=1).low, median.low, rtol=1e-3)
    assert_allclose(below.quantile(0.5, method="wald").low, median.low, rtol=1e-3)
    assert_allclose(below.mean_life().low, median.low, rtol=0.05)
    assert_allclose(below.survival(median.low).low, 0.5, atol=0.02)


@pytest.mark.parametrize(("size", "risk"), [(200, 1e-4), (2000, 0.05)])
def test_many_bounds_from_a_large_fit_are_those_of_normal_theory(
    size, risk, monkeypatch
):
    rng = np.random.default_rng(size)
    x, levels = rng.normal(size=size), np.linspace(-3, 3, 200)
    y = 0.4 * x + rng.normal(size=size)
    fit = sb.regress(stats.lognorm, np.exp(y), x)
    kind, points = type(fit._fitted.surface[0]), []
    original = kind.derivatives
    monkeypatch.setattr(
        kind, "derivatives", lambda *a: points.append(len(a[1])) or original(*a)
    )
    _, *bounds = fit.at(levels).quantile(0.01, 1 - risk)

    line = stats.linregress(x, y)
    squares = np.sum((y - line.intercept - line.slope * x) ** 2)
    leverage = (1 + (levels - x.mean()) ** 2 / x.var()) / size
    # With the quantile held, the likeliest 1 / sigma is the root of a quadratic.
    gap, z = line.intercept + line.slope * levels - np.log(bounds), stats.norm.ppf(0.01)
    a, b = squares + gap**2 / leverage, gap * z / leverage
    inverse = (np.sqrt(b * b + 4 * a * size) - b) / (2 * a)
    misfit = squares * inverse**2 + (gap * inverse + z) ** 2 / leverage
    deviance = misfit - size * (1 + np.log(squares / size * inverse**2))
    assert_allclose(deviance, stats.chi2.isf(risk, 1), rtol=3e-5)
    # The cubic serves the large fit, and is found wanting far out in the small one.
    assert (sum(points) < levels.size) == (size == 2000)


def test_many_bounds_with_a_free_tail_are_as_each_alone():
    rng = np.random.default_rng(3)
    x, levels = rng.normal(size=250), np.linspace(-2, 2, 45)
    fit = sb.regress(
        sb.bs_t, sb.bs_t.rvs(0.4, 3, size=250, random_state=rng) * np.exp(x), x
    )
    together = np.array(fit.at(levels).quantile(0.1))
    for i in 3, 20:
        assert_allclose(
            together[:, i], np.ravel(fit.at(levels[[i]]).quantile(0.1)), rtol=1e-4
        )
