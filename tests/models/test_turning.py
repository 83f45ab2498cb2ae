import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, optimize, stats

import scipy_bs as sb
from tests.oracles import accuracy


def turns(values):
    return np.flatnonzero(np.diff(np.sign(np.diff(values)))) + 1


def test_modes_and_change_points_match_a_fine_grid(family):
    dist, shapes = family
    x = dist.ppf(np.linspace(0.001, 0.999, 4001), *shapes)
    pdf = dist.pdf(x, *shapes)
    peaks = [i for i in turns(pdf) if pdf[i] > pdf[i - 1]]
    changes = turns(pdf / dist.sf(x, *shapes))
    for found, index in (
        (dist.modes(*shapes), peaks),
        (dist.hazard_change_points(*shapes), changes),
    ):
        found = found[(x[0] < found) & (found < x[-1])]
        assert_allclose(
            dist.cdf(found, *shapes), dist.cdf(x[index], *shapes), atol=3e-4
        )


def test_classical_mode_solves_its_cubic():
    roots = np.roots([1, 1 + 0.64, 3 * 0.64 - 1, -1])
    assert_allclose(
        sb.bs.modes(0.8, scale=7), 7 * roots[np.isreal(roots)].real.max(), rtol=1e-12
    )


@pytest.mark.parametrize("alpha", [0.3, 1, 3])
def test_classical_change_point(alpha):
    def slope(t):
        log_slope = 1 / (t + 1) - 1.5 / t - (1 - t**-2) / (2 * alpha**2)
        return log_slope + stats.fatiguelife.pdf(t, alpha) / stats.fatiguelife.sf(
            t, alpha
        )

    assert_allclose(
        sb.bs.hazard_change_points(alpha), optimize.brentq(slope, 0.01, 60), rtol=1e-6
    )


def test_a_change_point_deep_in_the_tail():
    assert_allclose(sb.bs.hazard_change_points(0.04), 2 / 0.04**2, rtol=0.02)


def test_modes_at_kinks_and_ends():
    assert sb.bs_laplace.modes(0.5).tolist() == [1]
    assert sb.ebs.modes(0.5, -1, scale=3).tolist() == [3]
    assert sb.bs_cauchy.modes(0.2)[0] == 0
    assert sb.beta_kumaraswamy.modes(1, 1, 1, 1).size == 0
    assert_allclose(sb.sinh_normal.modes(4), np.arccosh(2) * np.array([-1, 1]))
    with pytest.raises(ValueError, match="scalars"):
        sb.bs.modes([1, 2])


def test_mean_residual_life(family):
    dist, shapes = family
    x, end = dist.ppf([0.05, 0.8], *shapes), dist.support(*shapes)[1]
    found = dist.mean_residual_life(x, *shapes)
    if dist.mean(*shapes) == np.inf:
        assert (found == np.inf).all()
        return
    areas = [integrate.quad(dist.sf, t, end, args=shapes, limit=200)[0] for t in x]
    assert_allclose(found, areas / dist.sf(x, *shapes), rtol=1e-6)


@pytest.mark.parametrize("t", [1e4, 1e7, 1e12, 1e200, 1.7e308, np.inf])
def test_classical_hazard_levels_off(t):
    hazard = 2 + 0.5 / t
    assert_allclose(sb.bs.hazard(t, 0.5), hazard, rtol=1e-7)
    assert_allclose(sb.bs.mean_residual_life(t, 0.5), 1 / hazard, rtol=1e-7)


@pytest.mark.parametrize("x", [0.3, 0.998, 1 - 1e-9])
def test_hazard_deep_in_a_bounded_tail(x):
    assert_allclose(
        sb.beta_kumaraswamy.hazard(x, 1, 1000, 1, 1000), 1e6 / (1 - x), rtol=1e-9
    )


def test_hazard_and_residual_life_at_every_corner(family):
    dist, _ = family
    for shapes in accuracy.shape_vectors(dist.name):
        x = [1e-100, 1e-3, 0.5, 1 - 1e-9, 1, 2, 1e100, 1e308]
        assert (dist.hazard(x, *shapes) >= 0).all(), shapes
        assert (dist.mean_residual_life(x[1:-1], *shapes) >= 0).all(), shapes


def test_residual_life_is_continuous_at_a_pole():
    before, at = sb.bs_kotz.mean_residual_life([1 - 1e-12, 1], 0.5, 0.9, 1, 1)
    assert_allclose(at, before, rtol=1e-8)


def test_reliability_functions_outside_the_support():
    half = sb.ebs(0.5, 1, scale=2)
    assert half.hazard([-1, 0, 3]).tolist() == [0, 0, np.inf]
    assert half.cumhazard([-1, 3]).tolist() == [0, np.inf]
    assert_allclose(half.mean_residual_life([-1, 3]), [half.mean() + 1, 0])
    assert np.isnan(sb.bs.hazard([1, np.nan], [-1, 1])).all()
