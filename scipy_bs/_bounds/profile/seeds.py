"""Where the search for a profile bound starts, and the size of its first step."""

import math
from dataclasses import replace

import numpy as np

from ..._fitted.fitted import Fitted
from ..._fitted.information import covariance
from ..._likelihood.likelihood import Likelihood
from ..._optimize.points import RIDGE, Points
from ..._search.starts import starting_points
from ..._special.logmath import Array
from ..quantities import Quantity
from .contour import BoundTargets
from .penalised import Penalised

# In coordinates: points this near are one, and points this near are on one branch.
_SAME_POINT, SAME_BRANCH = 1e-3, 1.0
# With fewer failures, a heavy tail can treat any few as outliers, each choice a branch.
_MANY_FOR_HEAVY_TAIL = 16


def copies(points: Points, owners: Array) -> Points:
    """Give each of `owners` a copy of every point."""
    count = len(points.x)
    copied = points.take(np.tile(np.arange(count), owners.size))
    return copied._replace(owner=np.repeat(owners, count))


def distinct(points: Points, step: float) -> Points:
    """Keep the likeliest of the points that are alike to within `step`."""
    points = points.take(np.argsort(-points.value, kind="stable"))
    first = np.unique((points.x / step).round(), axis=0, return_index=True)[1]
    return points.take(np.sort(first))


def held_starts(
    likelihood: Likelihood, column: int, target: float, owner: int
) -> Points:
    """Return the starts of a fit with one coordinate held at `target`."""
    low, high = likelihood.low[0, column], likelihood.high[0, column]
    target = np.clip(target, low, high)
    plan = likelihood.plan
    parameter = likelihood.parameters[column]
    value = likelihood.public(
        parameter.name, parameter.value(target * likelihood.units[0, column])
    )
    held = replace(
        plan, fixed={**plan.fixed, parameter.name: float(np.ravel(value)[0])}
    )
    if not held.free:
        return Points.start(*(np.array([a]) for a in ([target], owner, [low], [high])))
    starts = starting_points(Likelihood(held, likelihood.sample))
    x, lows, highs = (
        np.insert(part, column, filler, axis=1)
        for part, filler in ((starts.x, target), (starts.low, low), (starts.high, high))
    )
    points = Points.start(
        x, starts.owner + owner, np.maximum(lows, likelihood.low), highs
    )
    return (
        points
        if likelihood.constraint is None
        else points.take(x @ likelihood.constraint >= 0)
    )


def widths(fitted: Fitted, quantity: Quantity, item: Array) -> Array:
    """Return a rough standard error of each item, even where there is no real one."""
    (likelihood, point), owner = fitted.surface, np.zeros_like(item)
    gradient = np.nan_to_num(quantity(likelihood, point.x[owner], owner, item)[1])
    matrix, valid, _ = covariance(fitted)
    variance = np.einsum("ij,jk,ik->i", gradient, matrix, gradient)
    # Where the information is silent, assume that each unit tells a little.
    variance += gradient**2 @ ~valid / fitted.n
    most = np.linalg.norm(gradient, axis=1)
    return np.where(variance > 0, np.minimum(np.sqrt(variance), most), 1)


def outermost(
    penalised: Penalised, seeds: Points, sought: BoundTargets, top: float
) -> Points:
    """Return for each bound the seed inside the interval that lies furthest towards it."""
    trial = copies(seeds, np.arange(sought.item.size))
    side, z = sought.side[trial.owner], sought.z[trial.owner]
    reach = side * penalised.measure(trial) / penalised.width[trial.owner]
    inside = np.isfinite(reach) & (trial.value >= top - z**2 / 2)
    return trial._replace(value=np.where(inside, reach, -np.inf)).best()


def seeds_of(fitted: Fitted, z: Array, are_adjusted: bool) -> Points:
    """Return the estimate, and the rival maxima that belong to the interval too."""
    depth = z.max() ** 2 / 2
    rivals = fitted.maxima_within(math.ceil(depth + 1))
    # One that is no maximum may already lie beyond an adjusted bound.
    is_usable = (rivals.status >= RIDGE) | (not are_adjusted)
    rivals = rivals.take(is_usable & (rivals.value > fitted.top - depth))
    return distinct(Points.join([rivals, fitted.surface[1]]), _SAME_POINT)


def has_one_branch(fitted: Fitted, seeds: Points) -> bool:
    """Whether a location and a spread, with no far rival, leave the profile no other branch."""
    likelihood, point = fitted.surface
    is_simple = len(likelihood.names) <= 2 and likelihood.sample.design is None
    is_simple &= (
        fitted.moment_limit == np.inf or fitted.failures >= _MANY_FOR_HEAVY_TAIL
    )
    return is_simple and bool(np.abs(seeds.x - point.x).max() < SAME_BRANCH)
