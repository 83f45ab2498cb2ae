"""The failures to expect in a fleet of given ages, and how their count can fall."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from .._data.life_data import Rows, as_numbers, require
from .._data.tabular import check_aligned
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._models.jet import Jet
from .._notes.note import Note
from .._notes.text import say
from .._special.logmath import Array, quiet
from .calibration.calibrated import FoundBounds
from .lives import Question, Survivals
from .quantities import Derivatives, lasting, unpack
from .request import Request, likelihood_bounds

# For its bounds, a fleet is pooled into at most twice so many ages.
_MOST_AGES = 50
# The fit's error is summed over these normal scores.
_SCORES = special.ndtri((np.arange(1000) + 0.5) / 1000)
# Log odds beyond these are none or all.
_SURE = 600.0
# An estimate further than this from a bound says nothing of how the odds vary near it.
_FURTHEST = 6.0
# With fewer failures than this, calibration may only widen a bound.
_ENOUGH_FAILURES = 3


class Fleet(NamedTuple):
    ages: Array
    units: Array

    @classmethod
    def running(cls, rows: Rows, chosen: Array = True) -> "Fleet":
        running = (rows.upper == np.inf) & (rows.counts > 0) & chosen
        if not running.any():
            cause = (
                "No unit in the data is still running, so there is no fleet to forecast. "
                "{Give its ages= and units=|Add the units in service to the table}"
            )
            cause += "{.|, and leave --until out.}" if rows.until is not None else "."
            raise ValueError(say(cause))
        entry = 0 if rows.entry is None else rows.entry
        return cls(np.maximum(rows.lower, entry)[running], rows.counts[running])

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

    def pooled(self) -> "Fleet":
        """Merge neighbours, but neither many units nor a long span of ages."""
        ages, place = np.unique(self.ages, return_inverse=True)
        units = np.bincount(place, self.units)
        if ages.size > 2 * _MOST_AGES:
            steps = np.cumsum(units) / self.size + (ages - ages[0]) / np.ptp(ages)
            pool = np.unique((steps * _MOST_AGES).astype(int), return_inverse=True)[1]
            ages, units = np.bincount(pool, ages * units), np.bincount(pool, units)
            ages = ages / units
        return Fleet(ages, units)

    @quiet
    def hazards(self, dist: Any, params: Any, horizons: Array) -> Array:
        """Return the hazard that each unit will meet, with a row for each horizon."""
        now, then = (dist.logsf(self.ages + h, *params) for h in (0, horizons[:, None]))
        return np.maximum(np.nan_to_num(now - then, nan=np.inf, posinf=np.inf), 0)

    def expected(self, hazards: Array) -> Array:
        return -np.expm1(-hazards) @ self.units


def _log_total(logs: Jet, units: Array) -> Jet:
    terms = logs.still_where(logs.value == -np.inf)
    top = logs.value.max(axis=1, keepdims=True)
    terms.value = logs.value - top
    return terms.exp().each(
        lambda part: (part * units).sum(axis=1, keepdims=True)
    ).log() + Jet(top)


@dataclass(frozen=True)
class _Odds:
    """The log of the units expected to fail over those to last, at each horizon."""

    now: Array
    then: Array
    units: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values = likelihood.values(x, owner)
        lasts = lasting(likelihood, self.then[item], values) - lasting(
            likelihood, self.now, values
        )
        lasts.value = np.minimum(lasts.value, 0)
        fails = _log_total(lasts.complement(), self.units)
        return unpack(likelihood, fails - _log_total(lasts, self.units), owner)


@dataclass(frozen=True, kw_only=True)
class Failures(Question):
    """The expected number of failures within each horizon in `points`."""

    fleet: Fleet

    def value(self, dist: Any, params: Any) -> Array:
        return self.fleet.expected(self.fleet.hazards(dist, params, self.points))

    def domain(self, fitted: Fitted) -> tuple[Array, Array]:
        return 0.0, self.fleet.size

    def notes(self, fitted: Fitted, value: Array, bounds: Array) -> list[Note]:
        return []

    @quiet
    def by_likelihood(self, fitted: Fitted, request: Request) -> FoundBounds:
        value, (ages, units) = (
            self.value(fitted.dist, fitted.params),
            self.fleet.pooled(),
        )
        likelihood, point = fitted.surface
        frame, item = likelihood.sample.frame, np.arange(value.size)
        now, then = (
            frame.forward(ages[None]),
            frame.forward(ages + self.points[:, None]),
        )
        odds = _Odds(now, then, units)(likelihood, point.x[0 * item], 0 * item, item)[0]
        known = np.abs(odds) < _SURE
        bounds, excess = np.array([value, value]), np.zeros((2, value.size))
        quantity, count = _Odds(now, then[known], units), int(known.sum())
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
        for i in np.flatnonzero(~known & (self.points > 0)):
            # The odds underflow, so each age is bounded alone, which errs on the wide side.
            each = Survivals(ages + self.points[i], given=ages)
            plain = replace(
                request,
                excess=None
                if request.excess is None
                else request.excess.max(1, keepdims=True),
            )
            bounds[:, i] = (1 - each.by_likelihood(fitted, plain).bounds[::-1]) @ units
        return FoundBounds(bounds, obstacle, excess)


@quiet
def count_interval(
    fleet: Fleet, hazards: Array, value: float, bounds: Array, risk: float
) -> tuple[float, float]:
    """Return the least and the most failures, each at this risk.

    The count is binomial about an expected number, which has the distribution that its
    confidence `bounds` imply: normal in log odds, on each side of the estimate.
    """
    size = np.ceil(fleet.size - 1e-9)
    centre, low, high = special.logit(np.minimum(np.r_[value, bounds] / size, 1)).clip(
        -_SURE, _SURE
    )
    ends = np.where(_SCORES < 0, low, high)
    middles = np.clip(centre, ends - _FURTHEST, ends + _FURTHEST)
    means = size * special.expit(
        middles + (ends - middles) * np.abs(_SCORES) / -special.ndtri(risk)
    )
    # Unlike chances vary less than equal ones. Fewer trials match that, as hazards scale.
    factors = np.geomspace(1e-3, 1e3, 25)[:, None]
    chances = -np.expm1(-factors * hazards)
    totals, squares = chances @ fleet.units, chances**2 @ fleet.units
    trials = np.interp(means, totals, np.nan_to_num(totals**2 / squares, nan=size))
    trials = np.clip(np.ceil(np.maximum(trials, means) - 1e-9), 1, size)

    def least_count(share: float) -> float:
        below, above = -1.0, size
        while above - below > 1 and below < (middle := (below + above) // 2) < above:
            is_enough = (
                stats.binom.cdf(middle, trials, np.minimum(means / trials, 1)).mean()
                >= share
            )
            below, above = (below, middle) if is_enough else (middle, above)
        return above

    return least_count(risk), least_count(1 - risk)
