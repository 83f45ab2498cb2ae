"""Public methods that skip SciPy's masking and broadcasting where all parameters are valid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ClassVar

import numpy as np
from scipy.stats import rv_continuous

from .._likelihood.likelihood import blocks
from .._models import expectation
from .._models.parameter import Parameter
from .._scipy_private import parse_arguments, parse_stats_arguments
from .._special.logmath import Array
from .continuous import ENDS, Continuous, as_floats

# Elements evaluated at a time, so that temporaries stay in the cache.
_BLOCK = 12000
_SCALARS: Any = (float, int, np.float32, np.integer)
_RANDOM = np.random.RandomState, np.random.Generator
_HOOKS = {
    name: {
        "_get_support" if name == "support" else f"_{name}",
        "_argcheck",
        "_get_support",
    }
    for name in (*ENDS, "ppf", "isf", "stats", "support", "rvs")
}
_LOC, _SCALE = Parameter("loc", domain=(-np.inf, np.inf)), Parameter("scale")


def _pointwise(name: str) -> Callable[..., Array]:
    general = getattr(rv_continuous, name)

    def evaluate(self: Direct, x: Any, args: Any, kwds: Any) -> Array:
        values, given = np.asarray(x), parse_arguments(self, *args, **kwds)
        if values.dtype.kind in "fiu":  # SciPy would keep float32 in single precision
            x = values = values.astype(float, copy=False)
        with np.errstate(all="ignore"):
            if values.dtype.kind == "f" and values.size and self._is_own(name):
                if values.size <= _BLOCK and (params := self._scalars(*given)):
                    return self._shifted(name, values[()], *params)
                if params := self._arrays(*given):
                    return self._by_blocks(name, values, *params)
            shapes, loc, scale = given
            return general(self, x, *shapes, loc, np.asarray(scale, dtype=float))

    def of_x(self: Direct, x: Any, *args: Any, **kwds: Any) -> Array:
        return evaluate(self, x, args, kwds)

    def of_q(self: Direct, q: Any, *args: Any, **kwds: Any) -> Array:
        return evaluate(self, q, args, kwds)

    return wraps(general)(of_x if name in ENDS else of_q)


class Direct(Continuous):
    _overridden: ClassVar[frozenset[str]] = frozenset()

    def __init_subclass__(cls, **kwds: Any) -> None:
        super().__init_subclass__(**kwds)
        names = {name for hooks in _HOOKS.values() for name in hooks}
        cls._overridden = frozenset(
            name
            for name in names
            if getattr(cls, name) is not getattr(Continuous, name)
        )

    def _is_own(self, method: str) -> bool:
        """Whether no subclass or instance has replaced a hook that `method` would bypass."""
        hooks = _HOOKS[method]
        return hooks.isdisjoint(self._overridden) and vars(self).keys().isdisjoint(
            hooks
        )

    pdf, logpdf, cdf, sf, logcdf, logsf = map(_pointwise, ENDS)
    ppf, isf = map(_pointwise, ("ppf", "isf"))

    def _scalars(self, shapes: Any, loc: Any, scale: Any) -> Any:
        """Return loc, scale and the shapes as floats, if all are valid scalars."""
        if not (isinstance(loc, _SCALARS) and isinstance(scale, _SCALARS)):
            return None
        for shape, value in zip(self._family.shapes, shapes, strict=True):
            if not (isinstance(value, _SCALARS) and shape.contains(value)):
                return None
        if not (0 < scale < np.inf and abs(loc) < np.inf):
            return None
        return np.float64(loc), np.float64(scale), [*map(np.float64, shapes)]

    def _arrays(self, shapes: Any, loc: Any, scale: Any) -> Any:
        """As `_scalars`, for arrays whose every element is valid."""
        params, kinds = [], (_LOC, _SCALE, *self._family.shapes)
        for kind, given in zip(kinds, (loc, scale, *shapes), strict=True):
            value = np.asarray(given)
            if value.dtype.kind not in "fiu" or not value.size:
                return None
            params.append(value := value.astype(float, copy=False)[()])
            ends = (value.min(), value.max()) if value.ndim else (value,)
            if not all(map(kind.contains, ends)):
                return None
        return params[0], params[1], params[2:]

    def _shifted(
        self, name: str, x: Array, loc: Array, scale: Array, shapes: Sequence[Array]
    ) -> Array:
        is_shifted = loc.ndim or loc
        if name not in ENDS:
            value = self._evaluate(name, x, shapes) * scale
            return (value + loc if is_shifted else value)[()]
        value = self._evaluate(name, (x - loc if is_shifted else x) / scale, shapes)
        if name == "pdf":
            return value / scale
        return (value - np.log(scale) if name == "logpdf" else value + 0.0)[()]

    def _by_blocks(
        self, name: str, x: Array, loc: Array, scale: Array, shapes: Sequence[Array]
    ) -> Array:
        shape = np.broadcast(x, loc, scale, *shapes).shape
        flat = [
            (v if v.shape == shape else np.broadcast_to(v, shape)).reshape(-1)
            if v is x or v.ndim
            else v
            for v in (x, loc, scale, *map(as_floats, shapes))
        ]
        out = np.empty(math.prod(shape))
        for part in blocks(out.size, _BLOCK):
            x, loc, scale, *own = (v[part] if v.ndim else v for v in flat)
            out[part] = self._shifted(name, x, loc, scale, own)
        return out.reshape(shape)[()]

    @wraps(rv_continuous.support)
    def support(self, *args: Any, **kwds: Any) -> tuple[Array, Array]:
        params = self._scalars(*parse_arguments(self, *args, **kwds))
        if not (params and self._is_own("support")):
            return super().support(*args, **kwds)
        loc, scale, shapes = params
        with np.errstate(all="ignore"):
            low, high = self._standard.support(*shapes)
        return max(low, self.a) * scale + loc, min(high, self.b) * scale + loc

    @wraps(rv_continuous.rvs)
    def rvs(self, *args: Any, **kwds: Any) -> Array:
        named = dict(kwds)
        size, rng = named.pop("size", None), named.pop("random_state", None)
        rng = self.random_state if rng is None else rng
        rng = np.random.RandomState(rng) if isinstance(rng, int) else rng
        is_usual = len(args) <= len(self._family.names) and "discrete" not in named
        params = is_usual and self._scalars(*parse_arguments(self, *args, **named))
        if not (params and isinstance(rng, _RANDOM) and self._is_own("rvs")):
            return super().rvs(*args, **kwds)
        loc, scale, shapes = params
        draws = self._draw(rng, () if size is None else (*np.atleast_1d(size),), shapes)
        draws *= scale
        if loc:
            draws += loc
        return draws[()]

    @wraps(rv_continuous.stats)
    def stats(self, *args: Any, **kwds: Any) -> Any:
        *given, moments = parse_stats_arguments(self, *args, **kwds)
        params = self._scalars(*given) or self._arrays(*given)
        if not (params and self._is_own("stats")):
            return super().stats(*args, **kwds)
        loc, scale, shapes = params
        own = [as_floats(shape) if shape.ndim else shape for shape in shapes]
        with np.errstate(all="ignore"):
            if moments == "m" and self._family.positive:
                found = [expectation.mgf(self._family.model, 1.0, *own) * scale + loc]
            else:
                mean, variance, *rest = self._standard.stats(*own)
                four = zip(
                    "mvsk",
                    (mean * scale + loc, variance * scale * scale, *rest),
                    strict=True,
                )
                found = [value for letter, value in four if letter in moments]
        zero = np.zeros(np.broadcast(loc, scale, *shapes).shape)[()]
        return found[0] + zero if len(found) == 1 else tuple(v + zero for v in found)
