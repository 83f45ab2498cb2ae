"""The life distribution at levels of a regression's covariates."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._distributions.lifetime import FrozenLifeDistribution
from ..._families.catalogue import freeze
from ..._notes.note import Note
from ..._progress import watched
from ..._regression.covariates import describe
from ..._regression.levels import Levels
from ..._regression.regressed import Regressed, scipy_params
from ..._saved import builds, reduced
from ..._special.logmath import quiet
from .. import lives
from ..answers import Basis, ChoiceBounds, LifeBounds
from ..intervals import Bounded
from ..request import Request
from .at_level import answer_at, answer_at_levels


class _AtLevels:
    """Weighted fits, each seen from every level that was asked for."""

    @quiet
    def __init__(self, source: Any, basis: Basis, levels: Any) -> None:
        self._source, self._basis, fits = source, basis, basis.fits
        self._levels = read = Levels.read(fits[0].model.asked, levels)
        self.notes: tuple[Note, ...] = (*basis.notes, *read.notes)
        self._features = [f.model.features(read.columns, read.size) for f in fits]
        best, features = fits[0], self._features[0]
        params = scipy_params(best.model.likelihood, best.x, np.zeros(1, int), features)
        self._params = np.array([np.broadcast_to(own[0], read.size) for own in params])
        is_beyond = ~((self._params[-1] > 1e-300) & (self._params[-1] < 1e300))
        if (limit := best.model.limit) and not limit.driven:
            never_fails = features[limit.column] <= best.public[limit.name]
            self._params[-1, never_fails], is_beyond[never_fails] = np.inf, False
        if best.family.positive and is_beyond.any():
            raise ValueError(
                f"At {describe(read.columns, is_beyond.argmax())}, the fitted life is beyond "
                "the range of floats. Give the level in the unit of the data."
            )

    def _fits_at(self, level: int) -> list[Regressed]:
        pairs = zip(self._basis.fits, self._features, strict=True)
        return [fitted.at_level(features[:, [level]]) for fitted, features in pairs]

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
        columns = self._params.reshape(-1, *self._levels.shape)
        return freeze(self._basis.fits[0].dist, tuple(column[()] for column in columns))

    @watched("Bounding")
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
        fits, weights, _ = self._basis
        if self._levels.size > 1 and question.given is None:
            paired = replace(
                question, points=question.points[point.ravel()], shape=level.shape
            )
            features = [own[:, level.ravel()] for own in self._features]
            if batch := answer_at_levels(fits, weights, features, paired, request):
                batch.notes += self.notes
                return batch
        found, answers = np.empty((3, *level.shape)), []
        for i in range(self._levels.size):
            mine = point[level == i]
            given = None if question.given is None else question.given[mine]
            asked = replace(
                question, points=question.points[mine], shape=mine.shape, given=given
            )
            answers.append(
                answer_at(self._fits_at(i), weights, asked, request, self.notes)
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
                f"<Life by {self._basis.fits[0].dist.name} at {levels}>",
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
