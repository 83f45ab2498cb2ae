"""Every family in the tools that take a SciPy distribution."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from operator import methodcaller

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.optimize import minimize
from scipy.stats import sampling

import scipy_bs as sb
from tests.cases import EXAMPLE_SHAPES


@pytest.fixture
def x(family):
    return family[0].rvs(*family[1], size=80, random_state=3)


@pytest.mark.slow
def test_stats_fit(family, x):
    dist, shapes = family
    bounds = [sorted((0.8 * s, 1.25 * s)) for s in shapes]

    def optimizer(function, bounds, **options):
        return minimize(
            function, [*shapes, 0, 1], bounds=bounds, options={"maxiter": 3}
        )

    result = stats.fit(dist, x, bounds, optimizer=optimizer)
    assert result.nllf() <= -dist.logpdf(x, *shapes).sum()


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_goodness_of_fit(family, x):
    dist, shapes = family
    known = dict(zip(dist.shapes.split(", ")[1:], shapes[1:], strict=True)) | {"loc": 0}
    result = stats.goodness_of_fit(
        dist, x, known_params=known, statistic="cvm", n_mc_samples=3, random_state=1
    )
    params = result.fit_result.params
    assert_allclose(
        result.statistic, stats.cramervonmises(x, dist.cdf, params).statistic
    )


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_make_distribution(family):
    dist, shapes = family
    made = stats.make_distribution(dist)(
        **dict(zip(dist.shapes.split(", "), shapes, strict=True))
    )
    frozen = dist(*shapes)
    t = frozen.ppf([0.2, 0.4, 0.7])
    assert_allclose(made.cdf(t), [0.2, 0.4, 0.7])
    assert_allclose(made.icdf([0.2, 0.4, 0.7]), t)
    assert_allclose(
        [made.mean(), made.entropy()], [frozen.mean(), frozen.entropy()], atol=1e-15
    )
    assert made.pdf(np.inf) == made.ccdf(np.inf) == 0
    assert made.sample(3, rng=np.random.default_rng(1)).shape == (3,)
    assert_allclose(stats.truncate(made, t[0], t[2]).pdf(t[1]), frozen.pdf(t[1]) / 0.5)
    mixture = stats.Mixture([made, stats.Normal()], weights=[0.3, 0.7])
    assert_allclose(mixture.cdf(t), 0.3 * frozen.cdf(t) + 0.7 * stats.norm.cdf(t))


def test_probplot_and_tests(family, x):
    dist, shapes = family
    frozen = dist(*shapes)
    (theory, _), _ = stats.probplot(x, shapes, dist)
    (uniform, _), _ = stats.probplot(x, dist="uniform")
    assert_allclose(frozen.cdf(theory), uniform)
    assert stats.kstest(x, frozen.cdf).pvalue > 0.001
    frozen.random_state = 0
    assert (
        stats.monte_carlo_test(
            x, frozen.rvs, np.median, n_resamples=99
        ).null_distribution.std()
        > 0
    )


def test_expect(family):
    dist, shapes = family
    low, high = dist.ppf([0.1, 0.4], *shapes)
    assert_allclose(dist.expect(lambda t: 1, shapes, lb=low, ub=high), 0.3)


@pytest.mark.slow
def test_polynomial_inversion(family):
    dist, shapes = family
    frozen = dist(*shapes)
    # The method needs a density that is positive throughout its domain.
    domain = frozen.ppf([0.001, 0.45])
    inverse = sampling.NumericalInversePolynomial(
        frozen, domain=domain, center=frozen.ppf(0.3)
    )
    assert_allclose(frozen.cdf(inverse.ppf(0.5)), 0.2255, atol=1e-8)


@pytest.mark.slow
def test_statsmodels_qqplot(family, x, pyplot):
    gofplots = pytest.importorskip("statsmodels.graphics.gofplots")
    dist, shapes = family
    line = gofplots.qqplot(x, dist, distargs=shapes).axes[0].lines[0]
    assert_allclose(dist.cdf(line.get_xdata(), *shapes), np.arange(1, 81) / 81)


@pytest.mark.slow
def test_other_processes_and_threads():
    frozen = [getattr(sb, name)(*shapes) for name, shapes in EXAMPLE_SHAPES.items()]
    frozen += [
        sb.make_bs(stats.logistic, True)(0.5, 0.2),
        sb.make_sinh("t")(1, 4),
        sb.make_beta_g(stats.gamma)(2, 3, 4),
    ]
    call = methodcaller("hazard", [0.3, 0.8])
    expected = list(map(call, frozen))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_array_equal(list(pool.map(call, frozen)), expected)
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(call, frozen * 4)), expected * 4)


@pytest.mark.parametrize("name", ["bs_pearson7", "bs_kotz", "bs_bessel"])
def test_an_order_statistic_of_a_family_with_a_shape_named_r(name):
    life = getattr(sb, name)(*EXAMPLE_SHAPES[name], scale=50)
    second_of_five, t = sb.make_beta_g(life)(2, 4), life.ppf([0.05, 0.3, 0.8])
    assert_allclose(second_of_five.cdf(t), stats.binom.sf(1, 5, life.cdf(t)))


def test_a_bootstrap_that_makes_ties_is_pointed_to_one_that_works():
    hours = sb.datasets.load("repair20")[::2]
    with pytest.raises(stats.FitError, match="use the confint of scipy_bs"):
        sb.bs_t.fit(hours[[0, 1, 1, 1, 1, 5, 6, 7, 8, 9]])
    fit = sb.fit(sb.bs_t, hours)
    low, high = fit.confint(method="bootstrap", n_resamples=99, rng=1)["scale"]
    assert 0 < low < fit.params.scale < high < np.inf
