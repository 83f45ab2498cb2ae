"""A regression's likelihood from SciPy's own distributions, and a slow search of it."""

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb

MPA = np.repeat([300.0, 330, 360, 400], 5)
BASQUIN = {"mpa": "log"}


def sn_test(seed=0, truth=None, stop=np.inf, mpa=MPA):
    """Return the lives and the table of a fatigue test with a Basquin slope of -8."""
    truth = stats.fatiguelife(0.5) if truth is None else truth
    x = truth.rvs(mpa.size, random_state=seed) * 1000 * (mpa / 300) ** -8
    return sb.LifeData(np.minimum(x, stop), event=x <= stop), {"mpa": mpa}


def loglik(dist, data, log_scale, shape):
    frozen, exact = dist(shape, scale=np.exp(log_scale)), data.lower == data.upper
    with np.errstate(all="ignore"):
        between = np.log(frozen.sf(data.lower) - frozen.sf(data.upper))
        terms = np.where(exact, frozen.logpdf(data.lower), between)
        if data.entry is not None:
            terms = terms - frozen.logsf(data.entry)
    return terms.sum() if data.weights is None else terms @ data.weights


def climb(function, start):
    options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 3000}
    found = optimize.minimize(
        lambda x: -function(x), start, method="Nelder-Mead", options=options
    )
    return -found.fun


def highest_sinh_peak(y, x, starts=60):
    """Return the top of the classical likelihood of complete log lives `y` on one term."""
    rng, matrix = np.random.default_rng(0), np.column_stack([np.ones(y.size), x])

    def minus_profile(coefficients):
        v = (y - matrix @ coefficients) / 2
        variance = np.mean(4 * np.sinh(v) ** 2)
        constant = y.sum() + y.size * (1 + np.log(2 * np.pi * variance)) / 2
        return constant - np.log(np.cosh(v)).sum()

    centre = np.linalg.lstsq(matrix, y, rcond=None)[0]
    with np.errstate(all="ignore"):
        trials = centre + rng.normal(0, 4, (starts, 2))
        return -np.nanmin([optimize.minimize(minus_profile, t).fun for t in trials])
