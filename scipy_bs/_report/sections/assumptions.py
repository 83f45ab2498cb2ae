"""The safe life under each assumption, so that a reader sees how much of it is data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from typing import Any, NamedTuple, Self

from ..._bounds import no_family
from ..._data.life_data import Rows
from ..._notes.note import Note, codes
from ..._notes.text import figure, say, text_of
from ..._results.batches import Batches
from ..._results.tables import Listing
from ..._saved import saved_by_fields
from ..analysis import Analysis
from .section import Place, Placed, Section

# By its key in the JSON: the name of each assumption, and what it says.
_ASSUMPTIONS = {
    "wear_out": ("wear-out", "the average failure rate never falls with age"),
    "assumption_free": ("nothing", "the units are independent and alike"),
}
_FALLING = "the data show a rate that falls"


@saved_by_fields("figure")
class Figure(NamedTuple):
    """A safe life, or None; and why it is 0 or left out."""

    life: float | None
    why: str = ""

    def __str__(self) -> str:
        return figure(self.life, ROUND_FLOOR) if self.life else "none"


@dataclass(frozen=True, eq=False)
class Assumptions(Section):
    name = "assumptions"
    figures: Mapping[str, Figure]

    @classmethod
    def of(cls, rows: Rows, reliability: float, confidence: float) -> Self:
        figures = {}
        for key, (name, _) in reversed(_ASSUMPTIONS.items()):
            try:
                life, own = no_family.bound(rows, name, reliability, confidence)
            except ValueError as error:
                figures[key] = Figure(None, text_of(error))
                continue
            why = (
                "" if life else "the data do not rule out failures from the very start"
            )
            if "too_few_units" in codes(own):
                why = f"that takes {own[0].facts['needed']} units"
            figures[key] = Figure(float(life), why)
            if "falling_rate" in codes(own) and life > (
                figures["assumption_free"].life or 0
            ):
                figures[key] = Figure(None, _FALLING)
        return cls(figures)

    @classmethod
    def of_analysis(cls, analysis: Analysis) -> Self:
        if analysis.staircase:
            why = "a staircase shows no more than a family makes of it"
        elif analysis.has_stress:
            why = "only a model can carry lives from one stress to another"
        elif isinstance(analysis.model, Batches):
            why = "units of one batch are not independent"
        else:
            return cls.of(analysis.rows, **analysis.target)
        return cls(dict.fromkeys(_ASSUMPTIONS, Figure(None, why)))

    @property
    def proven(self) -> list[str]:
        """Say each life that holds with no family, and on what condition."""
        lives = (
            (self.figures[key], meaning) for key, (_, meaning) in _ASSUMPTIONS.items()
        )
        return [f"{own} if {meaning}" for own, meaning in lives if own.life]

    def marks(self, analysis: Analysis) -> dict[str, float]:
        """Return the safe lives that a plot can show, by their names."""
        lives = {"Safe life": analysis.safe_life} | {
            f"Assuming {name}": self.figures[key].life or 0
            for key, (name, _) in _ASSUMPTIONS.items()
        }
        return {name: life for name, life in lives.items() if 0 < life < float("inf")}

    def review(self, analysis: Analysis) -> Sequence[Note]:
        is_falling = self.figures["wear_out"].why == _FALLING
        return [*analysis.notes, *[Note("falling_rate")] * is_falling]

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        if analysis.staircase or not analysis.has_life:
            return
        cells = [["assuming", "safe life", "which holds if"]]
        cells.append(["a family", analysis.figure, analysis.model._premise])
        reasons: dict[str, list[str]] = {}
        for key, (name, meaning) in _ASSUMPTIONS.items():
            cells.append([name, str(self.figures[key]), meaning])
            if why := self.figures[key].why:
                reasons.setdefault(why, []).append(name)
        sentences = [
            say(
                "No figure for {names}: {why}{end}",
                names=" or ".join(map(repr, names)),
                why=why,
                end="" if why.endswith(".") else ".",
            )
            for why, names in reasons.items()
        ]
        yield Listing("What each assumption adds", cells, sentences, (0, 2))

    def html(self, analysis: Analysis) -> Placed:
        yield from ((Place.BASIS, listing) for listing in self.text(analysis, True))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"safe_life": {key: self.figures[key].life for key in _ASSUMPTIONS}}
