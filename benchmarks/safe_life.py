"""How often a lower bound on life lies above the truth. `benchmarks.risk` runs these.

Censored samples stop at the true median. A sample with no fit gives no bound; it is
counted, and left out of the shares.
"""

from functools import partial
from itertools import product

import numpy as np

from tests.oracles.risk import (
    CONFIDENCES,
    CURVE,
    FLEXIBLE,
    ONE_FAMILY,
    UNKNOWN,
    P,
    curve_cell,
    family_cell,
    lognormal_risk,
    ranking_cell,
)

from .tables import print_table


def percents(shares):
    return " / ".join(f"{100 * share:.1f}" for share in shares)


def family_study(truths, sizes, run, count, seed):
    cells = list(product(truths, sizes, (False, True)))
    results = run(partial(family_cell, count=count, seed=seed), cells)
    rows = (
        (label, n, "half" if censored else "none", *map(percents, shares), fitted)
        for (label, n, censored), (shares, fitted) in zip(cells, results, strict=True)
    )
    print_table(["truth", "n", "censored", "B10", "B1", "samples"], rows)


def exact_study(run, count, seed):
    rows = (
        (n, *(percents(lognormal_risk(n, p, c) for c in CONFIDENCES) for p in P))
        for n in (2, 3, 5, 10, 20, 50)
    )
    print_table(["n", "B10", "B1"], rows)


def curve_study(run, count, seed):
    cells = list(product(("bs(0.5)", "Weibull(2)", "lognormal(1)"), (False, True)))
    results = run(partial(curve_cell, count=count, seed=seed), cells)
    rows = (
        (label, "yes" if stopped else "no", *map(percents, shares))
        for (label, stopped), shares in zip(cells, results, strict=True)
    )
    print_table(["truth", "run-outs", *(f"{s:g} MPa" for s in CURVE["mpa"])], rows)


def ranking_study(run, count, seed):
    sizes = 6, 10, 20, 50
    cells = list(product(UNKNOWN, sizes, (False, True)))
    results = run(partial(ranking_cell, count=count, seed=seed), cells)
    outcomes = dict(zip(cells, results, strict=True))

    def summary(name, chosen):
        unsafe, widths = np.concatenate([outcomes[c] for c in chosen]).swapaxes(0, 1)
        widths = widths[~np.isnan(widths).any(axis=1)]
        width = (
            "{:.2f} / {:.2f}".format(*np.median(widths, axis=0)) if widths.size else ""
        )
        return name, percents(unsafe.mean(axis=0)), width, len(unsafe)

    groups = {label: [c for c in cells if c[0] == label] for label in UNKNOWN}
    groups |= {f"n = {n}": [c for c in cells if c[1] == n] for n in sizes}
    groups |= {"censored": [c for c in cells if c[2]], "all": cells}
    worst = sorted(cells, key=lambda cell: -outcomes[cell][:, 0].mean(axis=0).max())
    groups |= {f"{c[0]}, n = {c[1]}{', censored' * c[2]}": [c] for c in worst[:6]}
    header = ["truth", "unsafe", "width", "samples"]
    print_table(header, (summary(*group) for group in groups.items()))


RISKS = {
    "exact": (exact_study, 0, 0),
    "one-family": (partial(family_study, ONE_FAMILY, (5, 10, 20, 50)), 1500, 2027),
    "free-shapes": (partial(family_study, FLEXIBLE, (20, 50)), 120, 2027),
    "curve": (curve_study, 2000, 2027),
    "ranking": (ranking_study, 30, 2027),
}
