"""Where to start for the beta-G construction and the classical lifetime families.

At each node of a grid of shapes, quantile matching gives the rate and the
location. A few Newton steps settle them, and the best nodes become starting points.
"""

from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import product

import numpy as np

from .._models.model import Form
from .._special.logmath import Array
from .family import Family, Plan, Strategy
from .likelihood import BLOCK, Likelihood, blocks
from .newton import climb
from .points import Points
from .sample import Sample, Term
from .search import select

_LEVELS = np.array([0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97])
# The end of a bounded support stays this far above the data, on the log scale.
_CLEARANCE = 1e-10


@lru_cache(maxsize=64)
def _grid_quantiles(
    form: Form, grids: tuple[tuple[float, ...], ...]
) -> tuple[Array, Array]:
    """Return the nodes, and each one's quantiles between two far ones."""
    nodes = np.array(list(product(*grids)))
    levels = np.r_[1e-5, _LEVELS, 1 - 1e-5]
    return nodes, np.atleast_2d(form.quantile(levels, False, *nodes.T[:, :, None]))


class GridStrategy(Strategy):
    def __init__(self, end_exponents: tuple[str, ...] = ()) -> None:
        self.end_exponents = end_exponents

    def limits(
        self, family: Family, sample: Sample, fixed: Mapping[str, Array]
    ) -> dict[str, tuple[Array, Array]]:
        if not family.model.form.bounded or "scale" in fixed:
            return {}
        limits: dict[str, tuple[Array, Array]] = {
            "scale": (sample.latest + _CLEARANCE, np.inf)
        }
        free = [
            p
            for p in family.shapes
            if p.name in self.end_exponents and p.name not in fixed
        ]
        if len(free) == 1:
            least = 1 / np.prod([fixed.get(name, 1.0) for name in self.end_exponents])
            low, high = free[0].search
            limits[free[0].name] = max(least, low), max(least, high)
        return limits

    def collapse(self, plan: Plan) -> tuple[float, int]:
        model = plan.family.model
        narrowing = model.rate or model.shapes[0]
        return (np.inf if narrowing.name in plan.free else np.nan), 1

    def is_unimodal(self, plan: Plan) -> bool:
        return len(plan.family.shapes) == 1

    def _match(
        self, likelihood: Likelihood, proxy: Term, quantiles: Array
    ) -> dict[str, Array]:
        """Match the rate and location of each node (a column) to each sample."""
        model, fixed = likelihood.model, likelihood.fixed
        observed = proxy.quantiles(_LEVELS)
        centre, spread = observed.mean(1, keepdims=True), observed.std(1, keepdims=True)
        least, most = proxy.y[:, :1], proxy.y[:, -1:]
        mean, deviation = (
            quantiles[:, 1:-1].mean(axis=1),
            quantiles[:, 1:-1].std(axis=1),
        )
        values = {}
        if model.rate is None:
            rate = model.constant_rate
        elif model.rate.name in fixed:
            rate = fixed[model.rate.name] ** model.power
        else:
            # An outlier must not start so far out that its density underflows.
            rate = np.fmin(
                deviation / spread, (quantiles[:, 0] - mean) / (least - centre - 1e-300)
            )
            if not model.form.bounded:
                rate = np.fmin(
                    rate, (quantiles[:, -1] - mean) / (most - centre + 1e-300)
                )
            if "scale" in fixed:
                through = mean / (centre - fixed["scale"][:, None])
                rate = np.where(through > 0, np.fmin(through, 3 * rate), rate)
                if model.form.bounded:
                    rate = through
            rate = np.clip(rate, *np.sort(np.power(model.rate.search, model.power)))
            values[model.rate.name] = rate**model.power
        values["scale"] = np.maximum(
            centre - mean / rate, most - quantiles[:, -1] / rate
        )
        if model.form.bounded:
            values["scale"] = np.maximum(values["scale"], most + 0.01 * (most - centre))
        return values

    def starts(self, likelihood: Likelihood, proxy: Term) -> Points:
        form, names, sample = likelihood.model.form, likelihood.names, likelihood.sample
        grids = tuple(
            p.starts if p.name in names else (likelihood.fixed[p.name],)
            for p in form.shapes
        )
        nodes, quantiles = _grid_quantiles(form, grids)
        matched = self._match(likelihood, proxy, quantiles)
        matched |= {p.name: nodes[:, j] for j, p in enumerate(form.shapes)}
        shape = (sample.size, len(nodes))
        matched = {name: np.broadcast_to(matched[name], shape) for name in names}
        held = np.isin(names, [p.name for p in form.shapes])
        inner = [name for name, hold in zip(names, held, strict=True) if not hold]
        coarse = likelihood.on(sample.thinned(120))
        unimodal = self.is_unimodal(likelihood.plan)

        parts = []
        for rows in blocks(sample.size, BLOCK // len(nodes)):
            owner = np.repeat(np.arange(sample.size)[rows], len(nodes))
            x = likelihood.coordinates(
                {n: matched[n][rows].ravel() for n in names}, owner
            )
            if likelihood.floor is not None:
                x -= np.minimum(x @ likelihood.floor, 0)[:, None] * likelihood.floor
            points = Points.start(
                x, owner, likelihood.low[owner], likelihood.high[owner]
            )
            points = points._replace(value=coarse.value(points.x, owner))
            if inner and not unimodal:
                hopeful = np.flatnonzero(points.ranks() < 120)
                x, *_ = chosen = points.take(hopeful)
                low, high = (np.where(held, x, end) for end in chosen[2:4])
                objective = partial(coarse.derivatives, free=inner)
                settled = climb(
                    objective, chosen._replace(low=low, high=high), sample.n, 4
                )
                points.x[hopeful], points.value[hopeful] = settled.x, settled.value
            score = points.value.reshape(-1, *map(len, grids or [(1,)]))
            keep = 1 if unimodal else 3 * 4 ** int(np.clip(held.sum() - 1, 0, 2))
            margin = 6 + 0.05 * sample.n[rows]
            index = select(score, keep, margin, [1.0] * (score.ndim - 1))
            parts.append(points.take(np.ravel_multi_index(index, score.shape)))
        return Points.join(parts)
