"""The one likelihood, for every model and every kind of observation."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._models.jet import Jet
from .._optimize.points import Points
from .._special.logmath import LOG_2, Array, log1mexp
from .plan import Plan
from .sample import NARROW, Bounds, build_sample, terms_by_kind
from .space import Space, StepValues, Values
from .term import Term

# A probability this far below another, in logs, is lost to underflow beside it.
_LOST = 745.0
# Elements worked on at a time, in all and of one sample: few enough for the cache, and
# enough for threads to gain.
BLOCK, _ROWS = 65536, 16384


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


class Likelihood(Space):
    """The log-likelihood of a batch of samples, as a function of coordinates."""

    @property
    def is_unimodal(self) -> bool:
        """Whether every start leads to the same maximum."""
        if (design := self.sample.design) is not None:
            return design.unimodal
        return self.model.is_unimodal(self.plan.fixed, self.sample.truncated)

    @property
    def pruning_threshold(self) -> Array:
        """The plan's pruning threshold, as a value of this function."""
        return self.plan.pruning_threshold - self.sample.jacobian

    def is_sole_maximum(self, x: Array) -> bool:
        """Whether a regression's maximum at `x` leaves no room for a higher one."""
        design = self.sample.design
        shapes = self.shapes(self.values(x, np.zeros(1, int)))
        is_concave = (
            design is not None and design.is_linear and not self.sample.truncated
        )
        return is_concave and self.model.is_log_concave(*shapes)

    def _pieces(self, x: Array, owner: Array) -> Iterator[tuple[slice, Term, Values]]:
        for rows in blocks(len(x), BLOCK // self.sample.width):
            values = self.values(x[rows], owner[rows])
            index = owner[rows] if self.sample.size > 1 else slice(None)
            for term in self.sample.merged:
                is_whole = self.sample.size == 1 and term.y.shape[1] <= _ROWS
                for columns in blocks(term.y.shape[1], _ROWS):
                    piece = term if is_whole else term.part(index, columns)
                    yield rows, piece, self.at_features(values, piece.features)

    def _shifted(self, y: Array, values: Values) -> Jet | None:
        """Turn y into a log exposure, or move it to a free threshold of the only sample."""
        if isinstance(values, StepValues):
            return values.exposure.by(y)
        if not self.plan.has_threshold:
            return None
        gap = values["loc"]
        above = np.exp(y) - np.exp(self.sample.earliest[0]) + gap
        share = np.where(above > 0, gap / above, 0)
        return Jet.of("loc", np.log(np.maximum(above, 1e-300)), share, share - share**2)

    def tail_jet(
        self, y: Array, upper: Array | bool, values: Values, free: Collection[str]
    ) -> Jet:
        """Differentiate a log tail in the free shapes, the threshold, and "z"."""
        shifted = self._shifted(y, values)
        z = (y if shifted is None else shifted.value) - values[self.location]
        jet = self.model.log_tail_jet(z, upper, self.shapes(values), free)
        if shifted is None:
            return jet
        return jet.substitute("z", shifted + Jet(0.0, {"z": 1.0}))

    def jet(self, term: Term, values: Values, free: Collection[str]) -> Jet:
        """Differentiate each observation's term. "z" falls as the location rises."""
        if term.kind == "interval":
            inner, outer = self._end_jets(term, values, free)
            inner, gone = (
                inner.still_where(inner.value == 0),
                outer.value - inner.value < -_LOST,
            )
            ratio = (outer - inner).each(lambda part: np.where(gone, 0.0, part))
            ratio.value = outer.value - inner.value
            return inner + ratio.complement()
        if term.kind != "exact":
            return self.tail_jet(term.y, term.kind == "right", values, free)
        shapes = self.shapes(values)
        if (shifted := self._shifted(term.y, values)) is None:
            return self.model.logpdf_jet(term.y - values[self.location], shapes, free)
        jet = self.model.logpdf_jet(shifted.value - values[self.location], shapes, free)
        jet = jet.substitute("z", shifted + Jet(0.0, {"z": 1.0}))
        if isinstance(values, StepValues):
            jet += values.exposure.log_rate_at(term.y)
        return jet - shifted + Jet(term.y)

    def _interval_ends(self, term: Term, values: Values) -> tuple[Array, Array, Array]:
        """Choose the smaller tail, in which a difference does not cancel."""
        assert term.end is not None
        y = (
            values.exposure.by(term.y).value
            if isinstance(values, StepValues)
            else term.y
        )
        z = y - values[self.location]
        upper = self.model.log_tail(z, True, *self.shapes(values)) < -LOG_2
        return (
            upper,
            np.where(upper, term.y, term.end),
            np.where(upper, term.end, term.y),
        )

    def _end_jets(self, term: Term, values: Values, free: Collection[str]) -> list[Jet]:
        """Differentiate the tails at the inner and outer ends of intervals."""
        upper, *ends = self._interval_ends(term, values)
        if term.features is not None:
            return [self.tail_jet(y, upper, values, free) for y in ends]
        # For a few intervals, both ends take hardly longer than one.
        both = self.tail_jet(np.hstack(ends), np.tile(upper, 2), values, free)
        return both.halves(upper.shape[1])

    def pointwise(self, term: Term, values: Values) -> Array:
        """Return each observation's term, without its weight."""
        if self.plan.has_threshold or isinstance(values, StepValues):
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
        # A tail of 1, far from the bulk, is constant, though its derivatives overflow.
        return jet if term.kind == "exact" else jet.still_where(jet.value == 0)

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

    def units_of(self, bounds: Bounds, features: Array | None) -> Units:
        """Prepare single units with these bounds on y, in the frame of the only sample."""
        terms = []
        for term in terms_by_kind(bounds, NARROW * self.sample.unit[0]):
            if (index := term.weights.nonzero()[0]).size:
                own = None if features is None else features[:, index]
                terms.append((index, term.take(index[None])._replace(features=own)))
        return Units(bounds.low.size, terms)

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
    x = likelihood.coordinates_of(dict(zip(family.names, params, strict=True)), owner)
    point = likelihood.points(x, owner)
    return likelihood, point._replace(x=x, value=likelihood.value(x, owner))
