"""The hazard, the residual life, and the points where a density or a hazard turns."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import special

from .._special.elementwise import patch
from .._special.logmath import Array, Real, log_abs_expm1
from .expectation import expect
from .model import Model

# Past this cumulative hazard, an expansion beats the ratio of density to tail.
DEEP_TAIL = 1e5


def log_hazard(model: Model, z: Array, *shapes: Real) -> Array:
    """Return the log of the hazard of Z."""

    def expansion(z: Array, *shapes: Real) -> Array:
        # Laplace's method gives l'' / l' - l', for the log density l.
        rate, own = model.split(shapes)
        jet = model.form.logpdf_jet(rate * z, own, ())
        slope, curvature = jet.first["v"], jet.second["v", "v"]
        # A jet stops growing at absurd depths, where log(-l) is linear instead.
        depth = -model.logpdf(z, *shapes)
        growth = np.log(model.logpdf(z + 1e-3 / rate, *shapes) / -depth) * 1e3
        admissible = (depth < 1e50) | (np.abs(slope / (growth * depth) + 1) < 0.1)
        value = np.where(admissible, curvature / slope - slope, growth * depth)
        value = np.where(np.isnan(value), np.inf, np.log(value) + np.log(rate))
        overflowed = (value == np.inf) & (rate * z > 1) & (rate * z < 1500)
        return patch(value, overflowed, extrapolation, z, *shapes)

    def extrapolation(z: Array, *shapes: Real) -> Array:
        # The log density itself has overflowed, but the log hazard is linear in z.
        half, quarter = (log_hazard(model, z / part, *shapes) for part in (2, 4))
        return np.where(half < np.inf, 3 * half - 2 * quarter, np.inf)

    rate, own = model.split(shapes)
    if (known := model.form.log_hazard(rate * z, *own)) is not None:
        return known + np.log(rate)
    log_sf = model.log_tail(z, True, *shapes)
    value = model.logpdf(z, *shapes) - log_sf
    return patch(value, log_sf < -DEEP_TAIL, expansion, z, *shapes)


def mean_excess(model: Model, z: Array, exponential: bool, *shapes: Real) -> Array:
    """Return E[Z - z | Z > z], or with `exponential`, E[exp(Z - z) - 1 | Z > z]."""

    def integrands(s: Array, log_f: Array, z: Array, log_sf: Array) -> list[Array]:
        size = log_abs_expm1(s - z) if exponential else np.log(np.abs(s - z))
        return [np.exp(size + log_f - log_sf), np.exp(log_f - log_sf)]

    def by_quadrature(z: Array, log_sf: Array, *shapes: Real) -> Array:
        total, mass = expect(model, shapes, integrands, z, log_sf, beyond=z)
        return total / mass

    # Far enough out, the hazard hardly changes over what life remains.
    value = np.exp(-log_hazard(model, z, *shapes))
    log_sf = model.log_tail(z, True, *shapes)
    finite = model.strip(*shapes)[1] > exponential
    value = patch(value, finite & (log_sf > -3e7), by_quadrature, z, log_sf, *shapes)
    return np.where(finite, value, np.inf)


def _grid(model: Model, shapes: Sequence[float]) -> Array:
    """Cover the body by quantiles, and the far tails geometrically."""
    p = special.expit(-np.r_[0:8:0.02, 8:700:4.0])
    body = np.r_[model.quantile(p, False, *shapes), model.quantile(p, True, *shapes)]
    reach = np.geomspace(1e-9, 60, 700) / model.split(shapes)[0]
    z = np.unique(np.r_[body, reach, -reach])
    low, high = model.support(*shapes)
    return z[(low < z) & (z < high) & (np.abs(z) < 700)]


def _sign_changes(
    slope: Callable[[Array], tuple[Array, Array]], z: Array
) -> tuple[Array, Array]:
    """Locate the sign changes of a slope, ignoring values within its own noise.

    Also returns the sign before each change, and after the last.
    """
    values, noise = slope(z)
    clear = np.abs(values) > noise
    z, signs = z[clear], np.sign(values[clear])
    index = np.flatnonzero(np.diff(signs))
    left, right = z[index], z[index + 1]
    for _ in range(60 if index.size else 0):
        middle = (left + right) / 2
        same = np.sign(slope(middle)[0]) == signs[index]
        left, right = np.where(same, middle, left), np.where(same, right, middle)
    # A kink lies at 0 exactly.
    points = np.where(np.abs(left) < 1e-14 * (z[index + 1] - z[index]), 0.0, left)
    return points, np.r_[signs[index], signs[-1:]]


def modes(model: Model, tilt: float, *shapes: float) -> Array:
    """Return the z of every local maximum of the density times exp(-tilt z).

    An end of the support counts if the density falls away from it.
    """

    def slope(z: Array) -> tuple[Array, Array]:
        # Near the end of a bounded support, terms of size 1 / z cancel.
        noise = 1e-10 + model.form.bounded * 1e-12 / np.abs(z)
        return np.subtract(model.logpdf_jet(z, shapes, ()).first["z"], tilt), noise

    points, signs = _sign_changes(slope, _grid(model, shapes))
    if not signs.size:
        return points
    low, high = model.support(*shapes)
    return np.r_[
        [low] * int(signs[0] < 0), points[signs[:-1] > 0], [high] * int(signs[-1] > 0)
    ]


def hazard_change_points(model: Model, tilt: float, *shapes: float) -> Array:
    """Return the z of every turning point of the hazard times exp(-tilt z)."""
    step = 0.01 / model.split(shapes)[0]

    def differenced(z: Array) -> Array:
        stencil = log_hazard(
            model, np.add.outer(z, step * np.r_[-2, -1, 1, 2]), *shapes
        )
        return stencil @ np.array([1, -8, 8, -1]) / (12 * step)

    def slope(z: Array) -> tuple[Array, Array]:
        own = model.logpdf_jet(z, shapes, ()).first["z"]
        depth = -model.log_tail(z, True, *shapes)
        value = own + np.exp(log_hazard(model, z, *shapes))
        noise = 1e-14 * np.abs(own) * (10 + depth)
        # Deep in the tail those two terms cancel, but the log hazard is smooth.
        deep = (depth > 50) & (z > 4 * step)
        value = patch(value, deep, differenced, z)
        floor = 1e-15 * (100 + np.minimum(depth, DEEP_TAIL)) / step
        return value - tilt, np.where(deep, floor, noise) + 1e-10

    return _sign_changes(slope, _grid(model, shapes))[0]
