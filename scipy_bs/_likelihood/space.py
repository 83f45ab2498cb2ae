"""The space that a likelihood is searched in: its coordinates, their range and meaning."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from .._models.jet import Jet
from .._models.parameter import RIDGE, Parameter
from .._models.two_way.pair import Pair
from .._optimize.points import Points
from .._special.logmath import Array, Real
from .design import predict
from .exposure import Exposure
from .plan import Plan
from .sample import Sample

# The log of the largest float, with some room.
_LOG_RANGE = 705.0
# With covariates, skewness stops short of the half distributions, whose end would move.
_SHORT_OF_HALF = 0.99
# How near and how far a threshold may lie below the first failure, in ranges of the data.
_NEAREST_THRESHOLD, FURTHEST_THRESHOLD = 1e-9, 1e4

# Columns, but plain numbers for the fixed shapes: the name tells which.
Values = dict[str, Array | Any]


class RowValues(Values):
    """Values that differ by row, and the jets of what the design adds to them."""

    shift: Jet
    stretches: dict[str, Jet]


class StepValues(Values):
    """Values for units whose stress changes, so that exposure takes the place of time."""

    exposure: Exposure


class Space:
    """Points are rows of `x`, each tied to one of a batch of samples by `owner`.

    Values are the model's own: its shapes, the location of y, and for a free threshold
    the gap between it and the earliest failure.
    """

    def __init__(self, plan: Plan, sample: Sample) -> None:
        self.plan, self.sample = plan, sample
        self.family, self.model = plan.family, plan.family.model
        self.location = self.family.location
        everything = [*self.model.shapes]
        if plan.has_threshold:
            everything.append(Parameter("loc", limits=(RIDGE, RIDGE)))
        if sample.design is not None:
            everything += sample.design.parameters
        line = (-np.inf, np.inf)
        everything += [Parameter(self.location, line, domain=line)]
        self.parameters = [p for p in everything if p.name not in plan.fixed]
        self.names = [parameter.name for parameter in self.parameters]
        self._curved = [
            (j, p) for j, p in enumerate(self.parameters) if not p.is_linear
        ]
        self._variables = tuple("z" if n == self.location else n for n in self.names)
        # A fixed shape still carries derivatives to the coefficients that vary it.
        self.differentiated = [
            *self.names,
            *(sample.design.varied if sample.design else []),
        ]
        self.fixed: Values = {
            p.name: self.internal(p.name, plan.fixed[p.name])
            for p in everything
            if p.name in plan.fixed
        }
        # The cells of a linear design's slopes among the totals. They follow the shapes.
        self._linear = None
        if sample.design is not None and sample.design.is_linear:
            first = 1 + sum(p.name not in plan.fixed for p in self.model.shapes)
            self._linear = slice(first, first + len(sample.design.parameters))
        self._set_range()

    def _set_range(self) -> None:
        sample, size, form = self.sample, self.sample.size, self.model.form
        limits = form.search_limits(self.fixed, sample.earliest, sample.latest)
        if isinstance(form, Pair):
            limits |= form.ranges(self.plan.fixed, sample.tightest)
        # Where the data themselves bound the location.
        self.location_bounds = limits.get("location", (-np.inf, np.inf))
        limits[self.location] = self.location_bounds
        if self.family.positive:
            # SciPy needs both the scale and every t / scale to be floats.
            one = -np.log(self.sample.frame.centre[:, 0])
            low = np.maximum(
                np.maximum(one, self.sample.latest) - _LOG_RANGE,
                self.location_bounds[0],
            )
            high = np.minimum(
                np.minimum(one, self.sample.earliest) + _LOG_RANGE,
                self.location_bounds[1],
            )
            limits["scale"] = low, high
            spread = np.abs(np.exp(self.sample.latest) - np.exp(self.sample.earliest))
            limits["loc"] = _NEAREST_THRESHOLD * spread, 2 * FURTHEST_THRESHOLD * spread
        self.units = np.ones((size, len(self.names)))
        self.ends = np.empty((2, size, len(self.names)))
        for j, parameter in enumerate(self.parameters):
            least, most = limits.get(parameter.name, parameter.search)
            if sample.design is not None and all(parameter.closed):
                least, most = _SHORT_OF_HALF * least, _SHORT_OF_HALF * most
            self.ends[0, :, j], self.ends[1, :, j] = least, most
        for name in sample.design.in_units_of_y if sample.design else ():
            self.units[:, self.names.index(name)] = sample.unit
        self.constraint = None
        if self.location in self.names:
            self.units[:, -1] = self.sample.unit
            product = form.end_exponents
            if len(product) > 1 and set(product) <= set(self.names):
                self.constraint = np.isin(self.names, product) / np.sqrt(len(product))
        # What turns a derivative of a jet into one in its coordinate; 1 for the value.
        self._factors = np.ones((size, 1 + len(self.names)))
        self._factors[:, 1:] = self.units
        if self.location in self.names:
            self._factors[:, -1] *= -1
        owner = np.arange(size)
        self.low, self.high = (
            self.coordinates(dict(zip(self.names, end.T, strict=True)), owner)
            for end in self.ends
        )

    @property
    def is_ordered(self) -> bool:
        """Whether like parts are told apart by keeping their ratio at 1 or more."""
        form = self.model.form
        return isinstance(form, Pair) and form.is_exchangeable(self.plan.fixed)

    def restrict(self, column: int, low: float, high: float) -> None:
        """Narrow a shape's search range."""
        ends = np.array([low, high])
        self.ends[:, :, column] = ends[:, None]
        self.low[:, column], self.high[:, column] = self.parameters[column].coordinate(
            ends
        )

    def points(self, x: Array, owner: Array) -> Points:
        """Return starting points that may move over the whole search range."""
        return Points.start(x, owner, self.low[owner], self.high[owner])

    def edges(self, x: Array) -> Array:
        """Return -1 for a coordinate on the lower end of its range, 1 on the upper, or 0."""
        return (x >= self.high).astype(int) - (x <= self.low)

    def feasible(self, x: Array) -> Array:
        """Project points onto the linear constraint, where they violate it."""
        if self.constraint is None:
            return x
        return x - np.minimum(x @ self.constraint, 0)[:, None] * self.constraint

    def moved(self, points: Points, locations: Array) -> Array:
        """Return each point at every one of its row of locations."""
        x = np.repeat(points.x[:, None], locations.shape[1], axis=1)
        x[..., -1] = locations
        return x

    def on(self, sample: Sample) -> Self:
        """Return this for other terms in the same frame."""
        other = copy.copy(self)
        other.sample = sample
        return other

    def internal(self, name: str, value: Real) -> Real:
        """Map one of SciPy's parameters to the model's value, for each sample."""
        frame = self.sample.frame
        origin, centre = frame.origin[:, 0], frame.centre[:, 0]
        if name == "scale":
            return np.log(value / centre) if frame.positive else value / centre
        if name != "loc":
            return value
        if frame.positive:
            return np.exp(self.sample.earliest) - (value - origin) / centre
        return (value - origin) / centre

    def public(self, name: str, value: Array) -> Array:
        """Invert `internal`."""
        frame = self.sample.frame
        origin, centre = frame.origin[:, 0], frame.centre[:, 0]
        if name == "scale":
            return centre * (np.exp(value) if frame.positive else value)
        if name != "loc":
            return value
        if frame.positive:
            return origin + centre * (np.exp(self.sample.earliest) - value)
        return origin + centre * value

    def slopes(self, x: Array) -> Array:
        """Return the derivative of each of SciPy's parameters in its coordinate."""
        values = self.values(x, np.arange(len(x)))
        centre = self.sample.frame.centre[:, 0]
        slopes = self.units.copy()
        for j, parameter in enumerate(self.parameters):
            name, value = parameter.name, values[parameter.name][:, 0]
            if name == "scale":
                slopes[:, j] *= self.public(name, value)
            elif name == "loc":
                slopes[:, j] *= -value * centre if self.family.positive else centre
            else:
                slopes[:, j] = parameter.slope(value)
        return slopes

    def coordinates(self, values: Mapping[str, Real], owner: Array) -> Array:
        x = np.empty((owner.size, len(self.names)))
        for j, parameter in enumerate(self.parameters):
            x[:, j] = parameter.coordinate(values[parameter.name])
        return x / self.units[owner]

    def coordinates_of(self, params: Mapping[str, float], owner: Array) -> Array:
        """Do the same for SciPy's parameters, with a row for each sample."""
        return self.coordinates(
            {n: self.internal(n, params[n]) for n in self.names}, owner
        )

    def values(self, x: Array, owner: Array) -> Values:
        """Return every parameter's value, as a column or a scalar."""
        row = owner if self.sample.size > 1 else 0
        natural = x * self.units[row]
        for j, parameter in self._curved:
            natural[:, j] = parameter.value(natural[:, j])
        # The ends of a range are special cases, and must be met exactly.
        for edge, end in (self.low, 0), (self.high, 1):
            if np.count_nonzero(is_there := x == edge[row]):
                np.copyto(natural, self.ends[end, row], where=is_there)
        values = {name: natural[:, j, None] for j, name in enumerate(self.names)}
        for name, value in self.fixed.items():
            values[name] = value[owner, None] if name in ("loc", "scale") else value
        return values

    def shapes(self, values: Mapping[str, Array | Any]) -> list[Array | Any]:
        return [values[shape.name] for shape in self.model.shapes]

    def at_features(self, values: Values, features: Array | None) -> Values:
        """Return the location and the spread in rows with these features, if any."""
        if features is None or (design := self.sample.design) is None:
            return values
        if exposure := design.exposure(values, features):
            stepped = StepValues(values)
            stepped.exposure = exposure
            return stepped
        local, shift = RowValues(values), predict(design.location, values, features)
        local[self.location] = values[self.location] + shift.value
        local.shift, local.stretches = shift, {}
        if design.spread:
            local.stretches[design.spread_shape] = predict(
                design.spread, values, features
            )
        for effect in design.location:
            local.stretches |= effect.stretches(values, features)
        for name, stretch in local.stretches.items():
            local[name] = values[name] * np.exp(stretch.value)
        return local

    def at_level(self, x: Array, owner: Array, item: Array | int) -> Values:
        """Return the values of the distribution that each item of a question is about."""
        values, design = self.values(x, owner), self.sample.design
        if design is None or (level := design.level) is None:
            return values
        return self.at_features(
            values, level if level.shape[1] == 1 else level[:, item, None]
        )

    def chained(self, jet: Jet, values: Values) -> Jet:
        """Carry a jet in one row's location and spread over to the coefficients."""
        if isinstance(values, RowValues):
            for name, added in {"z": -values.shift, **values.stretches}.items():
                if name in jet.first:
                    own = Jet(0.0, {} if name in self.fixed else {name: 1.0})
                    jet = jet.substitute(name, own + added)
        return jet
