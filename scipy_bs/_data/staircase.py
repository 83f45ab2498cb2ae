"""A staircase (up-and-down) test: how to recognise one, and its classical analysis."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from .._special.logmath import Array
from .life_data import Rows

# Steps that differ by less than this share are equal but for rounding.
_UNEVEN = 0.1
# Below this variance of the levels, in steps, Dixon and Mood's formula does not hold.
_LEAST_VARIANCE = 0.3


def is_up_and_down(levels: Array, broke: Array) -> bool:
    """Whether the level goes down after each specimen that broke, and up after the others."""
    steps = np.sign(np.diff(levels))
    return steps.size > 4 and bool((steps == 1 - 2 * broke[:-1]).all())


def tally(rows: Rows) -> tuple[Array, Array, Array]:
    """Return the levels in order, with the specimens that broke and that held at each."""
    rows = rows.take(0)
    broke = rows.upper < np.inf
    levels, place = np.unique(
        np.where(broke, rows.upper, rows.lower), return_inverse=True
    )
    down, up = (np.bincount(place, rows.counts * own) for own in (broke, ~broke))
    return levels, down, up


def is_balanced(rows: Rows) -> bool:
    """Recognise an up-and-down test in any order: each step down is undone by one up."""
    _, down, up = tally(rows)
    # One more is allowed, for a specimen that was spoiled or tested again.
    return bool(np.abs(np.r_[down, 0] - np.r_[0, up]).max() <= 2)


class DixonMood(NamedTuple):
    mean: float
    deviation: float
    # It is nan if the rarer result came only once.
    low: float


def dixon_mood(rows: Rows, reliability: float, confidence: float) -> DixonMood | None:
    """Analyse a staircase with equal steps, or equal ratios, as Dixon and Mood (1948) do.

    The lower limit takes the normal tolerance factor for the count of the rarer result.
    """
    levels, down, up = tally(rows)
    if levels.size < 2 or levels[0] <= 0 or not is_balanced(rows):
        return None
    unevenness = [np.ptp(d) / d.mean() for d in np.diff([levels, np.log(levels)])]
    in_logs = unevenness[0] > _UNEVEN and unevenness[1] < unevenness[0]
    counts, side = (down, -0.5) if down.sum() <= up.sum() else (up, 0.5)
    if min(unevenness) > _UNEVEN or not (size := counts.sum()):
        return None
    first, last = np.log(levels[[0, -1]]) if in_logs else levels[[0, -1]]
    step, i = (last - first) / (levels.size - 1), np.arange(levels.size)
    centre = np.average(i, weights=counts)
    variance = max(np.average((i - centre) ** 2, weights=counts), _LEAST_VARIANCE)
    mean, deviation = first + step * (centre + side), 1.62 * step * (variance + 0.029)
    with np.errstate(divide="ignore"):  # SciPy 1.12 does so with one degree of freedom
        factor = stats.nct.ppf(
            confidence, size - 1, special.ndtri(reliability) * size**0.5
        )
    low = mean - deviation * factor / size**0.5
    if in_logs:
        mean, deviation, low = np.exp(mean), np.exp(mean) * deviation, np.exp(low)
    return DixonMood(float(mean), float(deviation), float(low))
