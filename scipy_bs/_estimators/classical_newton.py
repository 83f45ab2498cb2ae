"""The classical fit of right-censored samples, by Newton's method with no frills.

It only vouches for a clear interior maximum. Everything else, bad data included, is left
to the general search.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .._data.life_data import Rows
from .._likelihood.plan import Shortcut, Solved
from .._models.normal_sinh import normal_hazard
from .._special.logmath import LOG_2PI, Array
from .scalar_equation import solve_classical

_ITERATIONS = 12
# A step this short, in units of the spread, leaves an error of its square.
_LAST_STEP = 1e-5
# Below these alphas, t / scale has lost digits; above them, ridges begin.
_TRUSTED = 1e-4, 5.0
# Samples are worked on so many values at a time, which stay in the cache.
_BLOCK = 12_000


class _Sample(NamedTuple):
    """Half of each log time, a sample a row, or one sample as a vector."""

    half: Array
    running: Array
    # The weight of each row, and that again with 0 for a unit still running.
    weights: Array | None
    failed: Array

    @classmethod
    def of(cls, rows: Rows, part: slice | int) -> "_Sample":
        running = rows.upper[part] == np.inf
        weights = None if rows.weights is None else rows.weights[part]
        failed = 1.0 - running if weights is None else weights * ~running
        return cls(0.5 * np.log(rows.lower[part]), running, weights, failed)


def _dot(a: Array, b: Array) -> Array:
    return a.dot(b) if a.ndim == 1 else np.einsum("ij,ij->i", a, b)


def _column(values: Array) -> Array:
    return values[:, None] if values.ndim else values


def _derivatives(sample: _Sample, alpha: Array, middle: Array) -> tuple[Array, ...]:
    """Return the score and the information, in log alpha and half the log scale."""
    v, factor = sample.half - _column(middle), _column(2 / alpha)
    u, slope = np.sinh(v) * factor, np.cosh(v) * factor
    tanh = u / slope
    # Minus the two derivatives in u of each row's log density or log survival.
    pull, bend = u.copy(), np.ones(u.shape)
    pull[sample.running], bend[sample.running] = normal_hazard(u[sample.running])
    if sample.weights is not None:
        pull *= sample.weights
        bend *= sample.weights
    failures, outward = sample.failed.sum(axis=-1), _dot(pull, u)
    mixed, tilted = bend * u + pull, sample.failed * tanh
    return (
        outward - failures,
        _dot(pull, slope) - tilted.sum(axis=-1),
        _dot(mixed, u),
        _dot(mixed, slope),
        _dot(bend * slope, slope) + outward - failures + _dot(tilted, tanh),
    )


def _loglik(sample: _Sample, alpha: Array, middle: Array) -> Array:
    v = sample.half - _column(middle)
    u = np.sinh(v) * _column(2 / alpha)
    terms = (
        np.log(np.cosh(v) / _column(alpha)) - 2 * sample.half - (u * u + LOG_2PI) / 2
    )
    terms[sample.running] = special.log_ndtr(-u[sample.running])
    return terms.sum(axis=-1) if sample.weights is None else _dot(terms, sample.weights)


def _maximise(sample: _Sample) -> tuple[Array, ...]:
    """Return alpha, the scale, the log-likelihood, and whether to trust them."""
    weights = np.ones(sample.half.shape) if sample.weights is None else sample.weights
    n = weights.sum(axis=-1)
    middle = _dot(sample.half, weights) / n
    deviations = sample.half - _column(middle)
    # Stopping a test narrows its times by about this share, and lowers their mean.
    share = sample.failed.sum(axis=-1) / n
    deviation = np.sqrt(_dot(deviations * weights, deviations) / n) / (share + 1e-3)
    middle, alpha = middle + (1 - share) ** 1.5 * deviation, 2 * deviation
    for _ in range(_ITERATIONS):
        by_alpha, by_middle, aa, am, mm = _derivatives(sample, alpha, middle)
        # The likelihood is nearly concave in 1 / alpha and middle / alpha, so step in those.
        aa, am = aa - by_alpha, am - by_middle
        determinant = aa * mm - am * am
        growth = (mm * by_alpha - am * by_middle) / determinant
        shift = (aa * by_middle - am * by_alpha) / determinant
        length = abs(growth) + abs(shift) / np.minimum(alpha, 1)
        damping = 1 / np.maximum(1, length / 0.7)
        stretch = 1 / (1 - damping * growth)
        alpha, middle = alpha * stretch, middle + damping * shift * stretch
        if not (length > _LAST_STEP).any():
            break
    trusted = (length <= _LAST_STEP) & (determinant > 1e-4 * aa * mm) & (aa > 0)
    trusted &= (_TRUSTED[0] < alpha) & (alpha < _TRUSTED[1]) & (n >= 2)
    scale, loglik = np.exp(2 * middle), _loglik(sample, alpha, middle)
    return alpha, scale, loglik, trusted & np.isfinite(scale + loglik)


def _solve(rows: Rows) -> Solved:
    count, width = rows.lower.shape
    if count == 1:
        alpha, *rest = _maximise(_Sample.of(rows, 0))
    else:
        size = max(_BLOCK // width, 1)
        parts = (slice(first, first + size) for first in range(0, count, size))
        found = (_maximise(_Sample.of(rows, part)) for part in parts)
        alpha, *rest = map(np.concatenate, zip(*found, strict=True))
    return Solved((alpha,), *rest)


def _covariance(rows: Rows, params: Array) -> Array | None:
    alpha, _, scale = params
    if not _TRUSTED[0] < alpha < _TRUSTED[1]:
        return None
    *_, aa, am, mm = _derivatives(_Sample.of(rows, 0), alpha, np.log(scale) / 2)
    if not (determinant := aa * mm - am * am) > 1e-4 * aa * mm:
        return None
    return np.array([[mm, -2 * am], [-2 * am, 4 * aa]]) / determinant


CLASSICAL_SHORTCUT = Shortcut(solve_classical, _solve, _covariance)
