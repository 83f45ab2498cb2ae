"""Compare the classical fit with SurPyval's: ``python -m benchmarks.surpyval_agreement``.

It needs ``pip install surpyval``. Cells are the largest relative difference.
"""

import numpy as np
import surpyval

import scipy_bs as sb

from .tables import print_table

FATIGUE = surpyval.BirnbaumSaunders


def cases():
    """Yield a name, the bounds on each lifetime, weights, and any times of truncation."""
    rng = np.random.default_rng(0)
    x = sb.bs.rvs(0.6, scale=100, size=80, random_state=rng)
    stop, entry = rng.uniform(60, 250, x.size), x * rng.uniform(0, 0.8, x.size)
    right = np.minimum(x, stop), np.where(x <= stop, x, np.inf)
    left = np.where(x < 70, 0, x), np.maximum(x, 70)
    grouped = 20 * np.floor(x / 20), 20 * np.floor(x / 20) + 20
    kind = rng.integers(3, size=x.size)
    mixed = np.choose(kind, [right, left, grouped])
    counts = rng.integers(1, 4, x.size)
    yield "complete", (x, x), None, None
    yield "right-censored", right, None, None
    yield "left-censored", left, None, None
    yield "interval-censored", grouped, None, None
    yield "left-truncated", (x, x), None, entry
    yield "left-truncated, right-censored", right, None, np.minimum(entry, 50)
    # Some are watched from new: were only the left-censored, the top would be a ridge.
    late = np.where(rng.random(x.size) < 0.5, np.minimum(entry, mixed[0] / 2), 0)
    yield "mixed, weighted, left-truncated", mixed, counts, late
    until = rng.uniform(150, 400, x.size)
    x = sb.bs.ppf(rng.uniform(0, sb.bs.cdf(until, 0.6, scale=100)), 0.6, scale=100)
    entry = x * rng.uniform(0, 0.8, x.size)
    grouped = 20 * np.floor(x / 20), np.minimum(20 * np.floor(x / 20) + 20, until)
    yield "right-truncated", (x, x), None, None, until
    yield "doubly truncated", (x, x), None, entry, until
    mixed = np.where(kind == 0, x, grouped)
    late = np.where(rng.random(x.size) < 0.5, np.minimum(entry, mixed[0] / 2), 0)
    yield "mixed, weighted, doubly truncated", mixed, counts, late, until


def compare(name, bounds, weights, entry, until=None):
    lower, upper = bounds
    ours = sb.fit(
        sb.bs,
        sb.LifeData.intervals(lower, upper, weights=weights, entry=entry, until=until),
    )
    flags = np.select([lower == upper, upper == np.inf, lower == 0], [0, 1, -1], 2)
    times = [
        [low, high] if flag == 2 else high if flag == -1 else low
        for low, high, flag in zip(lower, upper, flags, strict=True)
    ]
    theirs = FATIGUE.fit(times, flags, weights, tl=entry, tr=until)
    pairs = (
        ([ours.params.alpha, ours.params.scale], theirs.params),
        (list(ours.se.values()), theirs.standard_errors()),
        (
            list(ours.confint().values()),
            [theirs.param_cb(p, method="lr") for p in ("alpha", "beta")],
        ),
        (ours.quantile(0.1)[1:], theirs.quantile_cb(0.1, method="lr")),
        (ours.survival(80)[1:], theirs.cb(80, method="lr")),
    )
    return name, *(
        f"{np.abs(np.ravel(a) / np.ravel(b) - 1).max():.0e}" for a, b in pairs
    )


def main():
    print(f"SurPyval {surpyval.__version__}\n")
    header = (
        "data",
        "estimates",
        "standard errors",
        "profile bounds",
        "B10 bounds",
        "survival bounds",
    )
    print_table(header, (compare(*case) for case in cases()))


if __name__ == "__main__":
    main()
