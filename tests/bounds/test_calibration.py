"""Calibrated bounds, against exact theory and against counts of unsafe bounds."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._bounds.calibration import calibrated as calibration
from scipy_bs._bounds.calibration import simulated_signed_root
from tests.oracles import reference
from tests.oracles import risk as study

FIVE = np.array([60.0, 80, 100, 130, 170])


def lower(fit, p=0.1, level=0.95, **kwds):
    return fit.quantile(p, level, "calibrated", side="lower", **kwds).low


@pytest.fixture
def simulating(monkeypatch):
    monkeypatch.setattr(calibration, "_is_regular", lambda fitted: False)


def skovgaard(scale, alpha, x):
    """Return r* for the B10 life scale * c(alpha) of bs, from the definition."""

    def logpdf(t, theta):
        alpha = np.exp(theta[1])
        unit = stats.fatiguelife.ppf(0.1, alpha)
        return stats.fatiguelife.logpdf(t, alpha, scale=np.exp(theta[0]) / unit)

    def score(t, theta):
        moves = 1e-5 * np.eye(2)
        return (
            np.array([logpdf(t, theta + m) - logpdf(t, theta - m) for m in moves])
            / 2e-5
        )

    def total(theta):
        return logpdf(x, theta).sum()

    top, height = reference.maximise(total, [np.log(scale), np.log(alpha)])
    (held,), low = reference.maximise(lambda a: total([np.log(scale), *a]), top[1:])
    held = np.array([np.log(scale), held])
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    spread, weights = np.exp(top[1]), weights / weights.sum() * x.size
    t = np.exp(top[0] + 2 * np.arcsinh(spread * nodes / 2))
    t /= stats.fatiguelife.ppf(0.1, spread)
    first = score(t, top) * weights
    s, i = first @ score(t, held).T, first @ score(t, top).T
    u = np.linalg.solve(s, first @ (logpdf(t, top) - logpdf(t, held)))[0]
    u *= np.linalg.det(s) / np.linalg.det(i)
    u *= np.sqrt(
        np.linalg.det(reference.hessian(total, top))
        / -reference.hessian(total, held)[1, 1]
    )
    r = np.sign(top[0] - held[0]) * np.sqrt(2 * (height - low))
    return r + np.log(u / r) / r


def test_both_bounds_solve_skovgaards_equation():
    _, low, high = sb.fit(sb.bs, FIVE).quantile(0.1, 0.9, "calibrated")
    assert_allclose(low, 26.53, atol=0.005)
    roots = [skovgaard(bound, 0.5, FIVE) for bound in (low, high)]
    assert_allclose(roots, stats.norm.ppf([0.95, 0.05]), atol=1e-4)


@pytest.mark.parametrize("n", [2, 3, 5, 10, 50])
@pytest.mark.parametrize("p", study.P)
@pytest.mark.parametrize("confidence", study.CONFIDENCES)
def test_lognormal_risk_by_the_noncentral_t(n, p, confidence):
    # Below four values the root is simulated, with a standard error of its own.
    error = (
        2
        * np.sqrt(confidence / (1 - confidence) / simulated_signed_root.RESAMPLES)
        * (n < 4)
    )
    risk = study.lognormal_risk(n, p, confidence)
    assert_allclose(risk, 1 - confidence, rtol=max(0.1, error))


def test_simulation_agrees_with_the_noncentral_t(simulating):
    # The profile's own risk is 13%.
    assert_allclose(study.lognormal_risk(5, 0.1, 0.95), 0.05, atol=0.02)
    assert_allclose(study.lognormal_risk(5, 0.1, 0.999), 0.001, atol=0.001)


def test_parameters_and_mean_against_exact_intervals(repair20):
    logs, tails = np.log(repair20[::3]), np.array([0.025, 0.975])
    n, spread = logs.size, logs.std(ddof=1)
    found = sb.fit(stats.lognorm, np.exp(logs)).confint(method="calibrated")
    t = (np.log(found["scale"]) - logs.mean()) * np.sqrt(n) / spread
    assert_allclose(stats.t.cdf(t, n - 1), tails, atol=0.003)
    chi2 = (n - 1) * (spread / np.array(found["s"])) ** 2
    assert_allclose(stats.chi2.sf(chi2, n - 1), tails, atol=0.003)
    _, *mean = sb.fit(stats.weibull_min, FIVE, fc=1).mean_life(method="calibrated")
    assert_allclose(stats.gamma.sf(FIVE.sum() / mean, 5), tails, atol=2e-4)


def test_exponential_with_truncation_is_the_exact_one():
    # Without memory, only the time watched counts.
    entry = np.array([10, 0, 95, 40, 100])
    fit = sb.fit(stats.weibull_min, sb.LifeData(FIVE, entry=entry), fc=1)
    ends = fit.confint(method="calibrated")["scale"]
    assert_allclose(
        stats.gamma.sf((FIVE - entry).sum() / ends, 5), [0.025, 0.975], atol=2e-4
    )


SCHEMES = {
    "right": lambda x: reference.censor(x, 0.4),
    "left": lambda x: sb.LifeData.intervals(
        np.where(x < 0.7, 0, x), np.maximum(x, 0.7)
    ),
    "inspected": lambda x: sb.LifeData.intervals(x // 0.25 / 4, x // 0.25 / 4 + 0.25),
    "truncated": lambda x: sb.LifeData(x, entry=np.where(x > 0.8, 0.6, 0)),
    "few of many": lambda x: sb.LifeData(
        np.r_[np.sort(x)[:8], 1.2], event=[1] * 8 + [0], weights=[1] * 8 + [1e6]
    ),
}


@pytest.mark.parametrize("scheme", SCHEMES)
def test_formula_and_simulation_agree(scheme, request):
    data = SCHEMES[scheme](stats.weibull_min.rvs(2.5, size=14, random_state=2))
    fit = sb.fit(stats.weibull_min, data)
    p = min(0.1, fit.dist.cdf(0.4))
    bounds = [lower(fit, p, 0.9)]
    request.getfixturevalue("simulating")
    bounds.append(lower(fit, p, 0.9))

    def root(bound):
        def held(c):
            scale = bound / (-np.log1p(-p)) ** (1 / c)
            return -reference.loglik(stats.weibull_min, data, (c, 0, scale))

        least = optimize.minimize_scalar(held, bounds=(0.5, 6), method="bounded").fun
        return np.sqrt(2 * (fit.loglik + least))

    by_formula, by_simulation = map(root, bounds)
    assert by_formula > stats.norm.ppf(0.9) + 0.05
    assert_allclose(by_simulation, by_formula, atol=0.2)  # 2.5 standard errors


@pytest.mark.parametrize("dist", [sb.bs, sb.bs_laplace])
def test_repeats_in_any_unit_order_and_form(dist):
    state = np.random.get_state()[1].copy()  # noqa: NPY002
    times, event, counts = (
        np.r_[FIVE, 150],
        np.array([1, 1, 1, 1, 1, 0]),
        [1, 2, 1, 1, 1, 3],
    )
    grouped = sb.fit(dist, sb.LifeData(times, event=event, weights=counts))
    times, event = (np.repeat(a, counts)[::-1] for a in (times, event))
    assert lower(grouped) == lower(grouped)
    assert_allclose(
        lower(sb.fit(dist, sb.LifeData(1e6 * times, event=event))),
        1e6 * lower(grouped),
        1e-4,
    )
    assert (np.random.get_state()[1] == state).all()  # noqa: NPY002


def test_survival_and_quantile_bounds_are_one_curve():
    fit = sb.fit(sb.bs, reference.mixed_data(size=18))
    for given in None, 0.8:
        life = lower(fit, given=given)
        found = fit.survival(life, 0.95, "calibrated", side="lower", given=given)
        assert_allclose(found.low, 0.9, rtol=1e-5)


def test_a_curve_of_simulated_bounds_is_close_to_single_ones():
    fit, p = sb.fit(sb.bs_laplace, FIVE), np.linspace(0.05, 0.6, 12)
    curve = lower(fit, p)
    assert (np.diff(curve) > 0).all()
    assert_allclose(curve[[0, 2]], [lower(fit, p[0]), lower(fit, p[2])], rtol=0.05)


def assert_calibrated(dist, shapes):
    fit = sb.fit(dist, dist.rvs(*shapes, size=12, random_state=1))
    found = fit.quantile(0.1, 0.9, "calibrated", side="lower")
    assert found.method == "calibrated"
    assert -np.inf < found.low < found.value


@pytest.mark.slow
def test_every_family_is_calibrated(family, monkeypatch):
    # The fewest that reach 90% with no extrapolation. The studies use them all.
    monkeypatch.setattr(simulated_signed_root, "RESAMPLES", 100)
    assert_calibrated(*family)


def test_no_silent_fallback(psi31):
    fit = sb.fit(sb.bs, psi31 + 300, loc=0)
    with pytest.warns(sb.FitWarning, match="could not be calibrated.*loc free"):
        found = fit.quantile(0.1, method="calibrated")
    assert (found.method, found.notes[0][:14]) == ("profile", "The bounds cou")
    assert found == fit.quantile(0.1)
    with pytest.warns(sb.FitWarning, match="The bounds cou") as caught:
        fit.safe_life()
    assert len(caught) == 1


def assert_nominal_risk(cell, count, allowed):
    shares, fitted = study.family_cell(cell, count, seed=7)
    risks = 1 - np.array(study.CONFIDENCES)
    assert (shares * fitted <= stats.binom.isf(0.01, fitted, allowed * risks)).all()
    assert (shares * fitted >= stats.binom.ppf(0.01, fitted, 0.8 * risks)).all()


@pytest.mark.slow
def test_a_slice_of_the_study():
    # No exact theory covers censoring. More slices are in benchmarks/test_studies.py.
    assert_nominal_risk(("Weibull(2)", 10, True), 300, 1.2)


def test_a_formula_that_fails_is_soon_left_for_the_simulation(monkeypatch):
    data = sb.LifeData(
        [200, 290, 350, 390, 1100], event=[0, 1, 1, 1, 0], weights=[1, 1, 1, 1, 8]
    )
    calls, original = [], calibration.Modification.__call__
    monkeypatch.setattr(
        calibration.Modification, "__call__", lambda *a: calls.append(0) or original(*a)
    )
    bound = lower(sb.fit(sb.bs, data))
    assert 0 < len(calls) < 15
    monkeypatch.setattr(calibration, "_is_regular", lambda fitted: False)
    assert bound == lower(sb.fit(sb.bs, data))
