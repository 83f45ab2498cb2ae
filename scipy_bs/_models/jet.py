"""Values carried together with their first and second derivatives."""

import operator
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
from scipy import special

from .._special.elementwise import stacked
from .._special.logmath import CERTAIN, Array, Real, normal_hazard
from .parameter import Parameter

# Offsets, and weights of the first and second central differences.
_STENCILS = {
    2: ((-1, 1), (-1 / 2, 1 / 2), (1, 1)),
    4: (
        (-2, -1, 1, 2),
        (1 / 12, -2 / 3, 2 / 3, -1 / 12),
        (-1 / 12, 4 / 3, 4 / 3, -1 / 12),
    ),
}
STEP = 1e-3
# In logs: a term so far below the largest adds nothing to a sum, or to its derivatives.
_NEGLIGIBLE = 100.0


def _pair(i: str, j: str) -> tuple[str, str]:
    return (i, j) if i <= j else (j, i)


def _times(term: Real, factor: Real) -> Real:
    """Multiply, but spare an array the pass where the factor is the number 1."""
    return term if type(factor) is float and factor == 1 else term * factor


def _accumulate(terms: dict[Any, Real], key: Any, term: Real, factor: Real) -> None:
    """Add a product to an entry."""
    if type(factor) is not float or factor != 1:
        term = term * factor
    terms[key] = terms[key] + term if key in terms else term


class Jet:
    """A value with its derivatives by variable name. Absent entries are zero.

    The keys of `second` are pairs of names in alphabetical order.
    """

    __slots__ = ("first", "second", "value")
    __array_ufunc__ = None  # keep NumPy from treating a jet as an element

    def __init__(
        self,
        value: Real,
        first: dict[str, Real] | None = None,
        second: dict[tuple[str, str], Real] | None = None,
    ) -> None:
        # A plain number only in a jet of plain numbers, which its maker knows it to be.
        self.value: Array | Any = value
        self.first = first or {}
        self.second = second or {}

    @classmethod
    def of(cls, name: str, value: Real, slope: Real, curvature: Real) -> "Jet":
        """Build the jet of a function of one variable."""
        return cls(value, {name: slope}, {(name, name): curvature})

    @classmethod
    def join(cls, parts: Sequence["Jet"]) -> "Jet":
        """Concatenate jets that have the same derivatives, each as a full array."""
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.value for part in parts]),
            {i: np.concatenate([p.first[i] for p in parts]) for i in parts[0].first},
            {i: np.concatenate([p.second[i] for p in parts]) for i in parts[0].second},
        )

    def halves(self, size: int) -> list["Jet"]:
        """Split a last axis of twice `size`, in the parts that vary along it."""

        def half(columns: slice) -> "Jet":
            return self.each(
                lambda a: a[..., columns] if np.shape(a)[-1:] == (2 * size,) else a
            )

        return [half(slice(size)), half(slice(size, None))]

    def __add__(self, other: "Jet") -> "Jet":
        first, second = self.first.copy(), self.second.copy()
        for name, term in other.first.items():
            first[name] = first[name] + term if name in first else term
        for pair, term in other.second.items():
            second[pair] = second[pair] + term if pair in second else term
        return Jet(self.value + other.value, first, second)

    def __neg__(self) -> "Jet":
        return self.each(operator.neg)

    def __sub__(self, other: "Jet") -> "Jet":
        first, second = self.first.copy(), self.second.copy()
        for name, term in other.first.items():
            first[name] = first[name] - term if name in first else -term
        for pair, term in other.second.items():
            second[pair] = second[pair] - term if pair in second else -term
        return Jet(self.value - other.value, first, second)

    def __mul__(self, other: "Jet") -> "Jet":
        product = self.each(partial(operator.mul, other.value))
        for name, term in other.first.items():
            _accumulate(product.first, name, term, self.value)
        for pair, term in other.second.items():
            _accumulate(product.second, pair, term, self.value)
        for i, a in self.first.items():
            for j, b in other.first.items():
                _accumulate(product.second, _pair(i, j), 2 * a if i == j else a, b)
        return product

    def each(self, function: Callable[[Any], Real]) -> "Jet":
        """Apply a linear function to the value and to every derivative."""
        return Jet(
            function(self.value),
            {name: function(term) for name, term in self.first.items()},
            {pair: function(term) for pair, term in self.second.items()},
        )

    def still_where(self, mask: Array | bool) -> "Jet":
        """Make it 0 where `mask` holds, whatever overflow its derivatives met there."""
        if not np.count_nonzero(mask):
            return self
        return self.each(lambda part: np.where(mask, 0.0, part))

    def map(self, value: Real, slope: Real, curvature: Real) -> "Jet":
        """Return f(self), given f, f' and f'' at ``self.value``."""
        first, second = {}, {pair: slope * term for pair, term in self.second.items()}
        for i, along in self.first.items():
            first[i], bend = _times(slope, along), _times(curvature, along)
            for j, across in self.first.items():
                if i <= j:
                    _accumulate(second, (i, j), bend, across)
        return Jet(value, first, second)

    def log(self) -> "Jet":
        inverse = 1 / self.value
        return self.map(np.log(self.value), inverse, -inverse * inverse)

    def exp(self) -> "Jet":
        value = np.exp(self.value)
        return self.map(value, value, value)

    def log_total(self, weights: Array) -> "Jet":
        """Return the log of the weighted sum of exp(self), along the last axis."""
        top = np.max(self.value, axis=-1, keepdims=True)
        # A term too small to count may have derivatives that overflowed.
        terms = self.still_where(self.value <= top - _NEGLIGIBLE)
        terms = Jet(self.value - top, terms.first, terms.second).exp()
        total = terms.each(lambda part: (part * weights).sum(axis=-1, keepdims=True))
        return total.log() + Jet(top)

    def reciprocal(self) -> "Jet":
        value = 1 / self.value
        return self.map(value, -value * value, 2 * value**3)

    def complement(self, where: Array | bool = True) -> "Jet":
        """Turn log p into log(1 - p) where asked."""
        odds = 1 / np.expm1(0 - self.value)
        value, bend = -np.log1p(odds), -odds * (1 + odds)
        if where is True:
            return self.map(value, -odds, bend)
        return self.map(
            np.where(where, value, self.value),
            np.where(where, -odds, 1.0),
            np.where(where, bend, 0.0),
        )

    def substitute(self, name: str, inner: "Jet") -> "Jet":
        """Apply the chain rule, with the variable `name` the function `inner`."""
        first, second = self.first.copy(), self.second.copy()
        slope = first.pop(name)
        curvature = second.pop((name, name), 0.0)
        mixed = []
        for j in first:
            if (pair := (name, j) if name <= j else (j, name)) in second:
                mixed.append((j, second.pop(pair)))
        for i, along in inner.first.items():
            _accumulate(first, i, slope, along)
            bend = _times(curvature, along)
            for j, across in inner.first.items():
                if i <= j:
                    _accumulate(second, (i, j), bend, across)
            for j, term in mixed:
                pair = (i, j) if i <= j else (j, i)
                _accumulate(second, pair, term, 2 * along if i == j else along)
        for pair, term in inner.second.items():
            _accumulate(second, pair, slope, term)
        return Jet(self.value, first, second)

    def restrict(self, names: Collection[str]) -> "Jet":
        """Drop the derivatives in all other variables."""
        return Jet(
            self.value,
            {i: term for i, term in self.first.items() if i in names},
            {p: t for p, t in self.second.items() if p[0] in names and p[1] in names},
        )


def log_normal_cdf(score: Jet) -> Jet:
    value = special.log_ndtr(score.value)
    if not score.first:
        return Jet(value)
    hazard, bend = normal_hazard(np.maximum(-score.value, -CERTAIN))
    return score.map(value, hazard, -bend)


def differentiate_shapes(
    slopes: Callable[..., tuple[Array, Real, Real]],
    variable: str,
    x: Array,
    parameters: Sequence[Parameter],
    shapes: Sequence[Real],
    free: Collection[str],
    order: int = 2,
) -> Jet:
    """Complete a jet by central differences in the free shapes.

    This serves functions with no closed derivative in a shape, such as the
    order of a Bessel function. ``slopes(x, *shapes)`` gives the value and its two
    derivatives in `variable`.
    """
    names = [parameter.name for parameter in parameters if parameter.name in free]
    if not names:
        return Jet.of(variable, *slopes(x, *shapes))
    offsets, first_weights, second_weights = _STENCILS[order]
    directions = [(name, name) for name in names] + list(combinations(names, 2))
    column = (-1,) + (1,) * np.broadcast(x, *shapes).ndim
    moved = list(shapes)
    for index, parameter in enumerate(parameters):
        if parameter.name in free:
            steps = [j * (parameter.name in d) for d in directions for j in offsets]
            shift = STEP * np.reshape([0, *steps], column)
            moved[index] = parameter.value(parameter.coordinate(shapes[index]) + shift)
    values, slope, curvature = stacked(*slopes(x, *moved))

    def difference(stack: Array, weights: Sequence[float], power: int) -> Array:
        rises = (stack[1:] - stack[0]).reshape(len(directions), order, -1)
        rates = np.divide(weights, STEP**power) @ rises
        return rates.reshape(len(directions), *stack.shape[1:])

    jet = Jet.of(variable, values[0], slope[0], curvature[0])
    jet.first.update(zip(names, difference(values, first_weights, 1), strict=False))
    for name, term in zip(names, difference(slope, first_weights, 1), strict=False):
        jet.second[_pair(name, variable)] = term
    for (i, j), term in zip(
        directions, difference(values, second_weights, 2), strict=True
    ):
        if i != j:  # the diagonal direction holds both pure derivatives as well
            term = (term - jet.second[i, i] - jet.second[j, j]) / 2
        jet.second[_pair(i, j)] = term
    return jet
