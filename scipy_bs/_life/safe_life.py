"""The safe life of any life model: its lower bound, kept within what the data can show.

The limits hold wherever a choice was made among models. A user who names one family is
taken at their word, and is only warned.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import FitError

from .._bounds.lives import Quantiles
from .._bounds.target import announce, read_target
from .._notes.note import Note
from .._notes.text import joined
from .._special.logmath import Array, quiet
from .life import Life
from .seen_failures import Observed, seen_failures

_UNSEEN = "truncation_ridge", "past_record"


class SafeLife(NamedTuple):
    value: Any
    # The figure before any limit, and the limit that set the value: "" for none.
    by_model: Any
    limited_by: Any
    # The age that a unit must have reached for the figure to hold, if any.
    given: float | None


def from_earliest_entry(
    life: Life, observed: Observed, question: Quantiles
) -> Quantiles:
    """Leave out the failures that a chosen family puts before any unit was watched."""
    if not (life.is_chosen and (entry := observed.earliest_entry) > 0):
        return question
    return replace(question, given=np.full(question.points.size, entry))


def _within_record(
    life: Life, question: Any, request: Any, lives: Array
) -> tuple[Array, list[Note]]:
    if life.is_chosen:
        kept = life.supported(lives, question, request)
    elif any(fitted.verdict.open_ended for fitted in life.fits):
        kept = np.minimum(lives, max(fitted.rows.longest for fitted in life.fits))
    else:
        return lives, []
    if not (is_cut := kept < lives).any():
        return lives, []
    i = is_cut.argmax()
    return kept, [Note("stops_at_test", longest=kept[i], life=lives[i])]


def _before_failures(
    life: Life, observed: Observed, question: Any, lives: Array
) -> tuple[Array, list[Note]]:
    if not (life.is_chosen and lives.size):
        return lives, []
    ages, shares = seen_failures(life, observed, question, lives)
    if not (is_cut := (ages <= lives) & (ages < np.inf)).any():
        return lives, []
    i = is_cut.argmax()
    note = Note(
        "stops_at_failures", age=ages[i], percent=100 * shares[i], life=lives[i]
    )
    return np.where(is_cut, np.nextafter(ages, -np.inf), lives), [note]


@quiet
def safe_life(
    life: Life,
    observed: Observed,
    reliability: Any,
    confidence: float,
    extrapolate: bool,
) -> SafeLife:
    asked, request = read_target(reliability, confidence)
    asked = from_earliest_entry(life, observed, asked)
    bounded, question = life.answer(asked, request), life.paired(asked)
    # Where the likelihood has no peak, the bound is whatever the family's tail allows.
    if len(unseen := [n for n in bounded.notes if n.code in _UNSEEN]) == len(_UNSEEN):
        raise FitError(joined(["These data give no safe life.", *unseen[::-1]]))
    supported = by_model = np.ravel(bounded.low)
    too_old: list[Note] = []
    if not extrapolate:
        supported, too_old = _within_record(life, question, request, by_model)
    value, too_many = _before_failures(life, observed, question, supported)
    limited_by = np.select(
        [value < supported, value < by_model], ["seen_failures", "oldest_age"], ""
    )
    # That a bound could not be calibrated has been warned of already.
    told = "uncalibrated", *["extrapolation"] * len(too_old)
    told += ("early_failures",) * len(too_many)
    notes = [note for note in bounded.notes if note.code not in told]
    given = None if asked.given is None else observed.earliest_entry
    notes += [] if given is None else [Note("after_entry", age=given)]
    notes += too_old * int("oldest_age" in limited_by) + too_many
    notes += life.tail_cautions(reliability, confidence, value)
    if is_positive := all(fitted.family.positive for fitted in life.fits):
        by_model = np.maximum(by_model, 0)
    value, by_model, limited_by = (
        own.reshape(question.shape)[()] for own in (value, by_model, limited_by)
    )
    return SafeLife(announce(value, notes, is_positive), by_model, limited_by, given)
