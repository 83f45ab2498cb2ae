"""Bounds on a quantile, from those on survival.

With two ways to fail a quantile can leap across a gap, or be infinite, while survival to
a given age stays smooth. The bound is the age at which the bound on survival is the share
asked for. Each round moves to the quantile of the fit that set the last bound on survival
(Dinkelbach, 1967), which converges faster than linearly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from ..._fitted.fitted import Fitted
from ..._likelihood.likelihood import Likelihood
from ..._special.logmath import Array
from ..quantities import Quantile, Quantity, SurvivalLogit
from .contour import LARGEST_ADJUSTMENT, BoundTargets, ProfilePoints

_MOST_ROUNDS, _ADJUSTED_ROUNDS, _SETTLED = 30, 8, 1e-5
# A step in log age that is not to a quantile starts so long, and doubles each round.
_FIRST_STRIDE = 0.5
# An age so far beyond the data, in logs, stands for never, and one so early for 0.
NEVER, _FIRST = 60.0, -200.0


@dataclass(frozen=True)
class InvertedQuantile(Quantile):
    # So far past its target, a bound on the stand-in need be sought no further, and so near
    # it is there.
    far: ClassVar[float] = 3.0
    near: ClassVar[float] = 0.0
    # Any age will do for a start, and the data say most of survival to those that they cover.
    starts_within_data: ClassVar[bool] = True

    def ages(self, likelihood: Likelihood, x: Array, item: Array) -> Array:
        owner = np.zeros(len(x), int)
        return Quantile(self.p, self.given)(likelihood, x, owner, item)[0]

    def is_plain(self, fitted: Fitted, sought: BoundTargets) -> bool:
        """Whether the quantile is smooth all the way to these bounds, after all."""
        return False

    def stand_in(self, y: Array, item: Array) -> Quantity:
        """Return what stands in for these items, now numbered from 0, at the ages `y`."""
        return SurvivalLogit(y, None if self.given is None else self.given[item])

    def targets(self, item: Array) -> Array:
        """Return what the stand-in is at the quantile."""
        return -special.logit(self.p[item])


class Lead(NamedTuple):
    """What earlier rounds tell the search for each bound on survival."""

    # A bound that passes this is left as open.
    enough: Array
    # Whether a later round will look for other branches of the profile, and this need not.
    is_rough: bool


def _next_age(
    y: Array, inner: Array, outer: Array, gap: Array, stride: Array, far: float
) -> Array:
    """Go on from `y`, where the bound on survival passed its target by `gap`.

    `inner` is an age within the interval, and `outer` one ruled out, or nan.
    """
    # Far beyond the data a bound on survival is slow to find, so a retreat is by strides.
    retreat = y + np.clip(inner - y, -np.abs(stride), np.abs(stride))
    leap = np.where(np.isnan(outer), inner + stride, (inner + outer) / 2)
    return np.select([gap < 0, gap > far], [retreat, leap], inner)


def inverted(
    fitted: Fitted,
    quantile: InvertedQuantile,
    sought: BoundTargets,
    bound_survival: Callable[[Quantity, BoundTargets, Lead], ProfilePoints],
    is_adjusted: bool,
    guess: Array,
) -> ProfilePoints:
    """Find the bounds, from a `guess` at each where that is not nan.

    With an adjusted signed root, one that does not soon settle is nan.
    """
    (likelihood, point), count = fitted.surface, sought.item.size
    latest, side = likelihood.sample.latest[0], sought.side
    never, target = latest + NEVER, quantile.targets(sought.item)

    def ages(x: Array, item: Array) -> Array:
        return np.fmin(quantile.ages(likelihood, x, item), never).clip(min=_FIRST)

    x = (
        np.repeat(point.x, count, axis=0)
        if sought.start is None
        else sought.start.copy()
    )
    best = ProfilePoints(ages(x, sought.item), x, *np.zeros((3, count)))
    is_late = (side < 0) & (best.bound > latest) & (quantile.given is None)
    is_late &= quantile.starts_within_data
    trial, ruled_out = np.where(is_late, latest, best.bound), np.full(count, np.nan)
    trial = np.where(np.isnan(guess), trial, guess)
    rows, stride = np.arange(count), _FIRST_STRIDE
    is_rough = (
        is_adjusted and not likelihood.is_unimodal and bool(np.isnan(guess).any())
    )
    for _ in range(_ADJUSTED_ROUNDS + 2 * is_rough if is_adjusted else _MOST_ROUNDS):
        own, y = sought.take(rows), trial[rows]
        # A fit once found is kept, for a later search can miss its branch. But an
        # adjustment holds for one age only.
        known = point.x[0 * rows] if is_adjusted else best.x[rows]
        reached = bound_survival(
            quantile.stand_in(y, own.item),
            BoundTargets(np.arange(rows.size), own.side, own.z, start=known),
            Lead(target[rows] + own.side * quantile.far, is_rough),
        )
        moved = ages(reached.x, own.item)
        gap = own.side * (reached.bound - target[rows])
        is_kept = is_adjusted | (own.side * (moved - best.bound[rows]) >= 0)
        for whole, part in zip(best, (moved, *reached[1:]), strict=True):
            whole[rows[is_kept]] = part[is_kept]
        inner, outer = best.bound[rows], np.where(gap < 0, y, ruled_out[rows])
        outer = ruled_out[rows] = np.where(
            own.side * (outer - inner) < 0, np.nan, outer
        )
        trial[rows] = _next_age(
            y, inner, outer, gap, own.side * stride, quantile.far
        ).clip(_FIRST, never)
        is_settled = (np.abs(inner - y) <= _SETTLED) & (gap <= quantile.far)
        is_settled |= np.abs(gap) < quantile.near
        is_open = np.where(own.side < 0, inner <= _FIRST, inner >= never)
        # A failed adjustment would only cycle. The caller sees it, and calibrates otherwise.
        is_admissible = np.abs(reached.change) < LARGEST_ADJUSTMENT
        rows, stride = rows[is_admissible & ~(is_settled | is_open)], 2 * stride
        if is_rough and not rows.size:
            rows = np.flatnonzero(np.abs(best.change) < LARGEST_ADJUSTMENT)
            is_rough = False
        if not rows.size:
            break
    # A search that has not settled keeps to the safe side.
    bound, safe = best.bound, np.where(np.isnan(ruled_out), side * np.inf, ruled_out)
    bound[rows] = np.nan if is_adjusted else safe[rows]
    return best._replace(
        bound=np.select([bound >= never, bound <= _FIRST], [np.inf, -np.inf], bound)
    )
