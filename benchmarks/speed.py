"""Time the package beside SciPy, as ratios in one run: ``python -m benchmarks.speed``.

Y is the time of ``scipy.stats.fatiguelife.fit(x, floc=0)`` on as many points. The two
sides of a ratio are timed in turn, several times, and the median ratio is reported.
"""

import argparse
import compileall
import importlib.util
import subprocess
import sys
import time
import tracemalloc
import warnings
from functools import partial

import numpy as np
from scipy import stats

import scipy_bs as sb
from tests.cases import EXAMPLE_SHAPES

from .tables import print_table

SCIPY = stats.fatiguelife


def seconds(function, *args, budget=0.3, **kwds):
    """The shortest time of a call, repeated for about `budget` seconds."""
    best, deadline = np.inf, time.perf_counter() + budget
    while True:
        start = time.perf_counter()
        function(*args, **kwds)
        best = min(best, (now := time.perf_counter()) - start)
        if now > deadline:
            return best


def sample(size, seed=0):
    return SCIPY.rvs(0.5, scale=100, size=size, random_state=seed)


def own_sample(name, size, seed=0):
    """Data of the family itself, on the scale of `sample`."""
    dist = getattr(sb, name)
    return dist.rvs(*EXAMPLE_SHAPES[name], scale=100, size=size, random_state=seed)


def ratio(slow, fast, rounds=5):
    """How many times longer `slow` takes. Taking turns cancels a drifting machine."""
    return np.median(
        [seconds(slow, budget=0.1) / seconds(fast, budget=0.1) for _ in range(rounds)]
    )


def yardstick(size):
    return partial(SCIPY.fit, sample(size), floc=0)


def faster(work, measured, target):
    return (
        work,
        f"≥ {target}×",
        f"{measured:.{2 if measured < 10 else 0}f}×",
        "missed" * int(measured < target),
    )


def within(work, measured, target, unit="×"):
    return (
        work,
        f"≤ {target}{unit}",
        f"{measured:.3g}{unit}",
        "missed" * int(measured > target),
    )


def slowest(work, ratios, target, unit="×"):
    name = max(ratios, key=ratios.get)
    return within(f"{work} (slowest: `{name}`)", ratios[name], target, unit)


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

    def typical(function):
        calls = (partial(function, sample(100, seed)) for seed in range(5))
        return np.median([ratio(call, yardstick(100), 1) for call in calls])

    ratios = {name: typical(getattr(sb, name).fit) for name in EXAMPLE_SHAPES}
    yield slowest("any default fit, n = 100", ratios, 10, " Y")
    yield within("`compare`, n = 100", typical(sb.compare), 60, " Y")
    data = censored()
    measured = ratio(partial(SCIPY.fit, data, floc=0), lambda: sb.fit(sb.bs, data).se)
    yield faster("`bs` with standard errors, 30% censored", measured, 50)


def censored():
    x = sample(100)
    limit = np.quantile(x, 0.7)
    return stats.CensoredData.right_censored(np.minimum(x, limit), x > limit)


def batches():
    x, y = sample((10_000, 100)), yardstick(100)
    measured = len(x) * ratio(y, partial(sb.fit_many, sb.bs, x))
    yield faster("`fit_many`, 10,000 × 100, `bs`, against a loop", measured, 1000)
    free = partial(sb.fit_many, sb.bs_t, own_sample("bs_t", x.shape))
    fixed = partial(free, fnu=5)
    yield faster("the same, `bs_t`, nu fixed", len(x) * ratio(y, fixed), 100)
    for label, many in ("fixed", fixed), ("free", free):
        yield faster(
            f"`bs_t`, nu {label}, 2 threads against 1",
            ratio(many, partial(many, 2)),
            1.5,
        )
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
        tracemalloc.start()
        fit(x)
        peak = tracemalloc.get_traced_memory()[1] / x.nbytes
        tracemalloc.stop()
        steps = np.divide(times[1:], times[:-1])
        missed = "missed" if steps.max() > 20 or peak >= 6 else ""
        return f"`{name}`", *(f"{r:.1f}×" for r in (*steps, peak)), missed

    rows = map(measure, EXAMPLE_SHAPES)
    print_table(("family", "1e4 to 1e5", "1e5 to 1e6", "memory at 1e7", ""), rows)


def main():
    parts = {f.__name__: f for f in (methods, fits, batches, importing, peer)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    parser.add_argument("--growth", action="store_true", help="time and memory in n")
    args = parser.parse_args()
    warnings.simplefilter("ignore", sb.FitWarning)
    if args.growth:
        return growth()
    rows = (row for name in args.parts or parts for row in parts[name]())
    print_table(("work", "target", "measured", ""), rows)


if __name__ == "__main__":
    main()
