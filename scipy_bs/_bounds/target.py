"""The safe life: a lower confidence bound on a low quantile."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows, as_numbers, require
from .._estimators.verdict import UNSEEN
from .._fitted.cautions import FAR_IF_FINISHED, PAST_RECORD
from .._fitted.fitted import check_level
from .._likelihood.plan import Plan
from .._notes.note import counted, warn
from .._special.logmath import Array, quiet
from .intervals import Bounded
from .lives import Quantiles, quantiles
from .request import Request

_NO_BOUND = (
    "The data support no safe life above 0 at this reliability and confidence: they do "
    "not rule out failures from the very start. Test more units, or ask for less."
)


def read_target(reliability: Any, confidence: float) -> tuple[Quantiles, Request]:
    shares = as_numbers(reliability, "reliability")
    cure = "Give the share of units that must last, as in 0.9."
    require((shares > 0) & (shares < 1), "reliability", "not between 0 and 1", cure)
    check_level(confidence, "confidence")
    question = quantiles(1 - shares.reshape(np.shape(reliability)))
    return question, Request.read(confidence, "calibrated", "lower")


def announce(life: Array, notes: Sequence[str], positive: bool = True) -> Any:
    """Warn of what a user must know of a safe life, and return it as a plain float."""
    if positive and not np.all(life > 0):
        life, notes = np.maximum(life, 0.0), [*notes, _NO_BOUND]
    for note in notes:
        warn(note)
    return life if np.ndim(life) else float(life)


def from_bounds(bounded: Bounded, positive: bool) -> Any:
    # Far out on a ridge, the bound can be any number that the family's tail allows.
    if {UNSEEN, PAST_RECORD} <= set(bounded.notes):
        raise FitError(f"These data give no safe life. {PAST_RECORD} {UNSEEN}")
    # A bound that could not be calibrated has been warned of already, in its first note.
    notes = bounded.notes[bounded.method != "calibrated" :]
    return announce(bounded.low, notes, positive)


def nothing_failed(rows: Rows) -> bool:
    present = rows.counts > 0
    return rows.censored and present.any() and (rows.upper[present] == np.inf).all()


@quiet
def without_failures(plan: Plan, rows: Rows, question: Quantiles, risk: float) -> Any:
    """Bound life by the least scale at which all units would last with chance `risk`."""
    family = plan.family
    if plan.free != (family.location,):
        unknown = ", ".join(
            f"f{name}=" for name in plan.free if name != family.location
        )
        raise FitError(
            "No failure was observed, so the data say nothing of the spread of lives. "
            f"Assume it, with {unknown or 'a free scale'} for {family.name}."
        )
    held = [
        float(family.positive) if n in plan.free else plan.fixed[n]
        for n in family.names
    ]
    rows, shapes = rows.take(rows.counts > 0), family.model_shapes(held)
    if family.positive and plan.fixed["loc"] == 0:
        require(rows.lower >= 0, "the data", "negative", "Lifetimes are positive.")
    times = np.r_[rows.lower, [] if rows.entry is None else rows.entry]
    y, weights = family.standardise(times, held), np.r_[rows.counts, -rows.counts]
    y, index = np.unique(y, return_inverse=True)
    weights = np.bincount(index, weights[: times.size])[y > -np.inf]
    y = y[y > -np.inf]
    if not y.size:
        return announce(np.zeros(question.shape), [])

    def is_plausible(location: float) -> bool:
        return family.model.log_tail(y - location, True, *shapes) @ weights > np.log(
            risk
        )

    # From where every unit would have failed, to where none would.
    low = y[-1] - family.model.quantile(np.float64(1e-12), True, *shapes)
    high = y[-1] - family.model.quantile(
        risk / 1e3 / max(rows.counts.sum(), 1), False, *shapes
    )
    if is_plausible(low):  # truncation can leave any scale plausible, however small
        low = -np.inf
    while low < (middle := (low + high) / 2) < high:
        low, high = (low, middle) if is_plausible(middle) else (middle, high)
    z = low + family.model.quantile(question.points, False, *shapes)
    life = family.restore(z, held).reshape(question.shape)
    notes, longest = [], rows.lower.max()
    if rows.counts.max() < 1 and rows.counts.sum() < 2:
        notes.append(
            f"The weights add up to {rows.counts.sum():.3g}. Weights count units: with "
            "proportions, the bound is far too low. Multiply them by the number of units."
        )
    if family.positive and np.max(life) > FAR_IF_FINISHED * longest:
        notes.append(
            f"None of {counted(rows.counts.sum(), 'unit')} (0%) was seen to fail, and none "
            f"ran past {longest:.5g}. A longer life rests on the assumed shape alone."
        )
    return announce(life, notes, family.positive)
