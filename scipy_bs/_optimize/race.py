"""Dropping the starts that cannot beat the best of their problem. It only saves time."""

from typing import NamedTuple

import numpy as np

from .._special.logmath import Array
from .points import Points
from .step import Step

# Far from a maximum, the gain to come can be many times what the curvature predicts.
_PREDICTED_GAINS = 10
# After so many iterations, recent gains say more: allow this many more of them, and a
# fraction of the margin.
_LATE, _RECENT_GAINS, _LATE_MARGINS = 8, 50, 20
# A long step within 10 degrees of the leader, that will stay below it, is joining it.
_ALIGNED, _LONG_STEP, _STAYS_BELOW = 0.985, 0.3, 1.5
# So is any step that ends this near it.
_SAME_POINT = 0.02
# Two runners are on one path if their steps end this near, and the curvature between them
# is worth less than this.
_SAME_PATH, _SAME_HEIGHT = 0.3, 0.1
# So few runners take hardly longer than one, and are not worth the risk.
_FEW = 6


class Runners(NamedTuple):
    """The points still iterating: their place among all, their state, and their pace."""

    index: Array
    x: Array
    value: Array
    recent_gain: Array
    hessian: Array


def are_hopeless(
    deficit: Array, runners: Runners, step: Step, margin: Array, iteration: int
) -> Array:
    """Find those that cannot make up their deficit, to within `margin`."""
    hopeless = deficit > _PREDICTED_GAINS * step.gain + margin
    if iteration > _LATE:
        hopeless |= (
            deficit > _RECENT_GAINS * runners.recent_gain + margin / _LATE_MARGINS
        )
    return hopeless


def _share_bounds(field: Points, one: Array, other: Array) -> Array:
    is_same = field.low[one] == field.low[other]
    return (is_same & (field.high[one] == field.high[other])).all(axis=1)


def _followers(runners: Runners, step: Step, field: Points, owner: Array) -> Array:
    """Index those that tread on the heels of the runner just above them."""
    order = np.lexsort((runners.value, owner))
    lower, upper = order[:-1], order[1:]
    gap = step.trial[upper] - step.trial[lower]
    pull, square = (runners.hessian[upper] @ gap[:, :, None])[:, :, 0], gap * gap
    length = square.sum(axis=1)
    is_close = (length < _SAME_PATH**2) & (owner[lower] == owner[upper])
    is_close &= (pull * pull).sum(axis=1) * length < _SAME_HEIGHT**2
    lower, upper = lower[is_close], upper[is_close]
    if not lower.size:
        return lower
    return lower[_share_bounds(field, runners.index[lower], runners.index[upper])]


def are_dominated(
    runners: Runners, step: Step, field: Points, margin: Array, iteration: int
) -> Array:
    """Find those that cannot come within `margin` of their leader, or are joining another."""
    order, owner = field.value.argsort(), field.owner[runners.index]
    leaders = np.zeros(len(margin), dtype=int)
    leaders[field.owner[order]] = order
    leader = leaders[owner]
    deficit = field.value[leader] - runners.value
    hopeless = are_hopeless(deficit, runners, step, margin[owner], iteration)

    move, towards = step.trial - runners.x, field.x[leader] - runners.x
    lengths = np.sqrt((move * move).sum(axis=1) * (towards * towards).sum(axis=1))
    joining = (move * towards).sum(axis=1) > _ALIGNED * lengths
    joining &= (deficit > _STAYS_BELOW * step.gain) & (step.length > _LONG_STEP)
    joining |= np.abs(towards - move).max(axis=1) < _SAME_POINT
    if np.count_nonzero(joining):
        hopeless |= joining & _share_bounds(field, runners.index, leader)
    if owner.size > _FEW:
        hopeless[_followers(runners, step, field, owner)] = True
    return hopeless & (runners.index != leader)
