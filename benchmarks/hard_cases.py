"""The safe life where no family is true. `benchmarks.risk` runs these.

The real populations are read from ``../shared/data``; without it, only `psi31` is used.
"""

from functools import cache

import numpy as np
from scipy import stats

import scipy_bs as sb
from scipy_bs._data.life_data import own_rows
from scipy_bs._life.estimate import averaged_life
from scipy_bs._results.contenders import contenders
from tests.shared import SHARED

from .tables import by_population, median, percent
from .two_ways import true_quantile

W = stats.weibull_min
REAL = "psi21 psi26 psi31 aircon carbon_fibres guinea_pigs kevlar repair_times"
# The record ends at 1. Early failures, at a falling rate, take 1.5% of the units by then.
EARLY = W(0.2, scale=1.25e9)
READ_OUTS = np.r_[0, np.geomspace(1e-3, 0.5, 9), 0.6, 0.7, 0.8, 0.9, 1]
WEAR_OUT = {
    "wear-out has begun": W(5, scale=3),
    "wear-out is yet to come": W(10, scale=2.5),
}
# The share of 60 units that fail within the first 0.001 of a typical life.
DEAD = {"3% dead": 0.03, "8% dead": 0.08, "15% dead": 0.15}


def _ranked(data):
    return contenders(own_rows(data), 1, False)


def fleet_sample(label, rng):
    """5,000 units are inspected at the read-outs."""
    parts = EARLY, WEAR_OUT[label]
    lives = np.min([part.rvs(5000, random_state=rng) for part in parts], axis=0)
    ends = np.r_[READ_OUTS, np.inf]
    counts = np.histogram(lives, ends)[0]
    ranking = _ranked(sb.LifeData.intervals(ends[:-1], ends[1:], weights=counts))
    life, truth = ranking._safe_life(0.9, 0.95, False), true_quantile(0.1, *parts)
    return life.value > truth, life.by_model > truth, life.value / truth


def dead_sample(label, rng):
    share, first, rest = DEAD[label], 1e-3, W(2.5)
    is_dead = rng.random(60) < share
    lives = np.where(is_dead, first, rest.rvs(60, random_state=rng))
    ranking = _ranked(sb.LifeData.intervals(~is_dead * lives, lives))
    life = ranking._safe_life(0.9, 0.95, False)
    # The record cannot tell apart the ages before the first reading.
    truth = first if share > 0.1 else rest.ppf((0.1 - share) / (1 - share))
    is_against = np.mean(lives <= life.value) > 0.1
    return life.value > truth, life.by_model > truth, is_against


@cache
def populations():
    paths = (SHARED / "data" / f"{name}.csv" for name in REAL.split())
    found = [np.loadtxt(path, skiprows=1) for path in paths if path.exists()]
    return found or [sb.datasets.load("psi31")]


def real_sample(label, rng):
    """Draw from one real set, whose own B10 is the truth. Errors are in SDs of log life."""
    whole = populations()[rng.integers(len(populations()))]
    truth, unit = np.quantile(whole, 0.1), np.log(whole).std()
    ranking = _ranked(rng.choice(whole, int(label.split()[0])))
    best = ranking.plausible[0].dist.ppf(0.1)
    lives = ranking.safe_life(), best, averaged_life(ranking._life, 0.1, None)[0]
    safe, *errors = np.log(np.maximum(lives, 1e-300) / truth) / unit
    return safe > 0, -safe, *errors


def root_mean_square(column):
    return f"{np.sqrt(np.mean(column**2)):.3f}"


_UNSAFE = {"unsafe": percent, "by the model alone": percent}
RISKS = {
    "fleets": (
        by_population(
            fleet_sample, WEAR_OUT, _UNSAFE | {"median, over the truth": median}
        ),
        40,
        3201,
    ),
    "dead-on-arrival": (
        by_population(dead_sample, DEAD, _UNSAFE | {"against the count": percent}),
        100,
        3202,
    ),
    "real-samples": (
        by_population(
            real_sample,
            ["6 lives", "12 lives", "25 lives"],
            {
                "unsafe": percent,
                "median below the truth": median,
                "error of the best fit": root_mean_square,
                "of the average": root_mean_square,
            },
        ),
        240,
        3203,
    ),
}
