"""Simulated annealing with a quasi-Newton finish.

After Díaz-García and Domínguez-Molina (2005), section 4, with many chains at once.
"""

from functools import partial

import numpy as np
from scipy import optimize

from .._likelihood.likelihood import Likelihood
from .._optimize.points import Points
from .._search.local_search import refine
from .._search.starts import starting_points
from .._special.logmath import Array
from .._special.variates import generator

# The best of so many random points start the chains, which make so many sweeps through
# the coordinates at each temperature.
_TRIAL_POINTS, _CHAINS, _SWEEPS = 100, 32, 6
# The fastest and slowest cooling, and the temperature at which Newton's method is better.
_COOLING, _FROZEN = (0.1, 0.9), 1e-3
# In a range wider than this, random points stay within so much of the scan's starts.
_WIDE, _BEYOND_STARTS = 15, 2


class _Space:
    """The box that the chains move in, and its integer parameters."""

    def __init__(self, likelihood: Likelihood, starts: Array) -> None:
        self.likelihood = likelihood
        wanted = likelihood.plan.options.get("integer", ())
        self.integer = [j for j, name in enumerate(likelihood.names) if name in wanted]
        self.low, self.high = likelihood.low[0], likelihood.high[0]
        # Random points need a finite box even where a parameter has no real bound.
        wide = self.high - self.low > _WIDE
        self.near = np.where(
            wide, np.maximum(starts.min(0) - _BEYOND_STARTS, self.low), self.low
        )
        self.far = np.where(
            wide, np.minimum(starts.max(0) + _BEYOND_STARTS, self.high), self.high
        )

    def confine(self, x: Array, shift: int = 0) -> Array:
        """Clip to the bounds, and round the integer parameters, plus `shift`."""
        x = np.clip(x, self.low, self.high)
        for j in self.integer:
            parameter = self.likelihood.parameters[j]
            least, most = parameter.search
            whole = np.round(parameter.value(x[:, j])) + shift
            x[:, j] = parameter.coordinate(
                np.clip(whole, np.ceil(least), np.floor(most))
            )
        return x

    def value(self, x: Array) -> Array:
        value = self.likelihood.value(x, np.zeros(len(x), int))
        if (constraint := self.likelihood.constraint) is None:
            return value
        return np.where(x @ constraint < 0, -np.inf, value)

    def boxed(self, points: Points) -> Points:
        """Hold the integer parameters where they are."""
        x, low, high = self.confine(points.x), points.low.copy(), points.high.copy()
        low[:, self.integer] = high[:, self.integer] = x[:, self.integer]
        return Points.start(x, points.owner, low, high)


def _cool(space: _Space, rng: np.random.Generator) -> Array:
    """Run the chains until they freeze, and return the best point of each."""
    size = len(space.low)
    x = space.confine(rng.uniform(space.near, space.far, (_TRIAL_POINTS, size)))
    value = space.value(x)
    order = np.argsort(-value)[:_CHAINS]
    x, value = x[order], value[order]
    # Hot enough to take a typical fall between these points half of the time.
    falls = value[0] - value[np.isfinite(value)]
    temperature = max(np.median(falls), 1) / np.log(2) if falls.size else 1.0
    steps = np.tile((space.far - space.near) / 4, (_CHAINS, 1))
    best, top = x.copy(), value.copy()
    while temperature > _FROZEN:
        accepted = np.zeros_like(steps)
        for j in np.tile(np.arange(size), _SWEEPS):
            trial = x.copy()
            trial[:, j] += steps[:, j] * rng.uniform(-1, 1, _CHAINS)
            trial = space.confine(trial)
            trial_value = space.value(trial)
            accept = trial_value - value > temperature * np.log(rng.random(_CHAINS))
            x[accept], value[accept] = trial[accept], trial_value[accept]
            accepted[:, j] += accept / _SWEEPS
            best[value > top], top = x[value > top], np.maximum(top, value)
        steps = np.minimum(steps * 3 ** (2 * accepted - 0.8), space.far - space.near)
        # Cool fast while the chains roam freely, and slowly once they feel the surface.
        spread = np.median(top.max() - value) if np.isfinite(value).all() else np.inf
        temperature *= np.clip(1 - temperature / (5 * spread + 1e-300), *_COOLING)
    return best[np.argsort(-top)]


def _quasi_newton(space: _Space, points: Points) -> Points:
    def objective(x: Array, loose: Array) -> tuple[float, Array]:
        value, score, _ = space.likelihood.derivatives(x[None], np.zeros(1, int))
        score = np.where(loose, score[0], 0)
        return (
            (-value[0], -score)
            if np.isfinite(value + score.sum())
            else (1e300, np.zeros_like(x))
        )

    for x, low, high in zip(points.x, points.low, points.high, strict=True):
        function = partial(objective, loose=low < high)
        found = optimize.minimize(
            function, x, jac=True, method="L-BFGS-B", bounds=optimize.Bounds(low, high)
        ).x
        if space.value(found[None]) > space.value(x[None]):
            x[:] = found
    return points


def anneal(likelihood: Likelihood) -> Points:
    """Maximise one sample's likelihood."""
    starts = starting_points(likelihood)
    space = _Space(likelihood, starts.x)
    x = _cool(space, generator(likelihood.plan.options.get("rng")))
    owner = np.zeros(len(x), int)
    points = space.boxed(likelihood.points(x, owner))
    _quasi_newton(space, points.take(slice(3)))
    # A chain cannot land on a half distribution, which the starts hold pinned.
    pinned = space.boxed(starts.take((starts.low == starts.high).any(axis=1)))
    # Newton's method confirms the maximum, and settles it on any kink.
    best = refine(likelihood, Points.join([points, pinned])).best()
    while space.integer:
        moved = [
            best._replace(x=space.confine(best.x, shift)) for shift in (-1, 1, -10, 10)
        ]
        found = refine(likelihood, space.boxed(Points.join(moved))).best()
        if found.value[0] <= best.value[0] + 1e-9:
            break
        best = found
    return best
