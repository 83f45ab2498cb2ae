"""The questions that a fit, a level of a regression or a ranking answers, with bounds.

A fit's methods take ``method`` where a ranking's take ``side``, so there are two classes
of signatures. Both ask `Answering`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Unpack, overload

from numpy.typing import ArrayLike

from .._annotations import BoundOptions, Floats, Method, Seed, Side, Workers
from .._data.life_data import Rows
from .._notes.note import Note
from . import lives
from .family_choice import answer_among
from .intervals import Bounded
from .no_family import unproven
from .request import Request
from .target import from_bounds, read_target


def resampling_options(
    count: int, rng: Seed, workers: Workers, progress: bool
) -> dict[str, Any]:
    return {"count": count, "rng": rng, "workers": workers, "progress": progress}


class Basis(NamedTuple):
    """The fits that an answer allows for, the best first, and what weakens their choice."""

    fits: Sequence[Any]
    weights: Sequence[float]
    notes: Sequence[Note] = ()


class Answering:
    _basis: Any

    @property
    def _lives(self) -> Rows | None:
        """The data, if they are lives of such units as are asked about."""
        fitted = self._basis.fits[0]
        return fitted.rows if fitted.family.positive else None

    def _answer(self, question: lives.Question, request: Request) -> Bounded[Any]:
        fits, weights, notes = self._basis
        return answer_among(fits, weights, question, request, notes)

    @overload
    def safe_life(self, reliability: float = ..., confidence: float = ...) -> float: ...
    @overload
    def safe_life(self, reliability: ArrayLike, confidence: float = ...) -> Floats: ...
    def safe_life(self, reliability: ArrayLike = 0.9, confidence: float = 0.95) -> Any:
        """Return the time that a share `reliability` outlasts; see `scipy_bs.safe_life`.

        It is the calibrated lower bound on that quantile. A fit assumes that its family
        is right, and a ranking allows for the choice.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> round(sb.fit(sb.bs, [60, 80, 100, 130, 170]).safe_life(), 2)
        26.53
        >>> round(sb.compare(sb.datasets.load("psi31")).safe_life())
        101
        """
        bounded = self._answer(*read_target(reliability, confidence))
        rows = self._lives
        more = (
            [] if rows is None else unproven(rows, reliability, confidence, bounded.low)
        )
        return from_bounds(bounded, self._basis.fits, more)


class LifeBounds(Answering):
    @overload
    def quantile(
        self,
        p: float,
        level: float = ...,
        method: Method = ...,
        *,
        given: float | None = ...,
        **options: Unpack[BoundOptions],
    ) -> Bounded[float]: ...
    @overload
    def quantile(
        self,
        p: ArrayLike,
        level: float = ...,
        method: Method = ...,
        *,
        given: ArrayLike | None = ...,
        **options: Unpack[BoundOptions],
    ) -> Bounded[Floats]: ...
    def quantile(
        self,
        p: ArrayLike,
        level: float = 0.95,
        method: Method = "profile",
        *,
        side: Side = "both",
        given: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the time by which a share `p` fails.

        With `given`, it is the share of the units that have lasted to that age. The
        time is still their total age.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> b10 = sb.fit(sb.bs, sb.datasets.load("psi31")).quantile(0.1)
        >>> [round(life) for life in b10]
        [106, 101, 110]
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._answer(lives.quantiles(p, given), request)

    @overload
    def survival(
        self,
        t: float,
        level: float = ...,
        method: Method = ...,
        *,
        given: float | None = ...,
        **options: Unpack[BoundOptions],
    ) -> Bounded[float]: ...
    @overload
    def survival(
        self,
        t: ArrayLike,
        level: float = ...,
        method: Method = ...,
        *,
        given: ArrayLike | None = ...,
        **options: Unpack[BoundOptions],
    ) -> Bounded[Floats]: ...
    def survival(
        self,
        t: ArrayLike,
        level: float = 0.95,
        method: Method = "profile",
        *,
        side: Side = "both",
        given: ArrayLike | None = None,
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the probability of lasting beyond `t`.

        With `given`, it is that of a unit that has lasted to that age; `t` is still its
        total age.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.fit(sb.bs, sb.datasets.load("psi31")).survival(100).value.round(2))
        0.95
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._answer(lives.survivals(t, given), request)

    def mean_life(
        self,
        level: float = 0.95,
        method: Method = "profile",
        *,
        side: Side = "both",
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Bounded[float]:
        """Return ``(value, low, high)`` for the mean life.

        The upper bound is inf if the data allow a tail too heavy to have a mean.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mean = sb.fit(sb.bs, sb.datasets.load("psi31")).mean_life()
        >>> [round(life) for life in mean]
        [134, 129, 138]
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._answer(lives.MEAN, request)


class ChoiceBounds(Answering):
    @overload
    def quantile(
        self,
        p: float,
        level: float = ...,
        side: Side = ...,
        *,
        given: float | None = ...,
    ) -> Bounded[float]: ...
    @overload
    def quantile(
        self,
        p: ArrayLike,
        level: float = ...,
        side: Side = ...,
        *,
        given: ArrayLike | None = ...,
    ) -> Bounded[Floats]: ...
    def quantile(
        self,
        p: ArrayLike,
        level: float = 0.95,
        side: Side = "both",
        *,
        given: ArrayLike | None = None,
    ) -> Bounded[Any]:
        """Return the best fit's quantile, with bounds that allow for its choice.

        The bounds are calibrated; all else is as in `FitResult.quantile`.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> [round(life) for life in sb.compare(sb.datasets.load("psi31")).quantile(0.1)]
        [106, 100, 113]
        """
        request = Request.read(level, "calibrated", side)
        return self._answer(lives.quantiles(p, given), request)

    @overload
    def survival(
        self,
        t: float,
        level: float = ...,
        side: Side = ...,
        *,
        given: float | None = ...,
    ) -> Bounded[float]: ...
    @overload
    def survival(
        self,
        t: ArrayLike,
        level: float = ...,
        side: Side = ...,
        *,
        given: ArrayLike | None = ...,
    ) -> Bounded[Floats]: ...
    def survival(
        self,
        t: ArrayLike,
        level: float = 0.95,
        side: Side = "both",
        *,
        given: ArrayLike | None = None,
    ) -> Bounded[Any]:
        """Return the best fit's survival, with bounds that allow for its choice.

        The bounds are calibrated; all else is as in `FitResult.survival`.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> ranking = sb.compare([690, 710, 740, 745, 1200, 1400])
        >>> print(ranking.survival(600, side="lower").low.round(2))
        0.55
        """
        request = Request.read(level, "calibrated", side)
        return self._answer(lives.survivals(t, given), request)
