"""The one likelihood, for every model and every kind of observation."""

import copy
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._models.jet import Jet
from .._models.parameter import RIDGE, Parameter
from .._optimize.points import Points
from .._special.logmath import LOG_2, Array, log1mexp
from .design import predict
from .plan import Plan
from .sample import NARROW, Sample, Term, build_sample, terms_by_kind

# Elements worked on at a time: few enough for the cache, and enough for threads to gain.
BLOCK, _ROWS = 65536, 16384
# The log of the largest float, with some room.
_LOG_RANGE = 705.0
# With covariates, skewness stops short of the half distributions, whose end would move.
_SHORT_OF_HALF = 0.99
# How near and how far a threshold may lie below the first failure, in ranges of the data.
_NEAREST_THRESHOLD, FURTHEST_THRESHOLD = 1e-9, 1e4

Values = dict[str, Array]


class RowValues(Values):
    """Values that differ by row, and the jets of what the design adds to them."""

    shift: Jet
    stretches: dict[str, Jet]


class Units(NamedTuple):
    """Single units as terms, each with its places among them."""

    size: int
    terms: list[tuple[Array, Term]]


def blocks(count: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(first, first + size) for first in range(0, count, size))


@lru_cache(maxsize=1024)
def _layout(
    variables: tuple[str, ...], keys: tuple[Any, ...]
) -> tuple[list[int], Array, Array]:
    """Say which parts of a jet are wanted, and in which cells of the totals."""
    slot = {name: j for j, name in enumerate(("", *variables))}
    pairs = [("", ""), *(("", key) if isinstance(key, str) else key for key in keys)]
    used = [k for k, (i, j) in enumerate(pairs) if i in slot and j in slot]
    cells = {
        slot[i] * len(slot) + slot[j]: layer
        for layer, k in enumerate(used)
        for i, j in (pairs[k], pairs[k][::-1])
    }
    return used, np.array(list(cells.values())), np.array(list(cells))


class Likelihood:
    """The log-likelihood of a batch of samples, as a function of coordinates.

    Points are rows of `x`, each tied to a sample by `owner`. Values are the
    model's own: its shapes, the location of y, and for a free threshold the gap
    between it and the earliest failure.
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
        # A fixed spread still carries derivatives to the coefficients of its terms.
        self.differentiated = [
            *self.names,
            *([sample.design.spread_shape] if sample.design else []),
        ]
        self.fixed = {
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
            low, high = limits.get(parameter.name, parameter.search)
            if sample.design is not None and all(parameter.closed):
                low, high = _SHORT_OF_HALF * low, _SHORT_OF_HALF * high
            self.ends[0, :, j], self.ends[1, :, j] = low, high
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

    def restrict(self, column: int, low: float, high: float) -> None:
        """Narrow a shape's search range."""
        ends = np.array([low, high])
        self.ends[:, :, column] = ends[:, None]
        self.low[:, column], self.high[:, column] = self.parameters[column].coordinate(
            ends
        )

    @property
    def is_unimodal(self) -> bool:
        """Whether every start leads to the same maximum."""
        if (design := self.sample.design) is not None:
            return design.unimodal
        return self.model.is_unimodal(self.plan.fixed, self.sample.truncated)

    def is_sole_maximum(self, x: Array) -> bool:
        """Whether a regression's maximum at `x` leaves no room for a higher one."""
        design, shapes = (
            self.sample.design,
            self.shapes(self.values(x, np.zeros(1, int))),
        )
        is_concave = (
            design is not None and design.is_linear and not self.sample.truncated
        )
        return is_concave and self.model.is_log_concave(*shapes)

    def at_level(self, x: Array, owner: Array) -> Values:
        """Return the values of the one distribution that a question is about."""
        values, design = self.values(x, owner), self.sample.design
        return values if design is None else self.at_features(values, design.level)

    def points(self, x: Array, owner: Array) -> Points:
        """Return starting points that may move over the whole search range."""
        return Points.start(x, owner, self.low[owner], self.high[owner])

    def feasible(self, x: Array) -> Array:
        """Project points onto the linear constraint, where they violate it."""
        if self.constraint is None:
            return x
        return x - np.minimum(x @ self.constraint, 0)[:, None] * self.constraint

    def on(self, sample: Sample) -> "Likelihood":
        """Return this likelihood for other terms in the same frame."""
        other = copy.copy(self)
        other.sample = sample
        return other

    def internal(self, name: str, value: Array) -> Array:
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

    def coordinates(self, values: Mapping[str, Array], owner: Array) -> Array:
        x = np.empty((owner.size, len(self.names)))
        for j, parameter in enumerate(self.parameters):
            x[:, j] = parameter.coordinate(values[parameter.name])
        return x / self.units[owner]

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

    def shapes(self, values: Values) -> list[Array]:
        return [values[shape.name] for shape in self.model.shapes]

    def at_features(self, values: Values, features: Array | None) -> Values:
        """Return the location and the spread in rows with these features, if any."""
        if features is None or (design := self.sample.design) is None:
            return values
        local, shift = RowValues(values), predict(design.location, values, features)
        local[self.location] = values[self.location] + shift.value
        local.shift, local.stretches = shift, {}
        if design.spread:
            name, stretch = (
                design.spread_shape,
                predict(design.spread, values, features),
            )
            local[name] = values[name] * np.exp(stretch.value)
            local.stretches[name] = stretch
        return local

    def chained(self, jet: Jet, values: Values) -> Jet:
        """Carry a jet in one row's location and spread over to the coefficients."""
        if isinstance(values, RowValues):
            for name, added in {"z": -values.shift, **values.stretches}.items():
                if name in jet.first:
                    jet = jet.substitute(name, Jet(0.0, {name: 1.0}) + added)
        return jet

    def _pieces(self, x: Array, owner: Array) -> Iterator[tuple[slice, Term, Values]]:
        for rows in blocks(len(x), BLOCK // self.sample.width):
            values = self.values(x[rows], owner[rows])
            index = owner[rows] if self.sample.size > 1 else slice(None)
            for term in self.sample.terms:
                is_whole = self.sample.size == 1 and term.y.shape[1] <= _ROWS
                for columns in blocks(term.y.shape[1], _ROWS):
                    piece = term if is_whole else term.part(index, columns)
                    yield rows, piece, self.at_features(values, piece.features)

    def _shifted(self, y: Array, values: Values) -> Jet:
        """Move y to a free threshold, which only ever has one sample."""
        gap = values["loc"]
        above = np.exp(y) - np.exp(self.sample.earliest[0]) + gap
        share = np.where(above > 0, gap / above, 0)
        return Jet.of("loc", np.log(np.maximum(above, 1e-300)), share, share - share**2)

    def tail_jet(
        self, y: Array, upper: Array, values: Values, free: Collection[str]
    ) -> Jet:
        """Differentiate a log tail in the free shapes, the threshold, and "z"."""
        shifted = self._shifted(y, values) if self.plan.has_threshold else None
        z = (y if shifted is None else shifted.value) - values[self.location]
        jet = self.model.log_tail_jet(z, upper, self.shapes(values), free)
        if shifted is None:
            return jet
        return jet.substitute("z", shifted + Jet(0.0, {"z": 1.0}))

    def jet(self, term: Term, values: Values, free: Collection[str]) -> Jet:
        """Differentiate each observation's term. "z" falls as the location rises."""
        if term.kind == "interval":
            upper, near, far = self._interval_ends(term, values)
            inner, outer = (self.tail_jet(y, upper, values, free) for y in (near, far))
            gone = outer.value == -np.inf
            ratio = (outer - inner).each(lambda part: np.where(gone, 0.0, part))
            ratio.value = outer.value - inner.value
            return inner + ratio.complement()
        if term.kind != "exact":
            return self.tail_jet(term.y, term.kind == "right", values, free)
        shapes = self.shapes(values)
        if not self.plan.has_threshold:
            return self.model.logpdf_jet(term.y - values[self.location], shapes, free)
        shifted = self._shifted(term.y, values)
        jet = self.model.logpdf_jet(shifted.value - values[self.location], shapes, free)
        jet = jet.substitute("z", shifted + Jet(0.0, {"z": 1.0}))
        return jet - shifted + Jet(term.y)

    def _interval_ends(self, term: Term, values: Values) -> tuple[Array, Array, Array]:
        """Choose the smaller tail, in which a difference does not cancel."""
        z = term.y - values[self.location]
        upper = self.model.log_tail(z, True, *self.shapes(values)) < -LOG_2
        return (
            upper,
            np.where(upper, term.y, term.end),
            np.where(upper, term.end, term.y),
        )

    def pointwise(self, term: Term, values: Values) -> Array:
        """Return each observation's term, without its weight."""
        if self.plan.has_threshold:
            return self.jet(term, values, ()).value
        shapes, location = self.shapes(values), values[self.location]
        if term.kind == "exact":
            return self.model.logpdf(term.y - location, *shapes)
        if term.kind != "interval":
            return self.model.log_tail(term.y - location, term.kind == "right", *shapes)
        upper, *ends = self._interval_ends(term, values)
        inner, outer = (self.model.log_tail(y - location, upper, *shapes) for y in ends)
        return inner + log1mexp(outer - inner)

    def value(self, x: Array, owner: Array) -> Array:
        """Return the log-likelihood of y, or -inf where it is not finite."""
        total = np.zeros(len(x))
        for rows, term, values in self._pieces(x, owner):
            total[rows] += (self.pointwise(term, values) * term.weights).sum(axis=1)
        return np.where(np.isfinite(total), total, -np.inf)

    def derivatives(
        self, x: Array, owner: Array, free: Collection[str] | None = None
    ) -> tuple[Array, Array, Array]:
        """Return the value, score and Hessian; only those in `free` are filled in."""
        totals = self.zeros(len(x))
        for rows, term, values in self._pieces(x, owner):
            jet = self._row_jet(
                term, values, self.differentiated if free is None else free
            )
            if self._linear is None:
                self.accumulate(totals, rows, self.chained(jet, values), term.weights)
            else:
                self.accumulate(totals, rows, jet, term.weights)
                self._add_slopes(totals[rows], jet, term, self._linear)
        return self.to_coordinates(totals, owner)

    def _row_jet(self, term: Term, values: Values, free: Collection[str]) -> Jet:
        jet = self.jet(term, values, free)
        # Far below a fatigue limit, a survival of 1 has derivatives that overflow.
        is_far = term.features is not None and term.kind == "right"
        return jet.still_where(jet.value == 0) if is_far else jet

    def _add_slopes(self, totals: Array, jet: Jet, term: Term, cells: slice) -> None:
        """Do what `chained` would for a linear design, but by matrix products."""
        assert term.features is not None
        features = term.features[: cells.stop - cells.start]
        by_z = {"": jet.first["z"]} | {
            i if j == "z" else j: part
            for (i, j), part in jet.second.items()
            if "z" in (i, j)
        }
        for place, name in enumerate(("", *self._variables)):
            if name in by_z:
                sums = (by_z[name] * term.weights) @ features.T
                totals[:, place, cells] -= sums
                totals[:, cells, place] -= sums
        bends = (by_z["z"] * term.weights)[:, None, :]
        totals[:, cells, cells] += (features * bends) @ features.T

    def units_of(
        self, low: Array, high: Array, entry: Array, features: Array | None
    ) -> Units:
        """Prepare single units with these bounds on y, in the frame of the only sample."""
        entry, terms = entry + np.zeros(low.shape), []
        for term in terms_by_kind(entry, low, high, NARROW * self.sample.unit[0]):
            if (index := term.weights.nonzero()[0]).size:
                own = None if features is None else features[:, index]
                terms.append((index, term.take(index[None])._replace(features=own)))
        return Units(low.size, terms)

    def by_unit(self, x: Array, units: Units) -> tuple[Array, Array]:
        """Return the log-likelihood and score of each unit, with a row for each point."""
        values = self.values(x, np.zeros(len(x), int))
        value = np.zeros((len(x), units.size))
        score = np.zeros((*value.shape, len(self.names)))
        for index, term in units.terms:
            local = self.at_features(values, term.features)
            jet = self.chained(self._row_jet(term, local, self.differentiated), local)
            value[:, index] += term.weights * jet.value
            for j, variable in enumerate(self._variables):
                score[:, index, j] += term.weights * jet.first.get(variable, 0.0)
        return value, score * self._factors[0, 1:]

    def anchors(self, x: Array, owner: Array) -> Array:
        """Return two values of y, in units, between which most of the model lies."""
        values = self.values(x, owner)
        rate, own = self.model.split(self.shapes(values))
        y = values[self.location] + self.model.form.anchors(*own) / rate
        return y / self.sample.unit[owner, None]

    def zeros(self, count: int) -> Array:
        """Make room for sums: the value at [0, 0], bordered by the score."""
        return np.zeros((count, len(self.names) + 1, len(self.names) + 1))

    def accumulate(self, totals: Array, rows: slice, jet: Jet, weights: Array) -> None:
        """Add a jet's weighted sums over its last axis to `totals`."""
        parts = [jet.value, *jet.first.values(), *jet.second.values()]
        used, source, cells = _layout(self._variables, (*jet.first, *jet.second))
        target = totals[rows].reshape(-1, totals.shape[1] ** 2)
        stack = np.empty((len(used), len(target), weights.shape[1]))
        for layer, j in enumerate(used):
            stack[layer] = parts[j]
        if len(weights) == 1:
            target[:, cells] += (stack @ weights[0])[source].T
        else:
            target[:, cells] += np.einsum("kij,ij->ik", stack, weights)[:, source]

    def to_coordinates(self, totals: Array, owner: Array) -> tuple[Array, Array, Array]:
        """Split `totals` into the value, score and Hessian in the coordinates."""
        factors = self._factors[owner]
        totals *= factors[:, :, None] * factors[:, None, :]
        return totals[:, 0, 0], totals[:, 0, 1:], totals[:, 1:, 1:]


def likelihood_at(plan: Plan, rows: Rows, params: Any) -> tuple[Likelihood, Points]:
    """Return one sample's likelihood, and SciPy's parameters as a point on it."""
    family = plan.family
    sample = build_sample(plan, rows, np.full((1, 1), params[-2]))
    likelihood, owner = Likelihood(plan, sample), np.zeros(1, int)
    named = zip(family.names, params, strict=True)
    x = likelihood.coordinates({n: likelihood.internal(n, v) for n, v in named}, owner)
    point = likelihood.points(x, owner)
    return likelihood, point._replace(x=x, value=likelihood.value(x, owner))
