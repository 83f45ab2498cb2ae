"""The life of a unit from a batch not yet seen, by one family."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import Failures, Fleet
from .._bounds.lives import Quantiles, Question, Survivals
from .._bounds.no_family import unproven
from .._bounds.request import Request
from .._data.life_data import Rows
from .._fitted.cautions import extrapolation, fit_cautions
from .._fitted.fitted import Fitted
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.spectrum import Spectrum
from .._special.logmath import Array
from .batch_posterior import SCORES, SHARES, BatchPosterior, Draws
from .inversion import age_at_share
from .life import Life
from .regression import life_of

# Of the batch's factor: every so many normal scores serve for a bound.
_STRIDE = 20


@dataclass(frozen=True, eq=False)
class NewBatch(Life):
    """Its bounds are quantiles of the posterior."""

    posterior: BatchPosterior
    # The same family for all units as if independent, to hold ages against the data.
    pooled: Callable[[], Fitted]
    # Gives the posterior's terms, a column a level.
    terms_of: Callable[[Columns], Array]
    levels: Columns = field(default_factory=dict)
    spectrum: Spectrum | None = None

    @property
    def fits(self) -> Sequence[Fitted]:
        return [self.posterior.fitted]

    def at(self, levels: Columns) -> "NewBatch":
        return replace(self, levels=levels, spectrum=None) if levels else self

    def under(self, spectrum: Spectrum) -> "NewBatch":
        return replace(self, spectrum=spectrum)

    @cached_property
    def damage_shares(self) -> Array:
        assert self.spectrum is not None
        terms = self.terms_of(self.spectrum.levels)
        return self.spectrum.shares((self._estimate.slopes @ terms)[0])

    @cached_property
    def _equivalent(self) -> tuple[Array, float]:
        """The terms that are asked about, and what a spectrum adds to their log life.

        Miner's scale is taken as linear in the slopes, with its mean over their draws.
        """
        if self.spectrum is None:
            return self.terms_of(self.levels), 0.0
        centre = self.terms_of(self.spectrum.levels) @ self.damage_shares[:, None]
        few, slopes = self.spectrum.condensed, self.posterior.draws.slopes
        scales = few.log_scale(slopes @ (self.terms_of(few.levels) - centre))
        return centre, float(scales.mean())

    def _medians(self, draws: Draws, levels: Columns) -> Array:
        """Return what the covariates add to log life, with a row for each draw."""
        if self.spectrum is None or levels:
            return draws.slopes @ self.terms_of(levels or self.levels)
        few = self.spectrum.condensed
        return few.log_scale(draws.slopes @ self.terms_of(few.levels))[:, None]

    @cached_property
    def _as_independent(self) -> Life:
        life = life_of(self.pooled())
        return life.under(self.spectrum) if self.spectrum else life.at(self.levels)

    def check_range(self, levels: Columns) -> None:
        life_of(self.pooled()).check_range(levels)

    @property
    def _estimate(self) -> Draws:
        return self.posterior.estimates[0]

    def _log_life(self, t: Array) -> Array:
        return self.posterior.frame.forward(np.ravel(t)[None])[0].reshape(np.shape(t))

    def _hazards(self, draws: Draws, t: Array, given: Array | None) -> Array:
        """Return the cumulative hazard over all batches, with a row for each draw."""
        stride = 1 if len(draws.mean) == 1 else _STRIDE
        shares = SHARES[::stride] / SHARES[::stride].sum()
        medians = draws.mean[:, None] + self._medians(draws, {})
        factors, stretch = (
            draws.scatter[:, None] * SCORES[::stride],
            draws.stretch[:, None],
        )

        def lasting(ages: Array) -> Array:
            columns = (self._log_life(np.ravel(ages)) - medians).T
            scores = (
                self.posterior.score((y[:, None] - factors) / stretch) for y in columns
            )
            return np.transpose([np.log(special.ndtr(-z) @ shares) for z in scores])

        return np.maximum((0 if given is None else lasting(given)) - lasting(t), 0)

    def hazard(self, t: Array, given: Array | None = None) -> Array:
        return self._hazards(self._estimate, t, given).reshape(t.shape)

    def _own_hazards(self, draws: Draws, fleet: Fleet, horizon: float) -> Array:
        """As `_hazards`, but for a fleet of the tested batches, or of one new batch."""
        if fleet.batches is not None:
            posterior, is_estimate = self.posterior, draws is self._estimate
            each = posterior.estimates[1] if is_estimate else posterior.drawn_batches
            medians = each[:, fleet.batches]
        else:
            steps = (np.arange(len(draws.mean)) + 0.5) / len(draws.mean)
            scores = special.ndtri(np.random.default_rng(0).permutation(steps))
            medians = (draws.mean + draws.scatter * scores)[:, None]
        medians = medians + self._medians(draws, fleet.levels)

        def lasting(ages: Array) -> Array:
            standard = (self._log_life(ages) - medians) / draws.stretch[:, None]
            return special.log_ndtr(-self.posterior.score(standard))

        return fleet.hazards(
            np.array([horizon]), lambda t, since: lasting(since) - lasting(t)
        )

    def fleet_hazards(self, fleet: Fleet, horizons: Array) -> Array:
        if fleet.batches is None:
            each = [fleet.hazards(np.array([h]), self.hazard) for h in horizons]
        else:
            each = [self._own_hazards(self._estimate, fleet, h) for h in horizons]
        return np.reshape(each, (horizons.size, fleet.ages.size))

    def estimate(self, question: Question) -> Array:
        if isinstance(question, Failures):
            fleet = question.fleet.pooled()
            return fleet.expected(self.fleet_hazards(fleet, question.points))
        if isinstance(question, Survivals):
            return np.exp(-self.hazard(question.points, question.given))
        longest = self.fits[0].rows.longest
        return np.array(
            [
                age_at_share(self.hazard, *at, longest, close=0.01)
                for at in question.each
            ]
        )

    def _quantile_bound(self, p: float, given: float | None, chance: float) -> float:
        if given is None:
            terms, shift = self._equivalent
            return self.posterior.quantile_bound(p, terms[:, 0], chance) * np.exp(shift)

        def hazard(t: Array, since: Array | None) -> Array:
            return np.quantile(
                self._hazards(self.posterior.draws, t, since), 1 - chance, 0
            )

        return age_at_share(hazard, p, given, self.fits[0].rows.longest, close=0.1)

    def bounds(self, question: Question, request: Request) -> FoundBounds:
        chances = [request.risk, 1 - request.risk]
        low, high = question.domain(self.fits[0])
        if isinstance(question, Quantiles):
            bounds = np.zeros((2, question.points.size))
            for row in (int(side > 0) for side in request.sides):
                bounds[row] = [
                    self._quantile_bound(*at, chances[row]) for at in question.each
                ]
        elif isinstance(question, Failures):
            fleet, draws = question.fleet.pooled(), self.posterior.draws
            counts = [
                fleet.expected(self._own_hazards(draws, fleet, h))
                for h in question.points
            ]
            bounds = np.quantile(
                np.reshape(counts, (-1, len(draws.mean))), chances, axis=1
            )
        else:
            hazards = self._hazards(
                self.posterior.draws, question.points, question.given
            )
            bounds = np.quantile(np.exp(-hazards), chances, axis=0)
        return FoundBounds(request.opened(bounds, low, high))

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        notes = fit_cautions(self.fits[0])
        if isinstance(question, Failures):
            return notes
        ages = question.points if isinstance(question, Survivals) else bounds[0]
        late = extrapolation(self._as_independent.fits[0].pooled, ages)
        return notes + [note for note in late if note.code == "extrapolation"]

    def oldest_age(self, levels: Columns) -> Array:
        return self._as_independent.oldest_age(levels)

    def tail_cautions(
        self, reliability: Any, confidence: float, life: Array
    ) -> list[Note]:
        rows: Rows = self.pooled().rows
        return unproven(rows, reliability, confidence, life, is_independent=False)
