"""The closed forms at the classical power."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scipy_bs as sb


@pytest.mark.parametrize("rng", [np.random.default_rng, np.random.RandomState])
@pytest.mark.parametrize("alpha", [1e-3, 0.5, 40])
def test_many_seeded_draws_are_a_radius_and_then_a_side(rng, alpha):
    source, size = rng(5), (3, 9000)
    radius = np.abs(source.standard_normal(size))
    normal = np.where(source.random(size) < 0.5, -radius, radius)
    expected = 7 * np.exp(2 * np.arcsinh(alpha * normal / 2))
    drawn = sb.bs.rvs(alpha, scale=7, size=size, random_state=rng(5))
    assert_allclose(drawn, expected, rtol=1e-13)
