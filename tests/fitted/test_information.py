"""Covariances and standard errors."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles import reference


@pytest.mark.parametrize(
    "dist",
    [
        sb.bs,
        sb.bs_t,
        sb.gbs2,
        stats.weibull_min,
        stats.lognorm,
        stats.gamma,
        sb.sinh_normal,
    ],
)
def test_covariance_is_the_inverse_information(dist):
    truth = {sb.bs_t: (0.5, 3), sb.gbs2: (1, 2)}.get(dist, (2.0,))
    data = reference.mixed_data(dist, truth, size=120)
    fit = sb.fit(dist, data)

    def loglik(values):
        return reference.loglik(
            dist, data, fit.params._replace(**dict(zip(fit.free, values, strict=True)))
        )

    information = -reference.hessian(
        loglik, np.array([getattr(fit.params, n) for n in fit.free]), 1e-3
    )
    assert_allclose(np.linalg.inv(fit.cov), information, rtol=1e-3, atol=1e-3)
    assert_allclose(list(fit.se.values()), np.sqrt(np.diag(fit.cov)))


def test_no_made_up_standard_errors(psi31):
    kinked, limit = sb.fit(sb.bs_laplace, psi31), sb.fit(sb.gbs2, psi31)
    assert np.isnan([kinked.se["scale"], limit.se["m"], limit.se["alpha"]]).all()
    assert "not smooth" in kinked.notes[0]
    assert_allclose(kinked.se["alpha"], kinked.params.alpha / np.sqrt(101))
    assert_allclose(
        limit.se["scale"], sb.fit(stats.lognorm, psi31).se["scale"], rtol=1e-5
    )
    assert np.isnan(sb.fit(sb.bs, psi31, method="moments").cov).all()
