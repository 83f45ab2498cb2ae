"""Timing in turns, the samples to time on, and the rows of a speed table."""

import time
from functools import partial

import numpy as np
from scipy import stats

import scipy_bs as sb
from tests.cases import EXAMPLE_SHAPES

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
