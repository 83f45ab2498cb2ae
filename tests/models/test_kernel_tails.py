"""Derivatives of the kernels' tails that have their own formulas, against mpmath."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scipy_bs._models.kernels.bessel import Bessel
from scipy_bs._models.kernels.contaminated import Contaminated

mp = mpmath.mp.clone()
mp.dps = 45


def bessel(log_u, log_a, log_r):
    """By the integral of z^k K_k, which Struve's functions give (DLMF 10.43.2)."""
    z, k = mp.exp(log_u - log_r), mp.exp(log_a) - 0.5
    inner = mp.besselk(k, z) * mp.struvel(k - 1, z)
    inner += mp.besselk(k - 1, z) * mp.struvel(k, z)
    return mp.log((1 - z * inner) / 2)


def contaminated(log_u, logit_nu, log_gamma):
    u, nu = mp.exp(log_u), 1 / (1 + mp.exp(-logit_nu))
    return mp.log(nu * mp.ncdf(-u * mp.exp(log_gamma / 2)) + (1 - nu) * mp.ncdf(-u))


@pytest.mark.parametrize("u", [1e-4, 0.8, 25.0])
@pytest.mark.parametrize(
    ("kernel", "log_tail", "shapes"),
    [
        (Bessel(), bessel, (0.5, 1.3)),
        (Bessel(), bessel, (21.3, 1.2)),
        (Contaminated(), contaminated, (0.2, 0.05)),
    ],
)
def test_the_jet_of_a_tail(kernel, log_tail, shapes, u):
    names = ["u", *(shape.name for shape in kernel.shapes)]
    pairs = zip(kernel.shapes, shapes, strict=True)
    at = [np.log(u), *(shape.coordinate(value) for shape, value in pairs)]
    jet = kernel.tail_jet(np.array([u]), np.array(shapes), names)

    def exact(*by):
        orders = [by.count(name) for name in names]
        return float(mp.diff(log_tail, at, orders, h=mp.mpf(10) ** -12))

    assert_allclose(jet.value, exact(), rtol=1e-12)
    assert (len(jet.first), len(jet.second)) == (3, 6)
    for by, part in [*(((i,), p) for i, p in jet.first.items()), *jet.second.items()]:
        assert_allclose(part, exact(*by), rtol=1e-8, atol=1e-11, err_msg=str(by))
