"""The Birnbaum-Saunders construction: 2 sinh(V) / alpha is a two-piece kernel."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._special.elementwise import in_place, patch
from .._special.logmath import LOG_2, Array, Real, log1mexp, softplus
from .._special.quadrature import gauss_legendre
from . import sinh_moments
from .jet import Jet
from .kernels.base import FAR, Kernel, within_reach
from .model import LADDER, Collapse, Form
from .parameter import COLLAPSE, RIDGE, Limit, Parameter

ALPHA = Parameter("alpha", (1e-20, 1e300), (COLLAPSE, RIDGE))
_LOG_SYMMETRIC = Limit(
    "this is the lognormal limit, or its like for another kernel",
    proper=True,
)
# With a free power, alpha alone no longer sets the spread.
POWER_ALPHA = replace(ALPHA, search=(1e-4, 1e300), limits=(_LOG_SYMMETRIC, RIDGE))
EPS = Parameter(
    "eps",
    (-1.0, 1.0),
    (
        Limit("this is a half distribution, with no failure before the smallest value"),
        Limit("this is a half distribution, with no life beyond the largest value"),
    ),
    starts=(0.0,),
    domain=(-1.0, 1.0),
    closed=(True, True),
)


def _log_cosh(v: Array) -> Array:
    return softplus(2 * v) - v - LOG_2


class SinhForm(Form):
    """Shapes are alpha, the kernel's, and eps if `skew`."""

    spread_shape = "alpha"

    def __init__(self, kernel: Kernel, skew: bool = False) -> None:
        self.kernel = kernel
        self.skew = skew
        self.shapes = (ALPHA, *kernel.shapes, *((EPS,) if skew else ()))
        self.nonsmooth, self.slow_tails = kernel.nonsmooth, bool(kernel.shapes)

    def unpack(self, shapes: Sequence[Real]) -> tuple[Real, Sequence[Real], Real]:
        """Return alpha, the kernel's shapes and eps."""
        if self.skew:
            return shapes[0], shapes[1:-1], shapes[-1]
        return shapes[0], shapes[1:], 0.0

    def piece(self, v: Array, eps: Real) -> Real:
        """Return the stretch of the piece that v lies on; at 0, of the wider one."""
        if not self.skew:
            return 1.0
        return np.where(v == 0, 1 + np.abs(eps), 1 - np.copysign(1.0, v) * eps)

    def radius(self, v: Array, *shapes: Real) -> Array:
        """Return the kernel's argument u >= 0."""
        alpha, _, eps = self.unpack(shapes)
        return np.abs(np.sinh(v)) * (2 / (alpha * self.piece(v, eps)))

    def _extend(
        self, function: Callable[..., Array], extra: int, v: Array, *shapes: Real
    ) -> Array:
        """Continue a kernel's log density (`extra` = 1) or log tail beyond FAR."""
        alpha, own, eps = self.unpack(shapes)
        index = self.kernel.tail_index(*own)
        log_u = np.abs(v) + log1mexp(-2 * np.abs(v))
        log_u -= np.log(alpha * self.piece(v, eps))
        power_law = function(FAR, *own) - (index + extra) * (log_u - np.log(FAR))
        return np.where(index < np.inf, power_law, function(np.exp(log_u), *own))

    def _far_logpdf(self, v: Array, *shapes: Real) -> Array:
        density = self._extend(self.kernel.logpdf, 1, v, *shapes)
        return np.where(density == -np.inf, density, density + _log_cosh(v))

    def _far_log_tail(self, v: Array, *shapes: Real) -> Array:
        return self._extend(self.kernel.log_tail, 0, v, *shapes)

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        alpha, own, _ = self.unpack(shapes)
        u = self.radius(v, *shapes)
        value = self.kernel.logpdf(u, *own) + np.log(np.cosh(v))
        return patch(value, u > FAR, self._far_logpdf, v, *shapes) + np.log(2 / alpha)

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        _, own, eps = self.unpack(shapes)
        u = self.radius(v, *shapes)
        near = patch(
            self.kernel.log_tail(u, *own), u > FAR, self._far_log_tail, v, *shapes
        )
        near = near + np.log(self.piece(v, eps))
        inward = self._is_upper_piece(v, eps) != upper
        value = np.where(inward, log1mexp(np.minimum(near, 0)), near)
        if self.skew:
            return patch(value, inward & (near > -1e-2), self._log_sliver, v, *shapes)
        return value

    def _is_upper_piece(self, v: Array, eps: Real) -> Array:
        return (v > 0) | ((v == 0) & (eps <= 0)) if self.skew else v >= 0

    def _log_sliver(self, v: Array, *shapes: Real) -> Array:
        """Sum the mass inside v directly, where one minus the tail would cancel."""
        _, own, eps = self.unpack(shapes)
        u = self.radius(v, *shapes)
        nodes, weights = gauss_legendre()
        logpdf = self.kernel.logpdf(np.multiply.outer(nodes, np.atleast_1d(u)), *own)
        inside = np.where(u > 0, u * (weights @ np.exp(logpdf)), 0)
        other = np.where(self._is_upper_piece(v, eps), 1 + eps, 1 - eps) / 2
        return np.log(other + self.piece(v, eps) * inside)

    def tail(self, v: Array, upper: bool, *shapes: Real) -> Array:
        u = self.radius(v, *shapes)
        if self.skew or np.any(u > FAR):
            return super().tail(v, upper, *shapes)
        near = self.kernel.tail(u, *shapes[1:])
        return np.abs(((v < 0) if upper else (v > 0)) - near)

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        alpha, own, eps = self.unpack(shapes)
        sign = -1.0 if upper else 1.0
        if self.skew:
            outward = p < (1 + sign * eps) / 2
            piece = np.where(outward, 1 + sign * eps, 1 - sign * eps)
            beyond = np.minimum(np.where(outward, p, 1 - p) / piece, 0.5)
            u = np.where(outward, -piece, piece) * self.kernel.quantile(beyond, *own)
        else:
            u = np.copysign(self.kernel.quantile(np.minimum(p, 1 - p), *own), p - 0.5)
        return np.arcsinh(u * (sign * alpha / 2))

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        alpha, own, eps = self.unpack(shapes)
        u = self.kernel.sample_radius(rng, size, *own)
        return in_place(np.arcsinh, self.with_side(rng, u, size, alpha, eps))

    def with_side(self, rng: Any, u: Array, size: Any, alpha: Real, eps: Real) -> Array:
        """Draw a side for each radius `u`, and return sinh v."""
        lower = rng.random(size) < (1 + eps) / 2
        if self.skew:
            return np.where(lower, -1 - eps, 1 - eps) * u * (alpha / 2)
        u *= 1 - 2 * np.asarray(lower).view(np.int8)  # a random branch is slow
        u *= alpha / 2
        return u

    def _log_radius_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str], least: float
    ) -> tuple[Array, Jet, Jet]:
        """Return u and the jets of log u and of the log of the piece's stretch.

        Derivatives in log u are singular at u = 0, so u is kept above `least`.
        """
        alpha, _, eps = self.unpack(shapes)
        piece = self.piece(v, eps)
        side = 2.0 * self._is_upper_piece(v, eps) - 1
        width = alpha * piece / 2
        sinh = np.maximum(np.abs(np.sinh(v)), least * width)
        csch2 = 1 / (sinh * sinh)
        log_u = Jet.of("v", 0.0, side * np.sqrt(1 + csch2), -csch2)
        log_piece = Jet(np.log(piece))
        if "alpha" in free:
            log_u.first["alpha"] = -1.0
        if "eps" in free:
            slope = side / piece
            log_piece = Jet.of("eps", log_piece.value, -slope, -slope * slope)
            log_u += Jet.of("eps", 0.0, slope, slope * slope)
        return sinh / width, log_u, log_piece

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        alpha, own, _ = self.unpack(shapes)
        u, log_u, _ = self._log_radius_jet(v, shapes, free, 1 / FAR)
        tanh = np.tanh(v)
        jacobian = Jet.of("v", np.log(np.cosh(v) * (2 / alpha)), tanh, 1 - tanh * tanh)
        if "alpha" in free:
            jacobian.first["alpha"] = -1.0
        jet = self.kernel.jet(np.minimum(u, FAR), own, free).substitute("u", log_u)
        jet += jacobian
        jet.value = patch(jet.value, u > FAR, self.logpdf, v, *shapes)
        return jet

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        _, own, eps = self.unpack(shapes)
        u, log_u, log_piece = self._log_radius_jet(v, shapes, free, 1e-9)
        near = self.kernel.tail_jet(np.minimum(u, FAR), own, free)
        near = near.substitute("u", log_u) + log_piece
        if (far := u > FAR).any():
            # Nothing varies past the end of a half distribution.
            gone = log_piece.value == -np.inf
            near = near.each(lambda term: np.where(gone, 0.0, term))
            near.value = patch(near.value, far, self.log_tail, v, v > 0, *shapes)
        return near.complement(self._is_upper_piece(v, eps) != upper)

    def is_smooth(self, *shapes: Real) -> Array | bool:
        if not self.nonsmooth:
            return True
        # The curvature must grow more slowly than 1 / sqrt(u) to have a variance.
        own = self.unpack(shapes)[1]
        outer, inner = (
            np.abs(self.kernel.slopes(np.array(u), *own)[1]) / u**1.5
            for u in (1e-2, 1e-5)
        )
        return inner <= outer

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        alpha, own, eps = self.unpack(shapes)
        reach = alpha / 2 * self.kernel.reach(*own)
        if not self.skew:
            return -np.arcsinh(reach), np.arcsinh(reach)
        low = np.where(eps == -1, 0.0, -np.arcsinh(reach * (1 + eps)))
        return low, np.where(eps == 1, 0.0, np.arcsinh(reach * (1 - eps)))

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        _, own, eps = self.unpack(shapes)
        index = self.kernel.tail_index(*own)
        if not self.skew:
            return -index, index
        return np.where(eps == -1, -np.inf, -index), np.where(eps == 1, np.inf, index)

    def mgf(self, r: Real, *shapes: Real) -> Real:
        alpha, own, eps = self.unpack(shapes)
        value = sinh_moments.mgf(self.kernel, r, alpha, own)
        return np.where(eps == 0, value, np.nan) if self.skew else value

    def exp_stats(self, r: Real, *shapes: Real) -> Sequence[Real]:
        alpha, own, eps = self.unpack(shapes)
        stats = sinh_moments.exp_stats(self.kernel, r, alpha, own)
        return (
            [np.where(eps == 0, value, np.nan) for value in stats]
            if self.skew
            else stats
        )

    def cumulant(self, order: int, *shapes: Real) -> Real:
        alpha, own, eps = self.unpack(shapes)
        value = sinh_moments.cumulant(self.kernel, order, alpha, own)
        return np.where(eps == 0, value, np.nan)

    def latent_edges(self, *shapes: Real) -> Array:
        alpha, own, eps = self.unpack(shapes)
        width = alpha / 2 * self.kernel.quantile(0.25, *own)
        sides = []
        for piece in (-1 - eps, 1 - eps):
            body = np.arcsinh(piece * width * LADDER)
            # A heavy tail decays only exponentially in v.
            sides += [body, body[:, -1:] * 4.0 ** np.arange(1, 12)]
        return np.concatenate([0 * body[:, :1], *sides], axis=1)

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        stretch = self.kernel.stretch
        if stretch is None or stretch in fixed or "alpha" in fixed:
            return None
        return stretch, "alpha"

    def search_limits(
        self, fixed: Mapping[str, Real], earliest: Array, latest: Array
    ) -> dict[str, tuple[Real, Real]]:
        # A half distribution must hold every value.
        if fixed.get("eps") == -1:
            return {"location": (-np.inf, earliest)}
        return {"location": (latest, np.inf)} if fixed.get("eps") == 1 else {}

    def _heaviest(self, fixed: Mapping[str, float]) -> list[np.float64]:
        """Return the kernel's shapes, each free one where its tail is heaviest."""
        kernel = self.kernel
        least = {
            p.name: 1.0 if p.name == kernel.stretch else p.search[0]
            for p in kernel.shapes
        }
        return [np.float64(fixed.get(name, low)) for name, low in least.items()]

    def collapse(self, fixed: Mapping[str, float], free_rate: bool | None) -> Collapse:
        stretch = self.kernel.stretch
        if "alpha" in fixed and (stretch is None or stretch in fixed):
            return Collapse(np.inf if free_rate else np.nan)
        # With alpha and the power both large, the density has two sharp peaks.
        index = float(self.kernel.tail_index(*self._heaviest(fixed)))
        return Collapse(index, 2 if free_rate else 1)

    def has_pole(self, fixed: Mapping[str, float]) -> bool:
        return (
            self.nonsmooth
            and self.kernel.logpdf(np.float64(0), *self._heaviest(fixed)) == np.inf
        )

    def irregularity(self, fixed: Mapping[str, float]) -> str:
        own = self._heaviest(fixed)
        if abs(fixed.get("eps", 0)) == 1 or np.isfinite(self.kernel.reach(*own)):
            return "a moving end of support"
        widest = [
            fixed.get(shape.name, shape.search[1]) for shape in self.kernel.shapes
        ]
        is_smooth = self.is_smooth(1.0, *own, *([0.0] if self.skew else []))
        return (
            ""
            if is_smooth and not self.kernel.has_hole(*widest)
            else "a kink or a hole"
        )

    def has_hole(self, *shapes: Real) -> bool:
        return self.kernel.has_hole(*self.unpack(shapes)[1])

    def precisions(self, v: Array, *shapes: Real, order: float = 1) -> Array | None:
        u = within_reach(self.radius(v, *shapes))
        return self.kernel.precision_moment(u, order, *self.unpack(shapes)[1])
