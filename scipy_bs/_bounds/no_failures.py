"""The safe life from a test in which nothing failed, for a known shape."""

from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows, require
from .._fitted.cautions import FAR_IF_FINISHED
from .._likelihood.plan import Plan
from .._notes.note import Note
from .._notes.text import counted
from .._special.logmath import quiet
from .lives import Quantiles
from .no_family import unproven
from .target import announce


def nothing_failed(rows: Rows) -> bool:
    present = rows.counts > 0
    return bool(
        rows.censored and present.any() and (rows.upper[present] == np.inf).all()
    )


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
        notes.append(Note("proportions", total=rows.counts.sum()))
    if family.positive and np.max(life) > FAR_IF_FINISHED * longest:
        units = counted(rows.counts.sum(), "unit")
        notes.append(Note("beyond_the_test", units=units, longest=longest))
    if family.positive:
        notes += unproven(rows.take(None), 1 - question.points, 1 - risk, life)
    return announce(life, notes, family.positive)
