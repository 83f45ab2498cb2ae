"""The stress at which a share of units reaches a life."""

from functools import partial
from typing import Any

import numpy as np

from ..._data.life_data import as_numbers, require
from ..._notes.note import Note, warn
from ..._regression.levels import Levels, StressAxis, stresses
from ..._regression.regressed import Regressed, scipy_params
from ..._special.logmath import Array, quiet
from ..target import read_target
from .at_level import answer_at

# Lives beyond this factor, infinite ones included, are all alike to a root finder.
_FAR = 1e30


@quiet
def strength(
    fitted: Regressed, life: Any, reliability: Any, confidence: float | None
) -> Any:
    model, asked = fitted.model, fitted.model.asked
    if (
        [*asked.columns] != stresses(asked)
        or len(asked.columns) != 1
        or not fitted.family.positive
    ):
        raise ValueError(
            "A strength needs lifetimes with one stress and no other covariate; this fit has "
            f"{[*asked.columns]}. Use at(levels).safe_life() over a range instead."
        )
    if np.ndim(reliability):
        life, shares = np.broadcast_arrays(life, reliability)
        each = map(
            partial(strength, fitted, confidence=confidence), life.flat, shares.flat
        )
        return np.reshape([*each], life.shape)
    question, request = read_target(
        float(reliability), 0.95 if confidence is None else confidence
    )
    axis, lives = StressAxis(asked, *asked.columns), as_numbers(life, "life")
    require(
        (lives > 0) & (lives < np.inf),
        "life",
        "not positive and finite",
        "Give a time.",
    )
    notes: list[Note] = []

    def features(places: Array) -> Array:
        return model.features({axis.name: axis.stress(places)}, places.size)

    def estimate(places: Array) -> Array:
        try:
            params = scipy_params(
                model.likelihood, fitted.x, np.zeros(1, int), features(places)
            )
        except ValueError:  # a formula may not reach so far
            return (
                np.array([estimate(p)[0] for p in places[:, None]])
                if places.size > 1
                else places * np.nan
            )
        return fitted.dist.ppf(question.points, *params)[0]

    def safe(place: float) -> float:
        at_level = fitted.at_level(features(np.array([place])))
        return answer_at([at_level], [1.0], question, request, ()).low

    def solve(target: float) -> float:
        def excess(found: Array) -> Array:
            return np.log(np.clip(found / target, 1 / _FAR, _FAR))

        place, side = axis.crossing(lambda places: excess(estimate(places)))
        if np.isnan(place):
            raise ValueError(
                f"By this fit, no level of {axis.name!r} near the tested ones gives a life "
                f"of {target:g}."
            )
        if side > 0:
            notes.append(Note("life_rises", name=axis.name))
        if confidence is not None:
            place = axis.crossing_from(place, side, lambda p: excess(safe(p)))
        if np.isnan(place):
            notes.append(Note("no_safe_level", name=axis.name, life=target))
            return np.nan
        notes.extend(Levels.read(asked, {axis.name: axis.stress(place)}).notes)
        return axis.stress(place)

    found = np.reshape([solve(target) for target in lives], np.shape(life))
    for note in dict.fromkeys(notes):
        warn(note)
    return found if found.ndim else float(found)
