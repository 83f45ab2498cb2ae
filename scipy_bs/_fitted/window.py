"""The chance of failing between two ages, which is what truncation divides by."""

from typing import Any

import numpy as np

from .._special.logmath import LOG_2, Array, Real, log1mexp
from .fitted import Fitted


def log_tail(fitted: Fitted, times: Real, upper: bool, params: Any) -> Array:
    """Return the log of the share that fails after `times`, or else before."""
    family = fitted.family
    z = family.standardise(times, params)
    value = family.model.log_tail(z, upper, *family.model_shapes(params))
    return np.where(np.isinf(z), -np.maximum(z if upper else -z, 0), value)


def log_between(fitted: Fitted, start: Array, end: Array, params: Any) -> Array:
    """Return the log of the share that fails between two ages, in the smaller tail."""
    after, beyond = (log_tail(fitted, t, True, params) for t in (start, end))
    before, by = (log_tail(fitted, t, False, params) for t in (start, end))
    whole, part = (
        np.where(after < -LOG_2, *pair) for pair in ((after, by), (beyond, before))
    )
    return np.where(part < whole, whole + log1mexp(part - whole), -np.inf)
