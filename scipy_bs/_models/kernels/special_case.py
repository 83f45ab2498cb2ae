"""The kernel that Gupta and Varga (1993) call the special case."""

from typing import Any

import numpy as np
from scipy import special

from ..._special.incomplete import log_beta_tail
from ..._special.logmath import LOG_2, Array, Real
from ..._special.variates import log_gamma_variate
from .base import Kernel, log_sphere


class SpecialCase(Kernel):
    """Proportional to 1 / (1 + u**4)."""

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        mass = log_sphere(dim) + special.betaln(dim / 4, 0.75) - 2 * LOG_2
        return -(dim + 3) / 4 * np.log1p(np.square(u * u)) - mass

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        fourth = np.square(u * u)
        slope = -4 * fourth / (1 + fourth)
        return self.logpdf(u), slope, 4 * slope / (1 + fourth)

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return log_beta_tail(0.25, 0.75, 4 * np.log(u), True) - LOG_2

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        top, bottom = (log_gamma_variate(rng, a, size) for a in (dim / 4, 0.75))
        return np.exp((top - bottom) / 4)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return 1.0 if j <= 1 else np.inf

    def tail_index(self, *shapes: Real) -> Real:
        return 3.0
