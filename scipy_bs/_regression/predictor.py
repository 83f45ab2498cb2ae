"""A predictor's terms as orthonormal features, and the way back to its coefficients.

The search then sees the same problem in any unit of stress.
"""

from collections.abc import Mapping

import numpy as np

from .._likelihood.design import Linear, coefficient
from .._likelihood.likelihood import blocks
from .._models.jet import Jet
from .._notes.text import say
from .._special.logmath import Array, Real
from .covariates import Columns
from .terms import Terms

# A term with less than this share of its size outside the earlier ones is one of them.
_COLLINEAR = 1e-9
_BLOCK = 8192


class Predictor:
    """The linear terms of the location or the spread.

    `factor` turns the likelihood's scale into the user's. Its features start at column
    `first` of the design.
    """

    def __init__(
        self,
        terms: Terms,
        prefix: str,
        columns: Columns,
        counts: Array,
        fixed: Mapping[str, float],
        factor: float,
        first: int,
    ) -> None:
        self.terms, self.prefix, self.factor, self.size = (
            terms,
            prefix,
            factor,
            counts.size,
        )
        self.intercept, raw = prefix + "intercept", self._raw(columns)
        if self.intercept in raw:
            raise ValueError('A covariate cannot be named "intercept". Rename it.')
        self.names, shares = list(raw), counts / counts.sum()
        self.fixed = {name: fixed[name] for name in raw if name in fixed}
        self.free = [name for name in raw if name not in fixed]
        is_centred = self.intercept not in fixed
        self.means = {
            name: term @ shares if is_centred else 0.0 for name, term in raw.items()
        }
        self.root = self._root(raw, shares)
        self.inverse = np.linalg.inv(self.root)
        slopes = [coefficient(f"{prefix}feature {j}") for j in range(len(self.free))]
        end = first + len(slopes)
        self.effect = Linear(slopes, range(first, end), end if self.fixed else None)
        self.own_features = self._features(raw, counts.size)

    def _raw(self, columns: Columns) -> dict[str, Array]:
        return {self.prefix + name: term for name, term in self.terms(columns).items()}

    def _centred(self, raw: Mapping[str, Array], size: int) -> Array:
        centred = np.empty((len(self.free), size))
        for row, name in zip(centred, self.free, strict=True):
            np.subtract(raw[name], self.means[name], out=row)
        return centred

    def _root(self, raw: Mapping[str, Array], shares: Array) -> Array:
        """Return the triangular root of the terms' covariance, or name a collinear one."""
        count, root = len(self.free), np.zeros((len(self.free),) * 2)
        if count:
            # The roots of blocks have the root of the whole, and stay in the cache.
            terms = (self._centred(raw, shares.size) * np.sqrt(shares)).T
            roots = [
                np.linalg.qr(terms[rows], "r") for rows in blocks(len(terms), _BLOCK)
            ]
            found = roots[0] if len(roots) == 1 else np.linalg.qr(np.vstack(roots), "r")
            root[: len(found)] = found
        sizes = np.linalg.norm(root, axis=0)
        for j, name in enumerate(self.free):
            if sizes[j] <= _COLLINEAR**1.5 * abs(self.means[name]):
                cause = (
                    "Term {name!r} is the same in every row, so it is collinear with the "
                    "intercept. Leave it out, or hold its coefficient with {fixed=|--fix}."
                )
                raise ValueError(say(cause, name=name))
            if abs(root[j, j]) < _COLLINEAR * sizes[j]:
                parts = np.abs(np.linalg.solve(root[:j, :j], root[:j, j])) * sizes[:j]
                others = [
                    n
                    for n, part in zip(self.free, parts, strict=False)
                    if part > 1e-6 * sizes[j]
                ]
                raise ValueError(
                    f"Term {name!r} is collinear with {', '.join(map(repr, others))}, so their "
                    "effects cannot be told apart. Leave one out, or hold it with fixed=."
                )
        return root

    def _features(self, raw: Mapping[str, Array], size: int) -> Array:
        features = self.inverse.T @ self._centred(raw, size)
        if not self.fixed:
            return features
        offset = sum(
            value * (raw[n] - self.means[n]) for n, value in self.fixed.items()
        )
        return np.vstack([features, offset / self.factor])

    def features(self, columns: Columns, size: int) -> Array:
        return self._features(self._raw(columns), size)

    def coefficients(self, values: Mapping[str, Real], centre: Jet) -> dict[str, Jet]:
        """Return the intercept and the slopes. `centre` is the predictor at the means."""
        names = [parameter.name for parameter in self.effect.parameters]
        slopes = {name: Jet(value) for name, value in self.fixed.items()}
        for name, row in zip(self.free, self.factor * self.inverse, strict=True):
            gradient = dict(zip(names, row, strict=True))
            slopes[name] = Jet(
                sum(values[n] * part for n, part in gradient.items()), gradient
            )
        for name, slope in slopes.items():
            centre -= slope * Jet(self.means[name])
        return {self.intercept: centre} | {name: slopes[name] for name in self.names}

    def values_of(self, public: Mapping[str, float]) -> tuple[Real, dict[str, Real]]:
        """Invert `coefficients`."""
        centre = public[self.intercept] + sum(
            public[n] * self.means[n] for n in self.names
        )
        internal = self.root @ [public[name] for name in self.free] / self.factor
        return centre, {
            p.name: v for p, v in zip(self.effect.parameters, internal, strict=True)
        }
