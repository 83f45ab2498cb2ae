"""What every life model provides, and the answers that follow from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Fleet
from .._bounds.intervals import Bounded, described
from .._bounds.lives import Question
from .._bounds.request import Request
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._progress import watched
from .._regression.covariates import Columns
from .._regression.spectrum import Spectrum
from .._special.logmath import Array, quiet


class Life(ABC):
    """The life of one kind of unit. Kinds nest: a `Series` holds a `Choice` for each cause."""

    @property
    @abstractmethod
    def fits(self) -> Sequence[Fitted]:
        """Every fit on which the bounds rest, the best first."""

    @abstractmethod
    def at(self, levels: Columns) -> "Life":
        """Return this at one level of the covariates, or at one for each age asked about."""

    @abstractmethod
    def under(self, spectrum: Spectrum) -> "Life":
        """Return this under a load spectrum. `at` any level undoes that."""

    @property
    def damage_shares(self) -> Array:
        """Under a spectrum, each level's share of the damage."""
        return self.best.damage_shares

    @abstractmethod
    def hazard(self, t: Array, given: Array | None = None) -> Array:
        """Estimate the cumulative hazard up to each age, from new or from `given`."""

    @abstractmethod
    def estimate(self, question: Question) -> Array: ...

    @abstractmethod
    def bounds(self, question: Question, request: Request) -> FoundBounds: ...

    @abstractmethod
    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        """Say what weakens this answer."""

    @abstractmethod
    def oldest_age(self, levels: Columns) -> Array:
        """Return the oldest age in the data, as it would be at these levels or its own."""

    @cached_property
    def remembered(self) -> dict[Any, Any]:
        """Costly answers that are asked for again, by what was asked."""
        return {}

    @property
    def best(self) -> "Life":
        """The model that gives the estimates."""
        return self

    @property
    def is_chosen(self) -> bool:
        """Whether the data chose among models, and the user did not name one."""
        return False

    def supported(self, lives: Array, question: Question, request: Request) -> Array:
        """Cut these lower bounds to the ages that the record reaches."""
        return np.fmin(lives, self.oldest_age({}))

    def averaged_hazard(self, t: Array, given: Array | None = None) -> Array:
        """Return three rows: the hazard averaged over the models, the most and the least."""
        return np.array([self.hazard(t, given)] * 3)

    def is_defined(self, question: Question) -> bool:
        """Whether some unit can last to the ages given."""
        return True

    def is_vectorised(self, question: Question) -> bool:
        """Whether each point can be bounded at a level of its own, all at once."""
        return False

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        """Say if a safe life lies further into the tail than so few units can show."""
        return []

    def fleet_hazards(self, fleet: Fleet, horizons: Array) -> Array:
        """Estimate the hazard that each unit will meet, with a row for each horizon."""
        life = self.at(fleet.levels) if fleet.levels else self
        return fleet.hazards(horizons, life.hazard)

    def check_range(self, levels: Columns) -> None:  # noqa: B027
        """Refuse a level at which life is too long or too short for a float."""

    def paired(self, question: Question) -> Question:
        """Return the question with a point for each answer."""
        return question

    @watched("Bounding")
    @quiet
    def answer(self, question: Question, request: Request) -> Bounded[Any]:
        """Return the estimate, its bounds and its notes. Every answer passes here."""
        question = self.paired(question)
        value = self.estimate(question)
        bounds, obstacle, _ = self.bounds(question, request)
        notes = dict.fromkeys(self.cautions(question, request, value, bounds))
        result = Bounded(*(a.reshape(question.shape)[()] for a in (value, *bounds)))
        return described(result, request, [*notes], obstacle)
