"""The Laplace kernel."""

from typing import Any

import numpy as np
from scipy import special

from ..._special.logmath import LOG_2, Array, Real
from .base import Kernel, log_sphere


class Laplace(Kernel):
    """Proportional to exp(-abs(u))."""

    nonsmooth = True
    locations = 200

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        return -u - (log_sphere(dim) + special.gammaln(dim))

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        return self.logpdf(u), -u, -u

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return np.negative(u) - LOG_2

    def quantile(self, p: Real, *shapes: Real) -> Array:
        return -np.log(2 * p)

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        return rng.standard_gamma(dim, size)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return special.gamma(2 * j + 1)

    def profile(self, u: Array, weights: Array, *shapes: Real) -> tuple[Array, Array]:
        scale = (u * weights).sum(axis=-1, keepdims=True)
        return scale, self.logpdf(1.0) - np.log(scale)
