"""The distribution of life under a spectrum, at any points of a fit's likelihood.

With a fatigue limit that varies by unit, each unit keeps its own, so that life is a mixture
over the limit. Every array has a row for each point, and times are the fit's y.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._likelihood.space import Values
from .._models.model import Model
from .._special.logmath import Array
from .limit import FOREVER, FatigueLimit, Knee, ScatteredLimit
from .regressed import Regressed
from .spectrum import Spectrum

# The units' limits, as normal scores.
_SCORES = np.linspace(-5, 5, 101)
_LOG_SHARES = special.log_softmax(-(_SCORES**2) / 2)
# A curved relation is followed down to this multiple of the limit. It goes on from there
# with its mean slope up to twice that stress.
_BEND = 1.1
_CHORD = np.log2((2 * _BEND - 1) / (_BEND - 1))
_STEP, _CLOSE, _MOST_ITERATIONS = 1e-6, 1e-11, 100


class Lives(NamedTuple):
    """One family at several locations, along the last axis, each for a share of the units."""

    model: Model
    shapes: Sequence[Any]
    locations: Array
    log_shares: Array

    def log_tail(self, y: Array, upper: bool) -> Array:
        z = y[..., None] - self.locations[:, None]
        is_finite = np.isfinite(z)
        shapes = (np.reshape(shape, (-1, 1, 1)) for shape in self.shapes)
        logs = self.model.log_tail(np.where(is_finite, z, 0), upper, *shapes)
        logs = np.where(is_finite, logs, np.where((z < 0) == upper, 0, -np.inf))
        total = np.logaddexp.reduce(logs + self.log_shares[:, None], axis=-1)
        return np.minimum(total, 0)

    def hazard(self, y: Array) -> Array:
        failed = self.log_tail(y, False)
        return -np.where(failed < -1, np.log1p(-np.exp(failed)), self.log_tail(y, True))

    def reaching(self, hazard: Array) -> Array:
        """Invert `hazard`, by Newton's method within a bracket."""
        z = self.model.at_hazard(hazard, *self.shapes)
        low, high = (
            z + end(self.locations, 1, keepdims=True) for end in (np.min, np.max)
        )
        if self.locations.shape[1] == 1:
            return low
        y = np.minimum(z + np.median(self.locations, 1, keepdims=True), low + 5)
        for _ in range(_MOST_ITERATIONS):
            here, ahead = np.split(np.log(self.hazard(np.hstack([y, y + _STEP]))), 2, 1)
            excess = here - np.log(hazard)
            low, high = np.where(excess < 0, y, low), np.where(excess < 0, high, y)
            newton = y - _STEP * excess / (ahead - here)
            is_inside = (low - _CLOSE <= newton) & (newton <= high + _CLOSE)
            y, last = np.where(is_inside, newton, (low + high) / 2), y
            if not (np.abs(y - last) > _CLOSE).any():
                break
        return y


def _on_curve(
    stress: Array, slope: Array, limit: Array, rule: str, is_knee: bool
) -> Array:
    """Return the log scale at each stress, less the intercept, for a unit with this limit."""
    if is_knee:
        bend, k, above = limit, -slope, slope * np.log(stress)
        at_bend = slope * np.log(bend)
    else:
        bend, k = limit * (1 if rule == "original" else _BEND), -slope * _CHORD
        above, at_bend = slope * np.log(stress - limit), slope * np.log(bend - limit)
    if rule == "original":
        return np.where(stress > bend, above, FOREVER)
    k = 2 * k - 1 if rule == "haibach" else k
    return np.where(
        stress > bend, above, at_bend + k * np.log(bend) - k * np.log(stress)
    )


@dataclass(frozen=True, eq=False)
class Damage:
    fitted: Fitted
    spectrum: Spectrum

    @property
    def limit(self) -> FatigueLimit | None:
        return self.fitted.model.limit if isinstance(self.fitted, Regressed) else None

    @cached_property
    def _features(self) -> Array | None:
        if not isinstance(self.fitted, Regressed) or self.fitted.design is None:
            return None
        return self.fitted.model.features(
            self.spectrum.levels, self.spectrum.cycles.size
        )

    def _limits(self, median: Array, spread: Array) -> tuple[Array, Array]:
        """Return limits that stand for all the units', and the log share of each."""
        limit, rule = self.limit, self.spectrum.below_limit
        if not isinstance(limit, Knee) or rule == "haibach":
            return median * np.exp(spread * _SCORES), _LOG_SHARES[None]
        if rule == "elementary":  # the limit then changes nothing
            return median, np.zeros((1, 1))
        # All the limits between two levels leave the same cycles to do damage.
        assert self._features is not None
        edges = np.r_[0, np.unique(self._features[limit.column]), np.inf]
        shares = np.diff(special.ndtr(np.log(edges / median) / spread))
        return edges[None, :-1], np.log(shares)

    def log_scales(self, values: Values, limits: Array | None = None) -> Array:
        """Return them by point, unit and level. By default, the unit has the median limit."""
        fitted, features, limit = self.fitted, self._features, self.limit
        location = values[fitted.family.location]
        if not isinstance(fitted, Regressed) or features is None:
            return (location + np.zeros(self.spectrum.cycles.size))[:, None]
        location = location + fitted.model.location.effect(values, features).value
        if limit is None:
            return location[:, None]
        slope, median, *_ = (jet.value for jet in limit.coefficients(values).values())
        limits = np.reshape(median, (-1, 1)) if limits is None else limits
        curve = _on_curve(
            features[limit.column],
            np.reshape(slope, (-1, 1, 1)),
            limits[..., None],
            self.spectrum.below_limit,
            isinstance(limit, Knee),
        )
        return curve + (location + limit.constant(values).value)[:, None]

    def lives(self, likelihood: Likelihood, x: Array, owner: Array) -> Lives:
        values, limits, log_shares = likelihood.values(x, owner), None, np.zeros((1, 1))
        if isinstance(limit := self.limit, ScatteredLimit):
            _, *own = (jet.value for jet in limit.coefficients(values).values())
            limits, log_shares = self._limits(*(np.reshape(v, (-1, 1)) for v in own))
        locations = self.spectrum.log_scale(self.log_scales(values, limits))
        if self._features is not None and limit is None:  # the spread may have terms
            values = likelihood.at_features(values, self._features[:, :1])
        model = self.fitted.unit_plan.family.model
        shapes = [values[shape.name] for shape in model.shapes]
        return Lives(model, shapes, locations, log_shares)
