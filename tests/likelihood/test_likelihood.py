import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._data.life_data import as_rows
from scipy_bs._likelihood.design import Design, Linear, coefficient
from scipy_bs._likelihood.likelihood import Likelihood, likelihood_at
from scipy_bs._likelihood.plan import Plan
from scipy_bs._likelihood.sample import build_sample
from tests.oracles import reference
from tests.shared import load


@pytest.mark.parametrize("threshold", [False, True])
def test_value_and_derivatives(family, threshold):
    dist, shapes = family
    data, params = reference.mixed_data(dist, shapes), (*shapes, -0.01, 1.05)
    plan = Plan(dist._family, {} if threshold else {"loc": params[-2]})
    with np.errstate(all="ignore"):
        likelihood, point = likelihood_at(plan, as_rows(data), params)
        value, score, hessian = (part[0] for part in likelihood.derivatives(*point[:2]))
        steps = 1e-5 * np.eye(len(score))
        owner = np.zeros(len(score), int)
        up, down = (likelihood.derivatives(point.x + s * steps, owner) for s in (1, -1))
    assert_allclose(
        point.value + likelihood.sample.jacobian, reference.loglik(dist, data, params)
    )
    assert_allclose(value, point.value)
    assert_allclose(score, (up[0] - down[0]) / 2e-5, rtol=1e-5, atol=2e-5)
    assert_allclose(hessian, (up[1] - down[1]) / 2e-5, rtol=1e-4, atol=2e-4)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("locomotive", (0.77165, 170.366, -237.4185)),
        ("alloy_t7987", (0.33076, 169.087, -367.0053)),
        ("shock_absorbers", (0.55599, 25508.8, -124.7334)),
    ],
)
def test_censored_real_data(name, expected):
    times, failed = load(name)
    for data in (
        sb.LifeData(times, event=failed),
        stats.CensoredData.right_censored(times, failed == 0),
    ):
        fit = sb.fit(sb.bs, data)
        assert_allclose((fit.params.alpha, fit.params.scale), expected[:2], rtol=2e-5)
        assert_allclose(fit.loglik, expected[2], atol=1e-4)


def test_any_mixture_of_rows_is_maximised():
    data = reference.mixed_data()
    best, top = reference.maximise(
        lambda p: reference.loglik(stats.fatiguelife, data, (p[0], 0, p[1])), [0.5, 1]
    )
    fit = sb.fit(sb.bs, data)
    assert_allclose(
        [fit.params.alpha, fit.params.scale, fit.loglik], [*best, top], rtol=1e-6
    )


@pytest.mark.slow
def test_every_family_takes_every_kind_of_row(family):
    dist, shapes = family
    data = reference.mixed_data(dist, shapes)
    fit = sb.fit(dist, data)
    assert fit.converged
    assert fit.loglik >= reference.loglik(dist, data, shapes)
    assert_allclose(fit.loglik, reference.loglik(dist, data, fit.params), atol=1e-6)


def test_weights_equal_repeated_rows(family):
    dist, shapes = family
    x = dist.rvs(*shapes, size=30, random_state=2)
    counts = np.arange(30) % 4
    weighted, repeated = (
        sb.fit(dist, d) for d in (sb.LifeData(x, weights=counts), np.repeat(x, counts))
    )
    assert_allclose(
        [weighted.loglik, weighted.bic], [repeated.loglik, repeated.bic], atol=1e-6
    )


def test_three_intervals():
    params = sb.bs.fit(sb.LifeData.intervals([1, 10, 100], [10, 100, 1000]))
    assert_allclose(params, (2.2728, 0, 31.6228), atol=5e-5)


@pytest.mark.parametrize(("low", "high"), [(400, 401), (1e-3, 1.1e-3), (2, 2 + 1e-12)])
def test_an_interval_far_out_or_very_narrow(low, high):
    data = sb.LifeData.intervals([0.8, 1.1, low], [0.8, 1.1, high])
    with np.errstate(all="ignore"):
        likelihood, point = likelihood_at(
            Plan(sb.bs._family, {"loc": 0}), as_rows(data), (0.5, 0, 1)
        )
    with mpmath.workdps(50):
        ends = (
            mpmath.ncdf(-abs(t - 1) / mpmath.sqrt(t) / 0.5)
            for t in map(mpmath.mpf, (low, high))
        )
        exact = float(mpmath.log(abs(next(ends) - next(ends))))
    exact += stats.fatiguelife.logpdf([0.8, 1.1], 0.5).sum()
    assert_allclose(point.value + likelihood.sample.jacobian, exact, rtol=1e-11)


def test_six_failures_among_2000():
    outcomes = set()
    for seed in range(8):
        x = np.sort(sb.bs.rvs(0.8, size=2000, random_state=seed))
        data = sb.LifeData(np.minimum(x, x[5] * 1.01), event=np.arange(2000) < 6)
        fit = sb.fit(sb.bs, data)
        assert fit.loglik >= reference.loglik(stats.fatiguelife, data, (0.8,))
        assert fit.artefact == ("not_identified" in [n.code for n in fit.notes])
        assert fit.artefact == (fit.params.alpha > 100) == np.isnan(fit.se["alpha"])
        outcomes.add(fit.artefact)
    assert outcomes == {False, True}


def test_the_location_and_the_spread_can_differ_by_row():
    data, features = (
        reference.mixed_data(size=12),
        np.random.default_rng(1).random((2, 12)),
    )
    effects = (
        [Linear([coefficient(name)], range(j, j + 1))] for j, name in enumerate("bs")
    )
    plan = Plan(sb.bs._family, {"loc": 0.0})
    owner, x = np.zeros(1, int), np.array([[-0.5, 0.3, 0.8, -0.2]])
    with np.errstate(all="ignore"):
        design = Design(features, *effects, "alpha")
        sample = build_sample(plan, as_rows(data), np.zeros((1, 1)), design=design)
        likelihood = Likelihood(plan, sample)
        value, score, hessian = (part[0] for part in likelihood.derivatives(x, owner))

    def loglik(x):
        alpha = np.exp(x[0] + x[1] * features[1])
        scale = sample.frame.centre[0] * np.exp(
            sample.unit * (x[3] + x[2] * features[0])
        )
        return reference.loglik(stats.fatiguelife, data, (alpha, 0, scale))

    assert_allclose(value + sample.jacobian[0], loglik(x[0]))
    assert_allclose(score, optimize.approx_fprime(x[0], loglik), rtol=1e-4)
    assert_allclose(hessian, reference.hessian(loglik, x[0], 1e-3), rtol=1e-4)
