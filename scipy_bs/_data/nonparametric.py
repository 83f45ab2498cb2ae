"""Estimates of the survival function that assume no family."""

import numpy as np

from .._special.logmath import Array
from .life_data import Rows


def is_right_censored(rows: Rows) -> bool:
    """Whether each row is a failure time or a survival time."""
    return bool(((rows.lower == rows.upper) | (rows.upper == np.inf)).all())


def product_limit(
    times: Array, failed: Array, counts: Array | None = None, entry: Array | None = None
) -> tuple[Array, Array, Array]:
    """Return each row of units in order, with the Kaplan-Meier survival after each.

    At a tie, failures come first. `entry` needs `counts`, and a single sample.
    """
    if counts is None and failed.all():
        times = np.sort(times, axis=1)
    else:
        order = np.lexsort((~failed, times))
        times, failed = (np.take_along_axis(a, order, axis=1) for a in (times, failed))
    if counts is None:
        return (
            times,
            failed,
            np.cumprod(1 - failed / np.arange(times.shape[1], 0, -1), axis=1),
        )
    weights = np.take_along_axis(counts, order, axis=1)
    at_risk = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
    if entry is not None:
        late = np.argsort(entry[0])
        to_come = np.r_[np.cumsum(counts[0, late][::-1])[::-1], 0]
        at_risk = at_risk - to_come[np.searchsorted(entry[0, late], times)]
    deaths = weights * failed
    return (
        times,
        failed,
        np.cumprod(1 - deaths / np.maximum(at_risk, deaths + 1e-300), axis=1),
    )


def survival_after(
    times: Array, failed: Array, counts: Array, entry: Array | None = None
) -> tuple[Array, Array]:
    """Return one sample's distinct failure times, and the survival after each."""
    failed = failed & (counts > 0)
    times, failed, survival = product_limit(times, failed, counts, entry)
    times, survival = times[failed], survival[failed]
    last = np.diff(times, append=np.inf) > 0
    return times[last], survival[last]


def _cells(rows: Rows) -> tuple[Array, Array, Array, Array]:
    """Return the times that can hold mass, each row's range of them, and its entry."""
    lower, upper = rows.lower[0], rows.upper[0]
    entry = np.full(lower.shape, -np.inf) if rows.entry is None else rows.entry[0]
    steps = np.unique(upper)
    last = np.searchsorted(steps, upper) + 1
    first = np.searchsorted(steps, np.maximum(lower, entry), "right")
    return steps, np.minimum(first, last - 1), last, entry


def most_loglik(rows: Rows) -> float:
    """Return a log-likelihood that no distribution can exceed: inf if any time is exact."""
    if rows.truncated or (rows.lower == rows.upper).any():
        return np.inf
    (steps, first, last, _), counts = _cells(rows), rows.counts[0]
    mass = np.full(steps.size, 1 / steps.size)
    for _ in range(200):
        cdf = np.r_[0, np.cumsum(mass)]
        chances = np.maximum(cdf[last] - cdf[first], 1e-300)
        ends = (np.bincount(end, counts / chances, cdf.size) for end in (first, last))
        slopes = np.cumsum(np.subtract(*ends))[:-1]
        mass = mass * slopes.clip(min=0) / counts.sum()
    # It is concave in the masses, so its tangent bounds what is still to gain.
    return float(counts @ np.log(chances) + slopes.max() - counts.sum())


def _turnbull(rows: Rows) -> tuple[Array, Array]:
    """Iterate Turnbull's (1976) self-consistency equations."""
    (steps, first, last, entry), counts = _cells(rows), rows.counts[0]
    seen = np.minimum(np.searchsorted(steps, entry, "right"), first)
    top = None if rows.until is None else np.searchsorted(steps, rows.until[0], "right")
    mass = np.full(steps.size, 1 / steps.size)

    def running(index: Array, weights: Array) -> Array:
        return np.cumsum(np.bincount(index, weights, steps.size + 1))[:-1]

    for _ in range(2000):
        cdf = np.r_[0, np.cumsum(mass)]
        share = counts / np.maximum(cdf[last] - cdf[first], 1e-12)
        # Each unit seen stands for others that failed too early or too late.
        unseen = counts / np.maximum(
            (1 if top is None else cdf[top]) - cdf[seen], 1e-12
        )
        mass = mass * (
            running(first, share)
            - running(last, share)
            + unseen.sum()
            - running(seen, unseen)
            + (0 if top is None else running(top, unseen))
        )
        mass /= mass.sum()
        if np.abs(np.cumsum(mass) - cdf[1:]).max() < 1e-11:
            break
    keep = (mass > 1e-6) & (steps < np.inf)
    return steps[keep], np.r_[np.cumsum(mass[:0:-1])[::-1], 0][keep]


def _kaplan_meier(rows: Rows) -> tuple[Array, Array]:
    return survival_after(rows.lower, rows.upper < np.inf, rows.counts, rows.entry)


def _lynden_bell(rows: Rows) -> tuple[Array, Array]:
    """Run Kaplan-Meier backwards in time, where right truncation is late entry."""
    assert rows.until is not None
    entry = np.nextafter(-rows.until, -np.inf)  # a failure at `until` is recorded
    times, earlier = survival_after(-rows.lower, rows.failed, rows.counts, entry)
    return -times[::-1], 1 - np.r_[1, earlier][-2::-1]


_ESTIMATES = {
    "Kaplan-Meier": _kaplan_meier,
    "Lynden-Bell": _lynden_bell,
    "Turnbull": _turnbull,
}


def estimate_name(rows: Rows) -> str:
    if rows.until is None:
        return "Kaplan-Meier" if is_right_censored(rows) else "Turnbull"
    return "Turnbull" if rows.censored or rows.entry is not None else "Lynden-Bell"


def survival_steps(rows: Rows) -> tuple[Array, Array]:
    """Return the times at which the estimate steps down, and its value after each.

    It describes the lives between the first `entry` and the last `until`.
    """
    return _ESTIMATES[estimate_name(rows)](rows)
