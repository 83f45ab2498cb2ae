"""Goodness of fit by the distance from the fitted cdf to Kaplan and Meier's.

With censoring, the distance is taken up to the largest time observed. For complete
data these are the usual statistics.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._data.nonparametric import product_limit
from .._data.numbers import as_numbers, require
from .._estimators.estimate import Estimates
from .._fitted.fitted import Fitted, choose
from .._notes.text import say
from .._resampling.parallel import check_count
from .._resampling.refits import monte_carlo_pvalue, require_simulable, resample, units
from .._special.logmath import Array, log1mexp
from .significance import Significance

# With fewer failures for each parameter, a flexible family often has far rival maxima.
_FAILURES_FOR_EACH = 10


def _distance(name: str, fitted: Fitted, rows: Rows, fits: Estimates) -> Array:
    family, params = fitted.family, fits.params.T[:, :, None]
    times, failed, survival = product_limit(rows.lower, rows.upper < np.inf)
    z = family.standardise(times, params)
    log_sf = family.model.log_tail(z, True, *family.model_shapes(params))
    # Close the last step at 1 if every unit has failed by then.
    last = np.where(failed[:, -1:], -np.inf, log_sf[:, -1:])
    zeros = np.zeros_like(last)
    log_sf, step = np.hstack([zeros, log_sf, last]), np.hstack([zeros, 1 - survival])
    cdf, n = -np.expm1(log_sf), times.shape[1]
    start, end = cdf[:, :-1] - step, cdf[:, 1:] - step
    if name == "ks":
        return np.maximum(np.abs(start), np.abs(end)).max(axis=1)
    if name == "cvm":
        return n * (end * end * end - start * start * start).sum(axis=1) / 3
    terms = step**2 * np.diff(log1mexp(log_sf)), -((1 - step) ** 2) * np.diff(log_sf)
    # An infinite step counts only where the empirical cdf gives it weight.
    total = sum(np.where(np.isnan(term), 0, term).sum(axis=1) for term in terms)
    return n * (total - cdf[:, -1])


def _pearson(bins: Array | int, fitted: Fitted, rows: Rows, fits: Estimates) -> Array:
    """Return Pearson's statistic on a number of equally likely cells, or on their cuts."""
    family, params, n = fitted.family, fits.params.T[:, :, None], rows.lower.shape[1]

    def cdf(t: Array) -> Array:
        return family.model.tail(
            family.standardise(t, params), False, *family.model_shapes(params)
        )

    cell: Array
    if isinstance(bins, np.ndarray):
        cell, cuts = np.searchsorted(bins, rows.lower), cdf(bins)
    else:
        cuts = np.arange(1, bins)[None] / bins
        cell = np.searchsorted(cuts[0], cdf(rows.lower))
    expected = n * np.diff(cuts, prepend=0, append=1)
    observed = np.array([np.bincount(row, minlength=expected.shape[1]) for row in cell])
    return np.nansum((observed - expected) ** 2 / expected, axis=1)


def _read_bins(fitted: Fitted, bins: Any) -> Array | int:
    if not fitted.rows.complete:
        raise ValueError(
            'The chi-square test needs complete data. Use "ad", "cvm" or "ks".'
        )
    if bins is None:  # Moore's (1986) rule
        return max(round(2 * fitted.n**0.4), len(fitted.plan.free) + 2)
    if np.ndim(bins) == 0:
        check_count(bins, "bins", least=2)
        return bins
    cuts = as_numbers(bins, "bins")
    require(np.diff(cuts, prepend=-np.inf) > 0, "bins", "out of order", "Sort them.")
    return cuts


def goodness_of_fit(
    fitted: Fitted, statistic: str, bins: Any, resampling: Mapping[str, Any]
) -> Significance:
    statistic = choose(statistic, "statistic", ("ad", "ks", "cvm", "chi2"))
    if statistic == "chi2":
        distance = partial(_pearson, _read_bins(fitted, bins))
    elif bins is None:
        distance = partial(_distance, statistic)
    else:
        raise ValueError('bins= goes with the statistic "chi2".')
    require_simulable(fitted.rows, "A goodness-of-fit test")
    with np.errstate(all="ignore"):
        observed = float(distance(fitted, units(fitted.rows), fitted.estimates)[0])
    if observed == np.inf and statistic == "ad":
        cause = (
            "The fitted cdf is 0 or 1 at an observation, as for a half distribution, so "
            'the Anderson-Darling statistic is infinite.{ Use "cvm" or "ks".|}'
        )
        raise ValueError(say(cause))
    is_searched = fitted.plan.method == "MLE" and not fitted.plan.has_threshold
    is_settled = fitted.size <= 2 or fitted.failures >= _FAILURES_FOR_EACH * fitted.size
    # Samples from a proper fit then have their maxima near it, and need no wide search.
    if is_searched and is_settled and not fitted.verdict.artefact:
        fitted = replace(fitted, plan=replace(fitted.plan, truth=fitted.named))
    simulated = resample(fitted, distance, **resampling)
    return Significance(observed, monte_carlo_pvalue(observed, simulated))
