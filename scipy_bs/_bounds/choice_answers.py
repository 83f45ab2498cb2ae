"""The questions that a ranking answers, with bounds that allow for the choice of family."""

from typing import Any, overload

from numpy.typing import ArrayLike

from .._annotations import Floats, Side
from . import lives
from .answers import Answering
from .intervals import Bounded
from .request import Request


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
