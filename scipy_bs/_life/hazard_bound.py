"""A bound on one failure mode's cumulative hazard at every age, from one set of quantiles.

The lower bound on the age by which a share fails is the age at which the upper bound on the
share failed is that share. In logs the curve is nearly straight, so a few ages fix it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from .._bounds.lives import quantiles
from .._bounds.request import Request
from .._special.logmath import Array
from .life import Life

# Shares of the unit's hazard. A mode with less than the first hardly moves the unit's bound.
_SHARES = np.exp(-np.array([6, 4.2, 2.9, 1.9, 1.2, 0.7, 0.3, 0]))


@dataclass(frozen=True, eq=False)
class HazardBound:
    hazards: Array
    # The time from `given` at which the bound reaches each: 0 if at once, inf if never.
    ages: Array
    is_upper: bool
    obstacle: str

    @classmethod
    def of(cls, life: Life, p: float, given: float | None, request: Request) -> Self:
        """Follow the bound up to the hazard at which a share `p` has failed."""
        hazards, row = -np.log1p(-p) * _SHARES, int(request.side == "upper")
        if request.method == "calibrated":
            # A fit that must be simulated is so once, and not at every age.
            half = quantiles([-np.expm1(-hazards[-1] / 2)], given)
            request = request.borrowing(life.best.bounds(half, request))
        bounds, obstacle, _ = life.bounds(
            quantiles(-np.expm1(-hazards), given), request
        )
        ages = np.maximum(bounds[row] - (given or 0.0), 0)
        # Where the ages are out of order, the wider bound holds.
        if row:
            return cls(hazards, np.maximum.accumulate(ages), False, obstacle)
        return cls(hazards, np.minimum.accumulate(ages[::-1])[::-1], True, obstacle)

    @cached_property
    def _curve(self) -> PchipInterpolator | None:
        y = np.log(self.ages)
        is_known = np.isfinite(y) & (np.diff(y, append=np.inf) > 0)
        if is_known.sum() < 2:
            return None
        return PchipInterpolator(y[is_known], np.log(self.hazards[is_known]), 0, False)

    def __call__(self, ages: Array) -> Array:
        # Outside the curve, the next hazard on the safe side stands in.
        place = np.searchsorted(self.ages, ages, "right") + self.is_upper
        steps = np.r_[0, self.hazards, self.hazards[-1]][place]
        if self._curve is None:
            return steps
        inside = np.exp(self._curve(np.log(ages)))
        return np.where(np.isnan(inside), steps, inside)


def hazard_bound(
    life: Life, p: float, given: float | None, request: Request
) -> HazardBound:
    """Keep a mode's curve, which also serves the unit with other modes designed out."""
    key = p, given, request.level, request.method, request.side
    if key not in life.remembered:
        life.remembered[key] = HazardBound.of(life, p, given, request)
    return life.remembered[key]
