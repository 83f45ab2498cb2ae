"""Any SciPy distribution that is symmetric about 0, as a kernel."""

from itertools import product
from typing import Any

import numpy as np

from ..._special.logmath import Array, Real
from ..borrowed import Borrowed
from .base import Kernel


class ScipyKernel(Kernel):
    # Nothing says that it is smooth at 0, and the careful search suits both cases.
    nonsmooth = True

    def __init__(self, dist: Any, is_checked: bool = False) -> None:
        self.source = Borrowed(
            dist, "kernel", taken=("m", "alpha", "eps", "u"), least=0.5
        )
        self.shapes = self.source.shapes
        if is_checked:
            return
        tried = [(*p.starts, (p.search[0] + p.starts[0]) / 2) for p in self.shapes]
        with np.errstate(all="ignore"):
            self._check(np.array([*product(*tried)]).T[..., None])

    def _check(self, trials: Array) -> None:
        """Try every combination of starting shapes, since a fit can reach any."""
        name, p = self.source.name, np.array([0.01, 0.2, 0.4])
        left, right = (self.source.call(method, p, trials) for method in ("ppf", "isf"))
        # SciPy gives nan where shapes do not go together.
        if np.isnan(left).all() or (np.abs(left + right) > 1e-6 * np.abs(right)).any():
            raise ValueError(
                f"A kernel must be symmetric about 0 at every shape, and {name} is not. "
                "Freeze it with the loc and shapes that make it so, or choose another."
            )
        near, far = (
            self.logpdf(np.float64(u), *trials) + np.log(u) for u in (1e20, 1e30)
        )
        if ((far >= near) & (far > -np.inf)).any():
            raise ValueError(
                f"SciPy's density of {name} does not die away in the far tail at some "
                "shapes, so moments and fits would be wrong. Freeze it with shapes that give "
                'a light tail, or use the kernel "t".'
            )

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        _require_one_dimension(dim)
        value = self.source.call("logpdf", u, shapes)
        return np.where(np.isnan(value) & (u > 1e10), -np.inf, value)

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        step = 1e-4 * np.maximum(u, 1e-2)
        left, value, right = (
            self.logpdf(np.abs(u + j * step), *shapes) for j in (-1, 0, 1)
        )
        slope = u / step * (right - left) / 2
        return value, slope, slope + (u / step) ** 2 * (left - 2 * value + right)

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return self.source.log_tail(u, True, shapes)

    def quantile(self, p: Real, *shapes: Real) -> Array:
        return np.abs(self.source.call("ppf", p, shapes))

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        _require_one_dimension(dim)
        return np.abs(self.source.sample(rng, size, shapes))

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return np.nan

    def tail_index(self, *shapes: Real) -> Real:
        return self.source.tail_index(1e20, shapes)

    def reach(self, *shapes: Real) -> Real:
        return self.source.call("isf", 0.0, shapes)


def _require_one_dimension(dim: int) -> None:
    if dim != 1:
        raise ValueError(
            "A SciPy distribution does not determine a spherical one in more "
            'dimensions. Name a kernel instead, such as "t".'
        )
