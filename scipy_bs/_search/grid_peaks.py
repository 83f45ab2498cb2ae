"""Choosing starting points among the nodes of a grid."""

from collections.abc import Sequence

import numpy as np

from .._special.logmath import Array

# A node is worth a start if it is within so much of the best, plus so much for each unit,
# since the coarseness of a grid costs in proportion to the sample.
_MARGIN, _MARGIN_PER_UNIT = 6, 0.05


def grid_margin(n: Array) -> Array:
    return _MARGIN + _MARGIN_PER_UNIT * n


def select(
    scores: Array, keep: int, margin: Array, crowding: Sequence[float]
) -> tuple[Array, ...]:
    """Index the most promising nodes of each sample's grid, the sample first.

    A node is marked down by `crowding`, a value for each axis, where a neighbour
    on that axis is higher, since both probably lead to the same maximum.
    """
    scores = np.where(np.isfinite(scores), scores, -np.inf)
    marked = scores.copy()
    for axis, penalty in enumerate(crowding, 1):
        if scores.shape[axis] == 1:
            continue
        line, out = scores.swapaxes(axis, -1), marked.swapaxes(axis, -1)
        beaten = np.zeros(line.shape, dtype=bool)
        beaten[..., 1:] = line[..., :-1] >= line[..., 1:]
        beaten[..., :-1] |= line[..., 1:] > line[..., :-1]
        out[beaten] -= penalty
    flat = marked.reshape(len(scores), -1)
    node = np.argsort(-flat, axis=1, kind="stable")[:, :keep]
    top = flat[np.arange(len(flat))[:, None], node]
    wanted = top > top[:, :1] - margin[:, None]
    wanted[:, 0] = True
    return np.nonzero(wanted)[0], *np.unravel_index(node[wanted], scores.shape[1:])
