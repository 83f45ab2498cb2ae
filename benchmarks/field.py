"""The main job on the field tables, beside SurPyval: ``python -m benchmarks.field``.

Where the tables are absent, invented ones of the same shapes stand in. ``agreement`` checks
that the shorter search of `safe_life` gives the whole ranking's answer.
"""

import importlib.util
import warnings
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import stats

import scipy_bs as sb
from benchmarks.runner import run_studies
from benchmarks.tables import print_table
from benchmarks.timing import ratio, yardstick
from tests.shared import SHARED

COUNTED = {"event": "event", "weights": "count"}
BOUNDS = {"column": "lower", "upper": "upper", **COUNTED}


class Table(NamedTuple):
    reading: dict
    # The units, those that failed, and the distinct times at which the rest were seen.
    shape: tuple


TABLES = {
    "appliancea": Table({"column": "hours", "event": "event"}, (36, 26, 10)),
    "bearinga": Table({"column": "kilocycles", **COUNTED}, (12, 3, 2)),
    "bearingcage": Table({"column": "hours", **COUNTED}, (1703, 6, 19)),
    "bleed": Table({"column": "hours", **COUNTED}, (2256, 19, 41)),
    "deviceg": Table({"column": "kilocycles", "cause": "mode"}, (30, 22, 1)),
    "fan": Table({"column": "hours", **COUNTED}, (70, 12, 27)),
    "heatexchanger": Table(BOUNDS, (300, 11, 3)),
    "icdevice2": Table(BOUNDS, (250, 56, 1)),
    "lfp1370": Table({"column": "hours", **COUNTED}, (4156, 28, 1)),
    "lfptrun100": Table(
        {"column": "hours", "weights": "count", "until": "truntime"}, (25, 25, 0)
    ),
    "shockabsorber": Table({"column": "miles", "event": "event"}, (38, 11, 27)),
    "titanium": Table({"column": "kilocycles", "event": "event"}, (96, 71, 20)),
    "turbine": Table({"column": "hours", **COUNTED}, (432, 106, 11)),
    "voltageendurance": Table({"column": "hours", "cause": "event"}, (58, 45, 13)),
}


def invented(name):
    """Return Weibull lives with as many units, failures and rows, recorded the same way."""
    reading, (units, failed, stops) = TABLES[name]
    rng = np.random.default_rng([*name.encode()])
    last = stats.weibull_min.ppf(min(failed / units, 0.9), 1.5)
    lives = stats.weibull_min.ppf(rng.random(failed) * min(failed / units, 0.9), 1.5)
    if "until" in reading:
        return sb.LifeData(lives, until=last)
    ages = last * np.linspace(1.2, 0.3, stops)
    running = np.bincount(np.arange(units - failed) % stops, minlength=stops)
    lower = upper = lives
    if "upper" in reading or name == "turbine":
        upper = np.ceil(4 * lives / last) * last / 4
        lower = (upper - last / 4) * ("upper" in reading)
    bounds = np.r_[lower, ages], np.r_[upper, ages * np.inf]
    return sb.LifeData.intervals(*bounds, weights=np.r_[np.ones(failed), running])


def lives_of(name):
    """Return a table's lives, pooled over any stress, batch or cause."""
    if not (path := SHARED / "data" / "field" / f"{name}.csv").exists():
        return invented(name)
    with warnings.catch_warnings(action="ignore"):
        return sb.read_lives(path, **TABLES[name].reading)


def _peer(data):
    """Return SurPyval's ranking of these lives, as a call."""
    import surpyval

    lower, upper = data.lower, data.upper
    kinds = np.select([lower == upper, upper == np.inf, lower == 0], [0, 1, -1], 2)
    low = np.where(kinds == -1, upper, lower)
    x = (
        np.column_stack([low, np.where(kinds == 2, upper, low)])
        if (kinds == 2).any()
        else low
    )
    counts = None if data.weights is None else data.weights.astype(int)
    window = None if data.until is None else np.column_stack([0 * low, data.until])
    return partial(surpyval.fit_best, x, kinds, counts, window)


def speed(_run, _samples, _seed):
    warnings.simplefilter("ignore")
    has_peer, times = importlib.util.find_spec("surpyval") is not None, []

    def row(name):
        data = lives_of(name)
        ours = partial(sb.safe_life, data), partial(sb.compare, data)
        times.append([ratio(call, yardstick(100), 3) for call in ours])
        if has_peer:
            times[-1].append(ratio(_peer(data), yardstick(100), 1))
        return name, *(f"{time:.0f}" for time in times[-1])

    def rows():
        yield from map(row, TABLES)
        for word, summary in ("median", np.median), ("worst", np.max):
            yield f"**{word}**", *(f"{time:.0f}" for time in summary(times, axis=0))

    sb.compare(invented("fan"))  # some tables are built on first use
    print(
        "Time in Y. Targets: safe_life 60 at the median and 200 at worst; compare 100\n"
    )
    print_table(["table", "`safe_life`", "`compare`", *["SurPyval"] * has_peer], rows())


POPULATIONS = (
    stats.weibull_min(1.5),
    sb.bs_t(0.4, 2),
    sb.ebs(0.5, 0.7),
    stats.uniform(1, 3),
    sb.make_mixture(sb.bs, sb.bs)(0.3, 0.3, 5, 0.2),
    sb.make_competing(stats.weibull_min, stats.expon)(5, 3),
    stats.pareto(2),
)


def gap(seed):
    """Return by how much the two routes differ on one sample, as a share."""
    warnings.simplefilter("ignore")
    rng, population = np.random.default_rng(seed), POPULATIONS[seed % len(POPULATIONS)]
    lives = population.rvs(rng.choice([8, 15, 30, 80]), random_state=rng)
    stop = np.quantile(lives, rng.choice([0.5, 0.8, 1]))
    data = sb.LifeData(lives.clip(max=stop), event=lives <= stop)
    if seed % 5 == 0:  # inspected at six times
        times = np.r_[0, np.quantile(data.lower, np.linspace(0.15, 1, 6)), np.inf]
        cell = np.searchsorted(times, lives)
        data = sb.LifeData.intervals(times[cell - 1], times[cell])
    short, whole = sb.safe_life(data), sb.compare(data).safe_life()
    return 0.0 if short == whole else short / whole - 1


def agreement(run, samples, seed):
    gaps = np.array([*run(gap, range(seed, seed + samples))])
    header = ["samples", "differ by over 1e-4", "least", "most"]
    print_table(
        header, [[samples, np.sum(np.abs(gaps) > 1e-4), gaps.min(), gaps.max()]]
    )


if __name__ == "__main__":
    run_studies(
        {"speed": (speed, 1, 250_000), "agreement": (agreement, 70, 250_000)}, __doc__
    )
