"""Candidate maxima for a batch of problems."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._special.logmath import Array

# How an ascent ended: short of a maximum, pruned, at a maximum with no
# curvature in some direction, or at a strict one.
STALLED, DOMINATED, RIDGE, PEAK = range(4)
# Values this close are tied, and one that has converged goes first.
TIE = 1e-7


class Points(NamedTuple):
    """Points in coordinates, each with its bounds and the problem that owns it."""

    x: Array
    owner: Array
    low: Array
    high: Array
    value: Array
    status: Array

    @classmethod
    def start(cls, x: Array, owner: Array, low: Array, high: Array) -> "Points":
        value, status = np.full(len(x), -np.inf), np.full(len(x), STALLED)
        return cls(
            np.minimum(np.maximum(x, low), high), owner, low, high, value, status
        )

    @classmethod
    def join(cls, parts: Sequence["Points"]) -> "Points":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def restarted_at(self, x: Array) -> "Points":
        return Points.start(x, self.owner, self.low, self.high)

    def take(self, index: Any) -> "Points":
        return Points(*(field[index] for field in self))

    def ranks(self) -> Array:
        """Rank each point within its problem, from 0; convergence breaks near ties."""
        score = self.value + TIE * (self.status >= RIDGE)
        order = np.lexsort((-score, self.owner))
        owner = self.owner[order]
        ranks = np.empty_like(order)
        ranks[order] = np.arange(order.size) - np.searchsorted(owner, owner)
        return ranks

    def best(self) -> "Points":
        """Return the best point of each problem, in the problems' order."""
        if len(self.x) == 1:
            return self.take([0])
        index = np.flatnonzero(self.ranks() == 0)
        return self.take(index[np.argsort(self.owner[index])])

    def tops(self) -> Array:
        """Return the best value of each problem, indexed by owner."""
        top = np.full(self.owner.max(initial=0) + 1, -np.inf)
        np.maximum.at(top, self.owner, self.value)
        return top

    def deficits(self) -> Array:
        """Return how far each point is below the best of its problem."""
        return self.tops()[self.owner] - self.value
