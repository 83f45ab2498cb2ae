"""Code written for SciPy's distributions, run on ours."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import scipy_bs as sb


@pytest.mark.parametrize(
    "program",
    [
        lambda d: d.pdf([0.5, 2], c=0.5, scale=2),
        lambda d: d.isf(0.1, c=[0.5, 1], loc=1),
        lambda d: d.stats(c=0.5, moments="mvsk"),
        lambda d: d(c=0.5, scale=3).interval(0.9),
        lambda d: d(c=0.5).expect(np.log1p),
        lambda d: [d.moment(3, c=0.5), d.entropy(c=0.5), d(c=0.5).kwds["c"]],
        lambda d: d.rvs(c=0.5, size=3).shape,
        lambda d: d.fit([2, 3, 7], fc=0.5, floc=0),
        lambda d: d.fit([2, 3, 7], fix_c=0.5, floc=0),
    ],
)
def test_the_shape_can_be_called_c(program):
    assert_allclose(program(sb.bs), program(stats.fatiguelife), rtol=1e-4)


def test_both_names_at_once_are_refused():
    with pytest.raises(TypeError, match="only one"):
        sb.bs.pdf(1, c=1, alpha=1)
    with pytest.raises(ValueError, match="only one"):
        sb.bs.fit([1, 2], fc=1, falpha=1)


def test_expect_in_heavy_and_far_tails():
    assert sb.bs_cauchy(0.5).expect() == sb.bs_t(0.5, 2).expect() == np.inf
    assert_allclose(sb.bs_t(0.5, 2.1).expect(), 1 + 0.5**2 / 2 * 21, rtol=1e-9)
    assert_allclose(sb.beta_weibull(0.01, 1, 0.5).expect(lambda t: 1), 1, rtol=1e-9)
    # Here the tail's probability underflows, and its hazard has all but reached 2.
    assert_allclose(sb.bs(0.5).expect(lb=5000, conditional=True), 5000.5, atol=1e-4)
    frozen = stats.fatiguelife(0.5, 3)
    part = integrate.quad(lambda t: np.sin(t) * frozen.pdf(t), 5, 3.5)[0]
    assert_allclose(sb.bs.expect(np.sin, (0.5,), 3, lb=5, ub=3.5), part)


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_the_variance_through_make_distribution():
    assert_allclose(stats.make_distribution(sb.bs)(alpha=1e-7).variance(), 1e-14)
    assert stats.make_distribution(sb.bs_t)(alpha=0.5, nu=1.5).variance() == np.inf


@pytest.mark.parametrize("c", [0.5, 1, 2])
def test_densities_at_the_ends_are_their_limits(c):
    with np.errstate(divide="ignore"):
        pairs = [
            (sb.beta_weibull(1, 1, c, scale=2), stats.weibull_min(c, scale=2)),
            (sb.beta_loglogistic(1, 1, c), stats.fisk(c)),
            (sb.beta_kumaraswamy(3, c, 1, 1), stats.beta(3, c)),
        ]
        for ours, theirs in pairs:
            assert_allclose(
                ours.logpdf([-1, 0, 1]), theirs.logpdf([-1, 0, 1]), atol=1e-12
            )
    assert_allclose(sb.bs_t.pdf(0, 0.5, 2 * c), {0.5: np.inf, 1: 0.5**2 / 2, 2: 0}[c])


def test_arrays_of_parameters_take_the_direct_path_to_scipys_values():
    x, c = np.linspace(0.1, 0.9, 5000)[:, None], np.array([0.3, 0.5, 1.2])
    for name in "pdf", "logpdf", "cdf", "logsf", "ppf", "isf":
        for args in (x, c), (x, 0.5, -c, c), (0.4, c, 0, x), (x, [0.5, -1]):
            ours, theirs = (getattr(d, name)(*args) for d in (sb.bs, stats.fatiguelife))
            np.testing.assert_allclose(ours, theirs, rtol=1e-9, atol=1e-14)
            assert ours.shape == theirs.shape
    for args in (c, x, 2, "mvsk"), (0.5, 1, c, "k"), (0.5,), ([0.5, -1],):
        ours, theirs = (d.stats(*args) for d in (sb.bs, stats.fatiguelife))
        np.testing.assert_allclose(ours, theirs, rtol=1e-12)


def test_a_float32_scale_is_double_beside_an_invalid_shape():
    found = sb.bs.logpdf(0.7, [0.3, -1], scale=np.float32(1.25))
    expected = stats.fatiguelife.logpdf(0.7, [0.3, -1], scale=1.25)
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_draws_are_the_same_by_either_path(family):
    dist, shapes = family
    for size in None, 4, (2, 3):
        options = {"loc": 1, "scale": 2, "size": size, "random_state": 5}
        general = stats.rv_continuous.rvs(dist, *shapes, **options)
        assert np.array_equal(dist.rvs(*shapes, **options), general)
