import inspect
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from tests.oracles import exact


class rated_gen(type(sb.bs)):
    def b10(self, *args, **kwds):
        return self.ppf(0.1, *args, **kwds)


class secant_gen(type(sb.bs)):
    kernel = stats.hypsecant


def test_each_family_is_a_class_with_its_docstring_in_the_source(family):
    cls = type(family[0])
    assert cls.__name__ == f"{family[0].name}_gen"
    assert family[0].__doc__.splitlines()[0] in inspect.getsource(cls)


def test_a_subclass_freezes_fits_and_pickles(psi31):
    rated = rated_gen(name="mine")
    rated.rating = "A"
    copy = pickle.loads(pickle.dumps(rated))
    assert (type(copy), copy.name, copy.rating) == (rated_gen, "mine", "A")
    fit = pickle.loads(pickle.dumps(sb.fit(rated, psi31)))
    assert fit.name == "mine" and fit.params == pytest.approx(sb.bs.fit(psi31))
    assert_allclose(fit.dist.dist.b10(0.5), stats.fatiguelife.ppf(0.1, 0.5))


def test_another_kernel_leaves_the_parents_estimators_behind(psi31):
    secant = secant_gen()
    assert (
        secant.fit(psi31) == sb.make_bs(stats.hypsecant).fit(psi31) != sb.bs.fit(psi31)
    )
    with pytest.raises(ValueError, match="not available for secant"):
        secant.fit(psi31, method="moments")
    kernel = exact.by_quadrature(
        lambda u: -exact.mp.log(exact.mp.pi * exact.mp.cosh(u))
    )
    for x in 0.2, 900:
        assert_allclose(
            secant.logsf(x, 0.5), float(exact.logsf(exact.symmetric(kernel), x, [0.5]))
        )


def test_an_overridden_hook_is_used():
    class doubled_gen(type(sb.bs)):
        def _pdf(self, x, alpha):
            return 2 * super()._pdf(x, alpha)

    x = np.array([0.5, 2])
    assert_allclose(doubled_gen().pdf(x, 0.5), 2 * stats.fatiguelife.pdf(x, 0.5))


def test_hooks_from_a_mixin_or_an_instance_are_used():
    class Sevens:
        def _stats(self, alpha):
            return 7.0, 7.0, 7.0, 7.0

        def _pdf(self, x, alpha):
            return 7.0 + 0 * x

    class mixed_gen(Sevens, type(sb.bs)):
        pass

    dist = mixed_gen()
    dist._rvs = lambda *args, **kwds: 7.0
    assert dist.mean(0.5) == dist.rvs(0.5) == dist.pdf(1, [0.5, 1])[0] == 7
