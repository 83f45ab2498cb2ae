"""The Cauchy kernel: Student's t with one degree of freedom."""

from typing import Any

import numpy as np

from ..._special.logmath import Array, Real
from .base import Kernel
from .student import Student

_T = Student()


class Cauchy(Kernel):
    """Proportional to 1 / (1 + u**2)."""

    em_grids = ()

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        return _T.logpdf(u, 1.0, dim=dim)

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        return _T.slopes(u, 1.0)

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return np.log(self.tail(u))

    def tail(self, u: Real, *shapes: Real) -> Array:
        return np.arctan2(1, u) / np.pi

    def quantile(self, p: Real, *shapes: Real) -> Array:
        return np.where(p < 0.25, 1 / np.tan(np.pi * p), np.tan(np.pi * (0.5 - p)))

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        return _T.sample_radius(rng, size, 1.0, dim=dim)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return _T.even_moment(j, 1.0)

    def tail_index(self, *shapes: Real) -> Real:
        return 1.0

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array:
        return _T.precision_moment(u, order, 1.0)
