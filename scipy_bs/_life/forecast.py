"""How many units of a fleet will fail: a prediction interval for the count."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from .._bounds.fleet import Failures, Fleet, plausible_means
from .._bounds.intervals import Bounded, described
from .._bounds.request import Request
from .._notes.note import Note, warn
from .._special.logmath import Array, quiet
from .life import Life


@quiet
def _count_interval(
    units: Array, hazards: Array, value: float, bounds: Array, risk: float
) -> tuple[float, float]:
    """Return the least and the most failures, each at this risk.

    The count is binomial about an expected number, which has the distribution that its
    confidence `bounds` imply.
    """
    size = np.ceil(units.sum() - 1e-9)
    (means,) = plausible_means(np.r_[value, bounds][:, None], size, risk)
    # Unlike chances vary less than equal ones. Fewer trials match that, as hazards scale.
    factors = np.geomspace(1e-3, 1e3, 25)[:, None]
    chances = -np.expm1(-factors * hazards)
    totals, squares = chances @ units, chances**2 @ units
    trials = np.interp(means, totals, np.nan_to_num(totals**2 / squares, nan=size))
    trials = np.clip(np.ceil(np.maximum(trials, means) - 1e-9), 1, size)

    def least_count(share: float) -> float:
        below, above = -1.0, size
        while above - below > 1 and below < (middle := (below + above) // 2) < above:
            is_enough = (
                stats.binom.cdf(middle, trials, np.minimum(means / trials, 1)).mean()
                >= share
            )
            below, above = (below, middle) if is_enough else (middle, above)
        return above

    return least_count(risk), least_count(1 - risk)


class Expectation(NamedTuple):
    """The expected number of failures at each horizon, with its confidence bounds."""

    mean: Bounded[Any]
    # The units at each age, and the hazard that each will meet, a row a horizon.
    units: Array
    hazards: Array
    risk: float
    # The units that will pass the oldest age in the data.
    extrapolated: float

    @classmethod
    @quiet
    def of(
        cls, life: Life, fleet: Fleet, horizons: Array, level: float
    ) -> "Expectation":
        request, pooled = Request.read(level, "calibrated", "both"), fleet.pooled()
        if not fleet.size:  # all are past their cover
            none = described(Bounded(*np.zeros((3, *horizons.shape))), request, ())
            return cls(
                none, fleet.units, np.empty((horizons.size, 0)), request.risk, 0.0
            )
        question = life.paired(Failures(horizons.ravel(), horizons.shape, fleet=fleet))
        mean = life.answer(question, request)
        *_, (last,) = fleet.ages_at(np.array([horizons.max(initial=0)]))
        reached, oldest = np.broadcast_arrays(last, life.oldest_age(fleet.levels))
        passes = reached > oldest * (1 + 1e-9)  # that age may have been through logs
        if count := float(fleet.units[passes].sum()):
            facts = {"count": count, "size": fleet.size}
            facts |= {"age": reached[passes].max(), "longest": oldest[passes].min()}
            mean.notes += (Note("fleet_passes_data", **facts),)
        hazards = life.fleet_hazards(pooled, question.points)
        return cls(mean, pooled.units, hazards, request.risk, count)

    @classmethod
    def total(cls, parts: Sequence["Expectation"]) -> "Expectation":
        """Join independent fleets, whose errors add in squares (Zou and Donner, 2008)."""
        each = np.array([part.mean for part in parts])
        value, (below, above) = (
            each[:, 0].sum(0),
            np.hypot.reduce(each[:, 1:] - each[:, :1]),
        )
        return cls(
            Bounded(value, value - np.abs(below), value + np.abs(above)),
            np.concatenate([part.units for part in parts]),
            np.hstack([part.hazards for part in parts]),
            parts[0].risk,
            sum(part.extrapolated for part in parts),
        )

    def predicted(self) -> Bounded[Any]:
        """Return the expected number, within bounds for the count itself."""
        value, *bounds = np.reshape(self.mean, (3, -1))
        counts = [
            _count_interval(self.units, *own, self.risk)
            for own in zip(self.hazards, value, np.transpose(bounds), strict=True)
        ]
        parts = value, *np.reshape(counts, (-1, 2)).T
        result = Bounded(
            *(part.reshape(np.shape(self.mean.value))[()] for part in parts)
        )
        vars(result).update(vars(self.mean))
        for note in result.notes:
            if note.code != "uncalibrated":  # that has been warned of already
                warn(note)
        return result
