"""The distributions' fitting and reliability methods, frozen or not."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from .._annotations import Floats
from .._data.life_data import Data, as_rows
from .._docstrings import documented
from .._estimators.estimate import shortcut_for
from .._estimators.verdict import judge
from .._models import expectation, turning
from .._notes.note import reworded, warn
from .._saved import builds, reduced
from .._scipy_private import Frozen, parse_arguments
from .._special.elementwise import patch
from .._special.logmath import Array, Real
from .arguments import read_plan
from .direct import Direct
from .fitting import fit_one
from .signatures import (
    Draws,
    Ends,
    FrozenDraws,
    FrozenOfQ,
    FrozenOfX,
    OfQ,
    OfX,
    Summary,
)

_LARGEST = np.finfo(float).max


class LifeDistribution(Direct):
    """A lifetime distribution with a global `fit` and the reliability functions."""

    if TYPE_CHECKING:
        pdf: OfX
        logpdf: OfX
        cdf: OfX
        logcdf: OfX
        sf: OfX
        logsf: OfX
        ppf: OfQ
        isf: OfQ
        rvs: Draws
        mean: Summary
        median: Summary
        var: Summary
        std: Summary
        entropy: Summary
        moment: Summary
        interval: Ends
        support: Ends
        stats: Callable[..., Any]
        expect: Callable[..., np.float64]

        def __call__(self, *args: Any, **kwds: Any) -> FrozenLifeDistribution: ...

    @documented
    def fit(self, data: Data, *args: Any, **kwds: Any) -> tuple[float, ...]:
        """Estimate the parameters, by default at the likelihood's global maximum.

        Parameters
        ----------
        %(data)s
        *args : float, optional
            Guesses for the shapes. They add a start to the search.
        **kwds
            ``f0``, ``falpha``, ``fix_alpha`` and so on, ``floc`` and ``fscale`` fix
            parameters, and ``scale`` is a guess, as in SciPy. Unlike in SciPy, the
            ``loc`` of a positive family is held at 0 unless a guess ``loc=`` is given.
            ``method`` is ``"MLE"``, ``"anneal"`` (with ``rng`` and ``integer``),
            ``"EM"`` or ``"moments"`` where they apply, or ``"rank"``: median-rank regression
            on X, for two parameters. ``"MM"`` and ``optimizer`` have SciPy's meaning.

        Returns
        -------
        tuple of float
            The shapes, then loc and scale.

        Raises
        ------
        ValueError
            If the data or the arguments are invalid.
        scipy.stats.FitError
            If the likelihood has no maximum.

        Warns
        -----
        FitWarning
            If an estimate is at a boundary of its search range or is not identifiable.

        See Also
        --------
        scipy_bs.fit : the same fit, with intervals, tests and diagnostics

        References
        ----------
        %(birnbaum1969b)s
        - Ng, H. K. T., Kundu, D. and Balakrishnan, N. (2003). Modified moment estimation for
          the two-parameter Birnbaum-Saunders distribution. *Computational Statistics & Data
          Analysis*, 43, 283-298.
        %(diaz2005)s
        %(balakrishnan2009)s
        %(leao2017)s
        %(sha2019)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> alpha, loc, scale = sb.bs.fit([7e5, 8e5, 9e5, 10e5, 11e5, 12e5, 14e5])
        >>> round(alpha, 4), loc, round(scale, 1)
        (0.2222, 0.0, 989846.5)
        """
        family = self._family
        plan, rows = read_plan(family, args, kwds), as_rows(data)
        is_plain = (
            not rows.censored and rows.weights is None and plan.fixed == {"loc": 0}
        )
        if is_plain and (shortcut := shortcut_for(plan, rows)):
            with np.errstate(all="ignore"):
                shapes, scale, trusted = shortcut.complete(rows.lower[0])
            if trusted:
                return (*map(float, shapes), 0.0, float(scale))
        plan, result = fit_one(self, plan, rows)
        if notes := judge(plan, rows, result).notes:
            warn(reworded(notes[0].code, f"{self.name}: {' '.join(notes)}"))
        return tuple(result.params[0].tolist())

    def _fitstart(self, data: Any, args: Any = None) -> tuple[float, ...]:
        rows = as_rows(data)
        # SciPy asks for a start even when its caller has placed loc below the data.
        least = rows.upper.min()
        shift = (
            {}
            if least > 0
            else {"floc": least - np.ptp(rows.lower[rows.lower > -np.inf])}
        )
        plan = read_plan(self._family, (), shift if self._family.positive else {})
        return tuple(fit_one(self, plan, rows)[1].params[0].tolist())

    @documented
    def freeze(self, *args: Any, **kwds: Any) -> FrozenLifeDistribution:
        """Fix the parameters, as calling the distribution does.

        Parameters
        ----------
        %(shapes)s

        Returns
        -------
        FrozenLifeDistribution
            It has the same methods but `fit`, without those arguments.

        See Also
        --------
        scipy_bs.FitResult.dist : the frozen distribution of a fit

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.bs.freeze(0.5, scale=100).median())
        100.0
        """
        return FrozenLifeDistribution(self, *args, **kwds)

    @overload
    def hazard(self, x: float, *args: float, **kwds: float) -> np.float64: ...
    @overload
    def hazard(self, x: ArrayLike, *args: Any, **kwds: Any) -> Floats: ...
    @documented
    def hazard(self, x: ArrayLike, *args: Any, **kwds: Any) -> Any:
        """Return the failure rate, ``pdf / sf``, also where both underflow.

        Parameters
        ----------
        x : array_like
            The age.
        %(shapes)s

        Returns
        -------
        ndarray or float
            0 before the support, and inf from its upper end if it has one.

        See Also
        --------
        scipy_bs.LifeDistribution.cumhazard : its integral
        scipy_bs.LifeDistribution.hazard_change_points : where it turns

        Examples
        --------
        The classical hazard levels off at ``1 / (2 alpha**2 scale)``.

        >>> import scipy_bs as sb
        >>> print(sb.bs.hazard(1e12, 0.5).round(6))
        2.0
        """
        standard = self._standard

        def inside(x: Array, *shapes: Array) -> Array:
            z = standard.to_model(np.minimum(x, _LARGEST))
            log_hazard = turning.log_hazard(standard.model, z, *standard.shapes(shapes))
            return np.exp(log_hazard - z if standard.positive else log_hazard)

        def hazard(x: Array, loc: Array, scale: Array, *shapes: Array) -> Array:
            x = (x - loc) / scale
            high = standard.support(*shapes)[1]
            past = (x >= high) & (high < np.inf)
            value = np.where(past, np.inf, 0.0)
            return patch(value, (x > self.a) & ~past, inside, x, *shapes) / scale

        return self._where_valid(hazard, args, kwds, np.asarray(x, dtype=float))

    @overload
    def cumhazard(self, x: float, *args: float, **kwds: float) -> np.float64: ...
    @overload
    def cumhazard(self, x: ArrayLike, *args: Any, **kwds: Any) -> Floats: ...
    @documented
    def cumhazard(self, x: ArrayLike, *args: Any, **kwds: Any) -> Any:
        """Return the cumulative hazard, ``-logsf``.

        Parameters
        ----------
        x : array_like
            The age.
        %(shapes)s

        Returns
        -------
        ndarray or float
            The integral of the hazard up to `x`.

        See Also
        --------
        scipy_bs.LifeDistribution.hazard : its derivative

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.bs.cumhazard(400, 0.5).round(4))
        800.6109
        """
        return 0.0 - self.logsf(x, *args, **kwds)

    @overload
    def mean_residual_life(
        self, x: float, *args: float, **kwds: float
    ) -> np.float64: ...
    @overload
    def mean_residual_life(self, x: ArrayLike, *args: Any, **kwds: Any) -> Floats: ...
    @documented
    def mean_residual_life(self, x: ArrayLike, *args: Any, **kwds: Any) -> Any:
        """Return the expected further life of a unit that has lasted until `x`.

        Parameters
        ----------
        x : array_like
            The age.
        %(shapes)s

        Returns
        -------
        ndarray or float
            inf where the mean is; 0 from the upper end of a bounded support.

        See Also
        --------
        scipy_bs.LifeDistribution.hazard : the failure rate at that age

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.bs.mean_residual_life(0, 0.5, scale=100).round(6))  # the mean
        112.5
        """
        standard = self._standard

        def inside(x: Array, *shapes: Real) -> Array:
            z, shapes = standard.to_model(x), standard.shapes(shapes)
            excess = turning.mean_excess(standard.model, z, standard.positive, *shapes)
            return excess * x if standard.positive else excess

        def residual(x: Array, loc: Array, scale: Array, *shapes: Array) -> Array:
            x = np.minimum((x - loc) / scale, _LARGEST)
            low, high = standard.support(*shapes)
            value = patch(
                np.zeros_like(x),
                x <= low,
                lambda x, *s: self._munp(1, *s) - x,
                x,
                *shapes,
            )
            return patch(value, (low < x) & (x < high), inside, x, *shapes) * scale

        return self._where_valid(residual, args, kwds, np.asarray(x, dtype=float))

    def _turning_points(
        self, find: Callable[..., Array], args: Any, kwds: Any
    ) -> Array:
        shapes, loc, scale = parse_arguments(self, *args, **kwds)
        if any(np.ndim(value) for value in (*shapes, loc, scale)):
            raise ValueError(
                "The number of turning points varies, so the parameters must be "
                "scalars. Loop over them."
            )
        if not (self._argcheck(*shapes) and scale > 0):
            return np.array([np.nan])
        standard = self._standard
        with np.errstate(all="ignore"):
            shapes = standard.shapes([np.float64(shape) for shape in shapes])
            z = find(standard.model, float(standard.positive), *shapes)
            return loc + scale * standard.from_model(z)

    def modes(self, *args: Any, **kwds: Any) -> Floats:
        """Return every local maximum of the density, in increasing order.

        Parameters
        ----------
        *args, **kwds
            The shapes, ``loc`` and ``scale``, as scalars.

        Returns
        -------
        ndarray
            An end of the support is included if the density falls away from it.

        See Also
        --------
        scipy_bs.LifeDistribution.hazard_change_points : the turns of the hazard

        Examples
        --------
        >>> import scipy_bs as sb
        >>> len(sb.gbs2.modes(0.5, 1.0)), len(sb.gbs2.modes(3.0, 5.0))
        (1, 2)
        """
        return self._turning_points(turning.modes, args, kwds)

    def hazard_change_points(self, *args: Any, **kwds: Any) -> Floats:
        """Return every time at which the hazard turns, in increasing order.

        Parameters
        ----------
        *args, **kwds
            The shapes, ``loc`` and ``scale``, as scalars.

        Returns
        -------
        ndarray
            Empty for a monotone hazard. A turn so flat that the hazard changes by
            less than a part in 1e8 around it is not found.

        See Also
        --------
        scipy_bs.LifeDistribution.hazard : the failure rate itself
        scipy_bs.LifeDistribution.modes : the maxima of the density

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.bs.hazard_change_points(1.0).round(2)
        array([0.51])
        """
        return self._turning_points(turning.hazard_change_points, args, kwds)

    def _require_positive(self, loc: Real) -> None:
        if not self._family.positive or np.any(loc):
            raise ValueError(
                "The Mellin transform and log-cumulants need a positive family with "
                "loc = 0. Subtract loc, or use the family of exp(X)."
            )

    def mellin(self, z: ArrayLike, *args: Any, **kwds: Any) -> Any:
        """Return the Mellin transform, ``E[X**(z - 1)]``.

        Parameters
        ----------
        z : array_like, real or complex
            One more than the order of the moment.
        *args, **kwds
            The shapes and ``scale``; ``loc`` must be 0.

        Returns
        -------
        ndarray or scalar
            inf outside the strip of convergence.

        See Also
        --------
        scipy_bs.LifeDistribution.log_cumulants : the derivatives of its log at 1
        scipy_bs.mellin.pwm : probability weighted moments

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.bs_t.mellin([1, 2, 3], 0.5, 4)
        array([1.  , 1.25,  inf])
        """

        def transform(z: Array, loc: Array, scale: Array, *shapes: Array) -> Array:
            self._require_positive(loc)
            return expectation.mgf(self._family.model, z - 1, *shapes, scale=scale)

        order = np.asarray(z)
        return self._where_valid(
            transform, args, kwds, order.astype(np.result_type(order, float))
        )

    def log_cumulants(self, *args: Any, order: int = 3, **kwds: Any) -> Floats:
        """Return the cumulants of ``log(X)``, from the first to `order`.

        Parameters
        ----------
        *args, **kwds
            The shapes and ``scale``; ``loc`` must be 0.
        order : int, default 3
            The highest order.

        Returns
        -------
        ndarray
            The first axis is the order; any others are those of the parameters.

        See Also
        --------
        scipy_bs.mellin.sample_log_cumulants : those of a sample

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.beta_loglogistic.log_cumulants(1, 1, 1).round(4)  # 0, pi**2 / 3, 0
        array([0.    , 3.2899, 0.    ])
        """
        if order != int(order) or order < 1:
            raise ValueError(f"order must be a whole number from 1; got {order}.")
        shapes, loc, scale = parse_arguments(self, *args, **kwds)
        self._require_positive(loc)
        scale, *shapes = np.broadcast_arrays(
            *(np.asarray(a, float) for a in (scale, *shapes))
        )
        valid = self._argcheck(*shapes) & (scale > 0)
        values = np.full((int(order), *scale.shape), np.nan)
        with np.errstate(all="ignore"):
            found = expectation.cumulants(
                self._family.model, int(order), *(s[valid] for s in shapes)
            )
        found[0] += np.log(scale[valid])
        values[:, valid] = found
        return values


class FrozenLifeDistribution(Frozen):
    """A `LifeDistribution` with its parameters fixed."""

    if TYPE_CHECKING:
        pdf: FrozenOfX
        logpdf: FrozenOfX
        cdf: FrozenOfX
        logcdf: FrozenOfX
        sf: FrozenOfX
        logsf: FrozenOfX
        ppf: FrozenOfQ
        isf: FrozenOfQ
        rvs: FrozenDraws

    def __reduce__(self) -> tuple[Any, ...]:
        # As in SciPy, the copy goes on with the same draws, even from the global state.
        parts = {"dist": self.dist, "args": self.args, "kwds": self.kwds}
        return reduced("frozen distribution", **parts, state=self.random_state)

    @property
    def _ours(self) -> LifeDistribution:
        return self.dist

    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> np.float64:
        """Return the expectation of a function, by default the mean, in any unit.

        Parameters
        ----------
        func : callable, optional
            A function of one lifetime; by default, the lifetime itself.
        lb, ub : float, optional
            The limits of the integral; by default, the ends of the support.
        conditional : bool, default False
            Divide by the probability of lying between the limits.
        **kwds
            Options of `scipy.integrate.quad`, such as ``points``.

        Returns
        -------
        float

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> print(life.expect().round(6))
        112.5
        """
        shapes, loc, scale = parse_arguments(self.dist, *self.args, **self.kwds)
        return self._ours.expect(func, shapes, loc, scale, lb, ub, conditional, **kwds)

    @overload
    def hazard(self, x: float) -> Any: ...
    @overload
    def hazard(self, x: ArrayLike) -> Floats: ...
    def hazard(self, x: ArrayLike) -> Any:
        """Return the failure rate, ``pdf / sf``.

        Parameters
        ----------
        x : array_like
            The age.

        Returns
        -------
        ndarray or float

        See Also
        --------
        scipy_bs.LifeDistribution.hazard : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> print(life.hazard(100).round(4))
        0.016
        """
        return self._ours.hazard(x, *self.args, **self.kwds)

    @overload
    def cumhazard(self, x: float) -> Any: ...
    @overload
    def cumhazard(self, x: ArrayLike) -> Floats: ...
    def cumhazard(self, x: ArrayLike) -> Any:
        """Return the cumulative hazard, ``-logsf``.

        Parameters
        ----------
        x : array_like
            The age.

        Returns
        -------
        ndarray or float

        See Also
        --------
        scipy_bs.LifeDistribution.cumhazard : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> print(life.cumhazard(100).round(4))  # log 2, at the median
        0.6931
        """
        return self._ours.cumhazard(x, *self.args, **self.kwds)

    @overload
    def mean_residual_life(self, x: float) -> Any: ...
    @overload
    def mean_residual_life(self, x: ArrayLike) -> Floats: ...
    def mean_residual_life(self, x: ArrayLike) -> Any:
        """Return the expected further life of a unit that has lasted until `x`.

        Parameters
        ----------
        x : array_like
            The age.

        Returns
        -------
        ndarray or float

        See Also
        --------
        scipy_bs.LifeDistribution.mean_residual_life : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> print(life.mean_residual_life(0).round(6))  # the mean
        112.5
        """
        return self._ours.mean_residual_life(x, *self.args, **self.kwds)

    def modes(self) -> Floats:
        """Return every local maximum of the density.

        Returns
        -------
        ndarray
            In increasing order.

        See Also
        --------
        scipy_bs.LifeDistribution.modes : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> len(sb.gbs2(3.0, 5.0).modes())
        2
        """
        return self._ours.modes(*self.args, **self.kwds)

    def hazard_change_points(self) -> Floats:
        """Return every time at which the hazard turns.

        Returns
        -------
        ndarray
            In increasing order; empty for a monotone hazard.

        See Also
        --------
        scipy_bs.LifeDistribution.hazard_change_points : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.bs(1.0).hazard_change_points().round(2)
        array([0.51])
        """
        return self._ours.hazard_change_points(*self.args, **self.kwds)

    def mellin(self, z: ArrayLike) -> Any:
        """Return the Mellin transform, ``E[X**(z - 1)]``.

        Parameters
        ----------
        z : array_like, real or complex
            One more than the order of the moment.

        Returns
        -------
        ndarray or scalar
            inf outside the strip of convergence.

        See Also
        --------
        scipy_bs.LifeDistribution.mellin : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> print(life.mellin(2).round(6))  # the mean
        112.5
        """
        return self._ours.mellin(z, *self.args, **self.kwds)

    def log_cumulants(self, order: int = 3) -> Floats:
        """Return the cumulants of ``log(X)``, from the first to `order`.

        Parameters
        ----------
        order : int, default 3
            The highest order.

        Returns
        -------
        ndarray
            The first axis is the order.

        See Also
        --------
        scipy_bs.LifeDistribution.log_cumulants : the same for any parameters

        Examples
        --------
        >>> import scipy_bs as sb
        >>> life = sb.bs(0.5, scale=100)
        >>> life.log_cumulants(1).round(4)  # log 100
        array([4.6052])
        """
        return self._ours.log_cumulants(*self.args, order=order, **self.kwds)


@builds("frozen distribution")
def _frozen(
    dist: LifeDistribution, args: Any, kwds: Any, state: Any
) -> FrozenLifeDistribution:
    frozen = dist(*args, **kwds)
    frozen.random_state = state
    return frozen
