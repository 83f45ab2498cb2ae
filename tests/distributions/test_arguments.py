import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from tests.oracles.reference import maximise


@pytest.mark.parametrize("key", ["f1", "fnu", "fix_nu"])
def test_every_way_of_fixing(key, psi31):
    assert sb.bs_t.fit(psi31, f0=None, **{key: 7.3})[1:3] == (7.3, 0)


def test_each_parameter_can_be_fixed(family):
    dist, shapes = family
    x = dist.rvs(*shapes, size=50, random_state=1)
    truth = dict(
        zip([*dist.shapes.split(", "), "loc", "scale"], (*shapes, 0, 1), strict=True)
    )
    for name, value in truth.items():
        fit = sb.fit(dist, x, **{f"f{name}": value})
        assert getattr(fit.params, name) == value
        assert fit.converged
        assert fit.loglik >= dist.logpdf(x, *shapes).sum()
        assert_allclose(fit.loglik, fit.dist.logpdf(x).sum(), atol=1e-6)


def test_guesses_do_not_move_the_maximum(psi31):
    assert_allclose(sb.bs_t.fit(psi31, 30, 0.6, scale=1), sb.bs_t.fit(psi31), rtol=1e-6)


def test_fixed_loc(psi31):
    alpha, loc, scale = sb.bs.fit(psi31 - 500, floc=-500)
    assert_allclose((alpha, loc + 500, scale), sb.bs.fit(psi31), rtol=1e-8)


@pytest.mark.parametrize("dist", [sb.bs_pearson7, sb.bs_bessel, sb.bs_kotz])
def test_r_is_free_only_when_alpha_is_fixed(dist, psi31):
    plain = sb.fit(dist, psi31)
    assert plain.params.r == 1
    for kwds in {"fr": 3}, {"falpha": 0.3}:
        fit = sb.fit(dist, psi31, **kwds)
        assert ("r" in fit.free) == ("falpha" in kwds)
        assert_allclose(fit.loglik, plain.loglik, atol=1e-6)


@pytest.mark.parametrize(
    ("dist", "kwds", "held"),
    [
        (sb.beta_weibull, {"fa": 1}, 1),
        (sb.beta_frechet, {"fb": 1}, 0),
        (sb.beta_kumaraswamy, {"fa": 1}, 1),
    ],
)
def test_sub_models_that_are_not_identified(dist, kwds, held, psi31):
    with pytest.warns(sb.FitWarning, match="not identifiable"):
        assert dist.fit(psi31 / 300, **kwds)[held] == 1


def test_kumaraswamy_upper_end():
    x = sb.beta_kumaraswamy.rvs(1, 1, 2, 0.4, size=80, random_state=0)
    assert "scale" not in sb.fit(sb.beta_kumaraswamy, x).free
    for fit in (
        sb.fit(sb.beta_kumaraswamy, x, scale=1),
        sb.fit(sb.beta_kumaraswamy, 9 * x, fb=2),
    ):
        assert fit.params.b * fit.params.d >= 1 - 1e-9
        assert "scale" in fit.free
        assert fit.artefact


@pytest.mark.parametrize(
    ("args", "kwds", "error", "message"),
    [
        ((1, 2), {}, TypeError, "Too many"),
        ((), {"alpha": 1}, TypeError, "Unknown arguments"),
        ((), {"rng": 1}, TypeError, "Unknown arguments"),
        ((), {"floc": None}, TypeError, "one number"),
        ((), {"f0": 1, "falpha": 1}, ValueError, "multiple keyword"),
        ((), {"f0": 1, "floc": 0, "fscale": 1}, ValueError, "All parameters fixed"),
        ((), {"f0": -1}, ValueError, "0 < alpha"),
        ((), {"fscale": 0}, ValueError, "positive"),
        ((), {"floc": 70}, ValueError, "not above floc"),
        (
            (),
            {"method": "magic"},
            ValueError,
            "'MLE', 'anneal', 'moments', 'EM', 'rank'",
        ),
        ((), {"method": "anneal", "integer": ["nu"]}, ValueError, "no shape"),
        ((), {"method": "EM", "loc": 0}, ValueError, "cannot estimate loc"),
        ((), {"optimizer": "magic"}, ValueError, "optimizer"),
    ],
)
def test_errors(args, kwds, error, message, psi31):
    with pytest.raises(error, match=message):
        sb.bs.fit(psi31, *args, **kwds)


@pytest.mark.parametrize("optimizer", ["powell", optimize.fmin])
def test_scipys_optimisers(optimizer, psi31):
    assert_allclose(
        sb.bs.fit(psi31, 0.3, optimizer=optimizer), sb.bs.fit(psi31), rtol=1e-3
    )


def test_an_optimiser_that_stops_short_is_caught(psi31):
    with pytest.warns(sb.FitWarning, match="did not converge"):
        sb.bs.fit(psi31, 3.0, optimizer=lambda function, x0, args, disp: x0)


def test_scipys_method_of_moments(psi31):
    fitted = stats.fatiguelife(*sb.bs.fit(psi31, method="mm"))
    assert_allclose(fitted.stats(), (psi31.mean(), psi31.var()), rtol=1e-3)


@pytest.mark.parametrize("dist", [stats.weibull_min, stats.lognorm, stats.gamma])
@pytest.mark.parametrize("unit", [1e-200, 1, 1e9])
def test_scipys_three_families(dist, unit, repair20):
    best, _ = maximise(lambda p: dist.logpdf(repair20, p[0], 0, p[1]).sum(), [1, 2])
    shape, loc, scale = sb.fit(dist, repair20 * unit).params
    assert_allclose([shape, loc, scale / unit], np.insert(best, 1, 0), rtol=1e-6)


def test_other_distributions_are_refused(psi31):
    with pytest.raises(TypeError, match="weibull_min"):
        sb.fit(stats.norm, psi31)
