"""Life by one fitted family."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.lives import Question, Survivals
from .._bounds.no_family import unproven
from .._bounds.request import Request
from .._fitted.cautions import fit_cautions
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.spectrum import Spectrum
from .._special.logmath import Array
from .life import Life
from .under_spectrum import UnderSpectrum


@dataclass(frozen=True, eq=False)
class Single(Life):
    fitted: Fitted

    @property
    def fits(self) -> Sequence[Fitted]:
        return [self.fitted]

    def at(self, levels: Columns) -> Life:
        return self

    def under(self, spectrum: Spectrum) -> Life:
        return UnderSpectrum(self, spectrum)

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        fitted = self.fitted
        return -Survivals(t, given=given).log_value(fitted.dist, fitted.asked_params)

    def is_defined(self, question: Question) -> bool:
        return question.is_defined(self.fitted)

    def estimate(self, question: Question) -> Array:
        if not self.is_defined(question):
            raise ValueError(
                f"By the {self.fitted.dist.name} fit, no unit lasts to the age in given=. "
                "Pass an earlier age, in the unit of the data."
            )
        return question.estimate(self.fitted)

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        return question.bounds(self.fitted, request)

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        own = question.notes(self.fitted.pooled, value, bounds)
        return [*fit_cautions(self.fitted), *own]

    def oldest_age(self, levels: Columns) -> Array:
        return np.array([self.fitted.rows.longest])

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        if not self.fitted.family.positive:
            return []
        return unproven(self.fitted.rows, reliability, confidence, life)


class Unbounded(Single):
    """A fit whose data give an estimate, and rule no other value out."""

    def at(self, levels: Columns) -> Life:
        return Unbounded(self.fitted.at(levels))

    def under(self, spectrum: Spectrum) -> Life:
        return Unbounded(super().under(spectrum).fits[0])

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        low, high, _ = np.broadcast_arrays(
            *question.domain(self.fitted), question.points
        )
        return FoundBounds(np.array([low, high], float))

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        return []

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        return []
