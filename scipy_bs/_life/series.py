"""Competing risks: a unit that fails by the first of several independent causes.

The unit's cumulative hazard is the sum of the causes'. Their errors are independent, so
the distances from each estimate to its bound add in squares (Zou and Donner, 2008).
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Failures
from .._bounds.lives import Quantiles, Question, Survivals
from .._bounds.no_family import unproven
from .._bounds.request import Request
from .._data.life_data import Rows
from .._fitted.cautions import extrapolation
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.spectrum import Spectrum
from .._special.logmath import Array, quiet
from .hazard_bound import hazard_bound
from .inversion import age_at_share
from .life import Life

# A bound is sought until the ages on either side are this close in logs.
_CLOSE = 0.3
# With more causes, a search of them all for each one designed out would take minutes.
_FEW_CAUSES = 3


def _combined(own: Array, ends: Array, whole: Array) -> Array:
    """Return the upper and the lower bound on the whole hazard, from those on each cause's."""
    reach = np.sqrt(
        np.square(np.nan_to_num(ends - own[:, None], posinf=np.inf)).sum(axis=0)
    )
    return np.maximum(whole + reach * [[1], [-1]], 0)


@dataclass(frozen=True, eq=False)
class Series(Life):
    causes: Mapping[Hashable, Life]
    # What weakens the fit of any cause.
    notes: Sequence[Note] = ()
    # The whole unit's data, if they are lives of such units as are asked about.
    rows: Rows | None = None

    @property
    def fits(self) -> Sequence[Fitted]:
        return [fitted for cause in self.causes.values() for fitted in cause.fits]

    def at(self, levels: Columns) -> "Series":
        causes = {label: cause.at(levels) for label, cause in self.causes.items()}
        return replace(self, causes=causes)

    def under(self, spectrum: Spectrum) -> "Series":
        causes = {label: cause.under(spectrum) for label, cause in self.causes.items()}
        return replace(self, causes=causes)

    @property
    @quiet
    def damage_shares(self) -> Array:
        """Each cause counts by its share of the failures up to the B10 life."""
        age = min(self.estimate(Quantiles(np.array([0.1])))[0], self.oldest_age({})[0])
        weights = np.array([*self.shares(age, None).values()]) + 1e-300
        return np.average(
            [own.damage_shares for own in self.causes.values()], 0, weights
        )

    def check_range(self, levels: Columns) -> None:
        for cause in self.causes.values():
            cause.check_range(levels)

    def _hazards(self, t: Array, given: Array | None) -> Array:
        return np.array([cause.hazard(t, given) for cause in self.causes.values()])

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        return self._hazards(t, given).sum(axis=0)

    def shares(self, age: float, given: Array | None) -> dict[Any, float]:
        """Return each cause's share of the cumulative hazard up to that age."""
        hazards = self._hazards(np.array([age]), given)[:, 0]
        shares = hazards / (hazards.sum() or 1)
        return dict(zip(self.causes, shares.tolist(), strict=True))

    def oldest_age(self, levels: Columns) -> Array:
        return reduce(np.minimum, (c.oldest_age(levels) for c in self.causes.values()))

    @property
    def is_chosen(self) -> bool:
        return any(cause.is_chosen for cause in self.causes.values())

    def supported(self, lives: Array, question: Question, request: Request) -> Array:
        for cause in self.causes.values():
            lives = cause.supported(lives, question, request)
        return lives

    def averaged_hazard(self, t: Array, given: Array | None = None) -> Array:
        return np.sum([c.averaged_hazard(t, given) for c in self.causes.values()], 0)

    def estimate(self, question: Question) -> Array:
        if isinstance(question, Failures):
            fleet = question.fleet
            return fleet.expected(self.fleet_hazards(fleet, question.points))
        if question.given is not None:
            for cause in self.causes.values():
                cause.estimate(question)  # it refuses an age that no unit reaches
        if isinstance(question, Survivals):
            return np.exp(-self.hazard(question.points, question.given))
        longest = self.fits[0].rows.longest
        return np.array(
            [age_at_share(self.hazard, *at, longest) for at in question.each]
        )

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        combination = _Combination(self, request)
        if isinstance(question, Failures):
            bounds = combination.failures(question)
        elif isinstance(question, Survivals):
            hazards = combination.hazards(question.points, question.given)
            bounds = request.opened(np.exp(-hazards), 0, 1)
        else:
            values = zip(question.each, self.estimate(question), strict=True)
            each = [combination.quantile(*at, value) for at, value in values]
            bounds = np.reshape(each, (-1, 2)).T
        return FoundBounds(bounds, combination.obstacle)

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        if isinstance(question, Failures):
            return [*self.notes]
        # The unit has been seen as early and as late as any cause has.
        ages = value if isinstance(question, Quantiles) else question.points
        found = [
            extrapolation(cause.fits[0].pooled, ages[np.isfinite(ages)])
            for cause in self.causes.values()
        ]
        shared = set.intersection(*({note.code for note in own} for own in found))
        each = [note for own in found for note in own if note.code in shared]
        each.sort(key=lambda note: note.facts.get("last") or -note.facts["first"])
        return [*self.notes, *{note.code: note for note in each}.values()]

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        return (
            []
            if self.rows is None
            else unproven(self.rows, reliability, confidence, life)
        )


class _Combination:
    """The bounds for a whole unit, from those of its causes."""

    def __init__(self, series: Series, request: Request) -> None:
        self.series, self.causes = series, [*series.causes.values()]
        self.request, self.obstacle = request, ""
        self.requests = [request] * len(self.causes)

    def _ask(self, question: Question) -> Array:
        """Return the lower and upper bounds of each cause."""
        asked = zip(self.causes, self.requests, strict=True)
        found = [cause.bounds(question, request) for cause, request in asked]
        self.obstacle = max(self.obstacle, *(own.obstacle for own in found))
        return np.array([own.bounds for own in found])

    def hazards(self, t: Array, given: Array | None) -> Array:
        """Bound the whole hazard, as a lower and an upper bound on life would."""
        own, ends = (
            self.series._hazards(t, given),
            self._ask(Survivals(t, t.shape, given)),
        )
        return _combined(own, -np.log(ends), own.sum(axis=0))

    def failures(self, question: Failures) -> Array:
        """Bound the failures expected in a fleet, as the hazard that would give so many."""
        size = question.fleet.size
        own, ends, whole = (
            -np.log1p(-np.minimum(counts / size, 1))
            for counts in (
                np.array([cause.estimate(question) for cause in self.causes]),
                self._ask(question),
                self.series.estimate(question),
            )
        )
        found = _combined(own, ends[:, ::-1], whole)
        # Up to a horizon, the unit fails no less than by any one cause.
        least = 0 if question.fleet.period else ends.max(axis=0)
        return -size * np.expm1(-np.fmax(found[::-1], least))

    def quantile(self, p: float, given: float | None, value: float) -> list[float]:
        ends = {"lower": given or 0.0, "upper": np.inf}
        for side in ends if self.request.side == "both" else [self.request.side]:
            one_sided = replace(self.request, level=1 - self.request.risk, side=side)
            if len(self.causes) > _FEW_CAUSES:
                ends[side] = self._by_curves(p, given, one_sided)
            else:
                ends[side] = self._quantile_bound(p, given, value, one_sided)
        return [*ends.values()]

    def _quantile_bound(
        self, p: float, given: float | None, value: float, request: Request
    ) -> float:
        def at_shares(*parts: int) -> Question:
            shares = -np.expm1(np.log1p(-p) / np.array(parts))
            since = None if given is None else np.full(len(parts), given)
            return Quantiles(shares, shares.shape, since)

        # A fit that must be simulated is so once, at an even share, and not at every age.
        even = at_shares(len(self.causes))
        self.requests = [
            request.borrowing(cause.best.bounds(even, request)) for cause in self.causes
        ]
        # Some cause has at least its even share of the hazard, and none has more than all.
        lows, highs = self._ask(at_shares(len(self.causes), 1)).min(axis=0)
        row = int(request.side == "upper")
        return age_at_share(
            lambda t, since: self.hazards(t, since)[row],
            p,
            given,
            self.series.fits[0].rows.longest,
            (value, highs[1]) if row else tuple(np.minimum(lows, value)),
            _CLOSE,
        )

    def _by_curves(self, p: float, given: float | None, request: Request) -> float:
        """Do the same from each cause's whole curve of bounds, which is found only once."""
        curves = [hazard_bound(cause, p, given, request) for cause in self.causes]
        self.obstacle = max(self.obstacle, *(own.obstacle for own in curves))
        row, start = int(request.side == "upper"), given or 0.0

        def bound(t: Array, since: Array | None) -> Array:
            own = self.series._hazards(t, since)
            ends = np.array([curve(t - start) for curve in curves])
            # A curve is cut off beyond its last age, and none may cross the estimate.
            ends = (np.minimum if row else np.maximum)(ends, own)
            return _combined(own, ends[:, None], own.sum(axis=0))[row]

        latest = start + min(curve.ages[-1] for curve in curves)
        longest = self.series.fits[0].rows.longest
        return age_at_share(bound, p, given, longest, (0, latest))
