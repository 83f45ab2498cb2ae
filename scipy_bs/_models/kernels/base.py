"""What a kernel provides: a distribution symmetric about 0, on u >= 0."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np
from scipy import special

from ..._special.elementwise import tabulated
from ..._special.logmath import LOG_2, Array, Real
from ..._special.roots import solve_increasing
from ..jet import Jet, differentiate_shapes
from ..parameter import Parameter

# From this radius on, a heavy tail is a pure power, and powers of u soon overflow.
FAR = 1e60


def within_reach(u: Array) -> Array:
    """Clip a radius to where its powers and its logarithm are safe."""
    return np.minimum(np.maximum(u, 1 / FAR), FAR)


def slopes_of_tail(
    u: Array, log_tail: Array, logpdf: Array, density_slope: Real
) -> tuple[Array, Array, Array]:
    slope = -u * np.exp(logpdf - log_tail)
    return log_tail, slope, slope * (1 + density_slope - slope)


@cache
def log_sphere(dim: int) -> float:
    """Return the log of the surface of the unit sphere in `dim` dimensions."""
    return LOG_2 + dim / 2 * np.log(np.pi) - special.gammaln(dim / 2)


@lru_cache(maxsize=256)
def _one_quantile(kernel: "Kernel", p: float) -> float:
    return float(kernel._quantile(np.float64(p)))


class Kernel(ABC):
    """A symmetric density. With `dim`, its spherical extension at radius u."""

    shapes: tuple[Parameter, ...] = ()
    # Whether the density has a kink or a zero at 0, for some shapes.
    nonsmooth = False
    # How many scales a global search tries: more where the maxima are narrow.
    locations = 4
    # The papers' grid for each shape, if EM applies: a scale mixture of normals.
    em_grids: tuple[Array, ...] | None = None
    # A shape that only rescales the kernel, and is thus confounded with alpha.
    stretch: str | None = None
    # The named kernels that some of its shapes give, or approach.
    special_cases: tuple[str, ...] = ()

    @abstractmethod
    def logpdf(self, u: Real, *shapes: Real, dim: int = 1) -> Array: ...

    @abstractmethod
    def slopes(self, u: Array, *shapes: Real) -> tuple[Array, Real, Real]:
        """Return the log density and its two derivatives in log u."""

    @abstractmethod
    def log_tail(self, u: Real, *shapes: Real) -> Array:
        """Return log P(U > u)."""

    @abstractmethod
    def sample_radius(self, rng: Any, size: Any, *shapes: Real, dim: int = 1) -> Array:
        """Draw |U|."""

    @abstractmethod
    def even_moment(self, j: int, *shapes: Real) -> Real:
        """Return E[U^(2j)]: inf if it diverges, nan if it has no closed form."""

    def jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        """Differentiate the log density in log u ("u") and in the free shapes."""
        return differentiate_shapes(self.slopes, "u", u, self.shapes, shapes, free)

    def tail_slopes(self, u: Array, *shapes: Real) -> tuple[Array, Array, Array]:
        """Return the log tail and its two derivatives in log u."""
        return slopes_of_tail(
            u, self.log_tail(u, *shapes), *self.slopes(u, *shapes)[:2]
        )

    def tail_jet(self, u: Array, shapes: Sequence[Real], free: Collection[str]) -> Jet:
        """Differentiate the log tail, as `jet` does the log density."""
        return differentiate_shapes(self.tail_slopes, "u", u, self.shapes, shapes, free)

    def tail(self, u: Real, *shapes: Real) -> Array:
        return np.exp(self.log_tail(u, *shapes))

    def quantile(self, p: Real, *shapes: Real) -> Array:
        """Return the u with P(U > u) = p, for 0 < p <= 1/2."""
        # The search for a bound asks for the same quantile at every step.
        if not shapes and np.size(p) and np.all(p == (first := np.ravel(p)[0])):
            return np.full(np.shape(p), _one_quantile(self, float(first)))
        return self._quantile(p, *shapes)

    def _quantile(self, p: Real, *shapes: Real) -> Array:
        # The centre is known, and a search for its log would be long.
        inner = np.where(p < 0.5, 2 * p, 0.5)
        log_u = tabulated(self._solve, np.log(-np.log(inner)), *shapes)
        return np.where(p >= 0.5, 0.0, np.exp(log_u))

    def _solve(self, target: Array, *shapes: Real) -> Array:
        # log(-log P(|U| > u)) is nearly linear in log u, in the centre and beyond.
        def excess(log_u: Array, target: Array, *shapes: Real) -> tuple[Array, Array]:
            u = np.exp(log_u)
            log_tail = self.log_tail(u, *shapes)
            depth = np.maximum(-LOG_2 - log_tail, 0)
            hazard = np.exp(log_u + self.logpdf(u, *shapes) - log_tail)
            return np.log(depth) - target, hazard / depth

        target = np.maximum(target, -40)
        start = np.minimum(target, target / 2)
        far = np.floor(np.log(FAR))
        log_u = solve_increasing(excess, start, -far, far, target, *shapes)
        beyond = np.exp(target) + LOG_2 + self.log_tail(np.exp(far), *shapes)
        return np.where(beyond > 0, far + beyond / self.tail_index(*shapes), log_u)

    def tail_index(self, *shapes: Real) -> Real:
        """Return the order from which absolute moments diverge."""
        return np.inf

    def reach(self, *shapes: Real) -> Real:
        """Return the upper end of the support."""
        return np.inf

    def sinh_mgf(self, r: Real, alpha: Real, *shapes: Real) -> Real:
        """Return E[exp(r asinh(alpha U / 2))] if it has a closed form, or nan."""
        return np.nan

    def precision_moment(self, u: Array, order: float, *shapes: Real) -> Array | None:
        """Return E[W^order | U = u], if U is a normal variate with a random precision W."""
        return None

    def shapes_in(self, dim: int) -> tuple[Parameter, ...]:
        """Return the shapes with their domains in `dim` dimensions."""
        return self.shapes

    def locations_to_scan(self, fixed: Mapping[str, Real]) -> int:
        return self.locations

    def has_hole(self, *shapes: Real) -> bool:
        """Return whether the density is 0 at u = 0."""
        return False

    def stretch_by(self, factor: Array, *shapes: Real) -> Array:
        """Return the value of the `stretch` shape that widens U by `factor`."""
        raise NotImplementedError

    def profile(
        self, u: Array, weights: Array, *shapes: Real
    ) -> tuple[Array, Array] | None:
        """Return the best scale of U for a sample, and the mean log-likelihood there.

        `weights` sum to 1 along the last axis, which the results keep. None means
        that there is no closed form.
        """
        return None
