"""The further methods of Sha (2019)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

# The moment estimates of m and alpha on the paper's repair times.
M, ALPHA = 0.833970, 2.365508


def test_estimators_8_and_19(repair20):
    logs = np.log(repair20)
    assert_allclose(
        sb.gbs2.fit(repair20, method="moments-median"), (M, ALPHA, 0, 1.3), rtol=1e-6
    )
    expected = ALPHA / (2 * logs.std(ddof=1)), ALPHA, 0, np.exp(logs.mean())
    assert_allclose(
        sb.gbs2.fit(repair20, method="moments-approximate"), expected, rtol=1e-6
    )
    assert_allclose(
        sb.sinh_normal.fit(logs, method="moments-median")[1], np.median(logs)
    )


@pytest.mark.parametrize("dist", [sb.gbs2, sb.sinh_normal])
def test_interval_20(dist, repair20):
    logs = np.log(repair20)
    with pytest.warns(sb.FitWarning):
        found = sb.fit(dist, logs if dist.a < 0 else repair20).confint(method="moments")
    assert_allclose(found.sigma2, 20 * logs.var() / stats.chi2.ppf([0.975, 0.025], 19))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["moments", "moments-median"])
def test_standard_errors_are_the_spread_of_the_estimates(method):
    truth = sb.gbs2(1.5, 3, scale=10)
    fit = sb.fit(sb.gbs2, truth.ppf((np.arange(2000) + 0.5) / 2000), method=method)
    samples = truth.rvs((150, 2000), random_state=1)
    spread = sb.fit_many(sb.gbs2, samples, method=method).params.std(axis=0)
    assert_allclose([*fit.se.values()], spread[[0, 1, 3]], rtol=0.15)


def test_the_chi_square_test(repair20):
    fit, cuts = sb.fit(sb.gbs2, repair20, method="moments"), [0.65, 1.2, 4.2]
    expected = 20 * np.diff(fit.dist.cdf([0, *cuts, np.inf]))
    found = fit.gof("chi2", 9, 1, bins=cuts)
    assert_allclose(found.statistic, stats.chisquare([4, 6, 5, 5], expected).statistic)
    x = stats.lognorm.rvs(1, size=300, random_state=2)
    fit = sb.fit(stats.lognorm, x)
    counts = np.histogram(fit.dist.cdf(x), 12, (0, 1))[0]
    statistic, pvalue = fit.gof("chi2", 1999, 1, bins=12)
    assert_allclose(statistic, stats.chisquare(counts).statistic)
    # Chernoff and Lehmann (1954) place it between these.
    assert stats.chi2.sf(statistic, 9) - 0.02 < pvalue < stats.chi2.sf(statistic, 11)
