"""Tests and diagnostics of a regression, against least squares."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.bounds.test_regression import DATA, LINE, SQUARES, TABLE, X, Y
from tests.oracles.regression import BASQUIN


@pytest.fixture
def fit():
    return sb.regress(stats.lognorm, DATA, TABLE, BASQUIN)


def test_tests_are_ratios_of_sums_of_squares(fit):
    groups = Y.reshape(4, 5)
    within = 20 * groups.var(axis=1).mean()
    spread, relation = fit.check()
    assert (spread.df, relation.df) == (3, 2)
    assert_allclose(relation.statistic, 20 * np.log(SQUARES / within), rtol=1e-6)
    bartlett = 20 * np.log(within / 20) - 5 * np.log(groups.var(axis=1)).sum()
    assert_allclose(spread.statistic, bartlett, rtol=1e-6)
    held = 20 * np.log(20 * np.var(Y + 7 * X) / SQUARES)
    assert_allclose(fit.test({"log(mpa)": -7}).statistic, held, rtol=1e-6)
    nested = sb.lr_test(sb.fit(stats.lognorm, DATA), fit)
    assert_allclose(nested.statistic, -20 * np.log(1 - LINE.rvalue**2))
    assert nested.df == 1 and not nested.notes


def test_residuals_and_deletion(fit):
    errors = Y - LINE.intercept - LINE.slope * X
    assert_allclose(fit.residuals("quantile"), errors / errors.std(), atol=1e-7)
    slopes = [
        stats.linregress(np.delete(X, i), np.delete(Y, i)).slope for i in range(20)
    ]
    changes = (np.array(slopes) - LINE.slope) / abs(LINE.slope)
    assert_allclose(fit.influence().deletion["log(mpa)"], changes, atol=1e-7)


def test_the_pvalues_are_those_of_the_analysis_of_variance(fit):
    groups = Y.reshape(4, 5)
    within = 20 * groups.var(axis=1).mean()
    spread, relation = fit.check()
    lack_of_fit = (SQUARES - within) / 2 / (within / 16)
    assert_allclose(relation.pvalue, stats.f.sf(lack_of_fit, 2, 16), rtol=1e-5)
    assert_allclose(spread.pvalue, stats.bartlett(*groups).pvalue, atol=5e-3)


def test_every_specimen_may_have_its_own_stress():
    x, noise = np.linspace(0, 1, 30), stats.norm.rvs(size=30, random_state=0)

    def check(y):
        return sb.regress(stats.lognorm, np.exp(y), x).check()

    y = 2 * x * x - 5 * x + 0.1 * noise
    line, bent = (np.polyfit(x, y, degree, full=True)[1][0] for degree in (1, 2))
    expected = stats.f.sf((line - bent) / (bent / 27), 1, 27)
    assert_allclose(check(y).relation.pvalue, expected, rtol=1e-4)
    assert check(noise * np.exp(-4 * x) - 5 * x).spread.pvalue < 0.001
    assert check(noise - 5 * x).spread.pvalue > 0.05
