"""Changes of coordinates under which Newton's method needs far fewer steps."""

from functools import cache

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._optimize.points import Points
from .._optimize.step import ON_CONSTRAINT
from .._optimize.trust_region import Objective
from .._special.logmath import Array

# Of the differences that give the anchors' derivatives.
_STEP = 1e-3
# How readily a shape moves to restore the anchors, beside the rate and the location.
_SHAPE_MOBILITY = 1e-7
# A step is bent by at most so many Newton corrections, until they are this small.
_CORRECTIONS, _CLOSE_ENOUGH = 4, 3e-2


class Saturating:
    """Replace a log coordinate x by -log(1 + exp(-x)).

    Towards the normal limit the likelihood flattens as exp(-x), which Newton's
    method follows one unit at a time. In this coordinate the limit is a plain bound.
    """

    def __init__(self, objective: Objective, column: int) -> None:
        self.objective, self.column = objective, column

    def enter(self, points: Points) -> Points:
        x, low, high = stack = np.array([points.x, points.low, points.high])
        stack[..., self.column] = -np.log1p(np.exp(-stack[..., self.column]))
        return points._replace(x=x, low=low, high=high)

    def _restore(self, x: Array) -> Array:
        x = x.copy()
        x[:, self.column] = -np.log(np.expm1(-x[:, self.column]))
        return x

    def leave(self, points: Points, original: Points) -> Points:
        x: Array = np.where(
            points.x == points.low, original.low, self._restore(points.x)
        )
        x = np.where(points.x == points.high, original.high, x)
        return original._replace(x=x, value=points.value, status=points.status)

    def derivatives(self, x: Array, owner: Array) -> tuple[Array, Array, Array]:
        j = self.column
        value, score, hessian = self.objective(self._restore(x), owner)
        slope = -1 / np.expm1(x[:, j, None])
        hessian[:, j, j] += score[:, j] * np.exp(x[:, j])
        score[:, j, None] *= slope
        hessian[:, j] *= slope
        hessian[:, :, j] *= slope
        return value, score, hessian


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """Return offsets, and the weights that give a gradient and a Hessian from them."""
    axes = np.eye(size)
    pairs = [axes[i] + axes[j] for i in range(size) for j in range(i)]
    offsets = np.vstack([np.zeros(size), axes, -axes, *pairs])
    squares = (offsets[:, :, None] * offsets[:, None, :]).reshape(len(offsets), -1) / 2
    weights = np.linalg.pinv(np.column_stack([np.ones(len(offsets)), offsets, squares]))
    return (
        offsets * _STEP,
        weights[1 : size + 1] / _STEP,
        weights[size + 1 :] / _STEP**2,
    )


class Ridge:
    """Step along curves on which the bulk of the distribution moves evenly.

    Where a shape trades against the rate and location, the data pin down the bulk,
    and the likelihood has a narrow ridge that bends as sharply as the bulk depends
    on the shape. Two anchors of the bulk describe that bending.
    """

    def __init__(self, likelihood: Likelihood) -> None:
        self.likelihood = likelihood
        own = [shape.name for shape in likelihood.model.form.shapes]
        # The rate and location yield first; the shapes only where those cannot.
        self.mobility = np.where(np.isin(likelihood.names, own), _SHAPE_MOBILITY, 1.0)

    def _sample(self, x: Array, owner: Array, offsets: Array) -> Array:
        points = (x[:, None] + offsets).reshape(-1, x.shape[1])
        anchors = self.likelihood.anchors(points, np.repeat(owner, len(offsets)))
        return anchors.reshape(len(x), len(offsets), 2)

    def _inverse(self, jacobian: Array, x: Array, low: Array, high: Array) -> Array:
        """Return the cheapest move of the loose coordinates for a move of each anchor."""
        loose = (low < x) & (x < high)
        if (constraint := self.likelihood.constraint) is not None:
            loose &= (x @ constraint > 1e-9)[:, None] | (constraint == 0)
        moves = np.nan_to_num(jacobian) * (self.mobility * loose)[:, :, None]
        (a, b), (_, d) = np.einsum("rik,ril->klr", np.nan_to_num(jacobian), moves)
        slack = 1e-12 * (a + d) + 1e-100
        a, d = a + slack, d + slack
        return moves @ (np.array([[d, -b], [-b, a]]) / (a * d - b * b)).T

    def derivatives(self, x: Array, owner: Array) -> tuple[Array, Array, Array]:
        """Return the likelihood's derivatives, with the Hessian along those curves."""
        likelihood = self.likelihood
        value, score, hessian = likelihood.derivatives(x, owner)
        offsets, first, second = _stencil(x.shape[1])
        anchors = self._sample(x, owner, offsets)
        anchors = anchors - anchors[:, :1]
        inverse = self._inverse(
            first @ anchors, x, likelihood.low[owner], likelihood.high[owner]
        )
        bending = second @ anchors @ (score[:, None] @ inverse).swapaxes(1, 2)
        return value, score, hessian - np.nan_to_num(bending).reshape(hessian.shape)

    def follow(self, start: Points, trial: Array) -> Array:
        """Move each trial to where its anchors are those of the linear prediction."""
        x, owner, low, high = start.x, start.owner, start.low, start.high
        size = x.shape[1]
        offsets = _stencil(size)[0][: size + 1] * 1e-3

        def linearise(x: Array, owner: Array) -> tuple[Array, Array]:
            anchors = self._sample(x, owner, offsets)
            return anchors[:, 0], (anchors[:, 1:] - anchors[:, :1]) / offsets[1, 0]

        both = linearise(np.vstack([x, trial]), np.tile(owner, 2))
        (before, anchors), (slope, jacobian) = (np.split(part, 2) for part in both)
        aim = before + ((trial - x)[:, None] @ slope)[:, 0]
        curved = trial
        for attempt in range(_CORRECTIONS):
            if attempt:
                anchors, jacobian = linearise(curved, owner)
            inverse = self._inverse(jacobian, curved, low, high)
            move = (inverse @ (aim - anchors)[:, :, None])[:, :, 0]
            curved = np.minimum(np.maximum(curved + move, low), high)
            if not np.abs(move).max() > _CLOSE_ENOUGH:
                break
        sound = np.isfinite(curved).all(axis=1)
        if self.likelihood.constraint is not None:
            sound &= curved @ self.likelihood.constraint > -ON_CONSTRAINT
        return np.where(sound[:, None], curved, trial)
