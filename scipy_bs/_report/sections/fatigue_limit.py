"""The safe strength of an S-N curve: for ever, and for as long as any unit ran."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from decimal import ROUND_FLOOR
from typing import Any, Self

from ..._life.strength import supported_strength
from ..._notes.text import figure
from ..analysis import Analysis
from .section import Paragraph, Place, Placed, Section


@dataclass(frozen=True, eq=False)
class SafeStrength(Section):
    name = "safe strength"
    stress: str
    value: float
    supported_life: float
    at_supported_life: float

    @classmethod
    def of(cls, analysis: Analysis) -> Self | None:
        found = supported_strength(analysis.ranking._life, **analysis.target)
        return found and cls(*found)

    def _sentence(self, analysis: Analysis) -> str:
        name, share = self.stress, analysis.share
        life = analysis.measured(self.supported_life, ROUND_FLOOR)
        endless, finite = (
            figure(value, ROUND_FLOOR) for value in (self.value, self.at_supported_life)
        )
        if not self.at_supported_life:
            return f"Safe strength: none; no {name} is shown at which {share} {life}."
        for_ever = "No stress is shown to be safe for ever."
        if self.value:
            for_ever = (
                f"If the limit is real, as many last for ever at {name} = {endless}."
            )
        return (
            f"Safe strength: with {analysis.assurance}, {share} {life} at {name} = {finite}, "
            f"which is as long a life as the test supports. {for_ever}"
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [self._sentence(analysis)]

    def html(self, analysis: Analysis) -> Placed:
        yield Place.ANSWER, Paragraph(self._sentence(analysis))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"safe_strength": asdict(self) | analysis.target}
