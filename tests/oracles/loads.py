"""Miner's rule and cumulative exposure, written out plainly."""

import numpy as np
from scipy import optimize, special

import scipy_bs as sb

# The stress of each step, and its length. The last runs until the test stops.
SCHEDULES = [([20, 26, 32], [150, 150, 150]), ([20, 26, 32, 38], [40, 40, 40, 40])]


def scale_at(kv):
    return 200 * (np.asarray(kv, float) / 32) ** -3.0


def step_test(unit_life, count, rng, inspected=None):
    """Return a row for each step, its stress and its unit. Inspections are so far apart."""
    rows = []
    for unit, left in enumerate(unit_life.rvs(count, random_state=rng)):
        start = 0.0
        for kv, length in zip(*SCHEDULES[unit % 2], strict=True):
            if (time := left * scale_at(kv)) <= length:
                ends = time, time
                if inspected:
                    ends = inspected * (time // inspected + np.array([0, 1]))
                rows.append([start, start + ends[0], start + ends[1], kv, unit])
                break
            rows.append([start, start + length, np.inf, kv, unit])
            start, left = start + length, left - length / scale_at(kv)
    start, lower, upper, kv, unit = np.transpose(rows)
    return (
        sb.LifeData.intervals(lower, upper, entry=start),
        {"kv": kv},
        unit.astype(int),
    )


def step_loglik(life, intercept, slope, data, kv, unit):
    """`life` is a unit's distribution at a scale of 1."""
    total, scales = 0.0, np.exp(intercept) * kv**slope
    for own in (np.flatnonzero(unit == label) for label in set(unit)):
        last, spent = own[-1], (data.lower - data.entry) / scales
        low = spent[own].sum()
        high = low + (data.upper[last] - data.lower[last]) / scales[last]
        if low == high:
            total += life.logpdf(low) - np.log(scales[last])
        else:
            total += np.log(life.sf(low) - life.sf(high))
    return total


def miner_scale(curve, stress, cycles, rule, limit):
    """Return that of a unit with this limit, on an oracle `Curve`."""
    stress, k = np.asarray(stress, float), -curve.slope
    with np.errstate(all="ignore"):
        if curve.relation == "knee":
            bend, above, at_bend = limit, stress**-k, limit**-k
        else:
            bend, above, at_bend = (
                1.1 * limit,
                (stress - limit) ** -k,
                (0.1 * limit) ** -k,
            )
            k = np.log(at_bend / (2 * bend - limit) ** -k) / np.log(2)
        if rule == "original":
            lives = np.where(stress > limit, above, np.inf)
        else:
            slope = k if rule == "elementary" else 2 * k - 1
            lives = np.where(stress > bend, above, at_bend * (bend / stress) ** slope)
        return (
            np.exp(curve.intercept) * np.sum(cycles) / np.sum(cycles / lives, axis=-1)
        )


def miner_quantile(curve, stress, cycles, rule, p):
    """Average over many units, each of which keeps its own limit."""
    scores = special.ndtri((np.arange(20_000) + 0.5) / 20_000)[:, None]
    limits = curve.limit * np.exp(curve.spread * scores)
    scales = miner_scale(curve, stress, np.asarray(cycles), rule, limits)
    return np.exp(
        optimize.brentq(
            lambda y: curve.unit.cdf(np.exp(y) / scales).mean() - p, -50, 60
        )
    )
