"""What is made of refitted resamples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb


def test_bias_correction(repair20, psi31):
    fit = sb.fit(sb.bs, psi31[::10])
    # For a small alpha the estimate is biased as a normal standard deviation is.
    factor = stats.chi.mean(10) / np.sqrt(11)
    assert_allclose(
        fit.bias_corrected(rng=0, n_resamples=20_000).alpha,
        fit.params.alpha / factor,
        rtol=5e-3,
    )
    skewed = sb.fit(sb.ebs, repair20)
    with pytest.warns(sb.FitWarning, match="does not have"):
        assert_allclose(
            skewed.bias_corrected("published").alpha, skewed.params.alpha * 500 / 300
        )
    heavy = sb.fit(sb.bs_t, psi31)
    with pytest.warns(sb.FitWarning, match="Left nu, alpha uncorrected"):
        assert heavy.bias_corrected(rng=0, n_resamples=99).nu == heavy.params.nu


def test_resamples_with_no_fit_are_counted_aloud():
    fit = sb.fit(
        stats.lognorm, sb.LifeData([1, 2, 3], event=[1, 1, 0], weights=[1, 1, 9])
    )
    with pytest.warns(sb.FitWarning, match=r"\d+ of 99 resamples had no fit"):
        fit.confint(method="bootstrap", n_resamples=99, rng=0)
