"""Families made on demand, from any kernel or baseline."""

from __future__ import annotations

from typing import Any

from .._docstrings import documented
from .._models.kernels import find_kernel
from .._saved import Recipe, builds
from .._scipy_private import Source
from .constructions import BetaG, BirnbaumSaunders, LogBirnbaumSaunders
from .lifetime import LifeDistribution
from .recipes import NAMED_CLASSES, resolved


def _label(source: Any) -> str:
    if isinstance(source, str):
        return source.lower()
    return str(getattr(getattr(source, "dist", source), "name", ""))


def _made(maker: str, source: Any, is_checked: bool = False, **keywords: bool) -> type:
    """Return the class of a family that has no name of its own."""
    label = _label(source)
    members: dict[str, Any] = {"_made_by": (maker, source, keywords), **keywords}
    if maker == "make_beta_g":
        members["baseline"] = source
        members["__doc__"] = f"The beta-G distribution on the {label} baseline."
        return type(f"beta_{label}_gen", (BetaG,), members)
    members["kernel"] = find_kernel(source, is_checked)
    if maker == "make_sinh":
        members["__doc__"] = (
            f"The log of a Birnbaum-Saunders lifetime on the {label} kernel."
        )
        return type(f"sinh_{label}_gen", (LogBirnbaumSaunders,), members)
    members["__doc__"] = f"The Birnbaum-Saunders distribution on the {label} kernel."
    name = "_".join(
        ["bs", label, *(word for word in ("skew", "power") if keywords[word])]
    )
    return type(f"{name}_gen", (BirnbaumSaunders,), members)


@builds("distribution")
def from_recipe(
    source: Any,
    options: Recipe,
    maker: str | None = None,
    keywords: Recipe | None = None,
) -> LifeDistribution:
    if maker is not None:
        # What was once made must open, even if it would now be refused.
        return _made(maker, resolved(source), True, **keywords or {})(**options)
    return (NAMED_CLASSES[source] if isinstance(source, str) else source)(**options)


@documented
def make_bs(
    kernel: str | Source, skew: bool = False, power: bool = False
) -> LifeDistribution:
    """Make a Birnbaum-Saunders family on any symmetric kernel.

    Parameters
    ----------
    kernel : str or scipy.stats distribution
        ``"normal"``, ``"t"``, ``"cauchy"``, ``"pearson7"``, ``"kotz"``, ``"laplace"``,
        ``"logistic"``, ``"bessel"``, ``"special"``, ``"cn"`` or ``"slash"``; or a
        continuous distribution symmetric about 0. If that is not frozen, its shapes
        become shapes of the family.
    skew : bool, default False
        Add the two-piece skewness ``eps`` of Leão et al. (2017).
    power : bool, default False
        Make the power ``m`` a shape, instead of 1/2.

    Returns
    -------
    scipy.stats.rv_continuous
        With shapes ``m``, ``alpha``, the kernel's and ``eps``, in that order, and all
        the methods of the named families.

    See Also
    --------
    scipy_bs.make_sinh : the distribution of the log of such a lifetime
    scipy_bs.multivariate_bs : dependent lifetimes on the same kernels

    References
    ----------
    %(birnbaum1969a)s
    - Díaz-García, J. A. and Leiva, V. (2005). A new family of life distributions based on
      elliptically contoured distributions. *Journal of Statistical Planning and Inference*,
      128, 445-457.
    %(leao2017)s
    %(sha2019)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.make_bs("t", skew=True, power=True).shapes
    'm, alpha, nu, eps'
    """
    return _made("make_bs", kernel, skew=bool(skew), power=bool(power))()


@documented
def make_sinh(kernel: str | Source) -> LifeDistribution:
    """Make the distribution of the log of a Birnbaum-Saunders lifetime.

    Parameters
    ----------
    kernel : str or scipy.stats distribution
        As in `make_bs`.

    Returns
    -------
    scipy.stats.rv_continuous
        On the whole line, with shapes ``alpha`` and the kernel's. Its ``loc`` is the
        log of the lifetime's scale, and its ``scale`` is ``1 / m``.

    See Also
    --------
    scipy_bs.make_bs : the distribution of the lifetime itself
    scipy_bs.sinh_normal : this family on the normal kernel

    References
    ----------
    %(rieck1991)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> print(sb.make_sinh("t").median(0.5, 4, loc=3))
    3.0
    """
    return _made("make_sinh", kernel)()


def make_beta_g(baseline: Source) -> LifeDistribution:
    """Make the beta-G family of a baseline distribution.

    Parameters
    ----------
    baseline : scipy.stats distribution
        Continuous, with positive support. If it is not frozen, its shapes follow
        ``a`` and ``b``, with the prefix ``base_`` on a name that is taken.

    Returns
    -------
    scipy.stats.rv_continuous
        With all the methods of the named families. Its far tails are as accurate as
        the baseline's ``logcdf`` and ``logsf``.

    See Also
    --------
    scipy_bs.beta_weibull
    scipy_bs.beta_frechet
    scipy_bs.beta_loglogistic
    scipy_bs.beta_kumaraswamy

    References
    ----------
    - Eugene, N., Lee, C. and Famoye, F. (2002). Beta-normal distribution and its
      applications. *Communications in Statistics - Theory and Methods*, 31, 497-512.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> from scipy import stats
    >>> sb.make_beta_g(stats.gamma).shapes
    'a, b, base_a'
    """
    return _made("make_beta_g", baseline)()
