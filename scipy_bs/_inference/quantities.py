"""Functions of the parameters that get intervals, each on an unbounded scale.

A quantity is called as (likelihood, x, owner, item). It returns its value, gradient
and Hessian for each point, where `item` says which of its elements is meant.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._estimation.likelihood import Likelihood
from .._models.jet import Jet
from .._special.logmath import Array

Derivatives = tuple[Array, Array, Array]
Quantity = Callable[[Likelihood, Array, Array, Array], Derivatives]


def coordinate(
    likelihood: Likelihood, x: Array, owner: Array, item: Array
) -> Derivatives:
    """One of the likelihood's own coordinates."""
    count = x.shape[1]
    value = x[np.arange(len(x)), item]
    return value, np.eye(count)[item], np.zeros((len(x), count, count))


def _unpack(likelihood: Likelihood, jet: Jet, owner: Array) -> Derivatives:
    totals = likelihood.zeros(owner.size)
    likelihood.accumulate(totals, slice(None), jet, np.ones((owner.size, 1)))
    return likelihood.to_coordinates(totals, owner)


@dataclass(frozen=True)
class Quantile:
    """The quantile as y; with a free threshold, as (t - origin) / centre."""

    p: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values, p = likelihood.values(x, owner), self.p[item, None]
        shapes = likelihood.shapes(values)
        z = likelihood.model.quantile(p, False, *shapes)
        # Differentiate implicitly: the tail at the quantile does not change.
        tail = likelihood.model.log_tail_jet(z, p > 0.5, shapes, likelihood.names)
        slope = tail.first["z"]
        jet = Jet(z, {i: -part / slope for i, part in tail.first.items() if i != "z"})
        jet.second = {
            i: -part / slope for i, part in tail.substitute("z", jet).second.items()
        }
        jet += Jet(values[likelihood.location], {"z": -1.0})
        if likelihood.plan.has_threshold:
            life, gap = np.exp(jet.value), values["loc"]
            origin = np.exp(likelihood.sample.earliest[0]) - gap
            jet = jet.map(life, life, life) + Jet.of("loc", origin, -gap, -gap)
        return _unpack(likelihood, jet, owner)

    @staticmethod
    def to_time(likelihood: Likelihood, value: Array) -> Array:
        frame = likelihood.sample.frame
        if likelihood.plan.has_threshold:
            return (frame.origin + frame.centre * value)[0]
        return frame.backward(value)[0]


@dataclass(frozen=True)
class SurvivalLogit:
    """The log odds of surviving to each y."""

    y: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> Derivatives:
        values, y = likelihood.values(x, owner), self.y[item, None]
        above, below = (
            likelihood.tail_jet(y, upper, values, likelihood.names)
            for upper in (True, False)
        )
        return _unpack(likelihood, above - below, owner)
