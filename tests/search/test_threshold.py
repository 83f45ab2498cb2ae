import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles import reference


def test_psi31(psi31):
    fit = sb.fit(sb.bs, psi31, loc=0)

    def loglik(params):
        return stats.fatiguelife.logpdf(psi31, *params).sum()

    assert fit.loglik >= sb.fit(sb.bs, psi31).loglik
    assert_allclose(fit.loglik, reference.maximise(loglik, fit.params)[1], atol=1e-7)
    assert fit.params.loc < 0
    ends = fit.confint()
    assert (ends["alpha"][0], ends["loc"][0], ends["scale"][1]) == (0, -np.inf, np.inf)


def test_standard_errors_and_intervals(repair20):
    fit = sb.fit(sb.bs, repair20, loc=0)
    information = -reference.hessian(
        lambda p: stats.fatiguelife.logpdf(repair20, *p).sum(), np.array(fit.params)
    )
    assert_allclose(fit.cov, np.linalg.inv(information), rtol=2e-3)
    for end in fit.confint()["loc"]:
        assert_allclose(
            2 * (fit.loglik - sb.fit(sb.bs, repair20, floc=end).loglik),
            3.841459,
            atol=1e-4,
        )
    value, low, high = fit.quantile(0.1)
    assert 0 < low < value < high < 1


@pytest.mark.parametrize("dist", [sb.bs, sb.bs_t, sb.bs_laplace, stats.weibull_min])
def test_a_shift_moves_only_loc(dist):
    x = sb.bs.rvs(0.6, size=80, random_state=1)
    near, far = (sb.fit(dist, x + shift, loc=0) for shift in (-3, 1000))
    assert_allclose(near.loglik, far.loglik, atol=1e-5)
    assert near.params.loc < x.min() - 3 - 1e-6


def test_no_interior_maximum():
    with pytest.warns(sb.FitWarning, match="no interior maximum"):
        sb.bs.fit(100 - sb.bs.rvs(0.5, size=60, random_state=0), loc=0)
    with pytest.raises(stats.FitError, match="no interior maximum"):
        sb.fit(
            stats.weibull_min,
            stats.weibull_min.rvs(0.5, size=60, random_state=0),
            loc=0,
        )
