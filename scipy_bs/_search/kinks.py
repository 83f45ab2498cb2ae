"""Maxima of a likelihood that has a kink or a hole at every observation.

With the location on one value, or in one gap between values, it is smooth. Each is a cell.
"""

from dataclasses import replace

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._likelihood.term import Term, pack, side_by_side
from .._optimize.points import DOMINATED, PEAK, RIDGE, STALLED, TIE, Points
from .._special.logmath import Array
from .ascent import THINNED, ascend

# The ranks, from a point's own, of the cells that it tries: all nearby, and a few far off.
_OFFSETS = np.unique(np.r_[0, np.round(1.6 ** np.arange(35))]).astype(int)
# A gap's bounds stay this share of its width from the kinks; a start, 100 times that.
_INSET = 1e-5
# A start beyond the last value lies at least this far out, in units.
_OUTSIDE = 0.1
# Besides a point's neighbours, so many cells are searched: of a sample, and of a large one.
_BEST_CELLS = 6, 2
# So many points, within so much of the best, seed a search of at most so many hops.
_SEEDS, _SEED_MARGIN, _HOPS = 3, 1.0, 30
# Points this near in the other coordinates would choose the same cells.
_LIKE_SHAPES = 0.1
# Cells are pruned with a small margin, since each is nearly quadratic.
_CELL_MARGIN = 0.1
# Between two kinks, data with a unit below this leave the likelihood flat with no ridge.
_NARROW_UNIT = 1e-3
# With less mass than this on one side, the location is as good as an end of the support.
_AT_END = 1e-4
# A point that stalls within so many units of a kink was stopped by it.
_ON_KINK = 0.05


def _ranks(likelihood: Likelihood, points: Points, exact: Term) -> Array:
    """Count the values up to each point's location."""
    y = exact.y[points.owner] if len(exact.y) > 1 else exact.y
    location = points.x[:, -1:] * likelihood.sample.unit[points.owner, None]
    return (y <= location).sum(axis=1, keepdims=True)


def _cells(likelihood: Likelihood, seeds: Points, exact: Term, whole: int) -> Points:
    """Copy each seed onto nearby values, and into nearby gaps between values."""
    count = exact.y.shape[1]
    unit = likelihood.sample.unit[seeds.owner, None]
    y = exact.y[seeds.owner] if len(exact.y) > 1 else exact.y
    rank = _ranks(likelihood, seeds, exact)
    # The thinned search has placed a large sample to within a hundredth of its ranks.
    reach = _OFFSETS[
        : np.searchsorted(_OFFSETS, max(whole // 100, min(count, THINNED)))
    ]
    index = np.clip(rank + np.unique(np.r_[-reach, reach]), 0, count)
    row = np.arange(len(y))[:, None]
    left = np.where(index > 0, y[row, index - 1] / unit, -np.inf)
    right = np.where(index < count, y[row, index % count] / unit, np.inf)
    inset = _INSET * np.minimum(right - left, 1)
    outside = np.clip(seeds.x[:, -1:], left + _OUTSIDE, right - _OUTSIDE)
    middle = np.where(np.isinf(right - left), outside, (left + right) / 2)
    # A seed well inside its own gap stays where it is.
    x = seeds.x[:, -1:]
    middle = np.where((left + 100 * inset < x) & (x < right - 100 * inset), x, middle)
    values = np.where(index > 0, left, right)
    low, high = (np.hstack([values, end]) for end in (left + inset, right - inset))

    cells = seeds.take(np.repeat(np.arange(len(index)), low.shape[1]))
    moved = likelihood.moved(seeds, np.hstack([values, middle]))
    cells = cells._replace(x=moved.reshape(cells.x.shape))
    cells.low[:, -1] = np.maximum(low.ravel(), likelihood.low[cells.owner, -1])
    cells.high[:, -1] = np.minimum(high.ravel(), likelihood.high[cells.owner, -1])
    distinct = np.tile(np.diff(index, prepend=-1) > 0, 2).ravel()
    adjacent = np.hstack(
        [np.isin(index - rank, (0, 1)), np.abs(index - rank) <= 1]
    ).ravel()
    usable = distinct & (cells.low[:, -1] <= cells.high[:, -1])
    cells = cells.take(usable).restarted_at(cells.x[usable])
    cells = cells._replace(value=likelihood.value(cells.x, cells.owner))
    keep = _BEST_CELLS[count > THINNED]
    return cells.take((cells.ranks() < keep) | adjacent[usable])


def is_smooth(likelihood: Likelihood, points: Points) -> Array:
    shapes = likelihood.shapes(likelihood.values(points.x, points.owner))
    return np.ravel(likelihood.model.is_smooth(*shapes)) & np.ones(len(points.x), bool)


def _are_beside_best(likelihood: Likelihood, points: Points, exact: Term) -> Array:
    """Find the points with the same neighbouring cells as their best, and like shapes."""
    is_best, best = points.ranks() == 0, np.zeros(points.owner.max() + 1, int)
    best[points.owner[is_best]] = np.flatnonzero(is_best)
    best, rank = best[points.owner], _ranks(likelihood, points, exact)[:, 0]
    apart = np.abs(points.x - points.x[best])[:, :-1].max(axis=1, initial=0)
    return ~is_best & (rank == rank[best]) & (apart < _LIKE_SHAPES)


def search_cells(
    likelihood: Likelihood, points: Points, exact: Term, whole: int
) -> Points:
    """Search the cells around the leaders, until none is better. `exact` had `whole` values."""
    close = (points.deficits() < _SEED_MARGIN) & (points.status != DOMINATED)
    seeds = points.take(close & (points.ranks() < _SEEDS))
    seeds = seeds.take((seeds.status == STALLED) | ~is_smooth(likelihood, seeds))
    if seeds.owner.size > 1:
        seeds = seeds.take(~_are_beside_best(likelihood, seeds, exact))
    for _ in range(_HOPS):
        if not seeds.owner.size:
            break
        top = points.tops()
        found = ascend(
            likelihood, _cells(likelihood, seeds, exact, whole), margin=_CELL_MARGIN
        )
        narrow = likelihood.sample.unit[found.owner] < _NARROW_UNIT
        found.status[narrow & (found.status == RIDGE)] = PEAK
        points = Points.join([points, found])
        best = found.best()
        both = Points.join([best, seeds])
        # A seed beside the new best has had the same cells searched.
        is_settled = both.owner[_are_beside_best(likelihood, both, exact)]
        is_better = best.value > top[best.owner] + TIE
        seeds = best.take(is_better & ~np.isin(best.owner, is_settled))
    return points


def search_ends(likelihood: Likelihood, points: Points) -> Points:
    """Go on from points that stalled with the end of their support on a censoring time.

    The cdf has a corner at that end, so the likelihood has a kink at every such time.
    """
    stalled = points.take(
        (points.status == STALLED) & (points.deficits() < _SEED_MARGIN)
    )
    if not stalled.owner.size:
        return points
    shapes = likelihood.shapes(likelihood.values(stalled.x, stalled.owner))
    beyond = likelihood.model.tail(np.zeros((stalled.owner.size, 1)), True, *shapes)[
        :, 0
    ]
    stalled = stalled.take(np.minimum(beyond, 1 - beyond) < _AT_END)
    if not stalled.owner.size:
        return points
    terms = [*likelihood.sample.terms]
    terms += [term._replace(y=term.end) for term in terms if term.end is not None]
    y, weights = side_by_side(terms)
    kinks = pack("exact", y, np.abs(weights))
    places = kinks.y[stalled.owner] / likelihood.sample.unit[stalled.owner, None]
    stalled = stalled.take(np.abs(places - stalled.x[:, -1:]).min(axis=1) < _ON_KINK)
    found = search_cells(likelihood, stalled, kinks, kinks.y.shape[1])
    # A maximum that was found before keeps its place in a tie.
    best = points.best()
    to_beat = points.tops()
    to_beat[best.owner] += np.where(best.status >= RIDGE, TIE, -TIE)
    return Points.join([points, found.take(found.value > to_beat[found.owner])])


def search_near(likelihood: Likelihood, points: Points, exact: Term) -> Points:
    """Search one large sample's cells, with the values far from `points` condensed."""
    sample, count = likelihood.sample, exact.y.size
    ranks = np.searchsorted(exact.y[0], points.x[:, -1] * sample.unit[0])
    first, last = max(ranks.min() - count // 50, 1), ranks.max() + count // 50
    below, near, above = (
        exact.take((slice(None), part))
        for part in (slice(first), slice(first, last), slice(last, None))
    )
    parts = below.condensed(4 * THINNED), near, above.condensed(4 * THINNED)
    focused = Term("exact", *side_by_side(parts))
    fewer = likelihood.on(replace(sample, terms=(focused, *sample.terms[1:])))
    return search_cells(fewer, ascend(fewer, points, 1), focused, count)
