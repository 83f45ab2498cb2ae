import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import scipy_bs as sb

Z = np.array([0.6, 1.3, 1.1 + 0.8j])


def weibull_pwm(c, power, j, k):
    """Table 3 of the Mellin paper, for a whole j."""
    terms = (
        special.binom(j, r) * (-1) ** r * (k + r + 1) ** (-1 - power / c)
        for r in range(j + 1)
    )
    return special.gamma(1 + power / c) * sum(terms)


def kumaraswamy_pwm(c, d, power, j, k):
    terms = (
        special.binom(j, r) * (-1) ** r * special.beta(1 + power / c, d * (k + r + 1))
        for r in range(j + 1)
    )
    return d * sum(terms)


@pytest.mark.parametrize(
    ("dist", "shapes", "closed"),
    [
        (sb.beta_weibull, (1.7,), lambda p, j, k: weibull_pwm(1.7, p, j, k)),
        (sb.beta_frechet, (2.2,), lambda p, j, k: weibull_pwm(2.2, -p, k, j)),
        (
            sb.beta_kumaraswamy,
            (1.5, 2.5),
            lambda p, j, k: kumaraswamy_pwm(1.5, 2.5, p, j, k),
        ),
        (
            sb.beta_loglogistic,
            (3.0,),
            lambda p, j, k: special.beta(j + 1 + p / 3, k + 1 - p / 3),
        ),
    ],
)
@pytest.mark.parametrize(("j", "k"), [(0, 0), (0, 2), (2, 0), (3, 1)])
def test_tables_3_and_4(dist, shapes, closed, j, k):
    expected = closed(0.8, j, k)
    assert_allclose(sb.mellin.pwm(dist(1, 1, *shapes), 0.8, j, k), expected, rtol=1e-10)
    moment = expected / special.beta(j + 1, k + 1)
    assert_allclose(dist.mellin(1.8, j + 1, k + 1, *shapes), moment, rtol=1e-10)


def beta_expectation(function, a, b, quantile):
    def integrand(u):
        return function(quantile(u)) * u ** (a - 1) * (1 - u) ** (b - 1)

    with mpmath.workdps(30):
        return complex(mpmath.quad(integrand, [0, 0.5, 1]) / mpmath.beta(a, b))


@pytest.mark.parametrize(("a", "b"), [(1, 2.5), (2.5, 1), (1.7, 3.2)])
@pytest.mark.parametrize(
    ("dist", "shapes", "quantile"),
    [
        (sb.beta_weibull, (2,), lambda u: mpmath.sqrt(-mpmath.log1p(-u))),
        (sb.beta_frechet, (2,), lambda u: 1 / mpmath.sqrt(-mpmath.log(u))),
        (sb.beta_loglogistic, (2,), lambda u: mpmath.sqrt(u / (1 - u))),
        (
            sb.beta_kumaraswamy,
            (2, 3),
            lambda u: mpmath.sqrt(-mpmath.expm1(mpmath.log1p(-u) / 3)),
        ),
    ],
)
def test_tables_4_and_5_against_mpmath(dist, shapes, quantile, a, b):
    exact = [
        beta_expectation(lambda x, z=z: (5 * x) ** (z - 1), a, b, quantile) for z in Z
    ]
    assert_allclose(dist.mellin(Z, a, b, *shapes, scale=5), exact, rtol=1e-10)
    mean = beta_expectation(mpmath.log, a, b, quantile).real
    central = [
        beta_expectation(
            lambda x, j=j: (mpmath.log(x) - mean) ** j, a, b, quantile
        ).real
        for j in (2, 3, 4)
    ]
    exact = [mean + np.log(5), *central[:2], central[2] - 3 * central[0] ** 2]
    assert_allclose(dist(a, b, *shapes, scale=5).log_cumulants(4), exact, rtol=1e-10)


def test_strip_of_convergence():
    assert np.isinf(sb.bs_t.mellin([-1, 3, 3 + 1j, 9], 0.5, 4)).all()
    assert np.isfinite(sb.bs_t.mellin([-0.99, 2.99], 0.5, 4)).all()
    assert np.isfinite(sb.etbs.mellin(9, 0.5, 4, 1))
    assert sb.beta_weibull.mellin(-2, 1.5, 1, 2) == np.inf
    with pytest.raises(ValueError, match="loc = 0"):
        sb.bs.mellin(2, 0.5, loc=1)


def test_a_moment_near_the_edge_of_the_strip():
    # For the Cauchy kernel, E[exp(r asinh(U))] = 1 / cos(pi r / 2).
    assert_allclose(
        sb.bs_cauchy.mellin(1.499, 2), 1 / np.cos(0.499 * np.pi), rtol=1e-10
    )


def test_a_high_moment_at_a_small_scale():
    terms = (mpmath.besselk(300 + half, 4) for half in (0.5, -0.5))
    exact = (
        sum(terms)
        * mpmath.exp(4)
        / (0.5 * mpmath.sqrt(2 * mpmath.pi))
        * mpmath.mpf(0.01) ** 300
    )
    assert_allclose(sb.bs.mellin(301, 0.5, scale=0.01), float(exact), rtol=1e-10)
    assert sb.bs.mellin(301 + 0j, 0.5) == np.inf


def test_a_spread_below_rounding_error():
    # Here 1 - T is close to Y^10 / 1000, for Y ~ Beta(2, 1000).
    raw = [special.poch(2, j) / special.poch(1002, j) for j in (10, 20)]
    assert_allclose(
        sb.beta_kumaraswamy.var(1000, 2, 1000, 0.1),
        (raw[1] - raw[0] ** 2) / 1e6,
        rtol=1e-9,
    )


def test_gbs2_moments():
    m, alpha = 0.7, 1.3
    assert_allclose(
        sb.gbs2.mellin(1 + 4 * m, m, alpha), 1 + 2 * alpha**2 + 1.5 * alpha**4
    )
    exact = mpmath.quad(
        lambda u: mpmath.exp(mpmath.asinh(alpha * u / 2) / m) * mpmath.npdf(u),
        [-30, 0, 30],
    )
    assert_allclose(sb.gbs2.mean(m, alpha), float(exact), rtol=1e-12)


def test_moments_that_do_not_exist():
    assert_allclose(
        sb.bs_t.stats(0.5, 4, moments="mvsk"), [1.25, np.inf, np.nan, np.nan]
    )
    assert (
        sb.bs_t.moment(3, 0.5, 4)
        == sb.bs_cauchy.mean(1)
        == sb.etbs.var(1, 3, 0.2)
        == np.inf
    )


def test_entropy_of_a_narrow_peak():
    assert_allclose(
        sb.bs.entropy(1e-4), np.log(1e-4 * np.sqrt(2 * np.pi * np.e)), rtol=1e-8
    )
