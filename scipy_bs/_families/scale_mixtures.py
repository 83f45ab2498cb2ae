"""Balakrishnan, Leiva, Sanhueza and Vilca (2009): scale mixtures of normals.

Its third mixture, the t, is among the elliptical families.
"""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.contaminated import Contaminated
from .._models.kernels.slash import Slash


class bs_cn_gen(BirnbaumSaunders):
    """The contaminated normal Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to nu * sqrt(gamma) * exp(-gamma * u**2 / 2)
                                + (1 - nu) * exp(-u**2 / 2)

    for ``alpha > 0``, ``0 < nu < 1``, ``0 < gamma <= 1``. A share ``nu`` of the
    units has its precision cut to ``gamma``.

    The source is Balakrishnan, Leiva, Sanhueza and Vilca (2009). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_cn, cycles).loglik:.2f}")
    -454.98
    """

    kernel = Contaminated()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_cn = bs_cn_gen(name="bs_cn")


class bs_slash_gen(BirnbaumSaunders):
    """The slash Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to z**(-nu - 1/2) * gammainc(nu + 1/2, z), with z = u**2 / 2

    for ``alpha > 0``, ``nu > 0``. Moments exist below the order ``nu``. A large
    ``nu`` gives `bs`.

    The source is Balakrishnan, Leiva, Sanhueza and Vilca (2009). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs_slash, cycles).loglik:.2f}")
    -455.59
    """

    kernel = Slash()
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


bs_slash = bs_slash_gen(name="bs_slash")
