"""Adaptive quadrature of many integrals at once."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .logmath import Array

_ROWS_AT_ONCE = 64
# Past this many unsettled panels a row, what remains is the integrand's noise.
_MOST_PANELS = 1000
# A peak's nodes are evenly spaced over so many of its widths.
_STRETCH = 1.5


@cache
def gauss_legendre() -> tuple[Array, Array]:
    """Return the nodes and weights of the 12-point rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(12)
    return (nodes + 1) / 2, weights / 2


def integrate(
    integrands: Callable[[Array, Array], Array], edges: Array, rtol: float = 1e-12
) -> Array:
    """Integrate over each row of sorted `edges`, halving panels until they settle.

    ``integrands(x, row)`` gets nodes of shape (panels, 12) and each panel's row
    as a column. It returns shape (count, panels, 12); the result has shape
    (count, rows). The tolerance is relative to the integral of the modulus.
    """
    parts = [
        _integrate(integrands, edges[first : first + _ROWS_AT_ONCE], first, rtol)
        for first in range(0, max(1, len(edges)), _ROWS_AT_ONCE)
    ]
    return np.concatenate(parts).T


def _integrate(
    integrands: Callable[[Array, Array], Array], edges: Array, first: int, rtol: float
) -> Array:
    nodes, weights = gauss_legendre()

    def apply_rule(left: Array, width: Array, row: Array) -> tuple[Array, Array]:
        x = left[:, None] + width[:, None] * nodes
        values = integrands(x, first + row[:, None])
        return (values @ weights * width).T, (np.abs(values) @ weights * width).T

    row, column = np.nonzero(np.diff(edges) > 0)
    left = edges[row, column]
    width = edges[row, column + 1] - left
    coarse, _ = apply_rule(left, width, row)
    total = np.zeros((len(edges), coarse.shape[1]), dtype=coarse.dtype)
    modulus = np.zeros(total.shape)
    while count := row.size:
        left = np.concatenate([left, left + width / 2])
        width, row = np.tile(width / 2, 2), np.tile(row, 2)
        halves, sizes = apply_rule(left, width, row)
        scale = modulus.copy()
        np.add.at(scale, row, sizes)
        error = np.abs(halves[:count] + halves[count:] - coarse)
        split = np.tile((error > rtol * scale[row[:count]]).any(axis=1), 2)
        split &= (np.bincount(row)[row] < _MOST_PANELS) & (width > 1e-300)
        np.add.at(total, row[~split], halves[~split])
        np.add.at(modulus, row[~split], sizes[~split])
        left, width, row, coarse = left[split], width[split], row[split], halves[split]
    return total


def two_peak_rule(
    centres: tuple[Array, Array],
    widths: tuple[Array, Array],
    low: Array,
    high: Array,
    count: int,
) -> tuple[Array, Array]:
    """Return rows of nodes and log weights, for an integrand that dies away at both ends.

    It may have a peak or a step at each centre, however unlike their widths. The rule is
    the trapezoid's in the sum of the two asinh((x - centre) / width).
    """
    (a, b), (p, q) = centres, (_STRETCH * width for width in widths)
    first, last = (
        np.arcsinh((x - a) / p) + np.arcsinh((x - b) / q) for x in (low, high)
    )
    step = (last - first) / (count - 1)
    half = np.exp((first + step * np.arange(count)) / 2)
    # The two asinh are log(half) plus and minus log(shift), which solves a quadratic.
    rising, falling = p * half + q / half, p / half + q * half
    root = np.abs(b - a) + np.sqrt((b - a) ** 2 + rising * falling)
    shift = np.where(b > a, root / rising, falling / root)
    one, other = half * shift, half / shift
    density = 2 / (p * (one + 1 / one)) + 2 / (q * (other + 1 / other))
    return a + p * (one - 1 / one) / 2, np.log(step / density)
