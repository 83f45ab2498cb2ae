"""Functions of the parameters that get intervals, each on an unbounded scale.

A quantity is called as (likelihood, x, owner, item). It returns its value, gradient
and Hessian for each point, where `item` says which of its elements is meant.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._likelihood.space import Values
from .._models import expectation
from .._models.jet import STEP, Jet, differentiate_shapes
from .._special.logmath import Array

_DIFFERENCE = 2e-4

Derivatives = tuple[Array, Array, Array]
Quantity = Callable[[Likelihood, Array, Array, Array], Derivatives]


def coordinate(
    likelihood: Likelihood, x: Array, owner: Array, item: Array
) -> Derivatives:
    """One of the likelihood's own coordinates."""
    count = x.shape[1]
    value = x[np.arange(len(x)), item]
    return value, np.eye(count)[item], np.zeros((len(x), count, count))


@dataclass(frozen=True)
class ByDifferences:
    """A quantity that gives only its value, differentiated by central differences."""

    value: Callable[[Likelihood, Array, Array, Array], Array]

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        count = x.shape[1]
        i, j = np.triu_indices(count, 1)
        axes = np.eye(count)
        steps = _DIFFERENCE * np.vstack([axes, axes[i] + axes[j]])
        # The steps must stay within the search range.
        room = 2 * _DIFFERENCE
        centre = np.clip(x, likelihood.low[owner] + room, likelihood.high[owner] - room)
        points = np.array([x, centre, *(centre + step for step in (*steps, *-steps))])
        repeated = np.tile(owner, len(points)), np.tile(item, len(points))
        values = self.value(likelihood, points.reshape(-1, count), *repeated)
        value, middle, *moved = values.reshape(len(points), -1)
        ahead, behind = np.split(np.transpose(moved - middle), 2, axis=1)
        bends = (ahead + behind) / _DIFFERENCE**2
        hessian = bends[:, :count, None] * axes
        mixed = (bends[:, count:] - bends[:, i] - bends[:, j]) / 2
        hessian[:, i, j] = hessian[:, j, i] = mixed
        return value, (ahead - behind)[:, :count] / (2 * _DIFFERENCE), hessian


def unpack(
    likelihood: Likelihood, jet: Jet, owner: Array, values: Values | None = None
) -> Derivatives:
    """Turn a jet, in the location and spread of `values`, into arrays."""
    jet = likelihood.chained(jet, values or {})
    totals = likelihood.zeros(owner.size)
    likelihood.accumulate(totals, slice(None), jet, np.ones((owner.size, 1)))
    return likelihood.to_coordinates(totals, owner)


def lasting(likelihood: Likelihood, y: Array, values: Values) -> Jet:
    """Differentiate the log survival to y, which may lie before any failure can."""
    jet = likelihood.tail_jet(y, True, values, likelihood.differentiated)
    return jet.still_where((y == -np.inf) | (jet.value == 0))


def solved(equation: Jet, unknown: str, root: Array) -> Jet:
    """Differentiate the `root` of an equation in one of its variables, implicitly."""
    slope = equation.first[unknown]
    jet = Jet(root, {i: -d / slope for i, d in equation.first.items() if i != unknown})
    second = equation.substitute(unknown, jet).second
    jet.second = {pair: -part / slope for pair, part in second.items()}
    return jet


def _as_time(likelihood: Likelihood, y: Jet, values: Values) -> Jet:
    """With a free threshold, turn the log of a life beyond it into the whole life."""
    if not likelihood.plan.has_threshold:
        return y
    life, gap = np.exp(y.value), values["loc"]
    origin = np.exp(likelihood.sample.earliest[0]) - gap
    return y.map(life, life, life) + Jet.of("loc", origin, -gap, -gap)


def to_time(likelihood: Likelihood, value: Array) -> Array:
    """Map a quantile or a mean to the unit of the data."""
    frame = likelihood.sample.frame
    if likelihood.plan.has_threshold:
        return frame.origin[0] + frame.centre[0] * value
    return frame.take(0).backward(value)


@dataclass(frozen=True)
class Quantile:
    """The quantile as y; with a free threshold, as (t - origin) / centre.

    With `given`, it is that of the units that have lasted to each of those y.
    """

    p: Array
    given: Array | None = None

    def jet(self, likelihood: Likelihood, values: Values, item: Array) -> Jet:
        model, p = likelihood.model, self.p[item, None]
        shapes = likelihood.shapes(values)
        names = likelihood.differentiated
        if self.given is None:
            z = model.quantile(p, False, *shapes)
            jet = solved(model.log_tail_jet(z, p > 0.5, shapes, names), "z", z)
        else:
            lasted = lasting(likelihood, self.given[item, None], values)
            z = model.at_hazard(-np.log1p(-p) - lasted.value, *shapes)
            tail = model.log_tail_jet(z, True, shapes, names)
            jet = solved(tail.substitute("z", Jet(z, {"q": 1.0})) - lasted, "q", z)
        return jet + Jet(values[likelihood.location], {"z": -1.0})

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values = likelihood.at_level(x, owner, item)
        jet = self.jet(likelihood, values, item)
        return unpack(likelihood, _as_time(likelihood, jet, values), owner, values)


@dataclass(frozen=True)
class SurvivalLogit:
    """The log odds of surviving to each y, from the start or from `given`."""

    y: Array
    given: Array | None = None

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values, y = likelihood.at_level(x, owner, item), self.y[item, None]
        above = likelihood.tail_jet(y, True, values, likelihood.differentiated)
        if self.given is None:
            below = likelihood.tail_jet(y, False, values, likelihood.differentiated)
        else:
            above -= lasting(likelihood, self.given[item, None], values)
            below = above.complement()
        return unpack(likelihood, above - below, owner, values)


def _of_shapes(
    likelihood: Likelihood, function: Callable[..., Array], values: Values
) -> Jet:
    """Differentiate a function of the shapes alone, by central differences."""
    parameters, shapes = likelihood.model.shapes, likelihood.shapes(values)

    def slopes(z: Array, *shapes: Array) -> tuple[Array, Array, Array]:
        value, zero, *_ = np.broadcast_arrays(function(*shapes), z, *shapes)
        return value, zero, zero

    # The steps must stay within a closed domain, such as that of eps.
    inside = [
        np.clip(s, p.domain[0] + 2 * STEP, p.domain[1] - 2 * STEP)
        if all(p.closed)
        else s
        for s, p in zip(shapes, parameters, strict=True)
    ]
    zero = np.zeros_like(values[likelihood.location])
    jet = differentiate_shapes(
        slopes, "z", zero, parameters, inside, likelihood.differentiated
    )
    jet.value = function(*shapes) + zero
    return jet


def mean(likelihood: Likelihood, x: Array, owner: Array, item: Array) -> Derivatives:
    """The mean, on the scale of a `Quantile`."""
    model, values = likelihood.model, likelihood.at_level(x, owner, item)

    def standard(*shapes: Array) -> Array:
        if likelihood.family.positive:
            return np.log(expectation.mgf(model, 1.0, *shapes))
        return expectation.cumulants(model, 1, *shapes)[0]

    jet = _of_shapes(likelihood, standard, values)
    jet += Jet(values[likelihood.location], {"z": -1.0})
    return unpack(likelihood, _as_time(likelihood, jet, values), owner, values)


def tail_order(
    likelihood: Likelihood, x: Array, owner: Array, item: Array | int
) -> Derivatives:
    """The log of the order from which the moments of a lifetime are infinite."""
    strip, values = likelihood.model.strip, likelihood.at_level(x, owner, item)
    jet = _of_shapes(likelihood, lambda *shapes: np.log(strip(*shapes)[1]), values)
    return unpack(likelihood, jet, owner, values)
