import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import scipy_bs as sb
from tests.oracles import reference
from tests.oracles.published import misprinted_psi31


@pytest.mark.parametrize(
    ("statistic", "value"), [("lr", 0.768677), ("gradient", 0.640996)]
)
def test_sha_statistics(statistic, value, repair20):
    result = sb.fit(sb.gbs2, repair20).test(statistic, m=0.5)
    assert_allclose(
        [result.statistic, result.df, result.pvalue],
        [value, 1, stats.chi2.sf(value, 1)],
        atol=1e-6,
    )


def test_a_null_that_fixes_everything(psi31):
    fit, null = sb.fit(sb.bs, psi31), np.array([0.2, 128])

    def loglik(p):
        return stats.fatiguelife.logpdf(psi31, p[0], 0, p[1]).sum()

    assert_allclose(
        fit.test(alpha=0.2, scale=128).statistic, 2 * (fit.loglik - loglik(null))
    )
    step = 1e-5 * (np.array(fit.params[::2]) - null)
    gradient = (loglik(null + step) - loglik(null - step)) / 2e-5
    assert_allclose(
        fit.test("gradient", alpha=0.2, scale=128).statistic, gradient, rtol=1e-6
    )
    with pytest.raises(ValueError, match="alpha, scale"):
        fit.test(nu=3)


def test_a_negative_gradient_statistic_has_no_pvalue(psi31):
    result = sb.fit(sb.ebs, psi31).test("gradient", eps=-0.99)
    assert np.isnan(result.pvalue)
    assert "not concave" in result.notes[-1]


def test_lr_test(psi31):
    plain, heavy = sb.fit(sb.bs, psi31), sb.fit(sb.bs_t, psi31)
    result = sb.lr_test(plain, heavy)
    assert_allclose(result.statistic, 2 * (457.27053 - 455.68160), atol=1e-4)
    assert "boundary" in result.notes[0]
    with pytest.raises(ValueError, match="Swap"):
        sb.lr_test(heavy, plain)
    with pytest.raises(ValueError, match="different data"):
        sb.lr_test(plain, sb.fit(sb.bs_t, psi31[1:]))


@pytest.mark.parametrize(
    ("other", "value"), [(sb.bs, 0.25747), (sb.bs_cauchy, 2.91372)]
)
@pytest.mark.parametrize("method", [{}, {"method": "anneal", "rng": 2}])
def test_vuong(other, value, method):
    fits = (
        sb.fit(dist, misprinted_psi31(), **method) for dist in (sb.bs_special, other)
    )
    assert_allclose(sb.vuong(*fits), (value, 2 * stats.norm.sf(value)), atol=1e-5)


@pytest.mark.parametrize("correction", ["aic", "bic"])
def test_vuong_corrections_on_censored_data(correction):
    data = reference.mixed_data()
    one, two = sb.fit(sb.bs_t, data), sb.fit(stats.weibull_min, data)
    ratio = sb.vuong(one, two, correction).statistic / sb.vuong(one, two).statistic
    assert_allclose(
        ratio,
        (getattr(two, correction) - getattr(one, correction))
        / 2
        / (one.loglik - two.loglik),
    )


@pytest.mark.parametrize("statistic", ["ad", "ks", "cvm"])
def test_gof_statistics_equal_scipys(statistic, psi31):
    fit = sb.fit(sb.bs, psi31)
    known = dict(zip(("c", "loc", "scale"), fit.params, strict=True))
    theirs = stats.goodness_of_fit(
        stats.fatiguelife,
        psi31,
        known_params=known,
        statistic=statistic,
        n_mc_samples=1,
    )
    assert_allclose(fit.gof(statistic, 1, rng=0).statistic, theirs.statistic)


def test_censored_statistic_is_the_integral(repair20):
    failed = np.arange(20) % 4 != 3
    fit = sb.fit(sb.bs, sb.LifeData(repair20, event=failed))
    empirical = stats.ecdf(stats.CensoredData.right_censored(repair20, ~failed)).cdf

    def integrand(t):
        return (
            (empirical.evaluate(t) - fit.dist.cdf(t)) ** 2
            * fit.dist.hazard(t)
            / fit.dist.cdf(t)
        )

    area = integrate.quad(integrand, 0.01, repair20.max(), points=repair20, limit=200)[
        0
    ]
    assert_allclose(fit.gof(n_mc_samples=9, rng=0).statistic, 20 * area, rtol=1e-6)


@pytest.mark.parametrize("censored", [False, True])
def test_gof_size_and_power(censored):
    rng, pvalues = np.random.default_rng(0), []
    for truth in [sb.bs(0.5)] * 60 + [sb.bs_cauchy(0.3)]:
        x, stop = (
            truth.rvs(80, random_state=rng),
            rng.uniform(0.5, 4, 80) + (0 if censored else np.inf),
        )
        fit = sb.fit(sb.bs, sb.LifeData(np.minimum(x, stop), event=x <= stop))
        pvalues.append(fit.gof(n_mc_samples=39, rng=rng).pvalue)
    assert stats.kstest(pvalues[:-1], "uniform").pvalue > 0.01
    assert pvalues[-1] == 1 / 40


@pytest.mark.slow
@pytest.mark.parametrize("copies", [1, 3])
def test_gof_refits_as_a_whole_search_would(copies, monkeypatch, repair20):
    hours = np.tile(repair20, copies)
    fit = sb.fit(sb.gbs2, sb.LifeData(hours.clip(max=5), event=hours < 5))
    simulated = []

    def keep(observed, distances):
        simulated.append(distances)
        return 0.5

    monkeypatch.setattr("scipy_bs._checks.goodness.monte_carlo_pvalue", keep)
    fit.gof(n_mc_samples=19, rng=0)
    monkeypatch.setattr("scipy_bs._checks.goodness.replace", lambda same, **_: same)
    fit.gof(n_mc_samples=19, rng=0)
    assert_allclose(*simulated, rtol=1e-3)


def test_gof_refuses_what_it_cannot_test():
    with pytest.raises(ValueError, match="right-censored"):
        sb.fit(sb.bs, reference.mixed_data()).gof()
    with pytest.raises(ValueError, match="infinite"):
        sb.fit(sb.ebs, 1 + np.linspace(0, 1, 20) ** 3).gof()


def test_a_limit_just_out_of_range_gives_a_statistic_of_zero():
    times = np.linspace(1, 3, 300)
    test = sb.lr_test(sb.fit(sb.bs, times), sb.fit(sb.bs_bessel, times))
    assert (test.statistic, test.pvalue) == (0, 1)


@pytest.mark.parametrize(
    ("null", "full", "kwds", "nested"),
    [
        (sb.bs, sb.etbs, {}, True),
        (sb.bs, sb.bs_kotz, {"fk": 1}, True),
        (sb.bs_cauchy, sb.bs_pearson7, {}, True),
        (sb.bs_laplace, sb.bs_bessel, {}, True),
        (stats.lognorm, sb.gbs2, {}, True),
        (stats.weibull_min, sb.beta_weibull, {}, True),
        (sb.bs, sb.etbs, {"fnu": 8}, False),
        (sb.bs_laplace, sb.bs_t, {}, False),
        (sb.bs_cauchy, sb.bs_slash, {}, False),
        (sb.bs, sb.beta_weibull, {}, False),
        (stats.weibull_min, sb.bs_t, {}, False),
        (sb.gbs2, sb.etbs, {}, False),
    ],
)
def test_a_pair_that_is_not_nested_is_named(null, full, kwds, nested, psi31):
    notes = sb.lr_test(sb.fit(null, psi31), sb.fit(full, psi31, **kwds)).notes
    assert any("not nested" in note for note in notes) != nested
