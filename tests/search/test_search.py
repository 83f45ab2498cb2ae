import csv
import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._results.comparison import attempt_fit, in_order
from tests.oracles import published, slow_search
from tests.shared import load, shared_file

CORRECTED = {"bs_logistic": -462.032997, "bs_bessel": -455.877586}


@pytest.mark.parametrize("name", published.TABLE_2)
@pytest.mark.parametrize("method", [{}, {"method": "anneal", "rng": 1}])
def test_table_2(name, method):
    kwds, loglik, alpha, beta = published.TABLE_2[name]
    fit = sb.fit(getattr(sb, name), published.misprinted_psi31(), **kwds, **method)
    assert fit.converged
    assert_allclose(fit.loglik, CORRECTED.get(name, loglik), rtol=0, atol=1e-5)
    assert_allclose([fit.params.alpha, fit.params.scale], [alpha, beta], rtol=1e-3)


def test_bessel_with_a_free_order():
    fit = sb.fit(sb.bs_bessel, published.misprinted_psi31())
    assert_allclose(fit.loglik, -455.875820, rtol=0, atol=1e-6)
    assert_allclose(fit.params.k, 2.1433, atol=1e-4)


def test_sha_table_4(repair20):
    fit = sb.fit(sb.gbs2, repair20)
    assert_allclose(
        [*fit.params, fit.loglik],
        [0.842405, 2.403448, 0, 1.678960, -38.504624],
        atol=2e-6,
    )


def test_best_known_maxima_in_any_unit_and_order(family):
    dist, _ = family
    with shared_file("data/maxima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == dist.name]
    if not rows:
        pytest.skip("the real data sets have no reference maxima for this family")
    for row in rows:
        x = load(row["data"])
        fit = sb.fit(dist, x)
        assert fit.converged
        assert fit.dist.logpdf(x).sum() > float(row["loglik"]) - 1e-3
        assert_allclose(sb.fit(dist, x[::-1]).params, fit.params, rtol=1e-12)
        for unit in 1e-6, 1e6:
            other = sb.fit(dist, x * unit)
            assert_allclose(
                other.loglik + x.size * np.log(unit), fit.loglik, rtol=0, atol=1e-6
            )
            assert_allclose(
                other.dist.ppf([0.1, 0.9]) / unit, fit.dist.ppf([0.1, 0.9]), rtol=1e-5
            )


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 33])
@pytest.mark.parametrize("name", slow_search.FAMILIES)
def test_against_an_independent_search(name, seed):
    dist = getattr(sb, name)
    x = slow_search.draw(dist.name, seed)
    ours = slow_search.loglik(dist.name, x, sb.fit(dist, x).params)
    assert ours > slow_search.search(dist.name, x)[0] - 1e-3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "seed"), [("bs_bessel", 10_062), ("bs_slash", 10_158), ("ebs", 10_140)]
)
def test_maxima_that_lie_side_by_side(name, seed):
    x = slow_search.draw(name, seed)
    ours = slow_search.loglik(name, x, sb.fit(getattr(sb, name), x).params)
    assert ours > slow_search.search(name, x)[0] - 1e-3


@pytest.mark.slow
def test_large_samples_are_polished_in_full(family):
    dist, shapes = family
    x = dist.rvs(*shapes, size=5000, random_state=1)
    fit = sb.fit(dist, x)
    assert fit.converged
    assert fit.loglik >= dist.logpdf(x, *shapes).sum()
    for name in set(fit.free) - set(fit.at_limit):
        for factor in 1 - 1e-5, 1 + 1e-5:
            moved = fit.params._replace(**{name: getattr(fit.params, name) * factor})
            assert dist.logpdf(x, *moved).sum() <= fit.loglik + 1e-7


def test_where_scipy_fails():
    assert_allclose(
        sb.bs.fit(np.array([7, 8, 9, 10, 11, 12, 14]) * 1e5),
        (0.2222, 0, 989847),
        rtol=1e-4,
    )


@pytest.mark.parametrize("alpha", [1e-7, 0.3, 5, 300])
def test_scalar_equation_equals_the_general_engine(alpha):
    x = sb.bs.rvs(alpha, size=30, random_state=0)
    assert_allclose(sb.bs.fit(x), sb.bs.fit(sb.LifeData(x, weights=1)), rtol=1e-8)


@pytest.mark.parametrize(
    ("dist", "x", "words", "artefact"),
    [
        *(
            (d, np.linspace(5, 9, 30), "normal limit", False)
            for d in (sb.bs_t, sb.bs_slash, sb.bs_bessel, sb.bs_pearson7)
        ),
        (sb.bs_cn, np.linspace(5, 9, 30), "normal limit", False),
        (sb.gbs2, sb.datasets.load("psi31"), "lognormal", False),
        (sb.ebs, 1 + np.linspace(0, 1, 20) ** 3, "half distribution", True),
        (
            sb.bs_kotz,
            np.repeat([3.0, 4, 5, 6, 7, 8], [2, 6, 9, 9, 6, 2]),
            "rounded",
            True,
        ),
        (
            sb.beta_frechet,
            np.sqrt(-np.log(np.arange(1, 60) / 60)),
            "boundary of its range",
            True,
        ),
    ],
)
def test_limits_are_put_in_words(dist, x, words, artefact):
    with pytest.warns(sb.FitWarning, match=words):
        dist.fit(x)
    assert sb.fit(dist, x).artefact == artefact


@pytest.mark.parametrize("unit", [1, 0.1, 3e7])
def test_a_half_distribution_ends_exactly_on_the_data(unit):
    x = (1 + np.linspace(0.1, 1, 20) ** 3) * unit
    assert sb.fit(sb.ebs, x).params[1:] == (-1, 0, x.min())
    assert sb.fit(sb.ebs, 1 / x).params[1:] == (1, 0, (1 / x).max())


MISSED = json.loads((Path(__file__).parent / "incomplete_maxima.json").read_text())


@pytest.mark.parametrize("case", MISSED, ids=lambda case: case["family"])
def test_maxima_of_incomplete_mixtures(case):
    upper = [np.inf if bound is None else bound for bound in case["upper"]]
    extras = {key: case[key] for key in ("weights", "entry")}
    data = sb.LifeData.intervals(case["lower"], upper, **extras)
    fit = sb.fit(getattr(sb, case["family"]), data, **case["fit"])
    assert fit.loglik > case["loglik"] - 1e-4


@pytest.mark.parametrize("dist", [sb.bs_t, sb.bs_slash, sb.etbs], ids=lambda d: d.name)
@pytest.mark.parametrize("seed", range(5))
def test_a_few_bins_are_not_below_a_fixed_tail(dist, seed):
    counts = 2 + np.random.default_rng(seed).multinomial(32, [0.2, 0.15, 0.5, 0.15])
    data = sb.LifeData.intervals([0, 44, 88, 132], [44, 88, 132, 176], weights=counts)
    fixed = max(sb.fit(dist, data, fnu=nu).loglik for nu in (0.5, 1, 4))
    assert sb.fit(dist, data).loglik > fixed - 1e-4


@pytest.mark.parametrize("dist", [sb.bs_t, sb.ebs, sb.bs_laplace])
def test_a_long_sample_is_at_the_top_of_its_whole_likelihood(dist):
    x = stats.fisk.rvs(4, size=30_000, random_state=3)
    fit = sb.fit(dist, x)
    *shapes, _, scale = fit.params
    assert_allclose(dist.logpdf(x, *fit.params).sum(), fit.loglik, rtol=1e-12)
    for step in np.r_[np.eye(len(shapes) + 1), -np.eye(len(shapes) + 1)] * 2e-4:
        *moved, near = np.array([*shapes, scale]) * (1 + step)
        assert dist.logpdf(x, *moved, scale=near).sum() < fit.loglik + 1e-7


@pytest.mark.parametrize("dist", [sb.bs_t, sb.beta_weibull])
def test_economies_leave_the_maximum_of_a_large_truncated_sample(dist, monkeypatch):
    rng = np.random.default_rng(4)
    x = rng.lognormal(0, 0.4, 200) * rng.choice([1, 3], 200)
    data = sb.LifeData(
        x, event=rng.random(200) < 0.7, entry=x * rng.uniform(0, 0.7, 200)
    )
    quick = sb.fit(dist, data).loglik
    monkeypatch.setattr("scipy_bs._search.global_search.rough", lambda whole: whole)
    monkeypatch.setattr("scipy_bs._search.global_search.is_explained", lambda *_: False)
    assert_allclose(quick, sb.fit(dist, data).loglik, atol=1e-6)


def test_entry_times_far_below_two_sharp_modes():
    rng = np.random.default_rng(8)
    t = 100 * np.r_[rng.lognormal(0, 0.1, 60), rng.lognormal(1, 0.2, 60)]
    x = t.clip(max=np.quantile(t, 0.85))
    fit = sb.fit(
        sb.gbs2, sb.LifeData(x, event=t == x, entry=x * rng.uniform(0, 0.9, 120))
    )
    # By Nelder and Mead's search.
    assert fit.converged and fit.loglik == pytest.approx(-530.64, abs=0.01)


def test_a_ridge_above_a_peak_when_only_early_failures_were_watched_from_new():
    x = stats.fatiguelife.rvs(0.6, scale=100, size=40, random_state=0)
    early, late = np.sum(x < 50), x[x >= 50]
    data = sb.LifeData.intervals(
        np.where(x < 50, 0, x), x.clip(min=50), entry=np.where(x < 50, 0, 0.3 * x)
    )

    def on_ridge(spread):
        # Half of all lives are at 0, and the square roots of the rest are half normal.
        root = stats.norm(0, spread)
        density = root.logpdf(np.sqrt(late)) - np.log(2 * np.sqrt(late))
        given_entry = density - root.logsf(np.sqrt(0.3 * late))
        return -early * root.logcdf(np.sqrt(50)) - given_entry.sum()

    fit = sb.fit(sb.bs, data)
    assert fit.artefact and "not identifiable" in fit.notes[0]
    top = -optimize.minimize_scalar(on_ridge, bounds=(1, 100)).fun
    assert_allclose(fit.loglik, top, rtol=0, atol=1e-6)


@pytest.mark.parametrize("is_missed", [False, True])
def test_a_long_regression_is_led_by_some_rows_to_the_fit_of_all(is_missed):
    rng = np.random.default_rng(5)
    columns = rng.normal(size=(50_000, 2))
    if is_missed:  # only rows that are passed over have this covariate
        columns[::5, 1] = 0
    y = columns @ [0.3, -0.5] + rng.normal(size=len(columns))
    fit = sb.regress(stats.lognorm, np.exp(y), columns)
    squares = np.linalg.lstsq(np.c_[columns, np.ones(y.size)], y, rcond=None)[1][0]
    top = -y.size / 2 * np.log(2 * np.pi * np.e * squares / y.size) - y.sum()
    assert fit.converged
    assert_allclose(fit.loglik, top, rtol=0, atol=1e-5)


def test_a_beta_ridge_of_a_fleet_with_few_failures_is_followed_to_its_end():
    path = shared_file("data/field/bleed.csv")
    with warnings.catch_warnings(action="ignore"):
        data = sb.read_lives(path, column="hours", event="event", weights="count")
    a, b, c, scale = 0.79414, 0.01, 1.60537, 1411.25
    hazard, failed = (data.lower / scale) ** c, data.upper < np.inf
    density = (
        stats.beta.logpdf(-np.expm1(-hazard), a, b)
        - hazard
        + np.log(c * hazard / data.lower)
    )
    terms = np.where(failed, density, stats.beta.logcdf(np.exp(-hazard), b, a))
    assert sb.fit(sb.beta_weibull, data).loglik > data.weights @ terms - 1e-6


@pytest.mark.parametrize("dist", [sb.gbs2, sb.bs_t, sb.etbs], ids=lambda d: d.name)
@pytest.mark.parametrize("counts", [(0, 25, 48, 27), (0, 5, 16, 9), (0, 2, 7, 30)])
def test_more_parameters_than_telling_inspections_are_not_identified(dist, counts):
    data = sb.LifeData.intervals(
        [0, 10, 200, 300], [10, 200, 300, np.inf], weights=counts
    )
    assert not sb.fit(sb.bs, data).artefact
    fit = sb.fit(dist, data)
    assert fit.artefact or fit.at_limit


@pytest.mark.slow
def test_a_long_regression_finds_the_higher_of_two_lines():
    rng = np.random.default_rng(3)
    load = rng.uniform(-1, 1, 3000)
    # Least squares follows the fewer rows, which lie further out.
    is_steep = np.arange(load.size) % 4 == 0
    load[is_steep] *= 3
    lives = np.exp(np.where(is_steep, -1, 1) * load + rng.normal(0, 0.02, load.size))
    fit = sb.regress(sb.bs_cauchy, lives, {"load": load})

    def loss(point):
        alpha, scale = np.exp(point[0]), np.exp(point[1] + point[2] * load)
        return -sb.bs_cauchy.logpdf(lives, alpha, scale=scale).sum()

    tops = [-optimize.minimize(loss, [-3, 0, slope]).fun for slope in (-1, 1)]
    assert tops[1] > tops[0] + 100
    assert_allclose(fit.loglik, tops[1], atol=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("dist", [sb.bs_t, sb.beta_weibull])
def test_condensed_data_prune_no_fit_that_reaches_its_threshold(dist):
    rng = np.random.default_rng(9)
    lives, entry = rng.weibull(2, 8000), rng.uniform(0, 1, 8000)
    lives, entry = lives[lives > entry], entry[lives > entry]
    stop = entry + rng.uniform(0.1, 0.9, entry.size)
    fit = sb.fit(
        dist, sb.LifeData(lives.clip(max=stop), event=lives <= stop, entry=entry)
    )
    plan = replace(fit._fitted.plan, pruning_threshold=fit.loglik - 0.1)
    pruned = attempt_fit(rows := fit._fitted.rows, in_order(rows), (dist, plan))
    assert_allclose(pruned.loglik, fit.loglik, atol=1e-5)
