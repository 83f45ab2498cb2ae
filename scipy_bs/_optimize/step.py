"""One Newton step for each of many points, within bounds and a trust radius."""

from functools import cache
from typing import NamedTuple

import numpy as np

from .._special.logmath import Array

# Rounding error in the objective, and a curvature that counts as none, per unit of weight.
NOISE = 1e-13
FLAT = 1e-9
# An eigenvalue this small beside the largest is lost to rounding.
_RANK_TOLERANCE = 1e-15
# Along a convex direction there is no top to aim for, so the step is this much longer.
_CONVEX_STEP = 0.25
# A point this near the linear constraint is on it, and a step may cross it by this much.
ON_CONSTRAINT, OVERSTEP = 1e-9, 1e-12

_identity = cache(np.eye)


class Expansion(NamedTuple):
    """Points, with the objective's value and first two derivatives at each."""

    x: Array
    value: Array
    gradient: Array
    hessian: Array


class Region(NamedTuple):
    """Where each point may step."""

    low: Array
    high: Array
    radius: Array
    # A unit vector that keeps ``x @ constraint >= 0``.
    constraint: Array | None


class Step(NamedTuple):
    trial: Array
    length: Array
    # What a step with no trust radius would gain, and the least curvature on the way.
    gain: Array
    curvature: Array


class _ActiveSet(NamedTuple):
    """What a step must leave alone: all but the `free` coordinates, and some directions."""

    free: Array
    normals: list[Array]

    def projection(self) -> Array:
        matrix = _identity(self.free.shape[1]) * self.free[:, None, :]
        for direction in self.normals:
            normal = matrix @ direction[:, :, None]
            size = np.maximum(np.square(normal).sum(axis=1, keepdims=True), 1e-300)
            matrix = matrix - normal * normal.swapaxes(1, 2) / size
        return matrix


def _solve(
    at: Expansion, active: _ActiveSet | None, radius: Array, weight: Array
) -> tuple[Array, Array, Array]:
    """Return a step of at most `radius` along each eigenvector, its gain and curvature."""
    concavity, gradient, weight = -at.hessian, at.gradient[:, None, :], weight[:, None]
    if active is not None and not active.normals:
        free, held = (
            active.free[:, None, :],
            _identity(gradient.shape[-1]) * weight[:, None],
        )
        concavity = np.where(free & active.free[:, :, None], concavity, held)
        gradient = gradient * free
    elif active is not None:
        moving = active.projection()
        held = (_identity(gradient.shape[-1]) - moving) * weight[:, None]
        concavity, gradient = moving @ concavity @ moving + held, gradient @ moving
        # A point whose step has overflowed must not stop the others.
        concavity[~np.isfinite(concavity)] = 0
    curvature, axes = np.linalg.eigh(concavity)
    slope = (gradient @ axes)[:, 0]
    least = _RANK_TOLERANCE * np.abs(curvature[:, -1:]) + NOISE * weight
    length = slope / np.maximum(np.abs(curvature), least)
    if curvature.min() < 0:
        convex = curvature < -np.maximum(least, FLAT * weight)
        length = np.where(
            convex, np.copysign(np.abs(length) + _CONVEX_STEP, slope), length
        )
        slope = slope - convex * curvature * length
    gain = (length * slope).sum(axis=1) / 2
    length = np.minimum(np.maximum(length, -radius[:, None]), radius[:, None])
    step = (axes @ length[:, :, None])[:, :, 0]
    return step if active is None else step * active.free, gain, curvature[:, 0]


def _truncated(x: Array, step: Array, region: Region) -> Array:
    """Stop each step at the first bound or constraint that it meets."""
    bound = np.where(step > 0, region.high, region.low)
    room = np.where(step == 0, np.inf, (bound - x) / step)
    share = room.min(axis=1, initial=1.0)
    if region.constraint is not None:
        fall, slack = step @ region.constraint, x @ region.constraint
        share = np.where(fall < -OVERSTEP, np.minimum(share, -slack / fall), share)
    return np.where(room <= share[:, None], bound, x + share[:, None] * step)


def propose(at: Expansion, region: Region, weight: Array, normals: list[Array]) -> Step:
    """Take an active-set step, orthogonal to `normals`."""
    x, (low, high, radius, constraint) = at.x, region
    at_low, at_high = x <= low, x >= high
    active = None
    if normals or constraint is not None or (at_low | at_high).any():
        pressed = at_low & (at_high | (at.gradient <= 0)) | at_high & (at.gradient >= 0)
        active = _ActiveSet(~pressed, normals)
    touching: Array | bool = constraint is not None and x @ constraint <= ON_CONSTRAINT
    step, gain, curvature = _solve(at, active, radius, weight)
    # Make active whatever the step would violate, and solve again.
    while active is not None:
        violating = constraint is not None and touching & (
            step @ constraint < -OVERSTEP
        )
        if constraint is not None and np.any(violating):
            along = np.outer(violating, constraint)
            free = active.free | (along > 0) & (low < high)
            active, touching = (
                _ActiveSet(free, [*active.normals, along]),
                touching ^ violating,
            )
        elif (outward := at_low & (step < 0) | at_high & (step > 0)).any():
            active = active._replace(free=active.free & ~outward)
        else:
            break
        step, gain, curvature = _solve(at, active, radius, weight)
    trial = x + step
    if constraint is not None or ((trial < low) | (trial > high)).any():
        trial = _truncated(x, step, region)
    return Step(trial, np.abs(trial - x).max(axis=1), gain, curvature)
