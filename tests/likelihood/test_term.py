import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scipy_bs._likelihood.term import Term, pack
from scipy_bs._search.economy import ROUGHNESS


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


@pytest.mark.parametrize("size", [2000, 20_000])
def test_condensed_intervals_keep_their_likelihood(size):
    rng = np.random.default_rng(1)
    y = rng.normal(size=(1, size))
    end = y + rng.lognormal(-1, 0.5, y.shape)
    with np.errstate(all="ignore"):
        short = pack("interval", y, np.ones(y.shape), end).condensed(32)
    assert short.y.shape[1] < 100
    for dist in stats.norm(0.2, 1.1), stats.logistic(-1, 0.4):
        found = np.sum(short.weights * np.log(dist.sf(short.y) - dist.sf(short.end)))
        expected = np.log(dist.sf(y) - dist.sf(end)).sum()
        assert_allclose(found, expected, atol=ROUGHNESS * size)


def test_a_subsample_keeps_a_rare_level_and_about_the_same_sums():
    y = np.random.default_rng(2).normal(size=(1, 20_000))
    level = np.arange(y.size) % 4.0
    is_rare = np.isin(np.arange(y.size), [7, 9001, 15_555])
    whole = Term("exact", y, np.ones(y.shape), features=np.array([level, is_rare]))
    part = whole.subsampled(500)
    assert part.y.size < 600 and part.features[1].sum() == 3
    assert_allclose(part.weights @ part.features.T, [[30_000, 3]], rtol=0.05)
