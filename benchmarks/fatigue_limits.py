"""How often a safe strength is unsafe, and the search, the checks and the speed of limits.

`benchmarks.risk` runs the risks, and ``python -m benchmarks.fatigue_limits`` the rest. The
study ``speed`` needs pyLife.
"""

import warnings
from contextlib import suppress
from functools import partial

import numpy as np
from scipy import optimize, stats

import scipy_bs as sb
from benchmarks.runner import run_studies
from benchmarks.tables import print_table
from benchmarks.timing import faster, ratio, within, yardstick
from scipy_bs._data.life_data import own_rows
from scipy_bs._data.staircase import dixon_mood
from scipy_bs._families.catalogue import USUAL_FAMILIES
from tests.oracles.fatigue_limit import Curve, broke_or_not, staircase

LIMIT, STOP, SHARE, CONFIDENCE = 250.0, 1e7, 0.9, 0.9
LEVELS = LIMIT * np.array([0.95, 1, 1.06, 1.2, 1.45])
# The design curve is the safe strength at each life.
LIVES = 2e5, 1e6, STOP, np.inf
CURVES = {
    "knee": Curve("knee", stats.lognorm(0.4), np.log(1e6 * LIMIT**7), -7, LIMIT, 0.04),
    "random_limit": Curve(
        "random_limit", stats.lognorm(0.25), np.log(7e4 * 112.5**2), -2, LIMIT, 0.06
    ),
    "limit": Curve(
        "random_limit",
        stats.lognorm(0.35),
        np.log(7e4 * 112.5**2),
        -2,
        0.97 * LIMIT,
        1e-6,
    ),
}


def drawn(relation, seed):
    """Return 25 or 30 specimens, and their stresses."""
    stresses = np.repeat(LEVELS, 5 + seed % 2)
    rng = np.random.default_rng([seed, len(relation)])
    return CURVES[relation].draw(stresses, STOP, rng), {"mpa": stresses}


def safe_strengths(relation, is_given, seed):
    data, table = drawn(relation, seed)
    try:
        if is_given:
            model = sb.regress(stats.lognorm, data, table, {"mpa": relation})
        else:
            model = sb.compare(data, covariates=table, terms={"mpa": "auto"})
    except (ValueError, stats.FitError):
        return np.full(len(LIVES), np.nan)
    return model.strength(LIVES, SHARE, CONFIDENCE)


def _risks(relations, is_given, run, samples, seed):
    def row(relation):
        truth = [CURVES[relation].strength(life, SHARE) for life in LIVES]
        seeds = range(seed, seed + samples)
        found = (
            np.array([*run(partial(safe_strengths, relation, is_given), seeds)]) / truth
        )
        given = found[~np.isnan(found).all(axis=1)]
        cells = (
            f"{100 * np.mean(own > 1):.1f} ({np.median(own):.2f})" for own in given.T
        )
        return relation, *cells, samples - len(given)

    how = "the relation given" if is_given else "auto"
    print(f"Percent unsafe (median over the truth), {samples} samples, {how}\n")
    print_table(
        ["truth", *(f"{life:g}" for life in LIVES), "refused"], map(row, relations)
    )


def staircase_bounds(size, step, seed):
    """Return the 95% limits on B10: the ranking's, with the scatter known, and the classic."""
    rng = np.random.default_rng([seed, size])
    strengths = LIMIT * np.exp(0.04 * rng.standard_normal(size))
    spacing = step * 0.04 * LIMIT
    data = broke_or_not(
        *staircase(strengths, LIMIT + spacing * rng.uniform(-1, 2), spacing)
    )
    ranked = np.nan
    with suppress(stats.FitError):
        ranked = sb.safe_life(data, candidates=USUAL_FAMILIES)
    known = sb.safe_life(data, dist=stats.lognorm, fs=0.04)
    classic = dixon_mood(own_rows(data), SHARE, 0.95)
    return ranked, known, classic.low if classic else np.nan


def staircases(run, samples, seed):
    def row(size, step):
        truth = LIMIT * np.exp(0.04 * stats.norm.isf(SHARE))
        seeds = range(seed, seed + samples)
        found = np.array([*run(partial(staircase_bounds, size, step), seeds)]) / truth
        given = (own[~np.isnan(own)] for own in found.T)
        cells = (
            f"{100 * np.mean(own > 1):.1f} ({np.median(own):.2f})" for own in given
        )
        return size, step, *cells, f"{100 * np.isnan(found[:, 0]).mean():.0f}%"

    header = ["specimens", "step / SD", "ranking", "scatter known", "Dixon and Mood"]
    rows = (row(size, step) for size in (15, 30) for step in (0.5, 1, 1.5))
    print_table([*header, "no overlap"], rows)


def pvalues(dist, shape, stresses, stop, seed):
    rng = np.random.default_rng([seed, 3])
    lives = (
        dist.rvs(shape, size=stresses.size, random_state=rng) * (stresses / 300) ** -8
    )
    data = sb.LifeData(lives.clip(max=stop), event=lives <= stop)
    return [
        test.pvalue
        for test in sb.regress(dist, data, {"mpa": stresses}, {"mpa": "log"}).check()
    ]


def checks(run, samples, seed):
    layouts = {
        "4 levels of 5": np.repeat([300.0, 330, 370, 420], 5),
        "6 levels of 3": np.repeat(np.linspace(300, 420, 6), 3),
        "20 stresses": np.linspace(300, 420, 20),
    }

    def row(name, dist, shape, stop):
        task = partial(pvalues, dist, shape, layouts[name], stop)
        rejected = np.mean(
            np.array([*run(task, range(seed, seed + samples))]) < 0.05, axis=0
        )
        return (
            name,
            dist.name,
            "some" if stop < np.inf else "none",
            *(100 * rejected).round(1),
        )

    print(
        f"check(): percent of p-values below 0.05 under the model, {samples} samples\n"
    )
    cases = (sb.bs, 0.5, np.inf), (sb.bs, 0.5, 1.0), (stats.weibull_min, 2.5, 1.0)
    header = ["layout", "family", "run-outs", "spread", "relation"]
    print_table(header, (row(name, *case) for name in layouts for case in cases))


def shortfall(truth, relation, seed):
    """Return how far the fit lies below the best of many restarts of another optimiser."""
    data, table = drawn(truth, seed)
    try:
        fit = sb.regress(stats.lognorm, data, table, {"mpa": relation})
    except (ValueError, stats.FitError):
        return 0.0
    likelihood, rng = fit._fitted.model.likelihood, np.random.default_rng(seed)
    low, high = likelihood.low[0].clip(min=-30), likelihood.high[0].clip(max=30)

    def depth(x):
        with np.errstate(all="ignore"):
            value, score, _ = likelihood.derivatives(x[None], np.zeros(1, int))
        return (
            (-value[0], -score[0]) if np.isfinite(value + score.sum()) else (1e6, 0 * x)
        )

    starts = (fit._fitted.x + rng.normal(size=(8, low.size))).clip(low, high)
    starts[:, 1], starts[:, 2] = rng.uniform(5, 11, 8), rng.uniform(-5, -1, 8)
    bounds = [*zip(low, high, strict=True)]
    least = min(
        optimize.minimize(depth, x, jac=True, bounds=bounds).fun for x in starts
    )
    return -least - fit._fitted.top


def maxima(run, samples, seed):
    def row(truth, relation):
        gaps = np.array(
            [*run(partial(shortfall, truth, relation), range(seed, seed + samples))]
        )
        return truth, relation, np.sum(gaps > 1e-3), f"{gaps.max():.2g}"

    print(f"Fits below the best of eight random restarts of L-BFGS-B, of {samples}\n")
    relations = "knee", "random_limit"
    rows = (row(truth, relation) for truth in CURVES for relation in relations)
    print_table(["truth", "fitted", "short by 1e-3", "worst"], rows)


def speed(_run, _samples, seed):
    import pandas as pd
    from pylife.materialdata import woehler

    warnings.simplefilter("ignore")
    stresses = np.repeat(LIMIT * np.array([0.94, 0.97, 1, 1.03, 1.2, 1.45]), 8)
    data, table = (
        CURVES["knee"].draw(stresses, STOP, np.random.default_rng(seed)),
        {"mpa": stresses},
    )
    frame = pd.DataFrame(
        {"load": stresses, "cycles": data.lower, "fracture": data.upper < np.inf}
    )

    def theirs():
        return woehler.MaxLikeFull(frame.copy().fatigue_data).analyze()

    knee = partial(sb.regress, stats.lognorm, data, table, {"mpa": "knee"})
    names = {"k": "k_1", "S_D": "SD", "N_D": "ND", "T_N": "TN", "T_S": "TS"}
    ours, peer = knee().knee, theirs()
    # pyLife's line leaves out the failures below the highest level with a run-out.
    kept = (data.upper < np.inf) & (stresses >= stresses[data.upper == np.inf].max())
    line = sb.regress(stats.lognorm, data.lower[kept], stresses[kept], {"x0": "log"})
    life = line.at(ours["S_D"]).dist
    alike = {
        "k": -line.params["log(x0)"],
        "N_D": life.median(),
        "T_N": life.isf(0.1) / life.ppf(0.1),
    }
    rows = (
        [name, *(f"{v:.5g}" for v in (ours[name], peer[own], (ours | alike)[name]))]
        for name, own in names.items()
    )
    print_table(["", "scipy_bs", "pyLife", "scipy_bs, on the same failures"], rows)

    # The estimates of Pascual and Meeker (1999) for their laminate, and their test's layout.
    laminate = Curve("random_limit", stats.lognorm(0.289), 30.272, -5.1, 214, 0.0314)
    levels = {"mpa": np.repeat([270.0, 280, 300, 340, 380], 25)}
    lives = laminate.draw(levels["mpa"], 2e4, np.random.default_rng(seed))

    def auto():
        ranking = sb.compare(lives, covariates=levels, terms={"mpa": "auto"})
        return ranking.at({"mpa": 260}).safe_life()

    fits = {
        dist.name: partial(sb.regress, dist, lives, levels, {"mpa": "random_limit"})
        for dist in (sb.bs, sb.bs_t, stats.lognorm, stats.weibull_min, stats.gamma)
    }
    rows = [
        faster("a knee, against pyLife's `MaxLikeFull`", ratio(theirs, knee), 5),
        *(
            within(
                f"a random limit, 125 rows, `{name}`",
                ratio(fit, yardstick(100)),
                30,
                " Y",
            )
            for name, fit in fits.items()
        ),
        within("`auto` and its safe life", ratio(auto, yardstick(100), 3), 600, " Y"),
    ]
    print_table(["work", "target", "measured", ""], rows)


RISKS = {
    "limits": (partial(_risks, CURVES, True), 200, 230_000),
    "auto": (partial(_risks, ["knee", "random_limit"], False), 100, 230_000),
    "staircases": (staircases, 300, 231_000),
    "checks": (checks, 600, 230_000),
}

if __name__ == "__main__":
    run_studies(
        {"maxima": (maxima, 20, 230_000), "speed": (speed, 1, 230_000)}, __doc__
    )
