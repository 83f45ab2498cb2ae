"""The papers' own estimators: EM, annealing and moments."""

from itertools import product

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._estimators import em
from tests.oracles.published import MIXTURES, misprinted_psi31
from tests.oracles.reference import HARD_START, censor
from tests.shared import load

# For each of MIXTURES: the free estimates, the log-likelihood and the standard errors.
MAXIMA = [
    ((0.277516, 1357.969), -747.282530, None),
    ((0.152139, 394.1216), -567.405735, None),
    ((0.150778, 132.3039), -455.407442, None),
    ((0.29810, 0.48277, 1679.159), -746.72723, (0.0210, 0.165, 145.4)),
    ((0.27291, 0.42168, 1632.088), -745.93056, (0.0214, 0.218, 175.7)),
    ((0.27311, 0.34601, 1581.732), -745.27462, (0.0202, 0.176, 133.2)),
    ((1.51473, 41.3240), -1041.84521, (0.0782, 3.496)),
    ((1.50972, 0.13136, 53.5623), -1041.73544, (0.0786, 0.253, 26.9)),
    ((1.42748, 0.64912, 174.928), -1034.00111, (0.114, 0.102, 39.97)),
    ((1.48804, 0.62005, 167.422), -1033.22683, (0.147, 0.162, 62.8)),
]


@pytest.mark.parametrize(("case", "expected"), list(zip(MIXTURES, MAXIMA, strict=True)))
@pytest.mark.parametrize("method", ["MLE", "em"])
def test_published_mixtures(case, expected, method):
    (data, name, kwds, _), (estimates, loglik, errors) = case, expected
    fit = sb.fit(getattr(sb, name), load(data), method=method, **kwds)
    assert fit.converged
    assert_allclose([getattr(fit.params, n) for n in fit.free], estimates, rtol=5e-5)
    assert_allclose(fit.loglik, loglik, rtol=0, atol=1e-5)
    if errors:
        assert_allclose(list(fit.se.values()), errors, rtol=5e-3)


def test_em_names_the_normal_limit():
    with pytest.warns(sb.FitWarning, match="normal limit"):
        assert sb.bs_t.fit(np.arange(100.0, 201), method="EM")[1] == 100


def test_the_grid_on_the_papers_sample():
    assert sb.bs_t.fit(load("psi26"), method="EM")[1] == 17


def test_em_ends_on_the_best_node_of_its_grid():
    # Evenly spaced quantiles stand in for a sample.
    levels = (np.arange(60) + 0.5) / 60
    x = sb.bs_t.ppf(levels, 0.4, 4)
    best = max(range(1, 13), key=lambda nu: sb.fit(sb.bs_t, x, fnu=nu).loglik)
    assert sb.bs_t.fit(x, method="EM")[1] == best < 12
    x = sb.bs_cn.ppf(levels, 0.3, 0.1, 0.08)
    _, nu, gamma, *_ = sb.bs_cn.fit(x, method="EM")
    steps = [(a / 100, b / 100) for a in range(-2, 3) for b in range(-2, 3)]
    near = [(round(nu + a, 2), round(gamma + b, 2)) for a, b in steps]
    assert (nu, gamma) == max(
        near, key=lambda p: sb.fit(sb.bs_cn, x, fnu=p[0], fgamma=p[1]).loglik
    )


@pytest.mark.parametrize(
    "name", ["bs_t", "bs_cn", "bs_slash", "etbs", "ecnbs", "eslbs"]
)
def test_em_never_loses_likelihood(name, psi31):
    kwds = {"fnu": 0.3, "fgamma": 0.2} if "cn" in name else {"fnu": 2}
    fit = sb.fit(getattr(sb, name), psi31, **kwds)
    likelihood, top = fit._fitted.surface
    start = top.restarted_at(top.x - 0.4)
    with np.errstate(all="ignore"):
        values = [points.value[0] for points in em.iterate(likelihood, start)]
    assert len(values) > 5
    assert np.diff(values).min() > -1e-12
    assert_allclose(values[-1], top.value, atol=1e-7)


@pytest.mark.parametrize(
    "kwds", [{}, {"falpha": 0.2}, {"feps": 0.3}, {"fscale": 170}, {"feps": 1}]
)
def test_em_with_fixed_parameters_and_end_cases(kwds):
    x = np.array(HARD_START)
    by_em, default = (
        sb.fit(sb.etbs, x, fnu=5, method=m, **kwds) for m in ("EM", "MLE")
    )
    assert_allclose(by_em.params, default.params, rtol=1e-4)
    assert kwds or by_em.params[2:] == (-1, 0, x.min())


@pytest.mark.parametrize("method", ["EM", "moments"])
def test_estimators_that_need_complete_data_say_so(method, psi31):
    with pytest.raises(ValueError, match="default method"):
        sb.bs.fit(censor(psi31), method=method)


def test_annealing_with_an_integer_repeats():
    first, second = (
        sb.bs_t.fit(misprinted_psi31(), method="anneal", rng=7, integer=("nu",))
        for _ in "12"
    )
    assert first == second
    assert first[1] == 8


@pytest.mark.slow
def test_annealing_any_family(family):
    dist, shapes = family
    x = dist.rvs(*shapes, size=60, random_state=4)
    assert (
        sb.fit(dist, x, method="anneal", rng=0).loglik > sb.fit(dist, x).loglik - 1e-3
    )


def test_modified_moments(psi31):
    s, r = psi31.mean(), stats.hmean(psi31)
    expected = np.sqrt(2 * (np.sqrt(s / r) - 1)), 0, np.sqrt(s * r)
    assert_allclose(sb.bs.fit(psi31, method="moments"), expected, rtol=1e-12)


def test_sha_moments(repair20):
    m, alpha, beta = 0.833970, 2.365508, 1.627143
    assert_allclose(
        sb.gbs2.fit(repair20, method="moments"), (m, alpha, 0, beta), atol=1e-6
    )
    logs = sb.sinh_normal.fit(np.log(repair20), method="moments")
    assert_allclose(logs, (alpha, np.log(beta), 1 / m), atol=1e-6)
    assert_allclose(sb.gbs2.fit(repair20, fm=m, method="moments")[1], alpha, rtol=1e-5)


def test_sha_moments_without_a_root(psi31):
    with pytest.warns(sb.FitWarning, match="lognormal"):
        m, alpha, _, beta = sb.gbs2.fit(psi31, method="moments")
    assert_allclose(
        [alpha / (2 * m), beta], [np.log(psi31).std(), stats.gmean(psi31)], rtol=1e-7
    )


def test_sha_equation_22(psi31):
    data = censor(psi31)
    _, alpha, _, beta = sb.gbs2.fit(data, fm=0.7, method="moments")
    y, mu, sigma = np.log(data.lower), np.log(beta), alpha / 1.4
    d = (y.max() - mu) / sigma
    below, ratio = stats.norm.cdf(d), stats.norm.pdf(d) / stats.norm.cdf(d)
    assert_allclose(y.mean(), (1 - below) * y.max() + below * (mu - ratio * sigma))
    assert_allclose(
        y.var(),
        below * (1 - d * ratio - ratio**2 + (d + ratio) ** 2 * (1 - below)) * sigma**2,
    )
    with pytest.raises(ValueError, match="Fix one"):
        sb.gbs2.fit(data, method="moments")
    with pytest.raises(ValueError, match="one time"):
        sb.gbs2.fit(
            sb.LifeData(psi31, event=np.arange(101) % 3 > 0), fm=1, method="moments"
        )


@pytest.mark.parametrize(
    ("dist", "kwds"),
    [
        (sb.beta_loglogistic, {}),
        (sb.beta_weibull, {"fb": 1}),
        (sb.beta_frechet, {"fa": 1}),
        (sb.beta_kumaraswamy, {"fb": 1, "fc": 1}),
    ],
)
def test_log_cumulant_matching(dist, kwds, psi31):
    fit = sb.fit(dist, psi31 / 250, method="moments", **kwds)
    order = len(fit.free)
    assert fit.converged
    assert_allclose(
        fit.dist.log_cumulants(order),
        sb.mellin.sample_log_cumulants(psi31 / 250, order),
        rtol=1e-6,
    )


def test_log_cumulants_that_cannot_be_matched():
    with pytest.warns(sb.FitWarning, match="no exact solution"):
        sb.beta_loglogistic.fit(np.exp(np.linspace(0, 1, 30)), method="moments")


def test_scipys_moments_converge_only_if_they_match():
    assert sb.fit(sb.bs, [4, 5, 7, 9, 14], method="MM").converged
    # No Birnbaum-Saunders distribution has a coefficient of variation above sqrt(5).
    fit = sb.fit(sb.bs, [*range(1, 20), 5000], method="MM")
    assert not fit.converged and "before the moments matched" in fit.notes[0]


def test_gamma_on_narrow_data():
    times = [5000.1, 5000.2, 5000.4, 5000.5, 5000.9]
    with mpmath.workdps(50):
        exact = [*map(mpmath.mpf, times)]
        gap = mpmath.log(sum(exact) / 5) - sum(map(mpmath.log, exact)) / 5
        a = mpmath.findroot(
            lambda a: mpmath.log(a) - mpmath.digamma(a) - gap, 0.5 / gap
        )
    fit = sb.fit(stats.gamma, times)
    assert not fit.notes
    assert_allclose(fit.params.a, float(a), rtol=1e-4)
    # So narrow a gamma is a lognormal, censored or not.
    data = sb.LifeData(times, event=[1, 0, 1, 1, 0])
    fit, limit = sb.fit(stats.gamma, data), sb.fit(stats.lognorm, data)
    assert not fit.notes
    assert_allclose(fit.params.a, limit.params.s**-2, rtol=1e-3)
    assert_allclose(fit.quantile(0.1).low, limit.quantile(0.1).low, atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["bs_t", "bs_slash", "etbs", "eslbs", "bs_cn", "ecnbs"]
)
def test_em_is_as_likely_as_every_node_of_its_grid(name, psi31):
    """Of 9,801 nodes, a hundredth; `benchmarks.em_grids` tries them all."""
    dist = getattr(sb, name)
    nodes = [{"fnu": nu} for nu in range(1, 101)]
    if "gamma" in dist.shapes:
        steps = product(range(4, 100, 10), range(5, 100, 10))
        nodes = [{"fnu": nu / 100, "fgamma": gamma / 100} for nu, gamma in steps]
    best = max(sb.fit(dist, psi31, **node).loglik for node in nodes)
    assert sb.fit(dist, psi31, method="EM").loglik > best - 1e-6
