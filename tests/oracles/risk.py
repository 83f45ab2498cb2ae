"""How often a lower bound on life lies above a known truth."""

import warnings
import zlib

import numpy as np
from scipy import stats

import scipy_bs as sb

P = np.array([0.1, 0.01])
CONFIDENCES = 0.9, 0.95

# Each is the truth, and the family and keywords that fit it.
ONE_FAMILY = {
    "bs(0.5)": (sb.bs(0.5), sb.bs, {}),
    "bs_t(0.5, 4), nu fixed": (sb.bs_t(0.5, 4), sb.bs_t, {"fnu": 4}),
    "Weibull(2)": (stats.weibull_min(2), stats.weibull_min, {}),
    "lognormal(1)": (stats.lognorm(1), stats.lognorm, {}),
}
FLEXIBLE = {
    "bs_t(0.5, 5)": (sb.bs_t(0.5, 5), sb.bs_t, {}),
    "gbs2(1, 2)": (sb.gbs2(1, 2), sb.gbs2, {}),
    "etbs(0.5, 5, 0.3)": (sb.etbs(0.5, 5, 0.3), sb.etbs, {}),
}
# None of these served to settle the method. The last three are no candidates.
UNKNOWN = {
    "bs(0.8)": (sb.bs(0.8), sb.bs, {}),
    "Weibull(3.5)": (stats.weibull_min(3.5), stats.weibull_min, {}),
    "lognormal(0.4)": (stats.lognorm(0.4), stats.lognorm, {}),
    "bs_slash(0.3, 2)": (sb.bs_slash(0.3, 2), sb.bs_slash, {"fnu": 2}),
    "inverse Gaussian(0.5)": (stats.invgauss(0.5), None, {}),
    "Burr XII(3, 2)": (stats.burr12(3, 2), None, {}),
    "Gompertz(0.1)": (stats.gompertz(0.1), None, {}),
}

# Three specimens at each stress, of which run-outs stop about a quarter.
STRESSES = {"mpa": np.repeat([300.0, 330, 360, 400], 3)}
SLOPE, RUN_OUT = -8, 0.75
# The lowest tested stress, the middle, and a level of use below the tested range.
CURVE = {"mpa": np.array([260.0, 300, 345])}


def samples(truth, label, n, censored, count, seed):
    rng = np.random.default_rng([seed, zlib.crc32(label.encode()), n, censored])
    limit = truth.median() if censored else np.inf
    for x in truth.rvs((count, n), random_state=rng):
        yield sb.LifeData(np.minimum(x, limit), event=x <= limit)


def are_unsafe(fit, lives):
    """Return whether each safe life is above the truth, a column for each confidence."""
    # No bound lies above its estimate, or above the bound at a lower confidence.
    unsafe = [fit.dist.ppf(P) > lives]
    for confidence in CONFIDENCES:
        doubtful, still = unsafe[-1], np.zeros(P.size, bool)
        if doubtful.any():
            still[doubtful] = (
                fit.safe_life(1 - P[doubtful], confidence) > lives[doubtful]
            )
        unsafe.append(still)
    return np.transpose(unsafe[1:])


def family_cell(cell, count, seed):
    """Return the unsafe shares, a row for each of P, and how many samples had a fit."""
    truth, dist, kwds = (ONE_FAMILY | FLEXIBLE)[cell[0]]
    outcomes, lives = [], truth.ppf(P)
    for data in samples(truth, *cell, count, seed):
        try:
            fit = sb.fit(dist, data, **kwds)
        except (stats.FitError, ValueError):
            continue
        with warnings.catch_warnings(action="ignore", category=sb.FitWarning):
            outcomes.append(are_unsafe(fit, lives))
    return np.mean(outcomes, axis=0), len(outcomes)


def lognormal_risk(n, p, confidence):
    """Return the exact chance that the safe life of n complete values is unsafe."""
    logs = stats.norm.ppf((np.arange(n) + 0.5) / n)
    with warnings.catch_warnings(action="ignore", category=sb.FitWarning):
        life = sb.safe_life(np.exp(logs), 1 - p, confidence, dist=stats.lognorm)
    # The bound is the mean less a fixed number of standard deviations.
    factor = (logs.mean() - np.log(life)) / logs.std(ddof=1)
    # With one degree of freedom, SciPy 1.12 divides by zero on its way to the answer.
    with np.errstate(divide="ignore"):
        return stats.nct.sf(factor * np.sqrt(n), n - 1, stats.norm.isf(p) * np.sqrt(n))


def ranking_cell(cell, count, seed, candidates=None):
    """Return whether each 95% interval starts above the truth, and its relative width."""
    truth, dist, kwds = UNKNOWN[cell[0]]
    outcomes, lives = [], truth.ppf(P)
    for data in samples(truth, *cell, count, seed):
        width = np.full(P.size, np.nan)
        try:
            with warnings.catch_warnings(action="ignore"):
                _, low, high = sb.compare(data, candidates).quantile(P)
                if dist is not None:
                    known = sb.fit(dist, data, **kwds).quantile(P, method="calibrated")
                    width = np.log(high / low) / np.log(known.high / known.low)
        except (stats.FitError, ValueError):
            continue
        outcomes.append([low > lives, width])
    return np.array(outcomes)


def curve_cell(cell, count, seed, method="calibrated"):
    """Return the design curve's unsafe shares, a row for each level."""
    truth, dist, kwds = ONE_FAMILY[cell[0]]
    rng = np.random.default_rng([seed, zlib.crc32(cell[0].encode()), cell[1]])
    limit = RUN_OUT * truth.median() if cell[1] else np.inf
    scales, on_curve = ((levels["mpa"] / 300) ** SLOPE for levels in (STRESSES, CURVE))
    outcomes, lives = [], truth.ppf(0.1) * on_curve
    for x in truth.rvs((count, scales.size), random_state=rng) * scales:
        data = sb.LifeData(np.minimum(x, limit), event=x <= limit)
        fit = sb.regress(dist, data, STRESSES, {"mpa": "log"}, **kwds)
        # No bound lies above its estimate, or above the bound at a lower confidence.
        unsafe = [fit.at(CURVE).dist.ppf(0.1) > lives]
        for confidence in CONFIDENCES:
            doubtful, still = unsafe[-1], np.zeros(lives.size, bool)
            if doubtful.any():
                at = fit.at({"mpa": CURVE["mpa"][doubtful]})
                low = at.quantile(0.1, confidence, method, side="lower").low
                still[doubtful] = low > lives[doubtful]
            unsafe.append(still)
        outcomes.append(np.transpose(unsafe[1:]))
    return np.mean(outcomes, axis=0)
