"""The failures to expect in a fleet of given ages."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._data.life_data import Rows, as_numbers, require
from .._data.tabular import check_aligned
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._notes.note import Note
from .._notes.text import say
from .._regression.covariates import Columns, distinct_rows
from .._regression.model import Specification
from .._special.logmath import Array, quiet
from .calibration.calibrated import FoundBounds
from .lives import Question, Survivals
from .quantities import Derivatives, lasting, unpack
from .request import Request, likelihood_bounds

# For its bounds, a fleet is pooled into at most twice so many ages.
_MOST_AGES = 50
# Log odds beyond these are none or all.
SURE = 600.0
# With fewer failures than this, calibration may only widen a bound.
_ENOUGH_FAILURES = 3


class Fleet(NamedTuple):
    ages: Array
    units: Array
    # The covariates of the units at each age, and the number of their batch, if known.
    levels: Columns = {}  # noqa: RUF012
    batches: Array | None = None

    @classmethod
    def running(
        cls,
        rows: Rows,
        chosen: Array | bool = True,
        regression: Specification | None = None,
        batches: Array | None = None,
    ) -> "Fleet":
        (running,) = (rows.upper == np.inf) & (rows.counts > 0) & chosen
        if not running.any():
            cause = (
                "No unit in the data is still running, so there is no fleet to forecast. "
                "{Give its ages= and units=|Add the units in service to the table}"
            )
            cause += "{.|, and leave --until out.}" if rows.until is not None else "."
            raise ValueError(say(cause))
        entry = 0 if rows.entry is None else rows.entry
        ages = np.maximum(rows.lower, entry)[0]
        levels = {} if regression is None else regression.columns
        return cls(ages, rows.counts[0], levels, batches).take(running)

    @classmethod
    def read(cls, ages: Any, units: Any) -> "Fleet":
        check_aligned(ages=ages, units=units)
        ages = as_numbers(0 if ages is None else ages, "ages")
        units = as_numbers(1 if units is None else units, "units")
        require(
            (ages >= 0) & (ages < np.inf),
            "ages",
            "no finite age",
            "A new unit has age 0.",
        )
        require(
            (units >= 0) & (units < np.inf),
            "units",
            "no count",
            "Give the number at each age.",
        )
        ages = np.repeat(ages, units.size) if ages.size == 1 else ages
        if units.size not in (1, ages.size) or not (ages.size and units.any()):
            raise ValueError(
                f"Give some ages, and a number of units for all or for each; got {ages.size} "
                f"ages and {units.size} numbers, which add up to {units.sum():g}."
            )
        units = np.broadcast_to(units, ages.shape)
        return cls(ages[units > 0], units[units > 0])

    @property
    def size(self) -> float:
        return float(self.units.sum())

    def take(self, index: Array) -> "Fleet":
        levels = {name: values[index] for name, values in self.levels.items()}
        batches = None if self.batches is None else self.batches[index]
        return Fleet(self.ages[index], self.units[index], levels, batches)

    def pooled(self) -> "Fleet":
        """Merge neighbours, but neither many units nor a long span of ages."""
        if self.levels or self.batches is not None:
            known = [self.ages, *self.levels.values(), self.batches]
            columns = {str(j): own for j, own in enumerate(known) if own is not None}
            first, place = distinct_rows(columns, self.ages.size)
            return self.take(first)._replace(units=np.bincount(place, self.units))
        ages, place = np.unique(self.ages, return_inverse=True)
        units = np.bincount(place, self.units)
        if ages.size > 2 * _MOST_AGES:
            steps = np.cumsum(units) / self.size + (ages - ages[0]) / np.ptp(ages)
            pool = np.unique((steps * _MOST_AGES).astype(int), return_inverse=True)[1]
            ages, units = np.bincount(pool, ages * units), np.bincount(pool, units)
            ages = ages / units
        return Fleet(ages, units)

    def expected(self, hazards: Array) -> Array:
        return -np.expm1(-hazards) @ self.units


@dataclass(frozen=True)
class _Odds:
    """The log of the units expected to fail over those to last, at each horizon."""

    now: Array
    then: Array
    units: Array
    # Of a regression: those of one level, or a column for each age.
    features: Array | None

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values = likelihood.at_features(likelihood.values(x, owner), self.features)
        lasts = lasting(likelihood, self.then[item], values) - lasting(
            likelihood, self.now, values
        )
        lasts = likelihood.chained(lasts, values)
        lasts.value = np.minimum(lasts.value, 0)
        fails = lasts.complement().log_total(self.units)
        return unpack(likelihood, fails - lasts.log_total(self.units), owner)


@dataclass(frozen=True, kw_only=True)
class Failures(Question):
    """The expected number of failures within each horizon in `points`."""

    fleet: Fleet

    @quiet
    def value(self, dist: Any, params: Any) -> Array:
        ages = self.fleet.ages
        lasts = Survivals(ages + self.points[:, None], given=ages).log_value(
            dist, params
        )
        return self.fleet.expected(np.nan_to_num(-lasts, nan=np.inf, posinf=np.inf))

    def estimate(self, fitted: Fitted) -> Array:
        return super().estimate(fitted.at(self.fleet.levels))

    def by_age(
        self, horizon: float, bounds_at: Callable[[Columns, Survivals], FoundBounds]
    ) -> Array:
        """Add up the bounds for each age alone, which errs on the wide side."""
        fleet, total = self.fleet.pooled(), np.zeros(2)
        first, level = distinct_rows(fleet.levels, fleet.ages.size)
        for i, row in enumerate(first):
            ages, units, *_ = fleet.take(level == i)
            each = Survivals(ages + horizon, given=ages)
            total += (
                1 - bounds_at(fleet.take(row[None]).levels, each).bounds[::-1]
            ) @ units
        return total

    def domain(self, fitted: Fitted) -> tuple[float, float]:
        return 0.0, self.fleet.size

    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        return []

    @quiet
    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds:
        value, (ages, units, levels, _) = self.estimate(fitted), self.fleet.pooled()
        design = fitted.at(levels).surface[0].sample.design
        features = None if design is None else design.level
        likelihood, point = fitted.surface
        frame, item = likelihood.sample.frame, np.arange(value.size)
        now, then = (
            frame.forward(ages[None]),
            frame.forward(ages + self.points[:, None]),
        )
        every = _Odds(now, then, units, features)
        odds = every(likelihood, point.x[0 * item], 0 * item, item)[0]
        known = np.abs(odds) < SURE
        bounds, excess = np.array([value, value]), np.zeros((2, value.size))
        quantity, count = replace(every, then=then[known]), int(known.sum())
        ends, obstacle, excess[:, known] = likelihood_bounds(
            fitted, quantity, count, request.for_items(known)
        )
        if fitted.failures < _ENOUGH_FAILURES and request.method == "calibrated":
            plain = replace(request, method="profile")
            low, high = likelihood_bounds(fitted, quantity, count, plain).bounds
            ends = np.array([np.minimum(ends[0], low), np.maximum(ends[1], high)])
        # Pooling moves the estimate a little, and the bounds with it.
        shift = np.nan_to_num(
            special.logit(value / self.fleet.size) - odds, posinf=0, neginf=0
        )
        bounds[:, known] = self.fleet.size * special.expit(ends + shift[known])
        if request.excess is not None:
            request = replace(request, excess=request.excess.max(1, keepdims=True))
        for i in np.flatnonzero(~known & (self.points > 0)):  # where the odds underflow
            bounds[:, i] = self.by_age(
                self.points[i],
                lambda levels, each: each.by_likelihood(fitted.at(levels), request),
            )
        return FoundBounds(bounds, obstacle, excess)
