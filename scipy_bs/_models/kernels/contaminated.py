"""The contaminated normal kernel: a share nu has its precision cut to gamma."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from scipy import special

from ..._special.logmath import LOG_2PI, Array, Real, normal_hazard, softplus
from ..jet import Jet
from ..parameter import NORMAL, Limit, Parameter
from .base import Kernel
from .normal import chi_variate, normal_moment

_SPIKE = Limit(
    "the narrow component collapses onto a few values, and beyond this the "
    "likelihood would be unbounded"
)
_STEPS = np.arange(1, 100) / 100


def _log_odds(square: Real, nu: Real, gamma: Real, *, dim: int = 1) -> Array:
    """Return the log odds that a value comes from the narrow component."""
    return (gamma - 1) / 2 * square - (special.logit(nu) + dim / 2 * np.log(gamma))


def _log_tails(u: Real, nu: Real, gamma: Real) -> tuple[Array, Array]:
    """Return what the narrow component adds to the tail, and what the wide one does."""
    wide = np.log(nu) + special.log_ndtr(-u * np.sqrt(gamma))
    return np.log1p(-nu) + special.log_ndtr(-u), wide


def _mixed(
    value: Array,
    log_odds: Array,
    parts: Sequence[tuple[Array, Array]],
    jacobian: float,
    nu: Real,
    free: Collection[str],
) -> Jet:
    """Differentiate a mixture, given each component's two derivatives in log u.

    `jacobian` is the power of its own scale that divides a component: 1 for a density.
    """
    (narrow_slope, narrow_bend), (slope, bend) = parts
    narrow = 1 / (1 + np.exp(-log_odds))
    wide = 1 - narrow
    # Each derivative is a posterior mean, plus a posterior covariance.
    doubt, gap = narrow * wide, slope - narrow_slope
    bend = wide * bend
    shift = doubt * gap
    jet = Jet.of(
        "u", value, slope - narrow * gap, bend + narrow * narrow_bend + shift * gap
    )
    if "nu" in free:
        jet.first["nu"] = wide - nu
        jet.second |= {("nu", "nu"): doubt - nu * (1 - nu), ("nu", "u"): shift}
    if "gamma" in free:
        own = (jacobian + slope) / 2
        jet.first["gamma"] = wide * own
        jet.second["gamma", "gamma"] = doubt * own * own + bend / 4
        jet.second["gamma", "u"] = shift * own + bend / 2
        if "nu" in free:
            jet.second["gamma", "nu"] = doubt * own
    return jet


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

    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array:
        nu, gamma = shapes
        square = np.minimum(u * u, np.finfo(float).max)
        constant = np.log(nu) + dim / 2 * (np.log(gamma) - LOG_2PI)
        wide = constant - gamma / 2 * u * u
        return wide + softplus(_log_odds(square, nu, gamma, dim=dim))

    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Real, Real]:
        jet = self.jet(u, shapes, ())
        return jet.value, jet.first["u"], jet.second["u", "u"]

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        square = u * u
        pull = shapes[1] * square
        parts = (-square, -2 * square), (-pull, -2 * pull)
        odds = _log_odds(square, *shapes)
        return _mixed(self.logpdf(u, *shapes), odds, parts, 1.0, shapes[0], free)

    def log_tail(self, u: Real, *shapes: Real) -> Array:
        return np.logaddexp(*_log_tails(u, *shapes))

    def tail_jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        parts = []
        for x in u, u * np.sqrt(shapes[1]):
            hazard, bend = normal_hazard(x)
            parts.append((-x * hazard, -x * (hazard + x * bend)))
        narrow, wide = _log_tails(u, *shapes)
        return _mixed(
            np.logaddexp(narrow, wide), narrow - wide, parts, 0.0, shapes[0], free
        )

    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        nu, gamma = shapes
        precision = np.where(rng.random(size) < nu, gamma, 1.0)
        return chi_variate(rng, size, dim) / np.sqrt(precision)

    def even_moment(self, j: int, *shapes: Real) -> Real:
        nu, gamma = shapes
        return normal_moment(j) * (1 + nu * np.expm1(-j * np.log(gamma)))

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array:
        odds = _log_odds(u * u, *shapes)
        return special.expit(odds) + special.expit(-odds) * shapes[1] ** order
