"""Load spectra and step-stress tests: how often a safe life is unsafe, and its cost.

`benchmarks.risk` runs the risks, and ``python -m benchmarks.loads`` the rest. The study
``pylife`` needs pyLife.
"""

from contextlib import suppress
from functools import cache, partial

import numpy as np
from scipy import stats

import scipy_bs as sb
from tests.oracles import loads

from .assumptions import FAMILIES
from .fatigue_limits import CURVES, LEVELS, LIMIT, STOP
from .runner import run_studies
from .tables import by_population, percent, print_table
from .timing import ratio

TESTED, TERMS = np.array([300.0, 330, 360, 400]), {"mpa": "log"}
CYCLES = np.array([1, 10, 100, 1000])
SPECTRA = {
    "inside": np.array([400.0, 360, 330, 300]),
    "below": np.array([300.0, 260, 220, 180]),
}
# It reaches from well above the fatigue limit to well below.
ACROSS = LIMIT * np.array([1.45, 1.15, 0.9, 0.7])


def _family(rng):
    dist, shape = [*FAMILIES.values()][rng.integers(len(FAMILIES))]
    return dist, dist(shape)


def _scale(mpa):
    return (mpa / 350) ** -8.0


def _model(label, dist, data, covariates, terms, **unit):
    if "ranked" in label:
        return sb.compare(data, covariates=covariates, terms=terms, **unit)
    return sb.regress(dist, data, covariates, terms, **unit)


def spectrum_sample(label, rng):
    """Half of the coupons at the lowest stress run out."""
    (dist, life), mpa = _family(rng), np.resize(TESTED, int(label.split()[0]))
    lives = life.rvs(mpa.size, random_state=rng) * _scale(mpa)
    stop = life.median() * _scale(TESTED[0])
    data = sb.LifeData(np.minimum(lives, stop), event=lives < stop)
    model = _model(label, dist, data, {"mpa": mpa}, TERMS)
    return [
        model.under(own, CYCLES).safe_life()
        > life.ppf(0.1) * CYCLES.sum() / (CYCLES / _scale(own)).sum()
        for own in SPECTRA.values()
    ]


def step_sample(label, rng):
    dist, life = _family(rng)
    data, kv, unit = loads.step_test(life, int(label.split()[0]), rng)
    with suppress(stats.FitError, ValueError):
        model = _model(label, dist, data, kv, {"kv": "log"}, unit=unit)
        truth = life.ppf(0.1) * loads.scale_at([32, 15])
        return [*(model.at([32, 15]).safe_life() > truth), False]
    return False, False, True


@cache
def _true_b10(relation, rule):
    return loads.miner_quantile(CURVES[relation], ACROSS, CYCLES, rule, 0.1)


def limit_sample(label, rng):
    relation, *rest = label.split(", ")
    curve, mpa = CURVES[relation], np.repeat(LEVELS, 6)
    limits = curve.limit * rng.lognormal(0, curve.spread, mpa.size)
    scales = [
        loads.miner_scale(curve, [stress], np.ones(1), "original", limit)
        for stress, limit in zip(mpa, limits, strict=True)
    ]
    lives = scales * curve.unit.rvs(mpa.size, random_state=rng)
    data = sb.LifeData(np.minimum(lives, STOP), event=lives < STOP)
    terms = {"mpa": "auto" if rest else relation}
    with suppress(stats.FitError, ValueError):
        model = _model(label, stats.lognorm, data, {"mpa": mpa}, terms)
        found = [
            model.under(ACROSS, CYCLES, below_limit=rule).safe_life()
            > _true_b10(relation, rule)
            for rule in ("elementary", "haibach", "original")
        ]
        return [*found, False]
    return False, False, False, True


def _knee_fit():
    mpa = np.repeat(LEVELS[1:], 6)
    lives = (
        1e6 * (mpa / LIMIT) ** -7 * np.random.default_rng(0).lognormal(0, 0.3, mpa.size)
    )
    held = {"limit(mpa)": 0.95 * LIMIT, "limit_spread(mpa)": 1e-6}
    return (
        mpa,
        lives,
        sb.regress(stats.lognorm, lives, {"mpa": mpa}, {"mpa": "knee"}, fixed=held),
    )


def speed_study(run, count, seed):
    mpa, lives, knee = _knee_fit()
    models = {
        "one family": (sb.regress(sb.bs, lives, {"mpa": mpa}, TERMS), "elementary"),
        "a ranking": (
            sb.compare(lives, covariates={"mpa": mpa}, terms=TERMS),
            "elementary",
        ),
        "a knee, by Haibach's rule": (knee, "haibach"),
    }

    def safe_life(model, rule, size):
        levels = np.linspace(100, 400, size)
        return model.under(levels, np.exp(-levels / 40), below_limit=rule).safe_life()

    rows = (
        [
            name,
            f"{ratio(*(partial(safe_life, *own, size) for size in (10_000, 10))):.2f}×",
        ]
        for name, own in models.items()
    )
    print_table(["model", "10,000 levels against 10"], rows)


def pylife_study(run, count, seed):
    import pandas as pd
    import pylife.materiallaws  # noqa: F401 (it adds the accessor)

    fit = _knee_fit()[2]
    figures = {"k_1": fit.knee["k"], "SD": fit.knee["S_D"], "ND": fit.knee["N_D"]}
    curve = pd.Series(figures).woehler

    def row(rule):
        theirs = CYCLES.sum() / np.sum(
            CYCLES / getattr(curve, f"miner_{rule}")().cycles(ACROSS)
        )
        ours = fit.under(ACROSS, CYCLES, below_limit=rule).quantile(0.5).value
        return [rule, f"{ours:.8g}", f"{theirs:.8g}", f"{abs(ours / theirs - 1):.0e}"]

    rules = "elementary", "haibach", "original"
    print_table(["rule", "median", "pyLife", "relative difference"], map(row, rules))


def _study(sample, labels, *columns):
    return by_population(sample, labels, dict.fromkeys(columns, percent))


_RULES = "elementary", "haibach", "original", "no fit"
_STEPS = "32 kV", "15 kV", "no fit"
RISKS = {
    "spectra": (
        _study(spectrum_sample, ["12 coupons", "40 coupons"], *SPECTRA),
        1500,
        3401,
    ),
    "ranked-spectra": (
        _study(spectrum_sample, ["12 coupons, ranked", "40 coupons, ranked"], *SPECTRA),
        300,
        3402,
    ),
    "steps": (_study(step_sample, ["15 units", "60 units"], *_STEPS), 800, 3403),
    "ranked-steps": (
        _study(step_sample, ["15 units, ranked", "60 units, ranked"], *_STEPS),
        150,
        3404,
    ),
    "limit-spectra": (
        _study(limit_sample, ["knee", "random_limit"], *_RULES),
        100,
        3405,
    ),
    "auto-spectra": (_study(limit_sample, ["knee, ranked"], *_RULES), 40, 3406),
}

if __name__ == "__main__":
    run_studies({"speed": (speed_study, 0, 0), "pylife": (pylife_study, 0, 0)}, __doc__)
