"""Closed-form moments of the symmetric sinh construction; nan where there is none."""

from collections.abc import Sequence
from math import comb

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from .._special.logmath import Array, Real
from .kernels.base import Kernel

_HIGHEST_POWER = 8
_SERIES_DEGREE = 12


def mgf(kernel: Kernel, r: Real, alpha: Real, shapes: Sequence[Real]) -> Real:
    """Return E[exp(r V)]. At even r, cosh(r V) is a polynomial in (alpha U)^2."""
    if np.iscomplexobj(r):
        return np.nan
    n = np.abs(r) / 2
    total: Real = 1.0
    if not np.ndim(n) and n in range(_HIGHEST_POWER + 1):
        for j in range(1, int(n) + 1):
            factor = n / (n + j) * comb(int(n) + j, 2 * j) * alpha ** (2 * j)
            total = total + factor * kernel.even_moment(j, *shapes)
        return total
    for j in range(1, _HIGHEST_POWER + 1):
        factor = n / (n + j) * special.binom(n + j, 2 * j) * alpha ** (2 * j)
        total = total + np.where(j <= n, factor * kernel.even_moment(j, *shapes), 0)
    polynomial = (n == np.round(n)) & (n <= _HIGHEST_POWER)
    return np.where(polynomial, total, kernel.sinh_mgf(r, alpha, *shapes))


def exp_stats(
    kernel: Kernel, r: Real, alpha: Real, shapes: Sequence[Real]
) -> Sequence[Real]:
    """Return the mean, variance, skewness and excess kurtosis of exp(r V).

    With Y = alpha U, exp(2 V) = 1 + Y^2 / 2 + Y sqrt(1 + Y^2 / 4). Expanding its
    central moments by hand removes the terms that cancel at small alpha.
    """
    w1, w2, w3, w4 = (kernel.even_moment(j, *shapes) for j in (1, 2, 3, 4))
    a = alpha * alpha
    extra = (2 * w2 - w1**2) / 4
    variance = w1 + a * extra
    third = 1.5 * (w2 - w1**2) + a * (2 * w3 - 3 * w1 * w2 + w1**3) / 4
    fourth = (w2 - 3 * w1**2) + a * (2 * w3 - 6 * w1 * w2 + 3 * w1**3)
    fourth += (
        a**2 * (4 * w4 - 8 * w1 * w3 + 12 * w1**2 * w2 - 6 * w2**2 - 3 * w1**4) / 8
    )
    stats = 1 + a * w1 / 2, a * variance, alpha * third / variance**1.5
    if not np.ndim(r) and r == 2:
        return *stats, fourth / variance**2
    fourth, variance = np.where(
        r == 2,
        np.broadcast_arrays(fourth, variance, r)[:2],
        _narrow_cumulants(kernel, np.where(r == 2, np.nan, r), alpha, shapes),
    )
    return *(np.where(r == 2, value, np.nan) for value in stats), fourth / variance**2


def cumulant(kernel: Kernel, order: int, alpha: Real, shapes: Sequence[Real]) -> Real:
    """Return a cumulant of V itself."""
    if order % 2:
        return 0.0
    if order == 4:
        return _narrow_cumulants(kernel, 0.0, alpha, shapes)[0] * (alpha / 2) ** 4
    return np.nan


def _narrow_cumulants(
    kernel: Kernel, r: Real, alpha: Real, shapes: Sequence[Real]
) -> Array:
    """Return the fourth and second cumulants of 2 expm1(r V) / (r alpha).

    Under a normal kernel the fourth is of order alpha^2, below the reach of
    quadrature. As a power series in alpha, its leading terms cancel exactly.
    """
    even = [kernel.even_moment(j, *shapes) for j in range(_SERIES_DEGREE // 2 + 1)]
    r, alpha, *moments = np.broadcast_arrays(r, alpha, *even)
    reach = alpha * np.maximum(1, np.abs(r)) * moments[-1] ** (1 / _SERIES_DEGREE)
    cumulants = np.full((2, *r.shape), np.nan)
    for i in map(tuple, np.argwhere(reach < 0.02)):
        # exp(r asinh(y)) solves (1 + y^2) f'' + y f' = r^2 f.
        terms = [0.0, 1.0, r[i] / 2]
        for j in range(1, _SERIES_DEGREE - 1):
            terms.append(terms[j] * (r[i] ** 2 - j * j) / ((j + 1) * (j + 2)))
        weights = np.zeros(_SERIES_DEGREE + 1)
        weights[::2] = [moment[i] for moment in moments]
        power: Array = np.ones(1)
        raw = []
        for _ in range(4):
            power = np.convolve(power, terms)[: weights.size]
            raw.append(Polynomial(power * weights))
        m1, m2, m3, m4 = raw
        fourth = m4 - 4 * m3 * m1 - 3 * m2**2 + 12 * m2 * m1**2 - 6 * m1**4
        y = alpha[i] / 2
        cumulants[:, *i] = fourth(y) / y**4, (m2 - m1**2)(y) / y**2
    return cumulants
