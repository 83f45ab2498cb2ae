"""The quick routes to a bound give what the slow ones do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")


def test_a_convex_profile_is_followed_on_its_contour(monkeypatch):
    monkeypatch.delattr("scipy_bs._bounds.profile.routes.by_penalty")
    logs = np.array([0.1, 0.5, 0.6, 1.3])
    # For a normal median, the signed root is sqrt(n log(1 + (distance / sd)^2)).
    reach = logs.std() * np.sqrt(np.expm1(stats.norm.isf(0.005) ** 2 / logs.size))
    found = sb.fit(stats.lognorm, np.exp(logs)).quantile(0.5, 0.99)
    assert_allclose(np.log(found[1:]), np.add(logs.mean(), [-reach, reach]), rtol=1e-6)


@pytest.mark.slow
def test_many_levels_at_a_boundary_are_bounded_as_each_is_alone():
    loads = np.linspace(-1, 1, 30)
    noise = stats.uniform.ppf((np.arange(30) * 7 % 30 + 0.5) / 30)
    fit = sb.regress(sb.bs_t, np.exp(noise - loads), {"load": loads})
    assert fit.at_limit == ("nu",)
    levels = np.linspace(-2, 2, 90)
    together = fit.at({"load": levels}).quantile(0.1)
    for i in 1, 40, 88:
        alone = fit.at({"load": levels[i]}).quantile(0.1)
        assert_allclose([own[i] for own in together], alone, rtol=1e-5)


@pytest.mark.slow
def test_thousands_of_entry_times_leave_a_kinked_bound_on_the_profile():
    rng = np.random.default_rng(4)
    lives, entry = sb.bs_laplace.rvs(0.3, size=1500, random_state=rng), rng.random(1500)
    lives, entry = lives[lives > entry], entry[lives > entry]
    fit = sb.fit(sb.bs_laplace, sb.LifeData(lives, entry=entry))

    def signed_root(median):
        def loss(alpha):
            dist = sb.bs_laplace(alpha, scale=median)
            return np.sum(dist.logsf(entry) - dist.logpdf(lives))

        least = optimize.minimize_scalar(loss, bounds=(0.1, 1)).fun
        return np.sqrt(2 * (fit.loglik + least))

    z = stats.norm.isf(0.05)
    assert_allclose(signed_root(fit.quantile(0.5, 0.9).low), z, atol=1e-3)
    assert_allclose(signed_root(fit.safe_life(0.5)), z + lives.size**-0.5, atol=1e-3)


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_units_life_is_bounded_where_its_survival_is(side):
    rng = np.random.default_rng(2)
    each = 100 * rng.weibull([[0.8], [1.5], [2], [5]], (4, 60))
    causes = sb.by_cause(each.min(0), each.argmin(0), [stats.weibull_min, sb.bs])
    end = 1 if side == "lower" else 2
    for p in 0.01, 0.3:
        age = causes.quantile(p, 0.95, side=side)[end]
        assert_allclose(1 - causes.survival(age, 0.95, side=side)[end], p, rtol=3e-3)


def test_units_stopped_together_count_as_they_would_apart():
    rng = np.random.default_rng(6)
    volts = np.repeat([1.0, 2, 3], 200)
    lives = rng.weibull(2, 600) * volts**-0.5
    ages, failed = lives.clip(max=0.5), lives < 0.5
    fit = sb.regress(stats.weibull_min, sb.LifeData(ages, event=failed), {"v": volts})
    units = stats.weibull_min(
        fit.params["c"], scale=fit.at({"v": volts}).quantile(1 - 1 / np.e).value
    )
    assert_allclose(
        fit.loglik, np.where(failed, units.logpdf(ages), units.logsf(ages)).sum()
    )


def test_a_bound_keeps_within_the_range_of_a_fatigue_limit():
    cycles = [95283, 381375, 346898, 648388, 64270, 287360, 296659, 2628092]
    cycles += [147817, 181609, 1694522, 1527028]
    mpa = {"mpa": [400, 340, 300, 270] * 3}
    limit, line = (
        sb.regress(stats.lognorm, cycles, mpa, terms={"mpa": relation})
        for relation in ("limit", "log")
    )
    # The lowest strength has no limit at all: it is the power law's, at a lower contour.
    z = np.sqrt(-2 * np.log(0.05) * (1 + 1 / 8) - 2 * (limit.loglik - line.loglik))
    there = line.at({"mpa": limit.strength(3e6, 0.9, 0.95)})
    found = there.quantile(0.1, stats.norm.cdf(z), method="profile", side="lower").low
    assert_allclose(found, 3e6, rtol=1e-3)


def test_a_bound_past_the_horizon_is_open():
    two_failed = sb.LifeData([120, 340] + [500] * 5, event=[1, 1] + [0] * 5)
    fit = sb.fit(sb.bs_logistic, two_failed)
    assert fit.quantile(0.5).high == fit.confint()["scale"][1] == np.inf


def test_a_heavy_tail_on_few_failures_is_searched_for_a_second_branch():
    hours = np.array([200.0, 350, 460, 1370, 1380])
    fit = sb.fit(sb.bs_cauchy, hours)
    high = fit.quantile(0.1, 0.9).high
    alpha = np.geomspace(1e-3, 30, 4000)[:, None]
    scale = high / sb.bs_cauchy.ppf(0.1, alpha)
    profile = sb.bs_cauchy.logpdf(hours, alpha, scale=scale).sum(axis=1).max()
    assert_allclose(2 * (fit.loglik - profile), stats.chi2.isf(0.1, 1), atol=1e-3)


def test_a_bound_is_followed_along_the_stress_of_the_run_outs():
    mpa = np.repeat([400.0, 350, 310, 280, 255], 4)
    failures = [19, 18, 42, 13, 35, 27, 37, 50, 49, 23, 60, 31, 36, 50, 87, 34]
    lives = np.r_[failures, [88] * 4]
    data = sb.LifeData(lives, event=mpa > 255)
    fit = sb.regress(stats.lognorm, data, {"mpa": mpa}, terms={"mpa": "limit"})
    low = fit.at({"mpa": 270}).quantile(0.1, 0.995, "profile", side="lower").low

    # The likeliest curve through that life is so shallow that it must spare the run-outs.
    def loss(point):
        s, slope = np.exp(point[0]), point[1]
        median = (
            low * np.exp(-s * stats.norm.ppf(0.1)) * ((mpa[:16] - 255) / 15) ** slope
        )
        return -stats.lognorm.logpdf(failures, s, scale=median).sum()

    least = optimize.minimize(loss, [-1, -0.3]).fun
    assert_allclose(np.sqrt(2 * (fit.loglik + least)), stats.norm.ppf(0.995), atol=1e-4)
