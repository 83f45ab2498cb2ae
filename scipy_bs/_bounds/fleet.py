"""The failures to expect in a fleet of given ages."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._data.life_data import Rows
from .._data.numbers import as_numbers, require
from .._data.tabular import check_aligned
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._models.jet import Jet
from .._notes.note import Note
from .._notes.text import say
from .._regression.covariates import Columns, distinct_rows
from .._regression.model import Specification
from .._special.logmath import Array, Real, quiet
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
# A fit's error is summed over these normal scores.
_SCORES = special.ndtri((np.arange(1000) + 0.5) / 1000)
# An estimate further than this from a bound says nothing of how the odds vary near it.
_FURTHEST = 6.0


@quiet
def plausible_means(counts: Array, size: float, risk: float) -> Array:
    """Return equally likely values of an expected count, along a new last axis.

    The last axis but one of `counts` holds its estimate and its bounds at this risk. They
    imply a distribution that is normal in log odds, on each side of the estimate.
    """
    odds = special.logit(np.minimum(counts / size, 1)).clip(-SURE, SURE)
    centre, low, high = np.moveaxis(odds, -2, 0)[..., None]
    ends = np.where(_SCORES < 0, low, high)
    middles = np.clip(centre, ends - _FURTHEST, ends + _FURTHEST)
    reach = np.abs(_SCORES) / -special.ndtri(risk)
    return size * special.expit(middles + (ends - middles) * reach)


class Fleet(NamedTuple):
    ages: Array
    units: Array
    # The covariates of the units at each age, and the number of their batch, if known.
    levels: Columns = {}  # noqa: RUF012
    batches: Array | None = None
    # Failures count up to the age `cover`; with a `period`, only in a horizon's last one.
    cover: Real = np.inf
    period: float | None = None
    # A unit younger than this has yet to enter service.
    first_age: float = 0.0

    @classmethod
    def running(
        cls,
        rows: Rows,
        chosen: Array | bool = True,
        regression: Specification | None = None,
        batches: Array | None = None,
    ) -> "Fleet":
        (running,) = (rows.upper == np.inf) & (rows.counts > 0) & chosen
        if not (running.any() or any(rows.to_ship or ())):
            cause = (
                "No unit in the data is still running, so there is no fleet to forecast. "
                "{Give its ages= and units=|Add the units in service to the table}"
            )
            cause += "{.|, and leave --until out.}" if rows.until is not None else "."
            raise ValueError(say(cause))
        entry = 0 if rows.entry is None else rows.entry
        ages = np.maximum(rows.lower, entry)[0]
        levels = {} if regression is None else regression.columns
        fleet = cls(ages, rows.counts[0], levels, batches).take(running)
        if (fleet.ages < 0).any():  # as with logs of lives
            return fleet._replace(first_age=-np.inf)
        if not rows.to_ship or levels or batches is not None:
            return fleet
        ages = np.r_[fleet.ages, -np.arange(len(rows.to_ship))]
        units = np.r_[fleet.units, rows.to_ship]
        return cls(ages, units).take(units > 0)

    @classmethod
    def read(cls, ages: Any, units: Any) -> "Fleet":
        check_aligned(ages=ages, units=units)
        ages = as_numbers(0 if ages is None else ages, "ages")
        units = as_numbers(1 if units is None else units, "units")
        require(
            np.isfinite(ages),
            "ages",
            "no finite age",
            "A new unit has age 0, and one that enters service later a negative age.",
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
        ages, units = self.ages[index], self.units[index]
        return self._replace(ages=ages, units=units, levels=levels, batches=batches)

    def covered(self, cover: float) -> "Fleet":
        """Keep the units whose failures can still count."""
        if np.ndim(cover) or not cover > 0:
            raise ValueError(
                f"cover is the age past which failures are not counted, and must be one "
                f"positive number; got {cover}."
            )
        return self._replace(cover=float(cover)).take(self.ages < cover)

    def ages_at(self, horizons: Array) -> tuple[Array, Array, Array]:
        """Return the ages now, and between which failures count, with a row a horizon."""
        starts = 0 * horizons
        if self.period:
            starts = self.period * (np.ceil(horizons / self.period - 1e-9) - 1).clip(0)
        now, begin, end = (
            np.clip(self.ages + own[:, None], self.first_age, self.cover)
            for own in (0 * horizons, starts, horizons)
        )
        return now, begin, end

    def hazards(
        self, horizons: Array, between: Callable[[Array, Array], Array]
    ) -> Array:
        """Return -log of the chance that a unit adds no failure, with a row a horizon.

        `between` gives the cumulative hazard up to its first ages, from its second.
        """
        now, begin, end = self.ages_at(horizons)
        within = np.where(begin < end, between(end, begin), 0)
        within = np.nan_to_num(within, nan=np.inf, posinf=np.inf)
        if not self.period:
            return within
        reach = np.nan_to_num(np.exp(-between(begin, now)))
        return -np.log1p(reach * np.expm1(-within))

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
        return self._replace(ages=ages, units=units)

    def expected(self, hazards: Array) -> Array:
        return -np.expm1(-hazards) @ self.units


@dataclass(frozen=True)
class _Odds:
    """The log of the units expected to fail over those to last, at each horizon."""

    # As in `Fleet.ages_at`. Unless it is by period, failures count from now.
    now: Array | None
    begin: Array
    end: Array
    units: Array
    # Of a regression: those of one level, or a column for each age.
    features: Array | None

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values = likelihood.at_features(likelihood.values(x, owner), self.features)

        def lasting_to(ages: Array) -> Jet:
            return likelihood.chained(lasting(likelihood, ages[item], values), values)

        begin = lasting_to(self.begin)
        lasts = lasting_to(self.end) - begin
        lasts.value = np.minimum(lasts.value, 0)
        fails = lasts.complement()
        if self.now is not None:
            fails += begin - lasting_to(self.now)
            lasts = fails.complement().still_where(fails.value == -np.inf)
        odds = fails.log_total(self.units) - lasts.log_total(self.units)
        return unpack(likelihood, odds, owner)


@dataclass(frozen=True, kw_only=True)
class Failures(Question):
    """The expected number of failures within each horizon in `points`."""

    fleet: Fleet

    @quiet
    def value(self, dist: Any, params: Any) -> Array:
        def between(t: Array, given: Array) -> Array:
            return -Survivals(t, given=given).log_value(dist, params)

        return self.fleet.expected(self.fleet.hazards(self.points, between))

    def estimate(self, fitted: Fitted) -> Array:
        return super().estimate(fitted.at(self.fleet.levels))

    def by_age(
        self, horizon: float, bounds_at: Callable[[Columns, Survivals], FoundBounds]
    ) -> Array:
        """Add up the bounds for each age alone, which errs on the wide side."""
        fleet, total = self.fleet.pooled(), np.zeros(2)
        first, level = distinct_rows(fleet.levels, fleet.ages.size)
        for i, row in enumerate(first):
            part = fleet.take(level == i)
            _, (begin,), (end,) = part.ages_at(np.array([horizon]))
            if not (counts := begin < end).any():
                continue
            each, units = (
                Survivals(end[counts], given=begin[counts]),
                part.units[counts],
            )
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
        value, fleet = self.estimate(fitted), self.fleet.pooled()
        design = fitted.at(fleet.levels).surface[0].sample.design
        features = None if design is None else design.level
        likelihood, point = fitted.surface
        frame, item = likelihood.sample.frame, np.arange(value.size)
        ages = [*map(frame.forward, fleet.ages_at(self.points))]

        def odds_at(chosen: Array) -> _Odds:
            now, begin, end = (own[chosen] for own in ages)
            return _Odds(
                now if fleet.period else None, begin, end, fleet.units, features
            )

        odds = odds_at(item)(likelihood, point.x[0 * item], 0 * item, item)[0]
        known = np.abs(odds) < SURE
        bounds, excess = np.array([value, value]), np.zeros((2, value.size))
        quantity, count = odds_at(known), int(known.sum())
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
