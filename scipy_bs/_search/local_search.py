"""From starting points to local maxima, on kinks and in large samples too."""

from dataclasses import replace

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._optimize.points import DOMINATED, Points
from .._optimize.trust_region import ITERATIONS
from .._special.logmath import Array
from .ascent import BLUR, THINNED, ascend
from .kinks import is_smooth, search_cells, search_near

# Newton's method stalls on a kink, so it need only bring points near: in so many
# iterations if some shapes are smooth, or if none is.
_PARTLY_SMOOTH, _KINKED = 25, 3
# The most maxima of a thinned sample that are polished on the full one.
_POLISHED = 4
# From so many values on, only the kinks near the leaders are kept for the search of cells.
_FOCUSED = 20_000


def leaders(points: Points, margins: Array) -> Points:
    """Keep each problem's best point, and its nearest distinct rivals within its margin."""
    close = (points.deficits() < margins[points.owner]) & (points.status != DOMINATED)
    points = points.take(close | (points.ranks() == 0))
    order = np.lexsort((-points.value, points.owner))
    is_repeat = np.zeros(order.size, bool)
    is_repeat[order[1:]] = (np.diff(points.value[order]) > -1e-6) & (
        np.diff(points.owner[order]) == 0
    )
    points = points.take(~is_repeat | (points.ranks() == 0))
    return points.take(points.ranks() < _POLISHED)


def refine(likelihood: Likelihood, points: Points, margin: float = 1.0) -> Points:
    """Go from `points` to local maxima, dropping those over `margin` below the best."""
    sample = likelihood.sample
    nonsmooth = (
        likelihood.model.form.nonsmooth and likelihood.location in likelihood.names
    )
    is_plain = sample.design is None and not likelihood.plan.has_threshold
    kinks = sample.exact if nonsmooth and is_plain else None
    iterations = ITERATIONS
    if kinks is not None:
        iterations = _PARTLY_SMOOTH if is_smooth(likelihood, points).any() else _KINKED
    if sample.width > THINNED and sample.design is None:
        terms = (t.condensed(THINNED // 2).thinned(THINNED) for t in sample.terms)
        fewer = likelihood.on(replace(sample, terms=tuple(terms)))
        points = ascend(fewer, points, iterations, margin)
        points = leaders(points, margin + BLUR * sample.n)
        is_long = kinks is not None and sample.size == 1 and kinks.y.size > _FOCUSED
        if kinks is not None and is_long and not is_smooth(likelihood, points).all():
            return ascend(likelihood, search_near(likelihood, points, kinks).best())
        iterations = ITERATIONS if kinks is None else iterations // 4 + 1
    points = ascend(likelihood, points, iterations, margin)
    return (
        points
        if kinks is None
        else search_cells(likelihood, points, kinks, kinks.y.shape[1])
    )
