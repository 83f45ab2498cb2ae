import numpy as np
import pytest
from numpy.testing import assert_allclose

from scipy_bs._likelihood.sample import pack


@pytest.mark.parametrize("sign", [1, -1])
def test_a_condensed_term_keeps_three_moments_and_its_ends(sign):
    rng = np.random.default_rng(0)
    y, weights = rng.gumbel(size=(2, 400)), sign * rng.integers(3, size=(2, 400))
    with np.errstate(all="ignore"):
        short = pack("right", y, 1.0 * weights).condensed(16)
    assert short.y.shape[1] <= 20
    for power in range(4):
        sums = (short.y**power * short.weights).sum(axis=1)
        assert_allclose(sums, (y**power * weights).sum(axis=1))
    assert_allclose(short.y[:, 0], np.where(weights, y, np.inf).min(axis=1))
