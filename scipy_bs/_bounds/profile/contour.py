"""Profile bounds of a smooth likelihood with one maximum, by Newton's method alone.

A bound is where the quantity is extreme on a contour of the likelihood (Venzon and
Moolgavkar, 1988). Each step goes to that point of a quadratic model, so the first is Wald's.
"""

from typing import Any, NamedTuple, Protocol

import numpy as np

from ..._fitted.fitted import Fitted
from ..._optimize.trust_region import Objective
from ..._special.logmath import Array
from ..quantities import Derivatives, Quantity

# Four steps are usual, and a bound that needs over so many has no simple contour.
_MOST_STEPS = 14
# In standard errors: a step that leaves only its square, and the least that gives a secant.
_LAST_STEP, _LEAST_RUN = 2e-4, 0.01
# The contour bends, so no step after Wald's is longer, and none around a fatigue limit.
_LONGEST = 0.5
# The profile is taken to have at least this share of its curvature at the estimate.
_LEAST_CURVATURE = 0.05
# The steps then shrink more slowly, so the search goes on to shorter ones if it can.
_LAST_BENT_STEP = 1e-7
# So near the estimate, the contour is lost in rounding error.
_LEAST_SIGNED_ROOT = 0.1

# A bound is open if the profile has not fallen this far out on the unbounded scale, or
# at four times the estimate if that is further.
_HORIZON = 40.0

# An adjustment larger than this is no small correction, and its expansion has failed.
LARGEST_ADJUSTMENT = 1.5


class BoundTargets(NamedTuple):
    """Bounds to find, with an element for each."""

    item: Array
    # -1 for a lower bound and 1 for an upper one.
    side: Array
    # The critical value: what the signed root of the likelihood ratio is at the bound.
    z: Array
    # Other models' bounds. One that cannot pass these need not be found.
    rival: Array | None = None
    # A point for each that is known to lie within the interval.
    start: Array | None = None

    def take(self, index: Array) -> "BoundTargets":
        parts: list[Any] = [None if part is None else part[index] for part in self]
        return BoundTargets(*parts)


class ProfilePoints(NamedTuple):
    """Bounds, infinite where open, and the maximum with the quantity held at each."""

    bound: Array
    x: Array
    # Of the likelihood ratio, with the sign that makes it positive towards the bound.
    signed_root: Array
    # What the adjustment adds to the signed root.
    change: Array
    # Roughly the quantity's standard error.
    width: Array

    def put(self, index: Array, part: "ProfilePoints") -> None:
        for whole, values in zip(self, part, strict=True):
            whole[index] = values


class Adjustment(Protocol):
    def __call__(
        self,
        x: Array,
        side: Array,
        signed_root: Array,
        fit: Derivatives,
        held: Derivatives,
    ) -> Array:
        """Return a change in each signed root, given the likelihood and the quantity at `x`."""


def _dot(a: Array, b: Array) -> Array:
    return (a * b).sum(axis=1)


def horizon_from(start: Array, side: Array) -> Array:
    """Return `side` times the value past which a bound is open."""
    return side * start + _HORIZON * np.maximum(1, np.abs(start) / 10)


def on_contour(
    fitted: Fitted,
    quantity: Quantity,
    sought: BoundTargets,
    adjust: Adjustment | None,
    stand_in: Objective | None = None,
) -> ProfilePoints:
    """Return the bounds that this finds, and nan for the others.

    A `stand_in` takes the place of the likelihood away from the estimate.
    """
    (likelihood, point), (item, side, z, *_) = fitted.surface, sought
    owner, top = np.zeros_like(item), fitted.top
    x, fit = point.x[owner], tuple(part[owner] for part in fitted.expansion)
    multiplier = change = rate = np.zeros(item.size)
    aim, last_signed_root, length = z, multiplier + np.nan, multiplier + np.inf
    is_curved, goal = fitted.has_scattered_limit, _LAST_STEP
    for count in range(_MOST_STEPS):
        (value, score, hessian), held = fit, quantity(likelihood, x, owner, item)
        signed_root = np.sqrt(2 * np.abs(top - value))
        if adjust is not None and count > 1:
            new = adjust(x, side, signed_root, (value, score, hessian), held)
            secant = np.clip(
                (new - change) / (signed_root - last_signed_root), -0.5, 0.5
            )
            rate = np.where(
                np.abs(signed_root - last_signed_root) > _LEAST_RUN, secant, rate
            )
            change, last_signed_root = new, signed_root
            aim = (z - change + rate * signed_root) / (1 + rate)
        information = multiplier[:, None, None] * held[2] - hessian
        try:
            solved = np.linalg.solve(information, np.stack([score, held[1]], axis=2))
        except np.linalg.LinAlgError:
            length = length + np.inf
            break
        uphill, along = solved[:, :, 0], solved[:, :, 1]
        variance = _dot(held[1], along)
        if not count:
            width, horizon = np.sqrt(variance), horizon_from(held[0], side)
        # Far out, the profile of a small sample is convex. Bending the model along the
        # quantity's gradient gives it a contour again, and moves no solution.
        bend = np.maximum(_LEAST_CURVATURE / width**2 - 1 / variance, 0)
        # With a scattered limit, such a profile shows that r* is not to be trusted.
        if bend.any() and not (is_curved and adjust):
            goal = _LAST_BENT_STEP
            along = along / (1 + bend * variance)[:, None]
            uphill = uphill - (bend * _dot(held[1], uphill))[:, None] * along
            variance = _dot(held[1], along)
            outer = held[1][:, :, None] * held[1][:, None, :]
            information = information + bend[:, None, None] * outer
        # A point too far out to regain the contour in one step goes part of the way.
        reach = np.maximum(
            aim * aim - signed_root * signed_root + _dot(score, uphill), aim * aim / 16
        )
        multiplier = -side * np.sqrt(reach / variance)
        step = uphill - multiplier[:, None] * along
        length = np.sqrt(np.abs(_dot(step, score - multiplier[:, None] * held[1])))
        longest = _LONGEST if count or is_curved else np.inf
        step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / longest, 1)
        x = x + step
        if not (length > goal).any() and (adjust is None or count > 1):
            break
        fit = (stand_in or likelihood.derivatives)(x, owner)
    found = (length <= _LAST_STEP) & (aim > _LEAST_SIGNED_ROOT)
    found &= ((likelihood.low < x) & (x < likelihood.high)).all(axis=1)
    if not found.any():
        return ProfilePoints(item * np.nan, x, *np.zeros((3, item.size)))
    found &= side * held[0] < horizon
    found[found] = np.linalg.eigvalsh(information[found])[:, 0] > 0
    bound = np.where(found, held[0] + _dot(held[1], step), np.nan)
    return ProfilePoints(bound, x, aim + 0.0, z - aim, width)
