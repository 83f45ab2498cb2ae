import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import scipy_bs as sb
from tests.oracles import reference
from tests.oracles.published import TABLE_9_MODELS
from tests.oracles.reference import censor
from tests.shared import load


@pytest.mark.parametrize(
    ("name", "cumulants", "weibull", "best"),
    [
        ("carbon_fibres", (0.197067, -0.087985), 0.361, "beta_weibull"),
        ("guinea_pigs", (0.504664, 0.044058), 13.07, "beta_loglogistic"),
        ("kevlar", (2.020119, -2.705308), 0.112, "beta_weibull"),
        ("repair_times", (1.213943, 0.342078), None, "beta_loglogistic"),
    ],
)
def test_real_data(name, cumulants, weibull, best):
    x = load(name)
    assert_allclose(sb.mellin.sample_log_cumulants(x)[1:], cumulants, atol=1e-6)
    found = {
        d.name: sb.mellin.hotelling_test(sb.fit(d, x, **k), "model", 0).statistic
        for d, k in TABLE_9_MODELS[:3]
    }
    assert min(found, key=found.get) == best
    assert weibull is None or found["beta_weibull"] == pytest.approx(weibull, rel=2e-3)


def test_residual_covariance_of_the_weibull(psi31):
    fit = sb.fit(stats.weibull_min, psi31)
    k2, k3, k4, k5, k6 = (
        special.polygamma(j - 1, 1) / fit.params.c**j for j in range(2, 7)
    )
    cross = k5 + 6 * k2 * k3
    sample = np.array(
        [[k4 + 2 * k2**2, cross], [cross, k6 + 9 * k2 * k4 + 9 * k3**2 + 6 * k2**3]]
    )
    # The variance of log c is 6 / pi^2 per observation.
    residual = (
        sample - 6 / np.pi**2 * np.outer([2 * k2, 3 * k3], [2 * k2, 3 * k3])
    ) / 101
    ellipse = sb.mellin.confidence_ellipse(fit)
    assert_allclose(ellipse.covariance, residual, rtol=1e-6)
    outline = np.column_stack([ellipse.kappa2 - k2, ellipse.kappa3 - k3])
    assert_allclose(
        (outline @ np.linalg.inv(residual) * outline).sum(axis=1),
        stats.chi2.ppf(0.95, 2),
        rtol=1e-5,
    )
    gap = sb.mellin.sample_log_cumulants(psi31)[1:] - (k2, k3)
    assert_allclose(
        sb.mellin.hotelling_test(fit, n_mc_samples=0).statistic,
        gap @ np.linalg.solve(residual, gap),
        rtol=1e-5,
    )


def test_the_papers_statistic_for_the_weibull(psi31):
    fit = sb.fit(stats.weibull_min, psi31)
    kappa = special.polygamma([1, 2], 1) / fit.params.c ** np.array([2, 3])
    information = -reference.hessian(
        lambda p: stats.weibull_min.logpdf(psi31, p[0], 0, p[1]).sum(),
        np.array(fit.params[::2]),
    )
    slope = -kappa * [2, 3] / fit.params.c
    covariance = np.outer(slope, slope) * np.linalg.inv(information)[0, 0]
    gap = stats.moment(np.log(psi31), [2, 3]) - kappa
    statistic = gap @ np.linalg.pinv(covariance) @ gap
    found = sb.mellin.hotelling_test(fit, "model", 0)
    assert_allclose(found, (statistic, stats.chi2.sf(statistic, 2)), rtol=1e-4)
    ratio, found = (
        statistic * 99 / 200,
        sb.mellin.hotelling_test(fit, "model", null="F"),
    )
    assert_allclose(found, (ratio, stats.f.sf(ratio, 2, 99)), rtol=1e-4)


@pytest.mark.parametrize(
    ("name", "printed"),
    [("carbon_fibres", (0.178, 0.8367)), ("kevlar", (0.055, 0.9462))],
)
def test_table_9(name, printed):
    fit = sb.fit(stats.weibull_min, load(name))
    assert_allclose(
        sb.mellin.hotelling_test(fit, "model", null="F"), printed, atol=6e-4
    )


@pytest.mark.parametrize("covariance", ["residual", "model"])
def test_the_monte_carlo_null_is_that_of_the_same_statistic(covariance):
    rng = np.random.default_rng(3)
    logs = rng.gamma(9, 0.2, 15)
    # A free s leaves only the skewness; the other case fixes the scale, and leaves k2.
    if covariance == "residual":
        fit = sb.fit(stats.lognorm, np.exp(logs))
        null = 15 / 6 * stats.skew(rng.normal(size=(20_000, 15)), axis=1) ** 2
    else:
        fit = sb.fit(stats.lognorm, np.exp(logs), fscale=np.exp(1.5))
        draws = rng.normal(size=(20_000, 15))
        null = 15 / 2 * (draws.var(axis=1) / np.mean(draws**2, axis=1) - 1) ** 2
    statistic, pvalue = sb.mellin.hotelling_test(fit, covariance, 1999, rng=0)
    assert 0.01 < pvalue < 0.9
    assert_allclose(pvalue, np.mean(null >= statistic), atol=0.03)


def test_the_lognormal_has_one_degree_of_freedom(psi31):
    statistic = 101 * stats.skew(np.log(psi31)) ** 2 / 6
    found = sb.mellin.hotelling_test(sb.fit(stats.lognorm, psi31), n_mc_samples=0)
    assert_allclose(found, (statistic, stats.chi2.sf(statistic, 1)), rtol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("covariance", ["residual", "model"])
def test_any_positive_family(family, covariance):
    dist, shapes = family
    fit = sb.fit(dist, dist.rvs(*shapes, size=60, random_state=2))
    if dist.a < 0:
        with pytest.raises(ValueError, match="positive family"):
            sb.mellin.hotelling_test(fit)
        return
    statistic, pvalue = sb.mellin.hotelling_test(fit, covariance, 9, rng=0)
    assert np.isfinite(statistic)
    assert round(10 * pvalue, 9) in range(1, 11)


def test_bootstrap_intervals(psi31):
    plain, joint = (
        sb.mellin.bootstrap_log_cumulants(psi31, bonferroni=b, rng=1, n_resamples=4000)
        for b in (False, True)
    )
    assert (
        (joint.low < plain.low)
        & (plain.low < plain.estimate)
        & (plain.high < joint.high)
    ).all()
    assert_allclose(
        plain.high[0] - plain.low[0],
        2 * 1.96 * np.log(psi31).std() / np.sqrt(101),
        rtol=0.05,
    )


def test_bootstrap_tails_and_size(psi31):
    options = {"level": 0.7, "bonferroni": True, "size": 25, "n_resamples": 3000}
    _, low, high, replicates = sb.mellin.bootstrap_log_cumulants(
        psi31, 3, rng=1, **options
    )
    assert_allclose(
        np.mean([replicates < low, replicates > high], axis=1), 0.05, atol=1e-3
    )
    assert_allclose(replicates[:, 0].std(), np.log(psi31).std() / 5, rtol=0.05)


def test_pwm_of_scipy_distributions():
    assert_allclose(
        sb.mellin.pwm(stats.fisk(2), [1.9, 0], 0.5, 0),
        special.beta([2.45, 1.5], [0.05, 1]),
        rtol=1e-8,
    )
    assert sb.mellin.pwm(stats.invweibull(2), 2.5, 0, 0) == np.inf
    assert_allclose(sb.mellin.pwm(stats.norm(), 1, 1, 0), 0.5 / np.sqrt(np.pi))


def test_bad_data(psi31):
    with pytest.raises(ValueError, match="position 0"):
        sb.mellin.sample_log_cumulants(psi31 - 70)
    with pytest.raises(ValueError, match="complete"):
        sb.mellin.hotelling_test(sb.fit(sb.bs, censor(psi31)))
