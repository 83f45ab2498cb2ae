"""Residuals, their simulated envelope, and the influence of each observation."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._data.life_data import Rows
from .._data.nonparametric import product_limit
from .._estimators.estimate import Estimates
from .._fitted.fitted import Fitted, check_level, choose
from .._fitted.information import covariance
from .._fitted.window import log_between, log_tail
from .._likelihood.likelihood import blocks
from .._models.sinh import SinhForm
from .._notes.note import Note, warn
from .._resampling.parallel import chunk_size, run_chunks
from .._resampling.refits import refit, require_simulable, resample, units
from .._saved import saved_by_fields
from .._special.logmath import LOG_2, Array, Real, quiet


@saved_by_fields("envelope")
class Envelope(NamedTuple):
    """The failures' ordered Cox-Snell residuals, and what the model leads to expect."""

    expected: Array
    observed: Array
    low: Array
    high: Array


@saved_by_fields("influence")
class Influence(NamedTuple):
    """Measures of influence, with one element for each row of the data."""

    local: Array
    direction: Array
    deletion: dict[str, Array]
    weights: Array | None


def precisions(fitted: Fitted, order: float = 1) -> Array | None:
    family, rows, params = fitted.family, fitted.rows, fitted.row_params
    z = family.standardise(rows.lower, params)
    moments = family.model.precisions(z, *family.model_shapes(params), order=order)
    return (
        None
        if moments is None
        else np.where(rows.lower == rows.upper, moments, np.nan)[0]
    )


def _standardised(fitted: Fitted) -> Array:
    """Return the variable V of Balakrishnan et al. (2009), Corollary 3."""
    family, rows, model = fitted.family, fitted.rows, fitted.family.model
    if not isinstance(model.form, SinhForm):
        raise ValueError(
            f'{fitted.dist.name} has no kernel to standardise to. Use "quantile".'
        )
    params = fitted.row_params
    shapes = family.model_shapes(params)
    ends = (log_tail(fitted, t, True, params) for t in (rows.lower, rows.upper))
    middle = model.at_hazard(LOG_2 - np.logaddexp(*ends), *shapes)
    is_interval = (rows.lower < rows.upper) & (rows.upper < np.inf)
    z = np.where(is_interval, middle, family.standardise(rows.lower, params))
    rate, own = model.split(shapes)
    return (2 * np.sinh(rate * z) / model.form.unpack(own)[0])[0]


@quiet
def residuals(fitted: Fitted, kind: str, order: float = 1) -> Array:
    kind = str(kind).lower().replace("ized", "ised")
    kind = choose(kind, "kind", ("cox-snell", "quantile", "standardised", "precision"))
    if kind == "standardised":
        return _standardised(fitted)
    if kind == "precision":
        if (moments := precisions(fitted, order)) is None:
            raise ValueError(
                f"{fitted.dist.name} has no random precision. Use a t, contaminated normal or "
                "slash kernel."
            )
        return moments
    rows, params = fitted.rows, fitted.row_params

    def lasting(times: Array) -> Array:
        """Return the log of the share that lasts so long, but not past `until`."""
        if rows.until is None:
            return log_tail(fitted, times, True, params)
        return log_between(fitted, times, rows.until, params)

    entry: Real = 0.0
    if rows.truncated:
        entry = lasting(np.full((1, 1), -np.inf) if rows.entry is None else rows.entry)
    log_sf = np.minimum(lasting(rows.lower) - entry, 0)
    middle = np.logaddexp(log_sf, lasting(rows.upper) - entry) - LOG_2
    log_sf = np.where(
        (rows.lower < rows.upper) & (rows.upper < np.inf), middle, log_sf
    )[0]
    return 0.0 - (log_sf if kind == "cox-snell" else special.ndtri_exp(log_sf))


def _ordered(fitted: Fitted, rows: Rows, params: Array) -> list[tuple[Array, Array]]:
    """Return each sample's exponential plotting positions, and its residuals there."""
    times, failed, survival = product_limit(rows.lower, rows.upper < np.inf)
    before = np.hstack([np.ones((len(times), 1)), survival[:, :-1]])
    positions = -np.log((before + survival) / 2)
    values = -log_tail(fitted, times, True, params.T[:, :, None])
    return [(p[f], v[f]) for p, v, f in zip(positions, values, failed, strict=True)]


def _at_positions(
    positions: Array, fitted: Fitted, rows: Rows, fits: Estimates
) -> Array:
    # Past a resample's last failure, residuals go on rising at the model's unit slope.
    return np.array(
        [
            np.interp(positions, own, values) + np.maximum(positions - own[-1], 0)
            for own, values in _ordered(fitted, rows, fits.params)
        ]
    )


@quiet
def envelope(fitted: Fitted, level: float, resampling: Mapping[str, Any]) -> Envelope:
    check_level(level)
    require_simulable(fitted.rows, "A residual envelope")
    expected, observed = _ordered(fitted, units(fitted.rows), fitted.estimates.params)[
        0
    ]
    simulated = resample(fitted, partial(_at_positions, expected), **resampling)
    tails = (1 - level) / 2, (1 + level) / 2
    return Envelope(
        expected, observed, *np.quantile(simulated, tails, axis=0, method="nearest")
    )


def _without_each(fitted: Fitted, cases: Array) -> Array:
    """Refit with one unit of each of the rows `cases` left out."""
    rows, columns = fitted.rows, np.arange(fitted.rows.lower.shape[1])
    if rows.weights is None:
        reduced = rows.take((0, columns[:-1] + (columns[:-1] >= cases[:, None])))
    else:
        weights = np.maximum(rows.weights - (columns == cases[:, None]), 0)
        reduced = rows.take(np.zeros_like(cases))._replace(weights=weights)
    free = [fitted.family.names.index(name) for name in fitted.plan.free]
    return refit(fitted, reduced, 0).params[:, free]


@quiet
def local_influence(fitted: Fitted) -> tuple[Array, Array]:
    """Return Cook's curvature for each case, and the direction of the largest."""
    rows = fitted.rows
    matrix = covariance(fitted.maximum).matrix
    score = np.where(np.diag(matrix) > 0, fitted.maximum.by_row()[1], 0)
    # Cook's curvature matrix is twice the product of this with its transpose.
    bend, axes = np.linalg.eigh(matrix)
    root = np.where(rows.counts.T > 0, score, 0) @ (axes * np.sqrt(np.abs(bend)))
    direction = root @ np.linalg.eigh(root.T @ (rows.counts.T * root))[1][:, -1]
    direction = np.abs(direction) / np.sqrt(rows.counts[0] @ direction**2)
    return 2 * np.square(root).sum(axis=1), direction


def influence_from(
    fitted: Fitted,
    without_each: Callable[[Array], Array],
    estimates: Mapping[str, float],
    workers: Any,
    progress: bool,
) -> Influence:
    """`without_each` maps rows to refits without a unit of each, laid out as `estimates`."""
    count, values = fitted.rows.lower.size, np.array([*estimates.values()])
    chunks = [
        np.arange(count)[part] for part in blocks(count, chunk_size(count, count))
    ]
    refits = np.vstack(run_chunks(without_each, chunks, workers, progress))
    if lost := np.isnan(refits).any(axis=1).sum():
        warn(Note("lost_refits", count=int(lost)))
    changes = ((refits - values) / np.abs(values)).T
    deletion = dict(zip(estimates, changes, strict=True))
    return Influence(*local_influence(fitted), deletion, precisions(fitted))


@quiet
def influence(fitted: Fitted, workers: Any, progress: bool) -> Influence:
    estimates = {name: fitted.named[name] for name in fitted.plan.free}
    without_each = partial(_without_each, replace(fitted))
    return influence_from(fitted, without_each, estimates, workers, progress)
