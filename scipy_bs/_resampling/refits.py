"""Samples like the one observed, each fitted just as it was."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._data.nonparametric import is_right_censored, product_limit
from .._distributions.fitting import run_plan
from .._estimators.estimate import Estimates
from .._fitted.fitted import Fitted
from .._notes.note import Note, warn
from .._optimize.points import RIDGE
from .._special.logmath import Array, quiet
from .parallel import check_count, run_chunks, seeded_chunks

# Maps samples and their fits to one row of results each.
Statistic = Callable[[Fitted, Rows, Estimates], Array]


def can_simulate(rows: Rows) -> bool:
    """Whether the way the data were observed can be reproduced."""
    return (
        is_right_censored(rows) and not rows.truncated and not np.any(rows.counts % 1)
    )


def require_simulable(rows: Rows, what: str) -> None:
    if not can_simulate(rows):
        raise ValueError(
            f"{what} needs complete or right-censored data, with whole counts and no "
            "truncation. For other data, compare families by their likelihoods."
        )


def units(rows: Rows) -> Rows:
    """Repeat each row as often as its weight says."""
    if rows.weights is None:
        return rows
    index = np.repeat(np.arange(rows.lower.shape[1]), rows.weights[0].astype(int))
    return rows._replace(weights=None).take((slice(None), index))


def _censoring_times(rows: Rows, size: int, rng: np.random.Generator) -> Array:
    """Keep the times at which units were withdrawn, and draw one for each failure.

    These come from the Kaplan-Meier estimate of the withdrawal time, given that the
    unit was not withdrawn before it failed.
    """
    times, withdrawn, remaining = (
        a[0] for a in product_limit(rows.lower, rows.upper == np.inf)
    )
    before = np.r_[1, remaining][np.searchsorted(times, times)]
    index = np.searchsorted(-remaining, -before * rng.random((size, times.size)))
    return np.where(withdrawn, times, np.r_[times, np.inf][index])


def simulate(fitted: Fitted, size: int, rng: np.random.Generator) -> Rows:
    """Draw from the fit under the same censoring, or else resample the rows."""
    rows, family = fitted.rows, fitted.family
    if not can_simulate(rows):
        count = max(round(fitted.n), int(np.count_nonzero(rows.counts)))
        draws = rng.multinomial(count, rows.counts[0] / fitted.n, size)
        return rows.take(np.zeros(size, int))._replace(
            weights=draws * (fitted.n / count)
        )
    shape = size, round(fitted.n)
    z = family.model.sample(rng, shape, *family.model_shapes(fitted.params))
    times = family.restore(z, fitted.params)
    if not rows.censored and np.isfinite(times).all():
        return Rows(times, times)
    limit = _censoring_times(units(rows), size, rng)
    if family.model.form.defective:  # no test waits for ever
        limit = np.minimum(limit, rows.lower.max())
    return Rows(np.minimum(times, limit), np.where(times <= limit, times, np.inf))


def refit(fitted: Fitted, rows: Rows, rng: Any) -> Estimates:
    return run_plan(fitted.dist, fitted.plan.reseeded(rng), rows)


@quiet
def _chunk(
    fitted: Fitted, statistic: Statistic, chunk: tuple[int, int]
) -> Array | None:
    rng = np.random.default_rng(chunk[1])
    rows = simulate(fitted, chunk[0], rng)
    fits = refit(fitted, rows, rng)
    # A search that fell short is left out, unless the original did so too.
    good = np.isfinite(fits.params).all(axis=1) & (
        (fits.status >= RIDGE) | (not fitted.converged)
    )
    if not good.any():
        return None
    return statistic(fitted, rows.take(good), fits.take(good))


def resample(
    fitted: Fitted,
    statistic: Statistic,
    count: int,
    rng: Any,
    workers: Any,
    progress: bool,
) -> Array:
    """Return `statistic` for each of `count` refitted resamples."""
    check_count(count, "The number of resamples")
    width = round(fitted.n) if can_simulate(fitted.rows) else fitted.rows.lower.size
    # A fresh copy leaves cached work behind when it is sent to another process.
    task = partial(_chunk, replace(fitted), statistic)
    parts = run_chunks(task, seeded_chunks(count, width, rng), workers, progress)
    parts = [part for part in parts if part is not None]
    if not parts:
        raise FitError("No resample could be fitted. Choose a simpler family.")
    results = np.concatenate(parts)
    if len(results) < count:
        warn(Note("lost_resamples", lost=count - len(results), count=count))
    return results


def fitted_params(fitted: Fitted, rows: Rows, fits: Estimates) -> Array:
    return fits.params


def monte_carlo_pvalue(observed: float, simulated: Array) -> float:
    """Count the observed value among the simulated, which makes the size exact."""
    # A discrete statistic ties, to within rounding.
    below = simulated < observed - 1e-12 * abs(observed)
    return float(1 + np.count_nonzero(~below)) / (1 + simulated.size)
