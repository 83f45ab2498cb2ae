"""Critical values that need neither r* nor a simulation.

Where most data say only "broke or not", the signed root takes few values, and neither holds
its level. benchmarks/fatigue_limits.py checks those values.
"""

import numpy as np
from scipy import special

from ..._data.staircase import is_balanced, tally
from ..._fitted.fitted import Fitted
from ..._special.logmath import Array

# A staircase of n units adds this over sqrt(n) to the normal deviate, up to that.
_STAIRS, _MOST_FOR_STAIRS = 3.0, 0.55
# From so many failures on, a kink adds less than 1 / sqrt(failures) to the normal deviate,
# which is as much as a simulation's own error.
_MANY_FOR_KINK = 100


def of_limit(fitted: Fitted, z: Array) -> Array:
    """Return the critical value that bounds a fatigue limit and its spread together.

    It is exact where only run-outs set the bound. Few failures raise it a little further.
    """
    spare = max(fitted.failures - fitted.size, 1)
    return np.sqrt(-2 * special.log_ndtr(-z) * (1 + 1 / spare))


def is_staircase(fitted: Fitted) -> bool:
    rows = fitted.rows
    if not rows.inspected_once or fitted.surface[0].sample.design is not None:
        return False
    return is_balanced(rows) and tally(rows)[0].size < 0.7 * fitted.n


def of_staircase(fitted: Fitted, z: Array) -> Array:
    """Allow for levels that follow the results, which makes the scatter look too small."""
    return z + min(_STAIRS / np.sqrt(fitted.n), _MOST_FOR_STAIRS)


def is_large_with_kink(fitted: Fitted) -> bool:
    """Whether many failures fix a location and a spread, and only a kink rules out r*."""
    is_plain = fitted.size <= 2 and fitted.is_plain_peak and fitted.rows.until is None
    return is_plain and fitted.kinked and fitted.failures >= _MANY_FOR_KINK


def of_kink(fitted: Fitted, z: Array) -> Array:
    return z + 1 / np.sqrt(fitted.failures)
