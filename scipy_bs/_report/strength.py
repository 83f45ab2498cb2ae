"""The safe strength in a report: of an S-N curve with a limit, and of a staircase test."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from .._bounds.regression.strength import only_stress
from .._fitted.cautions import longest_watch
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._notes.text import Text, figure, options
from .._regression.terms import AUTO

# These notes speak of lives and times.
_OF_LIVES = {
    "extrapolation",
    "unseen_early_tail",
    "unproven_tail",
    "early_failures",
    "stops_at_test",
    "no_safe_life",
    "poor_fit",
    "limited_share",
    "two_populations",
    "two_causes",
}


def limit_record(
    ranking: Any, reliability: float, confidence: float
) -> dict[str, Any] | None:
    """Return the safe strength for ever, and for as long as any unit ran, if it has one."""
    best = ranking.plausible[0]._fitted
    name = only_stress(best)
    if name is None or not (best.model.limit or best.model.asked.is_chosen):
        return None
    supported = longest_watch(best, 0)[0]
    endless, finite = ranking.strength([np.inf, supported], reliability, confidence)
    # A run-out at a lower stress shows nothing of that one.
    if (shown := longest_watch(best, finite)[0]) < supported:
        supported, finite = shown, ranking.strength(shown, reliability, confidence)
    return {
        "stress": name,
        "value": float(endless),
        "supported_life": supported,
        "at_supported_life": float(finite) if finite > 0 else 0.0,
    }


def limit_sentence(record: Mapping[str, Any], target: str, percent: str) -> str:
    name, life = record["stress"], figure(record["supported_life"], ROUND_FLOOR)
    endless, finite = (
        figure(record[k], ROUND_FLOOR) for k in ("value", "at_supported_life")
    )
    lasting = f"{percent} outlast {life} at {name} = {finite}"
    if not record["at_supported_life"]:
        return f"Safe strength: none; no {name} is shown at which {percent} outlast {life}."
    for_ever = "No stress is shown to be safe for ever."
    if record["value"]:
        for_ever = f"If the limit is real, as many last for ever at {name} = {endless}."
    return (
        f"Safe strength: with {target}, {lasting}, which is as long a life as the test "
        f"supports. {for_ever}"
    )


def auto_offer(fitted: Any, checks: Mapping[str, Any]) -> list[Note]:
    """Point to the other S-N relations, if a check speaks against the one that was given."""
    asked, name = fitted.model.asked, only_stress(fitted)
    is_against = any(test and test["pvalue"] <= 0.05 for test in checks.values())
    if not is_against or name is None or asked.is_chosen or fitted.relation not in AUTO:
        return []
    option = Text(f"terms={ {name: 'auto'} }", options(stress=f"{name}:auto").shell)
    return [Note("try_auto", option=option)]


def staircase_notes(fitted: Fitted, safe: float, notes: Sequence[Note]) -> list[Note]:
    """Keep the notes that hold for a stress, and say what the safe strength rests on."""
    rows = fitted.rows
    lowest = np.where(rows.upper < np.inf, rows.upper, rows.lower)[
        rows.counts > 0
    ].min()
    kept = [note for note in notes if note.code not in _OF_LIVES]
    if safe >= lowest:
        return kept
    if safe < lowest / 2:
        return [*kept, Note("no_safe_strength")]
    return [*kept, Note("below_the_steps", lowest=lowest)]
