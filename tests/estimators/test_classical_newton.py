"""The classical family's lean routes equal the general construction's."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._models.kernels.normal import Normal


class OtherNormal(Normal):
    """The same kernel, which the closed forms and the shortcut do not recognise."""


class general_gen(type(sb.bs)):
    kernel = OtherNormal()


GENERAL = general_gen()


@st.composite
def stopped_tests(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n, alpha = draw(st.integers(6, 80)), draw(st.sampled_from([0.01, 0.3, 1, 2.5]))
    term = rng.normal(size=n)
    x = stats.fatiguelife.rvs(alpha, size=n, random_state=rng) * np.exp(
        alpha * term / 4
    )
    x *= 10.0 ** draw(st.integers(-20, 20))
    stop = np.quantile(x, draw(st.floats(0.6, 0.95))) * rng.uniform(1, 1 + alpha, n)
    weights = rng.integers(1, 4, n) if draw(st.booleans()) else None
    return sb.LifeData(np.minimum(x, stop), event=x <= stop, weights=weights), term


@settings(max_examples=25)
@given(stopped_tests())
def test_a_censored_fit_and_its_bounds(test):
    lean, general = (sb.fit(dist, test[0]) for dist in (sb.bs, GENERAL))
    assert_allclose(lean.loglik, general.loglik, rtol=1e-10)
    assert_allclose(lean.params, general.params, rtol=1e-5)
    assert_allclose(lean.cov, general.cov, rtol=1e-3)
    for method in "profile", "calibrated":
        bounds = (fit.quantile(0.1, 0.8, method) for fit in (lean, general))
        assert_allclose(*bounds, rtol=1e-4)


@given(stopped_tests())
def test_a_regression(test):
    lean, general = (sb.regress(dist, *test) for dist in (sb.bs, GENERAL))
    assert_allclose(lean.loglik, general.loglik, rtol=1e-10)
    assert_allclose([*lean.params.values()], [*general.params.values()], 1e-5, 1e-6)
    assert_allclose([*lean.se.values()], [*general.se.values()], rtol=1e-4)


def test_a_batch_leaves_what_it_cannot_fit_to_the_general_search():
    times, failed = [3, 5, 9, 14], [1, 1, 1, 0]
    samples = [
        sb.LifeData(times, event=failed),
        sb.LifeData([0, 5, 9, 14], event=[0, 1, 1, 0]),
        sb.LifeData([1, 90, 1e3, 1e3], event=[1, 1, 0, 0]),
        sb.LifeData(times, event=[0, 0, 0, 1]),
        sb.LifeData([-3, 5, 9, 14], event=failed),
    ]
    lean, general = (sb.fit_many(dist, samples) for dist in (sb.bs, GENERAL))
    assert lean.reasons == general.reasons and all(lean.reasons[3:])
    assert_allclose(lean.loglik, general.loglik, rtol=1e-9)


@given(st.floats(-12, 12), st.floats(-8, 4))
def test_the_closed_forms(log_x, log_alpha):
    x, alpha = np.exp([log_x, log_alpha])
    for name in "logpdf", "logcdf", "logsf", "cdf", "sf":
        values = (getattr(dist, name)(x, alpha) for dist in (sb.bs, GENERAL))
        assert_allclose(*values, rtol=1e-10, atol=1e-300)
    assert_allclose(sb.bs.entropy(alpha), GENERAL.entropy(alpha), atol=1e-11)
