import numpy as np
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._resampling.scheme import Lifetime, Scheme


def redraw(data, size=4000):
    """Return a fit, and the entry, bounds and weights of samples like its own."""
    fit = sb.fit(stats.lognorm, data)
    likelihood, point = fit._fitted.surface
    with np.errstate(all="ignore"):
        lifetime = Lifetime.at(fit._fitted, point.x[0])
        *bounds, weights, _ = Scheme.of(fit._fitted).draw(
            lifetime, size, 1000, np.random.default_rng(0)
        )
    return fit, *map(likelihood.sample.frame.backward, bounds), weights


def test_a_stopped_test_of_many_units():
    data = sb.LifeData(
        [2, 3, 5, 8, 10], event=[1, 1, 1, 1, 0], weights=[2, 1, 3, 2, 1e7]
    )
    fit, _, lower, upper, weights = redraw(data)
    assert lower.shape[1] < 40
    assert_allclose(weights.sum(axis=1), 1e7 + 8)
    assert_allclose(lower[upper == np.inf], 10)
    failures = (weights * (upper < np.inf)).sum(axis=1)
    assert_allclose(
        [failures.mean(), failures.var()], fit.n * fit.dist.cdf(10), rtol=0.06
    )


def test_inspections_and_entries_are_kept():
    data = sb.LifeData.intervals(
        [0, 2, 4, 4, 8],
        [2, 4, 8, 8, np.inf],
        weights=[3, 5, 2, 4, 6],
        entry=[0, 0, 0, 2, 0],
    )
    fit, entry, lower, upper, weights = redraw(data)
    assert_allclose(np.unique(np.r_[lower, upper].round(9)), [0, 2, 4, 8, np.inf])
    late = entry > 1
    assert_allclose((weights * late).sum(axis=1), 4)
    assert_allclose(
        (upper[late] == np.inf).mean(), fit.dist.sf(8) / fit.dist.sf(2), atol=0.01
    )


def test_failed_units_get_the_later_withdrawal_times():
    # By Kaplan and Meier, a quarter are withdrawn at 2, and half of the rest at 6.
    data = sb.LifeData([1, 2, 4, 6, 9], event=[1, 0, 1, 0, 1], weights=[8] * 5)
    fitted = sb.fit(stats.lognorm, data)._fitted
    with np.errstate(all="ignore"):
        scheme = Scheme.of(fitted)
    assert_allclose(
        fitted.surface[0].sample.frame.backward(scheme.stop)[0], [2, 6, np.inf]
    )
    assert_allclose(scheme.count, 40 * np.array([1 / 4, 3 / 8, 3 / 8]))
