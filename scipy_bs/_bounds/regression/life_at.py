"""The life distribution at levels of a regression's covariates."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._distributions.lifetime import FrozenLifeDistribution
from ..._families.catalogue import freeze
from ..._notes.note import Note
from ..._regression.covariates import describe
from ..._regression.levels import Levels
from ..._regression.regressed import at_levels
from ..._saved import builds, reduced
from .. import lives
from ..answers import Basis, ChoiceBounds, LifeBounds
from ..intervals import Bounded
from ..request import Request
from .at_level import answer_at


class _AtLevels:
    """Weighted fits, each seen from every level that was asked for."""

    def __init__(self, source: Any, basis: Basis, levels: Any) -> None:
        self._source, self._basis, fits = source, basis, basis.fits
        self._levels = read = Levels.read(fits[0].model.asked, levels)
        self.notes: tuple[Note, ...] = (*basis.notes, *read.notes)
        self._fits = at_levels(fits, read.columns, read.size)
        for i, (best, *_) in enumerate(self._fits):
            if (
                best.family.positive
                and not 1e-300 < best.params[-1] < 1e300
                and not best.never_fails
            ):
                raise ValueError(
                    f"At {describe(read.columns, i)}, the fitted life is beyond the range "
                    "of floats. Give the level in the unit of the data."
                )

    _lives = None  # the data were tested at other levels

    def __reduce__(self) -> tuple[Any, ...]:
        columns = {
            n: v.reshape(self._levels.shape).tolist()
            for n, v in self._levels.columns.items()
        }
        return reduced("life at levels", source=self._source, levels=columns)

    @cached_property
    def dist(self) -> FrozenLifeDistribution:
        """The frozen distribution. Below a fatigue limit, its scale is inf."""
        params = np.array([best.params for best, *_ in self._fits])
        params[[best.never_fails for best, *_ in self._fits], -1] = np.inf
        columns = params.T.reshape(-1, *self._levels.shape)
        return freeze(self._fits[0][0].dist, tuple(column[()] for column in columns))

    def _answer(self, question: lives.Question, request: Request) -> Bounded[Any]:
        level = np.arange(self._levels.size).reshape(self._levels.shape)
        point = np.arange(question.points.size).reshape(question.shape)
        try:
            level, point = np.broadcast_arrays(level, point)
        except ValueError:
            raise ValueError(
                f"Values of shape {point.shape} do not pair with {level.size} levels. "
                "For every combination, give them as a column."
            ) from None
        found, answers = np.empty((3, *level.shape)), []
        for i, fits in enumerate(self._fits):
            mine = point[level == i]
            given = None if question.given is None else question.given[mine]
            asked = replace(
                question, points=question.points[mine], shape=mine.shape, given=given
            )
            answers.append(
                answer_at(fits, self._basis.weights, asked, request, self.notes)
            )
            found[:, level == i] = answers[-1]
        # The first note of a bound that is not as asked says so, and stays first.
        answers.sort(key=lambda answer: answer.method == request.method)
        result = Bounded(*(part[()] for part in found))
        notes = {
            note.code: note
            for answer in answers
            for note in answer.notes
            if note not in self.notes
        }
        vars(result).update(vars(answers[0]), notes=(*notes.values(), *self.notes))
        return result

    def __repr__(self) -> str:
        levels = ", ".join(
            f"{n}={v.reshape(self._levels.shape).tolist()!r}"
            for n, v in self._levels.columns.items()
        )
        return "\n".join(
            [
                f"<Life by {self._fits[0][0].dist.name} at {levels}>",
                *(f"Note: {n}" for n in self.notes),
            ]
        )


class LifeAt(_AtLevels, LifeBounds):
    """Life at one or more levels; see `RegressionResult.at`.

    Its methods are called as those of `FitResult`, and their arguments broadcast against
    the levels. `notes` says if a level lies outside the tested range.
    """


class LifeAmong(_AtLevels, ChoiceBounds):
    """As `LifeAt`, but by a ranking, and called as `Ranking` is."""


@builds("life at levels")
def _restored(source: Any, levels: Any) -> _AtLevels:
    return source.at(levels)
