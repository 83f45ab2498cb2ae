"""Life that allows for the choice among several models.

The family is treated as one more nuisance parameter. A value is ruled out only if
every plausible family rules it out, and a family that fits worse is more easily
convinced: its tail area counts in proportion to its weight. A forecast within the ages
that were seen averages the families instead (Hoeting et al., 1999).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Failures, Fleet, plausible_means
from .._bounds.lives import Question
from .._bounds.request import Request
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.spectrum import Spectrum
from .._special.logmath import Array
from .life import Life

# With this share of a forecast's failures past the data, its bounds span every model's.
_MOST_UNSEEN = 0.5

# Maps a model, a request and the widest bounds so far, if any, to that model's bounds.
_BoundsOf = Callable[[Any, Request, Array | None], FoundBounds]


def _spanning(bounds: Array, others: Array | None) -> Array:
    if others is None:
        return bounds
    return np.array(
        [np.minimum(bounds[0], others[0]), np.maximum(bounds[1], others[1])]
    )


def _has_limit(model: Life) -> bool:
    return any(fitted.has_limit for fitted in model.fits)


@dataclass(frozen=True, eq=False)
class Choice(Life):
    """The estimates of the first model, within the bounds of all."""

    models: Sequence[Life]
    # Each is relative to the first's.
    weights: Sequence[float] = (1.0,)
    # What weakens the choice.
    notes: Sequence[Note] = ()
    is_chosen: bool = False
    # Each model's share in an average, if that is not the first model alone.
    shares: Sequence[float] = (1.0,)
    # If the first has a fatigue limit: the same families with none, fitted on demand.
    without_limit: Callable[[], Life | None] = lambda: None

    @property
    def best(self) -> Life:
        return self.models[0]

    @property
    def fits(self) -> Sequence[Fitted]:
        return [fitted for model in self.models for fitted in model.fits]

    def _each(self, change: Callable[[Life], Life]) -> "Choice":
        def without_limit() -> Life | None:
            life = self.without_limit()
            return life and change(life)

        return replace(
            self, models=[*map(change, self.models)], without_limit=without_limit
        )

    def at(self, levels: Columns) -> "Choice":
        if any(np.size(own) != 1 for own in levels.values()):
            return self._each(lambda model: model.at(levels))
        # A report asks about one level again and again.
        asked = [(name, np.ravel(own).tolist()) for name, own in levels.items()]
        last = self.remembered.get("at")
        if last is None or last[0] != asked:
            last = self.remembered["at"] = asked, self._each(lambda own: own.at(levels))
        return last[1]

    def under(self, spectrum: Spectrum) -> "Choice":
        return self._each(lambda model: model.under(spectrum))

    def widest(
        self,
        request: Request,
        bounds_of: _BoundsOf,
        counts: Callable[[Life], bool] = lambda model: True,
        rival: Array | None = None,
    ) -> FoundBounds:
        """Return the widest of the models' bounds, each at the risk that its weight allows."""
        bounds, obstacle, excess = first = bounds_of(self.best, request, rival)
        shared = request.borrowing(first)
        others = zip(self.models[1:], self.weights[1:], strict=True)
        # Those with no fatigue limit are quick, and their bounds may spare the rest.
        for model, weight in sorted(others, key=lambda pair: _has_limit(pair[0])):
            if (risk := request.risk / weight) <= 0.5 and counts(model):
                own = request if isinstance(model, Choice) else shared
                own = replace(own, level=1 - risk * len(request.sides))
                found = bounds_of(model, own, _spanning(bounds, rival))
                bounds = _spanning(bounds, found.bounds)
                obstacle = obstacle or found.obstacle
        return FoundBounds(bounds, obstacle, excess)

    def _averaged(
        self, question: Failures, request: Request, bounds_of: _BoundsOf
    ) -> FoundBounds:
        """Bound a count by a mixture of the models, each normal in its log odds."""
        first = bounds_of(self.best, request, None)
        shared, others = request.borrowing(first), self.models[1 : len(self.shares)]
        found = [first, *(bounds_of(model, shared, None) for model in others)]
        counts = [
            [model.estimate(question), *own.bounds]
            for model, own in zip(self.models, found, strict=False)
        ]
        means = plausible_means(np.array(counts), question.fleet.size, request.risk)
        bounds = np.empty((2, question.points.size))
        for point, own in enumerate(means.swapaxes(0, 1).reshape(bounds.shape[1], -1)):
            order = np.argsort(own)
            mass = np.cumsum(np.repeat(self.shares, means.shape[2])[order])
            ends = np.searchsorted(mass / mass[-1], [request.risk, 1 - request.risk])
            bounds[:, point] = own[order[ends]]
        value = counts[0][0]
        bounds = np.array([np.minimum(bounds[0], value), np.maximum(bounds[1], value)])
        return first._replace(
            bounds=bounds, obstacle=max(own.obstacle for own in found)
        )

    def _share_unseen(self, question: Failures) -> Array:
        """Return the share of the expected failures that lies past the ages in the data."""
        fleet = question.fleet.pooled()
        cover = np.minimum(fleet.cover, self.oldest_age(fleet.levels))
        whole, seen = (
            fleet.expected(self.fleet_hazards(own, question.points))
            for own in (fleet, fleet._replace(cover=cover))
        )
        return np.nan_to_num(1 - seen / whole, nan=1)

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        known: dict[tuple[int, float], FoundBounds] = {}

        def bounds_of(model: Life, own: Request, rival: Array | None) -> FoundBounds:
            if not isinstance(question, Failures):
                return model.bounds(replace(question, rival=rival), own)
            if (key := (id(model), round(own.level, 12))) not in known:
                known[key] = model.bounds(question, own)
            return known[key]

        def widest() -> FoundBounds:
            return self.widest(
                request, bounds_of, lambda own: own.is_defined(question), question.rival
            )

        if len(self.shares) < 2 or not isinstance(question, Failures):
            return widest()
        # The fit of a family vouches for its weight only at the ages that were seen.
        doubt = (self._share_unseen(question) / _MOST_UNSEEN).clip(0, 1).round(6)
        if doubt.min(initial=1) == 1:
            return widest()
        found = self._averaged(question, request, bounds_of)
        if doubt.any():
            bounds = doubt * widest().bounds + (1 - doubt) * found.bounds
            found = found._replace(bounds=bounds)
        return found

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        return [*self.notes, *self.best.cautions(question, request, value, bounds)]

    def supported(self, lives: Array, question: Question, request: Request) -> Array:
        kept = self.best.supported(lives, question, request)
        if not ((kept < lives).any() and (other := self.without_limit())):
            return kept
        bound = other.bounds(question, request).bounds[0]
        return np.clip(other.supported(bound, question, request), kept, lives)

    def averaged_hazard(self, t: Array, given: Array | None = None) -> Array:
        models = self.models[: len(self.shares)]
        each = np.array([model.averaged_hazard(t, given) for model in models])
        failed = np.average(-np.expm1(-each[:, 0]), 0, self.shares)
        return np.array([-np.log1p(-failed), each[:, 1].max(0), each[:, 2].min(0)])

    def check_range(self, levels: Columns) -> None:
        self.best.check_range(levels)

    def is_vectorised(self, question: Question) -> bool:
        return all(model.is_vectorised(question) for model in self.models)

    def is_defined(self, question: Question) -> bool:
        return self.best.is_defined(question)

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        return self.best.hazard(t, given)

    def fleet_hazards(self, fleet: Fleet, horizons: Array) -> Array:
        return self.best.fleet_hazards(fleet, horizons)

    def estimate(self, question: Question) -> Array:
        return self.best.estimate(question)

    def oldest_age(self, levels: Columns) -> Array:
        return self.best.oldest_age(levels)

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        return self.best.tail_cautions(reliability, confidence, life)
