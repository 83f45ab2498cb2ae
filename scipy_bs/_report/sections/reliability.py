"""The reliability at given ages, with its lower bound."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN
from typing import Any, Self

import numpy as np

from ..._bounds.lives import quantiles, survivals
from ..._bounds.request import Request
from ..._life.seen_failures import seen_failures
from ..._notes.text import figure
from ..._progress import say_doing
from ..._special.logmath import Array
from ..analysis import Analysis, Options
from .section import Paragraph, Place, Placed, Section

_DOUBTS = {
    "extrapolated": "an extrapolation beyond the ages in the data",
    "contradicted": "the data show more failures by then, so the model does not describe them",
}


def _percent(share: float, rounding: str = ROUND_HALF_EVEN) -> str:
    """Write a reliability with three digits of the share that fails, and never as 100%."""
    nines = int(-np.log10(max(1 - share, 1e-7)))
    if share > 1 - 1e-7:
        return "over 99.9999%"
    return f"{figure(100 * share, rounding, max(nines + 2, 3))}%"


def _are_contradicted(
    model: Any, ages: Array, low: Array, given: float | None
) -> Array:
    """Find the early ages by which the data alone show more failed than these bounds allow."""
    life, found = model._life, np.zeros(ages.size, bool)
    failed = 1 - low * (1 if given is None else np.exp(-life.hazard(np.array([given]))))
    if life.fits and (is_early := (failed > 0) & (failed < 0.5)).any():
        asked = quantiles(failed[is_early])
        first = seen_failures(life, model._observed, asked, ages[is_early])[0]
        found[is_early] = (first <= ages[is_early]) & (first > (given or 0))
    return found


@dataclass(frozen=True, eq=False)
class Reliability(Section):
    name = "reliability"
    # For each age: the estimate, the lower bound, and each of `_DOUBTS`.
    ages: Sequence[Mapping[str, Any]]
    given: float | None

    @classmethod
    def of(cls, analysis: Analysis, asked: Options) -> Self:
        say_doing("Bounding the reliability")
        model, ages = analysis.at_use(analysis.model), np.array(asked.at, float)
        given = None if asked.given is None else float(asked.given)
        request = Request.read(analysis.confidence, "calibrated", "lower")
        value, low, _ = model._life.answer(survivals(ages, given), request)
        # The oldest age may have been through logs.
        is_beyond = ages > model._life.oldest_age({})[0] * (1 + 1e-9)
        is_beyond |= (given or 0) < model._observed.earliest_entry
        columns = (
            ages,
            value,
            low,
            is_beyond,
            _are_contradicted(model, ages, low, given),
        )
        keys = "age", "value", "low", *_DOUBTS
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return cls([dict(zip(keys, row, strict=True)) for row in rows], given)

    def _sentences(self, analysis: Analysis) -> Iterator[str]:
        measured = analysis.as_asked
        survived = (
            "" if self.given is None else f", having lasted {measured(self.given)}"
        )
        where = analysis.where and f",{analysis.where}"
        for row in self.ages:
            low = _percent(row["low"], ROUND_FLOOR).removeprefix("over ")
            claim = f"with {analysis.assurance}, at least {low}"
            if len(analysis.ranking):  # with no failures there is only the bound
                claim = f"{_percent(row['value'])}; {claim}"
            doubts = "; ".join(text for key, text in _DOUBTS.items() if row[key])
            lead = f"Reliability at {measured(row['age'])}{survived}{where}"
            yield f"{lead}: {claim}{doubts and f' ({doubts})'}."

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [*self._sentences(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        yield from ((Place.ANSWER, Paragraph(own)) for own in self._sentences(analysis))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"reliability": [{**row, "given": self.given} for row in self.ages]}
