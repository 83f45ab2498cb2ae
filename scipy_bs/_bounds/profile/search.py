"""Profile likelihood bounds by following the profile outwards, all together.

A penalised maximum is a point on the profile, so its target is moved outwards until the
signed root of the likelihood ratio there reaches the critical value.
"""

from typing import NamedTuple

import numpy as np

from ..._fitted.fitted import Fitted
from ..._likelihood.likelihood import Likelihood
from ..._optimize.points import Points
from ..._search.economy import with_fewer_tails
from ..._search.starts import starting_points
from ..._special.logmath import Array, Real
from ..quantities import Quantity, coordinate
from .contour import (
    LARGEST_ADJUSTMENT,
    Adjustment,
    BoundTargets,
    ProfilePoints,
    horizon_from,
)
from .inversion import Lead
from .penalised import PENALTY, Penalised
from .seeds import (
    SAME_BRANCH,
    copies,
    distinct,
    has_one_branch,
    held_starts,
    outermost,
    seeds_of,
    widths,
)

# A signed root this near the critical value has reached it; this far below, it stopped short.
_REACHED, _SHORT = 1e-6, 1e-3
# The first step is at least this many standard errors, and a later one at most triples.
_LEAST_STEP, _MOST_GROWTH, _MOST_STEPS = 0.01, 3, 60
# The penalty takes a standard error to be at least the way gone so far, over this.
SOFTENING = 3.0
# So near the critical value it stays as it is, or the secant would be misled.
_NEARLY = 0.05
# A maximum over so many standard errors from its target is held by a bound of the search.
_BLOCKED = 1.0
# A target so many standard errors further out can pull it off that bound.
_HARD_PULL = 0.4
# A global check starts the search anew if it gains this much, at most so many times.
_BETTER_BRANCH, _MOST_CHECKS = 1e-4, 5
# Of many bounds, so many get every start. The others get the branches on which those gain
# so many standard errors.
_SPOT_CHECKS, _UNMOVED = 24, 1e-3
# A profile that ends within so many of the estimate has not run down a ridge.
_NEARBY = 3.0
# An edge beyond this coordinate (a factor of 90) is a cut, and no model in its own right.
_FAR_EDGE = 4.5
# A global search this near the critical value need not be repeated at the bound.
_CHECKED = 0.1
# Such an edge is what stops a bound if its score is this share of the quantity's own.
_PRESSURE = 0.3


def _signed_root(top: float, loglik: Array) -> Array:
    return np.sqrt(2 * np.maximum(top - loglik, 0))


class _Bracket(NamedTuple):
    """For each bound still sought, distances of the target from where it began."""

    trial: Array
    # The furthest that was inside the interval, and the nearest that was outside.
    inside: Array
    outside: Array
    last: Array
    last_signed_root: Array

    def updated(self, signed_root: Array, z: Array, width: Array) -> "_Bracket":
        """Take a secant step towards `z`, or bisect where that would leave the bracket."""
        trial, within = self.trial, signed_root < z
        inside: Array = np.where(within, trial, self.inside)
        outside: Array = np.where(within, self.outside, trial)
        secant = trial + (z - signed_root) * (trial - self.last) / (
            signed_root - self.last_signed_root
        )
        limit: Array = np.minimum(outside, _MOST_GROWTH * trial + width)
        fallback = np.where(outside < np.inf, (inside + outside) / 2, limit)
        step = np.where((inside < secant) & (secant < limit), secant, fallback)
        return _Bracket(step, inside, outside, trial, signed_root)


class _Search:
    """For every bound, the furthest point yet found within the critical value."""

    def __init__(
        self,
        penalised: Penalised,
        seeds: Points,
        sought: BoundTargets,
        top: float,
        adjust: Adjustment | None,
    ) -> None:
        self.penalised = penalised
        self.points = seeds
        self.top = top
        self.adjust = adjust
        self.side, self.z = sought.side, sought.z
        self.bound = penalised.measure(seeds)
        self.signed_root = _signed_root(
            top, Likelihood.value(penalised, seeds.x, seeds.owner)
        )
        self.horizon = horizon_from(self.bound, self.side)
        self.is_open = np.zeros(self.side.size, dtype=bool)
        # Where the adjustment has failed within the interval, and the search is given up.
        self.has_failed = self.is_open.copy()

    def change(self, points: Points, signed_root: Array) -> Array:
        if self.adjust is None:
            return np.zeros_like(signed_root)
        penalised, x, rows = self.penalised, points.x, points.owner
        fit = Likelihood.derivatives(penalised, x, rows)
        held = penalised.quantity(penalised, x, rows, penalised.item[rows])
        return self.adjust(x, self.side[rows], signed_root, fit, held)

    def _record(self, found: Points) -> tuple[Array, Array]:
        """Keep what extends a bound. Return each signed root, and its target's distance."""
        penalised, rows, side = self.penalised, found.owner, self.side[found.owner]
        measured = penalised.measure(found)
        signed_root = _signed_root(
            self.top, found.value + penalised.penalty(measured, rows)
        )
        change = self.change(found, signed_root)
        signed_root = signed_root + np.where(np.isfinite(change), change, 0)
        further = signed_root < self.z[rows] + _REACHED
        further &= side * measured >= side * self.bound[rows]
        self.has_failed[rows[further & (change < -LARGEST_ADJUSTMENT)]] = True
        for whole, part in zip(
            (*self.points, self.bound, self.signed_root),
            (*found, measured, signed_root),
            strict=True,
        ):
            whole[rows[further]] = part[further]
        self.is_open = self.side * self.bound > self.horizon
        if penalised.quantity is coordinate:
            ends = np.where(self.side[:, None] < 0, penalised.low, penalised.high)
            self.is_open |= self.bound == ends[np.arange(len(ends)), penalised.item]
        return signed_root, np.abs(measured - penalised.target[rows]) / penalised.width[
            rows
        ]

    def advance(self, latest: Points, gone: Real = 0.0) -> None:
        """Move the targets of these points outwards, until each is at its bound.

        The quantity has already `gone` so far from its estimate.
        """
        penalised, origin, rows = self.penalised, self.bound.copy(), latest.owner
        stiff, may_soften = penalised.width, np.ones(origin.size, bool)
        penalised.width = np.fmax(stiff, gone / SOFTENING)
        z, signed_root, zeros = (
            self.z[rows],
            self.signed_root[rows],
            np.zeros(rows.size),
        )
        first = (
            np.maximum(z - signed_root, _LEAST_STEP) + z / PENALTY
        ) * penalised.width[rows]
        bracket = _Bracket(first, zeros, zeros + np.inf, zeros, signed_root)
        last_inside = latest.take(np.arange(rows.size))
        # If a bracket this narrow has not met it, an adjusted signed root skips its target.
        narrowest = _REACHED if self.adjust is None else _SHORT / 10
        for _ in range(_MOST_STEPS):
            rows = latest.owner
            z, width = self.z[rows], penalised.width[rows]
            penalised.target[rows] = origin[rows] + self.side[rows] * bracket.trial
            # A profile that proves far flatter than at the estimate needs a softer penalty.
            is_flat = (bracket.outside == np.inf) & may_soften[rows]
            is_flat &= z - bracket.last_signed_root > _NEARLY
            width = np.maximum(width, is_flat * bracket.inside / SOFTENING)
            penalised.width[rows] = width
            # A step too far may have led onto a lower branch of the profile.
            apart = (last_inside.x != latest.x).any(axis=1)
            is_near = np.abs(bracket.trial - bracket.last) < _LEAST_STEP * stiff[rows]
            latest = penalised.follow(latest, last_inside.take(apart), all(is_near))
            signed_root, lag = self._record(latest)
            for whole, part in zip(last_inside, latest, strict=True):
                whole[signed_root < z] = part[signed_root < z]
            bracket = bracket.updated(signed_root, z, width)
            is_blocked = (signed_root < z) & (lag > _BLOCKED)
            # A soft penalty cannot climb a steep rise, so it is made stiff again.
            is_soft = is_blocked & (width > stiff[rows])
            penalised.width[rows[is_soft]] = stiff[rows[is_soft]]
            may_soften[rows[is_soft]] = False
            if is_soft.any():
                trial = np.where(is_soft, bracket.last, bracket.trial)
                bracket = bracket._replace(
                    trial=trial, inside=bracket.inside * ~is_soft
                )
            going = ~self.is_open[rows] & (is_soft | ~is_blocked)
            going &= (np.abs(signed_root - z) > _REACHED) & ~self.has_failed[rows]
            going &= bracket.outside - bracket.inside > narrowest * width
            if not going.any():
                break
            latest, last_inside = latest.take(going), last_inside.take(going)
            bracket = _Bracket(*(part[going] for part in bracket))
        penalised.width = stiff

    def verify(self, likelihood: Likelihood, starts: Points) -> None:
        """Search globally just past each bound. Of very many, some show the rest where."""
        is_left = np.ones(self.z.size, bool)
        if is_left.size > 2 * _SPOT_CHECKS:
            order, before = np.lexsort((self.bound, self.side)), self.bound.copy()
            spots = order[np.linspace(0, order.size - 1, _SPOT_CHECKS).astype(int)]
            is_left[spots] = False
            self._look_past(likelihood, starts, ~is_left)
            moved = np.abs(self.bound - before) > _UNMOVED * self.penalised.width
            if moved.any():
                starts = distinct(self.points.take(moved), SAME_BRANCH)
            else:
                is_left &= self.signed_root < self.z - _SHORT
        self._look_past(likelihood, starts, is_left)

    def _look_past(self, likelihood: Likelihood, starts: Points, moved: Array) -> None:
        """Go on from any higher maximum that these starts lead to."""
        penalised = self.penalised
        for _ in range(_MOST_CHECKS if self.adjust is None else 2):
            rows = np.flatnonzero(moved & ~(self.is_open | self.has_failed))
            if not rows.size:
                return
            before, is_short = self.bound.copy(), self.signed_root < self.z - _SHORT
            pull = np.where(is_short, _HARD_PULL, self.z / PENALTY)
            penalised.target = before + self.side * penalised.width * pull
            trials = [copies(starts, rows)]
            if penalised.quantity is coordinate and likelihood.sample.design is None:
                trials += [
                    held_starts(likelihood, penalised.item[i], penalised.target[i], i)
                    for i in rows.tolist()
                ]
            known = self.points.take(rows)
            known = penalised.follow(known, known.take([]), not is_short[rows].any())
            found = penalised.maximise(Points.join(trials))
            # A change of branch can also have ended a search short of the critical value.
            again = (found.value > known.value + _BETTER_BRANCH) | is_short[rows]
            found = Points.join([known, found]).best().take(again)
            if not found.owner.size:
                return
            self._record(found)
            self.advance(found)
            moved = np.abs(self.bound - before) > _BETTER_BRANCH * penalised.width

    def open_if_cut_off(self) -> None:
        """Open the bounds that only another parameter's far edge has stopped."""
        penalised, x, rows = self.penalised, self.points.x, self.points.owner
        score = np.nan_to_num(Likelihood.derivatives(penalised, x, rows)[1])
        own = np.abs(score[rows, penalised.item, None])
        far = (np.abs(x) > _FAR_EDGE) | np.isin(penalised.names, "loc")
        stopped = ((x <= penalised.low) | (x >= penalised.high)) & far
        self.is_open |= (stopped & (np.abs(score) > _PRESSURE * own)).any(axis=1)


def by_penalty(
    fitted: Fitted,
    quantity: Quantity,
    sought: BoundTargets,
    adjust: Adjustment | None,
    lead: Lead | None,
    near: ProfilePoints | None = None,
) -> ProfilePoints:
    """Follow the profile outwards, unless the bounds `near` the estimate lie further."""
    likelihood, seeds = fitted.surface
    top, width = fitted.top, widths(fitted, quantity, sought.item)
    # The log odds at the estimate can be steep where a bound's are not.
    if lead is not None:
        width = np.minimum(width, 1)
    is_plain = adjust is None and not fitted.is_two_way
    searched = with_fewer_tails(likelihood, seeds) if is_plain else likelihood
    penalised = Penalised(searched, quantity, sought.item, width)
    is_local = fitted.plan.has_threshold or likelihood.is_unimodal
    # From a limit with next to no spread, no gradient leads to one with more.
    is_local &= fitted.is_plain_peak or not fitted.has_scattered_limit
    if not is_local:
        seeds = seeds_of(fitted, sought.z, adjust is not None)
    first = outermost(penalised, seeds, sought, top)

    def go_to(x: Array, is_usable: Array | bool) -> Array:
        """Move the starts that are further out there, and return by how much."""
        ahead = penalised.measure(first._replace(x=x)) - penalised.measure(first)
        is_further = is_usable & np.isfinite(ahead) & (sought.side * ahead > 0)
        first.x[is_further] = x[is_further]
        return np.where(is_further, np.abs(ahead), 0)

    is_there = np.zeros(sought.z.size, bool)
    gone = 0.0 if sought.start is None else go_to(sought.start, True)
    if near is not None:
        is_there = go_to(near.x, np.isfinite(near.bound)) > 0
    search = _Search(penalised, first, sought, top, adjust)
    # Without a lead, a start comes from a global search, which holds for a bound so near it.
    is_checked = lead is None and np.all(
        (gone > 0) & (search.signed_root > sought.z - _CHECKED)
    )
    search.signed_root[is_there] = sought.z[is_there]
    if lead is not None:
        search.horizon = sought.side * lead.enough
    search.is_open = is_there & (sought.side * search.bound > search.horizon)
    if not is_there.all():
        search.advance(first.take(~is_there), gone)
    is_short = (search.signed_root < sought.z - _SHORT) & ~search.is_open
    is_doubted = not is_local or (
        fitted.has_limit and adjust is None and is_short.any()
    )
    if is_doubted and not is_short.any():
        is_nearby = np.abs(search.points.x - fitted.surface[1].x).max() < _NEARBY
        is_doubted = not (is_checked or (is_nearby and has_one_branch(fitted, seeds)))
    if is_doubted and not (lead and lead.is_rough):
        search.verify(likelihood, Points.join([seeds, starting_points(likelihood)]))
    if quantity is coordinate:
        search.open_if_cut_off()
    bound = np.where(search.is_open, sought.side * np.inf, search.bound)
    loglik = likelihood.value(search.points.x, np.zeros_like(sought.item))
    signed_root = _signed_root(top, loglik)
    return ProfilePoints(
        bound,
        search.points.x,
        signed_root,
        search.change(search.points, signed_root),
        width,
    )
