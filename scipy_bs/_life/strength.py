"""The stress at which a share of units reaches a life."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.lives import Quantiles
from .._bounds.regression.by_strength import Strength
from .._bounds.request import Request, likelihood_bounds
from .._bounds.target import read_target
from .._data.numbers import as_numbers, require
from .._fitted.cautions import beyond_run_outs, fit_cautions, longest_watch
from .._notes.note import Note, warn
from .._progress import watched
from .._regression.covariates import Columns
from .._regression.levels import Levels, StressAxis, stresses
from .._regression.regressed import Regressed, scipy_params
from .._special.logmath import Array, quiet
from .choice import Choice

# Lives beyond this factor, infinite ones included, are all alike to a root finder.
_FAR = 1e30
# A strength under this share of the lowest stress with a failure is none.
_NOTHING = 1e-3
_MOST_ROUNDS, _SETTLED, _ZEROS = 12, 1e-5, np.zeros((2, 1))
_NO_RIVAL = np.full(1, np.inf)


def _has_falling_limit(fitted: Regressed) -> bool:
    limit = fitted.model.limit
    return limit is not None and fitted.public[limit.names[0]] < 0


class Strengths:
    """Levels of one stress at which the share in `question` fails, the others at `setting`."""

    def __init__(
        self, choice: Choice, name: str, setting: Columns, question: Quantiles
    ) -> None:
        self.choice, self.best = choice, cast(Regressed, choice.fits[0])
        self.axis = StressAxis(self.best.model.asked, name)
        self.setting, self.question = setting, question
        self.notes: list[Note] = []

    def _at(self, fitted: Regressed, place: float) -> Regressed:
        return fitted.at(self.axis.levels(self.setting, np.array([place])))

    def lives(self, fitted: Regressed, places: Array) -> Array:
        model = fitted.model
        try:
            features = model.features(
                self.axis.levels(self.setting, places), places.size
            )
        except ValueError:  # a formula may not reach so far
            if places.size == 1:
                return places * np.nan
            return np.array([self.lives(fitted, place)[0] for place in places[:, None]])
        params = scipy_params(model.likelihood, fitted.x, np.zeros(1, int), features)
        return fitted.dist.ppf(self.question.points, *params)[0]

    def _crossing(
        self,
        fitted: Regressed,
        life: float,
        safe: Callable[[float], Array] | None,
        rival: float,
    ) -> float:
        """Seek the level along the axis, by the estimate and then by any `safe` life."""

        def excess(found: Array) -> Array:
            return np.log(np.clip(found / life, 1 / _FAR, _FAR))

        place, side = self.axis.crossing(
            lambda places: excess(self.lives(fitted, places))
        )
        if np.isnan(place):
            raise ValueError(
                f"By this fit, no level of {self.axis.name!r} near the tested ones gives a "
                f"life of {life:g}."
            )
        if side > 0:
            self.notes.append(Note("life_rises", name=self.axis.name))
        if safe is not None:
            is_known = side < 0 and 0 < rival < np.inf
            if is_known and safe(float(self.axis.place(np.array(rival)))) >= life:
                return rival
            place = self.axis.crossing_from(
                place, side, lambda p: float(excess(safe(p)))
            )
        return float(self.axis.stress(np.array(place)))

    def _by_lives(
        self, fitted: Regressed, life: float, request: Request | None, rival: float
    ) -> FoundBounds:
        """Return the level whose life, or safe life, this is."""
        last = FoundBounds(_ZEROS, "", _ZEROS)

        def safe(place: float) -> Array:
            nonlocal last
            assert request is not None
            last = self.question.bounds(self._at(fitted, place), request)
            return last.bounds[0, 0]

        level = self._crossing(fitted, life, None if request is None else safe, rival)
        return last._replace(bounds=np.full((2, 1), level))

    def _under_limit(
        self, seen: Regressed, lives: Array, request: Request | None, rival: Array
    ) -> FoundBounds:
        """Bound the strengths themselves, with any spread as it is at the level of `seen`."""
        limit, (likelihood, point) = seen.model.limit, seen.surface
        assert limit is not None
        y, first = (
            likelihood.sample.frame.forward(lives[None])[0],
            np.zeros(lives.size, int),
        )
        quantity = Strength(limit, y, self.question.points[first])
        value = quantity(likelihood, point.x[first], first, np.arange(y.size))[0]
        ends = FoundBounds(np.array([value, value]), "", np.zeros((2, y.size)))
        if request is not None and (
            y.min() < np.inf or set(limit.names[1:]) - set(limit.fixed)
        ):
            least = np.where(rival == 0, -np.inf, rival / quantity.unit)
            ends = likelihood_bounds(seen, quantity, y.size, request, np.array([least]))
        found = ends.bounds[[0, 0]] * quantity.unit
        found = np.where(found == np.inf, rival, found)
        return ends._replace(
            bounds=np.where(found > _NOTHING * limit.lowest, found, 0.0)
        )

    def _at_own_spread(
        self, fitted: Regressed, life: float, request: Request | None, _: float
    ) -> FoundBounds:
        """Find the level that is the strength when the spread is taken at that level."""
        place, last = 0.0, (np.nan, np.nan)
        for _ in range(_MOST_ROUNDS):
            ends = self._under_limit(
                self._at(fitted, place), np.array([life]), request, _NO_RIVAL
            )
            gap = float(self.axis.place(ends.bounds[0, 0])) - place
            if life == np.inf or not _SETTLED < abs(gap) < np.inf:
                break
            rate = np.clip(
                np.nan_to_num((gap - last[1]) / (last[0] - place), nan=1), 0.3, 3
            )
            place, last = place + gap / rate, (place, gap)
        return ends

    def _of_fit(
        self, lives: Array, fitted: Regressed, request: Request | None, rival: Array
    ) -> FoundBounds:
        """Return one fit's estimates, or with a request its bounds, in both rows.

        The level of a `rival` may stand in for one that is higher.
        """
        has_limit = _has_falling_limit(fitted)
        if has_limit and fitted.model.spread is None:
            return self._under_limit(self._at(fitted, 1.0), lives, request, rival)
        solve, parts = self._at_own_spread if has_limit else self._by_lives, []
        for i, life in enumerate(lives):
            own = None if request is None else request.for_items([i])
            is_none = life == np.inf and not has_limit
            parts.append(
                FoundBounds(_ZEROS, "", _ZEROS)
                if is_none
                else solve(fitted, life, own, rival[i])
            )
        bounds, obstacles, excesses = zip(*parts, strict=True)
        return FoundBounds(np.hstack(bounds), max(obstacles), np.hstack(excesses))

    def at(self, lives: Array, request: Request | None = None) -> Array:
        """Return the best fit's levels, or those that are safe by every plausible one."""
        none = np.full((2, lives.size), [[np.inf], [-np.inf]])
        if request is None:
            return self._of_fit(lives, self.best, None, none[0]).bounds[0]

        def for_ever(model: Any, own: Request, rival: Array | None) -> FoundBounds:
            if isinstance(model, Choice):
                return model.widest(own, for_ever)
            is_zero = (lives == np.inf) & (not _has_falling_limit(model.fitted))
            return FoundBounds(np.where(is_zero, 0.0, none))

        def bounds_of(model: Any, own: Request, rival: Any) -> FoundBounds:
            if isinstance(model, Choice):
                return model.widest(own, bounds_of, rival=rival)
            return self._of_fit(lives, model.fitted, own, rival[0])

        # One model with no limit spares the others their search for it.
        known = for_ever(self.choice, request, None).bounds
        bounds, obstacle, _ = bounds_of(self.choice, request, known)
        self.notes += [Note("uncalibrated", obstacle=obstacle)] * bool(obstacle)
        return bounds[int(any(note.code == "life_rises" for note in self.notes))]


def only_stress(fitted: Regressed) -> str | None:
    """Name the covariate, if there is just one, and lives depend on its amount."""
    asked = fitted.model.asked
    is_one = len(asked.columns) == 1 and stresses(asked) and fitted.family.positive
    return next(iter(asked.columns)) if is_one else None


def _remarks(choice: Choice, name: str, lives: Array, found: Array) -> list[Note]:
    best, notes = cast(Regressed, choice.fits[0]), []
    has_limit = any(fitted.has_limit for fitted in choice.fits)
    for life, level in zip(lives, found, strict=True):
        if not level > 0 and (np.isnan(level) or has_limit or life == np.inf):
            is_endless = life == np.inf
            notes.append(
                Note("no_safe_limit")
                if is_endless
                else Note("no_safe_level", name=name, life=life)
            )
            continue
        notes += beyond_run_outs(best, life, level) if has_limit else []
        notes += (
            Levels.read(best.model.asked, {name: level}).notes if life < np.inf else []
        )
    notes += fit_cautions(best) if has_limit else []
    return [*{note.code: note for note in notes[::-1]}.values()][::-1]


@watched("Bounding")
@quiet
def strength(
    choice: Choice, life: Any, reliability: Any, confidence: float | None
) -> Any:
    best = cast(Regressed, choice.fits[0])
    if (name := only_stress(best)) is None:
        raise ValueError(
            "A strength needs lifetimes with one stress and no other covariate; this fit has "
            f"{[*best.model.asked.columns]}. Use at(levels).safe_life() over a range instead."
        )
    if np.ndim(reliability):
        life, shares = np.broadcast_arrays(life, reliability)
        each = map(
            partial(strength, choice, confidence=confidence), life.flat, shares.flat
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
    strengths = Strengths(choice, name, {}, question)
    found = strengths.at(lives, None if confidence is None else request)
    for note in dict.fromkeys(
        [*choice.notes, *strengths.notes, *_remarks(choice, name, lives, found)]
    ):
        warn(note)
    return found.reshape(np.shape(life)) if np.ndim(life) else float(found[0])


def supported_strength(
    choice: Choice, reliability: float, confidence: float
) -> tuple[str, float, float, float] | None:
    """Of an S-N curve that may have a limit, return the stress's name and its safe level.

    Then come the longest life that the test supports, and the safe level for that.
    """
    best = cast(Regressed, choice.fits[0])
    name = only_stress(best)
    if name is None or not (best.model.limit or best.model.asked.is_chosen):
        return None
    life = longest_watch(best, 0)[0]
    endless, finite = strength(choice, [np.inf, life], reliability, confidence)
    # A run-out at a lower stress shows nothing of that one.
    if (shown := longest_watch(best, finite)[0]) < life:
        life, finite = shown, strength(choice, shown, reliability, confidence)
    return name, float(endless), life, float(finite) if finite > 0 else 0.0
