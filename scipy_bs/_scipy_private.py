"""Every private SciPy name that the package reads. Each is stable from 1.12 on.

The documented hooks of ``rv_continuous`` (``_pdf`` and so on) are overridden where
the distributions are defined.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import stats
from scipy.stats._distn_infrastructure import (
    _ShapeInfo,
    rv_continuous_frozen,
    rv_frozen,
)

Frozen: Any = rv_continuous_frozen
# One of SciPy's continuous distributions, frozen or not. A checker cannot tell that
# freezing one gives a continuous one.
Source: TypeAlias = stats.rv_continuous | rv_frozen


def _parse_renamed(
    parse: Callable, aliases: Mapping[str, str], /, *args: Any, **kwds: Any
) -> Any:
    for alias, name in aliases.items() if kwds else ():
        if alias in kwds:
            if name in kwds:
                raise TypeError(f"{alias} is another name for {name}. Pass only one.")
            kwds[name] = kwds.pop(alias)
    return parse(*args, **kwds)


class ModelledContinuous(stats.rv_continuous):
    """An ``rv_continuous`` whose shapes and support come from its `_family`."""

    _family: Any

    def _construct_doc(self, *args: Any, **kwds: Any) -> None:
        # Filling in a docstring is most of the cost of freezing.
        if "%(" in (self.__doc__ or ""):
            super()._construct_doc(*args, **kwds)

    def _attach_argparser_methods(self) -> None:
        super()._attach_argparser_methods()
        if self._family.aliases:
            for name in "_parse_args", "_parse_args_stats", "_parse_args_rvs":
                parse = getattr(self, name)
                renamed: Any = partial(_parse_renamed, parse, self._family.aliases)
                renamed.__wrapped__ = parse  # SciPy's checks read its signature
                setattr(self, name, renamed)

    def _shape_info(self) -> list[Any]:
        return [
            _ShapeInfo(shape.name, False, shape.domain, shape.closed)
            for shape in self._family.shapes
        ]


def parse_arguments(dist: Any, *args: Any, **kwds: Any) -> tuple[Any, Any, Any]:
    """Sort a call's arguments into shapes, loc and scale, with SciPy's errors."""
    return dist._parse_args(*args, **kwds)


def parse_stats_arguments(dist: Any, *args: Any, **kwds: Any) -> tuple[Any, ...]:
    """As `parse_arguments`, followed by the letters of the moments."""
    return dist._parse_args_stats(*args, **kwds)


def constructor_options(dist: Any) -> dict[str, Any]:
    """Return the keywords that make a distribution like this one."""
    return {k: v for k, v in dist._updated_ctor_param().items() if v is not None}


def has_integer_shape(dist: Any) -> bool:
    return hasattr(dist, "_shape_info") and any(
        s.integrality for s in dist._shape_info()
    )


def shape_domains(dist: Any) -> dict[str, tuple[float, float]]:
    """Return the ends of each shape's domain; positive where SciPy does not say."""
    if not hasattr(dist, "_shape_info"):
        names = (dist.shapes or "").replace(",", " ").split()
        return dict.fromkeys(names, (0.0, np.inf))
    domains = {}
    for shape in dist._shape_info():
        # An open end is stored as the next float inside it.
        low, high = (
            float(np.copysign(np.inf, end)) if abs(end) > 1e300 else round(end, 12)
            for end in map(float, shape.domain)
        )
        domains[shape.name] = low, high
    return domains


def censored_bounds(data: Any) -> tuple[Any, Any]:
    """Return the lower and upper bounds of each row of a ``CensoredData``, as copies."""
    left, right, interval = data._left, data._right, data._interval
    if not (left.size or interval.size):
        times = np.concatenate([data._uncensored, right], dtype=float)
        ends = times.copy() if right.size else times
        ends[data._uncensored.size :] = np.inf
        return times, ends
    interval = interval.reshape(-1, 2)
    lower = [data._uncensored, np.full(left.size, -np.inf), right, interval[:, 0]]
    upper = [data._uncensored, left, np.full(right.size, np.inf), interval[:, 1]]
    return np.concatenate(lower, dtype=float), np.concatenate(upper, dtype=float)
