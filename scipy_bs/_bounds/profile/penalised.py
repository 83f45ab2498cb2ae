"""The likelihood with a quadratic penalty that holds a quantity near a target.

Wherever its maximum falls, that is also the maximum of the likelihood with the quantity
held at the value that it has there: an exact point of the profile.
"""

from collections.abc import Collection

import numpy as np

from ..._likelihood.likelihood import Likelihood
from ..._optimize.points import Points
from ..._search.ascent import ascend
from ..._search.local_search import along_cusps, most_steps
from ..._special.logmath import Array
from ..quantities import Derivatives, Quantity

# The penalty's curvature over the profile's. More holds closer, and bends the ridge more.
PENALTY = 30.0
# The starts for one bound are near their maxima, so a small pruning margin is safe.
_MARGIN = 0.1


class Penalised(Likelihood):
    """A copy of the sample for each `item` of the quantity, each with its own target.

    `width` is roughly each item's standard error.
    """

    def __init__(
        self, base: Likelihood, quantity: Quantity, item: Array, width: Array
    ) -> None:
        copies = np.arange(item.size) % base.sample.size
        super().__init__(base.plan, base.sample.take(copies))
        self.quantity, self.item, self.width = quantity, item, width.copy()
        self.target = np.zeros(item.size)

    @property
    def curvature(self) -> Array:
        return PENALTY / self.width**2

    def measure(self, points: Points) -> Array:
        """Return the quantity at each point."""
        return self.quantity(self, points.x, points.owner, self.item[points.owner])[0]

    def penalty(self, measured: Array, owner: Array) -> Array:
        penalty = self.curvature[owner] / 2 * (measured - self.target[owner]) ** 2
        return np.where(np.isnan(penalty), np.inf, penalty)

    def value(self, x: Array, owner: Array) -> Array:
        measured = self.quantity(self, x, owner, self.item[owner])[0]
        return super().value(x, owner) - self.penalty(measured, owner)

    def derivatives(
        self, x: Array, owner: Array, free: Collection[str] | None = None
    ) -> Derivatives:
        value, score, hessian = super().derivatives(x, owner, free)
        measured, gradient, second = self.quantity(self, x, owner, self.item[owner])
        curvature = self.curvature[owner, None]
        multiplier = curvature * (measured - self.target[owner])[:, None]
        outer = (curvature * gradient)[:, :, None] * gradient[:, None, :]
        return (
            value - self.penalty(measured, owner),
            score - multiplier * gradient,
            hessian - outer - multiplier[:, :, None] * second,
        )

    def moved(self, points: Points, locations: Array) -> Array:
        """Let the other coordinates make up for what the move does to the quantity."""
        x, owner = super().moved(points, locations), points.owner
        slope = self.quantity(self, points.x, owner, self.item[owner])[1]
        others, change = slope[:, :-1], slope[:, -1:] * (locations - points.x[:, -1:])
        # Each failure resists a move with a curvature of about 1.
        failures = self.sample.terms[0].weights.sum(axis=1)[owner]
        ease = np.square(others).sum(axis=1) + failures / self.curvature[owner]
        shift = change[:, :, None] * (others / ease[:, None])[:, None]
        x[..., :-1] -= np.where(np.isfinite(shift), shift, 0)
        return x

    def follow(self, points: Points, others: Points, is_near: bool) -> Points:
        """Return the maxima now that the targets have moved, from `others` too.

        After a move that `is_near`, a point stays between the same kinks.
        """
        if is_near and self.model.form.nonsmooth:
            return ascend(self, points, most_steps(self))
        return self.maximise(Points.join([points, others]))

    def maximise(self, points: Points, least: Array | None = None) -> Points:
        """Return the best maximum from `points`, for each copy that has some.

        One below `least` is of no use, and need not be finished.
        """
        if self.model.form.nonsmooth:  # they must be free to leave their cells
            points = points._replace(
                low=self.low[points.owner], high=self.high[points.owner]
            )
        return along_cusps(self, points, _MARGIN, least).best()

    def signed_root_at_target(self, found: Points, top: Array) -> Array:
        """Return the signed root at each target, from maxima that fall just short of it."""
        penalty = self.penalty(self.measure(found), found.owner)
        signed_root = np.sqrt(2 * np.maximum(top - found.value - penalty, 0))
        # The signed root is nearly linear, and the Lagrange multiplier gives its slope.
        return signed_root + 2 * penalty / np.maximum(
            signed_root, np.sqrt(2 * penalty) + 1e-300
        )
