"""Families with two ways to fail, beyond what the battery asks of every family."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, stats

import scipy_bs as sb

WEIBULL = stats.weibull_min
MIXTURE = sb.make_mixture(WEIBULL, WEIBULL)
COMPETING = sb.make_competing(WEIBULL, WEIBULL)
LIMITED = sb.make_limited(WEIBULL)
PARTS = [
    (stats.lognorm, (0.5,)),
    (stats.gamma, (3,)),
    (stats.expon, ()),
    (stats.fisk, (3,)),
    (sb.bs_t, (0.5, 5)),
    (sb.bs_laplace, (0.4,)),
    (sb.ebs, (0.5, 1)),
    (sb.gbs2, (0.9, 1.3)),
    (sb.beta_weibull, (2.5, 0.7, 1.8)),
    (sb.beta_kumaraswamy, (1.6, 1.8, 1.4, 2.2)),
    (COMPETING, (0.8, 3, 2)),
]


@pytest.mark.parametrize(("part", "shapes"), PARTS, ids=[p.name for p, _ in PARTS])
def test_any_family_can_be_a_part(part, shapes):
    a, b, t = sb.bs(0.5), part(*shapes, scale=3), np.array([0.05, 0.9, 2, 5])
    for dist, sf, pdf in (
        (
            sb.make_mixture(sb.bs, part)(0.5, *shapes, 3, 0.3),
            0.3 * a.sf(t) + 0.7 * b.sf(t),
            0.3 * a.pdf(t) + 0.7 * b.pdf(t),
        ),
        (
            sb.make_competing(sb.bs, part)(0.5, *shapes, 3),
            a.sf(t) * b.sf(t),
            a.pdf(t) * b.sf(t) + a.sf(t) * b.pdf(t),
        ),
        (
            sb.make_limited(part)(*shapes, 0.3, scale=3),
            1 - 0.3 * b.cdf(t),
            0.3 * b.pdf(t),
        ),
    ):
        dist, p = pickle.loads(pickle.dumps(dist)), [1e-9, 0.01, 0.25]
        assert_allclose([dist.sf(t), dist.pdf(t)], [sf, pdf], rtol=1e-11)
        assert_allclose(dist.hazard(t[:3]), pdf[:3] / sf[:3], rtol=1e-11)
        assert_allclose(dist.cdf(dist.ppf(p)), p, rtol=1e-9)


@pytest.mark.parametrize(
    ("part", "error", "words"),
    [
        (WEIBULL(2), TypeError, "a frozen weibull_min"),
        (sb.bs(0.5), TypeError, "a frozen bs"),
        (stats.norm, TypeError, "'norm'"),
        (["bs"], TypeError, "Pass a family"),
        (sb.sinh_normal, ValueError, "positive lifetimes"),
        (LIMITED, ValueError, "every unit fails"),
    ],
)
def test_what_cannot_be_a_part(part, error, words):
    with pytest.raises(error, match=words):
        sb.make_competing(sb.bs, part)
    with pytest.raises(error, match=words):
        sb.make_limited(part)


def test_a_family_has_one_share():
    with pytest.raises(ValueError, match="share of its own"):
        sb.make_limited(MIXTURE)


def test_the_hazard_holds_far_out():
    t = np.array([1e2, 1e8, 1e30, 1e70])
    slow, fast = 0.5 / np.sqrt(t), 5 / 3 * (t / 3) ** 4
    assert_allclose(COMPETING.hazard(t, 0.5, 5, 3), slow + fast, rtol=1e-11)
    assert_allclose(MIXTURE.hazard(t, 0.5, 5, 3, 0.3), slow, rtol=1e-11)
    assert_allclose(MIXTURE.hazard(1e200, 2, 5, 3, 0.3), 2e200, rtol=1e-9)
    assert_allclose(
        COMPETING.mean_residual_life(1e8, 0.5, 5, 3), 1 / fast[1], rtol=1e-9
    )
    assert sb.make_competing(sb.bs, sb.bs).hazard_change_points(0.3, 0.5, 3).size == 1


def test_a_bathtub_has_its_floor_and_a_mixture_its_two_modes():
    floor = (0.25 * 3**5 / 20) ** (1 / 4.5)
    assert_allclose(COMPETING.hazard_change_points(0.5, 5, 3), [floor], rtol=1e-9)
    apart = sb.make_mixture(stats.lognorm, stats.lognorm)(0.1, 0.2, 1e3, 0.01)
    assert_allclose(apart.modes(), [np.exp(-0.01), 1e3 * np.exp(-0.04)], rtol=1e-9)


def test_the_units_that_never_fail_count_in_every_expectation():
    dist, part = LIMITED(2, 0.3, scale=5), WEIBULL(2, scale=5)
    assert dist.expect() == dist.mean() == dist.var() == np.inf
    assert dist.mean_residual_life(1) == dist.expect(lb=1e9, conditional=True) == np.inf
    assert_array_equal([dist.ppf([0.3, 0.9]), dist.isf([0.1, 0.69])], np.inf)
    found = [
        dist.expect(lambda t: t > 5),
        dist.expect(lambda t: t > 9, lb=5, conditional=True),
        dist.expect(ub=5),
        dist.hazard(30),
        *dist.modes(),
    ]
    expected = [
        1 - 0.3 * part.cdf(5),
        (1 - 0.3 * part.cdf(9)) / (1 - 0.3 * part.cdf(5)),
        0.3 * integrate.quad(lambda t: t * part.pdf(t), 0, 5)[0],
        0.3 * part.pdf(30) / 0.7,
        5 / np.sqrt(2),
    ]
    assert_allclose(found, expected, rtol=1e-9)


def test_a_whole_share_is_the_family_itself():
    dist, part = LIMITED(2, 1), WEIBULL(2)
    assert_allclose(dist.stats("mvsk"), part.stats("mvsk"), rtol=1e-10)
    assert_allclose([dist.entropy(), dist.expect()], [part.entropy(), part.mean()])
    assert_allclose([dist.logsf(50), dist.isf(1e-200)], [-2500, part.isf(1e-200)])


def test_the_mean_of_competing_parts_narrow_or_heavy():
    # Like Weibulls compete to a Weibull, and like Lomax tails add their indices.
    c, ratio = np.array([[0.1], [1], [50]]), np.array([1e-3, 1, 1e3])
    scale = (1 + ratio**-c) ** (-1 / c)
    assert_allclose(
        COMPETING.mean(c, c, ratio), WEIBULL.mean(c, scale=scale), rtol=1e-11
    )
    heavy = sb.make_competing(stats.lomax, stats.lomax)
    assert_allclose(
        heavy.mean([0.4, 0.9, 9], 0.5, 1), [np.inf, 2.5, 1 / 8.5], rtol=1e-10
    )


def test_a_family_made_of_scipys_can_be_copied():
    for dist, shapes in (LIMITED, (2, 0.5)), (sb.make_bs(stats.logistic), (0.5,)):
        assert copy.copy(dist).sf(2, *shapes) == dist.sf(2, *shapes)
