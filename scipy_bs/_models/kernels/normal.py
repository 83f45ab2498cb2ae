"""The normal kernel of the classical distribution."""

import math
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import in_place
from ..._special.logmath import LOG_2PI, Array, Real
from .base import Kernel


def normal_moment(j: int) -> float:
    """Return (2j - 1)!!, exactly."""
    return float(math.prod(range(1, 2 * j, 2)))


def chi_variate(rng: Any, size: Any, dim: int) -> Array:
    """Draw the length of a standard normal vector."""
    if dim == 1:
        return in_place(np.abs, rng.standard_normal(size))
    return np.sqrt(rng.chisquare(dim, size))


class Normal(Kernel):
    """Proportional to exp(-u**2 / 2)."""

    em_grids = ()

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        return np.multiply(-0.5, u) * u - dim / 2 * LOG_2PI

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        slope = -u * u
        return self.logpdf(u), slope, 2 * slope

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return special.log_ndtr(-u)

    def tail(self, u: Real, *shapes: Real) -> Array:
        return special.ndtr(-u)

    def quantile(self, p: Real, *shapes: Real) -> Array:
        return -special.ndtri(p)

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        return chi_variate(rng, size, dim)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return normal_moment(j)

    def sinh_mgf(self, r: Real, alpha: Real, *shapes: Real) -> Real:
        # Sha (2019), equation (4).
        x = 1 / alpha**2
        bessels = special.kve((r + 1) / 2, x) + special.kve((r - 1) / 2, x)
        value = bessels / (alpha * np.sqrt(2 * np.pi))
        return np.where(np.isfinite(value), value, np.nan)

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array:
        return np.ones_like(u)
