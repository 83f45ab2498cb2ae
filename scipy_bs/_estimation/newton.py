"""A bounded, safeguarded Newton ascent of many points at once."""

from collections.abc import Callable

import numpy as np

from .._special.logmath import Array
from .points import OUTRUN, PEAK, RIDGE, STALLED, Points
from .step import FLAT, NOISE, Step, propose

Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

# A gain, per unit of weight, that is not worth another evaluation.
_SETTLED = 1e-10


def _choose(mask: Array, chosen: list[Array], others: list[Array]) -> list[Array]:
    if mask.all():
        return chosen
    return [np.where(mask, a.T, b.T).T for a, b in zip(chosen, others, strict=True)]


class _Climbers:
    """The points still climbing. Every attribute has one element or row for each."""

    def __init__(self, objective: Objective, points: Points, weight: Array) -> None:
        count = len(points.x)
        self.index, self.owner = np.arange(count), points.owner
        self.low, self.high, self.weight = points.low, points.high, weight[points.owner]
        # Each of these is the point, its value, its score and its Hessian.
        self.best = self.here = self.evaluate(objective, points.x)
        self.radius, self.pace = np.ones(count), np.zeros(count)
        self.last, self.failed = np.zeros(points.x.shape), np.zeros(count, dtype=bool)
        # A step along a curved ridge lands beside it. Such a step is not rejected at
        # once: it gets one more, across its own direction, to regain the ridge.
        self.astray = self.failed

    def keep(self, mask: Array) -> None:
        for name, part in vars(self).items():
            kept = [p[mask] for p in part] if isinstance(part, list) else part[mask]
            setattr(self, name, kept)
        if not self.astray.any():
            self.here = self.best

    def evaluate(self, objective: Objective, x: Array) -> list[Array]:
        value, score, hessian = objective(x, self.owner)
        if not (loose := self.low < self.high).all():
            score = np.where(loose, score, 0.0)
            hessian = np.where(loose[:, :, None] & loose[:, None, :], hessian, 0.0)
        sound = np.isfinite(value + score.sum(axis=1) + hessian.sum(axis=(1, 2)))
        if not sound.all():
            value[~sound], score[~sound], hessian[~sound] = -np.inf, 0, 0
        return [x, value, score, hessian]

    def propose(self, floor: Array | None) -> Step:
        x, _, score, hessian = self.here
        barred = (
            [self.last * self.astray[:, None]] if self.here is not self.best else []
        )
        return propose(
            x,
            score,
            hessian,
            self.low,
            self.high,
            barred,
            floor,
            self.radius,
            self.weight,
        )

    def are_settled(self, step: Step) -> Array:
        # A long step for a small gain is on its way to a limit, and must get there.
        tolerance = np.where(step.length < 1e-2, _SETTLED, _SETTLED / 100)
        # A failed step after so small a gain shows that the rest is noise.
        tolerance[self.failed] = 10 * _SETTLED
        return (step.gain < tolerance * self.weight) & ~self.astray

    def are_outrun(
        self, step: Step, all_points: Points, margin: Array, late: bool
    ) -> Array:
        """Find those that cannot catch their sample's leader, or are about to join it."""
        order = np.argsort(all_points.value)
        leaders = np.zeros(len(margin), dtype=int)
        leaders[all_points.owner[order]] = order
        leader, margin = leaders[self.owner], margin[self.owner]
        deficit = all_points.value[leader] - self.best[1]
        hopeless = deficit > 10 * step.gain + margin
        if late:  # by now, recent gains say more than the curvature does
            hopeless |= deficit > 50 * self.pace + margin / 20
        move, towards = step.trial - self.here[0], all_points.x[leader] - self.here[0]
        lengths = np.sqrt((move * move).sum(axis=1) * (towards * towards).sum(axis=1))
        joining = (move * towards).sum(axis=1) > 0.985 * lengths
        joining &= (deficit > 1.5 * step.gain) & (step.length > 0.3)
        joining |= np.abs(towards - move).max(axis=1) < 0.02
        same_box = (self.low == all_points.low[leader]) & (
            self.high == all_points.high[leader]
        )
        joining &= same_box.all(axis=1)
        return (hopeless | joining) & ~self.astray & (self.index != leader)

    def advance(self, new: list[Array], step: Step) -> None:
        """Accept or reject the evaluated trials, and adjust the trust radius."""
        rise = new[1] - self.best[1]
        better = rise > -NOISE * (self.weight + np.abs(self.best[1]))
        self.pace = 0.6 * self.pace + 0.4 * np.where(better, np.minimum(rise, 1), 0)
        length = step.length
        if self.here is self.best:
            self.last = step.trial - self.here[0]
        else:
            self.last = np.where(
                self.astray[:, None], self.last, step.trial - self.here[0]
            )
            length = np.abs(self.last).max(axis=1)
        grown, self.failed = np.maximum(self.radius, 2 * length), ~better
        if better.all():
            self.best = self.here = new
            self.radius, self.astray = grown, self.failed
            return
        stiffness = np.abs(np.diagonal(new[3], axis1=1, axis2=2)) + FLAT
        recoverable = rise + (new[2] ** 2 / stiffness).max(axis=1) > 0
        self.astray = self.failed & ~self.astray & recoverable
        shrunk = np.where(self.astray, self.radius, np.minimum(self.radius, length) / 4)
        self.radius = np.where(better, grown, shrunk)
        self.best = _choose(better, new, self.best)
        self.here = (
            _choose(self.astray, new, self.best) if self.astray.any() else self.best
        )


def climb(
    objective: Objective,
    points: Points,
    weight: Array,
    iterations: int = 200,
    margin: Array | None = None,
    floor: Array | None = None,
    bend_step: Callable[[Points, Array], Array] | None = None,
) -> Points:
    """Move each point up to a local maximum in its box.

    `weight` is each sample's total weight. With a `margin` for each sample, its
    points race: one is dropped when it cannot come that close to the leader. A unit
    vector `floor` keeps ``x @ floor >= 0``. `bend_step` maps points, and the ends of
    straight steps from them, to better ends.
    """
    active = _Climbers(objective, points, weight)
    x, value, status = (
        points.x.copy(),
        active.best[1].copy(),
        np.full(len(points.x), STALLED),
    )
    result = points._replace(x=x, value=value, status=status)
    if not (finite := value > -np.inf).all():
        active.keep(finite)
    for iteration in range(iterations if finite.any() else 0):
        step = active.propose(floor)
        done = active.are_settled(step)
        if done.any():
            # A short last step can be left to the quadratic model.
            short = done & (step.length < 1e-2)
            x[active.index[short]] = step.trial[short]
            value[active.index[short]] += step.gain[short]
            status[active.index[done]] = np.where(
                step.bend < FLAT * active.weight, RIDGE, PEAK
            )[done]
        done |= active.radius < 1e-9
        if margin is not None and iteration and not done.all():
            outrun = ~done & active.are_outrun(step, result, margin, late=iteration > 8)
            status[active.index[outrun]] = OUTRUN
            done |= outrun
        if done.any():
            if done.all():
                break
            active.keep(~done)
            step = Step(*(part[~done] for part in step))
        trial = step.trial
        if bend_step is not None:
            start = Points.start(active.here[0], active.owner, active.low, active.high)
            trial = bend_step(start, trial)
        active.advance(active.evaluate(objective, trial), step)
        x[active.index], value[active.index] = active.best[:2]
    return result
