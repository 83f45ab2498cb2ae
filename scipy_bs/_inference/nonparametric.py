"""Estimates of the survival function that assume no family."""

import numpy as np

from .._estimation.life_data import Rows
from .._special.logmath import Array


def is_right_censored(rows: Rows) -> bool:
    """Whether each row is a failure time or a survival time."""
    return bool(((rows.lower == rows.upper) | (rows.upper == np.inf)).all())


def product_limit(times: Array, failed: Array) -> tuple[Array, Array, Array]:
    """Return each row of units in order, with the Kaplan-Meier survival after each."""
    if failed.all():
        times = np.sort(times, axis=1)
    else:
        order = np.lexsort((~failed, times))
        times, failed = (np.take_along_axis(a, order, axis=1) for a in (times, failed))
    at_risk = np.arange(times.shape[1], 0, -1)
    return times, failed, np.cumprod(1 - failed / at_risk, axis=1)


def _kaplan_meier(rows: Rows) -> tuple[Array, Array]:
    times, counts = rows.lower[0], rows.counts[0]
    failed = (rows.upper[0] < np.inf) & (counts > 0)
    steps, step = np.unique(times[failed], return_inverse=True)

    def from_each_step(values: Array) -> Array:
        order = np.argsort(values)
        return np.r_[np.cumsum(counts[order][::-1])[::-1], 0][
            np.searchsorted(values[order], steps)
        ]

    at_risk = from_each_step(times) - (
        0 if rows.entry is None else from_each_step(rows.entry[0])
    )
    deaths = np.bincount(step, counts[failed])
    return steps, np.cumprod(1 - deaths / np.maximum(at_risk, deaths))


def _turnbull(rows: Rows) -> tuple[Array, Array]:
    """Iterate Turnbull's (1976) self-consistency equations."""
    lower, upper, counts = rows.lower[0], rows.upper[0], rows.counts[0]
    entry = np.full(lower.shape, -np.inf) if rows.entry is None else rows.entry[0]
    steps = np.unique(upper)
    last = np.searchsorted(steps, upper) + 1
    first = np.minimum(
        np.searchsorted(steps, np.maximum(lower, entry), "right"), last - 1
    )
    seen = np.minimum(np.searchsorted(steps, entry, "right"), first)
    mass = np.full(steps.size, 1 / steps.size)

    def running(index: Array, weights: Array) -> Array:
        return np.cumsum(np.bincount(index, weights, steps.size + 1))[:-1]

    for _ in range(2000):
        cdf = np.r_[0, np.cumsum(mass)]
        share = counts / np.maximum(cdf[last] - cdf[first], 1e-12)
        # Each unit seen stands for others that failed before they could enter.
        unseen = counts / np.maximum(1 - cdf[seen], 1e-12)
        mass = mass * (
            running(first, share)
            - running(last, share)
            + unseen.sum()
            - running(seen, unseen)
        )
        mass /= mass.sum()
    keep = (mass > 1e-6) & (steps < np.inf)
    return steps[keep], np.r_[np.cumsum(mass[:0:-1])[::-1], 0][keep]


def survival_steps(rows: Rows) -> tuple[Array, Array]:
    """Return the times at which the estimate steps down, and its value after each."""
    return _kaplan_meier(rows) if is_right_censored(rows) else _turnbull(rows)
