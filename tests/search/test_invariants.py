import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import scipy_bs as sb
from tests.cases import CASES, EXAMPLE_SHAPES

every_family = pytest.mark.parametrize("name", EXAMPLE_SHAPES)
seeds, sizes = st.integers(0, 10**6), st.integers(12, 60)


def draw(name, size, seed):
    return getattr(sb, name).rvs(
        *EXAMPLE_SHAPES[name], scale=5, size=size, random_state=seed
    )


@every_family
@given(data=st.data())
def test_cdf_is_monotone_and_quantiles_round_trip(name, data):
    shapes = [
        data.draw(st.floats(min(levels), max(levels))) for levels in CASES[name].levels
    ]
    dist, p = getattr(sb, name)(*shapes), np.linspace(0.01, 0.99, 30)
    x = dist.ppf(p)
    assert np.diff(dist.cdf(x)).min() >= 0
    # A quantile is right if the truth lies within rounding error of it.
    slack = 1e-11 * np.abs(np.minimum(x, 1e308)) + 1e-320
    assert (dist.cdf(np.minimum(x - slack, 1e308)) <= p + 1e-12).all()
    assert (dist.cdf(x + slack) >= p - 1e-12).all()


@pytest.mark.slow
@every_family
@given(seed=seeds, size=sizes, power=st.integers(1, 100))
def test_fit_ignores_unit_and_order_and_beats_what_it_contains(name, seed, size, power):
    dist, x, unit = getattr(sb, name), draw(name, size, seed), 7.0**power
    fit, other = sb.fit(dist, x), sb.fit(dist, unit * x[::-1])
    assert_allclose(other.loglik + size * np.log(unit), fit.loglik, rtol=0, atol=1e-4)
    assert (
        fit.loglik >= dist.logpdf(x, *EXAMPLE_SHAPES[name], scale=5).sum()
        or "scale" not in fit.free
    )
    for inner in CASES[name].contains:
        contained = (
            sb.fit(getattr(sb, inner), x)
            if isinstance(inner, str)
            else sb.fit(dist, x, **inner)
        )
        assert fit.loglik > contained.loglik - 1e-3


@pytest.mark.parametrize(
    ("name", "mirror"),
    [(n, n) for n in ("bs", "bs_t", "bs_laplace", "etbs", "gbs2", "beta_loglogistic")]
    + [("beta_weibull", "beta_frechet")],
)
@given(seed=seeds, size=sizes)
def test_reciprocals(name, mirror, seed, size):
    x = draw(name, size, seed)
    fit, other = sb.fit(getattr(sb, name), x), sb.fit(getattr(sb, mirror), 1 / x)
    assert_allclose(other.loglik, fit.loglik + 2 * np.log(x).sum(), rtol=0, atol=1e-5)
    assert_allclose(other.dist.sf(1 / x), fit.dist.cdf(x), atol=1e-4)
