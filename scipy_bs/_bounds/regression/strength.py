"""The stress at which a share of units reaches a life."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ..._data.life_data import as_numbers, require
from ..._fitted.cautions import beyond_run_outs, fit_cautions
from ..._notes.note import Note, warn
from ..._regression.covariates import Columns
from ..._regression.levels import Levels, StressAxis, stresses
from ..._regression.limit import NONE
from ..._regression.regressed import Regressed, at_levels, scipy_params
from ..._special.logmath import Array, quiet
from ..answers import Basis
from ..calibration.calibrated import Ends
from ..family_choice import joined_bounds
from ..lives import Quantiles
from ..request import Request, likelihood_bounds
from ..target import read_target
from .by_strength import Strength

# Lives beyond this factor, infinite ones included, are all alike to a root finder.
_FAR = 1e30


class Strengths:
    """Levels of one stress at which the share in `question` fails, the others at `setting`."""

    def __init__(
        self, basis: Basis, name: str, setting: Columns, question: Quantiles
    ) -> None:
        self.fits, self.weights, _ = basis
        self.axis = StressAxis(self.fits[0].model.asked, name)
        self.setting, self.question = setting, question
        self.notes: list[Note] = []

    def _levels(self, places: Array) -> Columns:
        levels = {n: np.repeat(v, places.size) for n, v in self.setting.items()}
        return levels | {self.axis.name: self.axis.stress(places)}

    def _at(self, fitted: Regressed, place: float) -> Regressed:
        return at_levels([fitted], self._levels(np.array([place])), 1)[0][0]

    def _lives(self, fitted: Regressed, places: Array) -> Array:
        model = fitted.model
        try:
            features = model.features(self._levels(places), places.size)
        except ValueError:  # a formula may not reach so far
            if places.size == 1:
                return places * np.nan
            return np.array(
                [self._lives(fitted, place)[0] for place in places[:, None]]
            )
        params = scipy_params(model.likelihood, fitted.x, np.zeros(1, int), features)
        return fitted.dist.ppf(self.question.points, *params)[0]

    def _crossing(
        self, fitted: Regressed, life: float, safe: Callable[[float], Array] | None
    ) -> float:
        """Seek the level along the axis, by the estimate and then by any `safe` life."""

        def excess(found: Array) -> Array:
            return np.log(np.clip(found / life, 1 / _FAR, _FAR))

        place, side = self.axis.crossing(
            lambda places: excess(self._lives(fitted, places))
        )
        if np.isnan(place):
            raise ValueError(
                f"By this fit, no level of {self.axis.name!r} near the tested ones gives a "
                f"life of {life:g}."
            )
        if side > 0:
            self.notes.append(Note("life_rises", name=self.axis.name))
        if safe is not None:
            place = self.axis.crossing_from(place, side, lambda p: excess(safe(p)))
        return self.axis.stress(place)

    def _of_fit(self, lives: Array, fitted: Regressed, request: Request | None) -> Ends:
        """Return one fit's estimates, or with a request its bounds, as the lower of `Ends`."""
        limit, found, excess = (
            fitted.model.limit,
            np.zeros(lives.size),
            np.zeros((2, lives.size)),
        )
        obstacle, is_direct = "", np.zeros(lives.size, bool)
        if limit is not None and fitted.public[limit.names[0]] < 0:
            is_direct = (lives == np.inf) | (fitted.model.spread is None)
        if limit is not None and is_direct.any():
            seen = self._at(fitted, 1.0)
            (likelihood, point), item = seen.surface, np.arange(is_direct.sum())
            y = likelihood.sample.frame.forward(lives[None, is_direct])[0]
            quantity = Strength(limit, y, np.repeat(self.question.points, y.size))
            own = quantity(likelihood, point.x[0 * item], 0 * item, item)[0]
            if request is not None and (
                limit.driven or (limit.name in fitted.model.free) or (y < np.inf).any()
            ):
                borrowed = (
                    None if request.excess is None else request.excess[:, is_direct]
                )
                (own, _), obstacle, excess[:, is_direct] = likelihood_bounds(
                    seen, quantity, y.size, replace(request, excess=borrowed)
                )
            own = own * quantity.unit
            found[is_direct] = np.where(own > 2 * NONE * limit.lowest, own, 0.0)

        def safe(i: int, place: float) -> Array:
            nonlocal obstacle
            assert request is not None
            borrowed = None if request.excess is None else request.excess[:, [i]]
            own = replace(request, excess=borrowed)
            bounds, obstacle, excess[:, [i]] = self.question.bounds(
                self._at(fitted, place), own
            )
            return bounds[0, 0]

        for i in np.flatnonzero(~is_direct & (lives < np.inf)):
            found[i] = self._crossing(fitted, lives[i], request and partial(safe, i))
        return Ends(np.array([found, found]), obstacle, excess)

    def at(self, lives: Array, request: Request | None = None) -> Array:
        """Return the best fit's levels, or those that are safe by every plausible one."""
        if request is None:
            return self._of_fit(lives, self.fits[0], None).bounds[0]
        bounds_of = partial(self._of_fit, lives)
        bounds, obstacle, _ = joined_bounds(self.fits, self.weights, request, bounds_of)
        self.notes += [Note("uncalibrated", obstacle=obstacle)] * bool(obstacle)
        return bounds[int(any(note.code == "life_rises" for note in self.notes))]


def only_stress(fitted: Regressed) -> str | None:
    """Name the covariate, if there is just one, and lives depend on its amount."""
    asked = fitted.model.asked
    is_one = len(asked.columns) == 1 and stresses(asked) and fitted.family.positive
    return next(iter(asked.columns)) if is_one else None


def _remarks(basis: Basis, name: str, lives: Array, found: Array) -> list[Note]:
    best, notes = basis.fits[0], []
    for life, level in zip(lives, found, strict=True):
        if life == np.inf and not level > 0:
            notes.append(Note("no_safe_limit"))
        elif not level > 0 and (np.isnan(level) or best.model.limit):
            notes.append(Note("no_safe_level", name=name, life=life))
        else:
            notes += Levels.read(best.model.asked, {name: level}).notes
    if any(fitted.model.limit for fitted in basis.fits):
        notes += [*beyond_run_outs(best, lives[found > 0]), *fit_cautions(best)]
    return notes


@quiet
def strength(
    basis: Basis, life: Any, reliability: Any, confidence: float | None
) -> Any:
    best = basis.fits[0]
    if (name := only_stress(best)) is None:
        raise ValueError(
            "A strength needs lifetimes with one stress and no other covariate; this fit has "
            f"{[*best.model.asked.columns]}. Use at(levels).safe_life() over a range instead."
        )
    if np.ndim(reliability):
        life, shares = np.broadcast_arrays(life, reliability)
        each = map(
            partial(strength, basis, confidence=confidence), life.flat, shares.flat
        )
        return np.reshape([*each], life.shape)
    question, request = read_target(
        float(reliability), 0.95 if confidence is None else confidence
    )
    lives = as_numbers(life, "life")
    require(
        lives > 0, "life", "not positive", "Give a time, or inf for the fatigue limit."
    )
    if not (best.model.limit or best.model.asked.is_chosen):
        cure = 'This relation has no fatigue limit. Give a time, or rank with "auto".'
        require(lives < np.inf, "life", "infinite", cure)
    strengths = Strengths(basis, name, {}, question)
    found = strengths.at(lives, None if confidence is None else request)
    for note in dict.fromkeys(
        [*basis.notes, *strengths.notes, *_remarks(basis, name, lives, found)]
    ):
        warn(note)
    return found.reshape(np.shape(life)) if np.ndim(life) else float(found[0])
