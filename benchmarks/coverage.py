"""Coverage of 95% profile intervals and size of 5% tests: ``python -m benchmarks.coverage``.

Censored samples stop at the true median. The tests are of the true alpha.
"""

import argparse
from collections import defaultdict

import numpy as np
from scipy.stats import FitError

import scipy_bs as sb

from .tables import print_table

TRUTH = {"bs": (0.5,), "bs_t": (0.5, 5.0), "gbs2": (1.0, 2.0), "etbs": (0.5, 5.0, 0.3)}


def cell(name, n, censored, replications):
    dist, shapes = getattr(sb, name), TRUTH[name]
    truth = dict(zip([*dist.shapes.split(", "), "scale"], (*shapes, 1.0), strict=True))
    b10, limit = dist.ppf(0.1, *shapes), dist.median(*shapes) if censored else np.inf
    hits, lost = defaultdict(list), 0
    for x in dist.rvs(*shapes, size=(replications, n), random_state=n):
        try:
            fit = sb.fit(dist, sb.LifeData(np.minimum(x, limit), event=x <= limit))
        except FitError:
            lost += 1
            continue
        for key, (low, high) in fit.confint().items():
            hits[key].append(low <= truth[key] <= high)
        _, low, high = fit.quantile(0.1)
        hits["B10"].append(low <= b10 <= high)
        for statistic in "lr", "gradient":
            hits[statistic].append(
                fit.test(statistic, alpha=truth["alpha"]).pvalue <= 0.05
            )
    share = {key: f"{100 * np.mean(values):.1f}" for key, values in hits.items()}
    others = ", ".join(
        f"{key} {share[key]}" for key in truth if key not in ("alpha", "scale")
    )
    columns = (
        share["alpha"],
        share["scale"],
        others,
        share["B10"],
        share["lr"],
        share["gradient"],
    )
    return f"`{name}`", n, "50%" if censored else "none", *columns, lost


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "families", nargs="*", help=f"of {', '.join(TRUTH)}; default: all"
    )
    parser.add_argument("--replications", type=int, default=500)
    args = parser.parse_args()
    header = (
        "family, n, censored, alpha, scale, other shapes, B10, LR, gradient, no fit"
    )
    rows = (
        cell(name, n, censored, args.replications)
        for name in args.families or TRUTH
        for censored in (False, True)
        for n in (20, 50, 200)
    )
    print_table(header.split(", "), rows)


if __name__ == "__main__":
    main()
