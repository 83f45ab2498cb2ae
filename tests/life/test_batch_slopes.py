"""Batches with a stress, against the pivot of a balanced lognormal test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import scipy_bs as sb

X = np.tile([-1.0, 0, 1], 2)


def heats_of(logs, x=X, **keywords):
    x, heat, _ = np.broadcast_arrays(x, np.arange(len(logs))[:, None], logs)
    return sb.by_batch(
        np.exp(logs).ravel(),
        heat.ravel(),
        [stats.lognorm],
        covariates={"x": x.ravel()},
        **keywords,
    )


def logs_of(k, x=X, seed=3):
    """The heats plainly differ, or the pivot would let their scatter be negative."""
    rng = np.random.default_rng(seed)
    return 0.2 * (rng.standard_normal((k, 6)) + 8 * rng.standard_normal((k, 1))) - x


@pytest.mark.parametrize("level", [0, 1, -4])
@pytest.mark.parametrize("k", [3, 8])
def test_the_design_curve_is_the_generalised_pivot(k, level):
    logs, rng, size = logs_of(k), np.random.default_rng(1), 400_000
    means, squares = logs.mean(axis=1), k * X @ X
    slope = (logs @ X).sum() / squares
    residuals = logs - means[:, None] - slope * X
    between = k * means.var() / rng.chisquare(k - 1, size)
    within = (residuals**2).sum() / rng.chisquare(5 * k - 1, size)
    error = np.sqrt(between / k + within * level**2 / squares)
    pivot = special.ndtri(0.1) * np.sqrt(between + 5 / 6 * within)
    expected = np.quantile(pivot + error * rng.standard_normal(size), 0.05)
    found = np.log(heats_of(logs).at(level).quantile(0.1, side="lower").low)
    assert_allclose(found - means.mean() - slope * level, expected, rtol=0.03)


def test_heats_at_one_level_each_give_the_slope_of_their_means():
    x = np.repeat([-1.0, 0, 1], 2)[:, None]
    logs = logs_of(6, x)
    line = stats.linregress(x[:, 0], logs.mean(axis=1))
    medians = np.log(heats_of(logs, x).at([0, 1]).quantile(0.5).value)
    assert_allclose(medians, [line.intercept, line.intercept + line.slope], atol=0.02)
    # The median's bound is Student's, with the heats as the units.
    low = np.log(heats_of(logs, x).at(0).quantile(0.5, side="lower").low)
    reach = stats.t.ppf(0.95, 4) * line.intercept_stderr
    assert_allclose(line.intercept - low, reach, rtol=0.05)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: heats_of(logs_of(2), np.array([[1], [2]])), "level of its own"),
        (lambda: heats_of(logs_of(3), X + 2, terms={"x": "knee"}), "fatigue limit"),
        (lambda: heats_of(logs_of(3)).safe_life(), r"at\(levels\)"),
    ],
)
def test_what_is_refused_says_why(call, words):
    with pytest.raises(ValueError, match=words):
        call()
