"""Dependent samples: one draw of a spherical vector, mapped to lifetimes.

After Díaz-García and Domínguez-Molina (2005), section 3.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize
from scipy.stats import FitError

from .._annotations import Floats
from .._data.life_data import Data, as_rows
from .._distributions.recipes import by_reference
from .._docstrings import documented
from .._models.kernels import find_kernel, kernel_source
from .._saved import builds, reduced, saved_by_fields
from .._special.logmath import Array, Real
from .._special.variates import generator
from .classical import bs


@builds("joint distribution")
class MultivariateBS:
    """The joint distribution that `multivariate_bs` returns.

    Attributes
    ----------
    dim : int
        The number of lifetimes in a vector.
    alpha, scale : float
        The shape and the median of each.
    """

    def __init__(
        self,
        kernel: Any,
        dim: int,
        alpha: float,
        scale: float,
        shapes: dict[str, float],
    ) -> None:
        self._kernel = find_kernel(kernel)
        if self._kernel.stretch is not None:
            shapes = {self._kernel.stretch: 1.0, **shapes}
        names = [shape.name for shape in self._kernel.shapes]
        if set(shapes) != set(names):
            raise TypeError(
                f"This kernel takes the shapes {names} by keyword; got {sorted(shapes)}. "
                "They cannot be estimated from one draw."
            )
        if dim != int(dim) or dim < 1:
            raise ValueError(f"dim must be a whole number from 1; got {dim}.")
        if not (0 < alpha < np.inf and 0 < scale < np.inf):
            raise ValueError(
                f"alpha and scale must be positive; got {alpha} and {scale}."
            )
        for shape in self._kernel.shapes_in(int(dim)):
            if not shape.contains(shapes[shape.name]):
                raise ValueError(
                    f"In {dim} dimensions the kernel needs {shape.describe_domain()}."
                )
        self.dim, self.alpha, self.scale = int(dim), float(alpha), float(scale)
        self._shapes = [np.float64(shapes[name]) for name in names]
        if not np.isfinite(self._log_generator(1.0)):
            raise ValueError(
                f"With {shapes}, the kernel has no finite mass in {dim} dimensions. "
                "Choose a lighter tail; Pearson VII needs k > dim / 2."
            )

    def __reduce__(self) -> tuple[Any, ...]:
        names = (shape.name for shape in self._kernel.shapes)
        return reduced(
            "joint distribution",
            kernel=by_reference(kernel_source(self._kernel)),
            dim=self.dim,
            alpha=self.alpha,
            scale=self.scale,
            shapes=dict(zip(names, map(float, self._shapes), strict=True)),
        )

    def _log_generator(self, radius: Real) -> Array:
        with np.errstate(all="ignore"):
            return self._kernel.logpdf(radius, *self._shapes, dim=self.dim)

    # One vector gives a number, which no type of `x` can show.
    def logpdf(self, x: ArrayLike) -> Floats | Any:
        """Return the log of the joint density.

        Parameters
        ----------
        x : array_like
            Vectors of `dim` lifetimes, along the last axis.

        Returns
        -------
        ndarray or float
            A value for each vector; -inf outside the support.

        See Also
        --------
        scipy_bs.MultivariateBS.pdf : the density itself

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.multivariate_bs("normal", 2, 1.0).logpdf([1, 1]).round(4))  # -log(2 pi)
        -1.8379
        """
        t = np.atleast_1d(np.asarray(x, dtype=float))
        if t.shape[-1] != self.dim:
            raise ValueError(
                f"The last axis of x must have length {self.dim}; got {t.shape}."
            )
        with np.errstate(all="ignore"):
            w = np.log(t / self.scale) / 2
            radius = np.hypot.reduce(2 * np.sinh(w) / self.alpha, axis=-1, initial=0)
            jacobian = (np.log(np.cosh(w) / self.alpha) - np.log(t)).sum(axis=-1)
            value = self._log_generator(radius) + jacobian
        return np.where(((t <= 0) | (t == np.inf)).any(axis=-1), -np.inf, value)[()]

    def pdf(self, x: ArrayLike) -> Floats | Any:
        """Return the joint density.

        Parameters
        ----------
        x : array_like
            Vectors of `dim` lifetimes, along the last axis.

        Returns
        -------
        ndarray or float
            A value for each vector.

        See Also
        --------
        scipy_bs.MultivariateBS.logpdf : its log, which does not underflow in many dimensions

        Examples
        --------
        >>> import scipy_bs as sb
        >>> print(sb.multivariate_bs("normal", 2, 1.0).pdf([1, 1]).round(4))  # 1 / (2 pi)
        0.1592
        """
        with np.errstate(over="ignore", under="ignore"):
            return np.exp(self.logpdf(x))

    def rvs(
        self, size: Any = None, random_state: Any = None, *, rng: Any = None
    ) -> Floats:
        """Draw vectors of dependent lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
            How many vectors; by default, one.
        random_state, rng : int, numpy.random.Generator or numpy.random.RandomState, optional
            A seed or a generator, by either name. With neither, it draws from NumPy's global
            generator, as SciPy does.

        Returns
        -------
        ndarray
            Of shape ``(*size, dim)``.

        See Also
        --------
        scipy_bs.fit_dependent : estimate the parameters from one vector

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.multivariate_bs("t", 3, 0.5, nu=4).rvs(5, rng=1).shape
        (5, 3)
        """
        seed = random_state if rng is None else rng
        source = generator(np.random.mtrand._rand if seed is None else seed)
        shape = () if size is None else tuple(np.atleast_1d(size))
        direction = source.standard_normal((*shape, self.dim))
        direction /= np.linalg.norm(direction, axis=-1, keepdims=True)
        with np.errstate(all="ignore"):
            radius = self._kernel.sample_radius(
                source, (*shape, 1), *self._shapes, dim=self.dim
            )
            return self.scale * np.exp(
                2 * np.arcsinh(self.alpha / 2 * radius * direction)
            )

    def _likeliest_radius(self) -> float:
        """Maximise radius**dim times the generator."""

        def objective(log_radius: Array) -> Array:
            return self.dim * log_radius + self._log_generator(np.exp(log_radius))

        def slope(log_radius: float) -> float:
            near = objective(log_radius + 1e-3 * np.r_[-2, -1, 1, 2])
            return float(near @ [1, -8, 8, -1])

        # A mixture can have more than one peak.
        grid, step = np.linspace(-700, 700, 20_001, retstep=True)
        peak = grid[np.nanargmax(objective(grid))]
        if not slope(peak - step) > 0 > slope(peak + step):
            raise FitError(
                "With these shapes the best alpha is beyond the range of floats. Choose "
                "less extreme ones."
            )
        return float(
            np.exp(optimize.brentq(slope, peak - step, peak + step, xtol=1e-13))
        )


@documented
def multivariate_bs(
    kernel: str, dim: int, alpha: float, scale: float = 1, **kernel_shapes: float
) -> MultivariateBS:
    """Return the joint distribution of `dim` dependent lifetimes.

    Each is ``scale * exp(2 * asinh(alpha * U / 2))``, for a spherical vector ``U``.
    Only the normal kernel makes them independent.

    Parameters
    ----------
    kernel : str
        A kernel's name, as in `make_bs`.
    dim : int
        The number of lifetimes in a vector.
    alpha : float
        The shape, which is positive.
    scale : float, default 1
        The median of each lifetime.
    **kernel_shapes : float
        The kernel's shapes; ``r`` defaults to 1.

    Returns
    -------
    MultivariateBS
        With methods ``logpdf(x)``, ``pdf(x)`` and ``rvs(size, random_state)``.

    See Also
    --------
    scipy_bs.fit_dependent : fit it to a sample
    scipy_bs.make_bs : independent lifetimes on the same kernels

    References
    ----------
    %(diaz2005)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> sb.multivariate_bs("t", 3, 0.5, nu=4).rvs(size=2, random_state=1).shape
    (2, 3)
    """
    return MultivariateBS(kernel, dim, alpha, scale, kernel_shapes)


@saved_by_fields("dependent fit")
@dataclass(frozen=True)
class DependentFit:
    """What `fit_dependent` returns.

    Attributes
    ----------
    alpha, scale : float
        The maximum likelihood estimates.
    loglik, aic, bic : float
        The log-likelihood, and the information criteria for two parameters.
    dist : MultivariateBS
        The fitted joint distribution.
    """

    alpha: float
    scale: float
    loglik: float
    aic: float
    bic: float
    dist: MultivariateBS


@documented
def fit_dependent(kernel: str, data: Data, **kernel_shapes: float) -> DependentFit:
    """Fit a whole sample as one draw of `multivariate_bs`.

    Parameters
    ----------
    kernel : str
        A kernel's name, as in `make_bs`.
    data : array_like
        Complete lifetimes.
    **kernel_shapes : float
        The kernel's shapes, which one draw cannot estimate.

    Returns
    -------
    DependentFit
        With ``alpha``, ``scale``, ``loglik``, ``aic``, ``bic`` and ``dist``.

    See Also
    --------
    scipy_bs.multivariate_bs : the joint distribution
    scipy_bs.fit : fit independent lifetimes

    References
    ----------
    %(diaz2005)s

    Examples
    --------
    The scale is the classical estimate whatever the kernel.

    >>> import scipy_bs as sb
    >>> round(sb.fit_dependent("t", sb.datasets.load("psi31"), nu=8).scale, 3)
    131.819
    """
    rows = as_rows(data)
    counts = rows.counts[0]
    if not rows.complete or np.any(counts % 1):
        raise ValueError(
            "A dependent fit needs complete data with whole counts. For censoring, "
            "truncation or real weights, fit independent lifetimes with scipy_bs.fit."
        )
    alpha, _, scale = bs.fit(data)
    times = np.repeat(rows.lower[0], counts.astype(int))
    n = times.size
    radius = multivariate_bs(kernel, n, 1.0, **kernel_shapes)._likeliest_radius()
    dist = multivariate_bs(kernel, n, alpha * n**0.5 / radius, scale, **kernel_shapes)
    loglik = float(dist.logpdf(times))
    bic = float(2 * np.log(n) - 2 * loglik)
    return DependentFit(dist.alpha, scale, loglik, 4 - 2 * loglik, bic, dist)
