"""Slow, plain routes to what the package computes, built on SciPy alone."""

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb

# Lives that start abruptly, which a half distribution fits best.
HARD_START = [151.0, 158.5, 166.0, 174.5, 188.0, 201.5, 223.0, 247.5, 290.0, 405.0]


def loglik(dist, data, params):
    """The log-likelihood of life data, from a distribution's public methods."""
    frozen = dist(*params)
    entry = np.full(len(data), -np.inf) if data.entry is None else data.entry
    with np.errstate(all="ignore"):
        mass = np.log(frozen.sf(np.maximum(data.lower, entry)) - frozen.sf(data.upper))
    terms = np.where(data.lower == data.upper, frozen.logpdf(data.lower), mass)
    return np.sum(
        (terms - frozen.logsf(entry)) * (1 if data.weights is None else data.weights)
    )


def maximise(function, start):
    """Return the point and height of a local maximum, without derivatives."""
    options = {"xatol": 1e-9, "fatol": 1e-11, "maxfev": 4000}
    found = optimize.minimize(
        lambda x: -function(x), start, method="Nelder-Mead", options=options
    )
    return found.x, -found.fun


def hessian(function, x, step=1e-4):
    moves = np.diag(step * np.maximum(np.abs(x), 1e-2))
    return np.array(
        [
            [
                (
                    function(x + a + b)
                    - function(x + a - b)
                    - function(x - a + b)
                    + function(x - a - b)
                )
                / (4 * a.sum() * b.sum())
                for a in moves
            ]
            for b in moves
        ]
    )


def mixed_data(dist=stats.fatiguelife, shapes=(0.5,), size=60, seed=0):
    """Life data with every kind of row, weights and truncation."""
    rng = np.random.default_rng(seed)
    x = dist.rvs(*shapes, size=size, random_state=rng)
    below = dist.ppf(dist.cdf(x, *shapes) * 0.8, *shapes)
    above = dist.isf(dist.sf(x, *shapes) * 0.8, *shapes)
    kind = np.arange(size) % 6
    lower = np.choose(kind, [x, x, x, below, -np.inf, below])
    upper = np.choose(kind, [x, x, x, np.inf, above, above])
    entry = np.where(
        rng.random(size) < 0.4, dist.ppf(dist.cdf(x, *shapes) / 4, *shapes), -np.inf
    )
    return sb.LifeData.intervals(
        lower, upper, weights=rng.uniform(0.5, 2, size), entry=entry
    )


def censor(x, share=0.3):
    limit = np.quantile(x, 1 - share)
    return sb.LifeData(np.minimum(x, limit), event=x <= limit)
