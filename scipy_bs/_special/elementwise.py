"""Ways to spend work only on the elements that need it."""

from collections.abc import Callable
from functools import cache
from typing import TypeVar

import numpy as np

from .logmath import Array, Real

_Given = TypeVar("_Given", bound=Real)

_PANEL_WIDTH = 0.25
_PANEL_NODES = 13
_WORTH_TABULATING = 4000
_TABLE_TOLERANCE = 5e-14


def all_of(mask: Array | bool) -> bool:
    """Like `numpy.all`, without its cost on a scalar."""
    return bool(mask.all() if isinstance(mask, np.ndarray) else mask)


def in_place(function: np.ufunc, values: Array) -> Array:
    """Overwrite an array of one's own, since fresh memory costs as much as arithmetic."""
    return function(values, out=values if isinstance(values, np.ndarray) else None)


def _spread(array: Real, shape: tuple[int, ...]) -> Array:
    if isinstance(array, np.ndarray) and array.shape == shape:
        return array
    # A copy takes less time than NumPy's view, at the sizes that matter.
    spread = np.empty(shape, np.result_type(array))
    spread[...] = array
    return spread


def stacked(*arrays: Real) -> Array:
    """Broadcast floats against each other and stack them, in a fraction of NumPy's time."""
    stack = np.empty((len(arrays), *np.broadcast(*arrays).shape))
    for i, array in enumerate(arrays):
        stack[i] = array
    return stack


def pick(mask: Array, *arrays: _Given) -> list[_Given | Array]:
    """Select `mask` from each array, leaving scalars to be computed on once."""
    return [_spread(a, mask.shape)[mask] if np.ndim(a) else a for a in arrays]


def patch(
    values: Array, mask: Array | bool, function: Callable[..., Array], *args: Real
) -> Array:
    """Return `values` with ``function(*args)`` in place wherever `mask` holds."""
    if mask is np.False_ or not np.count_nonzero(mask):
        return values
    shape = np.broadcast(values, mask, *args).shape
    mask, patched = _spread(mask, shape), np.array(_spread(values, shape))
    patched[mask] = function(*pick(mask, *args))
    return patched


def branch(
    mask: Array | bool,
    when_true: Callable[..., Array],
    when_false: Callable[..., Array],
    *args: Real,
) -> Array:
    """Like `numpy.where`, but each function sees only its own elements."""
    mask = np.asarray(mask)
    if mask.all():
        return when_true(*args)
    if not mask.any():
        return when_false(*args)
    mask = _spread(mask, np.broadcast(mask, *args).shape)
    result = np.empty(mask.shape)
    for chosen, function in (mask, when_true), (~mask, when_false):
        result[chosen] = function(*pick(chosen, *args))
    return result


@cache
def _chebyshev_rule() -> tuple[Array, Array]:
    nodes = np.polynomial.chebyshev.chebpts1(_PANEL_NODES)
    basis = np.polynomial.chebyshev.chebvander(nodes, _PANEL_NODES - 1)
    return nodes, np.linalg.inv(basis)


def tabulated(function: Callable[..., Array], x: Array, *shapes: Real) -> Array:
    """Evaluate a costly smooth function, by interpolation where `x` is crowded.

    A panel is used only if its Chebyshev series has converged to rounding
    error. All other elements are computed directly.
    """
    if np.size(x) < _WORTH_TABULATING or any(np.ndim(s) for s in shapes):
        return function(x, *shapes)
    # Non-finite and absurd arguments fall in two end panels that are never built.
    end = 4000
    position = np.fmin(np.fmax(x / _PANEL_WIDTH, -end), end)
    left = np.floor(position)
    panel = left.astype(np.intp) + end
    counts = np.bincount(panel.ravel(), minlength=2 * end + 1)
    crowded = np.flatnonzero(counts[1:-1] > _PANEL_NODES) + 1

    nodes, transform = _chebyshev_rule()
    grid = (crowded - end + (nodes[:, None] + 1) / 2) * _PANEL_WIDTH
    series = transform @ function(grid, *shapes)
    error = np.abs(series[-2:]).max(axis=0) / np.maximum(1, np.abs(series[0]))
    table = np.full((_PANEL_NODES, counts.size), np.nan)
    table[:, crowded] = np.where(error < _TABLE_TOLERANCE, series, np.nan)

    within = 2 * (position - left) - 1
    values = np.polynomial.chebyshev.chebval(within, table[:, panel], tensor=False)
    return patch(values, np.isnan(values), function, x, *shapes)
