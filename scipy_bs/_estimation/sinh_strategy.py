"""Where to start for the Birnbaum-Saunders construction: the peaks of a scan."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._models.sinh import SinhForm
from .._special.logmath import Array
from .family import Family, Plan, Strategy
from .likelihood import BLOCK, Likelihood, blocks
from .points import Points
from .sample import Sample, Term
from .search import select
from .sinh_scan import scan
from .sinh_scatter import scatter


def _best_at_each_location(score: Array) -> tuple[Array, ...]:
    """Index a node at up to 100 locations, for when the scan cannot rank them."""
    size, *shapes, count = score.shape
    places = np.arange(0, count, -(-count // 100))
    chosen = np.nan_to_num(score[..., places], nan=-np.inf)
    best = chosen.reshape(size, -1, places.size).argmax(axis=1).ravel()
    owner = np.repeat(np.arange(size), places.size)
    return owner, *np.unravel_index(best, shapes), np.tile(places, size)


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
        kernel = self.kernel
        least = {
            p.name: 1.0 if p.name == kernel.stretch else p.search[0]
            for p in kernel.shapes
        }
        return [np.float64(plan.fixed.get(name, low)) for name, low in least.items()]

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
        if abs(eps := likelihood.fixed.get("eps", 0)) == 1:
            return (sample.earliest if eps < 0 else sample.latest)[:, None]
        y, width = proxy.y, proxy.y.shape[1]
        gaps = (y[:, 1:] + y[:, :-1]) / 2
        count = max(self.kernel.locations, 400 // width) + 16 * self.form.skew
        levels = (np.arange(count) + 0.5) / count
        if self.form.skew:
            # A skewed fit can put its scale close to either end of the sample.
            levels = np.sin(levels * np.pi / 2) ** 2
        inner = np.hstack([y, gaps]) if count >= width else proxy.quantiles(levels)
        if count >= 4 * width:
            # The middle of a wide gap can be far from the peak within it.
            sides = (y[:, :-1] + share * np.diff(y) for share in (0.2, 0.8))
            inner = np.hstack([inner, *sides])
        if self.form.skew and width > 2:
            # The extremes themselves belong to the half distributions.
            inner = np.clip(inner, gaps[:, :1], gaps[:, -1:])
        # With a large alpha, the scale lies in the empty middle of the sample.
        return np.sort(np.hstack([inner, (y[:, :1] + y[:, -1:]) / 2]), axis=1)

    def starts(
        self,
        likelihood: Likelihood,
        proxy: Term,
        grids: Mapping[str, Any] | None = None,
        keep: int | None = None,
    ) -> Points:
        """Propose about `keep` starts; `grids` can replace a shape's own values."""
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
        keep, steps = keep or 3 + 4 * searched, 2 + (len(self.form.shapes) > 2)
        if self.is_unimodal(likelihood.plan):
            keep = steps = 1
        # Each pick is a range of locations, a count, and a mark for not being a peak
        # among them. Skewed fits have maxima both far apart and side by side.
        inner = slice(1, -1) if ends else slice(None)
        picks = [(inner, keep, np.inf), (inner, keep // 2 * self.form.skew, 1.0)]
        if ends:
            picks += [(end, 1 + keep // 4, 0.0) for end in (slice(1), slice(-1, None))]
        nodes = np.prod([len(grid) for grid in grids.values()]) * locations.shape[1]

        parts = []
        for rows in blocks(sample.size, int(2 * BLOCK // (nodes * proxy.y.shape[1]))):
            score, values = scan(
                self.form, likelihood, proxy, locations, grids, rows, ends, steps
            )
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

    def scattered(self, likelihood: Likelihood) -> list[Points]:
        return [scatter(self.form, likelihood)]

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
