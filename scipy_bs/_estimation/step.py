"""One Newton step for each of many points, within a box and a trust radius."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._special.logmath import Array

# Rounding error in a log-likelihood, and a curvature that counts as none. Both are per
# unit of weight.
NOISE = 1e-13
FLAT = 1e-9


class Step(NamedTuple):
    trial: Array
    length: Array
    # What an unrestricted step would gain, and the least curvature in any direction.
    gain: Array
    bend: Array


def _solve(
    score: Array,
    hessian: Array,
    free: Array | None,
    barred: Sequence[Array],
    radius: Array,
    weight: Array,
) -> tuple[Array, Array, Array]:
    """Return a step, its gain at full length, and the least curvature.

    The step moves only `free` coordinates (all, if None), is orthogonal to the
    `barred` directions, and goes at most `radius` along each principal axis.
    """
    information, score, weight = -hessian, score[:, None, :], weight[:, None]
    if free is not None:
        identity = np.eye(score.shape[-1])
        moving = identity * free[:, None, :]
        for direction in barred:
            normal = moving @ direction[:, :, None]
            size = np.maximum(np.square(normal).sum(axis=1, keepdims=True), 1e-300)
            moving = moving - normal * normal.swapaxes(1, 2) / size
        held = (identity - moving) * weight[:, None]
        information, score = moving @ information @ moving + held, score @ moving
        # A point whose step has overflowed must not stop the others.
        information[~np.isfinite(information)] = 0
    bend, axes = np.linalg.eigh(information)
    slope = (score @ axes)[:, 0]
    floor = 1e-15 * np.abs(bend[:, -1:]) + NOISE * weight
    length = slope / np.maximum(np.abs(bend), floor)
    if bend.min() < 0:
        # Where the surface curves upwards there is no top to aim for.
        convex = bend < -np.maximum(floor, FLAT * weight)
        length = np.where(convex, np.copysign(np.abs(length) + 0.25, slope), length)
        slope = slope - convex * bend * length
    gain = (length * slope).sum(axis=1) / 2
    length = np.minimum(np.maximum(length, -radius[:, None]), radius[:, None])
    step = (axes @ length[:, :, None])[:, :, 0]
    return step if free is None else step * free, gain, bend[:, 0]


def propose(
    x: Array,
    score: Array,
    hessian: Array,
    low: Array,
    high: Array,
    barred: list[Array],
    floor: Array | None,
    radius: Array,
    weight: Array,
) -> Step:
    """Step as far as the first wall, holding what is pressed against one."""
    at_low, at_high = x <= low, x >= high
    free = None
    if barred or floor is not None or (at_low | at_high).any():
        free = ~(at_low & (at_high | (score <= 0)) | at_high & (score >= 0))
    on_floor = floor is not None and x @ floor <= 1e-12
    step, gain, bend = _solve(score, hessian, free, barred, radius, weight)
    # Hold whatever the step would push out of bounds, and try again.
    while free is not None:
        if floor is not None and (sinking := on_floor & (step @ floor < -1e-12)).any():
            barred, on_floor = [*barred, sinking[:, None] * floor], on_floor & ~sinking
            free = free | sinking[:, None] & (floor > 0) & (low < high)
        elif (outward := at_low & (step < 0) | at_high & (step > 0)).any():
            free = free & ~outward
        else:
            break
        step, gain, bend = _solve(score, hessian, free, barred, radius, weight)
    trial = x + step
    if floor is not None or ((trial < low) | (trial > high)).any():
        wall = np.where(step > 0, high, low)
        room = np.where(step == 0, np.inf, (wall - x) / step)
        share = room.min(axis=1, initial=1.0)
        if floor is not None:
            fall = step @ floor
            share = np.where(
                fall < -1e-12, np.minimum(share, -(x @ floor) / fall), share
            )
        trial = np.where(room <= share[:, None], wall, x + share[:, None] * step)
    return Step(trial, np.abs(trial - x).max(axis=1), gain, bend)
