"""From a cumulative hazard to the age by which a share of units fails."""

from collections.abc import Callable

import numpy as np
from scipy import optimize
from scipy.interpolate import PchipInterpolator

from .._special.logmath import Array

# The hazard is found at so many ages at a time: few if it is costly, and else many.
_FEW_AGES, _MANY_AGES = 5, 33
_CLOSE = 1e-5
# So far from the longest time on test, in logs, an age stands for 0 or for never.
_REACH = 25.0


def _crossing(
    hazard: Callable[[Array], Array],
    target: float,
    low: float,
    high: float,
    close: float,
) -> float:
    """Return the log age between `low` and `high` at which a rising hazard reaches `target`."""
    count = _FEW_AGES if close > _CLOSE else _MANY_AGES
    while True:
        y = np.linspace(low, high, count)
        excess = np.maximum.accumulate(np.log(np.clip(hazard(y) / target, 1e-30, 1e30)))
        if not 0 < (above := np.searchsorted(excess, 0)) < count:
            return high if above else low
        low, high = y[above - 1 : above + 1]
        if high - low < close:
            return optimize.brentq(PchipInterpolator(y, excess), low, high)


def age_at_share(
    hazard: Callable[[Array, Array | None], Array],
    p: float,
    given: float | None,
    longest: float,
    between: tuple[float, ...] = (0, np.inf),
    close: float = _CLOSE,
) -> float:
    """Return the age by which a share `p` fails, of the units that reached `given`.

    It is interpolated once the log ages on either side are `close`. A costly hazard
    settles for less than the default.
    """
    start, centre = given or 0.0, np.log(longest)
    first, last = centre - _REACH, centre + _REACH

    def at(y: Array) -> Array:
        return hazard(
            start + np.exp(y), None if given is None else np.full(y.size, given)
        )

    low, high = np.clip(np.log(np.maximum(np.subtract(between, start), 0)), first, last)
    y = _crossing(at, -np.log1p(-p), low, high, close) if low < high else low
    return start + (0 if y <= first else np.inf if y >= last else np.exp(y))
