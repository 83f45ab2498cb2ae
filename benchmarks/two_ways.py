"""The safe life with more than one way to fail: ``python -m benchmarks.two_ways``."""

import argparse
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._families.catalogue import default_candidates

from .tables import print_table

W, L = stats.weibull_min, stats.lognorm
P = np.array([0.1, 0.01])
# Each is two parts, and the first's share of the units; with no share they compete.
TWO_WAY = {
    "weak: 5% of lognormal(0.3) have a fifth of the life": (
        L(0.3, scale=0.2),
        L(0.3),
        0.05,
    ),
    "floor: Weibull(5), and random failures of mean 10": (
        stats.expon(scale=10),
        W(5),
        None,
    ),
    "bathtub: Weibull(4), and Weibull(0.6) of scale 50": (W(0.6, scale=50), W(4), None),
    "two lots: 12% gamma(4) of mean 0.25, in Weibull(3)": (
        stats.gamma(4, scale=1 / 16),
        W(3),
        0.12,
    ),
}
ONE_WAY = {
    "bs(0.6)": sb.bs(0.6),
    "Weibull(3)": W(3),
    "Weibull(1.1)": W(1.1),
    "lognormal(0.4)": L(0.4),
}
# The causes, and when the test stops.
CAUSES = {
    "Weibull(0.7) and Weibull(4)": ((W(0.7, scale=1.4), W(4)), 0.9),
    "Weibull(3) and lognormal(0.4), alike": ((W(3, scale=1.1), L(0.4)), np.inf),
    "rare random failures and Weibull(5)": ((stats.expon(scale=15), W(5)), np.inf),
}


def true_quantile(p, first, second, share=None):
    def cdf(t):
        if share is None:
            return 1 - first.sf(t) * second.sf(t)
        return share * first.cdf(t) + (1 - share) * second.cdf(t)

    return optimize.brentq(lambda t: cdf(t) - p, 1e-12, 100)


def two_way_sample(label, rng):
    first, second, share = TWO_WAY[label]
    a, b = (part.rvs(100, random_state=rng) for part in (first, second))
    lives = (
        np.minimum(a, b) if share is None else np.where(rng.random(100) < share, a, b)
    )
    ranking = sb.compare(lives)
    truth = [true_quantile(p, *TWO_WAY[label]) for p in P]
    bounds = ranking.safe_life(1 - P)
    return *(bounds > truth), any(fit._fitted.is_two_way for fit in ranking.plausible)


def one_way_sample(label, rng):
    truth, n = ONE_WAY[label], rng.choice([10, 30, 100])
    lives, stop = truth.rvs(n, random_state=rng), rng.choice([truth.ppf(0.7), np.inf])
    ranking = sb.compare(
        data := sb.LifeData(np.minimum(lives, stop), event=lives < stop)
    )
    if not any(fit._fitted.is_two_way for fit in ranking.plausible):
        return False, False, 1.0
    ratio = ranking.safe_life() / sb.safe_life(data, candidates=default_candidates())
    return ranking.best._fitted.is_two_way, True, ratio


def cause_sample(label, rng):
    parts, stop = CAUSES[label]
    lives = np.array([part.rvs(30, random_state=rng) for part in parts])
    data = sb.LifeData(
        np.minimum(lives.min(axis=0), stop), event=lives.min(axis=0) < stop
    )
    life = sb.by_cause(data, lives.argmin(axis=0)).safe_life()
    truth = true_quantile(0.1, *parts)
    return life > truth, life / truth


def one(sample, label, seed, index):
    with warnings.catch_warnings(action="ignore"):
        return sample(label, np.random.default_rng([seed, index, len(label)]))


def percents(column):
    return f"{100 * column.mean():.1f}"


def median(column):
    return f"{np.median(column):.2f}"


STUDIES = {
    "two": (
        two_way_sample,
        TWO_WAY,
        {"B10 unsafe": percents, "B1 unsafe": percents, "two ways plausible": percents},
    ),
    "one": (
        one_way_sample,
        ONE_WAY,
        {
            "two ways best": percents,
            "plausible": percents,
            "median B10 bound, over that with one way": median,
        },
    ),
    "causes": (
        cause_sample,
        CAUSES,
        {"B10 unsafe": percents, "median, over the truth": median},
    ),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("studies", nargs="*", help=f"of {', '.join(STUDIES)}; default: all")
    add("--samples", type=int, default=100, help="samples a row")
    add("--seed", type=int, default=2031)
    add("--only", default="", help="the start of the rows' names")
    add("--processes", type=int, default=2)
    args = parser.parse_args()
    with ProcessPoolExecutor(args.processes) as pool:
        for name in args.studies or STUDIES:
            sample, labels, columns = STUDIES[name]
            rows = []
            for label in (label for label in labels if label.startswith(args.only)):
                task = partial(one, sample, label, args.seed)
                found = np.array([*pool.map(task, range(args.samples))], float).T
                rows.append(
                    [
                        label,
                        *(f(c) for f, c in zip(columns.values(), found, strict=True)),
                    ]
                )
            print_table(["population", *columns], rows)


if __name__ == "__main__":
    main()
