"""The likelihood of the Birnbaum-Saunders construction over a grid.

The grid spans locations, powers and kernel shapes. At each node, a few EM steps
settle alpha and eps.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from .._likelihood.likelihood import Likelihood
from .._likelihood.space import Values
from .._likelihood.term import Term
from .._models.kernels.base import Kernel, within_reach
from .._models.sinh import SinhForm
from .._special.logmath import Array, Real

# A free power, times the standard deviation of the log lifetimes.
POWERS = np.array([2e-5, 0.2, 0.45, 0.8, 1.4, 2.5, 5.0])
# Alpha starts at the geometric mean radius over about that of a normal variate, and with
# the largest radius well inside a bounded kernel.
_NORMAL_RATIO, _ROOM = 1.7, 1.1
# Skewness stays clear of the half distributions, which have nodes of their own.
_FIRST_EPS, _LAST_EPS = 0.99, 0.998
# A step is lengthened at most by 2 over this power, and is trusted for this much gain.
_LEAST_POWER, _MOST_GAIN = 0.8, 0.05


def _total(terms: Real, weights: Array) -> Array:
    return np.einsum("...j,...j->...", terms, weights)[..., None]


def _settle(
    kernel: Kernel,
    size: Array,
    below: Array | None,
    weights: Array,
    shapes: Sequence[Array],
    eps: Real,
    fixed: Mapping[str, Real],
    steps: int,
) -> tuple[Real, Real, Array]:
    """Return alpha, eps and the mean kernel log-likelihood of `size` = |2 sinh v|."""

    def unskewed() -> Array:
        if below is None:
            return size
        return size / np.maximum(np.where(below, 1 + eps, 1 - eps), 1e-100)

    if "alpha" in fixed:
        alpha = fixed["alpha"]
        value = _total(kernel.logpdf(unskewed() / alpha, *shapes), weights)
        return alpha, eps, value - np.log(alpha)
    if (closed := kernel.profile(unskewed(), weights, *shapes)) is not None:
        return closed[0], eps, closed[1]
    # The geometric mean is a scale that no tail can upset.
    spread = unskewed()
    logs = np.log(spread + (spread == 0) * spread.max(axis=-1, keepdims=True))
    least = _ROOM * spread.max(axis=-1, keepdims=True) / kernel.reach(*shapes)
    alpha = np.maximum(_NORMAL_RATIO * np.exp(_total(logs, weights)), least)
    for _ in range(steps):
        u = within_reach(unskewed() / alpha)
        density, slope, curvature = kernel.slopes(u, *shapes)
        pull = -_total(slope, weights)
        value = _total(density, weights) - np.log(alpha)
        growth = pull**0.5
        if below is not None and "eps" not in fixed:
            left = -_total(slope * below, weights)
            a = np.cbrt(left * (1 + eps) ** 2)
            b = np.cbrt(np.maximum(pull - left, 0) * (1 - eps) ** 2)
            growth = (a + b) ** 1.5 / 2
            eps = np.where(
                np.abs(eps) == 1, eps, np.clip((a - b) / (a + b), -_LAST_EPS, _LAST_EPS)
            )
        # EM assumes that the pull grows as u^2; its true power corrects the step.
        power = np.maximum(-_total(curvature, weights) / pull, _LEAST_POWER)
        step = np.log(growth) * 2 / power
        step = np.where(np.isfinite(step), step, 0)
        alpha = np.maximum(alpha * np.exp(step), least)
    return alpha, eps, value + np.minimum(power * step * step / 2, _MOST_GAIN)


def scan(
    form: SinhForm,
    likelihood: Likelihood,
    pseudo: Term,
    locations: Array,
    grids: Mapping[str, ArrayLike],
    rows: slice,
    ends: bool,
    steps: int,
) -> tuple[Array, Values]:
    """Return the mean log-likelihood and the parameters at every node.

    The axes are the sample, the power, each kernel shape and the location. With
    `ends`, the first and last locations hold the two half distributions.
    """
    model, kernel = likelihood.model, form.kernel
    lead = (-1,) + (1,) * (1 + len(kernel.shapes))
    y, weights = (
        a[rows].reshape(*lead, 1, pseudo.y.shape[1]) for a in (pseudo.y, pseudo.weights)
    )
    weights = weights / weights.sum(axis=-1, keepdims=True)
    fixed = {
        name: value[rows].reshape(*lead, 1, 1) if np.ndim(value) else value
        for name, value in likelihood.fixed.items()
    }
    values: Values = {
        likelihood.location: locations[rows].reshape(*lead, locations.shape[1], 1)
    }
    for j, shape in enumerate(kernel.shapes):
        axis = (-1,) + (1,) * (len(kernel.shapes) + 1 - j)
        values[shape.name] = np.reshape(grids[shape.name], axis)
    if model.rate is None:
        rate: Real = model.constant_rate
    elif model.rate.name in fixed:
        rate = fixed[model.rate.name] ** model.power
    else:
        deviation = np.sqrt(_total((y - _total(y, weights)) ** 2, weights))
        rate = POWERS.reshape(*lead[:-1], 1, 1) / np.maximum(deviation, 1e-15)
        if "alpha" in fixed:
            rate = rate * np.arcsinh(fixed["alpha"] / 2)
        values[model.rate.name] = rate**model.power

    v = rate * (y - values[likelihood.location])
    below = v < 0 if form.skew else None
    eps = fixed.get("eps", 0.0)
    if below is not None and "eps" not in fixed:
        eps = np.clip(
            2 * _total(below + (v == 0) / 2, weights) - 1, -_FIRST_EPS, _FIRST_EPS
        )
        if ends:
            eps[..., 0, :], eps[..., -1, :] = -1, 1
    stretched = kernel.stretch in likelihood.names
    shapes = [values[shape.name] for shape in kernel.shapes]
    held = {n: a for n, a in fixed.items() if not (stretched and n == "alpha")}
    # One exponential is several times quicker than a sinh and a cosh, and good enough.
    growth = np.exp(distance := np.abs(v))
    size = np.maximum(growth - (decay := 1 / growth), 2 * distance)
    values["alpha"], values["eps"], score = _settle(
        kernel, size, below, weights, shapes, eps, held, steps
    )
    if stretched:
        factor = values["alpha"] / fixed["alpha"]
        values[str(kernel.stretch)] = kernel.stretch_by(factor, *shapes)
    score = (score + _total(np.log(growth + decay), weights) + np.log(rate))[..., 0]
    nodes = {
        name: np.broadcast_to(values[name], (*score.shape, 1))[..., 0]
        for name in likelihood.names
    }
    return score, nodes
