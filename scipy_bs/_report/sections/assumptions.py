"""The safe life under each assumption, so that a reader sees how much of it is data."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from typing import Any, NamedTuple, Self

from ..._bounds import no_family
from ..._data.life_data import Rows
from ..._notes.note import Note, codes
from ..._notes.text import Text, exact, figure, for_shell, say, text_of
from ..._results.batches import Batches
from ..._results.tables import Listing
from ..._saved import saved_by_fields
from ..analysis import Analysis
from .section import Place, Placed, Section

# By its key in the JSON: each assumption's argument, its name and what it says.
_ASSUMPTIONS = {
    "wear_out": (
        "wear-out",
        "wear-out",
        "the average failure rate never falls with age",
    ),
    "assumption_free": (
        "nothing",
        "distribution-free",
        "the units are independent and alike",
    ),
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
        for key, (name, *_) in reversed(_ASSUMPTIONS.items()):
            try:
                life, own = no_family.bound(rows, name, reliability, confidence)
            except ValueError as error:
                figures[key] = Figure(None, text_of(error))
                continue
            why = (
                "" if life else "the data do not rule out failures from the very start"
            )
            if "too_few_units" in codes(own):
                why = f"it needs at least {exact(own[0].facts['needed'])} units"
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
            (self.figures[key], meaning) for key, (*_, meaning) in _ASSUMPTIONS.items()
        )
        return [f"{own} if {meaning}" for own, meaning in lives if own.life]

    def review(self, analysis: Analysis) -> Sequence[Note]:
        is_falling = self.figures["wear_out"].why == _FALLING
        return [*analysis.notes, *[Note("falling_rate")] * is_falling]

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        # Only a model can carry lives to another stress or a new batch.
        if (
            analysis.staircase
            or analysis.has_stress
            or isinstance(analysis.model, Batches)
        ):
            return
        cells = [["assumption", analysis.heading("safe life"), "it holds if"]]
        cells.append(["model", analysis.figure, analysis.model._premise])
        reasons: dict[str, list[str]] = {}
        for key, (_, name, meaning) in _ASSUMPTIONS.items():
            if (own := self.figures[key]).life:
                cells.append([name, str(own), meaning])
            elif own.why:
                reasons.setdefault(own.why, []).append(name)
        sentences = [
            say(
                "There is no {names} bound: {why}.",
                names=" or ".join(names),
                why=Text(
                    *(w[0].lower() + w[1:].rstrip(".") for w in (why, for_shell(why)))
                ),
            )
            for why, names in reasons.items()
        ]
        title = "The safe life under weaker assumptions"
        yield Listing(title, cells if len(cells) > 2 else [], sentences, (0, 2))

    def html(self, analysis: Analysis) -> Placed:
        yield from ((Place.BASIS, listing) for listing in self.text(analysis, True))

    def record(self, analysis: Analysis) -> dict[str, Any]:
        return {"safe_life": {key: self.figures[key].life for key in _ASSUMPTIONS}}
