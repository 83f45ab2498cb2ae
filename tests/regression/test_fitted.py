"""The maximum of a regression, against SciPy's distributions and optimisers."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles.regression import (
    BASQUIN,
    MPA,
    climb,
    highest_sinh_peak,
    loglik,
    sn_test,
)

TWINS = [(sb.bs, stats.fatiguelife), *((d, d) for d in (stats.weibull_min, stats.fisk))]


def every_kind():
    x, kind = sn_test(1)[0].lower, np.arange(MPA.size) % 5
    lower = np.select([kind == 1, kind == 2], [0, 0.8 * x], x)
    upper = np.select([kind == 2, kind == 3], [1.3 * x, np.inf], x)
    entry = np.where(kind == 4, 0.6 * x, 0)
    return sb.LifeData.intervals(lower, upper, weights=1 + kind % 3, entry=entry)


@pytest.mark.parametrize(("ours", "theirs"), TWINS)
def test_every_kind_of_row(ours, theirs):
    data, term = every_kind(), np.log(MPA / 340)
    fit = sb.regress(ours, data, {"term": term})

    def height(x):
        return loglik(theirs, data, x[0] + x[1] * term, x[2])

    assert_allclose(fit.loglik, height([*fit.params.values()]), rtol=1e-11)
    assert_allclose(fit.loglik, climb(height, [6, -8, 1]), atol=1e-7)


def test_a_lognormal_fit_is_least_squares():
    data, table = sn_test()
    fit = sb.regress(stats.lognorm, data, table, BASQUIN)
    line = stats.linregress(np.log(MPA), np.log(data.lower))
    assert_allclose([*fit.params.values()][:2], [line.intercept, line.slope])
    errors = np.array([line.intercept_stderr, line.stderr]) * np.sqrt(18 / 20)
    assert_allclose([*fit.se.values()][:2], errors, rtol=1e-6)
    assert_allclose(fit.bic, 3 * np.log(20) - 2 * fit.loglik)


def test_a_spread_a_limit_and_a_fixed_slope():
    mpa = np.repeat([240.0, 270, 300, 340, 400], 8)
    x = stats.weibull_min.rvs(4, size=40, random_state=2) * 1e9 * (mpa - 225) ** -3
    data, table = sb.LifeData(np.minimum(x, 3e5), event=x < 3e5), {"mpa": mpa}
    for fixed in {}, {"log(mpa - limit)": -3}:
        fit = sb.regress(
            stats.weibull_min,
            data,
            table,
            {"mpa": "limit"},
            spread=BASQUIN,
            fixed=fixed,
        )

        def height(free, fit=fit):
            a, b, limit, c, d = (
                fit.params | dict(zip(fit.free, free, strict=True))
            ).values()
            shape = np.exp(-c - d * np.log(mpa))
            return loglik(stats.weibull_min, data, a + b * np.log(mpa - limit), shape)

        found = [fit.params[name] for name in fit.free]
        assert fit.params.items() >= fixed.items() and len(found) == 5 - len(fixed)
        assert_allclose([height(found), climb(height, found)], fit.loglik, atol=1e-7)


@pytest.mark.parametrize("seed", [0, 34, 37, 102])
def test_the_highest_of_several_maxima_at_a_large_alpha(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=8)
    y = x + 2 * np.arcsinh(rng.normal(size=8) * 30)
    fit = sb.regress(sb.bs, np.exp(y), x)
    assert_allclose(fit.loglik, highest_sinh_peak(y, x, 30), atol=1e-6)


@given(st.integers(-12, 12), st.integers(-9, 9), st.sampled_from([sb.bs, sb.bs_t]))
def test_any_unit_gives_the_same_fit(time, stress, dist):
    data, _ = sn_test(3, sb.bs_t(0.4, 3), stop=900)

    def fitted(time, stress):
        lives = sb.LifeData.intervals(data.lower * time, data.upper * time)
        table = {"a": np.log(MPA * stress), "b": np.log(MPA * stress) ** 2}
        fit = sb.regress(dist, lives, table)
        b10 = fit.at({name: column[6] for name, column in table.items()}).quantile(0.1)
        return *np.divide(b10, time), fit.se["b"]

    assert_allclose(fitted(10.0**time, 10.0**stress), fitted(1, 1), rtol=1e-5)


@pytest.mark.parametrize("dist", [sb.bs, sb.bs_t, stats.gamma])
def test_with_no_covariate_it_is_fit(dist, psi31):
    plain, fit = sb.fit(dist, psi31), sb.regress(dist, psi31, {})
    assert fit.loglik == plain.loglik
    assert_allclose(np.exp(fit.params["intercept"]), plain.params.scale)
    assert_allclose(fit.at({}).quantile(0.1), plain.quantile(0.1), rtol=1e-6)


def test_a_pickle_opens_whole():
    data, table = sn_test(stop=1000)
    table["lot"] = np.resize(["a", "b"], 20)
    terms, level = BASQUIN | {"lot": "category"}, {"mpa": 320, "lot": "b"}
    fit = sb.regress(sb.bs_t, data, table, terms, spread=BASQUIN, fnu=4)
    ranking = sb.compare(data, [sb.bs, stats.lognorm], covariates=table, terms=terms)
    for thing in fit, ranking:
        stored = pickle.dumps(thing, 2)
        opened = pickle.loads(stored)
        assert b"_regression" not in stored and str(opened) == str(thing)
        assert_allclose(
            opened.at(level).quantile(0.5), thing.at(level).quantile(0.5), 1e-5
        )
