"""The safe life with no family, and across batches.

Each figure is the percent of 95% bounds that lie above the truth. `benchmarks.risk` runs
those studies, and ``python -m benchmarks.assumptions`` times the batches.
"""

import warnings
from functools import cache, partial
from itertools import product

import numpy as np
from scipy import optimize, special, stats

import scipy_bs as sb

from .runner import run_studies
from .tables import print_table
from .timing import ratio, yardstick

W = stats.weibull_min
WEARING = {
    "exponential": stats.expon(),
    "Weibull(2)": W(2),
    "Gompertz(0.1)": stats.gompertz(0.1),
    "floor": sb.make_competing(W, stats.expon)(5, 10),
}
ANY = WEARING | {
    "Weibull(0.5)": W(0.5),
    "weak": sb.make_mixture(stats.lognorm, stats.lognorm)(0.3, 0.3, 5, 0.05),
}
SIZES, P = (5, 10, 30, 100, 300), np.array([0.1, 0.01])
FAMILIES = {"bs": (sb.bs, 0.3), "Weibull": (W, 4.0), "lognormal": (stats.lognorm, 0.3)}
DESIGNS, RATIOS = ((3, 6), (5, 6), (10, 3)), (0, 0.5, 1, 2)
SMALL_DESIGNS, WIDE_RATIOS = (
    ((3, 2), (4, 2), (10, 2), (3, 3), (6, 3)),
    (0, 1, 5, 30, 300),
)


@cache
def quantile(truth, p):
    return truth.ppf(p)


def complete(lives, truth, rng):
    return sb.LifeData(lives)


def withdrawals(lives, truth, rng):
    ends = rng.uniform(0, 2 * quantile(truth, 0.5), lives.size)
    return sb.LifeData(np.minimum(lives, ends), event=lives < ends)


def inspections(lives, truth, rng):
    """Half of the units are inspected once early, and half once late."""
    ages = rng.choice(quantile(truth, (0.005, 0.2)), lives.size)
    return sb.LifeData.intervals(
        np.where(lives < ages, 0, ages), np.where(lives < ages, ages, np.inf)
    )


def late_entry(lives, truth, rng):
    entry = rng.choice([0, 1], lives.size) * rng.uniform(
        0, quantile(truth, 0.2), lives.size
    )
    entry[0] = 0
    return sb.LifeData(lives[lives > entry], entry=entry[lives > entry])


SCHEMES = complete, withdrawals, inspections, late_entry


def plain_cell(cell, count, seed):
    assume, label, scheme, n = cell
    truth, rng = ANY[label], np.random.default_rng([seed, n, len(label)])
    with warnings.catch_warnings(action="ignore"):
        samples = (
            scheme(lives, truth, rng)
            for lives in truth.rvs((count, n), random_state=rng)
        )
        bounds = [sb.safe_life(data, 1 - P, assume=assume) for data in samples]
    return np.mean(bounds > truth.ppf(P), axis=0)


def plain_study(run, count, seed):
    """Give the worst cell of each population and scheme, over the sizes, B10 and B1."""
    rows = []
    for assume, labels in ("wear-out", WEARING), ("nothing", ANY):
        for label in labels:
            cells = product([assume], [label], SCHEMES, SIZES)
            shares = np.reshape(
                [*run(partial(plain_cell, count=count, seed=seed), cells)],
                (len(SCHEMES), -1),
            )
            rows.append(
                [assume, label, *(f"{100 * s:.1f}" for s in shares.max(axis=1))]
            )
    print_table(
        ["assume", "population", *(s.__name__.replace("_", " ") for s in SCHEMES)], rows
    )


def overall_quantile(within, between, p):
    if not between:
        return within.ppf(p)
    logs = np.log(within.ppf((np.arange(20_000) + 0.5) / 20_000))
    return np.exp(
        optimize.brentq(
            lambda y: special.ndtr((y - logs) / between).mean() - p, -15, 15
        )
    )


def pivot(logs, rng):
    """Krishnamoorthy and Mathew's (2004) bound on the log of B10."""
    (k, m), means, size = logs.shape, logs.mean(axis=1), 20_000
    between = k * means.var() / rng.chisquare(k - 1, size)
    within = ((logs.T - means) ** 2).sum() / rng.chisquare(k * (m - 1), size)
    spread = np.sqrt(between + (1 - 1 / m) * within)
    draws = means.mean() - rng.standard_normal(size) * np.sqrt(between / k)
    return np.quantile(draws + special.ndtri(0.1) * spread, 0.05)


def batch_cell(cell, count, seed):
    name, is_censored, (k, m), scatter = cell
    dist, shape = FAMILIES[name]
    rng = np.random.default_rng([seed, k, int(10 * scatter), len(name), is_censored])
    # Beyond a ratio of 2, it is the scatter within batches that shrinks.
    narrowing = max(scatter / 2, 1)
    within = dist(shape * narrowing if dist is W else shape / narrowing)
    between = scatter * np.log(within.rvs(10**5, random_state=0)).std()
    truth, stop = (overall_quantile(within, between, p) for p in (0.1, 0.75))
    stop = stop if is_censored else np.inf
    batch = np.repeat(range(k), m)
    gaps = []
    pivots = []
    with warnings.catch_warnings(action="ignore"):
        for _ in range(count):
            lives = within.rvs((k, m), random_state=rng) * np.exp(
                between * rng.standard_normal((k, 1))
            )
            data = sb.LifeData(
                np.minimum(lives, stop).ravel(), event=(lives < stop).ravel()
            )
            try:
                gaps.append(-np.log(sb.safe_life(data, dist=dist, batch=batch) / truth))
            except stats.FitError:
                continue
            if name == "lognormal" and not is_censored:
                pivots.append(np.log(truth) - pivot(np.log(lives), rng))
    distance = np.median(gaps) / np.median(pivots or np.nan)
    return np.mean(np.less(gaps, 0)), distance, len(gaps), np.mean(np.isinf(gaps))


def batch_study(designs, ratios, run, count, seed):
    """Each figure pools the families, complete and a quarter censored."""
    cells = [
        (name, is_censored, design, scatter)
        for design, scatter, name, is_censored in product(
            designs, ratios, FAMILIES, (False, True)
        )
    ]
    found = [*run(partial(batch_cell, count=count, seed=seed), cells)]
    found = np.reshape(found, (len(designs), len(ratios), -1, 4))
    rows = (
        [
            f"{k} × {m}",
            *(f"{100 * share:.1f}" for share in own[..., 0].mean(axis=1)),
            f"{100 * own[..., 0].max():.1f}",
            f"{100 * own[..., 3].mean():.1f}",
            f"{100 * (1 - own[..., 2].mean() / count):.1f}",
            "{:.2f} to {:.2f}".format(*np.nanquantile(own[..., 1], [0, 1])),
        ]
        for (k, m), own in zip(designs, found, strict=True)
    )
    header = [f"ratio {ratio:g}" for ratio in ratios]
    header += ["worst cell", "zero", "refused", "distance, over the pivot's"]
    print_table(["batches × units", *header], rows)


def speed_study(run, count, seed):
    lives, rows = stats.lognorm.rvs(0.4, size=30, random_state=seed), []
    for (name, dist), k in product(
        [*((n, d) for n, (d, _) in FAMILIES.items()), ("ranking", None)], (3, 10)
    ):
        bound = partial(sb.safe_life, lives, dist=dist, batch=np.arange(30) % k)
        rows.append([name, k, f"{ratio(bound, yardstick(100)):.1f}"])
    print_table(["family", "batches", "times fatiguelife.fit"], rows)


RISKS = {
    "no-family": (plain_study, 1000, 2032),
    "batches": (partial(batch_study, DESIGNS, RATIOS), 400, 2032),
    "small-batches": (partial(batch_study, SMALL_DESIGNS, WIDE_RATIOS), 100, 2033),
}


if __name__ == "__main__":
    run_studies({"speed": (speed_study, 0, 2032)}, __doc__)
