"""A life model at levels of its covariates."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

import numpy as np

from .._bounds.fleet import Fleet
from .._distributions.lifetime import FrozenLifeDistribution
from .._families.catalogue import freeze
from .._life.at_levels import AtLevels
from .._life.choice import Choice
from .._life.seen_failures import Observed
from .._life.series import Series
from .._notes.note import Note, codes
from .._regression.covariates import describe
from .._regression.levels import Levels
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._saved import builds, reduced
from .life_model import ChoiceBounds, Forecasting, LifeBounds, LifeModel


def regression_of(source: Forecasting) -> Specification:
    if source._regression is None:
        raise ValueError(
            "This model has no covariates, and so no levels. Ask it directly, or fit it "
            "with covariates=."
        )
    return source._regression


class _AtLevels(LifeModel):
    def __init__(self, source: Any, levels: Any) -> None:
        self._source: Forecasting = source
        self._levels = Levels.read(regression_of(source), levels)
        source._life.check_range(self._levels.columns)

    @cached_property
    def _life(self) -> AtLevels:
        model = self._source._life
        notes = model.notes if isinstance(model, Choice | Series) else ()
        return AtLevels(model, self._levels, notes)

    @property
    def notes(self) -> tuple[Note, ...]:
        """What weakens every answer, such as a level outside the tested range."""
        return self._life.notes

    @property
    def _observed(self) -> Observed:
        observed, asked = self._source._observed, self._source._regression
        # The units that ended at one step are no sample of lives at that level.
        is_stepped = asked is not None and asked.steps
        return (
            observed if is_stepped else observed._replace(levels=self._levels.columns)
        )

    @property
    def _running_fleet(self) -> Fleet:
        columns = self._levels.columns
        if self._levels.size > 1:
            raise ValueError(
                "At several levels, give the fleet's ages= and units=. For the running "
                "units of the data, each at its own level, forecast without at()."
            )
        fleet = self._source._running_fleet
        is_there = np.ones(fleet.ages.size, bool)
        for name, value in columns.items():
            is_there &= fleet.levels[name] == value
        if not is_there.any():
            raise ValueError(
                f"No unit in the data is still running at {describe(columns, 0)}. Give the "
                "fleet's ages= and units=; or for all running units, forecast without at()."
            )
        return fleet.take(is_there)

    @property
    def _plain_levels(self) -> dict[str, Any]:
        columns, shape = self._levels.columns, self._levels.shape
        return {name: own.reshape(shape).tolist() for name, own in columns.items()}

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("life at levels", source=self._source, levels=self._plain_levels)

    def _record(self) -> dict[str, Any]:
        return {
            "levels": self._plain_levels,
            "model": cast(LifeModel, self._source)._record(),
            "notes": list(self.notes),
            "codes": codes(self.notes),
        }

    @property
    def _title(self) -> str:
        return "Life"

    def __repr__(self) -> str:
        levels = ", ".join(
            f"{name}={own!r}" for name, own in self._plain_levels.items()
        )
        notes = (f"Note: {note}" for note in self.notes)
        return "\n".join([f"<{self._title} at {levels}>", *notes])


class _OfRegression(_AtLevels):
    @property
    def _title(self) -> str:
        return f"Life by {self._life.fits[0].dist.name}"

    @cached_property
    def dist(self) -> FrozenLifeDistribution:
        """The frozen distribution. Below a fatigue limit, its scale is inf."""
        best = cast(Regressed, self._life.fits[0]).at(self._levels.columns)
        size, shape = self._levels.size, self._levels.shape
        params: Any = (
            np.full(size, own).reshape(shape)[()] for own in best.asked_params
        )
        return freeze(best.dist, tuple(params))


class LifeAt(_OfRegression, LifeBounds):
    """Life by one regression at one or more levels; see `RegressionResult.at`.

    Its methods are called as those of `FitResult`, and their arguments broadcast against
    the levels. `notes` says if a level lies outside the tested range.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
    >>> life = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"}).at({"mpa": 320})
    >>> life.to_dict()["levels"], round(life.safe_life())
    ({'mpa': 320}, 240)
    """


class LifeAmong(_OfRegression, ChoiceBounds):
    """As `LifeAt`, but by a `RegressionRanking`, and called as `Ranking` is."""


class CombinedLifeAt(_AtLevels, ChoiceBounds):
    """As `LifeAmong`, but by `Causes` or `Batches`, whose life has no one ``dist``."""


@builds("life at levels")
def _restored(source: Any, levels: Any) -> _AtLevels:
    return source.at(levels)
