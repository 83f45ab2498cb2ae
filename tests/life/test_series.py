"""Competing risks with a stress, against a separate maximisation for each cause."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb

X = np.repeat([-1.0, 0, 1], 12)
_each = np.random.default_rng(4).weibull(3, (2, 36)) * np.exp([-X, -0.5 * X])
LIVES, CAUSE = np.minimum(_each.min(axis=0), 1.6), _each.argmin(axis=0)
DATA = sb.LifeData(LIVES, event=LIVES < 1.6)


def weibull_of(cause):
    """Return that cause's survival function, by its own likelihood."""
    failed = (cause == CAUSE) & (LIVES < 1.6)

    def law(p, x):
        return stats.weibull_min(np.exp(p[0]), scale=np.exp(p[1] + p[2] * x))

    def loss(p):
        return -np.where(failed, law(p, X).logpdf(LIVES), law(p, X).logsf(LIVES)).sum()

    best = optimize.minimize(loss, [1, 0, 0]).x
    return lambda t, x: law(best, x).sf(t)


def causes_of(cause=CAUSE):
    return sb.by_cause(DATA, cause, [stats.weibull_min], covariates={"x": X})


def test_each_cause_has_its_own_slope_and_the_unit_outlasts_both():
    first, second = map(weibull_of, (0, 1))
    x, t = np.array([-1.5, 0.5]), np.array([1.5, 0.5])
    causes = causes_of()
    assert_allclose(causes.at(x).survival(t).value, first(t, x) * second(t, x), 1e-4)
    assert_allclose(causes.without(0).at(x).survival(t).value, second(t, x), 1e-4)
    lasting = first(2, -1) * second(2, -1) / first(1.6, -1) / second(1.6, -1)
    expected = (LIVES == 1.6).sum() * (1 - lasting)
    assert_allclose(causes.forecast(0.4).value, expected, rtol=1e-3)
    assert causes.at(0).safe_life() < min(causes[c].at(0).safe_life() for c in causes)


def test_a_cause_seen_at_one_level_gets_no_credit_for_a_milder_one():
    causes = causes_of(np.where((X == 1) & (CAUSE == 0), "arc", "wear"))
    alone = causes.without("wear")
    assert alone.at(-1).quantile(0.1).value == alone.at(1).quantile(0.1).value
    with pytest.warns(sb.FitWarning) as caught:
        causes.at(-1).safe_life()
    assert "cause_without_relation" in [w.message.code for w in caught]
