"""Reasons why a sample cannot be fitted, found before any search."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._data.numbers import THE_DATA, complaint
from .._notes.text import say
from .._notes.wording import AS_INTERVALS, KNOWN_SCATTER
from .._special.logmath import Array
from .plan import Plan
from .sample import MOST_MERGED, PSEUDO_SIZE, Sample

# Differences this small are rounding error in the scale itself.
_ROUNDING = 1e-13
_NO_OVERLAP = (
    "Failures and run-outs do not overlap: no unit held above {held:.6g}, and none had failed "
    "below {broke:.6g}. That brackets the median, but shows no scatter, so there is no fit and "
    "no safe figure. Test more units in finer steps just below and above these, until one "
    "fails below a level at which another held; or " + KNOWN_SCATTER
)


class Failures(dict[int, Exception]):
    """The first error of each sample that has one."""

    def refuse(
        self,
        mask: Array | np.bool_ | bool,
        message: str,
        kind: type[Exception] = FitError,
    ) -> None:
        for i in np.flatnonzero(mask):
            self.setdefault(int(i), kind(say(message)))


def _bad_values(plan: Plan, rows: Rows) -> Iterator[tuple[Array, str, str]]:
    """Yield masks of values that the family cannot have produced, with the cure."""
    lower, upper = rows.lower, rows.upper
    if not rows.censored:
        yield np.isnan(lower), "nan", "Drop what is missing, or record it as censored."
        yield (
            np.isinf(lower),
            "infinite",
            "Record a unit that never failed as right-censored, with LifeData.",
        )
    if not plan.family.positive or plan.has_threshold:
        return
    loc = plan.fixed["loc"]
    if loc == 0:
        yield (
            (lower < 0) & (lower > -np.inf) | (upper < 0),
            "negative",
            "Lifetimes are positive: correct them{, or shift the origin with floc=|}.",
        )
        yield (
            upper == 0,
            "zero",
            "A failure too early to be timed is left-censored: {record it with "
            "LifeData.intervals, as 0 to the resolution of the clock|write it as <0.5, say, "
            "if times were rounded to whole numbers}.",
        )
    yield upper <= loc, f"not above floc={loc:g}", "Lower floc, or correct the data."
    if "scale" in plan.fixed:
        model, end = plan.family.model, loc + plan.fixed["scale"]
        low, high = model.support(
            *(plan.fixed.get(p.name, p.starts[0]) for p in model.shapes)
        )
        # Only a half distribution has a density at its very end.
        outside = (low == 0) & (upper < end) | (high == 0) & (lower > end)
        outside |= model.form.bounded & (lower == end)
        cure = "Move fscale, or leave it out to estimate that end."
        yield outside, f"beyond the end of the support, {end:g}", cure


def screen_values(plan: Plan, rows: Rows) -> Failures:
    """Find the samples that hold impossible values, or no usable ones."""
    failures = Failures()

    present = rows.counts > 0
    failures.refuse(
        ~present.any(axis=1), "The data are empty. Pass some lifetimes.", ValueError
    )
    for bad, what, cure in _bad_values(plan, rows):
        for i in np.flatnonzero(bad.any(axis=1)):
            failures.setdefault(int(i), complaint(bad[i], THE_DATA, what, say(cure)))
    origin = plan.fixed.get("loc", -np.inf) if plan.family.positive else -np.inf
    if rows.censored:
        failures.refuse(
            ~rows.failed.any(axis=1),
            "No failure was observed, so no model can be fitted. "
            "Test for longer, or {assume the parameters|assume a Weibull shape "
            "(Weibayes), as in --fix c=2}.",
        )
        failures.refuse(
            ~(present & (rows.lower > origin)).any(axis=1),
            "Every value is left-censored, so the likelihood rises without end as "
            "the scale shrinks. Some unit must be seen running.",
        )
    if rows.until is not None:
        failures.refuse(
            ~(present & (rows.upper < rows.until)).any(axis=1),
            "No unit is known to have failed before its until, so the likelihood rises "
            "without end as the scale grows. until is the last age at which a failure "
            "would have been recorded, not the age at which it came.",
        )
    if origin > -np.inf:
        least = rows.upper.min(axis=1, initial=np.inf) - origin
        failures.refuse(
            (rows.lower.max(axis=1, initial=-np.inf) - origin) / least > 1e300,
            "The data span over 300 orders of magnitude, more than one scale can "
            "hold. Check the extreme values, or fit sinh_normal to their logs.",
            ValueError,
        )
    return failures


def _weight_elsewhere(sample: Sample, exact_y: Array, weights: Array) -> Array:
    """Return, for each distinct value, the weight of the units that exclude it."""
    others = weights.sum(axis=1, keepdims=True) - weights
    for term in sample.terms[1:]:
        for row in range(sample.size):
            y, share = term.y[row], term.weights[row]
            if term.kind != "left":
                side: Literal["left", "right"] = "left" if share.min() < 0 else "right"
                beyond = np.r_[np.cumsum(share[::-1])[::-1], 0]
                others[row] += beyond[np.searchsorted(y, exact_y[row], side)]
            if term.kind != "right":
                top = y if term.end is None else term.end[row]
                order = np.argsort(top)
                before = np.r_[0, np.cumsum(share[order])]
                others[row] += before[np.searchsorted(top[order], exact_y[row])]
    return others


def screen_sample(plan: Plan, sample: Sample) -> Failures:
    """Find the samples whose likelihood has no maximum."""
    failures = Failures()
    index, peaks = plan.family.model.collapse(plan.fixed)
    location, exact = plan.family.location, sample.exact
    # The shapes of a bounded family can move its bulk, wherever its end is.
    movable = location not in plan.fixed or plan.family.model.form.bounded
    point = sample.earliest
    if not movable:
        value = np.full((sample.size, 1), plan.fixed[location])
        if plan.family.positive:
            value += sample.frame.origin
        point = sample.frame.forward(value)[:, 0]

    if not np.isnan(index):
        frame = sample.frame
        slack = _ROUNDING * (
            1 if frame.positive else np.abs(frame.origin / frame.centre)[:, 0]
        )
        shared = ~((sample.latest > point + slack) | (sample.earliest < point - slack))
        is_once = movable and all(
            term.kind in ("left", "right") for term in sample.terms
        )
        for i in np.flatnonzero(shared & is_once):
            ends = sample.frame.take(i).backward(np.array([sample.latest[i], point[i]]))
            failures[int(i)] = FitError(say(_NO_OVERLAP, held=ends[0], broke=ends[1]))
        failures.refuse(
            shared,
            "The data are constant, to within rounding, so the likelihood has no "
            "maximum. At least two different lifetimes are needed."
            if sample.complete
            else "A single life agrees with every observation (as when the only failure is "
            "the largest time), so the likelihood has no maximum. More failures are "
            "needed, or {fix the shape|a known shape, as in --fix c=2}.",
        )
    count = len(plan.free)
    rows = sum((term.weights > 0).sum(axis=1) for term in sample.terms)
    failures.refuse(
        np.maximum(rows, sample.n) < count,
        f"There are fewer observations than the {count} parameters to estimate. "
        "Collect more{, fix some parameters|}, or choose a simpler family{| with --dist}.",
        ValueError,
    )
    if exact is not None and plan.family.model.form.has_pole(plan.fixed):
        failures.refuse(
            movable | (exact.y == point[:, None]).any(axis=1),
            f"With these shapes the density is infinite at the {location}, so the likelihood "
            "is unbounded at every observation. {Fix shapes that give|Choose a family with} a "
            "finite peak.",
        )
    if exact is None or np.isnan(index):
        return failures
    if peaks == 2 and sample.complete and movable:
        failures.refuse(
            rows <= 2,
            "The data have only two distinct values, onto which this family can "
            "collapse. {Fix the power, or record|Record} the rounding "
            + AS_INTERVALS
            + ".",
        )
    if index < np.inf:
        if exact.y.shape[1] > MOST_MERGED and sample.complete:
            exact = exact.thinned(PSEUDO_SIZE).packed()
        tied = exact.weights
        others = _weight_elsewhere(sample, exact.y, tied)
        allowed = movable | (exact.y == point[:, None])
        spike = (tied > index * others * (1 + 1e-12)) & (tied > 0) & allowed
        late = ", since the rest entered later" if sample.truncated else ""
        if sample.right_truncated:
            late = ", since the rest could not have been recorded at that age"
        failures.refuse(
            (spike & (tied <= 1)).any(axis=1),
            f"Too few other units were under observation when one failed{late}. With so "
            "heavy a tail, the likelihood is unbounded as the distribution collapses onto "
            "that failure. Use a family with lighter tails{, or fix a lighter tail|}.",
        )
        failures.refuse(
            spike.any(axis=1),
            "Too much of the sample lies on one value (ties) for so heavy a tail: the "
            "likelihood is unbounded as alpha goes to 0. Record the rounding "
            + AS_INTERVALS
            + "{, or fix a lighter tail. Resampling the data makes such ties: to bootstrap, "
            "use the confint of scipy_bs.fit|}.",
        )
    return failures
