"""The test that demonstrates a life: so many units, for so long, with so many failures."""

from __future__ import annotations

from bisect import bisect_left
from dataclasses import dataclass
from decimal import ROUND_CEILING
from numbers import Real
from typing import Any

import numpy as np
from scipy import special, stats

from .._distributions.arguments import read_plan
from .._docstrings import documented
from .._families.from_scipy import family_of
from .._fitted.fitted import check_level
from .._notes.text import counted, exact, figure
from .._resampling.parallel import check_count
from .._saved import saved_by_fields
from .._special.logmath import quiet

# A time is rounded up by this share, so that passing gives back no less than the life.
_MARGIN = 1e-12
_MOST_UNITS = 1e15


@saved_by_fields("test plan")
@dataclass(frozen=True, repr=False)
class Demonstration:
    """A reliability demonstration test; see `plan_test`. It prints as a sentence.

    Attributes
    ----------
    units : int
        How many units to test.
    time : float
        For how long to test each.
    failures : int
        The most that may fail, if the design is to pass.
    life, reliability, confidence : float
        What passing shows.
    assumed : str
        The family and its shapes, in words, if the plan rests on them.
    """

    units: int
    time: float
    failures: int
    life: float
    reliability: float
    confidence: float
    # The family and its shapes, in words, if the plan rests on them.
    assumed: str = ""

    def pass_chance(self, dist: Any) -> Any:
        """Return the chance that a design passes the test.

        Parameters
        ----------
        dist : frozen distribution or FitResult
            The true distribution of the design's lives.

        Returns
        -------
        float or ndarray
            An array if the distribution's parameters are arrays.

        See Also
        --------
        scipy_bs.plan_test : another plan, such as one that allows more failures

        Examples
        --------
        >>> import scipy_bs as sb
        >>> from scipy import stats
        >>> plan = sb.plan_test(1000, 0.9, 0.9)
        >>> round(plan.pass_chance(stats.weibull_min(2, scale=10_000)), 2)
        0.8
        """
        dist = dist if hasattr(dist, "cdf") else getattr(dist, "dist", dist)
        if isinstance(dist, stats.rv_continuous) or not hasattr(dist, "cdf"):
            raise TypeError(
                "Give the design's lives as a frozen distribution, as in "
                "weibull_min(2, scale=5000), or as a fit."
            )
        chance = stats.binom.cdf(self.failures, self.units, dist.cdf(self.time))
        return chance if np.ndim(chance) else float(chance)

    def __repr__(self) -> str:
        allowed = "none fails"
        if self.failures:
            allowed = (
                f"at most {self.failures} {'fails' if self.failures == 1 else 'fail'}"
            )
        time = (
            exact(self.time)
            if self.time == round(self.time, 3)
            else figure(self.time, ROUND_CEILING)
        )
        basis = (
            f"if lives follow {self.assumed}"
            if self.assumed
            else "whatever the distribution of life"
        )
        return (
            f"Test {counted(self.units, 'unit')} for {time} each, and pass the design if "
            f"{allowed}: that shows with {100 * self.confidence:.10g}% confidence that "
            f"{100 * self.reliability:.10g}% of units outlast {exact(self.life)}, {basis}."
        )


def _least_units(failing: float, failures: int, confidence: float) -> int:
    """Return how many must be tested, if each fails with this chance at the life's limit."""
    if not failing * _MOST_UNITS > 1 + failures:
        raise ValueError(
            "By this family next to no unit would fail in so short a time, so no test of it "
            "can show the life. Give a longer time."
        )
    below, enough = failures, failures + 1

    def is_enough(units: int) -> bool:
        return stats.binom.cdf(failures, units, failing) <= (1 - confidence) * (
            1 + 1e-12
        )

    while not is_enough(enough):
        below, enough = enough, 2 * enough
    return bisect_left(range(enough), True, lo=below + 1, key=is_enough)


def _just_passing(
    dist: Any, shapes: dict[str, Any], life: float, reliability: float
) -> tuple[Any, str]:
    """Return the member of the family that has exactly this life, and its name."""
    plan = read_plan(family_of(dist), (), shapes)
    if not plan.family.positive or plan.free != ("scale",):
        unknown = ", ".join(f"f{name}=" for name in plan.free if name != "scale")
        raise ValueError(
            "A plan needs a family of lifetimes with every shape known, and its scale free. "
            + f"Assume them, with {unknown}." * bool(unknown)
        )
    *own, loc = (plan.fixed[name] for name in plan.family.names[:-1])
    scale = (life - loc) / dist.isf(reliability, *own)
    if not 0 < scale < np.inf:
        raise ValueError(
            "With these shapes, no design could miss that life. Check them."
        )
    held = ", ".join(f"{n} = {v:g}" for n, v in plan.fixed.items() if n != "loc" or v)
    return dist(*own, loc, scale), f"{dist.name} with {held}" if held else dist.name


@quiet
@documented
def plan_test(
    life: float,
    reliability: float = 0.9,
    confidence: float = 0.95,
    *,
    dist: stats.rv_continuous | None = None,
    units: int | None = None,
    time: float | None = None,
    failures: int = 0,
    **shapes: Any,
) -> Demonstration:
    """Plan a test that shows a safe life: the units for a given time, or the reverse.

    Parameters
    ----------
    life : float
        The safe life that passing must show.
    reliability : float, default 0.9
        The share of units that must outlast it.
    %(confidence)s
    dist : distribution, optional
        The family of lives. It is needed unless the test lasts just `life`.
    units : int, optional
        The units at hand; the time is then found.
    time : float, optional
        The time for each unit, by default `life`; the units are then found.
    failures : int, default 0
        The most that may fail. Failed units are not replaced.
    **shapes
        Every shape of `dist`, held as in `fit`: ``fc=2``.

    Returns
    -------
    Demonstration
        With ``units``, ``time``, ``failures`` and ``pass_chance``. It prints as a sentence.

    See Also
    --------
    scipy_bs.safe_life : the bound from a finished test, even with no failure (Weibayes)

    References
    ----------
    %(meeker1998)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.plan_test(1000, 0.9, 0.9).units
    22
    >>> round(sb.plan_test(1000, 0.9, 0.9, dist=sb.bs, falpha=0.5, units=6).time)
    1485
    """
    check_level(reliability, "reliability")
    check_level(confidence, "confidence")
    check_count(failures, "failures", 0)
    if confidence < 0.5:
        raise ValueError(
            f"Give the confidence, as in 0.95, not the risk; got {confidence}."
        )
    for name, value in ("life", life), ("time", life if time is None else time):
        if not isinstance(value, Real) or not 0 < value < np.inf:
            raise ValueError(
                f"{name} must be one positive, finite number; got {value!r}."
            )
    if units is not None:
        check_count(units, "units", failures + 1)
        if time is not None:
            raise ValueError("Give units= or time=, and the plan finds the other.")
    target = int(failures), float(life), float(reliability), float(confidence)
    if dist is None:
        if shapes:
            raise TypeError(
                f"Unknown arguments: {sorted(shapes)}. Shapes need dist= too."
            )
        needed = _least_units(1 - reliability, failures, confidence)
        if time not in (None, life) or (units or needed) < needed:
            raise ValueError(
                f"With no family, the test takes {needed} units for the life itself. For any "
                "other, assume one and its shapes, as in dist=scipy.stats.weibull_min, fc=2."
            )
        return Demonstration(int(units or needed), float(life), *target)
    worst, assumed = _just_passing(dist, shapes, life, reliability)
    if units is None:
        if time is None or time == life:
            return plan_test(life, reliability, confidence, failures=failures)
        needed = _least_units(worst.cdf(time), failures, confidence)
        return Demonstration(needed, float(time), *target, assumed)
    found = worst.ppf(special.betaincinv(failures + 1, units - failures, confidence))
    if found == np.inf:
        raise ValueError(
            "By this family too few units ever fail for so small a test. Use more."
        )
    return Demonstration(int(units), float(found * (1 + _MARGIN)), *target, assumed)
