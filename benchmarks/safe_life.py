"""How often a lower bound on life lies above the truth: ``python -m benchmarks.safe_life``.

Censored samples stop at the true median. A sample with no fit gives no bound; it is
counted, and left out of the shares.
"""

import argparse
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
from scipy import stats

import scipy_bs as sb

from .tables import print_table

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


def percents(shares):
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def family_study(truths, sizes, run, count, seed):
    cells = list(product(truths, sizes, (False, True)))
    results = run(partial(family_cell, count=count, seed=seed), cells)
    rows = (
        (label, n, "half" if censored else "none", *map(percents, shares), fitted)
        for (label, n, censored), (shares, fitted) in zip(cells, results, strict=True)
    )
    print_table(["truth", "n", "censored", "B10", "B1", "samples"], rows)


def exact_study(run, count, seed):
    rows = (
        (n, *(percents(lognormal_risk(n, p, c) for c in CONFIDENCES) for p in P))
        for n in (2, 3, 5, 10, 20, 50)
    )
    print_table(["n", "B10", "B1"], rows)


def ranking_study(run, count, seed):
    sizes = 6, 10, 20, 50
    cells = list(product(UNKNOWN, sizes, (False, True)))
    results = run(partial(ranking_cell, count=count, seed=seed), cells)
    outcomes = dict(zip(cells, results, strict=True))

    def summary(name, chosen):
        unsafe, widths = np.concatenate([outcomes[c] for c in chosen]).swapaxes(0, 1)
        widths = widths[~np.isnan(widths).any(axis=1)]
        width = (
            "{:.2f} / {:.2f}".format(*np.median(widths, axis=0)) if widths.size else ""
        )
        return name, percents(unsafe.mean(axis=0)), width, len(unsafe)

    groups = {label: [c for c in cells if c[0] == label] for label in UNKNOWN}
    groups |= {f"n = {n}": [c for c in cells if c[1] == n] for n in sizes}
    groups |= {"censored": [c for c in cells if c[2]], "all": cells}
    worst = sorted(cells, key=lambda cell: -outcomes[cell][:, 0].mean(axis=0).max())
    groups |= {f"{c[0]}, n = {c[1]}{', censored' * c[2]}": [c] for c in worst[:6]}
    header = ["truth", "unsafe", "width", "samples"]
    print_table(header, (summary(*group) for group in groups.items()))


STUDIES = {
    "exact": (exact_study, 0),
    "one": (partial(family_study, ONE_FAMILY, (5, 10, 20, 50)), 1500),
    "flexible": (partial(family_study, FLEXIBLE, (20, 50)), 120),
    "ranking": (ranking_study, 30),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("studies", nargs="*", help=f"of {', '.join(STUDIES)}; default: all")
    add("--samples", type=int, help="samples a cell")
    add("--seed", type=int, default=2026)
    add("--processes", type=int, default=2)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.processes) as pool:
        for name in args.studies or STUDIES:
            study, count = STUDIES[name]
            study(pool.map, args.samples or count, args.seed)


if __name__ == "__main__":
    main()
