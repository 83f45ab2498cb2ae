"""The slash kernel: a normal whose precision is a Beta(nu, 1) variate."""

from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import branch
from ..._special.logmath import LOG_2PI, Array, Real
from ..parameter import CUT, NORMAL, Parameter
from .base import Kernel, slopes_of_tail
from .normal import chi_variate, normal_moment


def _log_integral(a: Real, z: Real) -> Array:
    """Return the log of the integral of w^(a-1) exp(-z w) over 0 < w < 1."""
    return branch(
        z < a,
        lambda a, z: np.log(special.hyp1f1(1, a + 1, z) / a) - z,
        lambda a, z: (
            special.gammaln(a) - a * np.log(z) + np.log(special.gammainc(a, z))
        ),
        a,
        z,
    )


def _log_tail(u: Real, nu: Real, logpdf: Array) -> Array:
    extra = np.log(np.minimum(u, 1e300) / (2 * nu)) + logpdf
    return np.logaddexp(special.log_ndtr(-u), extra)


class Slash(Kernel):
    """Proportional to z**(-nu - 1/2) * gammainc(nu + 1/2, z), with z = u**2 / 2."""

    shapes = (
        Parameter(
            "nu", (0.25, 1e3), (CUT, NORMAL), (0.3, 0.8, 2.0, 5.0, 1e3), saturates=True
        ),
    )
    em_grids = (np.arange(1.0, 101),)
    special_cases = ("normal",)

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        (nu,) = shapes
        return _log_integral(nu + dim / 2, u * u / 2) + (np.log(nu) - dim / 2 * LOG_2PI)

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        (nu,) = shapes
        a, z = nu + 0.5, u * u / 2
        # The integral's recurrence in a is stable downwards, and gives the
        # posterior moments of the precision on the way.
        highest = _log_integral(a + 2, z)
        edge = np.exp(-z - highest)
        upper_ratio = (a + 1) / (z + edge)
        weight = a / (z + edge * upper_ratio)
        value = highest - np.log(weight * upper_ratio) + (np.log(nu) - LOG_2PI / 2)
        slope = -2 * z * weight
        return value, slope, 2 * slope * (1 - z * (upper_ratio - weight))

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return _log_tail(u, shapes[0], self.logpdf(u, *shapes))

    def tail_slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        logpdf, slope, _ = self.slopes(u, *shapes)
        return slopes_of_tail(u, _log_tail(u, shapes[0], logpdf), logpdf, slope)

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        spread = np.exp(rng.standard_exponential(size) / (2 * shapes[0]))
        return chi_variate(rng, size, dim) * spread

    def even_moment(self, j: int, *shapes: Real) -> Real:
        (nu,) = shapes
        return np.where(nu > j, normal_moment(j) * np.divide(nu, nu - j), np.inf)

    def tail_index(self, *shapes: Real) -> Real:
        return 2 * shapes[0]

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array:
        a, z = shapes[0] + 0.5, u * u / 2
        ratio = np.exp(_log_integral(np.abs(a + order), z) - _log_integral(a, z))
        return np.where(a + order > 0, ratio, np.inf)
