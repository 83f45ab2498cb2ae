"""Batches and causes with a stress, and their forecasts. `benchmarks.risk` runs these.

Life falls as the eighth power of the stress. A bound is unsafe if it is above the truth.
"""

import warnings
from functools import partial
from itertools import product

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb

from .assumptions import FAMILIES, overall_quantile
from .tables import print_table

LEVELS, TERMS = np.array([300.0, 350, 400]), {"mpa": "log"}
# Below the tested range, in its middle, and at its top.
ASKED = np.array([260.0, 350, 400])
RATIOS = 0, 0.5, 1, 2
# The level of each specimen, by heat.
DESIGNS = {
    "3 heats of 6": [[0, 0, 1, 1, 2, 2]] * 3,
    "5 heats of 6": [[0, 0, 1, 1, 2, 2]] * 5,
    "10 heats of 3": [[0, 1, 2]] * 10,
    "4 unlike heats": [
        [0, 0, 1, 1],
        [1, 1, 2, 2, 2],
        [0, 0, 1, 1, 2, 2, 2, 2],
        [2, 2, 1],
    ],
    "6 heats, one level each": [[level] * 4 for level in (0, 1, 2) * 2],
}


def factor(mpa):
    return (mpa / 350) ** -8.0


def heats_of(design, within, between, rng):
    heat = np.repeat(range(len(design)), [*map(len, design)])
    mpa = LEVELS[np.concatenate(design)]
    scales = factor(mpa) * np.exp(between * rng.standard_normal(len(design)))[heat]
    return heat, mpa, scales * within.rvs(mpa.size, random_state=rng)


def stopped(lives, stop):
    return sb.LifeData(np.minimum(lives, stop), event=lives < stop)


def heat_cell(cell, count, seed, is_ranked):
    """Return the share of curves unsafe at each stress, and the share with no fit."""
    name, has_run_outs, design, ratio = cell
    dist, shape = FAMILIES[name]
    within = dist(shape)
    between = ratio * np.log(within.rvs(10**5, random_state=0)).std()
    truth = overall_quantile(within, between, 0.1) * factor(ASKED)
    # Half of the specimens at the lowest stress run out.
    stop = overall_quantile(within, between, 0.5) * factor(LEVELS[0])
    key = [seed, len(name), has_run_outs, [*DESIGNS].index(design), int(10 * ratio)]
    rng, unsafe = np.random.default_rng(key), []
    with warnings.catch_warnings(action="ignore"):
        for _ in range(count):
            heat, mpa, lives = heats_of(DESIGNS[design], within, between, rng)
            data = stopped(lives, stop if has_run_outs else np.inf)
            try:
                model = sb.by_batch(
                    data,
                    heat,
                    None if is_ranked else [dist],
                    covariates={"mpa": mpa},
                    terms=TERMS,
                )
                unsafe.append(model.at(ASKED).safe_life() > truth)
            except (stats.FitError, ValueError):
                continue
    return *np.mean(unsafe, axis=0), 1 - len(unsafe) / count


def heat_study(is_ranked, run, count, seed):
    """Each figure pools the families, and is for the worst of the three stresses."""
    groups = [*product(DESIGNS, (False, True))]
    cells = [
        (name, run_outs, design, ratio)
        for (design, run_outs), ratio, name in product(groups, RATIOS, FAMILIES)
    ]
    found = [
        *run(partial(heat_cell, count=count, seed=seed, is_ranked=is_ranked), cells)
    ]
    found = 100 * np.reshape(found, (len(groups), len(RATIOS), len(FAMILIES), -1))
    rows = (
        [
            design,
            "yes" if run_outs else "no",
            *(f"{worst:.1f}" for worst in own[..., :-1].mean(axis=1).max(axis=1)),
            f"{own[..., -1].mean():.1f}",
        ]
        for (design, run_outs), own in zip(groups, found, strict=True)
    )
    print_table(
        ["design", "run-outs", *(f"ratio {r:g}" for r in RATIOS), "no fit"], rows
    )
    by_family = found[..., :-1].mean(axis=(0, 1))
    rows = (
        [n, *(f"{s:.1f}" for s in own)]
        for n, own in zip(FAMILIES, by_family, strict=True)
    )
    print_table(["family", *(f"{mpa:g} MPa" for mpa in ASKED)], rows)


def cause_sample(units, seed):
    """Two causes that cross near the lowest stress; return whether each bound is unsafe."""
    rng, mpa = np.random.default_rng([seed, units]), np.repeat(LEVELS, units)
    modes = (
        lambda s: stats.weibull_min(2.5, scale=factor(s)),
        lambda s: stats.lognorm(0.5, scale=1.3 * (s / 350) ** -5.0),
    )
    each = np.array([mode(mpa).rvs(random_state=rng) for mode in modes])
    truth = [
        optimize.brentq(
            lambda t, s=s: modes[0](s).sf(t) * modes[1](s).sf(t) - 0.9, 1e-3, 1e3
        )
        for s in ASKED[:2]
    ]
    with warnings.catch_warnings(action="ignore"):
        model = sb.by_cause(
            stopped(each.min(axis=0), 2.5),
            each.argmin(axis=0),
            covariates={"mpa": mpa},
            terms=TERMS,
        )
        return model.at(ASKED[:2]).safe_life() > truth


def cause_study(run, count, seed):
    def row(units):
        unsafe = np.mean(
            [*run(partial(cause_sample, units), range(seed, seed + count))], 0
        )
        return [units, *(f"{100 * share:.1f}" for share in unsafe)]

    print_table(
        ["units a level", *(f"{s:g} MPa" for s in ASKED[:2])], map(row, (6, 15))
    )


def forecast_sample(seed):
    """Return whether each 90% interval holds the count that came."""
    rng, family = np.random.default_rng(seed), [stats.weibull_min]
    within, stop, horizon = stats.weibull_min(2.5), 0.7, 0.5
    found = {}
    for name, between in (
        ("at a stress", 0),
        ("batches at a stress", 0.4),
        ("groups", 0.4),
    ):
        heat, mpa, lives = heats_of([[0, 1, 2] * 12] * 5, within, between, rng)
        data, known = stopped(lives, stop), {"covariates": {"mpa": mpa}, "terms": TERMS}
        came = ((lives > stop) & (lives <= stop + horizon)).sum()
        with warnings.catch_warnings(action="ignore"):
            if name == "groups":
                report = sb.report(
                    data,
                    0.9,
                    0.9,
                    candidates=family,
                    by=heat,
                    forecast=horizon,
                    **known,
                )
                low, high = (
                    report.to_dict()["forecast"][key] for key in ("low", "high")
                )
            else:
                model = (
                    sb.by_batch(data, heat, family, **known)
                    if between
                    else sb.compare(data, family, **known)
                )
                _, low, high = model.forecast(horizon, 0.9)
        found[name] = low <= came <= high
    return found


def forecast_study(run, count, seed):
    found = [*run(forecast_sample, range(seed, seed + count))]
    rows = ([n, f"{100 * np.mean([own[n] for own in found]):.1f}"] for n in found[0])
    print_table(["forecast", "percent covered"], rows)


RISKS = {
    "heats": (partial(heat_study, False), 150, 3101),
    "ranked-heats": (partial(heat_study, True), 20, 3101),
    "causes-at-stress": (cause_study, 100, 3101),
    "combined-forecasts": (forecast_study, 200, 3101),
}
