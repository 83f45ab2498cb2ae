"""Moments and other expectations of a model: closed forms, or else quadrature.

Every function broadcasts its arguments and integrates all elements together.
"""

from collections.abc import Callable, Sequence
from functools import partial
from math import comb

import numpy as np

from .._special.elementwise import all_of, patch
from .._special.logmath import Array, Real, log_abs_expm1
from .._special.quadrature import integrate
from .model import LADDER, Model


def expect(
    model: Model,
    shapes: Sequence[Real],
    integrands: Callable[..., Sequence[Array] | Array],
    *args: Real,
    beyond: Array | None = None,
    rtol: float = 1e-12,
) -> Array:
    """Integrate ``integrands(z, log_density, *args)``, over z > `beyond` if given.

    The integrands apply the density themselves, so that they can do it in logs.
    The result has one more leading axis than the arguments, for the integrands.
    """
    shape = np.broadcast(0.0 if beyond is None else beyond, *shapes, *args).shape

    def flat(array: Real) -> Array:
        return np.broadcast_to(array, shape).ravel()

    given_rate, given = model.split(shapes)
    rate, own = flat(given_rate), list(map(flat, given))
    flat_args = list(map(flat, args))
    columns = [values[:, None] for values in own]
    edges = model.form.latent_edges(*columns) + np.zeros((rate.size, 1))
    if beyond is not None:
        start = model.form.to_latent((rate * flat(beyond))[:, None], *columns)
        start = np.maximum(start, edges.min(axis=1, keepdims=True))
        # A far tail can die away over any length, however short.
        steps = start + np.r_[0, 4.0 ** np.arange(-20, -1), LADDER]
        edges = np.maximum(np.concatenate([edges, steps], axis=1), start)

    def evaluate(latent: Array, row: Array) -> Array:
        v, log_density = model.form.from_latent(latent, *(s[row] for s in own))
        terms = integrands(v / rate[row], log_density, *(a[row] for a in flat_args))
        return np.where(log_density > -np.inf, np.array(terms), 0)

    totals = integrate(evaluate, np.sort(edges, axis=1), rtol)
    return totals.reshape(len(totals), *shape)


def mgf(model: Model, r: Real, *shapes: Real, scale: Real = 1.0) -> Array:
    """Return the moment of order r of scale * exp(Z). r may be complex."""

    def integrand(z: Array, log_f: Array, r: Array, scale: Array) -> list[Array]:
        return [np.exp(r * (z + np.log(scale)) + log_f)]

    def by_quadrature(r: Real, scale: Real, *shapes: Real) -> Array:
        return expect(model, shapes, integrand, r, scale)[0]

    rate, own = model.split(shapes)
    low, high = model.strip(*shapes)
    inside = (low < r.real) & (r.real < high)
    closed = model.form.mgf(r / rate, *own) * np.power(scale, r)
    # Either factor can overflow where their product does not.
    usable = np.isfinite(closed) & (closed != 0)
    if all_of(inside & usable):
        return closed
    value = patch(closed, inside & ~usable, by_quadrature, r, scale, *shapes)
    return np.where(inside & np.isfinite(value), value, np.inf)


def cumulants_of(moments: Sequence[Array] | Array) -> list[Array]:
    """Turn the moments of orders 1, 2, ... into the cumulants of those orders."""
    cumulants: list[Array] = []
    for n, moment in enumerate(moments):
        lower = (comb(n, j) * cumulants[j] * moments[n - 1 - j] for j in range(n))
        cumulants.append(moment - sum(lower))
    return cumulants


def cumulants(model: Model, order: int, *shapes: Real) -> Array:
    """Return the cumulants of Z up to `order`, stacked on a leading axis."""

    def powers(count: int, z: Array, log_f: Array, centre: Array) -> list[Array]:
        terms = [np.exp(log_f)]
        for _ in range(count):
            terms.append(terms[-1] * (z - centre))
        return terms[1:]

    rate, own = model.split(shapes)
    zero = np.zeros(np.broadcast(0.0, *shapes).shape)
    orders = range(1, order + 1)
    closed = np.array([model.form.cumulant(j, *own) / rate**j + zero for j in orders])
    if not np.isnan(closed).any():
        return closed
    mean = closed[0]
    if np.isnan(mean).any():
        mean = expect(model, shapes, partial(powers, 1), zero)[0]
    numeric = cumulants_of(expect(model, shapes, partial(powers, order), mean))
    numeric[0] = numeric[0] + mean
    return np.where(np.isnan(closed), numeric, closed)


def lifetime_stats(model: Model, *shapes: Real) -> list[Real]:
    """Return the mean, variance, skewness and excess kurtosis of exp(Z)."""

    def powers(z: Array, log_f: Array, centre: Array, limit: Array) -> list[Array]:
        # Moments of T / mean - 1 lose nothing when the distribution is narrow.
        size, sign = log_abs_expm1(z - centre), np.sign(z - centre)
        return [
            np.where(j < limit, sign**j * np.exp(j * size + log_f), 0)
            for j in (1, 2, 3, 4)
        ]

    rate, own = model.split(shapes)
    limit, stats = model.strip(*shapes)[1], list(model.form.exp_stats(1 / rate, *own))
    if all_of((limit > 4) & np.isfinite(stats[0] + stats[1] + stats[2] + stats[3])):
        return stats
    limit = limit + np.zeros(np.broadcast(0.0, *shapes).shape)
    if any(np.any(np.isnan(s) & (j < limit)) for j, s in enumerate(stats, 1)):
        mean = mgf(model, 1.0, *shapes)
        centre = np.log(mean)
        for _ in range(4):
            moments = expect(model, shapes, powers, centre, limit)
            # A spread below the rounding error of the mean needs a better centre.
            if not np.any((moments[0] ** 2 > 0.01 * moments[1]) & (limit > 2)):
                break
            centre = centre + np.log1p(moments[0])
        _, second, third, fourth = cumulants_of(moments)
        variance = np.where(mean < np.inf, second * mean * mean, np.inf)
        numeric = mean, variance, third / second**1.5, fourth / second / second
        stats = [
            np.where(np.isnan(s), n, s) for s, n in zip(stats, numeric, strict=True)
        ]
    missing = (np.inf, np.inf, np.nan, np.nan)
    return [np.where(j + 1 < limit, stats[j], missing[j]) for j in range(4)]


def entropy(model: Model, *shapes: Real) -> Array:
    """Return the differential entropy of Z."""

    def information(z: Array, log_f: Array, *shapes: Real) -> list[Array]:
        density = model.logpdf(z, *shapes)
        return [np.where(np.isfinite(density), -density * np.exp(log_f), 0)]

    known = model.entropy(*shapes)
    return expect(model, shapes, information, *shapes)[0] if known is None else known


def power_moment(model: Model, order: Array, *shapes: Real) -> Array:
    """Return E[Z^order], for whole orders."""
    return expect(model, shapes, lambda z, log_f, n: [z**n * np.exp(log_f)], order)[0]
