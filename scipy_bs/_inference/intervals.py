"""Confidence intervals for parameters, quantiles and survival probabilities."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from .._estimation.life_data import as_numbers, require
from .._estimation.moments import kurtosis_matching, sample_cumulants
from .._special.logmath import Array, quiet
from .fitted import Fitted, check_level, choose, warn
from .information import covariance
from .profile import profile_bounds
from .quantities import Quantile, Quantity, SurvivalLogit, coordinate
from .resampling import fitted_params, resample

_METHODS = "profile", "wald", "bootstrap"


class Bounded(NamedTuple):
    """An estimate with its confidence bounds."""

    value: Array
    low: Array
    high: Array


@quiet
def _bounds(
    fitted: Fitted, quantity: Quantity, count: int, level: float, method: str
) -> Array:
    """Return profile or Wald bounds, on the quantity's own scale."""
    if not count:
        return np.empty((2, 0))
    if method == "profile":
        return profile_bounds(fitted, quantity, count, level)
    likelihood, point = fitted.surface
    owner = np.zeros(count, int)
    value, slope, _ = quantity(likelihood, point.x[owner], owner, np.arange(count))
    matrix, valid, regular = covariance(fitted)
    slope = np.nan_to_num(slope)
    error = np.sqrt(np.einsum("ij,jk,ik->i", slope, matrix, slope))
    error = np.where(valid if quantity is coordinate else regular, error, np.nan)
    steps = np.array([[1], [-1]]) * special.ndtri((1 - level) / 2) * error
    bounds = value + steps
    if quantity is coordinate:
        for j, parameter in enumerate(likelihood.parameters):
            if all(parameter.closed):  # Fisher's transformation keeps it within -1, 1
                bounds[:, j] = np.tanh(
                    np.arctanh(value[j]) + steps[:, j] / (1 - value[j] ** 2)
                )
    return bounds


def _percentiles(replicates: Array, level: float) -> Array:
    # Order statistics, since interpolation cannot cope with an infinite replicate.
    tail = (1 - level) / 2
    low = np.quantile(replicates, tail, axis=0, method="lower")
    return np.array([low, np.quantile(replicates, 1 - tail, axis=0, method="higher")])


def _sha_intervals(fitted: Fitted, level: float) -> dict[str, Array]:
    """Apply equations (20) and (21) of Sha (2019)."""
    family, plan = fitted.family, fitted.plan
    if (
        family.methods.get("moments") is not kurtosis_matching
        or not fitted.rows.complete
    ):
        raise ValueError(
            'method="moments" gives Sha\'s intervals, for gbs2 or sinh_normal on '
            'complete data. Use "profile", "wald" or "bootstrap".'
        )
    moments = Fitted.run(
        fitted.dist, replace(plan, method="moments", options={}), fitted.rows
    )
    likelihood, n, power = moments.surface[0], fitted.n, family.model.power
    _, y, weights, _ = likelihood.sample.terms[0]
    mean, variance = sample_cumulants(y[0], weights[0], 2)
    tails = np.array([1 - level, 1 + level]) / 2
    location = mean + stats.t.ppf(tails, n - 1) * np.sqrt(variance / (n - 1))
    deviation = np.sqrt(n * variance / stats.chi2.isf(tails, n - 1))
    assert family.model.rate is not None
    name = family.model.rate.name
    rate = likelihood.internal(name, moments.named[name]) ** power
    bounds = {
        name: likelihood.public(
            name, (moments.named["alpha"] / (2 * deviation)) ** power
        ),
        "alpha": 2 * rate * deviation,
        family.location: likelihood.public(family.location, location),
    }
    if name in plan.free and "alpha" in plan.free:
        warn(
            f"Sha's intervals for {name} and alpha each treat the other as known. At "
            'n = 50 they cover 12% to 44% of the time, not 95%: prefer "profile".'
        )
    return bounds


def parameter_intervals(
    fitted: Fitted, level: float, method: str, resampling: Mapping[str, Any]
) -> dict[str, tuple[float, float]]:
    check_level(level)
    method = choose(method, "method", (*_METHODS, "moments"))
    if method == "moments":
        bounds = _sha_intervals(fitted, level)
    elif method == "bootstrap":
        ends = _percentiles(resample(fitted, fitted_params, **resampling), level)
        bounds = dict(zip(fitted.family.names, ends.T, strict=True))
    else:
        likelihood = fitted.maximum.surface[0]
        ends = _bounds(fitted.maximum, coordinate, len(likelihood.names), level, method)
        ends = ends * likelihood.units
        if likelihood.location in likelihood.names:  # a wall of data is a real bound
            ends[:, -1] = np.clip(ends[:, -1], *likelihood.walls)
        with np.errstate(over="ignore"):
            bounds = {
                p.name: likelihood.public(p.name, np.clip(p.value(x), *p.domain))
                for p, x in zip(likelihood.parameters, ends.T, strict=True)
            }
    return {
        name: (float(min(bounds[name])), float(max(bounds[name])))
        for name in fitted.plan.free
    }


def _bootstrap_bounds(
    fitted: Fitted,
    function: Any,
    points: Array,
    level: float,
    resampling: Mapping[str, Any],
) -> Array:
    params = resample(fitted, fitted_params, **resampling)
    return _percentiles(function(points, *params.T[:, :, None]), level)


def _shaped(like: Any, value: Array, bounds: Array) -> Bounded:
    return Bounded(*(a.reshape(np.shape(like))[()] for a in (value, *bounds)))


def quantile_bounds(
    fitted: Fitted, p: Any, level: float, method: str, resampling: Mapping[str, Any]
) -> Bounded:
    check_level(level)
    method, flat = choose(method, "method", _METHODS), as_numbers(p, "p")
    require(
        (flat > 0) & (flat < 1), "p", "not between 0 and 1", "The B10 life is p=0.1."
    )
    if method == "bootstrap":
        bounds = _bootstrap_bounds(fitted, fitted.dist.ppf, flat, level, resampling)
    else:
        ends = _bounds(fitted.maximum, Quantile(flat), flat.size, level, method)
        with np.errstate(over="ignore"):
            bounds = [Quantile.to_time(fitted.maximum.surface[0], end) for end in ends]
    return _shaped(p, fitted.dist.ppf(flat, *fitted.params), bounds)


def _invert_quantile_bounds(fitted: Fitted, t: Array, level: float) -> Array:
    """Bound survival outside the fitted support, where its log odds are infinite."""
    logits = np.r_[-14:-6:2, -6:6:0.5, 6:15:2]
    _, *ends = quantile_bounds(fitted, special.expit(logits), level, "profile", {})
    return np.array(
        [
            special.expit(
                -np.interp(t, np.maximum.accumulate(end), logits, -np.inf, np.inf)
            )
            for end in ends
        ]
    )


@quiet
def survival_bounds(
    fitted: Fitted, t: Any, level: float, method: str, resampling: Mapping[str, Any]
) -> Bounded:
    check_level(level)
    method, flat = choose(method, "method", _METHODS), as_numbers(t, "t")
    require(~np.isnan(flat), "t", "nan", "Pass the times to bound the survival at.")
    value = fitted.dist.sf(flat, *fitted.params)
    if method == "bootstrap":
        return _shaped(
            t, value, _bootstrap_bounds(fitted, fitted.dist.sf, flat, level, resampling)
        )
    best = fitted.maximum
    y = best.surface[0].sample.frame.forward(flat[None])[0]
    smaller = np.minimum(
        best.dist.logsf(flat, *best.params), best.dist.logcdf(flat, *best.params)
    )
    inside = smaller > -1e6
    bounds = np.array([value, value])
    logits = _bounds(best, SurvivalLogit(y[inside]), int(inside.sum()), level, method)
    bounds[:, inside] = special.expit(logits)
    outside = ~inside & (np.isfinite(y) | best.plan.has_threshold)
    if outside.any():
        profile = method == "profile"
        bounds[:, outside] = (
            _invert_quantile_bounds(best, flat[outside], level) if profile else np.nan
        )
    return _shaped(t, value, bounds)
