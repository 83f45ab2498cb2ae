"""Size and power of the goodness-of-fit tests at 5%: ``python -m benchmarks.gof_power``.

With 19 resamples, a Monte Carlo test rejects when its statistic is the largest of the 20.
"""

import argparse

import numpy as np
from scipy import stats

import scipy_bs as sb

from .tables import print_table

TESTS = {
    "T² paper, χ²": lambda fit, rng: sb.mellin.hotelling_test(fit, "model", 0),
    "T² residual, χ²": lambda fit, rng: sb.mellin.hotelling_test(fit, "residual", 0),
    "T² paper, MC": lambda fit, rng: sb.mellin.hotelling_test(fit, "model", 19, rng),
    "T² residual, MC": lambda fit, rng: sb.mellin.hotelling_test(
        fit, "residual", 19, rng
    ),
    "AD, MC": lambda fit, rng: fit.gof("ad", 19, rng),
    "CvM, MC": lambda fit, rng: fit.gof("cvm", 19, rng),
}
WEIBULL = "Weibull", stats.weibull_min, {}
CLASSICAL = "`bs`", sb.bs, {}
BURR = "beta-log-logistic, b = 1", sb.beta_loglogistic, {"fb": 1}
# The model fitted, the truth, and n. "itself" rows measure size, the others power.
CASES = [
    (WEIBULL, "itself", stats.weibull_min(2), 20),
    (WEIBULL, "itself", stats.weibull_min(2), 100),
    (CLASSICAL, "itself", sb.bs(0.5), 100),
    (BURR, "itself", sb.beta_loglogistic(0.7, 1, 4), 100),
    (WEIBULL, "gamma(3)", stats.gamma(3), 100),
    (WEIBULL, "lognormal(0.5)", stats.lognorm(0.5), 50),
    (CLASSICAL, "Weibull(2)", stats.weibull_min(2), 50),
    (CLASSICAL, "`bs_t`(0.5, 4)", sb.bs_t(0.5, 4), 100),
]


def rejections(case, replications):
    (label, dist, kwds), name, truth, n = case
    rng, rejected = np.random.default_rng(n), []
    for x in truth.rvs(size=(replications, n), random_state=rng):
        fit = sb.fit(dist, x, **kwds)
        rejected.append([test(fit, rng).pvalue <= 0.05 for test in TESTS.values()])
    return (
        label,
        name,
        n,
        *(f"{100 * share:.1f}" for share in np.mean(rejected, axis=0)),
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=1000)
    count = parser.parse_args().replications
    print_table(("fitted", "truth", "n", *TESTS), (rejections(c, count) for c in CASES))
    print(f"The standard error of a size is {100 * (0.05 * 0.95 / count) ** 0.5:.1f}.")


if __name__ == "__main__":
    main()
