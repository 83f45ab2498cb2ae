"""Time the package beside SciPy, as ratios in one run: ``python -m benchmarks.speed``.

Y(n) is the time of ``scipy.stats.fatiguelife.fit(x, floc=0)`` on n points. Each time is
the best of several, and the two sides of a ratio are timed one after the other.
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

from .tables import EXAMPLE_SHAPES, print_table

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


def yardstick(size):
    return seconds(SCIPY.fit, sample(size), floc=0)


def faster(work, theirs, ours, target):
    ratio = theirs / ours
    return work, f"≥ {target}×", f"{ratio:.3g}×", "" if ratio >= target else "missed"


def within(work, ours, theirs, target, unit="×"):
    ratio = ours / theirs
    missed = "" if ratio <= target else "missed"
    return work, f"≤ {target}{unit}", f"{ratio:.3g}{unit}", missed


def slowest(work, times, theirs, target, unit="×"):
    name = max(times, key=times.get)
    return within(f"{work} (slowest: `{name}`)", times[name], theirs, target, unit)


def methods():
    x, p = sample(10**6), np.random.default_rng(0).random(10**6)
    for name, target in {
        "pdf": 4,
        "logpdf": 4,
        "cdf": 1.8,
        "sf": 1.8,
        "ppf": 1.8,
    }.items():
        points = p if name == "ppf" else x
        pair = [
            seconds(getattr(d, name), points, 0.5, scale=100) for d in (SCIPY, sb.bs)
        ]
        yield faster(f"`bs.{name}`, 1e6 points", *pair, target)
    pair = [seconds(dist.pdf, 90.0, 0.5, scale=100) for dist in (SCIPY, sb.bs)]
    yield faster("`bs.pdf`, one scalar", *pair, 5)
    for method, target in ("cdf", 30), ("ppf", 100):
        times = {}
        for name, shapes in EXAMPLE_SHAPES.items():
            points = p[: 10**5] if method == "ppf" else own_sample(name, 10**5)
            function = getattr(getattr(sb, name), method)
            times[name] = seconds(function, points, *shapes, scale=100, budget=0.1)
        points = (p if method == "ppf" else x)[: 10**5]
        theirs = seconds(getattr(SCIPY, method), points, 0.5, scale=100)
        yield slowest(f"any `{method}`, 1e5 points", times, theirs, target)


def fits():
    for size in 100, 10**4, 10**6:
        x, y = sample(size), yardstick(size)
        yield faster(f"`bs.fit`, n = {size:g}", y, seconds(sb.bs.fit, x), 100)
        # The slower of data at the normal limit and data with heavy tails.
        ours = max(seconds(sb.bs_t.fit, data) for data in (x, own_sample("bs_t", size)))
        yield faster(f"`bs_t.fit`, n = {size:g}", y, ours, 3)
    samples = [sample(100, seed) for seed in range(5)]

    def typical(function):
        return np.median([seconds(function, x, budget=0.1) for x in samples])

    times = {name: typical(getattr(sb, name).fit) for name in EXAMPLE_SHAPES}
    yield slowest("any default fit, n = 100", times, yardstick(100), 10, " Y")
    yield within("`compare`, n = 100", typical(sb.compare), yardstick(100), 60, " Y")
    data = censored()
    theirs, ours = (
        seconds(SCIPY.fit, data, floc=0),
        seconds(lambda: sb.fit(sb.bs, data).se),
    )
    yield faster("`bs` with standard errors, 30% censored", theirs, ours, 50)


def censored():
    x = sample(100)
    limit = np.quantile(x, 0.7)
    return stats.CensoredData.right_censored(np.minimum(x, limit), x > limit)


def batches():
    x, loop = sample((10_000, 100)), 10_000 * yardstick(100)
    yield faster(
        "`fit_many`, 10,000 × 100, `bs`", loop, seconds(sb.fit_many, sb.bs, x), 1000
    )
    many = partial(seconds, sb.fit_many, sb.bs_t, own_sample("bs_t", x.shape), budget=3)
    yield faster("the same, `bs_t`, nu fixed", loop, many(fnu=5), 100)
    yield faster(
        "`bs_t`, nu fixed, 2 workers against 1", many(fnu=5), many(2, fnu=5), 1.5
    )
    yield faster("`bs_t`, nu free, 2 workers against 1", many(), many(2), 1.5)
    known = {"known_params": {"loc": 0}, "n_mc_samples": 999}
    theirs = seconds(stats.goodness_of_fit, SCIPY, x[0], **known)
    ours = seconds(lambda: sb.fit(sb.bs, x[0]).gof(rng=0))
    yield faster("`gof`, 999 resamples, n = 100", theirs, ours, 200)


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
        1,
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
            f"{seconds(theirs) / seconds(ours):.3g}×",
            "",
        )


def growth():
    """Print each family's growth in time, and its memory on 1e7 points."""
    rows = []
    for name in EXAMPLE_SHAPES:
        fit = getattr(sb, name).fit
        times = [seconds(fit, own_sample(name, 10**power)) for power in (4, 5, 6)]
        x = own_sample(name, 10**7)
        tracemalloc.start()
        fit(x)
        peak = tracemalloc.get_traced_memory()[1] / x.nbytes
        tracemalloc.stop()
        steps = np.divide(times[1:], times[:-1])
        missed = "missed" if steps.max() > 20 or peak >= 6 else ""
        rows.append((f"`{name}`", *(f"{r:.1f}×" for r in (*steps, peak)), missed))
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
