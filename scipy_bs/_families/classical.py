"""Birnbaum and Saunders (1969): the fatigue-life distribution."""

from .._distributions.constructions import BirnbaumSaunders
from .._estimators.anneal import anneal
from .._estimators.classical_newton import CLASSICAL_SHORTCUT
from .._estimators.em import expectation_maximisation
from .._estimators.moments import modified_moments
from .._models.kernels.normal import Normal


class bs_gen(BirnbaumSaunders):
    """The classical Birnbaum-Saunders distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        f(u) * (x + 1) / (2 * alpha * x**1.5)
        u = (x - 1) / (alpha * sqrt(x))
        f(u) is proportional to exp(-u**2 / 2)

    for ``alpha > 0``. This is `scipy.stats.fatiguelife`, whose name ``c`` for the
    shape is accepted too. The scale is the median.

    The source is Birnbaum and Saunders (1969). Besides SciPy's methods it has
    `hazard` and the other reliability functions, and `fit` takes ``"MLE"``,
    ``"anneal"``, ``"moments"``, ``"EM"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.bs, cycles).loglik:.2f}")
    -457.27
    """

    kernel = Normal()
    aliases = {"c": "alpha"}
    estimators = {
        "anneal": anneal,
        "moments": modified_moments,
        "EM": expectation_maximisation,
    }
    shortcut = CLASSICAL_SHORTCUT


bs = bs_gen(name="bs")
