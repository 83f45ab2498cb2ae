"""A free `loc`: the best interior maximum of its profile likelihood.

As the threshold nears the smallest value the likelihood can grow without bound, so
the highest point overall is no estimate.
"""

from collections.abc import Callable

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._likelihood.plan import Plan
from .._likelihood.space import FURTHEST_THRESHOLD
from .._special.logmath import Array

# Distances below the smallest value, in units of the sample's range.
_GAPS = np.geomspace(1e-7, FURTHEST_THRESHOLD, 45)
# Each refinement narrows the bracket of the peak fourfold.
_REFINEMENTS = 6


def profile_threshold(
    plan: Plan, rows: Rows, profile: Callable[[Array], Array]
) -> tuple[float, bool]:
    """Return the threshold, and whether it is inside the range searched."""
    present = rows.counts > 0
    first = rows.upper[present].min()
    times = np.r_[rows.lower[present], rows.upper[present]]
    spread = np.ptp(times[np.isfinite(times)]) or abs(first) or 1.0
    named = first - np.array([0.0, plan.guesses["loc"]])
    named = named[named > 0]
    gaps = np.unique(np.r_[_GAPS * spread, named])
    gaps = gaps[first - gaps < first]

    def loglik_at(gaps: Array) -> Array:
        return np.nan_to_num(profile(first - gaps), nan=-np.inf)

    loglik = loglik_at(gaps)
    # A sample with a natural origin must fit at least as well as it does there.
    at_zero = loglik[np.searchsorted(gaps, first)] if first > 0 else -np.inf
    padded = np.r_[np.inf, np.where(loglik > -1e300, loglik, np.inf), -np.inf]
    peak = (loglik > padded[:-2] + 1e-9) & (loglik >= padded[2:]) & (loglik >= at_zero)
    if not peak.any():
        raise FitError(
            "The likelihood has no interior maximum in loc: it keeps rising as loc "
            "nears the smallest value. Leave loc out to hold it at 0, or set floc=."
        )
    # The far end is a limit, and counts only when there is no true peak.
    if not peak[:-1].any():
        return first - gaps[-1], False
    best = int(np.argmax(np.where(peak[:-1], loglik[:-1], -np.inf)))
    for _ in range(_REFINEMENTS):
        left, middle, right = gaps[best - 1 : best + 2]
        gaps = np.r_[np.geomspace(left, middle, 5), np.geomspace(middle, right, 5)[1:]]
        best = 1 + int(np.argmax(loglik_at(gaps[1:-1])))
    return first - gaps[best], True
