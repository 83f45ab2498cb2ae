"""Starting points for a limit that differs from unit to unit."""

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._estimators.estimate import estimate
from .._likelihood.likelihood import Likelihood
from .._likelihood.plan import Plan
from .._special.logmath import Array
from .limit import ScatteredLimit
from .predictor import Predictor

# Limits to try, as shares of the lowest stress with a failure, and as places from there
# to the highest with a run-out. Each of the spreads then starts from its best.
_BELOW, _AMONG, _SPREADS = (0.5, 0.75, 0.9, 0.97), (0.0, 0.3, 0.7), (0.01, 0.05, 0.2)
# So low a limit starts the search for none.
_NEXT_TO_NONE = 0.1
_MOST_ROWS = 500


def _trials(limit: ScatteredLimit, spared: Array) -> tuple[Array, Array]:
    """Return pairs of a limit and a spread, with a row for each spread."""
    reach = np.max(spared, initial=limit.lowest) / limit.lowest
    limits = (
        limit.lowest
        * np.r_[_NEXT_TO_NONE, _BELOW, np.unique(reach ** np.array(_AMONG))]
    )
    held = (limit.fixed.get(name) for name in limit.names[1:])
    limits, spreads = (
        free if value is None else [value]
        for free, value in zip((limits, _SPREADS), held, strict=True)
    )
    return np.meshgrid(limits, spreads)


def limit_starts(
    likelihood: Likelihood,
    plan: Plan,
    limit: ScatteredLimit,
    location: Predictor,
    rows: Rows,
) -> Array:
    """Fit the failures by least squares under trial limits, and keep the likeliest.

    `plan` is that of a unit's own life, which is then fitted to the residuals.
    """
    design = likelihood.sample.design
    assert design is not None
    stress, failed = design.features[limit.column], np.flatnonzero(rows.failed[0])
    limits, spreads = _trials(limit, stress[rows.upper[0] == np.inf])
    own = rows.take((0, failed := failed[:: 1 + failed.size // _MOST_ROWS]))
    frame, features = likelihood.sample.frame, design.features[:, failed]
    y = frame.forward(np.where(own.lower > frame.origin, own.lower, own.upper / 2))[0]
    y = (y + frame.forward(own.upper[None])[0]) / 2
    if (offset := location.effect.offset) is not None:
        y -= features[offset]
    others = [np.ones(y.size), *features[location.effect.columns]]
    found, residuals, held = [], [], limit.fixed.get(limit.names[0])
    for level, spread in zip(limits.flat, spreads.flat, strict=True):
        term = limit.typical_term(stress[failed], level, spread)
        matrix, weight = np.column_stack([*others, term]), np.sqrt(own.counts)
        slope = held
        if (
            slope is None
        ):  # a search cannot start from a life that rises with the stress
            slope = min(
                np.linalg.lstsq(matrix * weight[:, None], y * weight, None)[0][-1], -0.1
            )
        rest = y - slope * term
        centre, *slopes = np.linalg.lstsq(
            matrix[:, :-1] * weight[:, None], rest * weight, None
        )[0]
        values = limit.values_of(
            dict(zip(limit.names, (slope, level, spread), strict=True))
        )
        values |= zip((p.name for p in location.effect.parameters), slopes, strict=True)
        found.append(values | {"scale": centre - limit.constant(values).value})
        residuals.append(rest - matrix[:, :-1] @ [centre, *slopes])
    lives = np.exp(residuals)
    weights = None if own.weights is None else np.tile(own.weights, (len(lives), 1))
    if (
        np.ptp(y) > 0 and (own.lower < own.upper).any()
    ):  # intervals can share a residual
        lives *= np.exp(np.linspace(-0.1, 0.1, y.size))
    unit = estimate(
        Plan(plan.family, {**plan.fixed, "loc": 0.0}), Rows(lives, lives, weights)
    )
    terms = {name: np.array([one[name] for one in found]) for name in found[0]}
    named = dict(zip(plan.family.names, unit.params.T, strict=True))
    start = {p.name: np.zeros(1) for p in design.parameters} | named | terms
    start["scale"] += np.log(named["scale"])
    owner = np.zeros(len(lives), int)
    x = likelihood.points(likelihood.coordinates(start, owner), owner).x
    logliks = likelihood.value(x, owner).reshape(limits.shape)
    if not np.isfinite(logliks).any():
        raise FitError(
            "The relation passes through every failure, so the likelihood has no maximum. "
            "Use more units or fewer terms."
        )
    x = x.reshape(*limits.shape, -1)
    best = x[np.arange(len(x)), logliks.argmax(axis=1)]
    return np.unique(np.vstack([best, x[len(x) // 2, 0]]), axis=0)
