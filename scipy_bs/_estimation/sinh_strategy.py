"""Where to start for the Birnbaum-Saunders construction.

A grid of locations, powers and kernel shapes is scanned. At each node a few EM
steps settle alpha and eps, and the best nodes become starting points.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._models.kernels.base import Kernel
from .._models.sinh import SinhForm
from .._special.logmath import Array
from .family import Family, Plan, Strategy
from .likelihood import BLOCK, Likelihood, blocks
from .points import Points
from .sample import Sample, Term
from .search import select

# A free power, times the standard deviation of the log lifetimes.
_POWERS = np.array([2e-5, 0.2, 0.45, 0.8, 1.4, 2.5, 5.0])


def _total(terms: Array, weights: Array) -> Array:
    return np.einsum("...j,...j->...", terms, weights)[..., None]


def _settle(
    kernel: Kernel,
    size: Array,
    below: Array | None,
    weights: Array,
    shapes: Sequence[Array],
    eps: Array,
    fixed: Mapping[str, Array],
    steps: int,
) -> tuple[Array, Array, Array]:
    """Return alpha, eps and the mean kernel log-likelihood of `size` = |2 sinh v|."""

    def unskewed() -> Array:
        if below is None:
            return size
        return size / np.maximum(np.where(below, 1 + eps, 1 - eps), 1e-100)

    if "alpha" in fixed:
        alpha = fixed["alpha"]
        value = _total(kernel.logpdf(unskewed() / alpha, *shapes), weights)
        return alpha, eps, value - np.log(alpha)
    if (closed := kernel.profile(unskewed(), weights, *shapes)) is not None:
        return closed[0], eps, closed[1]
    # The geometric mean is a scale that no tail can upset.
    spread = unskewed()
    logs = np.log(spread + (spread == 0) * spread.max(axis=-1, keepdims=True))
    least = 1.1 * spread.max(axis=-1, keepdims=True) / kernel.reach(*shapes)
    alpha = np.maximum(1.7 * np.exp(_total(logs, weights)), least)
    for _ in range(steps):
        u = np.minimum(np.maximum(unskewed() / alpha, 1e-60), 1e60)
        density, slope, curvature = kernel.slopes(u, *shapes)
        pull = -_total(slope, weights)
        value = _total(density, weights) - np.log(alpha)
        growth = pull**0.5
        if below is not None and "eps" not in fixed:
            left = -_total(slope * below, weights)
            a = np.cbrt(left * (1 + eps) ** 2)
            b = np.cbrt(np.maximum(pull - left, 0) * (1 - eps) ** 2)
            growth = (a + b) ** 1.5 / 2
            eps = np.where(
                np.abs(eps) == 1, eps, np.clip((a - b) / (a + b), -0.998, 0.998)
            )
        # EM assumes that the pull grows as u^2; its true power corrects the step.
        power = np.maximum(-_total(curvature, weights) / pull, 0.8)
        step = np.log(growth) * 2 / power
        step = np.where(np.isfinite(step), step, 0)
        alpha = np.maximum(alpha * np.exp(step), least)
    return alpha, eps, value + np.minimum(power * step * step / 2, 0.05)


def _best_at_each_location(score: Array) -> tuple[Array, ...]:
    """Index a node at up to 100 locations, for when the scan cannot rank them."""
    size, *shapes, count = score.shape
    places = np.arange(0, count, -(-count // 100))
    best = (
        np.nan_to_num(score[..., places], nan=-np.inf)
        .reshape(size, -1, places.size)
        .argmax(axis=1)
    )
    return (
        np.repeat(np.arange(size), places.size),
        *np.unravel_index(best.ravel(), shapes),
        np.tile(places, size),
    )


class SinhStrategy(Strategy):
    def __init__(self, form: SinhForm) -> None:
        self.form, self.kernel = form, form.kernel

    def limits(
        self, family: Family, sample: Sample, fixed: Mapping[str, Array]
    ) -> dict[str, tuple[Array, Array]]:
        if fixed.get("eps") == -1:
            return {family.location: (-np.inf, sample.earliest)}
        if fixed.get("eps") == 1:
            return {family.location: (sample.latest, np.inf)}
        return {}

    def _sharpest(self, plan: Plan) -> list[Array]:
        """Return the kernel's shapes, each free one where its tail is heaviest."""
        least = {
            p.name: p.search[0]
            for p in self.kernel.shapes
            if p.name != self.kernel.stretch
        }
        return [
            np.float64({**least, **plan.fixed}.get(p.name, 1))
            for p in self.kernel.shapes
        ]

    def has_pole(self, plan: Plan) -> bool:
        return (
            self.kernel.rough
            and self.kernel.logpdf(np.float64(0), *self._sharpest(plan)) == np.inf
        )

    def collapse(self, plan: Plan) -> tuple[float, int]:
        rate = plan.family.model.rate
        powered = rate is not None and rate.name not in plan.fixed
        shrinks = "alpha" in plan.free or self.kernel.stretch in plan.free
        index = float(self.kernel.tail_index(*self._sharpest(plan)))
        if shrinks:
            # With alpha and the power both large, the density has two sharp peaks.
            return index, 2 if powered else 1
        return (np.inf if powered else np.nan), 1

    def is_unimodal(self, plan: Plan) -> bool:
        # Only the classical family has a shortcut, and it has a single maximum.
        return plan.family.shortcut is not None and "alpha" in plan.free

    def has_hole(self, family: Family, params: Mapping[str, float]) -> bool:
        return self.kernel.has_hole(*(params[p.name] for p in self.kernel.shapes))

    def precisions(self, family: Family, z: Array, *shapes: Array) -> Array | None:
        if self.kernel.em_grids is None:
            return None
        rate, own = family.model.split(shapes)
        u = np.clip(self.form.radius(rate * z, *own), 1e-60, 1e60)
        return -self.kernel.slopes(u, *self.form.unpack(own)[1])[1] / (u * u)

    def _locations(self, likelihood: Likelihood, proxy: Term) -> Array:
        """Return the locations to scan, sorted in each row."""
        sample, name = likelihood.sample, likelihood.location
        if name in likelihood.fixed:
            return likelihood.fixed[name][:, None]
        if abs(likelihood.fixed.get("eps", 0)) == 1:
            return (sample.earliest if likelihood.fixed["eps"] < 0 else sample.latest)[
                :, None
            ]
        y, width = proxy.y, proxy.y.shape[1]
        count = max(self.kernel.locations, 400 // width) + 16 * self.form.skew
        if count >= width:
            inner = [y, (y[:, 1:] + y[:, :-1]) / 2]
        else:
            levels = (np.arange(count) + 0.5) / count
            # A skewed fit can put its scale close to either end of the sample.
            inner = [
                proxy.quantiles(
                    np.sin(levels * np.pi / 2) ** 2 if self.form.skew else levels
                )
            ]
        if (
            self.form.skew and width > 2
        ):  # the extremes belong to the half distributions
            inner = [
                np.clip(a, (y[:, :1] + y[:, 1:2]) / 2, (y[:, -2:-1] + y[:, -1:]) / 2)
                for a in inner
            ]
        # With a large alpha, the scale lies in the empty middle of the sample.
        return np.sort(np.hstack([*inner, (y[:, :1] + y[:, -1:]) / 2]), axis=1)

    def _scan(
        self,
        likelihood: Likelihood,
        proxy: Term,
        locations: Array,
        grids: Mapping[str, Array],
        rows: slice,
        ends: bool,
    ) -> tuple[Array, dict[str, Array]]:
        """Return the mean log-likelihood and the parameters at every node.

        The axes are the sample, the power, each kernel shape and the location. With
        `ends`, the first and last locations hold the two half distributions.
        """
        model, kernel = likelihood.model, self.kernel
        lead = (-1,) + (1,) * (1 + len(kernel.shapes))
        y, weights = (a[rows].reshape(*lead, 1, proxy.y.shape[1]) for a in proxy[1:3])
        weights = weights / weights.sum(axis=-1, keepdims=True)
        fixed = {
            name: value[rows].reshape(*lead, 1, 1) if np.ndim(value) else value
            for name, value in likelihood.fixed.items()
        }
        values = {
            likelihood.location: locations[rows].reshape(*lead, locations.shape[1], 1)
        }
        for j, shape in enumerate(kernel.shapes):
            axis = (-1,) + (1,) * (len(kernel.shapes) + 1 - j)
            values[shape.name] = np.reshape(grids[shape.name], axis)
        if model.rate is None:
            rate = model.constant_rate
        elif model.rate.name in fixed:
            rate = fixed[model.rate.name] ** model.power
        else:
            deviation = np.sqrt(_total((y - _total(y, weights)) ** 2, weights))
            rate = _POWERS.reshape(*lead[:-1], 1, 1) / np.maximum(deviation, 1e-15)
            if "alpha" in fixed:
                rate = rate * np.arcsinh(fixed["alpha"] / 2)
            values[model.rate.name] = rate**model.power

        v = rate * (y - values[likelihood.location])
        below = v < 0 if self.form.skew else None
        eps = fixed.get("eps", 0.0)
        if below is not None and "eps" not in fixed:
            eps = np.clip(2 * _total(below + (v == 0) / 2, weights) - 1, -0.99, 0.99)
            if ends:
                eps[..., 0, :], eps[..., -1, :] = -1, 1
        stretched = kernel.stretch in likelihood.names
        shapes = [values[shape.name] for shape in kernel.shapes]
        held = {n: a for n, a in fixed.items() if not (stretched and n == "alpha")}
        steps = (
            1 if self.is_unimodal(likelihood.plan) else 2 + (len(self.form.shapes) > 2)
        )
        values["alpha"], values["eps"], score = _settle(
            kernel, 2 * np.abs(np.sinh(v)), below, weights, shapes, eps, held, steps
        )
        if stretched:
            factor = values["alpha"] / fixed["alpha"]
            values[str(kernel.stretch)] = kernel.stretch_by(factor, *shapes)
        score = (score + _total(np.log(2 * rate * np.cosh(v)), weights))[..., 0]
        nodes = {
            name: np.broadcast_to(values[name], (*score.shape, 1))[..., 0]
            for name in likelihood.names
        }
        return score, nodes

    def starts(
        self,
        likelihood: Likelihood,
        proxy: Term,
        grids: Mapping[str, Any] | None = None,
        keep: int | None = None,
    ) -> Points:
        sample, names = likelihood.sample, likelihood.names
        proxy = proxy.thinned(max(250, self.kernel.locations))
        grids = {
            p.name: [likelihood.fixed[p.name]] if p.name not in names else p.starts
            for p in self.kernel.shapes
        } | dict(grids or {})
        locations = self._locations(likelihood, proxy)
        ends = "eps" in names and likelihood.location in names
        if ends:
            extremes = np.clip([sample.earliest, sample.latest], -700, 700)[..., None]
            locations = np.hstack([extremes[0], locations, extremes[1]])
        searched = len(set(names) - {"alpha", likelihood.location})
        if keep is None:
            keep = 1 if self.is_unimodal(likelihood.plan) else 3 + 4 * searched
        # Each pick is a range of locations, a count, and a mark for not being a peak
        # among them. Skewed fits have maxima both far apart and side by side.
        inner = slice(1, -1) if ends else slice(None)
        picks = [(inner, keep, np.inf), (inner, keep // 2 * self.form.skew, 1.0)]
        picks += [
            (end, 1 + keep // 4, 0.0) for end in (slice(1), slice(-1, None))
        ] * ends
        nodes = np.prod([len(grid) for grid in grids.values()]) * locations.shape[1]

        parts = []
        for rows in blocks(sample.size, int(2 * BLOCK // (nodes * proxy.y.shape[1]))):
            score, values = self._scan(likelihood, proxy, locations, grids, rows, ends)
            n = sample.n[rows]
            score = score * n.reshape(-1, *(1,) * (score.ndim - 1))
            margin = (6 + 0.05 * n) * (1 if sample.complete else 3)
            indices = []
            for piece, count, mark in (pick for pick in picks if pick[1]):
                crowding = [0.5 if searched > 1 else mark] * (1 + len(grids)) + [mark]
                *index, place = select(score[..., piece], count, margin, crowding)
                indices.append((*index, np.arange(score.shape[-1])[piece][place]))
            if sample.truncated and keep > 1:
                indices.append(_best_at_each_location(score))
            chosen = tuple(np.hstack(indices))
            owner = rows.start + chosen[0]
            x = likelihood.coordinates({n: values[n][chosen] for n in names}, owner)
            parts.append(self._boxed(likelihood, x, owner, ends))
        return Points.join(parts)

    def _boxed(
        self, likelihood: Likelihood, x: Array, owner: Array, ends: bool
    ) -> Points:
        """Pin each half distribution, and keep its scale outside the sample."""
        low, high = likelihood.low[owner], likelihood.high[owner]
        if ends:
            j = likelihood.names.index("eps")
            high[x[:, j] == -1, j], low[x[:, j] == 1, j] = -1, 1
            high[:, -1] = np.where(x[:, j] == -1, x[:, -1], high[:, -1])
            low[:, -1] = np.where(x[:, j] == 1, x[:, -1], low[:, -1])
        return Points.start(x, owner, low, high)
