"""The field tables, or where they are absent, invented ones of the same shapes."""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import stats

import scipy_bs as sb
from tests.shared import SHARED

COUNTED = {"event": "event", "weights": "count"}
BOUNDS = {"column": "lower", "upper": "upper", **COUNTED}


class Table(NamedTuple):
    reading: dict
    # The units, those that failed, and the distinct times at which the rest were seen.
    shape: tuple
    # The column of a stress, and its relation and level of use.
    stress: tuple = ()


TABLES = {
    "appliancea": Table({"column": "hours", "event": "event"}, (36, 26, 10)),
    "bearinga": Table({"column": "kilocycles", **COUNTED}, (12, 3, 2)),
    "bearingcage": Table({"column": "hours", **COUNTED}, (1703, 6, 19)),
    "bleed": Table({"column": "hours", **COUNTED}, (2256, 19, 41)),
    "deviceg": Table({"column": "kilocycles", "cause": "mode"}, (30, 22, 1)),
    "fan": Table({"column": "hours", **COUNTED}, (70, 12, 27)),
    "heatexchanger": Table(BOUNDS, (300, 11, 3)),
    "icdevice2": Table(BOUNDS, (250, 56, 1), ("celsius", "arrhenius", 100)),
    "lfp1370": Table({"column": "hours", **COUNTED}, (4156, 28, 1)),
    "lfptrun100": Table({"column": "hours", "weights": "count", "until": "truntime"}, (25, 25, 0)),
    "shockabsorber": Table({"column": "miles", "event": "event"}, (38, 11, 27)),
    "titanium": Table({"column": "kilocycles", "event": "event"}, (96, 71, 20), ("strain", "log", 7)),
    "turbine": Table({"column": "hours", **COUNTED, "inspected": False}, (432, 106, 11)),
    "voltageendurance": Table({"column": "hours", "cause": "event"}, (58, 45, 13)),
}


def invented(name):
    """Return Weibull lives with as many units, failures and rows, recorded the same way."""
    reading, (units, failed, stops), _ = TABLES[name]
    rng = np.random.default_rng([*name.encode()])
    last = stats.weibull_min.ppf(min(failed / units, 0.9), 1.5)
    lives = stats.weibull_min.ppf(rng.random(failed) * min(failed / units, 0.9), 1.5)
    if "until" in reading:
        return sb.LifeData(lives, until=last)
    ages = last * np.linspace(1.2, 0.3, stops)
    running = np.bincount(np.arange(units - failed) % stops, minlength=stops)
    lower = upper = lives
    if "upper" in reading or "inspected" in reading:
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
