"""Profile likelihood bounds on any quantity.

The likelihood is maximised with a spring that pulls the quantity towards an aim.
However far it yields, the maximum is a point on the profile curve, so the aim is
moved until that point is at the critical height. All bounds are found together.
"""

from collections.abc import Collection

import numpy as np
from scipy import special

from .._estimation.likelihood import Likelihood
from .._estimation.newton import Points
from .._estimation.search import find_maxima, refine, starting_points
from .._special.logmath import Array, quiet
from .fitted import Fitted
from .information import covariance
from .quantities import Derivatives, Quantity, coordinate

# The spring's stiffness, relative to the profile's own curvature.
_STIFFNESS = 30.0
# A bound is open if the profile has not fallen this far out on the unbounded scale.
_HORIZON = 40.0


class _Sprung(Likelihood):
    """One copy of a sample for each bound sought, each with its own spring."""

    def __init__(
        self, base: Likelihood, quantity: Quantity, item: Array, width: Array
    ) -> None:
        super().__init__(base.plan, base.sample.take(np.zeros(item.size, int)))
        self.quantity, self.item = quantity, item
        self.stiffness, self.aim = _STIFFNESS / width**2, np.zeros(item.size)

    def measure(self, x: Array, owner: Array) -> Derivatives:
        return self.quantity(self, x, owner, self.item[owner])

    def energy(self, measured: Array, owner: Array) -> Array:
        energy = self.stiffness[owner] / 2 * (measured - self.aim[owner]) ** 2
        return np.where(np.isnan(energy), np.inf, energy)

    def value(self, x: Array, owner: Array) -> Array:
        return super().value(x, owner) - self.energy(self.measure(x, owner)[0], owner)

    def derivatives(
        self, x: Array, owner: Array, free: Collection[str] | None = None
    ) -> Derivatives:
        value, score, hessian = super().derivatives(x, owner, free)
        measured, slope, bend = self.measure(x, owner)
        stiffness = self.stiffness[owner, None]
        force = stiffness * (measured - self.aim[owner])[:, None]
        outer = (stiffness * slope)[:, :, None] * slope[:, None, :]
        return (
            value - self.energy(measured, owner),
            score - force * slope,
            hessian - outer - force[:, :, None] * bend,
        )


def _copies(points: Points, owners: Array) -> Points:
    """Give each of `owners` a copy of every point."""
    count = len(points.x)
    copies = points.take(np.tile(np.arange(count), owners.size))
    return copies._replace(owner=np.repeat(owners, count))


def _released(likelihood: Likelihood, points: Points) -> Points:
    """Free points from the cells of a rough model, which they must now leave."""
    if not likelihood.model.form.rough:
        return points
    owner = points.owner
    return points._replace(low=likelihood.low[owner], high=likelihood.high[owner])


class _Search:
    """The state of the root search for every bound."""

    def __init__(
        self,
        sprung: _Sprung,
        seeds: Points,
        side: Array,
        width: Array,
        top: float,
        z: float,
    ) -> None:
        self.sprung, self.points, self.side, self.width = sprung, seeds, side, width
        self.top, self.z = top, z
        self.origin = sprung.measure(seeds.x, seeds.owner)[0]
        self.measured = self.origin.copy()
        self.horizon = _HORIZON * np.maximum(1, np.abs(self.origin) / 10)
        self.is_open = np.zeros(side.size, dtype=bool)

    def _root(self, loglik: Array) -> Array:
        return np.sqrt(2 * np.maximum(self.top - loglik, 0))

    def store(self, found: Points) -> Array:
        """Adopt the points found, and return the signed root at each."""
        rows = found.owner
        for whole, part in zip(self.points, found, strict=True):
            whole[rows] = part
        self.measured[rows] = measured = self.sprung.measure(found.x, rows)[0]
        return self._root(found.value + self.sprung.energy(measured, rows))

    def solve(self, rows: Array, inside: Array, inside_root: Array) -> None:
        """Move each aim out from the distance `inside`, by safeguarded secant steps."""
        sprung, z = self.sprung, self.z
        outside = np.full(rows.size, np.inf)
        last, last_root = inside, inside_root
        distance = inside + (z - inside_root) * self.width[rows] * (1 + 1 / _STIFFNESS)
        for _ in range(60):
            sprung.aim[rows] = self.origin[rows] + self.side[rows] * distance
            found = refine(sprung, _released(sprung, self.points.take(rows))).best()
            root = self.store(found)
            within = root < z
            inside = np.where(within, distance, inside)
            outside = np.where(within, outside, distance)
            secant = distance + (z - root) * (distance - last) / (root - last_root)
            limit = np.minimum(outside, 3 * distance + self.width[rows])
            fallback = np.where(outside < np.inf, (inside + outside) / 2, limit)
            last, last_root = distance, root
            distance = np.where((inside < secant) & (secant < limit), secant, fallback)
            self.is_open[rows] = within & (
                self._at_end(found) | (last > self.horizon[rows])
            )
            going = (np.abs(root - z) > 1e-6) & ~self.is_open[rows]
            going &= outside - inside > 1e-6 * self.width[rows]
            if not going.any():
                break
            rows, distance, inside, outside, last, last_root = (
                a[going] for a in (rows, distance, inside, outside, last, last_root)
            )

    def _at_end(self, found: Points) -> Array:
        if self.sprung.quantity is not coordinate:
            return np.zeros(len(found.x), dtype=bool)
        rows, item = found.owner, self.sprung.item[found.owner]
        low, high = self.sprung.low[rows, item], self.sprung.high[rows, item]
        return self.measured[rows] == np.where(self.side[rows] < 0, low, high)

    def verify(self, starts: Points) -> None:
        """Search globally at each bound, and go on from any higher maximum."""
        rows = np.flatnonzero(~self.is_open)
        for _ in range(4):
            if not rows.size:
                return
            found = refine(self.sprung, _copies(starts, rows), margin=0.1).best()
            found = found.take(found.value > self.points.value[rows] + 1e-4)
            if not (rows := found.owner).size:
                return
            root = np.minimum(self.store(found), self.z - 1e-3)
            self.solve(rows, np.abs(self.sprung.aim[rows] - self.origin[rows]), root)
            rows = rows[~self.is_open[rows]]

    def open_if_cut_off(self) -> None:
        """Open the bounds that only another parameter's far limit has stopped."""
        sprung, (x, rows, *_) = self.sprung, self.points
        score = np.nan_to_num(Likelihood.derivatives(sprung, x, rows)[1])
        own = np.abs(score[rows, sprung.item, None])
        stopped = ((x <= sprung.low) | (x >= sprung.high)) & (np.abs(x) > 4.5)
        self.is_open |= (stopped & (np.abs(score) > 0.3 * own)).any(axis=1)


@quiet
def profile_bounds(
    fitted: Fitted, quantity: Quantity, count: int, level: float
) -> Array:
    """Return the lower and upper bounds of `count` items, infinite where open."""
    likelihood, point = fitted.surface
    z, top = -special.ndtri((1 - level) / 2), point.value[0]
    item, side = np.tile(np.arange(count), 2), np.repeat([-1.0, 1.0], count)
    rows = np.arange(item.size)
    slope = quantity(likelihood, point.x[0 * rows], 0 * rows, item)[1]
    slope = np.nan_to_num(slope)
    matrix, valid, _ = covariance(fitted)
    # Where the information is silent, assume that each unit tells a little.
    variance = (
        np.einsum("ij,jk,ik->i", slope, matrix, slope) + slope**2 @ ~valid / fitted.n
    )
    size = np.linalg.norm(slope, axis=1)
    width = np.where(variance > 0, np.minimum(np.sqrt(variance), size), 1)
    sprung = _Sprung(likelihood, quantity, item, width)

    plan = fitted.plan
    local = plan.has_threshold or plan.family.strategy.is_unimodal(plan)
    seeds = point
    if not local:
        # Rival maxima above the critical height belong to the interval too.
        seeds = find_maxima(likelihood, margin=z * z / 2 + 1)
        seeds = seeds.take(seeds.value > top - z * z / 2)
    trial = _copies(seeds, rows)
    reach = (
        side[trial.owner] * sprung.measure(trial.x, trial.owner)[0] / width[trial.owner]
    )
    first = trial._replace(value=np.where(np.isfinite(reach), reach, -np.inf)).best()

    search = _Search(sprung, first, side, width, top, z)
    drop = top - likelihood.value(first.x, 0 * rows)
    search.solve(
        rows, np.zeros(rows.size), np.minimum(np.sqrt(2 * np.abs(drop)), z - 1e-3)
    )
    if not local:
        search.verify(Points.join([seeds, starting_points(likelihood)]))
    if quantity is coordinate:
        search.open_if_cut_off()
    return np.where(search.is_open, side * np.inf, search.measured).reshape(2, count)
