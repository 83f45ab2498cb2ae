import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._data.life_data import as_rows
from scipy_bs._data.nonparametric import survival_steps
from tests.oracles import reference


def test_residuals_keep_the_rows_order(psi31):
    x = psi31[::-1]
    fit = sb.fit(sb.bs, sb.LifeData(x, entry=x / 2))
    frozen = stats.fatiguelife(*fit.params)
    assert_allclose(fit.residuals(), frozen.logsf(x / 2) - frozen.logsf(x), atol=1e-14)
    assert_allclose(
        fit.residuals("quantile"), stats.norm.isf(frozen.sf(x) / frozen.sf(x / 2))
    )


@pytest.mark.parametrize("share", [0, 0.3])
def test_envelope_holds_a_true_model(share):
    x = sb.bs.rvs(0.5, size=100, random_state=1)
    expected, observed, low, high = sb.fit(sb.bs, reference.censor(x, share)).envelope(
        rng=0
    )
    assert observed.size == 100 - 100 * share
    assert np.mean((low <= observed) & (observed <= high)) > 0.85
    assert ((low < expected) & (expected < high)).all()


@pytest.mark.parametrize("level", [0.5, 0.9])
def test_the_envelope_is_that_of_order_statistics(level):
    # Under a Weibull of known shape, the residuals are exponentials over their mean.
    fit = sb.fit(stats.weibull_min, np.arange(1.0, 9), fc=2)
    draws = np.sort(np.random.default_rng(0).exponential(size=(40_000, 8)))
    ends = np.quantile(
        draws.T / draws.mean(axis=1), [0.5 - level / 2, 0.5 + level / 2], axis=1
    )
    assert_allclose(fit.envelope(level, 4000, rng=1)[2:], ends, rtol=0.04, atol=0.01)


def test_local_influence_is_the_curvature_of_the_displacement(repair20):
    failed = repair20 < 8
    data = sb.LifeData(repair20, event=failed)
    fit = sb.fit(sb.bs, data)
    influence = fit.influence()

    def curvature(direction):
        moved = sb.bs.fit(
            sb.LifeData(repair20, event=failed, weights=1 + 1e-3 * direction)
        )
        return 4e6 * (fit.loglik - reference.loglik(stats.fatiguelife, data, moved))

    assert_allclose(influence.local, [curvature(row) for row in np.eye(20)], rtol=5e-3)
    scores = [
        optimize.approx_fprime(
            [fit.params.alpha, fit.params.scale],
            lambda p, row=row: reference.loglik(
                stats.fatiguelife, row, (p[0], 0, p[1])
            ),
        )
        for row in map(lambda t, f: sb.LifeData([t], event=f), repair20, failed)
    ]
    largest = np.linalg.eigh(scores @ fit.cov @ np.transpose(scores))[1][:, -1]
    assert_allclose(influence.direction, np.abs(largest), atol=1e-5)


@pytest.mark.parametrize("weights", [None, 1])
def test_deletion_and_em_weights(weights, repair20):
    fit = sb.fit(sb.bs_t, sb.LifeData(repair20, weights=weights), fnu=4)
    influence, (alpha, *_, beta) = fit.influence(), fit.params
    assert_allclose(
        influence.deletion["alpha"][5],
        sb.bs_t.fit(np.delete(repair20, 5), fnu=4)[0] / alpha - 1,
        rtol=1e-5,
    )
    assert_allclose(
        influence.weights, 5 / (4 + (repair20 / beta + beta / repair20 - 2) / alpha**2)
    )
    assert sb.fit(sb.bs_laplace, repair20).influence().weights is None


def test_kaplan_meier_and_turnbull(repair20):
    failed = np.arange(20) % 3 > 0
    times, survival = survival_steps(as_rows(sb.LifeData(repair20, event=failed)))
    theirs = stats.ecdf(stats.CensoredData.right_censored(repair20, ~failed)).sf
    assert_allclose(survival, theirs.evaluate(times))
    # The wide row is shared out in proportion, and so changes nothing.
    grouped = sb.LifeData.intervals(
        [0, 1, 2, 0], [1, 2, np.inf, 2], weights=[1, 3, 4, 2]
    )
    assert_allclose(survival_steps(as_rows(grouped)), [[1, 2], [0.85, 0.4]])


@pytest.mark.parametrize("order", [-1, 0.5, 2])
@pytest.mark.parametrize(
    ("dist", "kwds", "average"),
    [
        (sb.bs_t, {"fnu": 4}, stats.gamma(2, scale=0.5).expect),
        (sb.bs_slash, {"fnu": 3}, stats.beta(3, 1).expect),
        (sb.bs_cn, {"fnu": 0.2, "fgamma": 0.3}, lambda f: 0.2 * f(0.3) + 0.8 * f(1)),
    ],
)
def test_standardised_residuals_and_precisions(dist, kwds, average, order, repair20):
    fit = sb.fit(dist, repair20, **kwds)
    ratio = np.sqrt(repair20 / fit.params.scale)
    v = (ratio - 1 / ratio) / fit.params.alpha
    assert_allclose(fit.residuals("standardised"), v)
    joint = [
        average(lambda u, j=j: u**j * stats.norm.pdf(v[0], 0, u**-0.5))
        for j in (order, 0)
    ]
    assert_allclose(
        fit.residuals("precision", order=order)[0], joint[0] / joint[1], rtol=1e-6
    )


@pytest.mark.parametrize("kind", ["standardized", "precision"])
def test_residuals_that_need_a_kernel(kind, repair20):
    with pytest.raises(ValueError, match="gamma has no"):
        sb.fit(stats.gamma, repair20).residuals(kind)
