"""What a safe life asks, and how it is announced: a lower bound on a low quantile."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import as_numbers, require
from .._fitted.fitted import Fitted, check_level
from .._notes.note import Note, codes, warn
from .._notes.text import joined
from .._special.logmath import Array
from .intervals import Bounded
from .lives import Quantiles, quantiles
from .request import Request

_EXPLAINS_ZERO = {"too_few_units", "one_failing_batch"}
_UNSEEN = "truncation_ridge", "past_record"


def read_target(reliability: Any, confidence: float) -> tuple[Quantiles, Request]:
    shares = as_numbers(reliability, "reliability")
    cure = "Give the share of units that must last, as in 0.9."
    require((shares > 0) & (shares < 1), "reliability", "not between 0 and 1", cure)
    check_level(confidence, "confidence")
    question = quantiles(1 - shares.reshape(np.shape(reliability)))
    return question, Request.read(confidence, "calibrated", "lower")


def announce(life: Array, notes: Sequence[Note], positive: bool = True) -> Any:
    """Warn of what a user must know of a safe life, and return it as a plain float."""
    if positive and not np.all(life > 0):
        is_explained = not _EXPLAINS_ZERO.isdisjoint(codes(notes))
        life = np.maximum(life, 0.0)
        notes = [*notes, *[Note("no_safe_life")] * (not is_explained)]
    for note in notes:
        warn(note)
    return life if np.ndim(life) else float(life)


def from_bounds(bounded: Bounded, fits: Sequence[Fitted], more: Sequence[Note]) -> Any:
    # Far out on a ridge, the bound can be any number that the family's tail allows.
    if len(unseen := [n for n in bounded.notes if n.code in _UNSEEN]) == len(_UNSEEN):
        raise FitError(joined(["These data give no safe life.", *unseen[::-1]]))
    # That a bound could not be calibrated has been warned of already.
    notes = [note for note in bounded.notes if note.code != "uncalibrated"]
    life, longest = bounded.low, max(fitted.rows.longest for fitted in fits)
    if np.any(life > longest) and any(fitted.verdict.open_ended for fitted in fits):
        life = np.minimum(life, longest)
        notes = [note for note in notes if note.code != "extrapolation"]
        notes.append(Note("stops_at_test", longest=longest))
    return announce(life, [*notes, *more], fits[0].family.positive)
