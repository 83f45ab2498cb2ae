"""A bounded, safeguarded Newton ascent of many points at once."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._special.logmath import Array

Objective = Callable[[Array, Array], tuple[Array, Array, Array]]

# How an ascent ended. A ridge is a maximum with no curvature in some direction.
STALLED, OUTRUN, RIDGE, PEAK = range(4)

# Gains are per unit of weight, as rounding error is.
_SETTLED = 1e-10
_NOISE = 1e-13
_FLAT = 1e-9


class Points(NamedTuple):
    """Points in coordinates, each with its sample and the box it must stay in."""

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

    def take(self, index: Any) -> "Points":
        return Points(*(field[index] for field in self))

    def ranks(self) -> Array:
        """Rank each point within its sample, from 0; convergence breaks near ties."""
        score = self.value + 1e-7 * (self.status >= RIDGE)
        order = np.lexsort((-score, self.owner))
        owner = self.owner[order]
        ranks = np.empty_like(order)
        ranks[order] = np.arange(order.size) - np.searchsorted(owner, owner)
        return ranks

    def best(self) -> "Points":
        """Return the best point of each sample, in the samples' order."""
        index = np.flatnonzero(self.ranks() == 0)
        return self.take(index[np.argsort(self.owner[index])])

    def tops(self) -> Array:
        """Return the best value of each sample, indexed by owner."""
        top = np.full(self.owner.max(initial=0) + 1, -np.inf)
        np.maximum.at(top, self.owner, self.value)
        return top

    def deficits(self) -> Array:
        """Return how far each point is below the best of its sample."""
        return self.tops()[self.owner] - self.value


def _solve(
    score: Array,
    hessian: Array,
    free: Array,
    barred: Sequence[Array],
    radius: Array,
    weight: Array,
) -> tuple[Array, Array, Array]:
    """Return a step, its gain at full length, and the least curvature.

    The step moves only `free` coordinates, is orthogonal to the `barred`
    directions, and goes at most `radius` along each principal axis.
    """
    identity = np.eye(score.shape[1])
    moving = identity * free[:, None, :]
    information, score = -(moving @ hessian @ moving), (score * free)[:, None, :]
    for direction in barred:
        normal = moving @ direction[:, :, None]
        outer = normal * normal.swapaxes(1, 2)
        moving = moving - outer / np.maximum(np.square(normal).sum(1), 1e-300)[:, None]
        information, score = moving @ information @ moving, score @ moving
    bend, axes = np.linalg.eigh(
        information + (identity - moving) * weight[:, None, None]
    )
    slope = (score @ axes)[:, 0]
    floor = 1e-15 * np.abs(bend[:, -1:]) + _NOISE * weight[:, None]
    length = slope / np.maximum(np.abs(bend), floor)
    # Where the surface curves upwards there is no top to aim for.
    convex = bend < -np.maximum(floor, _FLAT * weight[:, None])
    length = np.where(convex, np.copysign(np.abs(length) + 0.25, slope), length)
    gain = (length * (slope - convex * bend * length)).sum(axis=1) / 2
    length = np.minimum(np.maximum(length, -radius[:, None]), radius[:, None])
    return (axes @ length[:, :, None])[:, :, 0] * free, gain, bend[:, 0]


def _propose(
    x: Array,
    score: Array,
    hessian: Array,
    low: Array,
    high: Array,
    barred: list[Array],
    floor: Array | None,
    radius: Array,
    weight: Array,
) -> tuple[Array, Array, Array]:
    """Return the next point in the box, the gain on offer and the least curvature."""
    at_low, at_high = x <= low, x >= high
    free = ~(at_low & (at_high | (score <= 0)) | at_high & (score >= 0))
    on_floor = floor is not None and x @ floor <= 1e-12
    step, gain, bend = _solve(score, hessian, free, barred, radius, weight)
    # Hold whatever the step would push out of bounds, and try again.
    while True:
        if floor is not None and (sinking := on_floor & (step @ floor < -1e-12)).any():
            barred, on_floor = [*barred, sinking[:, None] * floor], on_floor & ~sinking
            free = free | sinking[:, None] & (floor > 0) & (low < high)
        elif (outward := at_low & (step < 0) | at_high & (step > 0)).any():
            free = free & ~outward
        else:
            break
        step, gain, bend = _solve(score, hessian, free, barred, radius, weight)
    wall = np.where(step > 0, high, low)
    room = np.where(step == 0, np.inf, (wall - x) / step)
    share = room.min(axis=1, initial=1.0)
    if floor is not None:
        fall = step @ floor
        share = np.where(fall < -1e-12, np.minimum(share, -(x @ floor) / fall), share)
    trial = np.where(room <= share[:, None], wall, x + share[:, None] * step)
    return trial, gain, bend


def _evaluate(
    objective: Objective, x: Array, owner: Array, loose: Array
) -> list[Array]:
    value, score, hessian = objective(x, owner)
    if not loose.all():
        score = np.where(loose, score, 0.0)
        hessian = np.where(loose[:, :, None] & loose[:, None, :], hessian, 0.0)
    sound = np.isfinite(value + score.sum(axis=1) + hessian.sum(axis=(1, 2)))
    if not sound.all():
        value, score[~sound], hessian[~sound] = np.where(sound, value, -np.inf), 0, 0
    return [x, value, score, hessian]


def _choose(mask: Array, chosen: list[Array], others: list[Array]) -> list[Array]:
    if mask.all():
        return chosen
    return [np.where(mask, a.T, b.T).T for a, b in zip(chosen, others, strict=True)]


def _leaders(owner: Array, value: Array, size: int) -> Array:
    """Return the index of each sample's highest point."""
    order = np.argsort(value)
    leaders = np.zeros(size, dtype=int)
    leaders[owner[order]] = order
    return leaders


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
    points race: one is dropped when it cannot come that close to the leader, or is
    about to join it. A unit vector `floor` keeps ``x @ floor >= 0``.
    `bend_step` maps points, and the ends of straight steps from them, to better ends.
    """
    x, status = points.x.copy(), np.full(len(points.x), STALLED)
    owner, low, high = points.owner, points.low, points.high
    best = here = _evaluate(objective, points.x, owner, low < high)
    value = best[1].copy()
    index = np.arange(len(x))
    radius, size = np.ones(len(x)), weight[owner]
    last, pace = np.zeros_like(x), np.zeros(len(x))
    better = np.ones(len(x), dtype=bool)
    # A step along a curved ridge lands beside it. Such a step is not rejected at
    # once: it gets one more, across its own direction, to regain the ridge.
    astray = np.zeros(len(x), dtype=bool)
    for iteration in range(iterations):
        barred = [last * astray[:, None]] if astray.any() else []
        trial, gain, bend = _propose(
            here[0], here[2], here[3], low, high, barred, floor, radius, size
        )
        step = trial - here[0]
        length = np.abs(step).max(axis=1, initial=0)
        settled = (gain < _SETTLED * size * np.where(length < 1e-2, 1, 1e-2)) & ~astray
        # A failed step after so small a gain shows that the rest is noise.
        settled |= ~better & ~astray & (gain < 10 * _SETTLED * size)
        settled &= best[1] > -np.inf
        # The last step is so short that the quadratic model can be trusted with it.
        finish = settled & (length < 1e-2)
        x[index] = np.where(finish[:, None], trial, best[0])
        value[index] = best[1] + finish * gain
        status[index[settled]] = np.where(bend < _FLAT * size, RIDGE, PEAK)[settled]
        going = ~settled & (radius > 1e-9) & (best[1] > -np.inf)
        if margin is not None and iteration and going.any():
            leader = _leaders(points.owner, value, len(weight))[owner]
            deficit, towards = value[leader] - best[1], x[leader] - here[0]
            hopeless = deficit > 10 * gain + margin[owner]
            if iteration > 8:  # by now, its recent gains say more than its curvature
                hopeless |= deficit > 50 * pace + margin[owner] / 20
            heading = (step * towards).sum(axis=1) ** 2 > 0.97 * (step**2).sum(1) * (
                towards**2
            ).sum(1)
            joining = (
                heading
                & ((step * towards).sum(axis=1) > 0)
                & (deficit > 1.5 * gain)
                & (length > 0.3)
            )
            joining |= np.abs(towards - step).max(axis=1) < 0.02
            joining &= (
                (low == points.low[leader]) & (high == points.high[leader])
            ).all(1)
            outrun = going & ~astray & (hopeless | joining) & (index != leader)
            status[index[outrun]] = OUTRUN
            going &= ~outrun
        if not going.all():
            if not going.any():
                break
            best = [part[going] for part in best]
            index, owner, low, high, radius, size = (
                part[going] for part in (index, owner, low, high, radius, size)
            )
            trial, step, last, astray, pace = (
                part[going] for part in (trial, step, last, astray, pace)
            )

        if bend_step is not None:
            trial = bend_step(Points.start(trial - step, owner, low, high), trial)
        new = _evaluate(objective, trial, owner, low < high)
        better = new[1] > best[1] - _NOISE * (size + np.abs(best[1]))
        pace = 0.6 * pace + 0.4 * np.where(better, np.minimum(new[1] - best[1], 1), 0)
        last = np.where(astray[:, None], last, step)
        length = np.abs(last).max(axis=1)
        stiffness = np.abs(np.diagonal(new[3], axis1=1, axis2=2)) + _FLAT
        astray = (
            ~better & ~astray & (new[1] + (new[2] ** 2 / stiffness).max(1) > best[1])
        )
        shrunk = np.where(astray, radius, np.minimum(radius, length) / 4)
        radius = np.where(better, np.maximum(radius, 2 * length), shrunk)
        best = _choose(better, new, best)
        here = _choose(astray, new, best) if astray.any() else best
    else:
        x[index], value[index] = best[:2]
    return points._replace(x=x, value=value, status=status)
