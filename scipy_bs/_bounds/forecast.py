"""The forecast of a fit, a ranking or a set of causes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._data.life_data import as_numbers, require
from .._fitted.fitted import Fitted
from .._notes.note import Note, warn
from .answers import Answering
from .fleet import Failures, Fleet, count_interval
from .intervals import Bounded
from .request import Request


class Forecasting(Answering):
    @property
    def _ways(self) -> Sequence[Fitted]:
        """The best fits, whose hazards add up to the unit's."""
        return self._basis.fits[:1]

    @property
    def _running_fleet(self) -> Fleet:
        return Fleet.running(self._ways[0].rows)

    def forecast(
        self,
        horizon: ArrayLike,
        level: float = 0.95,
        *,
        ages: ArrayLike | None = None,
        units: ArrayLike | None = None,
    ) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the number of failures in the next `horizon`.

        The value is the expected number. The prediction interval is for the count, and
        allows for chance, for the fit's own error, and for any choice of family. Each unit
        ages by `horizon`, and one that fails is not replaced.

        Parameters
        ----------
        horizon : float or array_like
        level : float, default 0.95
        ages, units : array_like, optional
            Another fleet than the units still running in the data: its ages, by default 0,
            and the number of units at each, by default 1.

        Warns
        -----
        FitWarning
            If the fleet will pass the ages that the data cover, and of what weakens the fit.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
        >>> [round(count) for count in fit.forecast(20, ages=[80, 100], units=50)]
        [15, 8, 24]
        """
        request, horizons = (
            Request.read(level, "calibrated", "both"),
            as_numbers(horizon, "horizon"),
        )
        cure = "Give the further time in service, in the unit of the data."
        require(
            (horizons >= 0) & (horizons < np.inf),
            "horizon",
            "negative or not finite",
            cure,
        )
        fleet = (
            self._running_fleet
            if ages is None and units is None
            else Fleet.read(ages, units)
        )
        mean = self._answer(Failures(horizons, horizons.shape, fleet=fleet), request)
        pooled, longest = fleet.pooled(), max(way.rows.longest for way in self._ways)
        hazards = sum(
            pooled.hazards(way.dist, way.params, horizons) for way in self._ways
        )
        counts = [
            count_interval(pooled, own, value, bounds, request.risk)
            for own, value, *bounds in zip(np.asarray(hazards), *mean, strict=True)
        ]
        parts = mean.value, *np.reshape(counts, (-1, 2)).T
        result = Bounded(*(part.reshape(np.shape(horizon))[()] for part in parts))
        vars(result).update(vars(mean))
        reached = fleet.ages + horizons.max(initial=0)
        if passing := fleet.units[reached > longest].sum():
            facts = {"count": passing, "size": fleet.size, "age": reached.max()}
            result.notes += (Note("fleet_passes_data", longest=longest, **facts),)
        for note in result.notes:
            if note.code != "uncalibrated":  # that has been warned of already
                warn(note)
        return result
