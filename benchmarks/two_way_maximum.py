"""Check fits with two ways to fail against an independent global search.

Run it as ``python -m benchmarks.two_way_maximum``. With ``--peer`` it times the Weibull
models against those of the `reliability` package, which must then be installed.
"""

import argparse
import time
import warnings
from collections import Counter, defaultdict

import numpy as np

import scipy_bs as sb
from tests.oracles.two_way import TwoWay, Units

from .tables import print_table

TOLERANCE, SERIOUS = 1e-3, 0.5
# A fit may pass over a spike that beats it by less than this.
HANDICAP = 2.0
MODELS = [
    TwoWay("mixture", "weibull", "weibull"),
    TwoWay("competing", "weibull", "weibull"),
    TwoWay("limited", "weibull"),
    TwoWay("mixture", "bs", "bs"),
    TwoWay("mixture", "lognormal", "weibull"),
    TwoWay("competing", "bs", "weibull"),
    TwoWay("limited", "bs"),
]
SCHEMES = "complete", "stopped", "withdrawn", "binned", "late entry"
COLUMNS = "fits", "below", "silently by 0.5", "spike passed over", "spike returned"
COLUMNS += "spike unmarked", "not converged", "above"


def lives(rng, kind, n):
    """Draw from two random parts: mostly of this `kind`, else of another, or from one part."""
    first, second = (
        spread * np.log(rng.exponential(size=n))
        if is_weibull
        else rng.normal(0, spread, n)
        for spread, is_weibull in zip(
            np.exp(rng.uniform(-2, 0.4, 2)), rng.random(2) < 0.5, strict=True
        )
    )
    gap, is_weak = rng.uniform(0.3, 3), rng.random(n) < rng.uniform(0.08, 0.8)
    kinds = {
        "mixture": np.where(is_weak, first, second + gap),
        "competing": np.minimum(first, second + gap / 3),
        "limited": np.where(is_weak, first, second + 8),
        "one": first,
    }
    return np.exp(kinds[rng.choice([kind, kind, *kinds])] + rng.uniform(-5, 12))


def observed(rng, t, scheme):
    stop, entry = np.quantile(t, rng.uniform(0.4, 0.95)), None
    if scheme == "complete":
        stop = np.inf
    elif scheme == "withdrawn":
        stop = 2 * stop * rng.uniform(0.05, 1, t.size)
    elif scheme == "late entry":
        entry = np.quantile(t, 0.3) * rng.random(t.size) * (rng.random(t.size) < 0.5)
        t, entry = t[t > entry], entry[t > entry]
    lower, upper = np.minimum(t, stop), np.where(t <= stop, t, np.inf)
    if scheme == "binned":
        cuts = np.geomspace(np.quantile(t, 0.05), stop, rng.integers(7, 16))
        cuts = np.r_[0, cuts, np.inf]
        cell, counts = np.unique(np.searchsorted(cuts, t), return_counts=True)
        return Units(cuts[cell - 1], cuts[cell], counts * 1.0)
    return Units(lower, upper, np.ones(t.size), entry)


def case(seed):
    rng, model = np.random.default_rng(seed), MODELS[seed % len(MODELS)]
    t = lives(rng, model.kind, rng.choice([25, 50, 100, 200]))
    return model, observed(rng, t, SCHEMES[seed % len(SCHEMES)])


def reference(seed):
    model, units = case(seed)
    return model.maxima(units, np.random.default_rng([seed, 1]))


def outcome(seed, maxima):
    """Return which columns a fit counts in, and how far above it is the maximum to blame."""
    model, units = case(seed)
    fit = sb.fit(model.dist, units.data)
    point = model.point(fit.params)
    # The package is not taken at its word for the likelihood either.
    value, is_spike = model.loglik(units, point)[0], model.is_spike(units, point)
    gaps = [
        top - value
        for top, x in maxima
        if is_spike or top - value > HANDICAP or not model.is_spike(units, x)
    ]
    gap, shortfall = max(gaps, default=0), maxima[0][0] - value
    is_below = gap > TOLERANCE or abs(value - fit.loglik) > TOLERANCE
    counts = (
        True,
        is_below,
        gap > SERIOUS and not fit.artefact,
        shortfall > TOLERANCE and not is_below,
        is_spike,
        is_spike and not fit.artefact,
        not fit.converged,
        shortfall < -TOLERANCE,
    )
    return dict(
        zip(COLUMNS, map(int, counts), strict=True)
    ), gap if is_below else shortfall


def study(seeds, reference=reference):
    totals, passed_over = defaultdict(Counter), []
    for seed in seeds:
        counts, shortfall = outcome(seed, reference(seed))
        name, scheme = MODELS[seed % len(MODELS)].name, SCHEMES[seed % len(SCHEMES)]
        for group in (0, name), (1, scheme), (2, "all"):
            totals[group].update(counts)
        passed_over += [shortfall] * counts["spike passed over"]
        if faults := [c for c in ("below", *COLUMNS[5:7]) if counts[c]]:
            print(
                f"seed {seed}, {name}, {scheme}: {', '.join(faults)}; {shortfall:.3f}"
            )
    rows = ([group[1], *totals[group].values()] for group in sorted(totals))
    print_table(("", *COLUMNS), rows)
    print("The spikes passed over were higher by", np.sort(passed_over).round(2))


_SHAPES = "beta", "beta_1", "beta_2"


def _timed(function, *args, **kwds):
    start = time.process_time()
    return function(*args, **kwds), time.process_time() - start


def against_peer(seeds):
    """Yield, for each Weibull model, ratios of time and gains in log-likelihood."""
    from reliability import Fitters

    peers = Fitters.Fit_Weibull_Mixture, Fitters.Fit_Weibull_CR, Fitters.Fit_Weibull_DS
    silent = {"show_probability_plot": False, "print_results": False}
    for model, peer in zip(MODELS, peers, strict=False):
        results = []
        for seed in seeds:
            rng = np.random.default_rng(seed)
            t = lives(rng, model.kind, (30, 100, 1000)[seed % 3])
            t, upper, *_ = observed(rng, 100 * t / np.median(t), "stopped")
            failed = upper < np.inf
            theirs, slow = _timed(peer, t[failed], t[~failed], **silent)
            ours, fast = _timed(sb.fit, model.dist, sb.LifeData(t, event=failed))
            results.append((slow / fast, 1e3 * fast, ours.loglik - theirs.loglik))
            if results[-1][-1] < -TOLERANCE:
                shapes = [round(v, 1) for k, v in vars(theirs).items() if k in _SHAPES]
                print(
                    f"seed {seed}, {model.name}: {results[-1][-1]:.3f}, to c = {shapes}"
                )
        ratio, fast, gain = np.transpose(results)
        medians = np.round([np.median(fast), np.median(ratio), ratio.min()], 1)
        yield (
            model.name,
            len(seeds),
            *medians,
            sum(gain > TOLERANCE),
            sum(gain < -TOLERANCE),
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=20_000, help="the first seed")
    parser.add_argument("--count", type=int, default=350)
    parser.add_argument("--peer", action="store_true")
    args = parser.parse_args()
    seeds = range(args.first, args.first + args.count)
    warnings.simplefilter("ignore")
    if not args.peer:
        return study(seeds)
    header = (
        "model",
        "fits",
        "ms",
        "times faster",
        "at least",
        "likelier",
        "less likely",
    )
    return print_table(header, [*against_peer(seeds)])


if __name__ == "__main__":
    main()
