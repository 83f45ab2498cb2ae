"""Models with two ways to fail, their likelihood and its maxima, from NumPy and SciPy alone.

A point is each part's log spread and log scale, then for a mixture or a limited model
the log odds of the share. Rows of points are evaluated together.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special, stats

import scipy_bs as sb

SPREADS = np.log([0.05, 5])


def _weibull(t, spread, scale):
    w = np.log(t / scale) / spread
    return w - np.exp(w) - np.log(spread * t), -np.exp(w)


def _lognormal(t, spread, scale):
    w = np.log(t / scale) / spread
    return -w * w / 2 - np.log(spread * t * np.sqrt(2 * np.pi)), special.log_ndtr(-w)


def _bs(t, spread, scale):
    root = np.sqrt(t / scale)
    w, slope = (root - 1 / root) / spread, (root + 1 / root) / (2 * spread * t)
    return -w * w / 2 + np.log(slope / np.sqrt(2 * np.pi)), special.log_ndtr(-w)


# Each part's log density and log survival, its family, and its spread as a power of its shape.
PARTS = {
    "weibull": (_weibull, stats.weibull_min, -1),
    "lognormal": (_lognormal, stats.lognorm, 1),
    "bs": (_bs, sb.bs, 1),
}


class Units(NamedTuple):
    """Failures in (lower, upper], seen only if they fall in (entry, until]."""

    lower: np.ndarray
    upper: np.ndarray
    weights: np.ndarray
    entry: np.ndarray | None = None
    until: np.ndarray | None = None

    @property
    def data(self):
        extra = {"weights": self.weights, "entry": self.entry, "until": self.until}
        return sb.LifeData.intervals(self.lower, self.upper, **extra)


class TwoWay:
    def __init__(self, kind, *parts):
        self.kind, self.parts, self.name = kind, parts, " ".join([kind, *parts])
        self.dist = getattr(sb, f"make_{kind}")(*(PARTS[part][1] for part in parts))

    def point(self, params):
        """Turn the package's parameters into a point."""
        *shapes, _, scale = params
        x = []
        for j, part in enumerate(self.parts):
            x += [
                PARTS[part][2] * np.log(shapes[j]),
                np.log(scale * shapes[2 * j] ** j),
            ]
        return np.array(
            x if self.kind == "competing" else [*x, special.logit(shapes[-1])]
        )

    @np.errstate(all="ignore")
    def logs(self, t, x):
        """Return the log density of a failure by each part, and the log survival."""
        x = np.atleast_2d(x).T[:, :, None]
        (f, s), *other = (
            PARTS[part][0](t, *np.exp(x[2 * j : 2 * j + 2]))
            for j, part in enumerate(self.parts)
        )
        g, r = other[0] if other else (f - np.inf, 0.0)
        if self.kind == "competing":
            return f + r, g + s, s + r
        share, rest = special.log_expit(x[-1]), special.log_expit(-x[-1])
        return f + share, g + rest, np.logaddexp(s + share, r + rest)

    @np.errstate(all="ignore")
    def _log_between(self, lower, upper, x):
        start, ends = self.logs(lower, x)[2], upper < np.inf
        start[:, ends] += np.log(
            -np.expm1(self.logs(upper[ends], x)[2] - start[:, ends])
        )
        return start

    @np.errstate(all="ignore")
    def loglik(self, units, x):
        lower, upper, weights, entry, until = units
        exact = lower == upper
        total = np.logaddexp(*self.logs(lower[exact], x)[:2]) @ weights[exact]
        total += self._log_between(lower[~exact], upper[~exact], x) @ weights[~exact]
        if entry is not None:
            seen = self._log_between(
                entry, entry + np.inf if until is None else until, x
            )
            # So deep in a tail, the difference of the two sums is rounding error.
            total = np.where(seen.min(axis=1) > -1e4, total - seen @ weights, np.nan)
        return np.where(np.isfinite(total), total, -1e300)

    def is_spike(self, units, x):
        """Whether a part is at the least spread, or has under 3 failures; 10 if narrower."""
        times = np.unique(units.lower[units.lower == units.upper])
        if self.kind == "limited" or not times.size:
            return False
        first, second, _ = self.logs(times, x)
        count = special.expit(first - second).sum()
        return any(
            abs(spread - SPREADS[0]) < 1e-6
            or 0.5 < own <= (2.5 if spread > SPREADS[0] else 9.5)
            for spread, own in ((x[0], count), (x[2], times.size - count))
        )

    def box(self, units):
        times = np.r_[units.lower, units.upper]
        times = np.log(times[(times > 0) & (times < np.inf)])
        part = [SPREADS, (times.min() - 1, times.max() + 6)]
        return np.array(
            part * len(self.parts) + [(-13, 13)] * (self.kind != "competing")
        ).T

    def maxima(self, units, rng, islands=10):
        """Return (value, point) from each of several separate searches, the best first."""
        box, failed = self.box(units), units.upper[units.upper < np.inf]
        x = rng.uniform(*box, (islands, 20, box.shape[1]))
        x[..., 1:4:2] = np.log(rng.choice(failed, x[..., 1:4:2].shape))
        x[..., 1:4:2] += rng.normal(0, 0.3, x[..., 1:4:2].shape)
        x[..., 2 * len(self.parts) :] /= 3

        def loglik(x):
            return self.loglik(units, x)

        found = [climb(loglik, start, box) for start in _evolve(loglik, x, box, rng)]
        return sorted(found, key=lambda pair: -pair[0])


def _evolve(function, x, box, rng, generations=70):
    """Run differential evolution on each island of `x`, and return the best of each."""
    (islands, size, width), island = x.shape, np.arange(len(x))
    value = np.full((islands, size), -np.inf)
    for _ in range(generations):
        a, b, c = x[island[:, None], rng.integers(size, size=(3, islands, size))]
        mutant = a + rng.uniform(0.4, 0.9, (islands, size, 1)) * (b - c)
        is_crossed = (rng.random(x.shape) < 0.9) & np.isfinite(value)[..., None]
        trial = np.where(is_crossed, mutant, x).clip(*box)
        new = function(trial.reshape(-1, width)).reshape(value.shape)
        x, value = np.where((new > value)[..., None], trial, x), np.maximum(new, value)
    return x[island, value.argmax(axis=1)]


def climb(function, start, box):
    """Return the value and place of a local maximum, by L-BFGS-B on differences."""
    steps = 1e-6 * np.eye(start.size)

    def objective(x):
        values = -function(np.vstack([x, x + steps, x - steps])).clip(min=-1e12)
        return values[0], np.subtract(*values[1:].reshape(2, -1)) / 2e-6

    found = optimize.minimize(
        objective, start, jac=True, bounds=box.T, options={"ftol": 1e-13, "maxfun": 150}
    )
    return -found.fun, found.x
