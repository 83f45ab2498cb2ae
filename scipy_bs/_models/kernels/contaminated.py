"""The contaminated normal kernel: a share nu has its precision cut to gamma."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._special.logmath import LOG_2PI, Array, softplus
from ..jet import Jet
from ..parameter import NORMAL, Limit, Parameter
from .base import Kernel
from .normal import chi_variate, normal_moment

_SPIKE = Limit(
    "the narrow component is closing in on a few values, and without that cut the "
    "likelihood would be unbounded"
)
_STEPS = np.arange(1, 100) / 100


def _log_odds(square: Array, nu: Array, gamma: Array, dim: int = 1) -> Array:
    """Return the log odds that a value comes from the narrow component."""
    return (gamma - 1) / 2 * square - (special.logit(nu) + dim / 2 * np.log(gamma))


class Contaminated(Kernel):
    """Proportional to nu * sqrt(gamma) * exp(-gamma * u**2 / 2) + (1 - nu) * exp(-u**2 / 2)."""

    shapes = (
        Parameter(
            "nu",
            (1e-4, 1 - 1e-4),
            (NORMAL, NORMAL),
            (0.03, 0.3, 0.7, 0.9, 0.98),
            (0.0, 1.0),
        ),
        Parameter(
            "gamma",
            (0.01, 1.0),
            (_SPIKE, NORMAL),
            (0.01, 0.06, 0.3),
            domain=(0.0, 1.0),
            closed=(False, True),
        ),
    )
    em_grids = (_STEPS, _STEPS)
    locations = 40
    special_cases = ("normal",)

    def logpdf(self, u: Array, *shapes: Array, dim: int = 1) -> Array:
        nu, gamma = shapes
        square = np.minimum(u * u, np.finfo(float).max)
        constant = np.log(nu) + dim / 2 * (np.log(gamma) - LOG_2PI)
        wide = constant - gamma / 2 * u * u
        return wide + softplus(_log_odds(square, nu, gamma, dim))

    def slopes(self, u: Array, *shapes: Array) -> tuple[Array, Array, Array]:
        jet = self.jet(u, shapes, ())
        return jet.value, jet.first["u"], jet.second["u", "u"]

    def jet(self, u: Array, shapes: Sequence[Array], free: Collection[str]) -> Jet:
        nu, gamma = shapes
        square = u * u
        narrow = 1 / (1 + np.exp(-_log_odds(square, nu, gamma)))
        wide = 1 - narrow
        doubt = narrow * wide
        # Each derivative is a posterior mean, plus a posterior covariance.
        pull = gamma * square
        gap = square - pull
        slope = -pull - narrow * gap
        jet = Jet.of("u", self.logpdf(u, *shapes), slope, 2 * slope + doubt * gap * gap)
        if "nu" in free:
            jet += Jet.of("nu", 0.0, wide - nu, doubt - nu * (1 - nu))
            jet.second["nu", "u"] = doubt * gap
        if "gamma" in free:
            own = (1 - pull) / 2
            jet += Jet.of("gamma", 0.0, wide * own, doubt * own * own - wide * pull / 2)
            jet.second["gamma", "u"] = doubt * own * gap - wide * pull
            if "nu" in free:
                jet.second["gamma", "nu"] = doubt * own
        return jet

    def log_tail(self, u: Array, *shapes: Array) -> Array:
        nu, gamma = shapes
        wide = np.log(nu) + special.log_ndtr(-u * np.sqrt(gamma))
        return np.logaddexp(wide, np.log1p(-nu) + special.log_ndtr(-u))

    def sample_radius(self, rng: Any, size: Any, *shapes: Array, dim: int = 1) -> Array:
        nu, gamma = shapes
        precision = np.where(rng.random(size) < nu, gamma, 1.0)
        return chi_variate(rng, size, dim) / np.sqrt(precision)

    def even_moment(self, j: int, *shapes: Array) -> Array:
        nu, gamma = shapes
        return normal_moment(j) * (1 + nu * np.expm1(-j * np.log(gamma)))

    def precision_moment(self, u: Array, order: float, *shapes: Array) -> Array:
        odds = _log_odds(u * u, *shapes)
        return special.expit(odds) + special.expit(-odds) * shapes[1] ** order
