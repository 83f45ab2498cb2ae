"""Díaz-García and Domínguez-Molina (2005): elliptical kernels."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.bessel import Bessel
from .._models.kernels.cauchy import Cauchy
from .._models.kernels.kotz import Kotz
from .._models.kernels.laplace import Laplace
from .._models.kernels.logistic import Logistic
from .._models.kernels.pearson7 import Pearson7
from .._models.kernels.special_case import SpecialCase
from .._models.kernels.student import Student


class bs_t_gen(BirnbaumSaunders):
    """The Student t Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to (1 + u**2 / nu)**(-(nu + 1) / 2)

    for ``alpha > 0``, ``nu > 0``. Moments exist below the order ``nu / 2``. A large
    ``nu`` gives `bs`.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_t, cycles).loglik:.2f}")
    -455.68
    """

    kernel = Student()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_t = bs_t_gen(name="bs_t")


class bs_cauchy_gen(BirnbaumSaunders):
    """The Cauchy Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to 1 / (1 + u**2)

    for ``alpha > 0``. This is `bs_t` with ``nu = 1``. It has no mean.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_cauchy, cycles).loglik:.2f}")
    -469.13
    """

    kernel = Cauchy()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_cauchy = bs_cauchy_gen(name="bs_cauchy")


class bs_pearson7_gen(BirnbaumSaunders):
    """The Pearson VII Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to (1 + u**2 / r)**(-k)

    for ``alpha > 0``, ``k > 0.5``, ``r > 0``. This is `bs_t` with ``nu = 2*k - 1``,
    rescaled. `fit` holds ``r`` at 1 unless ``alpha`` is fixed.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_pearson7, cycles).loglik:.2f}")
    -455.68
    """

    kernel = Pearson7()
    estimators = {"anneal": anneal}


bs_pearson7 = bs_pearson7_gen(name="bs_pearson7")


class bs_kotz_gen(BirnbaumSaunders):
    """The Kotz Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to abs(u)**(2*k - 2) * exp(-r * abs(u)**(2*s))

    for ``alpha > 0``, ``k > 0.5``, ``r > 0``, ``s > 0``. With ``k > 1`` the density
    is 0 at the scale. `fit` holds ``r`` at 1 unless ``alpha`` is fixed.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_kotz, cycles).loglik:.2f}")
    -455.64
    """

    kernel = Kotz()
    estimators = {"anneal": anneal}


bs_kotz = bs_kotz_gen(name="bs_kotz")


class bs_laplace_gen(BirnbaumSaunders):
    """The Laplace Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to exp(-abs(u))

    for ``alpha > 0``. The density has a kink at the scale.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_laplace, cycles).loglik:.2f}")
    -456.82
    """

    kernel = Laplace()
    estimators = {"anneal": anneal}


bs_laplace = bs_laplace_gen(name="bs_laplace")


class bs_logistic_gen(BirnbaumSaunders):
    """The logistic Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to exp(-u**2) / (1 + exp(-u**2))**2

    for ``alpha > 0``. The kernel is the elliptical logistic, which is flatter than
    the normal, and not `scipy.stats.logistic`.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_logistic, cycles).loglik:.2f}")
    -461.96
    """

    kernel = Logistic()
    estimators = {"anneal": anneal}


bs_logistic = bs_logistic_gen(name="bs_logistic")


class bs_bessel_gen(BirnbaumSaunders):
    """The Bessel Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to z**k * kv(k, z), with z = abs(u) / r

    for ``alpha > 0``, ``k > -0.5``, ``r > 0``. ``k = 1/2`` is `bs_laplace`. `fit`
    holds ``r`` at 1 unless ``alpha`` is fixed.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_bessel, cycles).loglik:.2f}")
    -455.76
    """

    kernel = Bessel()
    estimators = {"anneal": anneal}


bs_bessel = bs_bessel_gen(name="bs_bessel")


class bs_special_gen(BirnbaumSaunders):
    """The special-case Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to 1 / (1 + u**4)

    for ``alpha > 0``. It has a mean, but no variance.

    The source is Díaz-García and Domínguez-Molina (2005). Besides SciPy's methods
    it has `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_special, cycles).loglik:.2f}")
    -456.63
    """

    kernel = SpecialCase()
    estimators = {"anneal": anneal}


bs_special = bs_special_gen(name="bs_special")
