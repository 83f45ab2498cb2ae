"""The life at the reliability that was asked, averaged over the plausible families."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any, Self

from ..._life.estimate import averaged_life
from ..._notes.text import b_life, figure
from ..._results.tables import json_number
from ..analysis import Analysis
from .section import Paragraph, Place, Placed, Section


@dataclass(frozen=True, eq=False)
class Estimate(Section):
    name = "estimate"
    value: float
    least: float
    most: float

    @classmethod
    def of(cls, analysis: Analysis) -> Self:
        life = analysis.at_use(analysis.model)._life
        return cls(*averaged_life(life, 1 - analysis.reliability, analysis.given))

    def _sentence(self, analysis: Analysis) -> str:
        what = b_life(1 - analysis.reliability)
        what += " strength" if analysis.staircase else " life"
        value, least, most = map(analysis.measured, (self.value, self.least, self.most))
        if least != most:
            value += ", averaged over the plausible models, which give "
            value += f"{figure(self.least)} to {most.replace('infinite', 'infinity')}"
        oldest = analysis.at_use(analysis.model)._life.oldest_age({})[0]
        if analysis.limited_by == "seen_failures":
            value += "; the earliest failures contradict it"
        elif self.value > oldest:
            value += "; that is an extrapolation beyond the data"
        return f"Estimated {what}{analysis.where}: {value}."

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [self._sentence(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        yield Place.ANSWER, Paragraph(self._sentence(analysis))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"estimate": {k: json_number(v) for k, v in asdict(self).items()}}
