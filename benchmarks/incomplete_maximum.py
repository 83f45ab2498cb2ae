"""Check the global maximum on incomplete data that the family did not generate.

The reference climbs the package's own likelihood from 160 random starts, with no pruning,
so it tests the choice of starts and nothing else. Run it as
``python -m benchmarks.incomplete_maximum``.
"""

import argparse
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from scipy import stats

import scipy_bs as sb
from scipy_bs._data.life_data import as_rows
from scipy_bs._distributions.arguments import read_plan
from scipy_bs._families.from_scipy import family_of
from scipy_bs._likelihood.likelihood import Likelihood
from scipy_bs._likelihood.sample import build_sample
from scipy_bs._optimize.points import Points
from scipy_bs._search.local_search import refine

from .tables import print_table

TOLERANCE = 1e-3
FITS = [
    (dist, {}) for dist in vars(sb).values() if isinstance(dist, stats.rv_continuous)
]
FITS = [
    (d, {"fk": 1} if d is sb.bs_kotz else k) for d, k in FITS if d is not sb.sinh_normal
]
FITS += [(stats.weibull_min, {}), (stats.gamma, {}), (sb.bs_t, {"fnu": 1.5})]
SCHEMES = ["complete", "right", "random", "weighted", "binned", "inspected", "left"]
SCHEMES += ["truncated", "mixed"]


def lives(rng, n):
    """Draw from one of SciPy's families, or from a mixture of two or three."""

    def part(size):
        spread = np.exp(rng.uniform(np.log(0.1), np.log(1.5)))
        return [
            lambda: rng.weibull(1 / spread, size),
            lambda: rng.lognormal(0, spread, size),
            lambda: rng.gamma(spread**-2, spread**2, size),
            lambda: np.exp(rng.logistic(0, spread / 2, size)),
            lambda: 1 / rng.weibull(1.5 / spread, size),
            lambda: rng.uniform(np.exp(-2 * spread), 1.5, size),
        ][rng.integers(6)]()

    sizes = rng.multinomial(n, rng.dirichlet([3] * rng.choice([1, 2, 2, 3])))
    return 50 * np.concatenate([part(m) * np.exp(rng.normal()) for m in sizes])


def observe(rng, scheme, n):
    x = lives(rng, n)
    lower, upper, weights, entry = x.copy(), x.copy(), None, None
    if scheme in ("binned", "inspected"):
        top = np.quantile(x, rng.uniform(0.6, 1)) * 1.01
        width = (
            top
            / rng.integers(3, 9)
            * (1 if scheme == "binned" else rng.uniform(1, 2, n))
        )
        lower = np.floor(np.minimum(x, top * 1.0001) / width) * width
        upper = np.where(x > top, np.inf, lower + width)
    if scheme in ("left", "mixed"):
        early = x < np.quantile(x, rng.uniform(0.1, 0.45))
        lower[early], upper[early] = 0, x[~early].min() * 0.99
    stop = np.full(n, np.inf)
    if scheme == "right":
        stop[:] = np.quantile(x, rng.uniform(0.25, 0.9))
    if scheme in ("random", "weighted", "truncated", "mixed"):
        stop = rng.permutation(x) * rng.lognormal(rng.uniform(-0.3, 1.5), 0.3, n)
    lower, upper = (
        np.where(stop < lower, stop, lower),
        np.where(stop < lower, np.inf, upper),
    )
    if scheme == "weighted":
        weights = rng.integers(1, 6, n)
    if scheme in ("truncated", "mixed"):
        entry = lower * rng.uniform(0, 0.9, n) * (rng.random(n) < rng.uniform(0.3, 1.5))
    return sb.LifeData.intervals(lower, upper, weights=weights, entry=entry)


def case(seed):
    """Return a family, its keywords, a scheme and data. Consecutive seeds cover them all."""
    rng = np.random.default_rng(seed)
    scheme = SCHEMES[seed % len(SCHEMES)]
    n = round(np.exp(rng.uniform(np.log(10), np.log(100))))
    return *FITS[seed % len(FITS)], scheme, observe(rng, scheme, n)


def random_starts(likelihood, rng, count):
    """Draw shapes at random, and lay each model over two random times of the sample."""
    model, y = likelihood.model, likelihood.sample.pseudo.y[0]
    owner = np.zeros(count, int)
    low, high = likelihood.low[owner], likelihood.high[owner]
    x = np.clip(rng.uniform(-7, 7, low.shape), low, high)
    x = np.where(high - low < 14, rng.uniform(low, high), x)
    x = np.where(
        rng.random(x.shape) < 0.5, x, np.clip(rng.normal(0, 1.5, x.shape), low, high)
    )
    values = {name: np.ravel(v) for name, v in likelihood.values(x, owner).items()}
    centre = np.quantile(y, rng.random(count))
    centre += np.ptp(y) * rng.normal(0, 0.5, count) * (rng.random(count) < 0.3)
    width = np.ptp(y) * np.exp(rng.uniform(-5, 1, count))
    if "alpha" in values:
        if model.rate is not None:
            values[model.rate.name] = (
                np.arcsinh(values["alpha"]) / width
            ) ** model.power
        else:
            values["alpha"] = 2 * np.sinh(width / 2) * np.exp(rng.normal(0, 0.5, count))
        values["scale"] = centre
    else:
        own = model.split(likelihood.shapes(values))[1]
        first, third = (
            model.form.quantile(np.full(count, p), False, *own) for p in (0.25, 0.75)
        )
        rate = model.constant_rate if model.rate is None else (third - first) / width
        if model.rate is not None:
            values[model.rate.name] = rate**model.power
        values["scale"] = centre - (first + third) / 2 / rate
    points = Points.start(likelihood.coordinates(values, owner), owner, low, high)
    if likelihood.constraint is not None:
        points = points.take(points.x @ likelihood.constraint >= 0)
    points = points._replace(value=likelihood.value(points.x, points.owner))
    return points.take(points.value > -np.inf)


@np.errstate(all="ignore")
def reference(dist, kwds, data, seed):
    """Return the best log-likelihood from random starts, and its parameters."""
    plan = read_plan(family_of(dist), (), kwds)
    likelihood = Likelihood(plan, build_sample(plan, as_rows(data), np.zeros((1, 1))))
    points = random_starts(likelihood, np.random.default_rng([seed, 1]), 1000)
    # Half are the likeliest, and half are any.
    ranks = points.ranks()
    points = points.take((ranks < 80) | (np.arange(ranks.size) < 80))
    best = refine(likelihood, points, margin=30).best()
    values = likelihood.values(best.x, best.owner)
    params = {
        n: float(likelihood.public(n, values[n][:, 0])[0]) for n in likelihood.names
    }
    return float(best.value[0] + likelihood.sample.jacobian[0]), params


def check(seed, known=None):
    """Return the outcome's name, the shortfall, the seconds taken and the reference."""
    dist, kwds, _, data = case(seed)
    start = time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            fit = sb.fit(dist, data, **kwds)
    except (stats.FitError, ValueError):
        return "no maximum", 0.0, 0.0, known
    seconds = time.process_time() - start
    known = known or reference(dist, kwds, data, seed)
    shortfall = known[0] - fit.loglik
    if shortfall <= TOLERANCE:
        return "reached", shortfall, seconds, known
    return "flagged miss" if fit.artefact else "silent miss", shortfall, seconds, known


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=2_000_000, help="the first")
    parser.add_argument("--processes", type=int, default=2)
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.samples)
    counts = {scheme: Counter() for scheme in (*SCHEMES, "all")}
    with ProcessPoolExecutor(args.processes) as pool:
        for seed, (outcome, shortfall, *_) in zip(
            seeds, pool.map(check, seeds), strict=True
        ):
            dist, _, scheme, _ = case(seed)
            for row in scheme, "all":
                counts[row][outcome] += 1
            if "miss" in outcome:
                print(
                    f"{outcome}: seed {seed}, {dist.name}, {scheme}, by {shortfall:.3g}"
                )
    kinds = "reached", "silent miss", "flagged miss", "no maximum"
    print_table(
        ["data", *kinds], ([s, *(c[k] for k in kinds)] for s, c in counts.items())
    )


if __name__ == "__main__":
    main()
