"""What every life model provides, and the answers that follow from it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Fleet
from .._bounds.intervals import Bounded, described
from .._bounds.lives import Question
from .._bounds.request import Request
from .._bounds.target import announce, read_target
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._notes.text import joined
from .._progress import watched
from .._regression.covariates import Columns
from .._special.logmath import Array, quiet

_UNSEEN = "truncation_ridge", "past_record"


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

    @property
    def best(self) -> "Life":
        """The model that gives the estimates."""
        return self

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
        hazards = life.hazard(fleet.ages + horizons[:, None], fleet.ages)
        return np.nan_to_num(hazards, nan=np.inf, posinf=np.inf)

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

    def safe_life(self, reliability: Any, confidence: float) -> Any:
        bounded = self.answer(*read_target(reliability, confidence))
        # Far out on a ridge, the bound can be any number that the family's tail allows.
        if len(unseen := [n for n in bounded.notes if n.code in _UNSEEN]) == len(
            _UNSEEN
        ):
            raise FitError(joined(["These data give no safe life.", *unseen[::-1]]))
        # That a bound could not be calibrated has been warned of already.
        notes = [note for note in bounded.notes if note.code != "uncalibrated"]
        life, longest = bounded.low, max(fitted.rows.longest for fitted in self.fits)
        more = self.tail_cautions(reliability, confidence, life)
        if np.any(life > longest) and any(f.verdict.open_ended for f in self.fits):
            life = np.minimum(life, longest)
            notes = [note for note in notes if note.code != "extrapolation"]
            notes.append(Note("stops_at_test", longest=longest))
        return announce(life, [*notes, *more], self.fits[0].family.positive)
