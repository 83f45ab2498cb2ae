"""Bounds on a quantile, from those on survival.

With two ways to fail a quantile can leap across a gap, or be infinite, while survival to
a given age stays smooth. The bound is the age at which the bound on survival is the share
asked for. Each round moves to the quantile of the fit that set the last bound on survival
(Dinkelbach, 1967), which converges faster than linearly.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._fitted.fitted import Fitted
from ..._likelihood.likelihood import Likelihood
from ..._special.logmath import Array
from ..quantities import Quantile, SurvivalLogit
from .contour import Reached, Sought

_MOST_ROUNDS, _SETTLED = 30, 1e-5
# So far past its target, in log odds, a bound on survival need be sought no further.
_FAR = 3.0
# A step in log age that is not to a quantile starts so long, and doubles each round.
_FIRST_STRIDE = 0.5
# An age so far beyond the data, in logs, stands for never, and one so early for 0.
_NEVER, _FIRST = 60.0, -200.0


@dataclass(frozen=True)
class InvertedQuantile(Quantile):
    def ages(self, likelihood: Likelihood, x: Array, item: Array) -> Array:
        owner = np.zeros(len(x), int)
        return Quantile(self.p, self.given)(likelihood, x, owner, item)[0]

    def survival_to(self, y: Array, item: Array) -> SurvivalLogit:
        """Return what stands in for these items, now numbered from 0, at the ages `y`."""
        return SurvivalLogit(y, None if self.given is None else self.given[item])


def _next_age(y: Array, moved: Array, gap: Array, outer: Array, stride: Array) -> Array:
    """Go on from `y`, where the bound on survival passed its target by `gap`.

    `moved` is the quantile of the fit at that bound, and `outer` an age ruled out, or nan.
    """
    # Far beyond the data a bound on survival is slow to find, so a retreat is by strides.
    retreat = y + np.clip(moved - y, -np.abs(stride), np.abs(stride))
    leap = np.where(np.isnan(outer), moved + stride, (moved + outer) / 2)
    return np.select([gap < 0, gap > _FAR], [retreat, leap], moved)


def inverted(
    fitted: Fitted,
    quantile: InvertedQuantile,
    sought: Sought,
    bound_survival: Callable[[SurvivalLogit, Sought, Array], Reached],
) -> Reached:
    (likelihood, point), count = fitted.surface, sought.item.size
    latest, side = likelihood.sample.latest[0], sought.side
    never, target = latest + _NEVER, -special.logit(quantile.p[sought.item])

    def ages(x: Array, item: Array) -> Array:
        return np.fmin(quantile.ages(likelihood, x, item), never).clip(min=_FIRST)

    x = np.repeat(point.x, count, axis=0)
    result = Reached(ages(x, sought.item), x, *np.zeros((3, count)))
    # Any age will do for a start, and the data say most about those that they cover.
    is_late = (side < 0) & (result.bound > latest) & (quantile.given is None)
    trial, ruled_out = np.where(is_late, latest, result.bound), np.full(count, np.nan)
    rows, stride = np.arange(count), _FIRST_STRIDE
    for _ in range(_MOST_ROUNDS):
        own, y = sought.take(rows), trial[rows]
        reached = bound_survival(
            quantile.survival_to(y, own.item),
            own._replace(item=np.arange(rows.size)),
            target[rows] + own.side * _FAR,
        )
        moved, gap = (
            ages(reached.x, own.item),
            own.side * (reached.bound - target[rows]),
        )
        for whole, part in zip(result, (moved, *reached[1:]), strict=True):
            whole[rows] = part
        outer = ruled_out[rows] = np.where(gap < 0, y, ruled_out[rows])
        trial[rows] = _next_age(y, moved, gap, outer, own.side * stride).clip(
            _FIRST, never
        )
        is_settled = (np.abs(moved - y) <= _SETTLED) & (gap <= _FAR)
        is_open = np.where(own.side < 0, moved <= _FIRST, moved >= never)
        rows, stride = rows[~(is_settled | is_open)], 2 * stride
        if not rows.size:
            break
    # A search that has not settled keeps to the safe side.
    bound = result.bound
    bound[rows] = np.where(
        np.isnan(ruled_out[rows]), side[rows] * np.inf, ruled_out[rows]
    )
    return result._replace(
        bound=np.select([bound >= never, bound <= _FIRST], [np.inf, -np.inf], bound)
    )
