"""EM against Newton's method at each node of its grid: ``python -m benchmarks.em_grids``."""

from functools import partial
from itertools import product

import numpy as np
from scipy import stats

import scipy_bs as sb

from .runner import run_studies
from .tables import print_table

WHOLE, STEPS = range(1, 101), np.arange(1, 100) / 100
TRUTHS = sb.etbs(0.4, 4, 0.3), stats.weibull_min(2), sb.bs_cn(0.3, 0.2, 0.1)


def shortfall(name, seed, index):
    """Return how far EM lies below the best node. The first sample is psi31."""
    dist, rng = getattr(sb, name), np.random.default_rng([seed, index])
    x = TRUTHS[index % 3].rvs(rng.choice([20, 50, 100]), random_state=rng)
    x = x if index else sb.datasets.load("psi31")
    nodes = [{"fnu": nu} for nu in WHOLE]
    if "gamma" in dist.shapes:
        nodes = [{"fnu": nu, "fgamma": gamma} for nu, gamma in product(STEPS, STEPS)]
    best = max(sb.fit(dist, x, **node).loglik for node in nodes)
    return best - sb.fit(dist, x, method="EM").loglik


def study(names, run, count, seed):
    def row(name):
        gaps = np.array([*run(partial(shortfall, name, seed), range(count))])
        return name, np.sum(gaps > 1e-4), f"{gaps.max():.2g}"

    print_table(["family", "short by 1e-4", "worst"], map(row, names))


STUDIES = {
    "one-shape": (partial(study, ["bs_t", "bs_slash", "etbs", "eslbs"]), 20, 3301),
    "two-shapes": (partial(study, ["bs_cn", "ecnbs"]), 4, 3301),
}

if __name__ == "__main__":
    run_studies(STUDIES, __doc__)
