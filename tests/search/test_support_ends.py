import numpy as np
import pytest
from scipy import optimize, stats

import scipy_bs as sb


@pytest.mark.parametrize(
    ("dist", "kernel", "edges", "counts"),
    [
        (sb.etbs, stats.t(0.5), [0, 1, 2, 3], [19, 7, 14]),
        (sb.ebs, stats.norm, [0, 11.8, 17.8, 30.5, 34.6], [3, 3, 10, 21]),
    ],
)
def test_a_half_distribution_that_ends_on_the_edge_of_a_bin(
    dist, kernel, edges, counts
):
    ratios = np.array(edges[1:]) / edges[-1]

    def cost(alpha):
        cdf = 2 * kernel.cdf((ratios**0.5 - ratios**-0.5) / (2 * alpha))
        return -np.log(np.diff(cdf, prepend=0)) @ counts

    best = optimize.minimize_scalar(cost, bounds=(0.1, 2), options={"xatol": 1e-9})
    fit = sb.fit(dist, sb.LifeData.intervals(edges[:-1], edges[1:], weights=counts))
    assert fit.converged
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-7)
