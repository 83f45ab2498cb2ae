"""A life model at several levels of its covariates, which broadcast against a question."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Fleet
from .._bounds.lives import Quantiles, Question
from .._bounds.request import Request
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import blocks
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.levels import Levels
from .._regression.spectrum import Spectrum
from .._special.logmath import Array
from .life import Life

# Points bounded at a time. Calibration holds every outcome of the test for each.
_AT_ONCE, _CALIBRATED_AT_ONCE = 2000, 32


@dataclass(frozen=True, eq=False)
class AtLevels(Life):
    model: Life
    levels: Levels
    # What weakens the model at any level.
    model_notes: Sequence[Note] = ()

    @property
    def notes(self) -> tuple[Note, ...]:
        return (*self.model_notes, *self.levels.notes)

    @property
    def fits(self) -> Sequence[Fitted]:
        return self.model.fits

    def at(self, levels: Columns) -> Life:
        return self.model.at(levels)

    def under(self, spectrum: Spectrum) -> Life:
        return self.model.under(spectrum)

    def _at_places(self, places: Array) -> Life:
        return self.at(self.levels.take(places))

    @cached_property
    def _each(self) -> list[Life]:
        return [self._at_places(np.array([i])) for i in range(self.levels.size)]

    def paired(self, question: Question) -> Question:
        point = np.arange(question.points.size).reshape(question.shape)
        try:
            shape = np.broadcast_shapes(self.levels.shape, question.shape)
        except ValueError:
            raise ValueError(
                f"Values of shape {point.shape} do not pair with {self.levels.size} levels. "
                "For every combination, give them as a column."
            ) from None
        return replace(
            question.take(np.broadcast_to(point, shape).ravel()), shape=shape
        )

    def _places(self, count: int) -> Array:
        """Return the level of each of so many paired points."""
        return np.arange(count) % self.levels.size

    def is_vectorised(self, question: Question) -> bool:
        places = self._places(question.points.size)
        return self.levels.size > 1 and self._at_places(places).is_vectorised(question)

    def _parts(
        self, question: Question, at_once: int
    ) -> Iterator[tuple[Array, Life, Question]]:
        """Split the points by level, or into blocks if the model can take several levels."""
        places = self._places(question.points.size)
        if at_once > 1 and self.is_vectorised(question):
            for block in blocks(places.size, at_once):
                items = np.arange(places.size)[block]
                yield items, self._at_places(places[items]), question.take(items)
            return
        for place, life in enumerate(self._each):
            items = np.flatnonzero(places == place)
            yield items, life, question.take(items)

    def estimate(self, question: Question) -> Array:
        value = np.empty(question.points.size)
        for items, life, part in self._parts(question, _AT_ONCE):
            value[items] = life.estimate(part)
        return value

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        bounds, obstacle = np.empty((2, question.points.size)), ""
        sizes = {"calibrated": _CALIBRATED_AT_ONCE, "bootstrap": 1}
        for items, life, part in self._parts(
            question, sizes.get(request.method, _AT_ONCE)
        ):
            bounds[:, items], hindrance, _ = life.bounds(part, request)
            obstacle = obstacle or hindrance
        return FoundBounds(bounds, obstacle)

    @property
    def is_chosen(self) -> bool:
        return self.model.is_chosen

    def supported(self, lives: Array, question: Question, request: Request) -> Array:
        kept = np.empty(lives.size)
        for items, life, part in self._parts(question, _AT_ONCE):
            kept[items] = life.supported(lives[items], part, request)
        return kept

    def averaged_hazard(self, t: Array, given: Array | None = None) -> Array:
        return self.at(self.levels.columns).averaged_hazard(t, given)

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        parts = self._parts(question, 1)
        if self.is_vectorised(question):
            # The points with the least and the most failed have every note that any could.
            failed = question.points if isinstance(question, Quantiles) else -value
            places = self._places(value.size)
            extremes = np.array([*{failed.argmin(), failed.argmax(), value.size - 1}])
            parts = (
                (i, self._at_places(places[i]), question.take(i))
                for i in extremes[:, None]
            )
        notes = {
            (note.code, note.facts.get("cause")): note
            for items, life, part in parts
            for note in life.cautions(part, request, value[items], bounds[:, items])
            if note not in self.model_notes
        }
        return [*notes.values(), *self.notes]

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        return self.at(self.levels.columns).hazard(t, given)

    def fleet_hazards(self, fleet: Fleet, horizons: Array) -> Array:
        hazards, places = (
            np.empty((horizons.size, fleet.ages.size)),
            self._places(horizons.size),
        )
        for place, life in enumerate(self._each):
            hazards[places == place] = life.fleet_hazards(
                fleet, horizons[places == place]
            )
        return hazards

    def oldest_age(self, levels: Columns) -> Array:
        return self.model.oldest_age(levels or self.levels.columns).min(keepdims=True)
