"""How often a 90% interval for a life ratio misses. `benchmarks.risk` runs it."""

import numpy as np
from scipy import stats

import scipy_bs as sb
from benchmarks.tables import by_population, percent

SHARES = np.array([0.5, 0.1])
FAMILIES = {
    "lognormal": lambda scatter: stats.lognorm(0.4 * scatter),
    "Weibull": lambda scatter: stats.weibull_min(3 / scatter),
    "log-logistic": lambda scatter: stats.fisk(4 / scatter),
}
# The family, the units of each group, the second's scatter, and the share that runs out.
CASES = {
    f"{family}, {old} and {new} units, scatter × {scatter}"
    + ", stopped" * bool(running): (family, old, new, scatter, running)
    for family, old, new, scatter, running in (
        ("lognormal", 5, 5, 1, 0),
        ("Weibull", 5, 5, 3, 0),
        ("lognormal", 30, 5, 3, 0),
        ("Weibull", 5, 30, 3, 0),
        ("Weibull", 30, 30, 2, 0),
        ("log-logistic", 10, 10, 2, 0),
        ("lognormal", 6, 6, 2, 0.3),
        ("Weibull", 12, 12, 0.5, 0.3),
    )
}


def missed(case, rng):
    family, *sizes, scatter, running = CASES[case]
    old, new = FAMILIES[family](1), FAMILIES[family](scatter)
    lives = np.r_[
        old.rvs(sizes[0], random_state=rng), 1.2 * new.rvs(sizes[1], random_state=rng)
    ]
    stop = old.isf(running)
    data = sb.LifeData(np.minimum(lives, stop), event=lives < stop)
    group = np.repeat(["old", "new"], sizes)
    _, low, high = sb.life_ratio(data, group, reliability=1 - SHARES, level=0.9)["new"]
    truth = 1.2 * new.ppf(SHARES) / old.ppf(SHARES)
    return (truth < low) | (truth > high)


RISKS = {
    "ratios": (
        by_population(missed, CASES, {"median missed": percent, "B10 missed": percent}),
        400,
        260_000,
    )
}
