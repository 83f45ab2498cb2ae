"""Plain words for where an answer rests on the model, and not on the data."""

from typing import Any

import numpy as np

from .._notes.note import Note
from .._notes.text import counted, exact, say
from .._notes.wording import AS_INTERVALS
from .._special.logmath import Array, Real, quiet
from .fitted import Fitted

# A life is far beyond the failures at this multiple of the last one. The margin is
# wider where every unit failed by then, since the data reach the end of the tail.
_FAR_IF_STOPPED, FAR_IF_FINISHED = 1.25, 2.0
# A life is far before the failures if the test would expect fewer than this by then.
_FEWEST_EXPECTED = 0.045
# Kolmogorov's 5% point, which a fitted model of the right family hardly ever reaches.
_POOR_FIT = 1.36
# Shapes beyond a location and a spread need this many failures for each parameter.
_FAILURES_FOR_EACH = 4
# A share of units beyond every until that is worth a word.
_OFF_RECORD = 0.05
# Far along a ridge, the share that fails by until underflows.
_LEAST_SHARE = 1e-280


def weight_cautions(fitted: Fitted) -> list[Note]:
    return [] if fitted.n >= fitted.size else [Note("proportions", total=fitted.n)]


def size_cautions(fitted: Fitted) -> list[Note]:
    """Say if the sample is too small for the number of parameters."""
    count = fitted.size
    if fitted.n < count or count <= 2 or fitted.failures >= _FAILURES_FOR_EACH * count:
        return weight_cautions(fitted)
    if len(fitted.plan.free) <= 2:  # a regression's bounds allow for its coefficients
        return []
    return [
        Note("few_failures", failures=counted(fitted.failures, "failure"), count=count)
    ]


@quiet
def hard_edge(artefact: Fitted) -> str:
    """Suggest what an artefact that fits far better than any model has found."""
    first, median, last = np.log(
        artefact.dist.ppf([1e-3, 0.5, 1 - 1e-3], *artefact.params)
    )
    below = (
        "If units that failed early were never recorded, give the ages at which they came "
        "into view with {--entry}; if none can fail before some age, {estimate it with "
        "loc=|subtract that age from the lives}."
    )
    above = "If the longest lives were stopped unbroken, mark them with {--event}."
    cure = f"{above} {below}" if median - first > last - median else below
    failed = artefact.rows.lower[artefact.rows.lower == artefact.rows.upper]
    if np.unique(failed).size <= failed.size / 2:
        cure = f"If the times are rounded, record them {AS_INTERVALS}. {cure}"
    return say(cure)


def _units_by(times: Array, counts: Array, ages: Array, side: Any = "right") -> Array:
    """Count the units whose time is no later than each age."""
    if ages.size <= 4:  # cheaper than a sort
        return np.array(
            [counts @ (times < a if side == "left" else times <= a) for a in ages]
        )
    if (counts == 1).all():
        return np.searchsorted(np.sort(times), ages, side)
    order = np.argsort(times)
    return np.r_[0, np.cumsum(counts[order])][np.searchsorted(times[order], ages, side)]


def _units_behind(fitted: Fitted) -> Array:
    """Return how many units each row stands for, with those that failed too late."""
    rows = fitted.rows.take(0)
    if rows.until is None:
        return rows.counts
    return rows.counts / np.maximum(
        fitted.dist.cdf(rows.until, *fitted.params), _LEAST_SHARE
    )


def _fleet(fitted: Fitted) -> float:
    return fitted.n if fitted.rows.until is None else _units_behind(fitted).sum()


@quiet
def _off_record(fitted: Fitted) -> list[Note]:
    """Say if the fit has many units outlast the time for which any was on record."""
    if (last := fitted.rows.last_on_record) == np.inf:
        return []
    if not (share := fitted.dist.sf(last, *fitted.params)) > _OFF_RECORD:
        return []
    return [Note("off_record", last=last, percent=100 * share, **fitted.naming)]


@quiet
def _misfit(fitted: Fitted) -> list[Note]:
    """Say if the fitted cdf leaves the range that the data allow, by far."""
    lower, upper, counts = (
        a[0] for a in (fitted.rows.lower, fitted.rows.upper, fitted.rows.counts)
    )
    if fitted.rows.entry is not None:
        return []
    stride = 1 + lower.size // 10_000
    ages = np.unique(np.concatenate([lower[::stride], upper[::stride]]))
    ages = ages[np.isfinite(ages)][:: 1 + ages.size // 1000]
    if not ages.size:
        return []
    shares = fitted.dist.cdf(ages, *fitted.params)
    expected = fitted.n * shares
    if (until := fitted.rows.until) is not None:
        if not fitted.dist.cdf(until.min(), *fitted.params) > _LEAST_SHARE:
            return []
        still_open = _units_by(-until[0], _units_behind(fitted), -ages, "left")
        expected = _units_by(until[0], counts, ages) + shares * still_open
    # Ties may be rounding, so a unit counts on whichever side of its age helps.
    least, most = _units_by(upper, counts, ages, "left"), _units_by(lower, counts, ages)
    seen = np.clip(expected, least, most)
    worst = np.argmax(np.abs(expected - seen))
    if not abs(expected - seen)[worst] > _POOR_FIT * np.sqrt(fitted.n):
        return []
    facts = {"fitted": expected[worst] / fitted.n, "seen": seen[worst] / fitted.n}
    return [Note("poor_fit", age=ages[worst], **facts, **fitted.naming)]


@quiet
def contradiction(fitted: Fitted, p: Array, lives: Array) -> list[Note]:
    """Say if more than a share `p` was seen to fail before a lower bound on its life."""
    failed = _units_by(fitted.rows.upper[0], fitted.rows.counts[0], lives, "left")
    if not (
        wrong := failed > 1.5 * p * _fleet(fitted)
    ).any():  # less is common by chance
        return []
    i, units = wrong.argmax(), counted(fitted.n, "unit")
    return [
        Note(
            "early_failures",
            count=failed[i],
            units=units,
            life=lives[i],
            percent=100 * p[i],
        )
    ]


def fit_cautions(fitted: Fitted) -> list[Note]:
    """Say what weakens every bound from this fit."""
    notes = [*size_cautions(fitted), *_misfit(fitted.pooled)]
    notes += [Note("rank_regression")] * (fitted.plan.method == "rank")
    notes += (
        [Note("truncation_ridge")]
        if fitted.verdict.unseen
        else _off_record(fitted.pooled)
    )
    if fitted.verdict.artefact:
        notes.append(Note("artefact", **fitted.naming))
    return notes


def longest_watch(fitted: Any, stress: float) -> tuple[float, bool]:
    """Return the longest life seen at this stress or above, and whether any such ran out."""
    rows, asked = fitted.rows.take(0), fitted.model.asked
    levels = asked.columns[asked.terms.limited or next(iter(asked.columns))]
    is_as_hard = (rows.counts > 0) & (levels >= min(stress, levels.max()))
    longest = rows.lower[is_as_hard].max(initial=0)
    return float(longest), bool((rows.upper[is_as_hard] == np.inf).any())


def beyond_run_outs(fitted: Fitted, lives: Array, stress: float) -> list[Note]:
    """Say if a life near a fatigue limit is longer than any that was seen at such a stress."""
    longest, ran_out = longest_watch(fitted, stress)
    if not np.any(lives > longest):
        return []
    return [Note("beyond_run_outs" if ran_out else "no_run_outs", longest=longest)]


@quiet
def extrapolation(fitted: Fitted, lives: Array, relied_on: Real = np.inf) -> list[Note]:
    """Say if any of these ages is far from every failure.

    A late one does not count if only an earlier bound on it is `relied_on`.
    """
    rows, lives = fitted.rows, np.ravel(lives)
    present = rows.counts > 0
    times = rows.upper[rows.failed]
    first, last = times.min(), times.max()
    earliest, latest = np.flatnonzero(rows.failed)[[times.argmin(), times.argmax()]]
    shares = fitted.dist.cdf(np.r_[last, lives], *fitted.params)
    late = shares[1:] > 2 * shares[0]
    start = fitted.named["loc"] if fitted.family.positive else -np.inf
    if fitted.family.positive:
        stopped = (present & (rows.upper == np.inf) & (rows.lower >= last)).any()
        stopped |= rows.last_on_record < np.inf
        margin = _FAR_IF_STOPPED if stopped else FAR_IF_FINISHED
        late |= lives - start > margin * (last - start)
    late &= (relied_on > last) & (lives < np.inf)
    notes = []
    if late.any():
        seen = (
            f"{exact(fitted.failures)} of {counted(fitted.n, 'unit')} "
            f"({100 * fitted.failures / fitted.n:.3g}%) were seen to fail"
            if rows.until is None
            else "Later failures were kept off the record"
        )
        age, where = fitted.in_the_data(latest)
        life = lives[late].min()
        notes.append(Note("extrapolation", life=life, last=age, where=where, seen=seen))
    watched: Real = _fleet(fitted)
    if rows.entry is not None:
        watched = _units_by(rows.entry[0], _units_behind(fitted), lives, "left")
    early = (
        (watched * shares[1:] < _FEWEST_EXPECTED) & (start < lives) & (lives < first)
    )
    if early.any():
        (age, where), life = fitted.in_the_data(earliest), lives[early].max()
        notes.append(Note("unseen_early_tail", life=life, first=age, where=where))
    return notes
