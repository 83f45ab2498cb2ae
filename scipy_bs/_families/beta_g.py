"""The paper on Mellin-based goodness of fit: beta-G families."""

from .._distributions.constructions import BetaG
from .._estimators.anneal import anneal
from .._estimators.moments import log_cumulant_matching
from .._models.baselines.frechet import Frechet
from .._models.baselines.kumaraswamy import Kumaraswamy
from .._models.baselines.loglogistic import LogLogistic
from .._models.baselines.weibull import Weibull


class beta_weibull_gen(BetaG):
    """The beta-Weibull distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        G'(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / B(a, b)
        G(x) = 1 - exp(-x**c)

    for ``a > 0``, ``b > 0``, ``c > 0``. ``a = b = 1`` is the baseline itself.

    The source is the paper on Mellin-based goodness of fit for beta-G models.
    Besides SciPy's methods it has `hazard` and the other reliability functions, and
    `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.beta_weibull, cycles).loglik:.2f}")
    -456.04
    """

    baseline = Weibull()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_weibull = beta_weibull_gen(name="beta_weibull")


class beta_frechet_gen(BetaG):
    """The beta-Fréchet distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        G'(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / B(a, b)
        G(x) = exp(-x**(-c))

    for ``a > 0``, ``b > 0``, ``c > 0``. ``a = b = 1`` is the baseline itself.

    The source is the paper on Mellin-based goodness of fit for beta-G models.
    Besides SciPy's methods it has `hazard` and the other reliability functions, and
    `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.beta_frechet, cycles).loglik:.2f}")
    -456.15
    """

    baseline = Frechet()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_frechet = beta_frechet_gen(name="beta_frechet")


class beta_loglogistic_gen(BetaG):
    """The beta-log-logistic distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        G'(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / B(a, b)
        G(x) = 1 / (1 + x**(-c))

    for ``a > 0``, ``b > 0``, ``c > 0``. ``a = b = 1`` is the baseline itself.

    The source is the paper on Mellin-based goodness of fit for beta-G models.
    Besides SciPy's methods it has `hazard` and the other reliability functions, and
    `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.beta_loglogistic, cycles).loglik:.2f}")
    -455.11
    """

    baseline = LogLogistic()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_loglogistic = beta_loglogistic_gen(name="beta_loglogistic")


class beta_kumaraswamy_gen(BetaG):
    """The beta-Kumaraswamy distribution.

    Notes
    -----
    At ``loc=0`` and ``scale=1``, the density is::

        G'(x) * G(x)**(a - 1) * (1 - G(x))**(b - 1) / B(a, b)
        G(x) = 1 - (1 - x**c)**d

    for ``a > 0``, ``b > 0``, ``c > 0``, ``d > 0``. The scale is the upper end of
    the support.

    The source is the paper on Mellin-based goodness of fit for beta-G models.
    Besides SciPy's methods it has `hazard` and the other reliability functions, and
    `fit` takes ``"MLE"``, ``"anneal"``, ``"moments"``, ``"MM"``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> print(f"{sb.fit(sb.beta_kumaraswamy, cycles).loglik:.2f}")
    -456.04
    """

    baseline = Kumaraswamy()
    estimators = {"anneal": anneal, "moments": log_cumulant_matching}


beta_kumaraswamy = beta_kumaraswamy_gen(name="beta_kumaraswamy")
