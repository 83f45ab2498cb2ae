"""Profile likelihood bounds on any quantity.

The likelihood is maximised with a spring that pulls the quantity towards an aim.
However far it yields, the maximum is a point on the profile curve, so the aim is
moved until that point is at the critical height. All bounds are found together.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._estimation.likelihood import Likelihood
from .._estimation.points import Points
from .._estimation.refine import refine
from .._estimation.search import find_maxima, starting_points
from .._special.logmath import Array, quiet
from .fitted import Fitted
from .information import covariance
from .quantities import Derivatives, Quantity, coordinate

# The spring's stiffness, relative to the profile's own curvature.
_STIFFNESS = 30.0
# A bound is open if the profile has not fallen this far out on the unbounded scale.
_HORIZON = 40.0


class Sought(NamedTuple):
    """Bounds to find, with an element for each."""

    item: Array
    # -1 for a lower bound and 1 for an upper one.
    side: Array
    # The root of the likelihood ratio at the bound.
    z: Array

    def take(self, index: Array) -> "Sought":
        return Sought(self.item[index], self.side[index], self.z[index])


class Reached(NamedTuple):
    """Bounds, infinite where open, and the maximum with the quantity held at each."""

    bound: Array
    x: Array
    root: Array
    # Roughly the quantity's standard error.
    width: Array


# Maps points, with their items, sides and roots, to a change in each root.
Adjustment = Callable[[Array, Array, Array, Array], Array]


class Penalised(Likelihood):
    """A likelihood with a spring on each of its samples."""

    def __init__(
        self, base: Likelihood, quantity: Quantity, item: Array, width: Array
    ) -> None:
        copies = np.arange(item.size) % base.sample.size
        super().__init__(base.plan, base.sample.take(copies))
        self.quantity, self.item, self.width = quantity, item, width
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

    def maximise(self, points: Points) -> Points:
        """Climb from `points`, and return the best of each sample that has some."""
        if self.model.form.rough:  # they must be free to leave their cells
            owner = points.owner
            points = points._replace(low=self.low[owner], high=self.high[owner])
        return refine(self, points, margin=0.1).best()

    def root_at_aim(self, found: Points, top: Array) -> Array:
        """Return the root at each aim, from the maxima that fall just short of them."""
        energy = self.energy(self.measure(found.x, found.owner)[0], found.owner)
        root = np.sqrt(2 * np.maximum(top - found.value - energy, 0))
        # The root is nearly linear, and the spring's force gives its slope.
        return root + 2 * energy / np.maximum(root, np.sqrt(2 * energy) + 1e-300)


def _copies(points: Points, owners: Array) -> Points:
    """Give each of `owners` a copy of every point."""
    count = len(points.x)
    copies = points.take(np.tile(np.arange(count), owners.size))
    return copies._replace(owner=np.repeat(owners, count))


def _held_starts(likelihood: Likelihood, column: int, aim: float, owner: int) -> Points:
    """Return the starts of a fit with one coordinate held at `aim`."""
    low, high = likelihood.low[0, column], likelihood.high[0, column]
    aim, plan, parameter = (
        np.clip(aim, low, high),
        likelihood.plan,
        likelihood.parameters[column],
    )
    value = likelihood.public(
        parameter.name, parameter.value(aim * likelihood.units[0, column])
    )
    held = replace(
        plan, fixed={**plan.fixed, parameter.name: float(np.ravel(value)[0])}
    )
    if not held.free:
        return Points.start(*(np.array([a]) for a in ([aim], owner, [low], [high])))
    starts = starting_points(Likelihood(held, likelihood.sample))
    x, lows, highs = (
        np.insert(part, column, filler, axis=1)
        for part, filler in ((starts.x, aim), (starts.low, low), (starts.high, high))
    )
    points = Points.start(
        x, starts.owner + owner, np.maximum(lows, likelihood.low), highs
    )
    return (
        points if likelihood.floor is None else points.take(x @ likelihood.floor >= 0)
    )


class _Search:
    """For every bound, the furthest point yet found above the critical height."""

    def __init__(
        self,
        sprung: Penalised,
        seeds: Points,
        sought: Sought,
        top: float,
        adjust: Adjustment | None,
    ) -> None:
        self.sprung, self.points, self.top, self.adjust = sprung, seeds, top, adjust
        self.side, self.z = side, _ = sought.side, sought.z
        self.bound = sprung.measure(seeds.x, seeds.owner)[0]
        self.root = self._root(Likelihood.value(sprung, seeds.x, seeds.owner))
        self.horizon = side * self.bound + _HORIZON * np.maximum(
            1, np.abs(self.bound) / 10
        )
        self.is_open = np.zeros(side.size, dtype=bool)

    def _root(self, loglik: Array) -> Array:
        return np.sqrt(2 * np.maximum(self.top - loglik, 0))

    def _record(self, found: Points) -> tuple[Array, Array]:
        """Keep what extends a bound. Return each signed root, and spring's extension."""
        sprung, rows, side = self.sprung, found.owner, self.side[found.owner]
        measured = sprung.measure(found.x, rows)[0]
        root = self._root(found.value + sprung.energy(measured, rows))
        if self.adjust is not None:
            change = self.adjust(found.x, sprung.item[rows], side, root)
            root = root + np.where(np.isfinite(change), change, 0)
        further = root < self.z[rows] + 1e-6
        further &= side * measured >= side * self.bound[rows]
        for whole, part in zip(
            (*self.points, self.bound, self.root), (*found, measured, root), strict=True
        ):
            whole[rows[further]] = part[further]
        self.is_open = self.side * self.bound > self.horizon
        if sprung.quantity is coordinate:
            ends = np.where(self.side[:, None] < 0, sprung.low, sprung.high)
            self.is_open |= self.bound == ends[np.arange(len(ends)), sprung.item]
        return root, np.abs(measured - sprung.aim[rows]) / sprung.width[rows]

    def advance(self, latest: Points) -> None:
        """Move the aims of these points outwards, by safeguarded secant steps."""
        sprung, z, rows = self.sprung, self.z[latest.owner], latest.owner
        origin, width, last_root = self.bound.copy(), sprung.width, self.root[rows]
        inside = last = np.zeros(rows.size)
        outside, behind = np.full(rows.size, np.inf), latest.take(np.arange(rows.size))
        distance = (np.maximum(z - last_root, 0.01) + z / _STIFFNESS) * width[rows]
        for _ in range(60):
            sprung.aim[rows] = origin[rows] + self.side[rows] * distance
            # A step too far may have led onto a lower branch of the profile.
            apart = (behind.x != latest.x).any(axis=1)
            latest = sprung.maximise(Points.join([latest, behind.take(apart)]))
            root, extension = self._record(latest)
            within = root < z
            for whole, part in zip(behind, latest, strict=True):
                whole[within] = part[within]
            inside = np.where(within, distance, inside)
            outside = np.where(within, outside, distance)
            secant = distance + (z - root) * (distance - last) / (root - last_root)
            limit = np.minimum(outside, 3 * distance + width[rows])
            fallback = np.where(outside < np.inf, (inside + outside) / 2, limit)
            last, last_root = distance, root
            distance = np.where((inside < secant) & (secant < limit), secant, fallback)
            # A spring stretched this far is pulling against a wall.
            going = ~self.is_open[rows] & ~(within & (extension > 1))
            going &= (np.abs(root - z) > 1e-6) & (outside - inside > 1e-6 * width[rows])
            if not going.any():
                break
            latest, behind = latest.take(going), behind.take(going)
            rows, z, distance, inside, outside, last, last_root = (
                a[going] for a in (rows, z, distance, inside, outside, last, last_root)
            )

    def verify(self, likelihood: Likelihood, starts: Points) -> None:
        """Search globally just past each bound, and go on from any higher maximum."""
        sprung, rows = self.sprung, np.flatnonzero(~self.is_open)
        for _ in range(5):
            if not rows.size:
                return
            before = self.bound.copy()
            # A bound that stopped at a wall needs a harder pull to leave it.
            pull = np.where(self.root > self.z - 1e-3, self.z / _STIFFNESS, 0.4)
            sprung.aim = before + self.side * sprung.width * pull
            trials = [_copies(starts, rows)]
            if sprung.quantity is coordinate:
                trials += [
                    _held_starts(likelihood, sprung.item[i], sprung.aim[i], i)
                    for i in rows.tolist()
                ]
            known = sprung.maximise(self.points.take(rows))
            found = sprung.maximise(Points.join(trials))
            # A change of branch can also have ended a search short of the height.
            again = (found.value > known.value + 1e-4) | (
                self.root[rows] < self.z[rows] - 1e-3
            )
            found = Points.join([known, found]).best().take(again)
            if not found.owner.size:
                return
            self._record(found)
            self.advance(found)
            rows = np.flatnonzero(
                ~self.is_open & (np.abs(self.bound - before) > 1e-4 * sprung.width)
            )

    def open_if_cut_off(self) -> None:
        """Open the bounds that only another parameter's far limit has stopped."""
        sprung, (x, rows, *_) = self.sprung, self.points
        score = np.nan_to_num(Likelihood.derivatives(sprung, x, rows)[1])
        own = np.abs(score[rows, sprung.item, None])
        far = (np.abs(x) > 4.5) | np.isin(sprung.names, "loc")
        stopped = ((x <= sprung.low) | (x >= sprung.high)) & far
        self.is_open |= (stopped & (np.abs(score) > 0.3 * own)).any(axis=1)


@quiet
def profile_bounds(
    fitted: Fitted, quantity: Quantity, sought: Sought, adjust: Adjustment | None = None
) -> Reached:
    """Find where the root of the likelihood ratio, plus `adjust`, reaches each z."""
    likelihood, point = fitted.surface
    (item, side, z), top = sought, point.value[0]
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
    sprung = Penalised(likelihood, quantity, item, width)

    plan = fitted.plan
    local = plan.has_threshold or plan.family.strategy.is_unimodal(plan)
    seeds = point
    if not local:
        # Rival maxima above the critical height belong to the interval too.
        depth = z.max() ** 2 / 2
        seeds = find_maxima(likelihood, margin=depth + 1)
        seeds = Points.join([seeds.take(seeds.value > top - depth), point])
    trial = _copies(seeds, rows)
    reach = (
        side[trial.owner] * sprung.measure(trial.x, trial.owner)[0] / width[trial.owner]
    )
    inside = np.isfinite(reach) & (trial.value >= top - z[trial.owner] ** 2 / 2)
    first = trial._replace(value=np.where(inside, reach, -np.inf)).best()

    search = _Search(sprung, first, sought, top, adjust)
    search.advance(first.take(rows))
    if not local:
        search.verify(likelihood, Points.join([seeds, starting_points(likelihood)]))
    if quantity is coordinate:
        search.open_if_cut_off()
    bound = np.where(search.is_open, side * np.inf, search.bound)
    root = np.sqrt(2 * np.maximum(top - likelihood.value(search.points.x, 0 * rows), 0))
    return Reached(bound, search.points.x, root, width)
