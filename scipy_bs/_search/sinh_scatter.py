"""Starts for incomplete data, spread evenly and judged on the likelihood itself.

The scan sees only stand-ins for censored values, and nothing of truncation. It misses,
among others, a heavy tail centred on the edge of a bin, and a scale far outside the data.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.stats import qmc

from .._likelihood.likelihood import Likelihood
from .._models.sinh import SinhForm
from .._optimize.points import Points
from .._special.logmath import Array, Real
from .sinh_scan import POWERS

_TRIED = 256
# Each of so many ranges of the scale, and each value of a shape, sends its best trials.
_RANGES, _FROM_EACH = 10, 2
# The share of trials, on each side, whose scale is outside the data.
_OUTSIDE = 0.1
_SKEWNESS = (-0.9, -0.6, -0.3, 0.0, 0.3, 0.6, 0.9)
# Trials are judged on so many values of each kind.
_COARSE = 40


@cache
def _design(count: int) -> Array:
    return qmc.Halton(count, scramble=False).random(_TRIED + 1)[1:].T


def _centres(likelihood: Likelihood, level: Array) -> tuple[Array, Array, Array]:
    """Return a location for each level, its distance outside the data, and their range."""
    terms = likelihood.sample.terms
    ends = [
        (y, term.weights > 0)
        for term in terms
        for y in (term.y, term.end)
        if y is not None
    ]
    y = np.sort(np.hstack([np.where(seen, y, np.nan) for y, seen in ends]))
    last = np.isfinite(y).sum(axis=1, keepdims=True) - 1
    inner = np.clip((level - _OUTSIDE) / (1 - 2 * _OUTSIDE), 0, 1)
    centre = np.take_along_axis(y, np.rint(inner * last).astype(int), axis=1)
    span = np.take_along_axis(y, last, axis=1) - y[:, :1]
    span = np.where(span > 0, span, 1)
    beyond = (level - np.clip(level, _OUTSIDE, 1 - _OUTSIDE)) / _OUTSIDE
    shift = span * np.sinh(3 * beyond) / 3
    return centre + shift, np.abs(shift), span


def scatter(form: SinhForm, likelihood: Likelihood) -> Points:
    model, kernel, size = likelihood.model, form.kernel, likelihood.sample.size
    grids: dict[str, Sequence[float] | Array] = {
        shape.name: shape.starts for shape in kernel.shapes
    }
    grids["eps"] = _SKEWNESS
    if model.rate is not None:
        grids[model.rate.name] = POWERS
    grids = {name: grid for name, grid in grids.items() if name in likelihood.names}
    coarse = likelihood.on(likelihood.sample.thinned(_COARSE))
    level, narrowness, *choices = _design(2 + len(grids))
    picks = [
        (u * len(grid)).astype(int)
        for u, grid in zip(choices, grids.values(), strict=True)
    ]
    values = {n: v for n, v in likelihood.fixed.items() if n not in ("loc", "scale")}
    values |= {n: np.take(grids[n], pick) for n, pick in zip(grids, picks, strict=True)}
    values[likelihood.location], outside, span = _centres(coarse, level)
    width = span * np.exp(0.5 - 5 * narrowness)
    if model.rate is None:
        rate: Real = model.constant_rate
    else:
        name = model.rate.name
        rate = 3 * values[name] / span if name in grids else likelihood.fixed[name]
        rate = rate if name in grids else np.reshape(rate, (-1, 1)) ** model.power
        values[name] = rate**model.power
    # Where a shape also sets the kernel's width, alpha must make up for it.
    variance = kernel.even_moment(1, *(values[shape.name] for shape in kernel.shapes))
    deviation = (
        np.sqrt(np.where(np.isfinite(variance), variance, 1)) if kernel.stretch else 1
    )
    values["alpha"] = 2 * np.sinh(rate * (outside + width)) / deviation

    owner = np.repeat(np.arange(size), _TRIED)
    flat = {
        n: np.broadcast_to(values[n], (size, _TRIED)).ravel() for n in likelihood.names
    }
    x = likelihood.coordinates(flat, owner)
    points = likelihood.points(x, owner)
    value = coarse.value(points.x, owner)
    points = points._replace(value=value)
    chosen = np.zeros(owner.size, bool)
    for group in (level * _RANGES).astype(int), *picks:
        groups = points._replace(owner=owner * _TRIED + np.tile(group, size))
        chosen |= groups.ranks() < _FROM_EACH
    return points.take(chosen & (value > -np.inf))
