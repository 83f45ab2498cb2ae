"""Leão, Balakrishnan, Saulo and Tomazella (2017): epsilon-skew kernels."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.em import expectation_maximisation
from .._models.kernels.contaminated import Contaminated
from .._models.kernels.normal import Normal
from .._models.kernels.slash import Slash
from .._models.kernels.student import Student


class ebs_gen(BirnbaumSaunders):
    """The epsilon-skew Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x)) / (1 - eps * sign(x - 1))
        f(u) is proportional to exp(-u**2 / 2)

    for ``alpha > 0``, ``-1 <= eps <= 1``. A share ``(1 + eps) / 2`` fails before
    the scale.

    The source is Leão, Balakrishnan, Saulo and Tomazella (2017). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.ebs, cycles).loglik:.2f}")
    -456.48
    """

    kernel = Normal()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


ebs = ebs_gen(name="ebs")


class etbs_gen(BirnbaumSaunders):
    """The epsilon-skew t Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x)) / (1 - eps * sign(x - 1))
        f(u) is proportional to (1 + u**2 / nu)**(-(nu + 1) / 2)

    for ``alpha > 0``, ``nu > 0``, ``-1 <= eps <= 1``. A share ``(1 + eps) / 2``
    fails before the scale.

    The source is Leão, Balakrishnan, Saulo and Tomazella (2017). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.etbs, cycles).loglik:.2f}")
    -455.08
    """

    kernel = Student()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


etbs = etbs_gen(name="etbs")


class ecnbs_gen(BirnbaumSaunders):
    """The epsilon-skew contaminated normal Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x)) / (1 - eps * sign(x - 1))
        f(u) is proportional to nu * sqrt(gamma) * exp(-gamma * u**2 / 2)
                                + (1 - nu) * exp(-u**2 / 2)

    for ``alpha > 0``, ``0 < nu < 1``, ``0 < gamma <= 1``, ``-1 <= eps <= 1``. A
    share ``(1 + eps) / 2`` fails before the scale.

    The source is Leão, Balakrishnan, Saulo and Tomazella (2017). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.ecnbs, cycles).loglik:.2f}")
    -454.76
    """

    kernel = Contaminated()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


ecnbs = ecnbs_gen(name="ecnbs")


class eslbs_gen(BirnbaumSaunders):
    """The epsilon-skew slash Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x)) / (1 - eps * sign(x - 1))
        f(u) is proportional to z**(-nu - 1/2) * gammainc(nu + 1/2, z), with z = u**2 / 2

    for ``alpha > 0``, ``nu > 0``, ``-1 <= eps <= 1``. A share ``(1 + eps) / 2``
    fails before the scale.

    The source is Leão, Balakrishnan, Saulo and Tomazella (2017). Besides SciPy's
    methods it has `hazard` and the other reliability functions, and `fit` takes
    ``"MLE"``, ``"anneal"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.eslbs, cycles).loglik:.2f}")
    -455.05
    """

    kernel = Slash()
    skew = True
    estimators = {"anneal": anneal, "EM": expectation_maximisation}


eslbs = eslbs_gen(name="eslbs")
