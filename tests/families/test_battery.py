"""What every family must do. One joins by an entry in `tests.cases`."""

import pickle
from operator import methodcaller

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import scipy_bs as sb
from tests.cases import ALL_CASES, DISTS, EXAMPLE_SHAPES
from tests.oracles import accuracy, exact, scipy_checks

POINTWISE = "pdf", "logpdf", "cdf", "sf", "logcdf", "logsf", "ppf", "isf"


@pytest.fixture(params=ALL_CASES)
def family(request):
    return DISTS[request.param], ALL_CASES[request.param].shapes


def spared(dist, shapes):
    """Return the share that never fails."""
    return 1 - shapes[-1] if dist.name.startswith("limited") else 0


def expectation(dist, shapes, function):
    """Integrate over the probability scale, with SciPy's quadrature."""

    def integrand(depth):
        p = np.exp(-depth) / 2
        return p * (function(dist.ppf(p, *shapes)) + function(dist.isf(p, *shapes)))

    return integrate.quad_vec(integrand, 0, 120, points=[0.1, 1, 5], epsrel=1e-9)[0]


def test_every_family_is_listed():
    ours = {
        name
        for name in sb.__all__
        if isinstance(getattr(sb, name), stats.rv_continuous)
    }
    assert ours == set(EXAMPLE_SHAPES)


def test_nothing_is_left_to_scipys_fallbacks(family):
    for name in [
        "_pdf",
        "_logpdf",
        "_cdf",
        "_sf",
        "_logcdf",
        "_logsf",
        "_ppf",
        "_isf",
        "_rvs",
        "_stats",
        "_entropy",
        "_fitstart",
        "fit",
    ]:
        assert getattr(type(family[0]), name) is not getattr(stats.rv_continuous, name)


@pytest.mark.parametrize("scale", [1e-6, 1e7])
def test_every_integral_holds_in_any_unit(family, scale):
    dist, shapes = family
    frozen, unit = dist(*shapes, scale=scale), dist(*shapes)
    low, high = frozen.ppf([0.2, 0.7])
    found = [
        frozen.expect(lambda t: 1),
        frozen.expect(lambda t: t > low),
        frozen.expect(lambda t: 1, lb=low, ub=high),
        frozen.expect(frozen.cdf, lb=low, ub=high, conditional=True),
    ]
    assert_allclose(found, [1, 0.8, 0.5, 0.45], rtol=1e-9)
    assert_allclose(frozen.expect() / scale, unit.mean(), rtol=1e-9, atol=1e-12)
    for method in (
        methodcaller("std"),
        methodcaller("median"),
        methodcaller("interval", 0.9),
    ):
        assert_allclose(np.divide(method(frozen), scale), method(unit), rtol=1e-12)
    assert_allclose(frozen.moment(2) / scale**2, unit.moment(2))
    assert_allclose(frozen.entropy() - np.log(scale), unit.entropy())


def test_against_mpmath(family):
    dist, shapes = family
    corners = accuracy.shape_vectors(dist.name)
    for vector in shapes, corners[0], corners[len(corners) // 2]:
        for name, errors in accuracy.errors(dist.name, vector).items():
            assert errors.max(initial=0) <= 1e-12, (name, vector)


def test_normalisation(family):
    dist, shapes = family
    edges = dist.ppf([1e-3, 0.2, 0.5, 0.8, 0.999 - spared(*family)], *shapes)
    assert_allclose(
        integrate.quad(dist.pdf, *edges[[0, -1]], shapes, points=edges)[0],
        0.998 - spared(*family),
        rtol=1e-8,
    )


def test_round_trips(family):
    dist, shapes = family
    p = np.array([1e-12, 1e-3, 0.3, 0.5, 0.9])
    assert_allclose(dist.cdf(dist.ppf(p, *shapes), *shapes), p, rtol=1e-11)
    p = np.maximum(p, spared(*family) + 1e-12)
    assert_allclose(dist.sf(dist.isf(p, *shapes), *shapes), p, rtol=1e-11)


@pytest.mark.parametrize("source", [np.random.default_rng, np.random.RandomState])
def test_sampling(family, source):
    dist, shapes = family
    x = dist.rvs(*shapes, size=20_000, random_state=source(5))
    failed, share = x[x < np.inf], 1 - spared(*family)
    assert stats.binomtest(failed.size, x.size, share).pvalue > 1e-3
    assert stats.kstest(dist.cdf(failed, *shapes) / share, "uniform").pvalue > 1e-3


@pytest.mark.slow
def test_moments_entropy_and_transforms(family):
    dist, shapes = family
    if spared(*family):
        assert dist.moment(1, *shapes) == dist.entropy(*shapes) == np.inf
        return
    positive = dist.a == 0
    orders = [j for j in (1, 2, 3) if np.isfinite(dist.moment(j, *shapes))]

    def parts(x):
        extra = [x ** (0.2 + 0.5j), np.log(x), np.log(x) ** 2] if positive else []
        return np.array(
            [
                *(x**j for j in orders),
                -dist.logpdf(min(x, 1 - 1e-16) if dist.b == 1 else x, *shapes),
                *extra,
            ]
        )

    ours = [*(dist.moment(j, *shapes) for j in orders), dist.entropy(*shapes)]
    if positive:
        first, second = dist.log_cumulants(*shapes, order=2)
        ours += [dist.mellin(1.2 + 0.5j, *shapes), first, second + first**2]
    assert_allclose(ours, expectation(dist, shapes, parts), rtol=1e-7, atol=1e-9)
    if len(orders) == 3:
        mean, variance, skewness = dist.stats(*shapes, moments="mvs")
        third = skewness * variance**1.5 + 3 * mean * variance + mean**3
        assert_allclose(
            [mean, variance + mean**2, third], ours[:3], rtol=1e-10, atol=1e-12
        )


@pytest.mark.slow
def test_narrow_moments_against_mpmath(family):
    dist, _ = family
    shapes = accuracy.moment_vectors(dist.name)[0]
    expected = [
        float(value) for value in exact.moments(ALL_CASES[dist.name].exact, shapes)
    ]
    assert_allclose(
        dist.stats(*shapes, moments="mvsk"), expected, rtol=1e-9, atol=1e-25
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
def test_scipys_generic_checks(family):
    # SciPy's checks take every quantile and draw to be finite.
    dist, shapes = family
    scipy_checks.run(dist, (*shapes[:-1], 1.0) if spared(*family) else shapes)


@pytest.mark.parametrize("name", POINTWISE)
def test_direct_path_equals_the_general_one(family, name):
    dist, shapes = family
    edges = [-np.inf, -1, 0, 1e-300, 1, 3, 5, 1e300, np.inf, np.nan]
    x = np.r_[edges, np.linspace(0.01, 0.99, 9)]
    general = getattr(stats.rv_continuous, name)
    for loc, scale in (0, 1), (1, 2):
        with np.errstate(all="ignore"):
            expected = general(dist, x, *shapes, loc, scale)
        assert_array_equal(getattr(dist, name)(x, *shapes, loc, scale), expected)
        one_by_one = [getattr(dist, name)(t, *shapes, loc, scale) for t in x]
        assert_allclose(one_by_one, expected, rtol=1e-13)
        assert {type(value) for value in one_by_one} == {np.float64}


def test_long_arrays_equal_short_ones(family):
    dist, shapes = family
    p = np.random.default_rng(0).random((2, 9000)) * (1 - spared(*family))
    x = dist.ppf(p, *shapes)
    assert_allclose(x[:, ::90], dist.ppf(p[:, ::90], *shapes), rtol=1e-12)
    assert_allclose(dist.cdf(x, *shapes), p, rtol=1e-12)


def test_array_shapes_and_keywords(family):
    dist, shapes = family
    columns = [np.array([s, s * 0.9]) for s in shapes]
    named = dict(zip(dist.shapes.split(", "), columns, strict=True))
    x = np.array([[0.3], [0.6], [0.8]])
    for name in (*POINTWISE, "hazard", "cumhazard", "mean_residual_life"):
        method = getattr(dist, name)
        each = np.hstack([method(x, *row) for row in np.transpose(columns)])
        assert_allclose(method(x, **named), each, rtol=1e-11)
    for method in dist.mean, dist.var, dist.entropy:
        assert_allclose(
            method(**named), [method(*row) for row in np.transpose(columns)], rtol=1e-11
        )
    assert dist.rvs(**named, size=(4, 2), random_state=0).shape == (4, 2)


@pytest.mark.parametrize("name", [*POINTWISE, "hazard", "mean_residual_life"])
def test_input_types(family, name):
    dist, shapes = family
    method = getattr(dist(*shapes), name)
    assert method(np.empty((0, 2))).shape == (0, 2)
    assert method(np.array(0.25)) == method(np.float32(0.25)) == method(0.25)
    assert_array_equal(method(np.array([0, 1])), method([0.0, 1.0]))
    single = [np.float32(s) for s in shapes]
    assert getattr(dist, name)(0.25, *single) == getattr(dist, name)(
        0.25, *map(float, single)
    )


@pytest.mark.parametrize("bad", [-2.0, np.nan, np.inf])
def test_invalid_parameters_give_nan(family, bad):
    dist, shapes = family
    for j in range(len(shapes)):
        invalid = (*shapes[:j], bad, *shapes[j + 1 :])
        for name in (*POINTWISE, "hazard"):
            assert np.isnan(getattr(dist, name)(0.5, *invalid))
        assert np.isnan(
            [dist.mean(*invalid), dist.entropy(*invalid), dist.moment(2, *invalid)]
        ).all()
    assert np.isnan(dist.pdf(0.5, *shapes, scale=-1))


def test_frozen_and_pickled(family):
    dist, shapes = family
    frozen = pickle.loads(pickle.dumps(dist(*shapes, scale=3)))
    for name in "hazard", "cumhazard", "mean_residual_life", "cdf":
        assert getattr(frozen, name)(2.0) == getattr(dist, name)(2.0, *shapes, scale=3)
    assert_array_equal(frozen.modes(), 3 * dist.modes(*shapes))
    assert_array_equal(
        frozen.hazard_change_points(), 3 * dist.hazard_change_points(*shapes)
    )
