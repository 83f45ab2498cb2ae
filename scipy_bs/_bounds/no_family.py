"""Lower bounds on life that assume no family: nothing at all, or only wear-out."""

from contextlib import suppress
from decimal import ROUND_FLOOR
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from .._data.life_data import Rows
from .._data.numbers import THE_DATA, require
from .._notes.note import Note
from .._notes.text import counted, figure, say
from .._special.logmath import Array, Real, quiet

# The level of each of two tests for a falling rate. Together they err about 5% of the time.
_FALLING = 0.03


def units_needed(reliability: Real, confidence: float) -> Array:
    """Return how many units must all outlast a time to show that it is a safe life."""
    return np.ceil(np.log1p(-confidence) / np.log(reliability) - 1e-9)


class Watch(NamedTuple):
    """One sample's units, each seen whole from `entry` until `lower`."""

    entry: Array
    lower: Array
    upper: Array
    counts: Array

    @classmethod
    def of(cls, rows: Rows) -> "Watch":
        require(~np.isnan(rows.lower), THE_DATA, "nan", "Drop what is missing.")
        is_negative = (rows.lower < 0) & (rows.lower > -np.inf) | (rows.upper < 0)
        require(~is_negative, THE_DATA, "negative", "Lifetimes are positive.")
        if rows.until is not None:
            raise ValueError(
                say(
                    "With {--until}, the records do not show what share of all units "
                    "failed, so only a family can bound it. Add the units that are still "
                    "running."
                )
            )
        if (rows.counts % 1).any() or not rows.counts.any():
            raise ValueError(
                say(
                    "A bound with no family counts whole units. Give {--weights} as counts."
                )
            )
        rows = rows.take(rows.counts > 0)
        entry = (
            np.zeros(rows.lower.size)
            if rows.entry is None
            else np.maximum(rows.entry, 0)
        )
        return cls(entry, np.maximum(rows.lower, entry), rows.upper, rows.counts)

    @property
    def failed(self) -> Array:
        return self.upper < np.inf


def _last_compared(watch: Watch) -> Array:
    """Move a withdrawal back to the start of any failure's interval that it lies within.

    Such a unit was not seen to outlast that failure. Counting it would let many early
    inspections dilute the failures found at a few late ones.
    """
    vague = watch.failed & (watch.lower < watch.upper)
    if not vague.any():
        return watch.lower
    order = np.argsort(watch.lower[vague])
    starts = watch.lower[vague][order]
    ends = np.maximum.accumulate(watch.upper[vague][order])
    is_first = np.r_[True, starts[1:] >= ends[:-1]]
    starts, ends = starts[is_first], ends[np.r_[is_first[1:], True]]
    block = np.maximum(np.searchsorted(starts, watch.lower) - 1, 0)
    is_within = (
        ~watch.failed & (starts[block] < watch.lower) & (watch.lower < ends[block])
    )
    return np.where(is_within, np.maximum(starts[block], watch.entry), watch.lower)


@quiet
def assuming_nothing(watch: Watch, reliability: Array, confidence: float) -> Array:
    """Bound life by the beta product of Fay, Brittain and Proschan (2013).

    For complete data it is the classical order statistic. A failure within an interval is
    put at the interval's start.
    """
    last, is_vague = _last_compared(watch), watch.failed & (watch.lower < watch.upper)
    times = np.unique(np.r_[0, watch.entry, last])

    def at_times(ages: Array, chosen: Array | bool) -> Array:
        return np.bincount(
            np.searchsorted(times, ages), watch.counts * chosen, times.size
        )

    # At one age, units fail, are withdrawn, enter, and then fail within the next interval.
    is_exact = watch.failed & ~is_vague
    is_newcomer = is_exact & (watch.entry == last)
    exact = at_times(last, is_exact & ~is_newcomer)
    vague = at_times(last, is_vague | is_newcomer)
    after = np.cumsum(at_times(watch.entry, True) - at_times(last, True))
    at_risk = np.column_stack([np.r_[0, after[:-1]], after + vague]).ravel()
    failures = np.column_stack([exact, vague]).ravel()
    # Hazard can build up unseen where fewest are watched, so each wait counts at its least.
    watched = np.column_stack([at_risk[1::2], after]).ravel()
    watched[::2] = np.where(vague > 0, watched[::2], after)
    wait = np.cumsum(failures > 0)
    offset = wait * (at_risk.max() + after.max() + 1)
    fewest = np.minimum.accumulate(watched - offset) + offset
    # Each failure ends one wait, whose least is known one step before; ties follow it.
    first = np.where(failures > 0, np.r_[np.inf, fewest[:-1]], np.inf)
    tied, left = np.maximum(failures - 1, 0), at_risk - failures + 1
    ended = _beta_moments(first, 1.0) + _beta_moments(
        np.where(tied > 0, left, np.inf), tied
    )
    log_mean, log_excess = (ended.cumsum(axis=1) + _beta_moments(fewest, 1.0))[:, 1::2]
    # The beta with the same two moments is exact where no unit is withdrawn.
    mean, rest = np.exp(log_mean), -np.expm1(log_mean)
    size = rest / (mean * np.expm1(log_excess)) - 1
    risks = special.betainc(size * mean, size * rest, np.reshape(reliability, (-1, 1)))
    return times[np.argmin(risks <= (1 - confidence) * (1 + 1e-12), axis=1)]


def _beta_moments(a: Array, b: Real) -> Array:
    """Return the logs of the mean of Beta(a, b), and of its mean square over mean squared."""
    return np.array([-np.log1p(b / a), np.log1p(b / a / (a + b + 1))])


@quiet
def assuming_wear_out(watch: Watch, reliability: Array, confidence: float) -> Array:
    """Bound life if the average failure rate never falls (Barlow and Proschan, 1966).

    The hazard that all units accrue up to the first failure is at most a unit exponential.
    """
    until = np.minimum(watch.lower, watch.lower[watch.failed].min(initial=np.inf))
    order = np.argsort(-until)
    exposure = np.cumsum((watch.counts * np.maximum(until - watch.entry, 0))[order])
    ratios = np.log(np.reshape(reliability, (-1, 1))) / np.log1p(-confidence)
    return np.minimum(until[order], ratios * exposure).max(axis=1)


@quiet
def rate_falls(watch: Watch) -> bool:
    """Whether failures come too early in the total time on test for a constant rate."""
    # The end of a failure's interval is the reading that is kindest to wear-out.
    last: Array = np.where(watch.failed, watch.upper, watch.lower)
    times, place = np.unique(np.r_[watch.entry, last], return_inverse=True)
    at_risk = np.cumsum(np.bincount(place, np.r_[watch.counts, -watch.counts]))
    exposure = np.r_[0, np.cumsum(at_risk[:-1] * np.diff(times))]
    failures = np.bincount(place[last.size :], watch.counts * watch.failed, times.size)
    failures[-1] -= failures[-1] > 0  # one that ends the test says nothing
    if not (count := failures.sum()) or not exposure[-1]:
        return False
    shares = exposure / exposure[-1]
    lead = np.max(failures.cumsum() / count - shares)
    deviate = (failures @ shares / count - 0.5) * np.sqrt(12 * count)
    return bool(min(stats.ksone.sf(lead, int(count)), special.ndtr(deviate)) < _FALLING)


def bound(
    rows: Rows, assume: str, reliability: ArrayLike, confidence: float
) -> tuple[Array, list[Note]]:
    """Return the safe life that assumes "nothing" or "wear-out", and its notes."""
    watch, shares, notes = Watch.of(rows), np.ravel(reliability), []
    from_new = watch.counts[watch.entry == 0].sum()
    lives = assuming_nothing(watch, shares, confidence)
    if assume == "wear-out":
        # Whichever is larger, the other is never unsafe without it.
        lives = np.maximum(lives, assuming_wear_out(watch, shares, confidence))
        notes += [Note("falling_rate")] * rate_falls(watch)
    elif not from_new:
        raise ValueError(
            say(
                "No unit was watched from new, so without an assumption the data say nothing "
                "of the failures before {--entry}. Assume wear-out, or a family."
            )
        )
    elif from_new < (needed := units_needed(shares, confidence).max()):
        units = counted(from_new, "unit") + (
            "" if rows.entry is None else " watched from new"
        )
        notes.append(Note("too_few_units", units=units, needed=int(needed)))
    return lives.reshape(np.shape(reliability)), notes


def unproven(
    rows: Rows,
    reliability: ArrayLike,
    confidence: float,
    lives: Array,
    is_independent: bool = True,
) -> list[Note]:
    """Say if a family is trusted further into the tail than so few units can show."""
    if (share := float(np.max(reliability, initial=0))) <= 0.9 + 1e-12:
        return []
    # A unit that was withdrawn before the safe life, and before some failure, shows nothing.
    last = rows.lower[rows.failed | ~rows.failed.any()].max()
    age = min(np.min(lives), last)
    count = rows.counts[rows.failed | (rows.lower >= age)].sum()
    if count >= (needed := int(units_needed(share, confidence))):
        return []
    alone = "These data give no bound without a family."
    with suppress(ValueError):
        life, doubts = bound(rows, "wear-out", share, confidence)
        assumed = (
            "only wear-out"
            if is_independent
            else "wear-out, and that batches are alike"
        )
        alone = (
            f"Assuming {assumed}, the safe life is {figure(float(life), ROUND_FLOOR)}"
        )
        alone += ", but the data speak against wear-out." if doubts else "."
    units = counted(count, "unit") + " that got that far" * int(
        count < rows.counts.sum()
    )
    facts = {"units": units, "percent": 100 * share, "needed": needed}
    return [Note("unproven_tail", alone=alone, **facts)]
