"""Limits that vary by unit, against a finer quadrature and the published fits."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._families.two_way import made
from tests.oracles.fatigue_limit import Curve
from tests.shared import shared_file

MPA = np.repeat([237.5, 250, 265, 300, 362.5], 6)
TABLE = {"mpa": MPA}
CURVES = {
    "knee": Curve("knee", stats.lognorm(0.4), np.log(1e6 * 250.0**7), -7, 250, 0.05),
    "random_limit": Curve("random_limit", stats.lognorm(0.3), 20.6, -2, 250, 0.05),
}
SHAPES = {
    sb.bs: lambda s: (s,),
    sb.bs_t: lambda s: (s, 3),
    stats.lognorm: lambda s: (s,),
    stats.weibull_min: lambda s: (1 / s,),
    stats.gamma: lambda s: (s**-2,),
}
both = pytest.mark.parametrize("relation", CURVES)


def drawn(relation, seed=1):
    return CURVES[relation].draw(MPA, 1e7, np.random.default_rng(seed))


def curve_of(dist, relation, params):
    a, b, limit, spread, *shapes = params
    return Curve(relation, dist(*shapes), a, b, limit, spread)


def codes(thing):
    return [note.code for note in thing.notes]


@pytest.mark.parametrize("dist", SHAPES, ids=lambda dist: dist.name)
@pytest.mark.parametrize(
    ("own", "limit"), [(0.005, 0.3), (1, 1e-4), (0.005, 1e-4), (0.3, 0.05), (1, 0.5)]
)
def test_the_integral(dist, own, limit):
    curve = Curve("random_limit", dist(*SHAPES[dist](own)), 0, -4, 1, limit)
    for score, rank, luck in (
        (-2, 0.5, 0.5),
        (1, 0.02, 0.1),
        (1, 0.9, 0.99),
        (12, 0.3, 0.9),
    ):
        x = np.exp(score * limit)
        gamma = np.exp(limit * stats.norm.ppf(rank * stats.norm.cdf(score)))
        life = (x - gamma) ** -4 * curve.unit.ppf(luck)
        ours = made("random_limit", [dist])(
            *curve.unit.args, 4, 1 / x, limit, scale=x**-4
        )
        expected = [getattr(curve, name)(life, x) for name in ("pdf", "cdf", "sf")]
        found = ours.logpdf(life), ours.logcdf(life), ours.logsf(life)
        assert_allclose(found, np.log(expected), atol=1e-5, rtol=0)
        assert_allclose(ours.ppf(ours.cdf(life)), life, rtol=1e-6)


REFERENCES = """
laminate random_limit lognorm -885.0803 30.272 -5.1001 213.97 0.0314 0.28945
laminate random_limit bs      -885.0659 30.317 -5.1079 213.82 0.0314 0.29249
laminate knee         lognorm -894.9950 96.553 -15.572 261.13 0.0459 0.48048
titanium random_limit lognorm -312.0888 6.2353 -2.1974 6.2035 0.1430 0.19491
titanium random_limit bs      -312.0773 6.2324 -2.1961 6.2047 0.1428 0.19633
titanium knee         lognorm -339.0156 15.816 -5.2161 6.5291 0.2443 0.70333
"""


@pytest.mark.parametrize("reference", REFERENCES.strip().splitlines())
@pytest.mark.parametrize(("stress", "life"), [(1, 1), (1e6, 1e3), (1e-4, 1e-7)])
def test_reference_fits_in_any_unit(reference, stress, life):
    table, relation, name, *numbers = reference.split()
    dist = sb.bs if name == "bs" else stats.lognorm
    loglik, *params = map(float, numbers)
    folder = "regression" if table == "laminate" else "field"
    rows = np.loadtxt(shared_file(f"data/{folder}/{table}.csv"), str, delimiter=",")[
        1:
    ].T
    x, lives = rows[:2].astype(float)[:: 1 if table == "laminate" else -1]
    failed = np.isin(rows[2], ["1", "Failed"])
    fit = sb.regress(
        dist,
        sb.LifeData(lives * life, event=failed),
        {"x": x * stress},
        {"x": relation},
    )
    a, b, limit, *spreads = fit.params.values()
    assert_allclose(fit.loglik + failed.sum() * np.log(life), loglik, atol=1e-3, rtol=0)
    a += b * np.log(stress) - np.log(life)
    assert_allclose([a, b, limit / stress, *spreads], params, rtol=1e-3, atol=5e-5)
    assert not fit.notes


@both
@pytest.mark.parametrize("dist", SHAPES, ids=lambda dist: dist.name)
def test_every_kind_of_censoring_gives_a_peak_of_the_true_likelihood(relation, dist):
    plain, row = drawn(relation), np.arange(MPA.size)
    failed, t = plain.upper < np.inf, plain.lower
    lower = np.select(
        [failed & (row % 4 == 1), failed & (row % 9 == 2)], [t / 1.3, 0], t
    )
    upper = np.where(failed, np.where(lower < t, 1.2 * t, t), np.inf)
    entry = np.where((row % 5 == 0) & (lower > 0), lower / 3, 0)
    until = np.where(failed & (row % 4 == 3) & (MPA > 280), 3 * t, np.inf)
    data = sb.LifeData.intervals(
        lower, upper, entry=entry, until=until, weights=1 + row % 2
    )
    held = {"fnu": 5} if dist is sb.bs_t else {}
    fit = sb.regress(dist, data, TABLE, {"mpa": relation}, **held)
    params, size = np.array([*fit.params.values()]), len(fit.free)

    def height(move):
        moved = params + np.r_[move, np.zeros(params.size - size)]
        return curve_of(dist, relation, moved).loglik(data, MPA)

    assert_allclose(height(np.zeros(size)), fit.loglik, atol=1e-5, rtol=0)
    # A twentieth of a standard error, in any direction, costs half its square.
    direction = np.linalg.cholesky(fit.cov) @ np.ones(size) / np.sqrt(size) / 20
    drops = [fit.loglik - height(side * direction) for side in (-1, 1)]
    assert_allclose([np.mean(drops), np.ptp(drops)], [0.00125, 0], atol=2.5e-4)


@both
def test_lives_strengths_and_residuals_follow_the_model(relation):
    data = drawn(relation)
    fit = sb.regress(sb.bs, data, TABLE, {"mpa": relation})
    curve = curve_of(sb.bs, relation, fit.params.values())
    assert (fit.name, fit.relation) == ("bs", relation)
    hazards = [-np.log(curve.sf(t, x)) for t, x in zip(data.lower, MPA, strict=True)]
    assert_allclose(fit.residuals(), hazards, rtol=1e-5)
    with pytest.warns(sb.FitWarning) as caught:
        found = fit.strength([2e5, 3e6, np.inf], 0.8)
    assert "beyond_run_outs" in [warning.message.code for warning in caught]
    assert_allclose(
        found, [curve.strength(n, 0.8) for n in (2e5, 3e6, np.inf)], rtol=1e-6
    )
    assert_allclose(fit.at(found[:2]).dist.cdf([2e5, 3e6]), 0.2, rtol=1e-6)
    assert fit.at(0.999 * found[2]).dist.ppf(0.2) == np.inf
    again = pickle.loads(pickle.dumps(fit))
    assert again.params == pytest.approx(fit.params) and again.relation == relation


@both
def test_a_held_coefficient_is_a_point_of_the_profile(relation):
    data = drawn(relation)
    fit = sb.regress(stats.lognorm, data, TABLE, {"mpa": relation})
    for name, (low, _) in [*fit.confint().items()][1:4]:
        held = sb.regress(
            stats.lognorm, data, TABLE, {"mpa": relation}, fixed={name: low}
        )
        assert held.params[name] == low
        assert_allclose(sb.lr_test(held, fit).pvalue, 0.05, rtol=1e-3)


def test_a_narrow_random_limit_is_the_common_one_and_a_knee_is_not():
    data = Curve("random_limit", stats.lognorm(0.3), 20.6, -2, 230, 1e-9).draw(
        MPA, 1e9, np.random.default_rng(0)
    )
    fits = {
        r: sb.regress(sb.bs, data, TABLE, {"mpa": r}) for r in ("log", "limit", "knee")
    }
    narrow = {"limit_spread(mpa)": 1e-5}
    held = sb.regress(sb.bs, data, TABLE, {"mpa": "random_limit"}, fixed=narrow)
    assert_allclose(held.loglik, fits["limit"].loglik, atol=1e-4, rtol=0)
    free = sb.regress(sb.bs, data, TABLE, {"mpa": "random_limit"})
    for null, full in (fits["limit"], free), (fits["log"], fits["knee"]):
        assert codes(sb.lr_test(null, full))[0] == "boundary_test"


def test_the_figures_of_a_knee():
    fit = sb.regress(stats.lognorm, drawn("knee"), TABLE, {"mpa": "knee"})
    a, b, limit, spread, s = fit.params.values()
    # DIN 50100 gives a scatter range as 10 ** (2.564 * the SD of the decimal log).
    ranges = 10 ** (2.564 * np.array([s, spread]) / np.log(10))
    assert_allclose(
        [*fit.knee.values()], [-b, limit, np.exp(a) * limit**b, *ranges], rtol=1e-3
    )
    assert fit.to_dict()["knee"] == fit.knee and "T_S = " in str(fit)


@pytest.mark.parametrize("relation", ["limit", *CURVES])
def test_a_limit_that_is_not_there_is_said_to_be_so_and_does_not_win(relation):
    lives = 1e6 * (MPA / 250) ** -7 * stats.lognorm.rvs(0.4, size=30, random_state=3)
    fit = sb.regress(sb.bs, lives, TABLE, {"mpa": relation})
    assert codes(fit)[0] == "limit_not_shown" and not fit.artefact
    ranking = sb.compare(
        lives, [sb.bs], "loglik", covariates=TABLE, terms={"mpa": "auto"}
    )
    assert ranking.best.relation == "log"
    with pytest.warns(sb.FitWarning, match="no fatigue limit"):
        assert ranking.strength(np.inf, 0.9, 0.9) == 0


def test_levels_that_do_not_overlap_bracket_the_limit():
    lives = 1e6 * (MPA / 250) ** -7 * stats.lognorm.rvs(0.4, size=30, random_state=3)
    data = sb.LifeData(np.where(MPA > 255, lives, 1e7), event=MPA > 255)
    fit = sb.regress(sb.bs, data, TABLE, {"mpa": "knee"})
    assert "limit_spread_unseen" in codes(fit) and not fit.artefact
    assert 250 < fit.params["limit(mpa)"] < 265
    with pytest.warns(sb.FitWarning):
        assert 200 < fit.strength(np.inf, 0.9, 0.9) < 250


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
@pytest.mark.parametrize("relation", ["limit", *CURVES, "auto"])
@pytest.mark.slow
def test_the_safe_life_at_the_safe_strength_is_that_life(relation):
    data = drawn("knee" if relation == "knee" else "random_limit")
    model = sb.compare(data, [sb.bs], covariates=TABLE, terms={"mpa": relation})
    lives = np.array([2e5, 2e6, np.inf])
    safe = model.strength(lives, 0.9, 0.9)
    assert (safe < model.strength(lives, 0.9)).all() and safe[-1] > 0
    bounds = model.at(safe * [1, 1, 0.999]).quantile(0.1, 0.9, "lower")
    assert_allclose(bounds.low, lives, rtol=2e-3)
    assert bounds.method == "calibrated" and "beyond_run_outs" in codes(bounds)
    assert model.at(1.001 * safe[-1]).safe_life(0.9, 0.9) < np.inf


def test_below_the_fitted_limit_the_bound_is_a_point_of_the_profile():
    data = drawn("knee")
    fit = sb.regress(stats.lognorm, data, TABLE, {"mpa": "knee"})
    stress = 0.98 * curve_of(stats.lognorm, "knee", fit.params.values()).strength(
        np.inf, 0.9
    )
    value, low, high = fit.at(stress).quantile(0.1)
    assert value == high == np.inf > low
    failed = data.upper < np.inf

    def depth(free):
        b, limit, spread, s = free[0], 250 * np.exp(free[1]), *np.exp(free[2:])
        there, shares = (
            stats.norm.cdf(np.log(x / limit) / spread) for x in (stress, MPA)
        )
        life = stats.lognorm(
            s, scale=low / np.exp(s * stats.norm.ppf(0.1 / there)) * (MPA / stress) ** b
        )
        chances = np.where(
            failed, shares * life.pdf(data.lower), 1 - shares * life.cdf(data.lower)
        )
        return -np.log(chances).sum() if there > 0.1 else 1e9

    least = optimize.minimize(depth, [-7, -0.02, -2.3, -1], method="Nelder-Mead").fun
    assert_allclose(2 * (fit.loglik + least), stats.chi2.ppf(0.95, 1), atol=2e-3)


def test_auto_ranks_every_pair_and_is_saved_whole():
    ranking = sb.compare(
        drawn("knee"), [sb.bs, stats.gamma], covariates=TABLE, terms={"mpa": "auto"}
    )
    pairs = [(fit.name, fit.relation) for fit in ranking]
    assert len(set(pairs)) == 8 and ranking.best.relation == "knee"
    again = pickle.loads(pickle.dumps(ranking))
    assert [(fit.name, fit.relation) for fit in again] == pairs and str(again) == str(
        ranking
    )


@pytest.mark.parametrize(
    ("terms", "fixed", "message"),
    [
        ("auto", {}, r"Use compare\("),
        ("knee", {"limit_spread(mpa)": 0}, "must be positive"),
        ("random_limit", {"log(mpa - limit)": 1}, "below 0"),
    ],
)
def test_errors(terms, fixed, message):
    with pytest.raises(ValueError, match=message):
        sb.regress(sb.bs, drawn("knee"), TABLE, {"mpa": terms}, fixed=fixed)


def test_a_power_law_has_no_strength_for_ever():
    fit = sb.regress(sb.bs, drawn("knee"), TABLE, {"mpa": "log"})
    with pytest.raises(ValueError, match="no fatigue limit"):
        fit.strength(np.inf)
