"""Regressions that have no maximum, or none that Newton's method can find."""

import numpy as np
from scipy import linalg, optimize
from scipy.stats import FitError

from .._data.life_data import Rows
from .._likelihood.plan import Plan
from .._notes.note import Note
from .._notes.text import say
from .._special.logmath import Array
from .covariates import describe, distinct_rows
from .model import RegressionModel, Specification

# Of features whose variance is 1.
_NEGLIGIBLE = 1e-8
_ENOUGH_ROWS = 10_000


def check_family(name: str, plan: Plan, has_terms: bool) -> None:
    if plan.method != "MLE" or plan.has_threshold:
        raise ValueError(
            "A regression takes neither method= nor a free loc. Leave them out."
        )
    if plan.family.location in plan.fixed:
        raise ValueError(
            'The terms set the scale. Hold it with fixed={"intercept": ...}.'
        )
    if has_terms and (obstacle := plan.family.model.form.irregularity(plan.fixed)):
        cause = (
            "{name} cannot be regressed, since its likelihood has {obstacle}. Use a smooth "
            "family, such as bs or bs_t{, or fix the shapes that make it so|}."
        )
        raise ValueError(say(cause, name=name, obstacle=obstacle))


def check_timed(asked: Specification) -> None:
    """Refuse a staircase or probit test, which says nothing of how life spreads."""
    rows, name = asked.rows, next(iter(asked.columns), "")
    times: Array = np.where(rows.upper < np.inf, rows.upper, rows.lower)
    is_free = len(asked.plan.free) > 1 and not asked.fixed
    if name and is_free and rows.inspected_once and np.ptp(times) == 0:
        cause = (
            "Only whether each unit failed by {time:g} is known, so lives cannot be regressed. "
            "This is a staircase or probit test: put the stress in the place of time, {with "
            "LifeData.intervals(where(broke, 0, stress), where(broke, stress, inf)), and call "
            "safe_life for the safe strength|by naming it in --column, with --inspected and "
            "no --stress}."
        )
        raise FitError(say(cause, time=times.max()))


def check_stepped(asked: Specification) -> None:
    """Refuse a model in which the exposures of several steps do not add up."""
    if asked.steps is None:
        return
    check_scaled(asked.plan, "A step-stress test")
    if asked.spread is not None:
        raise ValueError(
            "Cumulative exposure needs the same scatter at every stress. Leave out spread=."
        )
    if asked.terms.limited:
        cause = (
            "A step-stress test cannot be fitted with a fatigue limit, which earlier steps "
            'can move. Use the relation {"log"|COL:log}.'
        )
        raise ValueError(say(cause))


def check_scaled(plan: Plan, what: str) -> None:
    if not plan.family.positive or plan.fixed.get("loc"):
        raise ValueError(
            f"{what} needs a family of lifetimes that starts at age 0. Use one such as bs "
            "or weibull_min, with no loc."
        )


def _null_space(matrix: Array) -> Array:
    if not len(matrix):
        return np.eye(matrix.shape[1])
    bend = np.linalg.eigvalsh(matrix.T @ matrix)
    if bend[0] > _NEGLIGIBLE * bend[-1]:  # plainly none, at far less cost
        return np.empty((bend.size, 0))
    return linalg.null_space(np.linalg.qr(matrix, "r"), _NEGLIGIBLE)


def _separated(matrix: Array, rows: Rows) -> Array:
    """Find rows whose likelihood rises for ever in a direction that costs no other row."""
    lower, upper, present = rows.lower[0], rows.upper[0], rows.counts[0] > 0
    running = present & (upper == np.inf)
    early = present & ~running & (lower < upper) & np.isin(lower, (0, -np.inf))
    moved = np.zeros(lower.size, bool)
    directions = _null_space(matrix[present & ~running & ~early])
    if directions.size and (loose := running | early).any():
        gains = (matrix @ directions * np.where(running, 1, -1)[:, None])[loose]
        distinct = np.unique(gains.round(10), axis=0)
        best = optimize.linprog(
            -distinct.sum(axis=0), -distinct, np.zeros(len(distinct)), bounds=(-1, 1)
        )
        moved[loose] = best.success and gains @ best.x > 1e-6
    return moved


def check_identified(model: RegressionModel) -> list[Note]:
    """Refuse what the data cannot determine, and return notes on what they hardly can."""
    asked, count = model.asked, len(model.free)
    rows, location = asked.rows, model.location
    if max(rows.counts.sum(), np.count_nonzero(rows.counts)) < count:
        raise ValueError(
            f"There are fewer observations than the {count} parameters to estimate. Collect "
            "more, or use fewer terms."
        )
    features = location.own_features[: len(location.free)]
    if not len(features):
        return []
    if (design := model.likelihood.sample.design) and design.steps:
        # A failure tells of all its unit's steps, so no level separates.
        schedules = design.features[len(location.own_features) :]
        return [Note("one_schedule")] * bool((schedules == schedules[:, :1]).all())
    constant = [np.ones(features.shape[1])] if "intercept" in model.free else []
    failed = rows.failed[0]
    # If even some of the timed failures determine every term, nothing can be amiss.
    some = np.flatnonzero(failed & (rows.lower[0] == rows.upper[0]))[:_ENOUGH_ROWS]
    if not _null_space(
        np.vstack([*(c[some] for c in constant), features[:, some]]).T
    ).size:
        return []
    matrix = np.vstack([*constant, features]).T
    is_thin = bool(_null_space(matrix[failed]).size)
    separated = _separated(matrix, rows)
    if not is_thin and not separated.any():
        return []
    used = {name: asked.columns[name] for name in asked.terms.used}
    _, level = distinct_rows(used, failed.size)
    if np.unique(level[failed]).size == 1 < np.unique(level).size:
        note = Note("one_failing_level", level=describe(used, failed.argmax()))
        if separated.any():
            cause = (
                "Units failed at only one level, {level}, so the effect of stress has no "
                "estimate. Test longer or harder, or hold the slope with {fixed=|--fix}."
            )
            raise FitError(say(cause, **note.facts))
        return [note]
    if separated.any():
        shared = {
            n: v
            for n, v in used.items()
            if np.unique(v[separated].astype(str)).size == 1
        }
        what = (
            "no unit failed"
            if not failed[separated].any()
            else "no unit was seen running"
        )
        cause = (
            "The level {level} separates: {what} there, so its life has no finite estimate. "
            "Merge it with another level, leave it out, or hold that coefficient with "
            "{fixed=|--fix}."
        )
        named = describe(shared or used, int(separated.argmax()))
        raise FitError(say(cause, level=named, what=what))
    return [Note("rests_on_run_outs")]
