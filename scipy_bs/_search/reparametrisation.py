"""Changes of coordinates under which Newton's method needs far fewer steps."""

from functools import cache

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._optimize.points import Points
from .._optimize.step import ON_CONSTRAINT, OVERSTEP
from .._optimize.trust_region import Objective
from .._special.logmath import Array, log1mexp

# The anchors stand at these quantiles of the failures seen.
_ANCHORED = np.array([0.3, 0.7])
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


def _finite(values: Array) -> Array:
    return np.where(np.isfinite(values), values, 0.0)


def _anchored_times(likelihood: Likelihood, points: Points) -> Array:
    """Return two values of y for each sample, among its failures."""
    if (sample := likelihood.sample).design is None:
        return sample.failure_times(_ANCHORED)
    # Covariates spread the failures out, so a start must say where those at the centre lie.
    first = points.take(np.unique(points.owner, return_index=True)[1])
    values, times = likelihood.values(first.x, first.owner), np.zeros((sample.size, 2))
    z = likelihood.model.quantile(_ANCHORED, False, *likelihood.shapes(values))
    times[first.owner] = values[likelihood.location] + z
    return times


class Ridge:
    """Step along curves on which the shares failed by two times move evenly.

    Where a shape trades against the rate and location, the data pin down those shares,
    and the likelihood has a narrow ridge that bends as sharply as they depend on the
    shape. Their log odds, the anchors, describe that bending.
    """

    def __init__(self, likelihood: Likelihood, points: Points) -> None:
        self.likelihood = likelihood
        self.times = _anchored_times(likelihood, points)
        own = [shape.name for shape in likelihood.model.form.shapes]
        # The rate and location yield first; the shapes only where those cannot.
        self.mobility = np.where(np.isin(likelihood.names, own), _SHAPE_MOBILITY, 1.0)
        # A curve along a coordinate that is held would be one that no step can follow.
        low, high = likelihood.low[points.owner], likelihood.high[points.owner]
        is_narrowed = (points.low > low) & (points.high < high)
        self.mobility[is_narrowed.any(axis=0)] = 0

    def _anchors(self, x: Array, owner: Array) -> Array:
        """Return the two anchors, for points with a row of them for each owner."""
        likelihood, owner = self.likelihood, np.repeat(owner, x.shape[1])
        values = likelihood.values(x.reshape(owner.size, -1), owner)
        z = self.times[owner] - values[likelihood.location]
        failed = likelihood.model.log_tail(z, False, *likelihood.shapes(values))
        return (failed - log1mexp(failed)).reshape(len(x), -1, 2)

    def _inverse(self, jacobian: Array, x: Array, low: Array, high: Array) -> Array:
        """Return the cheapest move of the loose coordinates for a move of each anchor."""
        loose = (low < x) & (x < high)
        if (constraint := self.likelihood.constraint) is not None:
            loose &= (x @ constraint > ON_CONSTRAINT)[:, None] | (constraint == 0)
        jacobian = _finite(jacobian)
        moves = jacobian * (self.mobility * loose)[:, :, None]
        (a, b), (_, d) = (moves.swapaxes(1, 2) @ jacobian).T
        slack = 1e-12 * (a + d) + 1e-100
        a, d = a + slack, d + slack
        return moves @ (np.array([[d, -b], [-b, a]]) / (a * d - b * b)).T

    def derivatives(self, x: Array, owner: Array) -> tuple[Array, Array, Array]:
        """Return the likelihood's derivatives, with the Hessian along those curves."""
        likelihood = self.likelihood
        value, score, hessian = likelihood.derivatives(x, owner)
        offsets, first, second = _stencil(x.shape[1])
        anchors = self._anchors(x[:, None] + offsets, owner)
        anchors = anchors - anchors[:, :1]
        inverse = self._inverse(
            first @ anchors, x, likelihood.low[owner], likelihood.high[owner]
        )
        bending = second @ anchors @ (score[:, None] @ inverse).swapaxes(1, 2)
        return value, score, hessian - _finite(bending).reshape(hessian.shape)

    def follow(self, start: Points, trial: Array) -> Array:
        """Move each trial to where its anchors are those of the linear prediction."""
        x, owner, low, high = start.x, start.owner, start.low, start.high
        size = x.shape[1]
        offsets = _stencil(size)[0][: size + 1] * 1e-3

        # The anchors of the linear prediction, and those of the trials with their slopes.
        nudge = offsets[1, 0] / np.abs(trial - x).max(axis=1, keepdims=True)
        near = (x + nudge * (trial - x))[:, None]
        points = np.concatenate([x[:, None], near, trial[:, None] + offsets], axis=1)
        anchors = self._anchors(points, owner)
        aim = anchors[:, 0] + (anchors[:, 1] - anchors[:, 0]) / nudge
        curved, rows, anchors = trial.copy(), np.arange(len(x)), anchors[:, 2:]
        for attempt in range(_CORRECTIONS):
            at, ends = curved[rows], (low[rows], high[rows])
            if attempt:
                anchors = self._anchors(at[:, None] + offsets, owner[rows])
            jacobian = (anchors[:, 1:] - anchors[:, :1]) / offsets[1, 0]
            miss = aim[rows] - anchors[:, 0]
            move = (self._inverse(jacobian, at, *ends) @ miss[:, :, None])[:, :, 0]
            curved[rows] = np.minimum(np.maximum(at + move, ends[0]), ends[1])
            if not (rows := rows[np.abs(move).max(axis=1) > _CLOSE_ENOUGH]).size:
                break
        admissible = np.all(np.isfinite(curved), axis=1)
        if self.likelihood.constraint is not None:
            admissible &= curved @ self.likelihood.constraint > -OVERSTEP
        return np.where(admissible[:, None], curved, trial)
