"""The expectation of any function of a lifetime, in any unit."""

from collections.abc import Callable, Sequence

import numpy as np

from .._likelihood.plan import Family
from .._models.model import LADDER
from .._special.logmath import Array
from .._special.quadrature import integrate

# The integral stops before the density, against its peak, or the time leaves the floats.
_LEAST_LOG_DENSITY, _LARGEST_TIME = -600.0, 1e290
# A limit in a far tail can have all the mass within any distance of it, however short.
_STEPS = np.r_[0, 4.0 ** np.arange(-20, -1), LADDER]
# An integrand that falls more slowly than this at the end has no integral.
_LEAST_DECAY = 1e-9
# Above this log density, against the peak, a point is no part of a tail.
_BODY = -20.0
_TOLERANCE = 1e-11


class _Integrand:
    """A function of time, times the density, in the model's latent variable."""

    def __init__(
        self, family: Family, params: Sequence[float], function: Callable
    ) -> None:
        self.family, self.params, self.function = family, params, function
        self.rate, self.shapes = family.model.split(family.model_shapes(params))
        self.log_peak = 0.0

    def latent(self, t: Array) -> Array:
        v = self.rate * self.family.standardise(t, self.params)
        if self.family.model.form.bounded:
            v = np.minimum(v, 0)
        return np.where(
            np.isinf(v), v, self.family.model.form.to_latent(v, *self.shapes)
        )

    def time_and_log_density(self, latent: Array) -> tuple[Array, Array]:
        v, log_density = self.family.model.form.from_latent(latent, *self.shapes)
        return self.family.restore(
            v / self.rate, self.params
        ), log_density - self.log_peak

    def __call__(self, latent: Array, row: Array | None = None) -> Array:
        """Return the product and the density. The function gets one time at a time."""
        t, log_density = self.time_and_log_density(latent)
        density = np.nan_to_num(np.exp(log_density))
        values = np.zeros(t.shape)
        values[density > 0] = [self._value(time) for time in t[density > 0]]
        return np.array([values * density, density])

    def _value(self, time: float) -> float:
        try:
            return float(np.asarray(self.function(time)).item())
        except OverflowError:
            return np.inf

    def beyond(self, end: float, inner: float) -> Array:
        """Return the rest of both integrals, taking the tail past `end` as exponential."""
        before, last = self(np.array([end + (inner - end) / 8, end])).T
        decay = np.log(before / last) * 8 / abs(inner - end)
        return np.where(
            last == 0, 0, np.where(decay > _LEAST_DECAY, last / decay, last * np.inf)
        )


def _over_failures(
    family: Family,
    params: Sequence[float],
    function: Callable,
    limits: tuple[float, float],
    points: Sequence[float],
    conditional: bool,
) -> float:
    integrand = _Integrand(family, params, function)
    low, high = integrand.latent(np.array(limits, float))
    if not low < high:
        return np.nan if conditional else 0.0
    columns = [np.reshape(shape, (1, 1)) for shape in integrand.shapes]
    own = np.ravel(family.model.form.latent_edges(*columns))
    edges = np.r_[
        own, low + _STEPS, high - _STEPS, integrand.latent(np.array(points, float))
    ]
    edges = np.unique(edges[np.isfinite(edges) & (low <= edges) & (edges <= high)])
    t, log_density = integrand.time_and_log_density(edges)
    integrand.log_peak = peak = np.max(
        log_density, initial=-np.inf, where=np.isfinite(log_density)
    )
    if peak == -np.inf:
        return np.nan if conditional else 0.0
    has_mass = log_density - peak > _LEAST_LOG_DENSITY
    usable = has_mass & (np.abs(t) < _LARGEST_TIME)
    if family.positive:
        usable &= np.abs(t) > 1 / _LARGEST_TIME
    usable[usable] = np.isfinite(integrand(edges[usable])[0]) | (
        log_density[usable] - peak > _BODY
    )
    first, last = np.flatnonzero(usable)[[0, -1]]
    rest = np.zeros(2)
    for end, outer, inner, limit in (
        (first, first - 1, first + 1, low),
        (last, last + 1, last - 1, high),
    ):
        if edges[end] == limit or not 0 <= outer < edges.size or first == last:
            continue
        if has_mass[outer] or log_density[end] - peak < _BODY:
            rest += integrand.beyond(edges[end], edges[inner])
        else:  # the density ends within the next panel
            first, last = min(first, outer), max(last, outer)
    total, mass = (
        integrate(integrand, edges[None, first : last + 1], _TOLERANCE)[:, 0] + rest
    )
    return total / mass if conditional else total * np.exp(peak)


def expect(
    family: Family,
    params: Sequence[float],
    function: Callable,
    limits: tuple[float, float],
    points: Sequence[float],
    conditional: bool,
) -> float:
    """Integrate between two times. `points` are where the function is not smooth."""
    spared = float(family.model.form.spared(*family.model_shapes(params)))
    if not spared or limits[1] < np.inf:
        return _over_failures(family, params, function, limits, points, conditional)

    def total(function: Callable) -> float:
        failing = _over_failures(family, params, function, limits, points, False)
        return failing + spared * float(np.asarray(function(np.inf)).item())

    return total(function) / total(lambda t: 1) if conditional else total(function)
