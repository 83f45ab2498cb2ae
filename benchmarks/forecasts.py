"""How often a 90% forecast holds the count that comes. `benchmarks.risk` runs these."""

from functools import partial

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb
from benchmarks.tables import print_table

LEVEL, UNITS = 0.9, 400
# The fleet entered service in four lots.
AGES = np.array([0.4, 0.6, 0.8, 1.0])
FAMILIES = {"bs": (sb.bs, 0.5), "Weibull": (stats.weibull_min, 2.0)}


def total_chances(units, chances):
    """Return the distribution of the number of failures to come, exactly."""
    total = np.ones(1)
    for count, chance in zip(units, chances, strict=True):
        total = np.convolve(total, stats.binom.pmf(np.arange(count + 1), count, chance))
    return total


def count_chances(dist, units, horizon):
    return total_chances(units, 1 - dist.sf(AGES + horizon) / dist.sf(AGES))


def central(chances):
    return np.searchsorted(np.cumsum(chances), [(1 - LEVEL) / 2, (1 + LEVEL) / 2])


def covered(name, failures, horizon, is_ranked, seed):
    """Return the chance that each of three intervals holds: ours, the plug-in, the truth's."""
    family, shape = FAMILIES[name]
    scale = optimize.brentq(
        lambda s: UNITS * family.cdf(AGES, shape, scale=s).sum() - failures, 0.1, 100
    )
    truth, rng = family(shape, scale=scale), np.random.default_rng([seed, failures])
    lives = truth.rvs((UNITS, AGES.size), random_state=rng)
    failed, running = lives[lives < AGES], (lives >= AGES).sum(axis=0)
    if failed.size < 2:
        return np.full(3, np.nan)
    data = sb.LifeData(
        np.r_[failed, AGES],
        event=np.arange(failed.size + AGES.size) < failed.size,
        weights=np.r_[np.ones(failed.size), running],
    )
    fit, coming = sb.fit(family, data), count_chances(truth, running, horizon)
    ours = (sb.compare(data) if is_ranked else fit).forecast(horizon, LEVEL)[1:]
    intervals = (
        ours,
        central(count_chances(fit.dist, running, horizon)),
        central(coming),
    )
    return [coming[int(low) : int(high) + 1].sum() for low, high in intervals]


def _coverage(is_ranked, horizons, run, samples, seed):
    def row(name, failures, horizon):
        task = partial(covered, name, failures, horizon, is_ranked)
        found = np.nanmean([*run(task, range(seed, seed + samples))], axis=0)
        return name, failures, horizon, *(100 * found).round(1)

    by = "the ranking" if is_ranked else "the true family"
    print(f"Percent covered, by {by}; {samples} fleets\n")
    header = [
        "family",
        "failures so far",
        "horizon",
        "forecast",
        "plug-in",
        "parameters known",
    ]
    print_table(
        header, (row(n, f, h) for n in FAMILIES for f in (5, 20, 100) for h in horizons)
    )


# Twelve monthly shipments under a cover of a year, so that no forecast passes the ages seen.
SHIPPED, MONTHS, AHEAD = 500, 12, 6
POPULATIONS = FAMILIES | {
    "lognormal": (stats.lognorm, 1.2),
    "Weibull 0.8": (stats.weibull_min, 0.8),
}


def warranty_covered(name, returns, seed):
    """Return the chance that a ranking's interval holds, its best fit's, and the truth's."""
    (family, shape), ages = POPULATIONS[name], np.arange(MONTHS, 0, -1)
    scale = optimize.brentq(
        lambda s: SHIPPED * family.cdf(ages, shape, scale=s).sum() - returns, 1, 1e9
    )
    truth, rng = family(shape, scale=scale), np.random.default_rng([seed, returns])
    chart = [
        np.histogram(truth.rvs(SHIPPED, random_state=rng), np.arange(age + 1))[0]
        for age in ages
    ]
    ranking = sb.compare(sb.LifeData.from_returns([SHIPPED] * MONTHS, chart))
    chances = 1 - truth.sf(np.minimum(ages + AHEAD, MONTHS)) / truth.sf(ages)
    coming = total_chances([SHIPPED - row.sum() for row in chart], chances)
    intervals = [
        model.forecast(AHEAD, LEVEL, cover=MONTHS)[1:]
        for model in (ranking, ranking.plausible[0])
    ]
    return [
        coming[int(low) : int(high) + 1].sum()
        for low, high in (*intervals, central(coming))
    ]


def _warranty(run, samples, seed):
    def row(name, returns):
        task = partial(warranty_covered, name, returns)
        found = np.mean([*run(task, range(seed, seed + samples))], axis=0)
        return name, returns, *(100 * found).round(1)

    header = ["population", "returns so far", "ranking", "best fit", "parameters known"]
    print_table(header, (row(name, n) for name in POPULATIONS for n in (15, 60, 400)))


RISKS = {
    "forecasts": (partial(_coverage, False, (0.1, 0.5)), 400, 240_000),
    "ranked-forecasts": (partial(_coverage, True, (0.5,)), 20, 240_000),
    "warranty": (_warranty, 40, 250_000),
}
