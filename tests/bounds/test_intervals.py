import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import scipy_bs as sb
from scipy_bs._resampling import refits
from tests.oracles import reference

CRITICAL = stats.chi2.ppf(0.95, 1)


@pytest.mark.slow
@pytest.mark.parametrize("censored", [False, True])
def test_profile_bounds_are_where_a_refit_falls_by_the_critical_value(family, censored):
    dist, shapes = family
    x = dist.rvs(*shapes, size=70, random_state=6)
    data = reference.censor(x) if censored else x
    held = {
        f"f{name}": value
        for name, value in zip(dist.shapes.split(", "), shapes, strict=True)
    }
    kwds = {key: held[key] for key in ("fb", "fd", "fr", "fgamma") if key in held}
    fit = sb.fit(dist, data, **kwds)
    for name, ends in fit.confint().items():
        assert ends[0] <= getattr(fit.params, name) <= ends[1]
        for end in set(ends) - {-np.inf, -1, -0.5, 0, 0.5, 1, np.inf}:
            drop = fit.loglik - sb.fit(dist, data, **kwds, **{f"f{name}": end}).loglik
            assert_allclose(2 * drop, CRITICAL, atol=2e-3, err_msg=name)


@pytest.mark.parametrize("p", [0.001, 0.1, 0.9])
def test_quantile_and_survival_bounds(p, repair20):
    data = reference.censor(repair20)
    fit = sb.fit(sb.bs, data)
    value, *ends = fit.quantile(p)
    assert value == fit.dist.ppf(p)
    for side, end in enumerate(ends):

        def deficit(log_alpha, end=end):
            alpha = np.exp(log_alpha)
            scale = end / stats.fatiguelife.ppf(p, alpha)
            return fit.loglik - reference.loglik(
                stats.fatiguelife, data, (alpha, 0, scale)
            )

        assert_allclose(
            2 * optimize.minimize_scalar(deficit, (0, 0.5)).fun, CRITICAL, atol=1e-4
        )
        assert_allclose(fit.survival(end)[1 + side], 1 - p, rtol=1e-5)


def test_quantile_bounds_with_a_fixed_scale(psi31):
    fit = sb.fit(sb.bs, psi31, fscale=130)
    ends = stats.fatiguelife.ppf(0.1, fit.confint()["alpha"][::-1], scale=130)
    assert_allclose(fit.quantile(0.1)[1:], ends, rtol=1e-6)
    assert_allclose(fit.quantile(0.5), 130)
    assert_allclose(fit.survival(130), 0.5)


def test_wald(psi31):
    fit, z = sb.fit(sb.ebs, psi31), np.array([-1, 1]) * stats.norm.ppf(0.95)
    (alpha, eps, *_), ends = fit.params, fit.confint(0.9, "wald")
    assert_allclose(ends["alpha"], alpha * np.exp(z * fit.se["alpha"] / alpha))
    assert_allclose(
        ends["eps"], np.tanh(np.arctanh(eps) + z * fit.se["eps"] / (1 - eps**2))
    )


@pytest.fixture
def shared_refits(monkeypatch):
    """Fit the same resamples only once, when one fit is asked for several bounds."""
    refit, done = refits.refit, {}

    def once(fitted, rows, rng):
        key = tuple(None if part is None else part.tobytes() for part in rows)
        if key not in done:
            done[key] = refit(fitted, rows, rng)
        return done[key]

    monkeypatch.setattr(refits, "refit", once)


@pytest.mark.parametrize("method", ["wald", "bootstrap"])
@pytest.mark.parametrize("kind", ["complete", "censored", "mixed"])
@pytest.mark.usefixtures("shared_refits")
@pytest.mark.slow
def test_methods_agree_in_large_samples(method, kind):
    x = sb.bs.rvs(0.5, size=600, random_state=0)
    data = {
        "complete": x,
        "censored": reference.censor(x),
        "mixed": reference.mixed_data(size=600),
    }[kind]
    fit, options = sb.fit(sb.bs, data), {"method": method, "rng": 1, "n_resamples": 399}
    assert_allclose(
        [*fit.confint(**options).values()], [*fit.confint().values()], rtol=0.02
    )
    assert_allclose(
        fit.quantile([0.1, 0.5], **options), fit.quantile([0.1, 0.5]), rtol=0.02
    )
    assert_allclose(
        fit.survival([0.7, 1], **options), fit.survival([0.7, 1]), atol=0.01
    )


def test_open_intervals(psi31):
    assert sb.fit(sb.bs_t, psi31).confint()["nu"][1] == np.inf
    ends = sb.fit(sb.gbs2, psi31).confint()
    assert ends["m"][0] == ends["alpha"][0] == 0


@pytest.mark.parametrize("method", ["profile", "wald", "bootstrap"])
@pytest.mark.filterwarnings("ignore:.*resamples had no fit")
def test_survival_bounds_from_three_failures(method):
    fit = sb.fit(
        sb.bs, sb.LifeData([3, 5, 8, 9, 9, 9, 9, 9], event=[1, 1, 1, 0, 0, 0, 0, 0])
    )
    value, low, high = fit.survival(
        [0, 0.01, 1, 6, 20, 1e4, np.inf], method=method, rng=0
    )
    assert ((low >= 0) & (low <= value) & (value <= high) & (high <= 1)).all()


def test_survival_before_a_half_distribution_begins():
    x = 1 + np.linspace(0, 1, 20) ** 3
    value, low, high = sb.fit(sb.ebs, x).survival(0.999)
    assert 0.5 < low < value == high == 1


def test_sha_intervals(repair20):
    with pytest.warns(sb.FitWarning, match="12% to 44%"):
        ends = sb.fit(sb.gbs2, repair20).confint(method="moments")
    assert_allclose(ends["scale"], (0.971037, 2.726562), atol=1e-6)
    spread = np.sqrt(20 * np.log(repair20).var() / stats.chi2.ppf([0.975, 0.025], 19))
    assert_allclose(ends["alpha"], 2 * 0.833970 * spread, rtol=1e-5)
    assert_allclose(ends["m"], 2.365508 / 2 / spread[::-1], rtol=1e-5)


@pytest.mark.parametrize(
    "call",
    [
        lambda f: f.confint(95),
        lambda f: f.confint(method="moments"),
        lambda f: f.confint(method="x"),
        lambda f: f.quantile(10),
        lambda f: f.survival(np.nan),
    ],
)
def test_bad_requests(call, psi31):
    with pytest.raises(ValueError, match=r"level|Use|B10|Pass"):
        call(sb.fit(sb.bs, psi31))


def test_a_one_sided_bound_with_a_threshold_is_an_end_of_the_two_sided(psi31):
    fit = sb.fit(sb.bs, psi31[20:], loc=0)
    lower, both = fit.confint(0.9, side="lower"), fit.confint(0.8)
    for name in fit.free:
        assert_allclose(lower[name][0], both[name][0], rtol=1e-5)
