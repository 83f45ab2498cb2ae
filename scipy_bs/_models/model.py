"""A model of z = log(t / scale): a standard form, evaluated at v = rate * z."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._special.elementwise import branch, in_place
from .._special.logmath import LOG_2, Array, Real
from .jet import Jet, differentiate_shapes
from .parameter import Parameter

# Panel edges that reach from a typical width to where any tail has died away.
LADDER = 2.0 ** np.r_[-2:6, 6:28:2]


class Collapse(NamedTuple):
    """How a model can shrink onto single values."""

    # The power of the spread that every other value then costs; nan if it cannot shrink.
    tail_index: float
    peaks: int = 1


class Form(ABC):
    """The distribution of a real variable v, as functions of arrays.

    Callers silence NumPy's floating-point warnings and pass valid shapes.
    """

    shapes: tuple[Parameter, ...] = ()
    # Whether the density has a kink or a zero at v = 0.
    nonsmooth = False
    # Whether v <= 0 always, so that the scale is the end of the support.
    bounded = False
    # Whether the shapes can trade against rate and location along a bending ridge.
    ridged = False
    # The finest unit for the location, where a shape moves the bulk as far as it does.
    least_unit = 0.0
    # Whether the likelihood has one maximum, whatever is fixed.
    unimodal = False
    # Whether derivatives of its tails need differences, which take many evaluations.
    slow_tails = True
    # How many times more rounding error than usual its values have.
    coarseness = 1.0
    # Whether some units may never fail, and so have v = inf.
    defective = False
    # The shape that sets the spread, if the rate does not.
    spread_shape = ""
    # The shapes whose product must reach 1 while the end of the support is free.
    end_exponents: tuple[str, ...] = ()

    @abstractmethod
    def logpdf(self, v: Array, *shapes: Real) -> Array: ...

    @abstractmethod
    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        """Differentiate `logpdf` in "v" and in the coordinates of the free shapes."""

    @abstractmethod
    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        """Return log P(V > v) where `upper` holds, and log P(V <= v) elsewhere."""

    @abstractmethod
    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        """Invert `tail` at 0 < p < 1."""

    @abstractmethod
    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array: ...

    def tail(self, v: Array, upper: bool, *shapes: Real) -> Array:
        return np.exp(self.log_tail(v, upper, *shapes))

    def log_hazard(self, v: Array, *shapes: Real) -> Array | None:
        """Return the log hazard, if there is a better way than from the density and tail."""
        return None

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        def slopes(v: Array, *shapes: Real) -> tuple[Array, Array, Array]:
            value = self.log_tail(v, upper, *shapes)
            density = self.logpdf_jet(v, shapes, ())
            slope = (1 - 2 * upper) * np.exp(density.value - value)
            curvature = np.where(slope == 0, 0, slope * (density.first["v"] - slope))
            return value, slope, curvature

        return differentiate_shapes(slopes, "v", v, self.shapes, shapes, free, order=4)

    def is_smooth(self, *shapes: Real) -> Array | bool:
        """Return whether the curvature of the log density near 0 means anything."""
        return True

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        return -np.inf, 0.0 if self.bounded else np.inf

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        """Return the open interval of real r on which E[exp(r V)] is finite."""
        return -np.inf, np.inf

    def spared(self, *shapes: Real) -> Real:
        """Return the share that never fails."""
        return 0.0

    def mgf(self, r: Real, *shapes: Real) -> Real:
        """Return E[exp(r V)] where it has a closed form, and nan elsewhere."""
        return np.nan

    def cumulant(self, order: int, *shapes: Real) -> Real:
        """Return a cumulant of V where it has a closed form, and nan elsewhere."""
        return np.nan

    def exp_stats(self, r: Real, *shapes: Real) -> Sequence[Real]:
        """Return the closed mean, variance, skewness and kurtosis of exp(r V)."""
        return (np.nan,) * 4

    def to_latent(self, v: Array, *shapes: Real) -> Array:
        """Map v to the variable in which expectations are best integrated."""
        return v

    def from_latent(self, latent: Array, *shapes: Real) -> tuple[Array, Array]:
        """Return v and the log density of the latent variable."""
        return latent, self.logpdf(latent, *shapes)

    def latent_edges(self, *shapes: Real) -> Array:
        """Return rows of panel edges, in any order, for columns of shapes."""
        low, high = (self.quantile(0.25, upper, *shapes) for upper in (False, True))
        return (low + high) / 2 + (high - low) * np.r_[-LADDER, 0, LADDER]

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        """Name a free shape that `fixed` leaves unidentified, and its partner."""
        return None

    def search_limits(
        self, fixed: Mapping[str, Real], earliest: Array, latest: Array
    ) -> dict[str, tuple[Real, Real]]:
        """Return the ranges, of shapes or "location", that the data or `fixed` narrow."""
        return {}

    def collapse(self, fixed: Mapping[str, float], free_rate: bool | None) -> Collapse:
        """Say how the free parameters can shrink it. `free_rate` is None with no rate."""
        has_free_shape = any(shape.name not in fixed for shape in self.shapes[:1])
        narrows = has_free_shape if free_rate is None else free_rate
        return Collapse(np.inf if narrows else np.nan)

    def has_pole(self, fixed: Mapping[str, float]) -> bool:
        """Return whether the density can be infinite at 0."""
        return False

    def irregularity(self, fixed: Mapping[str, float]) -> str:
        """Name what the likelihood has at every observation that is not smooth."""
        return "a moving end of support" if self.bounded else ""

    def has_hole(self, *shapes: Real) -> bool:
        """Return whether the density is 0 at 0."""
        return False

    def precisions(self, v: Array, *shapes: Real, order: float = 1) -> Array | None:
        """Return a moment of a scale mixture's precision given v; the first is EM's weight."""
        return None


class Model:
    """A form and its rate, which is a constant or one more shape.

    `position` is the rate's place among the shapes. With ``inverse=True`` that
    shape is the reciprocal of the rate.
    """

    def __init__(
        self,
        form: Form,
        rate: Parameter | float = 1.0,
        position: int = 0,
        inverse: bool = False,
    ) -> None:
        self.form = form
        self.position = position
        self.power = -1.0 if inverse else 1.0
        shapes = list(form.shapes)
        self.rate: Parameter | None = None
        if isinstance(rate, Parameter):
            self.rate = rate
            shapes.insert(position, rate)
        else:
            self.constant_rate = rate
        self.shapes = tuple(shapes)

    def split(self, shapes: Sequence[Real]) -> tuple[Real, Sequence[Real]]:
        """Return the rate and the form's own shapes."""
        if self.rate is None:
            return self.constant_rate, shapes
        others = list(shapes)
        rate = others.pop(self.position)
        return rate if self.power > 0 else 1 / rate, others

    def logpdf(self, z: Array, *shapes: Real) -> Array:
        rate, others = self.split(shapes)
        return self.form.logpdf(rate * z, *others) + np.log(rate)

    def lifetime_logpdf(self, x: Array, *shapes: Real) -> Array:
        """Return the log density of x = exp(z)."""
        z = np.log(x)
        return self.logpdf(z, *shapes) - z

    def lifetime_pdf(self, x: Array, *shapes: Real) -> Array:
        return np.exp(self.lifetime_logpdf(x, *shapes))

    def lifetime_tail(self, x: Array, upper: bool, *shapes: Real) -> Array:
        return self.tail(np.log(x), upper, *shapes)

    def lifetime_quantile(self, p: Array, upper: bool, *shapes: Real) -> Array:
        return np.exp(self.quantile(p, upper, *shapes))

    def log_tail(self, z: Array, upper: Array | bool, *shapes: Real) -> Array:
        rate, others = self.split(shapes)
        return self.form.log_tail(rate * z, upper, *others)

    def tail(self, z: Array, upper: bool, *shapes: Real) -> Array:
        rate, others = self.split(shapes)
        return self.form.tail(rate * z, upper, *others)

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        rate, others = self.split(shapes)
        return self.form.quantile(p, upper, *others) * (1 / rate)

    def at_hazard(self, hazard: Array, *shapes: Real) -> Array:
        """Return the z at which the cumulative hazard reaches `hazard`."""

        def early(hazard: Array, *shapes: Real) -> Array:
            return self.quantile(
                np.clip(-np.expm1(-hazard), 1e-300, 0.5), False, *shapes
            )

        def late(hazard: Array, *shapes: Real) -> Array:
            return self.quantile(np.clip(np.exp(-hazard), 1e-300, 0.5), True, *shapes)

        return branch(hazard < LOG_2, early, late, hazard, *shapes)

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        rate, others = self.split(shapes)
        z = self.form.sample(rng, size, *others)
        z /= rate
        return z

    def lifetime_sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        return in_place(np.exp, self.sample(rng, size, *shapes))

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        rate, others = self.split(shapes)
        low, high = self.form.support(*others)
        return low / rate, high / rate

    def is_smooth(self, *shapes: Real) -> Array | bool:
        return self.form.is_smooth(*self.split(shapes)[1])

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        rate, others = self.split(shapes)
        low, high = self.form.strip(*others)
        return low * rate, high * rate

    def entropy(self, *shapes: Real) -> Array | None:
        """Return the entropy of z, if there is a quicker way than adaptive quadrature."""
        return None

    def is_unimodal(self, fixed: Mapping[str, float], truncated: bool) -> bool:
        return self.form.unimodal

    def is_log_concave(self, *shapes: Real) -> bool:
        """Return whether it is so here, with no likelier shapes at which it is not."""
        return self.form.unimodal

    @property
    def spread(self) -> tuple[str, float] | None:
        """The shape that sets the spread, and the power of it that the spread is."""
        if self.form.spread_shape:
            return self.form.spread_shape, 1.0
        return None if self.rate is None else (self.rate.name, -self.power)

    def collapse(self, fixed: Mapping[str, float]) -> Collapse:
        free_rate = None if self.rate is None else self.rate.name not in fixed
        return self.form.collapse(fixed, free_rate)

    def has_hole(self, *shapes: Real) -> bool:
        return self.form.has_hole(*self.split(shapes)[1])

    def precisions(self, z: Array, *shapes: Real, order: float = 1) -> Array | None:
        rate, others = self.split(shapes)
        return self.form.precisions(rate * z, *others, order=order)

    def logpdf_jet(
        self, z: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        """Differentiate `logpdf` in "z" and in the coordinates of the free shapes."""
        rate, others = self.split(shapes)
        v = self._scaled(z, rate, free)
        jacobian = Jet(np.log(rate), {i: self.power for i in v.first if i != "z"})
        return self.form.logpdf_jet(v.value, others, free).substitute("v", v) + jacobian

    def log_tail_jet(
        self,
        z: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        rate, others = self.split(shapes)
        v = self._scaled(z, rate, free)
        return self.form.log_tail_jet(v.value, upper, others, free).substitute("v", v)

    def _scaled(self, z: Array, rate: Real, free: Collection[str]) -> Jet:
        v = rate * z
        if self.rate is None or self.rate.name not in free:
            return Jet(v, {"z": rate})
        name = self.rate.name
        return Jet(
            v,
            {"z": rate, name: self.power * v},
            {(name, "z"): self.power * rate, (name, name): v},
        )
