"""Pruning for a multistart search: to save time, drop starts that cannot become best."""

from typing import NamedTuple

import numpy as np

from .._special.logmath import Array, Real
from .points import Points
from .step import Step

# Far from a maximum, the gain to come can be many times what the curvature predicts.
_PREDICTED_GAINS = 10
# After so many iterations, recent gains say more: allow this many more of them, and a
# fraction of the margin.
_LATE, _RECENT_GAINS, _LATE_MARGINS = 8, 50, 20
# A long step within 10 degrees of the best start, that will stay below it, is joining it.
_ALIGNED, _LONG_STEP, _STAYS_BELOW = 0.985, 0.3, 1.5
# So is any step that ends this near it.
_SAME_POINT = 0.02
# Two starts are on one path if their steps end this near, and the curvature between them
# is worth less than this.
_SAME_PATH, _SAME_VALUE = 0.3, 0.1
# So few starts take hardly longer than one, and are not worth the risk.
_FEW = 6


class ActiveStarts(NamedTuple):
    """The starts still iterating: their place among all, their state and their progress."""

    place: Array
    x: Array
    value: Array
    recent_gain: Array
    hessian: Array


def are_hopeless(
    deficit: Array, active: ActiveStarts, step: Step, margin: Real, iteration: int
) -> Array:
    """Find the starts that cannot make up their deficit, to within `margin`."""
    hopeless = deficit > _PREDICTED_GAINS * step.gain + margin
    if iteration > _LATE:
        hopeless |= (
            deficit > _RECENT_GAINS * active.recent_gain + margin / _LATE_MARGINS
        )
    return hopeless


def _share_bounds(starts: Points, one: Array, other: Array) -> Array:
    is_same = starts.low[one] == starts.low[other]
    return (is_same & (starts.high[one] == starts.high[other])).all(axis=1)


def _duplicates(
    active: ActiveStarts, step: Step, starts: Points, owner: Array
) -> Array:
    """Return the starts that are converging on the same maximum as a better one."""
    order = np.lexsort((active.value, owner))
    lower, upper = order[:-1], order[1:]
    gap = step.trial[upper] - step.trial[lower]
    pull, square = (active.hessian[upper] @ gap[:, :, None])[:, :, 0], gap * gap
    length = square.sum(axis=1)
    is_close = (length < _SAME_PATH**2) & (owner[lower] == owner[upper])
    is_close &= (pull * pull).sum(axis=1) * length < _SAME_VALUE**2
    lower, upper = lower[is_close], upper[is_close]
    if not lower.size:
        return lower
    return lower[_share_bounds(starts, active.place[lower], active.place[upper])]


def are_dominated(
    active: ActiveStarts, step: Step, starts: Points, margin: Array, iteration: int
) -> Array:
    """Find the starts that cannot come within `margin` of the best, or duplicate another."""
    order, owner = starts.value.argsort(), starts.owner[active.place]
    best_of = np.zeros(len(margin), dtype=int)
    best_of[starts.owner[order]] = order
    best = best_of[owner]
    deficit = starts.value[best] - active.value
    hopeless = are_hopeless(deficit, active, step, margin[owner], iteration)

    move, towards = step.trial - active.x, starts.x[best] - active.x
    lengths = np.sqrt((move * move).sum(axis=1) * (towards * towards).sum(axis=1))
    joining = (move * towards).sum(axis=1) > _ALIGNED * lengths
    joining &= (deficit > _STAYS_BELOW * step.gain) & (step.length > _LONG_STEP)
    joining |= np.abs(towards - move).max(axis=1) < _SAME_POINT
    if np.count_nonzero(joining):
        hopeless |= joining & _share_bounds(starts, active.place, best)
    if owner.size > _FEW:
        hopeless[_duplicates(active, step, starts, owner)] = True
    return hopeless & (active.place != best)
