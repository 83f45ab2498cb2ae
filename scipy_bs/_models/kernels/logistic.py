"""The type I logistic kernel, which is not SciPy's logistic distribution."""

from functools import cache
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import tabulated
from ..._special.logmath import LOG_2, Array, Real
from .base import Kernel, log_sphere

# More terms would add rounding error faster than they remove truncation error.
_TERMS = 22


@cache
def _log_radial_mass(dim: int) -> float:
    """Return the log of Gamma(dim / 2) eta(dim / 2 - 1) / 2."""
    import mpmath

    context = mpmath.mp.clone()  # the shared context's precision is not thread-safe
    context.dps = 30
    half = context.mpf(dim) / 2
    return float(context.loggamma(half) + context.log(context.altzeta(half - 1) / 2))


@cache
def _alternating_weights() -> Array:
    """Return the weights of Cohen, Rodriguez Villegas and Zagier (2000)."""
    i = np.arange(_TERMS + 1)
    terms = special.binom(_TERMS + i, 2 * i) * 4.0**i / (_TERMS + i)
    remaining = np.cumsum(terms[::-1])[::-1]
    return (-1.0) ** i[:-1] * remaining[1:] / remaining[0]


def _log_scaled_tail(log_u: Array) -> Array:
    """Sum (-1)^(j-1) sqrt(j) erfc(sqrt(j) u) exp(u^2), and return its log."""
    u = np.exp(np.minimum(log_u, 300))[..., None]
    j = np.arange(1, _TERMS + 1)
    terms = np.sqrt(j) * special.erfcx(np.sqrt(j) * u) * np.exp((1 - j) * u * u)
    return np.log(terms @ _alternating_weights())


class Logistic(Kernel):
    """Proportional to exp(-u**2) / (1 + exp(-u**2))**2."""

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        exponent = -u * u
        mass = log_sphere(dim) + _log_radial_mass(dim)
        return exponent - 2 * np.log1p(np.exp(exponent)) - mass

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        square = u * u
        tanh = np.tanh(square / 2)
        slope = -2 * square * tanh
        return self.logpdf(u), slope, 2 * slope - 2 * square**2 * (1 - tanh * tanh)

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        constant = np.log(np.pi) / 2 - 2 * LOG_2 - _log_radial_mass(1)
        return tabulated(_log_scaled_tail, np.log(u)) - u * u + constant

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        # The square is a gamma variate, thinned by 1 / (1 + exp(-square))^2.
        square = np.empty(() if size is None else size)
        pending = np.arange(square.size)
        while pending.size:
            square.flat[pending] = draws = rng.standard_gamma(dim / 2, pending.size)
            pending = pending[rng.random(pending.size) > special.expit(draws) ** 2]
        return np.sqrt(square)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        return np.exp(_log_radial_mass(2 * j + 1) - _log_radial_mass(1))
