"""The public questions of a life model. Each is passed to its `Life`.

A fit's methods take ``method`` where a ranking's take ``side``, so there are two classes
of signatures beneath `LifeModel`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from .._annotations import BoundOptions, Floats, Method, Seed, Side, Workers
from .._bounds import lives
from .._bounds.fleet import Fleet
from .._bounds.intervals import Bounded
from .._bounds.request import Request
from .._data.numbers import as_numbers, require
from .._docstrings import documented
from .._life.forecast import Expectation
from .._life.life import Life
from .._life.safe_life import SafeLife, safe_life
from .._life.seen_failures import Observed
from .._notes.note import Note
from .._notes.text import worded
from .._regression.model import Specification


def resampling_options(
    count: int, rng: Seed, workers: Workers, progress: bool
) -> dict[str, Any]:
    return {"count": count, "rng": rng, "workers": workers, "progress": progress}


class Forecasting(ABC):
    """What a life model shares with a regression, which is none until it has a level."""

    @property
    @abstractmethod
    def _life(self) -> Life: ...

    @property
    def _regression(self) -> Specification | None:
        """The data and their terms, if life depends on a level that is yet to be given."""
        return None

    @property
    def _running_fleet(self) -> Fleet:
        return Fleet.running(self._life.fits[0].rows, True, self._regression)

    @property
    def _observed(self) -> Observed:
        if (asked := self._regression) is not None:
            return Observed(self._life.fits[0].rows, asked.columns)
        return Observed(self._life.fits[0].rows)

    def _life_for(self, call: str) -> Life:
        if self._regression is not None:
            raise ValueError(
                "Life depends on the covariates. Ask at a level, as in "
                f"model.at(levels).{call}."
            )
        return self._life

    @overload
    def forecast(
        self,
        horizon: float,
        level: float = ...,
        *,
        ages: ArrayLike | None = ...,
        units: ArrayLike | None = ...,
        cover: float = ...,
    ) -> Bounded[float]: ...
    @overload
    def forecast(
        self,
        horizon: ArrayLike,
        level: float = ...,
        *,
        ages: ArrayLike | None = ...,
        units: ArrayLike | None = ...,
        cover: float = ...,
    ) -> Bounded[Floats]: ...
    def forecast(
        self,
        horizon: ArrayLike,
        level: float = 0.95,
        *,
        ages: ArrayLike | None = None,
        units: ArrayLike | None = None,
        cover: float = np.inf,
    ) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the number of failures in the next `horizon`.

        The value is the expected number. The prediction interval is for the count, and
        allows for chance, for the fit's own error, and for any choice of family. Each unit
        ages by `horizon`, and one that fails is not replaced. A unit running in the data is
        taken at its own stress and in its own batch.

        Parameters
        ----------
        horizon : float or array_like
            The further time in service, in the unit of the data.
        level : float, default 0.95
            The chance that the prediction interval holds the count.
        ages, units : array_like, optional
            Another fleet than the units still running in the data: its ages, by default 0,
            and the number of units at each, by default 1. A negative age is a unit that
            enters service so much later. With batches, all are from one new batch.
        cover : float, default inf
            The age past which failures are not counted, such as the end of a warranty.

        Returns
        -------
        Bounded
            The expected count and its prediction interval, each shaped as `horizon`.

        Warns
        -----
        FitWarning
            If the fleet will pass the ages that the data cover, and of what weakens the fit.

        See Also
        --------
        scipy_bs.LifeModel.survival : the chance that one unit lasts

        References
        ----------
        - Escobar, L. A. and Meeker, W. Q. (1999). Statistical prediction based on censored
          life data. *Technometrics*, 41, 113-124.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
        >>> [round(count) for count in fit.forecast(20, ages=[80, 100], units=50)]
        [15, 8, 24]
        """
        horizons = as_numbers(horizon, "horizon").reshape(np.shape(horizon))
        cure = "Give the further time in service, in the unit of the data."
        is_valid = (horizons >= 0) & (horizons < np.inf)
        require(is_valid.ravel(), "horizon", "negative or not finite", cure)
        if ages is None and units is None:
            life, fleet = self._life, self._running_fleet
        else:
            life = self._life_for("forecast(horizon, ages=ages, units=units)")
            fleet = Fleet.read(ages, units)
        return Expectation.of(life, fleet.covered(cover), horizons, level).predicted()


class LifeModel(Forecasting):
    """The life of one kind of unit, with bounds on all that it says.

    A `FitResult`, a `Ranking`, `Causes` and `Batches` are life models, and so is what
    their ``at(levels)`` returns. Each has `safe_life`, `quantile`, `survival`, `forecast`,
    `notes` and `to_dict`. One with covariates must be asked at a level, except to
    forecast for its own running units.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = [60, 80, 100, 130, 170]
    >>> for model in sb.fit(sb.bs, hours), sb.compare(hours, [sb.bs]):
    ...     print(isinstance(model, sb.LifeModel), round(model.safe_life(), 2))
    True 26.53
    True 26.53
    """

    __module__ = "scipy_bs"

    @property
    @abstractmethod
    def notes(self) -> tuple[Note, ...]:
        """What weakens every answer of this model, each a `Note`."""

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """Return `to_dict`, with notes that can still be worded for the shell."""

    def to_dict(self) -> dict[str, Any]:
        """Return the model in plain JSON types, with None for nan.

        Returns
        -------
        dict
            The estimates and the notes, for reading. `load` cannot rebuild a model from it.

        See Also
        --------
        scipy_bs.save : write a model so that it can be opened again

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.compare(sb.datasets.load("psi31"), [sb.bs]).to_dict()["best"]
        'bs'
        """
        return worded(self._record())

    def _safe_life(
        self, reliability: Any, confidence: float, extrapolate: bool
    ) -> SafeLife:
        life = self._life_for("safe_life()")
        return safe_life(life, self._observed, reliability, confidence, extrapolate)

    @overload
    def safe_life(
        self,
        reliability: float = ...,
        confidence: float = ...,
        *,
        extrapolate: bool = ...,
    ) -> float: ...
    @overload
    def safe_life(
        self,
        reliability: ArrayLike,
        confidence: float = ...,
        *,
        extrapolate: bool = ...,
    ) -> Floats: ...
    @documented
    def safe_life(
        self,
        reliability: ArrayLike = 0.9,
        confidence: float = 0.95,
        *,
        extrapolate: bool = False,
    ) -> Any:
        """Return the time that a share of units outlasts, with a one-sided confidence.

        It is the calibrated lower bound on that quantile. A fit assumes that its family
        is right. A ranking allows for the choice, and stays within what the data can show.

        Parameters
        ----------
        %(reliability)s
        %(confidence)s
        %(extrapolate)s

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
        scipy_bs.safe_life : the same from data, in one call
        scipy_bs.LifeModel.quantile : the estimate as well as its bounds

        References
        ----------
        %(skovgaard1996)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> round(sb.fit(sb.bs, [60, 80, 100, 130, 170]).safe_life(), 2)
        26.53
        >>> round(sb.compare(sb.datasets.load("psi31")).safe_life())
        101
        """
        return self._safe_life(reliability, confidence, extrapolate).value

    @overload
    def quantile(
        self,
        p: float,
        level: float = ...,
        *,
        side: Side = ...,
        given: float | None = ...,
    ) -> Bounded[float]: ...
    @overload
    def quantile(
        self,
        p: ArrayLike,
        level: float = ...,
        *,
        side: Side = ...,
        given: ArrayLike | None = ...,
    ) -> Bounded[Floats]: ...
    @abstractmethod
    def quantile(self, *args: Any, **kwds: Any) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the time by which a share of units fails.

        Parameters
        ----------
        *args, **kwds
            Every life model takes the share ``p``, then ``level``, and the keywords ``side``
            and ``given``, as in `FitResult.quantile`.

        Returns
        -------
        Bounded
            The quantile and its confidence bounds.

        See Also
        --------
        scipy_bs.FitResult.quantile : bounds that assume one family
        scipy_bs.Ranking.quantile : bounds that allow for the choice of family
        """

    @overload
    def survival(
        self,
        t: float,
        level: float = ...,
        *,
        side: Side = ...,
        given: float | None = ...,
    ) -> Bounded[float]: ...
    @overload
    def survival(
        self,
        t: ArrayLike,
        level: float = ...,
        *,
        side: Side = ...,
        given: ArrayLike | None = ...,
    ) -> Bounded[Floats]: ...
    @abstractmethod
    def survival(self, *args: Any, **kwds: Any) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the probability of lasting beyond an age.

        Parameters
        ----------
        *args, **kwds
            Every life model takes the age ``t``, then ``level``, and the keywords ``side``
            and ``given``, as in `FitResult.survival`.

        Returns
        -------
        Bounded
            The probability and its confidence bounds.

        See Also
        --------
        scipy_bs.FitResult.survival : bounds that assume one family
        scipy_bs.Ranking.survival : bounds that allow for the choice of family
        """


class LifeBounds(LifeModel):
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
    @documented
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

        Parameters
        ----------
        %(p)s
        %(level)s
        %(method)s
        %(side)s
        %(given)s
        %(n_resamples)s
        %(rng)s
        %(work)s

        Returns
        -------
        Bounded
            The quantile and its confidence bounds, which assume this family.

        See Also
        --------
        scipy_bs.FitResult.survival : the share that lasts to a given age
        scipy_bs.Ranking.quantile : bounds that allow for the choice of family

        References
        ----------
        %(venzon1988)s
        %(skovgaard1996)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> b10 = sb.fit(sb.bs, sb.datasets.load("psi31")).quantile(0.1)
        >>> [round(life) for life in b10]
        [106, 101, 110]
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._life_for("quantile(p)").answer(lives.quantiles(p, given), request)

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
    @documented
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

        Parameters
        ----------
        %(t)s
        %(level)s
        %(method)s
        %(side)s
        %(given)s
        %(n_resamples)s
        %(rng)s
        %(work)s

        Returns
        -------
        Bounded
            The probability, or reliability, and its confidence bounds, which assume this
            family.

        See Also
        --------
        scipy_bs.FitResult.quantile : the age by which a given share fails
        scipy_bs.Ranking.survival : bounds that allow for the choice of family

        References
        ----------
        %(venzon1988)s
        %(skovgaard1996)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.fit(sb.bs, sb.datasets.load("psi31")).survival(100).value.round(2))
        0.95
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._life_for("survival(t)").answer(lives.survivals(t, given), request)

    @documented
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
        """Return ``(value, low, high)`` for the mean life, or mean time to failure.

        Parameters
        ----------
        %(level)s
        %(method)s
        %(side)s
        %(n_resamples)s
        %(rng)s
        %(work)s

        Returns
        -------
        Bounded
            The upper bound is inf if the data allow a tail too heavy to have a mean.

        See Also
        --------
        scipy_bs.FitResult.quantile : the median and other quantiles

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mean = sb.fit(sb.bs, sb.datasets.load("psi31")).mean_life()
        >>> [round(life) for life in mean]
        [134, 129, 138]
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return self._life.answer(lives.MEAN, request)


class ChoiceBounds(LifeModel):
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
    @documented
    def quantile(
        self,
        p: ArrayLike,
        level: float = 0.95,
        side: Side = "both",
        *,
        given: ArrayLike | None = None,
    ) -> Bounded[Any]:
        """Return the best fit's quantile, with bounds that allow for the choice of family.

        Parameters
        ----------
        %(p)s
        %(level)s
        %(side)s
        %(given)s

        Returns
        -------
        Bounded
            ``(value, low, high)``. The bounds are calibrated for few failures.

        See Also
        --------
        scipy_bs.FitResult.quantile : bounds that assume one family
        scipy_bs.LifeModel.safe_life : the lower bound, kept within what the data can show

        Examples
        --------
        >>> import scipy_bs as sb
        >>> [round(life) for life in sb.compare(sb.datasets.load("psi31")).quantile(0.1)]
        [106, 100, 113]
        """
        request = Request.read(level, "calibrated", side)
        return self._life_for("quantile(p)").answer(lives.quantiles(p, given), request)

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
    @documented
    def survival(
        self,
        t: ArrayLike,
        level: float = 0.95,
        side: Side = "both",
        *,
        given: ArrayLike | None = None,
    ) -> Bounded[Any]:
        """Return the best fit's survival, with bounds that allow for the choice of family.

        Parameters
        ----------
        %(t)s
        %(level)s
        %(side)s
        %(given)s

        Returns
        -------
        Bounded
            ``(value, low, high)``. The bounds are calibrated for few failures.

        See Also
        --------
        scipy_bs.FitResult.survival : bounds that assume one family

        Examples
        --------
        >>> import scipy_bs as sb
        >>> ranking = sb.compare([690, 710, 740, 745, 1200, 1400])
        >>> print(ranking.survival(600, side="lower").low.round(2))
        0.55
        """
        request = Request.read(level, "calibrated", side)
        return self._life_for("survival(t)").answer(lives.survivals(t, given), request)
