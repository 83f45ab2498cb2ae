import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles import reference

SHAPES = {
    "expon": (),
    "fatiguelife": (0.5,),
    "fisk": (3,),
    "invgauss": (0.5,),
    "invweibull": (4,),
    "recipinvgauss": (0.6,),
    "gengamma": (2, -1.5),
}


@pytest.mark.parametrize("name", SHAPES)
def test_any_lifetime_family_with_any_kind_of_row(name):
    dist, shapes = getattr(stats, name), SHAPES[name]
    data = reference.mixed_data(dist, shapes, size=90)
    best, top = reference.maximise(
        lambda p: reference.loglik(dist, data, (*p[:-1], 0, p[-1])), [*shapes, 1]
    )
    fit = sb.fit(dist, data)
    assert fit.free == (*(dist.shapes or "").replace(",", "").split(), "scale")
    assert_allclose(fit.loglik, top, atol=1e-6)
    assert_allclose(np.delete(fit.params, -2), best, rtol=1e-3)


@pytest.mark.parametrize("unit", [1e-6, 1e7])
def test_fatiguelife_gives_the_answers_of_bs(unit, repair20):
    data = reference.censor(repair20 * unit)
    theirs, ours = sb.fit(stats.fatiguelife, data), sb.fit(sb.bs, data)
    assert_allclose([*theirs.se.values()], [*ours.se.values()], rtol=1e-5)
    assert_allclose(theirs.quantile(0.1), ours.quantile(0.1), rtol=1e-5)
    assert_allclose(theirs.safe_life(), ours.safe_life(), rtol=1e-4)


def test_the_exponential_has_its_exact_bound(repair20):
    exact = 2 * repair20.sum() / stats.chi2.ppf(0.95, 40) * -np.log(0.9)
    assert_allclose(sb.safe_life(repair20, dist=stats.expon), exact, rtol=1e-3)
    assert sb.compare(repair20, [stats.expon, stats.fisk]).best.name == "expon"


@pytest.mark.parametrize("name", ["weibull_min", "lognorm", "gamma", "fisk"])
def test_the_fitted_distribution_has_our_methods(name, psi31):
    dist = getattr(stats, name)
    fit = sb.fit(dist, psi31 * 1e5)
    life, plain = pickle.loads(pickle.dumps(fit.dist)), dist(*fit.params)
    t = plain.ppf([0.1, 0.9])
    assert type(life.dist) is type(dist) and life.rvs(random_state=1) == plain.rvs(
        random_state=1
    )
    assert_allclose(life.hazard(t), plain.pdf(t) / plain.sf(t))
    assert_allclose(life.cumhazard(t), -plain.logsf(t))
    means = life.expect(), life.mean_residual_life(0), life.mellin(2)
    assert_allclose(means, plain.mean())
    assert (plain.pdf(life.modes()) > plain.pdf(life.modes() * [0.999, 1.001])).all()
    assert len(life.hazard_change_points()) == (name in ("lognorm", "fisk"))
    assert_allclose(life.log_cumulants()[0], life.expect(np.log))


@pytest.mark.parametrize("dist", [stats.norm, stats.erlang, stats.expon(), "fisk"])
def test_other_distributions_are_refused(dist):
    with pytest.raises(TypeError, match=r"on \(0, inf\)"):
        sb.fit(dist, [1, 2, 4])
