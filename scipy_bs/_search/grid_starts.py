"""Where to start for the beta-G construction and the classical lifetime families.

At each node of a grid of shapes, quantile matching gives the rate and the
location. A few Newton steps settle them, and the best nodes become starting points.
"""

from functools import lru_cache, partial
from itertools import product

import numpy as np

from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._likelihood.term import Term
from .._models.model import Form
from .._optimize.points import Points
from .._optimize.trust_region import maximise
from .._special.logmath import Array, Real
from .grid_peaks import grid_margin, select

_LEVELS = np.array([0.03, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.97])
# Nodes are judged on so many values. The best so many are settled, by so many steps.
_JUDGED_ON, _SETTLED, _STEPS = 32, 120, 4
# Starts to keep with one, two, and three or more shapes on the grid.
_KEPT = 3, 12, 48


@lru_cache(maxsize=64)
def _grid_quantiles(
    form: Form, grids: tuple[tuple[float, ...], ...]
) -> tuple[Array, Array]:
    """Return the nodes, and each one's quantiles between two far ones."""
    nodes = np.array(list(product(*grids)))
    levels = np.r_[1e-5, _LEVELS, 1 - 1e-5]
    return nodes, np.atleast_2d(form.quantile(levels, False, *nodes.T[:, :, None]))


def _match(likelihood: Likelihood, pseudo: Term, quantiles: Array) -> dict[str, Array]:
    """Match the rate and location of each node (a column) to each sample."""
    model, fixed = likelihood.model, likelihood.fixed
    observed = pseudo.quantiles(_LEVELS)
    centre, spread = observed.mean(1, keepdims=True), observed.std(1, keepdims=True)
    least, most = pseudo.y[:, :1], pseudo.y[:, -1:]
    mean, deviation = (
        quantiles[:, 1:-1].mean(axis=1),
        quantiles[:, 1:-1].std(axis=1),
    )
    values = {}
    if model.rate is None:
        rate: Real = model.constant_rate
    elif model.rate.name in fixed:
        rate = fixed[model.rate.name] ** model.power
    else:
        # An outlier must not start so far out that its density underflows.
        rate = np.fmin(
            deviation / spread, (quantiles[:, 0] - mean) / (least - centre - 1e-300)
        )
        if not model.form.bounded:
            rate = np.fmin(rate, (quantiles[:, -1] - mean) / (most - centre + 1e-300))
        if "scale" in fixed:
            through = mean / (centre - fixed["scale"][:, None])
            rate = np.where(through > 0, np.fmin(through, 3 * rate), rate)
            if model.form.bounded:
                rate = through
        rate = np.clip(rate, *np.sort(np.power(model.rate.search, model.power)))
        values[model.rate.name] = rate**model.power
    values["scale"] = np.maximum(centre - mean / rate, most - quantiles[:, -1] / rate)
    if model.form.bounded:
        values["scale"] = np.maximum(values["scale"], most + 0.01 * (most - centre))
    return values


def grid_starts(likelihood: Likelihood, pseudo: Term, is_brief: bool = False) -> Points:
    form, names, sample = likelihood.model.form, likelihood.names, likelihood.sample
    grids = tuple(
        p.starts if p.name in names else (likelihood.plan.fixed[p.name],)
        for p in form.shapes
    )
    nodes, quantiles = _grid_quantiles(form, grids)
    matched = _match(likelihood, pseudo, quantiles)
    matched |= {p.name: nodes[:, j] for j, p in enumerate(form.shapes)}
    shape = (sample.size, len(nodes))
    matched = {name: np.broadcast_to(matched[name], shape) for name in names}
    held = np.isin(names, [p.name for p in form.shapes])
    inner = [name for name, hold in zip(names, held, strict=True) if not hold]
    coarse = likelihood.on(sample.condensed(_JUDGED_ON // (2 if is_brief else 1)))
    unimodal = likelihood.is_unimodal

    parts = []
    for rows in blocks(sample.size, BLOCK // len(nodes)):
        owner = np.repeat(np.arange(sample.size)[rows], len(nodes))
        x = likelihood.coordinates({n: matched[n][rows].ravel() for n in names}, owner)
        points = likelihood.points(likelihood.feasible(x), owner)
        points = points._replace(value=coarse.value(points.x, owner))
        if inner and not unimodal:
            hopeful = np.flatnonzero(
                points.ranks() < _SETTLED // (4 if is_brief else 1)
            )
            chosen = points.take(hopeful)
            low, high = (
                np.where(held, chosen.x, end) for end in (chosen.low, chosen.high)
            )
            objective = partial(coarse.derivatives, free=inner)
            settled = maximise(
                objective, chosen._replace(low=low, high=high), sample.n, _STEPS
            )
            points.x[hopeful], points.value[hopeful] = settled.x, settled.value
        score = points.value.reshape(-1, *map(len, grids or [(1,)]))
        keep = 1 if unimodal else _KEPT[np.clip(held.sum() - 1, 0, 2)]
        margin = grid_margin(sample.n[rows])
        index = select(score, keep, margin, [1.0] * (score.ndim - 1))
        parts.append(points.take(np.ravel_multi_index(index, score.shape)))
    return Points.join(parts)
