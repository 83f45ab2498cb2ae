"""From data to a safe life in one call."""

from __future__ import annotations

from typing import Any, get_args, overload

from numpy.typing import ArrayLike
from scipy import stats
from scipy.stats import FitError

from .._annotations import Assumption, Floats, Workers
from .._bounds import no_family
from .._bounds.target import announce, read_target
from .._data.life_data import Data, own_rows
from .._distributions.arguments import read_plan
from .._docstrings import documented
from .._families.from_scipy import family_of
from .._fitted.fitted import choose
from .._life.no_failure import NoFailure, nothing_failed
from .._progress import watched
from .batches import rank_batches
from .comparison import compare
from .contenders import contenders
from .result import fit


@overload
def safe_life(
    data: Data,
    reliability: float = ...,
    confidence: float = ...,
    *,
    dist: stats.rv_continuous | None = ...,
    assume: Assumption = ...,
    batch: ArrayLike | None = ...,
    extrapolate: bool = ...,
    workers: Workers = ...,
    progress: bool = ...,
    **kwds: Any,
) -> float: ...
@overload
def safe_life(
    data: Data,
    reliability: ArrayLike,
    confidence: float = ...,
    *,
    dist: stats.rv_continuous | None = ...,
    assume: Assumption = ...,
    batch: ArrayLike | None = ...,
    extrapolate: bool = ...,
    workers: Workers = ...,
    progress: bool = ...,
    **kwds: Any,
) -> Floats: ...
@watched("Finding the safe life")
@documented
def safe_life(
    data: Data,
    reliability: ArrayLike = 0.9,
    confidence: float = 0.95,
    *,
    dist: stats.rv_continuous | None = None,
    assume: Assumption = "family",
    batch: ArrayLike | None = None,
    extrapolate: bool = False,
    workers: Workers = 1,
    progress: bool = False,
    **kwds: Any,
) -> Any:
    """Return the time that a share of units outlasts, with a one-sided confidence.

    This is a lower tolerance bound. It is calibrated for few specimens, and repeats
    exactly. Its defaults are those of a B-basis, for which the handbooks also require
    several batches, a least number of specimens, and checks of outliers and of the fit.

    Parameters
    ----------
    %(data)s
    %(reliability)s
    %(confidence)s
    dist : distribution, optional
        A family to assume, as in `fit`. By default the families are ranked, and the
        bound allows for the choice. It then stops at the oldest age in the data, and before
        the data show too many failures; if every unit entered late, it is for a unit that
        reached the earliest entry. If every shape is fixed, the data may be a test
        in which nothing failed (Weibayes).
    assume : {"family", "wear-out", "nothing"}, default "family"
        What the bound needs in order to hold, besides units that are independent and
        alike: that `dist` or a plausible family is true; that the average failure rate
        never falls with age; or nothing more. The last two need no failure.
    batch : array_like, optional
        A label for each row. The batch is then a random effect, and the bound is for a unit
        from a new one. It needs a family; see `by_batch`.
    %(extrapolate)s
    %(work)s
    **kwds
        With `dist`, the keywords of its fit. Without, ``candidates`` and ``criterion``,
        as in `compare`.

    Returns
    -------
    float or ndarray
        It is 0 where the data support no positive bound.

    Warns
    -----
    FitWarning
        Of whatever a user must know about the figure.

    See Also
    --------
    scipy_bs.report : the safe life with its ranking and checks
    scipy_bs.LifeModel.safe_life : the same from a fit or a ranking
    scipy_bs.plan_test : the test that would show a safe life

    References
    ----------
    %(skovgaard1996)s
    - Nelson, W. (1985). Weibull analysis of reliability data with few or no failures.
      *Journal of Quality Technology*, 17, 140-146.
    - Fay, M. P., Brittain, E. and Proschan, M. A. (2013). Pointwise confidence intervals for
      a survival distribution with small samples or heavy censoring. *Biostatistics*, 14,
      723-736.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [60, 80, 100, 130, 170]
    >>> round(sb.safe_life(hours, dist=sb.bs), 2)
    26.53
    >>> sb.safe_life(hours) < 26.53  # the family is not known
    True
    >>> round(sb.safe_life(hours, assume="wear-out"), 2)
    10.55
    """
    question, request = read_target(reliability, confidence)
    rows: Any = own_rows(data)
    if (name := choose(assume, "assume", get_args(Assumption))) != "family":
        if dist is not None or kwds or batch is not None:
            raise ValueError(
                f"assume={name!r} fits no family, and needs independent units. Leave out "
                'dist=, batch= and the keywords of a fit, or use assume="family".'
            )
        life, notes = no_family.bound(rows, name, reliability, confidence)
        return announce(life[()], notes)
    if dist is None and (extra := set(kwds) - {"candidates", "criterion"}):
        raise TypeError(
            f"Unknown arguments: {sorted(extra)}. The keywords of a fit, such as loc=, "
            "need dist= too; event=, entry=, until= and weights= belong to LifeData."
        )
    target: Any = reliability, confidence
    work: Any = {"workers": workers, "progress": progress}
    if batch is not None:
        chosen = kwds if dist is None else {"candidates": [(dist, kwds)]}
        return rank_batches(data, batch, **chosen, **work).safe_life(
            *target, extrapolate=extrapolate
        )
    if not nothing_failed(rows):
        if dist is not None:
            return fit(dist, rows, **kwds).safe_life(*target, extrapolate=extrapolate)
        ranking = compare(rows, **kwds, **work) if kwds else contenders(rows, **work)
        return ranking.safe_life(*target, extrapolate=extrapolate)
    if dist is None:
        raise FitError(
            "No failure was observed, so no family can be chosen. Assume one and its "
            'shape, as in dist=scipy.stats.weibull_min, fc=2; or use assume="wear-out".'
        )
    plan = read_plan(family_of(dist), (), kwds)
    known = NoFailure(plan, rows)
    bounded = known.answer(question, request)
    notes = [*bounded.notes, *known.tail_cautions(reliability, confidence, bounded.low)]
    return announce(bounded.low, notes, plan.family.positive)
