import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import scipy_bs as sb
from tests.oracles.published import TABLE_3, misprinted_psi31

KERNELS = {kernel: row[0] for kernel, row in TABLE_3.items()}
KERNELS |= {"normal": {}, "cn": {"nu": 0.2, "gamma": 0.1}, "slash": {"nu": 2}}


@pytest.mark.parametrize("kernel", TABLE_3)
def test_table_3(kernel):
    shapes, loglik, alpha = TABLE_3[kernel]
    fit = sb.fit_dependent(kernel, misprinted_psi31(), **shapes)
    assert_allclose([fit.loglik, fit.alpha], [loglik, alpha], rtol=0, atol=2e-6)
    assert_allclose(fit.bic, 2 * np.log(101) - 2 * loglik, rtol=0, atol=4e-6)


@pytest.mark.parametrize("kernel", KERNELS)
def test_density_and_sampler_agree_on_the_radius(kernel):
    dist = sb.multivariate_bs(kernel, 3, 0.5, **KERNELS[kernel])

    def radial_density(radius):
        w = np.arcsinh(radius / 4)
        t = np.exp(2 * w)
        jacobian = np.cosh(w) / t / 0.5**3
        return dist.pdf([t, 1, 1]) / jacobian * 4 * np.pi * radius**2

    t = dist.rvs(20_000, random_state=4)
    radius = np.linalg.norm((t - 1) / np.sqrt(t) / 0.5, axis=1)
    for p in 0.3, 0.9:
        assert_allclose(
            integrate.quad(radial_density, 0, np.quantile(radius, p))[0], p, atol=0.012
        )


@pytest.mark.parametrize("kernel", KERNELS)
def test_large_samples_do_not_overflow(kernel):
    x = sb.bs.rvs(0.5, size=10**5, random_state=0)
    shapes = {"k": 6e4} if kernel == "pearson7" else KERNELS[kernel]
    fit = sb.fit_dependent(kernel, x, **shapes)
    assert abs(fit.loglik - stats.fatiguelife.logpdf(x, 0.5).sum()) < 20
    for factor in 0.999, 1.001:
        assert (
            sb.multivariate_bs(
                kernel, x.size, fit.alpha * factor, fit.scale, **shapes
            ).logpdf(x)
            < fit.loglik
        )


def test_against_the_multivariate_t():
    t = np.array([0.5, 1.2, 3.0])
    u = (np.sqrt(t) - 1 / np.sqrt(t)) / 0.7
    jacobian = special.xlogy(-1.5, t) + np.log((t + 1) / 1.4)
    expected = stats.multivariate_t(np.zeros(3), df=4).logpdf(u) + jacobian.sum()
    assert_allclose(sb.multivariate_bs("t", 3, 0.7, nu=4).logpdf(t), expected)


def test_errors(psi31):
    with pytest.raises(TypeError, match="nu"):
        sb.fit_dependent("t", psi31)
    with pytest.raises(ValueError, match="k > dim / 2"):
        sb.fit_dependent("pearson7", psi31, k=4)
    with pytest.raises(ValueError, match="complete"):
        sb.fit_dependent("normal", sb.LifeData(psi31, event=psi31 < 150))
    with pytest.raises(TypeError, match="dependent"):
        sb.vuong(*[sb.fit_dependent("normal", psi31)] * 2)


@pytest.mark.parametrize(
    ("kernel", "shapes", "generator", "least"),
    [
        ("kotz", {"k": -1.25, "s": 0.8}, lambda r: r**-4.5 * np.exp(-(r**1.6)), "-1.5"),
        ("bessel", {"k": -1.5}, lambda r: r**-1.5 * special.kv(-1.5, r), "-2.5"),
    ],
)
def test_more_dimensions_widen_the_domain(kernel, shapes, generator, least):
    joint = sb.multivariate_bs(kernel, 5, 0.5, **shapes)
    mass = integrate.quad(lambda r: r**4 * generator(r), 0, 80)[0]
    t = np.array([0.5, 0.8, 1.1, 1.5, 2])
    radius = np.linalg.norm((t - 1) / np.sqrt(t) / 0.5)
    density = generator(radius) / (mass * 8 * np.pi**2 / 3) * np.prod((t + 1) / t**1.5)
    assert_allclose(joint.pdf(t), density)
    draws = joint.rvs(20_000, random_state=1)
    inner = integrate.quad(lambda r: r**4 * generator(r), 0, 1)[0] / mass
    radii = np.linalg.norm((draws - 1) / np.sqrt(draws) / 0.5, axis=1)
    assert_allclose(np.mean(radii < 1), inner, atol=0.01)
    with pytest.raises(ValueError, match=f"{least} < k"):
        sb.multivariate_bs(kernel, 5, 0.5, **shapes | {"k": float(least)})


def test_draws_follow_numpys_global_seed():
    def draw():
        np.random.seed(3)  # noqa: NPY002
        return sb.multivariate_bs("t", 2, 0.5, nu=4).rvs().tolist()

    assert draw() == draw()
