"""Sha (2019): a free power, and the logarithm of such a lifetime."""

from .._distributions.constructions import BirnbaumSaunders, LogBirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.moments import (
    approximate_matching,
    kurtosis_matching,
    median_matching,
)
from .._likelihood.plan import Estimators
from .._models.kernels.normal import Normal

_ESTIMATORS: Estimators = {
    "anneal": anneal,
    "moments": kurtosis_matching,
    "moments-median": median_matching,
    "moments-approximate": approximate_matching,
}


class gbs2_gen(BirnbaumSaunders):
    """The type-II generalized Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * m * (x**m + x**-m) / (alpha * x)
        u = (x**m - x**-m) / alpha
        f(u) is proportional to exp(-u**2 / 2)

    for ``m > 0``, ``alpha > 0``. ``m = 1/2`` is `bs`. It can have two modes, and
    tends to the lognormal as ``m`` and ``alpha`` fall together.

    The source is Sha (2019). Besides SciPy's methods it has `hazard` and the other
    reliability functions, and `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``,
    ``"moments-median"``, ``"moments-approximate"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.gbs2, cycles).loglik:.2f}")
    -457.12
    """

    kernel = Normal()
    power = True
    estimators = _ESTIMATORS


gbs2 = gbs2_gen(name="gbs2")


class sinh_normal_gen(LogBirnbaumSaunders):
    """The sinh-normal distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * 2 * cosh(x) / alpha
        u = 2 * sinh(x) / alpha
        f(u) is proportional to exp(-u**2 / 2)

    for ``alpha > 0``. This is the logarithm of a `gbs2` lifetime, with ``scale = 1
    / m``.

    The source is Sha (2019). Besides SciPy's methods it has `hazard` and the other
    reliability functions, and `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``,
    ``"moments-median"``, ``"moments-approximate"``, ``"MM"``.

    Examples
    --------
    >>> import numpy as np
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.sinh_normal, np.log(cycles)).loglik:.2f}")
    35.94
    """

    kernel = Normal()
    estimators = _ESTIMATORS


sinh_normal = sinh_normal_gen(name="sinh_normal")
