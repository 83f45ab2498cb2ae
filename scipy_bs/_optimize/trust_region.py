"""A trust-region Newton method with bounds, for many points at once."""

from collections.abc import Callable

import numpy as np

from .._progress import tick
from .._special.logmath import Array
from .points import DOMINATED, PEAK, RIDGE, STALLED, Points
from .pruning import ActiveStarts, are_dominated, are_hopeless
from .step import FLAT, NOISE, Expansion, Region, Step, propose

# Maps points and their owners to values, gradients and Hessians.
Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

ITERATIONS = 200
# Within so short a step the quadratic model is as good as exact.
_SHORT_STEP = 1e-2
# Gains, per unit of weight, that are not worth another evaluation: of a short step; of a
# long one, which is on its way to a limit and must get there; and after a rejected one,
# which shows that the rest is noise.
_SHORT_GAIN, _LONG_GAIN, _NOISY_GAIN = 1e-10, 1e-12, 1e-9
# The radius starts at one unit, and a point has stalled once it is this small.
_LEAST_RADIUS = 1e-9
_GROWTH, _SHRINKAGE = 2, 4
# The weight of the latest gain in the running mean that pruning uses.
_RECENCY = 0.4
_MOST_IDLE = 15


def _where(mask: Array, chosen: Expansion, other: Expansion) -> Expansion:
    if mask.all():
        return chosen
    return Expansion(
        *(np.where(mask, a.T, b.T).T for a, b in zip(chosen, other, strict=True))
    )


class _Iterates:
    """The points still iterating. Every attribute has an element or a row for each."""

    def __init__(self, objective: Objective, points: Points, weight: Array) -> None:
        count = len(points.x)
        self.index, self.owner = np.arange(count), points.owner
        self.low, self.high, self.weight = points.low, points.high, weight[points.owner]
        self.best = self.current = self.evaluate(objective, points.x)
        self.radius, self.recent_gain = np.ones(count), np.zeros(count)
        # For how many steps it has gained no more than rounding error.
        self.idle = np.zeros(count, int)
        self.last_move, self.rejected = np.zeros(points.x.shape), np.zeros(count, bool)
        # A step along a curved ridge lands beside it. Before it is rejected, it gets a
        # second-order correction: one more step, across its own direction.
        self.correcting = self.rejected

    def keep(self, mask: Array) -> None:
        for name, part in vars(self).items():
            is_whole = isinstance(part, Expansion)
            setattr(
                self,
                name,
                Expansion(*(p[mask] for p in part)) if is_whole else part[mask],
            )
        if not self.correcting.any():
            self.current = self.best

    def evaluate(self, objective: Objective, x: Array) -> Expansion:
        value, gradient, hessian = objective(x, self.owner)
        if not (loose := self.low < self.high).all():
            gradient = np.where(loose, gradient, 0.0)
            hessian = np.where(loose[:, :, None] & loose[:, None, :], hessian, 0.0)
        admissible = np.isfinite(
            value + gradient.sum(axis=1) + hessian.sum(axis=(1, 2))
        )
        if not admissible.all():
            value[~admissible], gradient[~admissible], hessian[~admissible] = (
                -np.inf,
                0,
                0,
            )
        return Expansion(x, value, gradient, hessian)

    def propose(self, constraint: Array | None) -> Step:
        region = Region(self.low, self.high, self.radius, constraint)
        if self.current is self.best:
            return propose(self.current, region, self.weight, [])
        normal = self.last_move * self.correcting[:, None]
        return propose(self.current, region, self.weight, [normal])

    def have_converged(self, step: Step, slack: float) -> Array:
        tolerance = np.where(step.length < _SHORT_STEP, _SHORT_GAIN, _LONG_GAIN)
        tolerance[self.rejected | (self.idle > _MOST_IDLE)] = _NOISY_GAIN
        return (step.gain < tolerance * self.weight + slack) & ~self.correcting

    def active(self) -> ActiveStarts:
        at = self.current
        return ActiveStarts(
            self.index, at.x, self.best.value, self.recent_gain, at.hessian
        )

    def advance(self, new: Expansion, step: Step) -> None:
        """Accept or reject the evaluated trials, and adjust the trust radius."""
        rise = new.value - self.best.value
        accepted = rise > -NOISE * (self.weight + np.abs(self.best.value))
        gain = np.where(accepted, np.minimum(rise, 1), 0)
        self.recent_gain = (1 - _RECENCY) * self.recent_gain + _RECENCY * gain
        self.idle = np.where(gain < _NOISY_GAIN * self.weight, self.idle + 1, 0)
        move, length = step.trial - self.current.x, step.length
        if self.current is not self.best:
            move = np.where(self.correcting[:, None], self.last_move, move)
            length = np.abs(move).max(axis=1)
        self.last_move, self.rejected = move, ~accepted
        grown = np.maximum(self.radius, _GROWTH * length)
        if accepted.all():
            self.best = self.current = new
            self.radius, self.correcting = grown, self.rejected
            return
        curvature = np.abs(np.diagonal(new.hessian, axis1=1, axis2=2)) + FLAT
        recoverable = rise + (new.gradient**2 / curvature).max(axis=1) > 0
        self.correcting = self.rejected & ~self.correcting & recoverable
        shrunk = np.minimum(self.radius, length) / _SHRINKAGE
        self.radius = np.where(
            accepted, grown, np.where(self.correcting, self.radius, shrunk)
        )
        self.best = self.current = _where(accepted, new, self.best)
        if self.correcting.any():
            self.current = _where(self.correcting, new, self.best)


def _finish(result: Points, iterates: _Iterates, step: Step, done: Array) -> None:
    short = done & (step.length < _SHORT_STEP)
    result.x[iterates.index[short]] = step.trial[short]
    result.value[iterates.index[short]] += step.gain[short]
    status = np.where(step.curvature < FLAT * iterates.weight, RIDGE, PEAK)
    result.status[iterates.index[done]] = status[done]


def maximise(
    objective: Objective,
    points: Points,
    weight: Array,
    iterations: int = ITERATIONS,
    margin: Array | None = None,
    constraint: Array | None = None,
    retract: Callable[[Points, Array], Array] | None = None,
    pruning_threshold: Array | None = None,
    slack: float = 0.0,
) -> Points:
    """Move each point to a local maximum within its bounds.

    `weight` is the size of each problem, which scales the tolerances. With a `margin`
    for each problem, starts that cannot come that near its best are pruned, as are those
    that cannot reach its `pruning_threshold`. A unit vector `constraint` keeps
    ``x @ constraint >= 0``. `retract` maps points, and the ends of straight steps from
    them, to the ends of curved ones. A step that would gain less than `slack` is the last.
    """
    iterates = _Iterates(objective, points, weight)
    status = np.full(len(points.x), STALLED)
    result = points._replace(
        x=points.x.copy(), value=iterates.best.value.copy(), status=status
    )
    if not (finite := result.value > -np.inf).all():
        iterates.keep(finite)
    for iteration in range(iterations if finite.any() else 0):
        tick()
        step = iterates.propose(constraint)
        if (done := iterates.have_converged(step, slack)).any():
            _finish(result, iterates, step, done)
        done |= iterates.radius < _LEAST_RADIUS
        if margin is not None and iteration and not done.all():
            lost = are_dominated(iterates.active(), step, result, margin, iteration)
            lost &= ~done & ~iterates.correcting
            status[iterates.index[lost]] = DOMINATED
            done |= lost
        if pruning_threshold is not None and iteration:
            deficit = pruning_threshold[iterates.owner] - iterates.best.value
            lost = are_hopeless(deficit, iterates.active(), step, 0.0, iteration)
            status[iterates.index[lost & ~done]] = DOMINATED
            done |= lost
        if done.any():
            if done.all():
                break
            iterates.keep(~done)
            step = Step(*(part[~done] for part in step))
        trial = step.trial
        if retract is not None:
            at = iterates.current.x
            trial = retract(
                Points.start(at, iterates.owner, iterates.low, iterates.high), trial
            )
        iterates.advance(iterates.evaluate(objective, trial), step)
        result.x[iterates.index] = iterates.best.x
        result.value[iterates.index] = iterates.best.value
    return result
