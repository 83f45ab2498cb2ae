"""The density proportional to z^k K_k(z), at orders where K overflows."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import polynomial
from scipy import special

from .elementwise import all_of, patch
from .logmath import LOG_2PI, Array, Real, horner, log_beta

# From this order, twelve terms of Debye's expansion reach rounding error.
_LARGE_ORDER = 20
_DEBYE_TERMS = 12
# SciPy's kve gives nan from about 1e9.
_LARGE_ARGUMENT = 1e8

_Formula = Callable[..., Array]


@cache
def _debye_coefficients() -> Array:
    """Row j holds (-1)^j u_j(p), by DLMF 10.41.9, highest power first."""
    table = np.zeros((_DEBYE_TERMS, 3 * _DEBYE_TERMS))
    term: Array = np.ones(1)
    for j in range(_DEBYE_TERMS):
        table[j, : term.size] = (-1) ** j * term
        slope = polynomial.polymul([0, 0, 0.5, 0, -0.5], polynomial.polyder(term))
        area = polynomial.polyint(polynomial.polymul([1 / 8, 0, -5 / 8], term))
        term = polynomial.polyadd(slope, area)
    return table[:, ::-1]


def _in_blocks(series: Array, p: Array) -> Array:
    """Evaluate polynomials of 36 terms, on the last axis, as six of six: in far fewer calls."""
    shape = (1,) * (np.ndim(p) + 1 - series.ndim) + series.shape[:-1]
    blocks = series.reshape(-1, 6, 6).T.reshape(6, 6, *shape)
    return horner(horner(blocks, p), np.square(p * p * p))


def _debye(k: Array, z: Real) -> Array:
    """Return log(exp(z) z^k K_k(z)), less its value at z = 0."""
    powers = np.power.outer(1 / np.asarray(k), np.arange(_DEBYE_TERMS))
    series = powers @ _debye_coefficients()
    x = z / k
    root = np.hypot(1, x)
    excess = x * (x / (1 + root))  # root - 1
    exponent = (x + excess) / (x + root) + np.log1p(excess / 2)
    total = _in_blocks(series, 1 / root)
    return k * exponent + np.log(total / series.sum(axis=-1) / root**0.5)


def _kve(k: Real, z: Real) -> Array:
    def hankel(k: Array, z: Real) -> Array:
        return np.sqrt(np.pi / 2 / z) * (1 + (4 * k * k - 1) / 8 / z)

    return patch(special.kve(k, z), z > _LARGE_ARGUMENT, hankel, k, z)


def _log_mass(k: Real) -> Array:
    """Return the log of the integral of |z|^k K_k(|z|) over the line, at a small order."""
    # One logarithm of the product is more precise than a sum of three.
    return np.log(special.gamma(k + 0.5) * np.exp2(k) * np.sqrt(np.pi))


def _log_peak(k: Real) -> Array:
    return np.where(k > 0, log_beta(k, 0.5) - LOG_2PI, np.inf)


def _by_order(small: _Formula, large: _Formula, k: Real, *args: Real) -> Array:
    """Choose a formula for each order. The series is quick only while k is not spread out."""
    if all_of(is_small := k < _LARGE_ORDER):
        return small(k, *args)
    return patch(large(np.maximum(k, _LARGE_ORDER), *args), is_small, small, k, *args)


def _log_scaled(k: Real, z: Real) -> Array:
    """Return the log density, plus z."""

    def small(k: Real, z: Real) -> Array:
        scaled = _kve(k, z)
        value = k * np.log(z) + np.log(scaled) - _log_mass(k)
        return patch(value, (z < 1) & ~np.isfinite(scaled), _log_peak, k)

    return _by_order(small, lambda k, z: _debye(k, z) + _log_peak(k), k, z)


def log_bessel_density(k: Real, z: Real) -> Array:
    """Return the log of z^k K_k(z), normalised over the whole line, at z >= 0."""
    return np.where(z == np.inf, -np.inf, _log_scaled(k, z) - z)


def log_density_and_ratio(k: Real, z: Array) -> tuple[Array, Array]:
    """Return `log_bessel_density` and K_(k-1)(z) / K_k(z), at 0 < z < inf."""

    def small(k: Real, z: Real, scaled: Array) -> Array:
        below = np.log(_kve(k - 1, z)) + k * np.log(z) - _log_mass(k)
        return np.where(np.isfinite(below), np.exp(below - scaled), z / (2 * k - 2))

    def large(k: Array, z: Real, scaled: Array) -> Array:
        return z / (2 * k - 2) * np.exp(_debye(k - 1, z) + _log_peak(k) - scaled)

    scaled = _log_scaled(k, z)
    return scaled - z, _by_order(small, large, k, z, scaled)
