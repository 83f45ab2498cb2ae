"""Random numbers."""

from typing import Any

import numpy as np

from .logmath import Array, Real


def generator(rng: Any) -> np.random.Generator:
    """Accept a seed, a Generator or a RandomState."""
    if isinstance(rng, np.random.RandomState):
        rng = rng.randint(2**31, size=4)
    return np.random.default_rng(rng)


def log_gamma_variate(rng: Any, shape: Real, size: Any) -> Array:
    """Draw logs of gamma variates, which underflow themselves at small shapes."""
    boosted = rng.standard_gamma(shape + 1, size)
    return np.log(boosted) - rng.standard_exponential(size) / shape
