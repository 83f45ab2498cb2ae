import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

P = np.array([1e-6, 0.05, 0.4, 0.9])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (sb.bs(0.7), stats.fatiguelife(0.7)),
        (sb.gbs2(0.5, 0.7), stats.fatiguelife(0.7)),
        (sb.ebs(0.7, 0), stats.fatiguelife(0.7)),
        (sb.bs_cn(0.7, 0.3, 1), stats.fatiguelife(0.7)),
        (sb.bs_kotz(0.7, 1, 0.5, 1), stats.fatiguelife(0.7)),
        (sb.beta_weibull(1, 1, 1.7), stats.weibull_min(1.7)),
        (sb.beta_weibull(2.5, 1, 1.7), stats.exponweib(2.5, 1.7)),
        (sb.beta_frechet(1, 1, 3), stats.invweibull(3)),
        (sb.beta_loglogistic(1, 1, 3), stats.fisk(3)),
        (sb.beta_loglogistic(0.6, 1, 3), stats.burr(3, 0.6)),
        (sb.beta_loglogistic(1, 2.2, 3), stats.burr12(3, 2.2)),
        (sb.beta_loglogistic(1.5, 4, 1), stats.betaprime(1.5, 4)),
        (sb.beta_kumaraswamy(1.5, 4, 1, 1), stats.beta(1.5, 4)),
        (sb.make_beta_g(stats.uniform)(1.5, 4), stats.beta(1.5, 4)),
        (sb.make_beta_g(stats.gamma)(1, 1, 2.5), stats.gamma(2.5)),
        (sb.make_beta_g(stats.weibull_min)(2, 0.6, 1.5), sb.beta_weibull(2, 0.6, 1.5)),
        (sb.make_beta_g(stats.fisk(3))(2, 0.6), sb.beta_loglogistic(2, 0.6, 3)),
        (sb.make_bs(stats.norm)(0.7), stats.fatiguelife(0.7)),
        (sb.make_bs(stats.t, skew=True)(0.7, 5, 0.3), sb.etbs(0.7, 5, 0.3)),
        (sb.make_bs(stats.laplace(scale=2))(0.2), sb.bs_bessel(0.4, 0.5, 1)),
        (sb.make_bs("t", True, True)(0.5, 0.7, 5, 0.3), sb.etbs(0.7, 5, 0.3)),
        (sb.make_sinh("normal")(1.2), sb.sinh_normal(1.2)),
    ],
)
def test_special_cases(ours, theirs):
    x = theirs.ppf(P)
    for name in "pdf", "logpdf", "cdf", "sf":
        assert_allclose(getattr(ours, name)(x), getattr(theirs, name)(x), rtol=1e-8)
    assert_allclose(ours.ppf(P), x, rtol=1e-8)
    assert_allclose(ours.mean(), theirs.mean(), rtol=1e-8)


@pytest.mark.parametrize(
    "kernel",
    [
        "t",
        "pearson7",
        "kotz",
        "laplace",
        "logistic",
        "bessel",
        "special",
        "cn",
        "slash",
        "cauchy",
    ],
)
def test_any_kernel_takes_skew_and_power(kernel):
    dist = sb.make_bs(kernel, skew=True, power=True)
    own = {
        "t": (6,),
        "pearson7": (4, 1),
        "kotz": (1, 1, 0.8),
        "bessel": (2, 1),
        "cn": (0.2, 0.2),
        "slash": (3,),
    }
    truth = (0.9, 0.8, *own.get(kernel, ()), 0.3)
    x = dist.rvs(*truth, size=60, random_state=2)
    fit = sb.fit(dist, x)
    assert fit.converged
    assert fit.loglik >= dist.logpdf(x, *truth).sum()
    assert_allclose(fit.loglik, fit.dist.logpdf(x).sum())


@pytest.mark.parametrize(
    ("made", "named", "kwds"),
    [
        (sb.make_bs(stats.t), sb.bs_t, {}),
        (sb.make_bs(stats.laplace), sb.bs_laplace, {}),
        (sb.make_beta_g(stats.fisk), sb.beta_loglogistic, {}),
        (sb.make_beta_g(stats.expon), sb.beta_weibull, {"fc": 1}),
    ],
)
def test_scipy_parts_fit_like_named_ones(made, named, kwds, psi31):
    assert_allclose(
        sb.fit(made, psi31).loglik, sb.fit(named, psi31, **kwds).loglik, atol=1e-5
    )


def test_a_bounded_kernel(psi31):
    dist = sb.make_bs(stats.semicircular)
    assert_allclose(dist.support(2), (np.sqrt(2) + np.array([-1, 1])) ** 2)
    assert np.isfinite(sb.fit(dist, psi31).dist.logpdf(psi31).sum())


def test_sinh_is_the_logarithm(repair20):
    m, alpha, _, beta = sb.gbs2.fit(repair20)
    assert_allclose(
        sb.sinh_normal.fit(np.log(repair20)), (alpha, np.log(beta), 1 / m), rtol=1e-6
    )


@pytest.mark.parametrize(("eps", "support"), [(-1, (2, np.inf)), (1, (0, 2))])
def test_half_distributions(eps, support):
    half = sb.ebs(0.5, eps, scale=2)
    assert half.support() == support == tuple(half.ppf([0, 1]))
    assert_allclose(half.pdf(2), stats.norm.pdf(0) / (0.5 * 2))
    assert half.pdf(2 + eps) == 0
    assert (eps * (half.rvs(500, random_state=0) - 2) <= 0).all()
    assert sb.ebs.cdf([0.5, 2], 0.5, [-1, 1]).tolist() == [0, 1]


@pytest.mark.parametrize(("a", "b"), [(0.01, 0.01), (0.01, 1000), (1000, 0.01)])
def test_sampling_where_a_beta_variate_would_round(a, b):
    dist = sb.beta_loglogistic(a, b, 50)
    x = dist.rvs(5000, random_state=1)
    assert np.unique(x).size == x.size
    assert stats.kstest(x, dist.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sb.make_bs("gauss"), "Unknown kernel"),
        (lambda: sb.make_bs(stats.expon), "symmetric"),
        (lambda: sb.make_bs(stats.norm(1)), "symmetric"),
        (lambda: sb.make_beta_g(stats.norm), "positive support"),
        (lambda: sb.make_beta_g(stats.poisson), "continuous"),
    ],
)
def test_bad_parts(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize(
    ("kernel", "words"),
    [(stats.genlogistic, "symmetric"), (stats.tukeylambda, "far tail")],
)
def test_a_kernel_must_be_sound_at_every_shape(kernel, words):
    with pytest.raises(ValueError, match=words):
        sb.make_bs(kernel)
    assert sb.make_bs(kernel(1)).cdf(1, 0.5) == 0.5
