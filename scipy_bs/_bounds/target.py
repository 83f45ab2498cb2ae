"""What a safe life asks, and how it is announced: a lower bound on a low quantile."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._data.numbers import as_numbers, require
from .._fitted.fitted import check_level
from .._notes.note import Note, codes, warn
from .._special.logmath import Array
from .lives import Quantiles, quantiles
from .request import Request

_EXPLAINS_ZERO = {"too_few_units", "one_failing_batch"}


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
