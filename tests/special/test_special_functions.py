import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from scipy_bs._special.bessel import log_bessel_density, log_density_and_ratio
from scipy_bs._special.elementwise import tabulated
from scipy_bs._special.incomplete import (
    beta_logit_quantile,
    log_beta_tail,
    log_gamma_tail,
)
from scipy_bs._special.logmath import log_beta
from scipy_bs._special.quadrature import integrate
from scipy_bs._special.roots import solve_increasing

mp = mpmath.mp.clone()
mp.dps = 60


@pytest.fixture(autouse=True)
def silence():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize(("a", "b"), [(0.01, 1000), (5e4, 0.5), (12, 30), (2, 3)])
def test_log_beta(a, b):
    assert_allclose(
        log_beta(float(a), float(b)), float(mp.log(mp.beta(a, b))), rtol=1e-14
    )


@pytest.mark.parametrize(
    ("a", "log_x", "upper"), [(0.05, -900, False), (19, 8, True), (3, 0, True)]
)
def test_log_gamma_tail(a, log_x, upper):
    ends = (mp.exp(log_x), mp.inf) if upper else (0, mp.exp(log_x))
    exact = mp.log(mp.gammainc(a, *ends, regularized=True))
    assert_allclose(
        log_gamma_tail(a, np.float64(log_x), upper), float(exact), rtol=1e-13
    )


@pytest.mark.parametrize(
    ("a", "b", "logit"), [(0.01, 2, -5000), (900, 700, -3), (1.02, 0.3, -50)]
)
def test_log_beta_tail_and_inverse(a, b, logit):
    exact = mp.log(mp.betainc(a, b, 0, 1 / (1 + mp.exp(-logit)), regularized=True))
    assert_allclose(
        log_beta_tail(a, b, np.float64(logit), False), float(exact), rtol=1e-13
    )
    if exact > -700:
        assert_allclose(
            beta_logit_quantile(a, b, np.float64(mp.exp(exact))), logit, rtol=1e-12
        )


@pytest.mark.parametrize("k", [-0.3, 0.7, 19.5, 20.5, 300.5])
@pytest.mark.parametrize("z", [1e-3, 4.0, 90.0])
def test_bessel(k, z):
    mass = mp.power(2, k) * mp.sqrt(mp.pi) * mp.gamma(k + 0.5)
    exact = mp.log(mp.power(z, k) * mp.besselk(k, z) / mass)
    assert_allclose(log_bessel_density(k, z), float(exact), rtol=1e-13)
    assert_allclose(
        log_density_and_ratio(k, z)[1],
        float(mp.besselk(k - 1, z) / mp.besselk(k, z)),
        rtol=1e-12,
    )


def test_tabulation_falls_back_at_a_kink_and_beyond_its_range():
    def function(x):
        return np.abs(x - 0.1) + np.sin(np.clip(x, -5, 5))

    x = np.r_[np.linspace(-2, 2, 9000), np.nan, np.inf, 1e300]
    assert_allclose(tabulated(function, x), function(x), rtol=0, atol=1e-13)


def test_root_finder_survives_a_useless_slope():
    roots = solve_increasing(
        lambda x, c: (x**3 - c, 1e30 + 0 * x), 0.0, -9, 9, np.array([8.0, -1])
    )
    assert_allclose(roots, [2, -1], rtol=1e-3)


def test_quadrature_of_singular_integrands():
    powers = np.array([-0.7, 0.5, 6])
    edges = np.tile([0.0, 1, 80], (3, 1))
    found = integrate(
        lambda x, row: [x ** powers[row] * np.exp(-x)] * np.ones((1, 1, 1)), edges
    )
    assert_allclose(found[0], special.gamma(powers + 1), rtol=1e-11)
