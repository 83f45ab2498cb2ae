"""The safe life under each assumption, so that a reader sees how much of it is data."""

from collections.abc import Mapping
from decimal import ROUND_FLOOR
from typing import NamedTuple

from .._bounds import no_family
from .._data.life_data import Rows
from .._notes.note import Note, codes
from .._notes.text import figure, say, text_of
from .._results.tables import Listing
from .._saved import saved_by_fields

# By its key in the JSON: the name of each assumption, and what it says.
ASSUMPTIONS = {
    "wear_out": ("wear-out", "the average failure rate never falls with age"),
    "assumption_free": ("nothing", "the units are independent and alike"),
}


@saved_by_fields("figure")
class Figure(NamedTuple):
    """A safe life, or None; and why it is 0 or left out."""

    life: float | None
    why: str = ""

    def __str__(self) -> str:
        return figure(self.life, ROUND_FLOOR) if self.life else "none"


def left_out(why: str) -> dict[str, Figure]:
    return dict.fromkeys(ASSUMPTIONS, Figure(None, why))


def without_family(
    rows: Rows, reliability: float, confidence: float, notes: list[Note]
) -> dict[str, Figure]:
    figures = {}
    for key, (name, _) in reversed(ASSUMPTIONS.items()):
        try:
            life, own = no_family.bound(rows, name, reliability, confidence)
        except ValueError as error:
            figures[key] = Figure(None, text_of(error))
            continue
        why = "" if life else "the data do not rule out failures from the very start"
        if "too_few_units" in codes(own):
            why = f"that takes {own[0].facts['needed']} units"
        figures[key] = Figure(float(life), why)
        if "falling_rate" in codes(own) and life > (
            figures["assumption_free"].life or 0
        ):
            figures[key] = Figure(None, "the data show a rate that falls")
            notes += own
    return figures


def listing(life: str, family: str, figures: Mapping[str, Figure]) -> Listing:
    """Tabulate the family's safe life, which holds if `family` does, above the others."""
    cells = [["assuming", "safe life", "which holds if"], ["a family", life, family]]
    reasons: dict[str, list[str]] = {}
    for key, (name, meaning) in ASSUMPTIONS.items():
        cells.append([name, str(figures[key]), meaning])
        if why := figures[key].why:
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
    return Listing("What each assumption adds", cells, sentences, (0, 2))
