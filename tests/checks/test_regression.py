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
