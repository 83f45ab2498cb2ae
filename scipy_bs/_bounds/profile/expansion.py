"""Many bounds from one large sample, whose likelihood is all but a cubic.

The bounds are found on the cubic, which costs nothing for each row of data. The true
likelihood is then evaluated once at each, and the contour moved by the difference.
"""

import numpy as np

from ..._fitted.fitted import Fitted
from ..._special.logmath import Array
from ..quantities import Derivatives, Quantity
from .contour import BoundTargets, ProfilePoints, on_contour

# This pays from so many bounds for each parameter, and is close enough from so many rows.
_MANY_BOUNDS, _MANY_ROWS = 20, 200
# A difference in log-likelihood leaves an error of about its square, in standard errors.
_MOST_DIFFERENCE = 0.005


class _Cubic:
    """The likelihood's expansion about the estimate, to third order."""

    def __init__(self, fitted: Fitted) -> None:
        likelihood, point = fitted.surface
        self.centre, self.expansion = point.x, fitted.expansion
        steps = 0.1 / np.sqrt(-np.diagonal(self.expansion[2][0]))
        x = point.x + np.vstack([np.diag(steps), -np.diag(steps)])
        above, below = np.split(likelihood.derivatives(x, np.zeros(len(x), int))[2], 2)
        self.third = (above - below) / (2 * steps[:, None, None])

    def __call__(self, x: Array, owner: Array) -> Derivatives:
        (value, score, hessian), move = self.expansion, x - self.centre
        change = np.tensordot(move, self.third, 1)
        linear, square = move @ hessian[0], (change @ move[:, :, None])[:, :, 0]
        rise = (move * (score + linear / 2 + square / 6)).sum(axis=1)
        return value + rise, score + linear + square / 2, hessian + change


def are_many(fitted: Fitted, sought: BoundTargets) -> bool:
    """Whether these are many bounds, from a large sample."""
    is_large = fitted.surface[0].sample.width >= _MANY_ROWS
    return is_large and sought.z.size >= _MANY_BOUNDS * fitted.size


def on_expansion(
    fitted: Fitted, quantity: Quantity, sought: BoundTargets
) -> ProfilePoints:
    """Return the plain profile bounds, as `on_contour` would."""
    likelihood, owner = fitted.surface[0], np.zeros_like(sought.item)
    cubic = _Cubic(fitted)
    x = on_contour(fitted, quantity, sought, None, cubic).x
    difference = likelihood.value(x, owner) - cubic(x, owner)[0]
    z = np.sqrt(sought.z**2 + 2 * difference)
    reached = on_contour(fitted, quantity, sought._replace(z=z), None, cubic)
    reached = reached._replace(signed_root=sought.z + 0.0)
    rest = np.isnan(reached.bound) | ~(np.abs(difference) < _MOST_DIFFERENCE)
    if rest.any():
        reached.put(rest, on_contour(fitted, quantity, sought.take(rest), None))
    return reached
