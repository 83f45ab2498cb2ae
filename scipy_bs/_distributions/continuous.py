"""SciPy's ``rv_continuous`` interface over a model."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from .._likelihood.plan import Family
from .._models import expectation
from .._saved import reduced
from .._scipy_private import ModelledContinuous, parse_arguments
from .._special.elementwise import all_of, patch
from .._special.logmath import Array, Real
from .evaluation import Standardised
from .integral import expect
from .recipes import recipe_of

# Each function's value beyond the two ends of the support.
ENDS = {
    "pdf": (0.0, 0.0),
    "logpdf": (-np.inf, -np.inf),
    "cdf": (0.0, 1.0),
    "sf": (1.0, 0.0),
    "logcdf": (-np.inf, 0.0),
    "logsf": (0.0, -np.inf),
}


def as_floats(value: Any) -> Array:
    """Cast to double. A constant array becomes a scalar, to be computed on once."""
    array = np.asarray(value, dtype=float)
    if not array.size or (first := array.flat[0]) != array.flat[-1]:
        return array
    return first if array.size == 1 or (array == first).all() else array


def _hook(name: str) -> Callable[..., Array]:
    def hook(self: Continuous, x: Any, *args: Any, **named: Any) -> Array:
        x = np.asarray(x, dtype=float)
        return self._over(
            lambda *shapes: self._evaluate(name, x, shapes), args, named, x
        )

    return hook


class Continuous(ModelledContinuous):
    """Every method of ``rv_continuous``, with none left to its generic fallbacks."""

    _family: Family
    _declared: ClassVar[Family]
    # Of a named family: its names, formulas and sources.
    _description: ClassVar[Any]

    def __init__(self, **options: Any) -> None:
        cls = type(self)
        if "_declared" not in vars(cls):
            name = cls.__name__.removesuffix("_gen")
            cls._declared = replace(cls._declare(), name=name)
        family = self._family = cls._declared
        self._standard = Standardised(family)
        defaults = {
            "a": 0.0 if family.positive else None,
            "b": 1.0 if family.model.form.bounded else None,
            "name": family.name,
            "shapes": ", ".join(family.names[:-2]),
        }
        given = {key: value for key, value in options.items() if value is not None}
        super().__init__(**(defaults | given))
        # If the class had this hook, make_distribution would take the variance as a
        # difference of raw moments, and not from `_stats`.
        if getattr(cls, "_munp") is stats.rv_continuous._munp:  # noqa: B009
            self._munp = self._raw_moment
        self._usual_attributes = set(vars(self))

    @classmethod
    def _declare(cls) -> Family:
        """Build the model and the estimators from what the class declares."""
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        usual = {*self._usual_attributes, "_usual_attributes"}
        added = {name: value for name, value in vars(self).items() if name not in usual}
        return *self._recipe(), added or None

    def _recipe(self) -> tuple[Any, ...]:
        return reduced("distribution", **recipe_of(self))

    _pdf, _logpdf, _cdf, _sf, _logcdf, _logsf = map(_hook, ENDS)
    _ppf, _isf = map(_hook, ("ppf", "isf"))

    def _all_shapes(self, args: Any, named: Any) -> list[Any]:
        """Collect the shapes, which SciPy passes by position or by name."""
        return [*args, *(named[name] for name in self._family.names[len(args) : -2])]

    def _over(
        self, function: Callable[..., Any], args: Any, named: Any, *others: Any
    ) -> Any:
        """Call `function` on float shapes, and broadcast its result, or each of several."""
        shapes = self._all_shapes(args, named)
        with np.errstate(all="ignore"):
            result = function(*map(as_floats, shapes))
        shape = np.broadcast(0, *shapes, *others).shape
        zeros = np.zeros(shape) if shape else np.float64(0)
        if isinstance(result, tuple | list):
            return tuple(part + zeros for part in result)
        return result + zeros

    def _evaluate(self, name: str, x: Array, shapes: Sequence[Array]) -> Array:
        """Evaluate a standardised function anywhere, the ends and nan included."""
        function = getattr(self._standard, name)
        # The model itself copes with the end of a half distribution.
        low, high = (self.a, self.b) if name in ENDS else (0.0, 1.0)
        if x.size and (low < x.min() <= x.max() < high if x.ndim else low < x < high):
            return function(x, *shapes)
        inside = (low < x) & (x < high)
        first: Real
        last: Real
        if name in ENDS:
            first, last = ENDS[name]
            value = np.where(x <= low, first, np.where(x >= high, last, np.nan))
            if name.endswith("pdf"):
                limit = getattr(self._standard, f"{name}_at_end")
                value = patch(
                    value,
                    ((x == low) | (x == high)) & np.isfinite(x),
                    limit,
                    x,
                    *shapes,
                )
        else:
            first, last = self._standard.support(*shapes)[:: 1 if name == "ppf" else -1]
            value = np.where(x == 0, first, np.where(x == 1, last, np.nan))
        return patch(value, inside, function, x, *shapes)

    def _argcheck(self, *args: Any, **named: Any) -> Array | bool:
        valid: Array | bool = True
        for j, shape in enumerate(self._family.shapes):
            value = args[j] if j < len(args) else named[shape.name]
            valid = valid & shape.contains(np.asarray(value))
        return valid

    def _get_support(self, *args: Any, **named: Any) -> tuple[Array, Array]:
        if not args and not named:
            return self.a, self.b
        low, high = self._over(self._standard.support, args, named)
        # Ends that agree stay scalars, as they are in most of SciPy's families.
        return as_floats(np.fmax(low, self.a)), as_floats(np.fmin(high, self.b))

    def _draw(self, rng: Any, size: Any, shapes: Sequence[Array]) -> Array:
        with np.errstate(all="ignore"):
            model = self._family.model
            draw = model.lifetime_sample if self._family.positive else model.sample
            return draw(rng, size, *self._standard.shapes(shapes))

    def _rvs(
        self, *args: Any, size: Any = None, random_state: Any = None, **named: Any
    ) -> Array:
        shapes = [*map(as_floats, self._all_shapes(args, named))]
        return self._draw(random_state, size, shapes)

    def _raw_moment(self, n: Any, *args: Any, **named: Any) -> Array:
        model = self._family.model

        def moment(*shapes: Array) -> Array:
            if self._family.positive:
                return expectation.mgf(model, np.asarray(n, dtype=float), *shapes)
            return expectation.power_moment(model, n, *self._standard.shapes(shapes))

        return self._over(moment, args, named, n)

    def _stats(self, *args: Any, **named: Any) -> tuple[Array, ...]:
        return self._over(self._standard.stats, args, named)

    def _entropy(self, *args: Any, **named: Any) -> Array:
        model = self._family.model

        def entropy(*shapes: Real) -> Array:
            shapes = self._standard.shapes(shapes)
            value = expectation.entropy(model, *shapes)
            if self._family.positive:
                return value + expectation.cumulants(model, 1, *shapes)[0]
            return value

        return self._over(entropy, args, named)

    def _where_valid(
        self, function: Callable[..., Array], args: Any, kwds: Any, *leading: Array
    ) -> Array | np.float64:
        """Call ``function(*leading, loc, scale, *shapes)``; nan if they are invalid."""
        shapes, loc, scale = parse_arguments(self, *args, **kwds)
        params = [np.asarray(value, dtype=float)[()] for value in (loc, scale, *shapes)]
        valid = self._argcheck(*params[2:]) & (params[1] > 0) & ~np.isnan(params[0])
        for value in leading:
            valid = valid & ~np.isnan(value)
        result = np.full(np.shape(valid), np.nan, np.result_type(float, *leading))
        with np.errstate(all="ignore"):
            if valid is np.True_ and not leading:
                return np.float64(function(*params))
            return patch(result, valid, function, *leading, *params)[()]

    @wraps(stats.rv_continuous.moment)
    def moment(self, order: Any, *args: Any, **kwds: Any) -> Array | np.float64:
        # SciPy builds low orders from `stats`, whose nan would hide a true inf.
        if order < 0 or order != int(order):
            raise ValueError(
                f"Moment must be a non-negative integer; got {order}. For any other "
                "order, use mellin(order + 1)."
            )

        def shifted(loc: Array, scale: Array, *shapes: Array) -> Array:
            total = self._munp(order, *shapes) * scale**order
            for j in range(0 if all_of(loc == 0) else int(order)):
                term = math.comb(int(order), j) * loc ** (order - j) * scale**j
                total = np.where(
                    np.isinf(total), total, total + term * self._munp(j, *shapes)
                )
            return total

        return self._where_valid(shifted, args, kwds)

    @wraps(stats.rv_continuous.expect)
    def expect(
        self,
        func: Callable[[float], Any] | None = None,
        args: Sequence[float] = (),
        loc: float = 0,
        scale: float = 1,
        lb: float | None = None,
        ub: float | None = None,
        conditional: bool = False,
        **kwds: Any,
    ) -> np.float64:
        # Ours is more accurate than these ask; any other option is for quad alone.
        if (
            set(kwds) - {"points", "epsabs", "epsrel", "limit"}
            or type(self)._pdf is not Continuous._pdf
        ):
            return super().expect(func, args, loc, scale, lb, ub, conditional, **kwds)
        shapes, loc, scale = parse_arguments(self, *args, loc=loc, scale=scale)
        params = [
            np.float64(np.asarray(value).item()) for value in (*shapes, loc, scale)
        ]
        low, high = self.support(*params)
        start, end = low if lb is None else lb, high if ub is None else ub
        if np.isnan([low, start, end]).any():
            return np.float64(np.nan)
        limits = max(min(start, end), low), min(max(start, end), high)
        points = () if kwds.get("points") is None else kwds["points"]
        with np.errstate(all="ignore"):
            value = expect(
                self._family, params, func or float, limits, points, conditional
            )
        return np.float64(value if conditional or start <= end else -value)

    @wraps(stats.rv_continuous.entropy)
    def entropy(self, *args: Any, **kwds: Any) -> Array | np.float64:
        # SciPy would integrate one element at a time.
        return self._where_valid(
            lambda loc, scale, *shapes: self._entropy(*shapes) + np.log(scale),
            args,
            kwds,
        )
