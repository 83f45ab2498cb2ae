"""The global search with two ways to fail: parts that swap places, and spikes."""

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._models.two_way.pair import Pair
from .._models.two_way.part import SPIKE
from .._optimize.points import DOMINATED, PEAK, Points
from .._special.logmath import Array
from .ascent import THINNED
from .local_search import refine
from .starts import starting_points

# Chance alone lets a spike on a failure or two beat a real mode by up to this much.
_SPIKE_HANDICAP = 2.0


def _mirrored(form: Pair, likelihood: Likelihood, points: Points) -> Points:
    """Return starts for the points that only the order of like parts has stopped."""
    j = likelihood.names.index("ratio")
    points = points.take(points.x[:, j] <= points.low[:, j])
    values = form.swapped(likelihood.values(points.x, points.owner), True)
    values = {name: np.ravel(value) for name, value in values.items()}
    return points.restarted_at(likelihood.coordinates(values, points.owner))


def _are_narrowest(likelihood: Likelihood, points: Points) -> Array:
    """Find the points at which a part is as narrow as is allowed."""
    low, high = np.array(
        [[limit is SPIKE for limit in p.limits] for p in likelihood.parameters]
    ).T
    return (low & (points.x <= points.low) | high & (points.x >= points.high)).any(
        axis=1
    )


def _are_thin(form: Pair, likelihood: Likelihood, points: Points) -> Array:
    """Find the points at which a part rests on some distinct failures, but too few."""
    values = likelihood.values(points.x, points.owner)
    shapes, counts = likelihood.shapes(values), np.zeros((2, len(points.x), 1))
    for term in likelihood.sample.terms:
        if term.kind == "right":
            continue
        term = term.thinned(THINNED).take(points.owner)
        y = term.y if term.end is None else (term.y + term.end) / 2
        logs = np.array(form.log_densities(y - values[likelihood.location], *shapes))
        units = np.nan_to_num(np.exp(logs - np.logaddexp(*logs))) * term.weights
        counts += units.clip(0, 1 if term.kind == "exact" else 2).sum(
            axis=2, keepdims=True
        )
    is_thin = [
        (count > 0.5) & (count <= part.failures_needed(values, likelihood.names))
        for part, count in zip(form.parts, counts, strict=True)
    ]
    return np.any(is_thin, axis=(0, 2))


def _without_spikes(form: Pair, likelihood: Likelihood, points: Points) -> Points:
    """Drop what stands above the best real mode, unless a spike is far above it."""

    def top_of(chosen: Array) -> Array:
        value = np.where(chosen, points.value, -np.inf)
        return points._replace(value=value).tops()[points.owner]

    is_spike = _are_narrowest(likelihood, points) | _are_thin(form, likelihood, points)
    mode = top_of(~is_spike & (points.status == PEAK))
    # A start that was pruned early may have been on its way to a spike.
    is_doubtful = (is_spike | (points.status == DOMINATED)) & (points.value > mode)
    return points.take(~(is_doubtful & (top_of(is_spike) < mode + _SPIKE_HANDICAP)))


def with_spikes(form: Pair, likelihood: Likelihood, margin: float) -> Points:
    """Return the local maxima, spikes among them."""
    points = refine(likelihood, starting_points(likelihood), margin)
    if likelihood.is_ordered:
        near = points.take((points.deficits() < margin) & (points.status != DOMINATED))
        if (mirrors := _mirrored(form, likelihood, near)).owner.size:
            refined = refine(likelihood, Points.join([points.best(), mirrors]), margin)
            points = Points.join([points, refined])
    return points


def explore_pair(form: Pair, likelihood: Likelihood, margin: float) -> Points:
    """Return the local maxima, without the spikes that a real mode comes near."""
    points = with_spikes(form, likelihood, margin + _SPIKE_HANDICAP)
    # With no timed failure the likelihood is bounded, and no part can gain by shrinking.
    if likelihood.sample.exact is None:
        return points
    return _without_spikes(form, likelihood, points)
