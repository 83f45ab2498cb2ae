"""Families with more than one way to fail, made from any others."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Any, ClassVar

from scipy import stats

from .._distributions.lifetime import LifeDistribution
from .._distributions.recipes import by_reference, options_of, resolved
from .._docstrings import documented
from .._estimators.anneal import anneal
from .._likelihood.plan import Family
from .._models.model import Model
from .._models.two_way.competing import Competing
from .._models.two_way.limited import Limited
from .._models.two_way.mixture import Mixture
from .._models.two_way.random_limit import RandomLimit
from .._saved import builds, reduced
from .from_scipy import family_of, is_lifetime

FORMS = {
    "mixture": Mixture,
    "competing": Competing,
    "limited": Limited,
    "random_limit": RandomLimit,
}
# What the field calls each, and its cdf from those of its components.
TERMS = {
    "mixture": ("mixture", "p F1(t) + (1 - p) F2(t)"),
    "competing": ("competing risks", "1 - (1 - F1(t)) (1 - F2(t))"),
    "limited": ("limited failure population", "p F1(t)"),
    "random_limit": ("random fatigue limit", "E[F1(t | limit)]"),
}


class _TwoWay(LifeDistribution):
    _kind: ClassVar[str]
    _parts: ClassVar[tuple[Any, ...]]

    @classmethod
    def _declare(cls) -> Family:
        form = FORMS[cls._kind](*(family_of(part).model for part in cls._parts))
        return Family("", Model(form), {"anneal": anneal})

    def _recipe(self) -> tuple[Any, ...]:
        parts = [*map(by_reference, self._parts)]
        return reduced(
            "two-way distribution",
            kind=self._kind,
            parts=parts,
            options=options_of(self),
        )


def _check_part(kind: str, part: Any) -> None:
    if not (isinstance(part, LifeDistribution) or is_lifetime(part)):
        given = (
            f"a frozen {part.dist.name}"
            if hasattr(part, "dist")
            else repr(getattr(part, "name", part))
        )
        raise TypeError(
            f"Cannot make a part of {given}. Pass a family of scipy_bs, or one of "
            "scipy.stats on (0, inf) with real shapes, itself: not frozen, nor its name. "
            "Its parameters are given to the family that is made."
        )
    family = family_of(part)
    if not family.positive or family.model.form.defective:
        raise ValueError(
            f"{part.name} cannot be a part: use a family of positive lifetimes in which "
            "every unit fails."
        )
    if kind == "limited" and "share" in family.names:
        raise ValueError(
            f"{part.name} cannot be limited, for it has a share of its own. Use a family "
            "that has none."
        )


@lru_cache(maxsize=128)
def _class(kind: str, *parts: Any) -> type[_TwoWay]:
    names = [part.name for part in parts]
    members = {
        "_kind": kind,
        "_parts": parts,
        "__doc__": f"The {kind} model of {' and '.join(names)}.",
    }
    return type("_".join([kind, *names, "gen"]), (_TwoWay,), members)


@builds("two-way distribution")
def made(kind: str, parts: Any, options: Any = None) -> LifeDistribution:
    parts = [*map(resolved, parts)]
    for part in parts:
        _check_part(kind, part)
    return _class(kind, *parts)(**options or {})


def named(name: str, find: Callable[[str], Any]) -> LifeDistribution | None:
    """Make the family that has this name, given a way to `find` its parts by theirs."""
    kind, *words = name.split("_")
    cuts = [len(words)] if kind == "limited" else range(1, len(words))
    for cut in cuts if kind in FORMS else ():
        parts = [find("_".join(own)) for own in (words[:cut], words[cut:]) if own]
        if parts and all(parts):
            return made(kind, parts)
    return None


def make_mixture(
    first: stats.rv_continuous, second: stats.rv_continuous
) -> LifeDistribution:
    """Make a mixed population: a share of units follows `first`, and the rest `second`.

    Parameters
    ----------
    first, second : distribution
        Families of lifetimes, of this package or of SciPy; not frozen.

    Returns
    -------
    scipy.stats.rv_continuous
        Its shapes are the first part's with the suffix 1, the second's with 2, ``ratio``
        and ``share``. ``scale`` is the first part's, and the second's is ``ratio`` times
        that. A fit of like parts puts the smaller scale first, unless what it holds fixed
        tells them apart.

    See Also
    --------
    scipy_bs.make_competing : every unit is open to both failure modes
    scipy_bs.make_limited : the rest never fail
    scipy_bs.FitResult.membership : each unit's chance of being in the first subpopulation

    Examples
    --------
    >>> import scipy_bs as sb
    >>> weak = sb.make_mixture(sb.bs, sb.bs)(0.3, 0.3, ratio=5, share=0.05, scale=200)
    >>> weak.ppf([0.01, 0.1]).round()
    array([155., 618.])
    """
    return made("mixture", (first, second))


@documented
def make_competing(
    first: stats.rv_continuous, second: stats.rv_continuous
) -> LifeDistribution:
    """Make a family of competing risks: each unit fails by the first of two failure modes.

    Parameters
    ----------
    first, second : distribution
        As in `make_mixture`. They are the lives under each mode, and are independent.

    Returns
    -------
    scipy.stats.rv_continuous
        As from `make_mixture`, with no ``share``.

    See Also
    --------
    scipy_bs.by_cause : competing risks whose failure modes were recorded
    scipy_bs.make_mixture : each unit belongs to one of two subpopulations

    References
    ----------
    %(meeker1998)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> from scipy import stats
    >>> floor = sb.make_competing(stats.weibull_min, stats.expon)
    >>> floor(c1=5, ratio=10, scale=1000).hazard([1, 1000]).round(4)
    array([0.0001, 0.0051])
    """
    return made("competing", (first, second))


@documented
def make_limited(family: stats.rv_continuous) -> LifeDistribution:
    """Make a limited failure population, in which only a share of units can fail at all.

    That share is also called a defective subpopulation, and the rest a cure fraction.

    Parameters
    ----------
    family : distribution
        The lives of that share, as in `make_mixture`.

    Returns
    -------
    scipy.stats.rv_continuous
        Its shapes are the family's, and ``share``. The rest never fail: quantiles from
        ``share`` up are inf, and so are those draws and the mean.

    See Also
    --------
    scipy_bs.make_mixture : the rest fail too, by another distribution

    References
    ----------
    %(meeker1998)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.make_limited(sb.bs)(0.5, share=0.02, scale=30).ppf([0.01, 0.1])
    array([30., inf])
    """
    return made("limited", (family,))
