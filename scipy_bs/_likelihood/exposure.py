"""Cumulative exposure (Nelson, 1980): a unit uses up its life at the rate 1 / scale.

With stresses that change in steps, a unit's features are those of its last step, then the
time at which each step begins, then the features of each step. Times are exp(y).
"""

from typing import NamedTuple

import numpy as np

from .._models.jet import Jet
from .._special.logmath import Array

# A failure at the very end of a step belongs to it, whatever the rounding of y.
_WITHIN = 1 - 1e-12


def durations(begins: Array, t: Array) -> Array:
    """Return the time spent in each step by the age `t`. The last step never ends."""
    return np.clip(t[..., None] - begins, 0, np.diff(begins, append=np.inf))


def stepped_features(last: Array, begins: Array, each: Array) -> Array:
    """Stack the three parts. `each` has the axes feature, unit and step."""
    return np.vstack([last, begins.T, *(own.T for own in each)])


def unstacked(features: Array, steps: int) -> tuple[Array, Array]:
    """Return when each unit's steps begin, and a column of features for each such step."""
    count = (len(features) - steps) // (steps + 1)
    each = features[count + steps :].reshape(count, steps, -1)
    return features[count : count + steps].T, each.transpose(0, 2, 1).reshape(count, -1)


class Exposure(NamedTuple):
    """Each unit's steps, along the last axis, and the log of its rate in each."""

    begins: Array
    log_rates: Jet

    def by(self, y: Array) -> Jet:
        """Differentiate the log of the exposure by each y."""
        total = self.log_rates.log_total(durations(self.begins, np.exp(y)))
        return total.each(lambda part: np.asarray(part)[..., 0])

    def log_rate_at(self, y: Array) -> Jet:
        has_begun = self.begins < _WITHIN * np.exp(y)[..., None]
        is_current = np.diff(has_begun, append=False)
        return self.log_rates.each(lambda part: (part * is_current).sum(axis=-1))


class Clock(NamedTuple):
    """The exposure by one fit, as a function of y that can be inverted."""

    begins: Array
    rates: Array

    def __call__(self, y: Array) -> Array:
        return np.log((durations(self.begins, np.exp(y)) * self.rates).sum(axis=-1))

    @property
    def inverse(self) -> "Clock":
        spent = np.diff(self.begins) * self.rates[..., :-1]
        return Clock(np.insert(np.cumsum(spent, -1), 0, 0, -1), 1 / self.rates)
