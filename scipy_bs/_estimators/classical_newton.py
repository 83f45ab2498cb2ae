"""The classical fit of right-censored samples, by Newton's method with no frills.

It only vouches for a clear interior maximum. Everything else, bad data included, is left
to the general search.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.linalg import lapack

from .._data.life_data import Rows
from .._likelihood.likelihood import blocks
from .._likelihood.plan import Shortcut, Solved
from .._special.logmath import LOG_2PI, Array, normal_hazard
from .scalar_equation import solve_classical

_ITERATIONS = 12
# In units of the spread: a step that leaves an error of its square, and the longest taken.
_LAST_STEP, _LONGEST_STEP = 1e-5, 0.7
# Below these alphas, t / scale has lost digits; above them, ridges begin.
_TRUSTED = 1e-4, 5.0
# A maximum is sharp if no estimate keeps less than this share of its information when the
# others are free.
_SHARP = 1e-4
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


def _by_row(sample: _Sample, v: Array, alpha: Array) -> tuple[Array, ...]:
    """Return u, its slope in v, and minus the two derivatives in u of each row's term."""
    u, slope = np.sinh(v) * (2 / alpha), np.cosh(v) * (2 / alpha)
    pull, bend = u.copy(), np.ones(u.shape)
    pull[sample.running], bend[sample.running] = normal_hazard(u[sample.running])
    if sample.weights is not None:
        pull *= sample.weights
        bend *= sample.weights
    return u, slope, pull, bend


def _derivatives(sample: _Sample, alpha: Array, middle: Array) -> tuple[Array, ...]:
    """Return the score and the information, in log alpha and half the log scale."""
    u, slope, pull, bend = _by_row(
        sample, sample.half - _column(middle), _column(alpha)
    )
    tanh = u / slope
    failures, outward = sample.failed.sum(axis=-1), _dot(pull, u)
    mixed, tilted = bend * u + pull, sample.failed * tanh
    return (
        outward - failures,
        _dot(pull, slope) - tilted.sum(axis=-1),
        _dot(mixed, u),
        _dot(mixed, slope),
        _dot(bend * slope, slope) + outward - failures + _dot(tilted, tanh),
    )


def _loglik(sample: _Sample, alpha: Array, v: Array) -> Array:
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
        damping = 1 / np.maximum(1, length / _LONGEST_STEP)
        stretch = 1 / (1 - damping * growth)
        alpha, middle = alpha * stretch, middle + damping * shift * stretch
        if not (length > _LAST_STEP).any():
            break
    trusted = (length <= _LAST_STEP) & (determinant > _SHARP * aa * mm) & (aa > 0)
    trusted &= (_TRUSTED[0] < alpha) & (alpha < _TRUSTED[1]) & (n >= 2)
    scale = np.exp(2 * middle)
    loglik = _loglik(sample, alpha, sample.half - _column(middle))
    return alpha, scale, loglik, trusted & np.isfinite(loglik) & (abs(middle) < 345)


def _solve(rows: Rows) -> Solved:
    count, width = rows.lower.shape
    if count == 1:
        alpha, *rest = _maximise(_Sample.of(rows, 0))
    else:
        parts = blocks(count, _BLOCK // width)
        found = (_maximise(_Sample.of(rows, part)) for part in parts)
        alpha, *rest = map(np.concatenate, zip(*found, strict=True))
    return Solved((alpha,), *rest)


def _covariance(rows: Rows, params: Array) -> Array | None:
    alpha, _, scale = params
    if not _TRUSTED[0] < alpha < _TRUSTED[1]:
        return None
    *_, aa, am, mm = _derivatives(_Sample.of(rows, 0), alpha, np.log(scale) / 2)
    if not (determinant := aa * mm - am * am) > _SHARP * aa * mm:
        return None
    return np.array([[mm, -2 * am], [-2 * am, 4 * aa]]) / determinant


def _regress(rows: Rows, features: Array) -> tuple[tuple[Array], Array, Array] | None:
    sample, matrix = (
        _Sample.of(rows, 0),
        np.vstack([features, np.ones(rows.lower.size)]),
    )
    weights = rows.counts[0]
    # The features are orthonormal under these weights, so this is least squares.
    middle = matrix @ (weights * sample.half) / weights.sum()
    v, failures = sample.half - middle @ matrix, sample.failed.sum()
    alpha = 2 * np.sqrt((weights * v) @ v / failures)
    information, score = np.empty((len(matrix) + 1,) * 2), np.empty(len(matrix) + 1)
    for _ in range(_ITERATIONS):
        u, slope, pull, bend = _by_row(sample, v, alpha)
        tanh, outward, mixed = u / slope, pull * u, bend * u + pull
        tilted = sample.failed * tanh
        score[0], score[1:] = outward.sum() - failures, matrix @ (pull * slope - tilted)
        information[0, 0] = mixed @ u - score[0]
        information[0, 1:] = information[1:, 0] = matrix @ (mixed * slope) - score[1:]
        bends = bend * slope * slope + outward - sample.failed + tilted * tanh
        information[1:, 1:] = (matrix * bends) @ matrix.T
        root, step, is_indefinite = lapack.dposv(information, score)
        length = abs(step[0]) + np.abs(step[1:]).max() / min(alpha, 1)
        if is_indefinite or not length < np.inf:
            return None
        step /= max(1, length / _LONGEST_STEP)
        alpha, middle = alpha / (1 - step[0]), middle + step[1:] / (1 - step[0])
        v = sample.half - middle @ matrix
        if length <= _LAST_STEP:
            is_sharp = (root.diagonal() ** 2 > _SHARP * information.diagonal()).all()
            if is_sharp and _TRUSTED[0] < alpha:
                return (alpha,), 2 * middle, _loglik(sample, alpha, v)
            break
    return None


CLASSICAL_SHORTCUT = Shortcut(solve_classical, _solve, _covariance, _regress)
