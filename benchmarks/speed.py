"""Time the package beside SciPy, as ratios in one run: ``python -m benchmarks.speed``.

Y is the time of ``scipy.stats.fatiguelife.fit(x, floc=0)`` on as many points. The two
sides of a ratio are timed in turn, several times, and the median ratio is reported.
"""

import argparse
import compileall
import importlib.util
import os
import subprocess
import sys
import tempfile
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
from scipy import stats

import scipy_bs as sb
from tests.cases import EXAMPLE_SHAPES

from .tables import print_table
from .timing import (
    SCIPY,
    faster,
    own_sample,
    ratio,
    sample,
    seconds,
    slowest,
    within,
    yardstick,
)

# Each method, with the arguments that come before the shape.
SCALAR_CALLS = (
    dict.fromkeys("mean median var std stats entropy support rvs freeze".split(), ())  # noqa: SIM905
    | dict.fromkeys(("logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf"), (0.3,))
    | {"interval": (0.9,), "moment": (2,)}
)


def methods():
    x, p = sample(10**6), np.random.default_rng(0).random(10**6)

    def both(name, points):
        return (
            partial(getattr(d, name), points, 0.5, scale=100) for d in (SCIPY, sb.bs)
        )

    targets = {"pdf": 4, "logpdf": 4, "cdf": 1.8, "sf": 1.8, "ppf": 1.8}
    for name, target in targets.items():
        yield faster(
            f"`bs.{name}`, 1e6 points",
            ratio(*both(name, p if name == "ppf" else x)),
            target,
        )
    yield faster("`bs.pdf`, one scalar", ratio(*both("pdf", 90.0)), 5)
    shapes = 0.3 + p
    for work, target, call in (
        ("`bs.logpdf`, 1e6 shapes", 2, lambda d: d.logpdf(x, shapes, scale=100)),
        ("`bs.cdf`, 1e6 scales", 1.3, lambda d: d.cdf(x, 0.5, scale=x[::-1])),
        ("`bs.rvs`, 1e6", 1.2, lambda d: d.rvs(0.5, size=x.size, random_state=0)),
    ):
        yield faster(work, ratio(partial(call, SCIPY), partial(call, sb.bs)), target)
    ratios = {
        name: ratio(*(partial(getattr(d, name), *args, 0.5) for d in (SCIPY, sb.bs)), 3)
        for name, args in SCALAR_CALLS.items()
    }
    name = min(ratios, key=ratios.get)
    yield faster(f"any method of `bs`, a scalar (least: `{name}`)", ratios[name], 1)
    for method, target in ("cdf", 30), ("ppf", 100):
        theirs, _ = both(method, (p if method == "ppf" else x)[: 10**5])
        ratios = {}
        for name, shapes in EXAMPLE_SHAPES.items():
            points = p[: 10**5] if method == "ppf" else own_sample(name, 10**5)
            ours = partial(
                getattr(getattr(sb, name), method), points, *shapes, scale=100
            )
            ratios[name] = ratio(ours, theirs, 1)
        yield slowest(f"any `{method}`, 1e5 points", ratios, target)


def fits():
    for size in 100, 10**4, 10**6:
        x, y, rounds = sample(size), yardstick(size), 1 if size > 10**4 else 5
        yield faster(
            f"`bs.fit`, n = {size:,}", ratio(y, partial(sb.bs.fit, x), rounds), 100
        )
        # The slower of data at the normal limit and data with heavy tails.
        ratios = (
            ratio(y, partial(sb.bs_t.fit, d), rounds)
            for d in (x, own_sample("bs_t", size))
        )
        yield faster(f"`bs_t.fit`, n = {size:,}", min(ratios), 3)
    ratios = {name: typical(getattr(sb, name).fit) for name in EXAMPLE_SHAPES}
    yield slowest("any default fit, n = 100", ratios, 10, " Y")
    x = sample(100)
    measured = ratio(partial(SCIPY.fit, x), partial(sb.bs.fit, x, loc=0))
    yield faster("`bs.fit` with `loc` free, n = 100", measured, 3)


def typical(function, make=lambda seed: sample(100, seed)):
    """Return the median time, in Y, over five samples."""
    calls = (partial(function, make(seed)) for seed in range(5))
    return np.median([ratio(call, yardstick(100), 1) for call in calls])


def censored(seed=0):
    x = sample(100, seed)
    limit = np.quantile(x, 0.7)
    return stats.CensoredData.right_censored(np.minimum(x, limit), x > limit)


def field_data(seed):
    """450 units that came into view late, and were withdrawn at random."""
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 100, 450)
    x = SCIPY.isf(rng.random(450) * SCIPY.sf(entry, 0.5, scale=100), 0.5, scale=100)
    stop = entry + rng.uniform(10, 150, 450)
    return sb.LifeData(np.minimum(x, stop), event=x <= stop, entry=entry)


def answers():
    data, many = censored(), [censored(seed) for seed in range(2000)]
    theirs = partial(SCIPY.fit, data, floc=0)
    measured = ratio(theirs, lambda: sb.fit(sb.bs, data).se)
    yield faster("`bs` with standard errors, n = 100, 30% censored", measured, 120)
    measured = len(many) * ratio(theirs, partial(sb.fit_many, sb.bs, many))
    yield faster("`fit_many` of 2,000 such samples, against a loop", measured, 2500)
    for work, target, call in (
        ("that fit and its B10 bounds", 0.33, lambda d: sb.fit(sb.bs, d).quantile(0.1)),
        ("that fit and its `safe_life`", 0.5, lambda d: sb.fit(sb.bs, d).safe_life()),
        ("`compare`, n = 100, 30% censored", 50, sb.compare),
    ):
        yield within(work, typical(call, censored), target, " Y")
    yield within("`compare`, n = 100, complete", typical(sb.compare), 60, " Y")
    measured = typical(sb.compare, field_data)
    yield within("`compare`, 450 rows, truncated and censored", measured, 200, " Y")
    measured = typical(sb.safe_life, partial(sample, 20))
    yield within("`safe_life`, n = 20, all families", measured, 100, " Y")
    calls = {
        name: partial(sb.safe_life, own_sample(name, 50), dist=getattr(sb, name))
        for name in EXAMPLE_SHAPES
    }
    ratios = {name: ratio(call, yardstick(100), 1) for name, call in calls.items()}
    yield slowest("any family's `safe_life`, n = 50", ratios, 400, " Y")


def stress_test(size, count, seed=0):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(size, count))
    x = sample(size, seed) * np.exp(columns @ np.linspace(0.3, -0.3, count))
    limit = np.quantile(x, 0.7)
    return sb.LifeData(np.minimum(x, limit), event=x <= limit), columns


def regress(test):
    return sb.regress(sb.bs, *test).se


def regressions():
    measured = typical(regress, partial(stress_test, 100, 1))
    yield within(
        "`regress` with standard errors, n = 100, 30% censored", measured, 0.2, " Y"
    )
    levels = np.random.default_rng(1).normal(size=(2000, 3))
    for size in 100, 2000:
        fit = sb.regress(sb.bs, *stress_test(size, 3))
        measured = ratio(
            lambda fit=fit: fit.at(levels).quantile(0.5), yardstick(100), 3
        )
        yield within(f"bounds at 2,000 levels, n = {size:,}", measured, 40, " Y")
    fits = (sb.regress(sb.bs_t, *stress_test(100, 3, seed)) for seed in range(20))
    edge = next(fit for fit in fits if fit.at_limit)
    measured = ratio(lambda: edge.at(levels).quantile(0.1), yardstick(100), 1)
    yield within("the same, n = 100, `bs_t` at its normal limit", measured, 1000, " Y")
    large, larger = (stress_test(10**power, 10) for power in (5, 6))
    if importlib.util.find_spec("lifelines"):
        import lifelines
        import pandas as pd

        table = pd.DataFrame(large[1]).add_prefix("x")
        table = table.assign(t=large[0].lower, failed=large[0].upper < np.inf)
        measured = ratio(
            lambda: lifelines.WeibullAFTFitter().fit(table, "t", "failed"),
            partial(regress, large),
            3,
        )
        yield faster("the same, 1e5 × 10, against lifelines' Weibull", measured, 3)
    measured = ratio(partial(regress, larger), partial(regress, large), 1)
    yield within("the same, 1e6 rows against 1e5", measured, 12)
    yield within("its peak memory", peak(regress, larger) / peak(regress, large), 12)


def peak(function, *args):
    tracemalloc.start()
    function(*args)
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def command(other):
    """Compare the command's CPU time with that of another checkout."""

    def cpu(checkout, path):
        before = sum(os.times()[2:4])
        words = [sys.executable, "-m", "scipy_bs", path]
        subprocess.run(words, cwd=checkout, check=True, capture_output=True)
        return sum(os.times()[2:4]) - before

    with tempfile.NamedTemporaryFile(suffix=".csv") as file:
        np.savetxt(file.name, sample(10**6), "%.6f", header="hours", comments="")
        measured = cpu(other, file.name) / cpu(".", file.name)
    yield faster("the command on 1e6 rows, against the other checkout", measured, 4)


def batches():
    x, y = sample((10_000, 100)), yardstick(100)
    measured = len(x) * ratio(y, partial(sb.fit_many, sb.bs, x))
    yield faster("`fit_many`, 10,000 × 100, `bs`, against a loop", measured, 1000)
    free = partial(sb.fit_many, sb.bs_t, own_sample("bs_t", x.shape))
    fixed = partial(free, fnu=5)
    yield faster("the same, `bs_t`, nu fixed", len(x) * ratio(y, fixed), 100)
    ranking = partial(sb.compare, censored())
    works = {"`bs_t`, nu fixed": fixed, "`bs_t`, nu free": free, "`compare`": ranking}
    with ProcessPoolExecutor(2) as pool:
        for (work, call), (kind, workers) in product(
            works.items(), {"threads": 2, "processes": pool.map}.items()
        ):
            measured = ratio(call, partial(call, workers=workers))
            target = 1 if call is ranking else 1.5
            yield faster(f"{work}, 2 {kind} against 1", measured, target)
    theirs = partial(
        stats.goodness_of_fit, SCIPY, x[0], known_params={"loc": 0}, n_mc_samples=999
    )
    measured = ratio(theirs, lambda: sb.fit(sb.bs, x[0]).gof(rng=0), 1)
    yield faster("`gof`, 999 resamples, against `goodness_of_fit`", measured, 200)


def importing():
    compileall.compile_dir(sb.__path__[0], quiet=1)  # as an installer does
    # One process times both, since importing ours begins by importing SciPy's.
    code = (
        "from time import perf_counter as now; a = now(); import scipy.stats; b = now();"
        "import scipy_bs; print((now() - a) / (b - a))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", code]) for _ in range(7)]
    yield within(
        "`import scipy_bs` against `scipy.stats`",
        np.median([*map(float, runs)]),
        1.15,
    )


def peer():
    if importlib.util.find_spec("surpyval") is None:
        return
    from .surpyval_agreement import FATIGUE

    x = sample(100)
    limit = np.quantile(x, 0.7)
    times, running = np.minimum(x, limit), (x > limit).astype(int)
    data = censored()
    for work, theirs, ours in (
        ("complete", partial(FATIGUE.fit, x), partial(sb.bs.fit, x)),
        (
            "30% censored",
            partial(FATIGUE.fit, times, running),
            lambda: sb.fit(sb.bs, data).se,
        ),
    ):
        yield (
            f"`bs` against SurPyval, n = 100, {work}",
            "",
            f"{ratio(theirs, ours):.3g}×",
            "",
        )


def growth():
    """Print each family's growth in time, and its memory on 1e7 points."""

    def measure(name):
        fit = getattr(sb, name).fit
        times = [seconds(fit, own_sample(name, 10**power)) for power in (4, 5, 6)]
        x = own_sample(name, 10**7)
        memory = peak(fit, x) / x.nbytes
        steps = np.divide(times[1:], times[:-1])
        missed = "missed" if steps.max() > 20 or memory >= 6 else ""
        return f"`{name}`", *(f"{r:.1f}×" for r in (*steps, memory)), missed

    rows = map(measure, EXAMPLE_SHAPES)
    print_table(("family", "1e4 to 1e5", "1e5 to 1e6", "memory at 1e7", ""), rows)


def main():
    parts = {
        f.__name__: f
        for f in (methods, fits, answers, regressions, batches, importing, peer)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    parser.add_argument("--growth", action="store_true", help="time and memory in n")
    parser.add_argument("--against", metavar="CHECKOUT", help="time only the command")
    args = parser.parse_args()
    warnings.simplefilter("ignore", sb.FitWarning)
    if args.growth:
        return growth()
    rows = (row for name in args.parts or parts for row in parts[name]())
    if args.against:
        rows = command(args.against)
    print_table(("work", "target", "measured", ""), rows)


if __name__ == "__main__":
    main()
