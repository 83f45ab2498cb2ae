"""Life by one fit under a load spectrum, by Miner's rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy import special

from .._bounds.calibration.calibrated import FoundBounds
from .._bounds.fleet import SURE, Failures
from .._bounds.lives import Mean, Quantiles, Question, Survivals
from .._bounds.quantities import ByDifferences
from .._bounds.regression.coefficients import bootstrap
from .._bounds.request import Request, likelihood_bounds, percentiles
from .._fitted.cautions import fit_cautions
from .._fitted.fitted import Fitted
from .._likelihood.likelihood import Likelihood
from .._models import expectation
from .._notes.note import Note
from .._regression.covariates import Columns
from .._regression.damage import Damage, Lives
from .._regression.limit import FOREVER
from .._regression.regressed import Regressed
from .._regression.screening import check_scaled
from .._regression.spectrum import Spectrum
from .._special.logmath import Array, log1mexp, quiet
from .life import Life

# If small cycles do no damage, log odds beyond these say only that nothing fails.
_NEVER_FAILS = 25.0


def _first(size: int = 1) -> Array:
    return np.zeros(size, int)


@dataclass(frozen=True, eq=False)
class UnderSpectrum(Life):
    # The life by the same fit at constant levels.
    constant: Life
    spectrum: Spectrum

    def __post_init__(self) -> None:
        check_scaled(self.fitted.plan, "A load spectrum")
        fitted = self.fitted
        spread = fitted.model.asked.spread if isinstance(fitted, Regressed) else None
        levels = (
            self.spectrum.levels[name] for name in (spread.used if spread else ())
        )
        if any(fitted.has_limit or (own != own[0]).any() for own in levels):
            raise ValueError(
                "Miner's rule needs the same scatter at every level of the spectrum. Fit "
                "again without spread=."
            )

    @property
    def fitted(self) -> Fitted:
        return self.constant.fits[0]

    @cached_property
    def _damage(self) -> Damage:
        return Damage(self.fitted, self.spectrum.condensed)

    @cached_property
    @quiet
    def _lives(self) -> Lives:
        likelihood, point = self.fitted.surface
        return self._damage.lives(likelihood, point.x, _first())

    @cached_property
    def params(self) -> Array | None:
        """Those of the unit's own family, unless life is a mixture over the units' limits."""
        if (locations := self._lives.locations).size > 1:
            return None
        shapes = [np.ravel(shape)[0] for shape in self._lives.shapes]
        return np.array([*shapes, 0, self._age(locations).item()])

    @cached_property
    def fits(self) -> Sequence[Fitted]:
        fitted = self.fitted
        if fitted.has_limit or not isinstance(fitted, Regressed) or self.params is None:
            return [fitted]
        return [fitted.with_params(self.params[None])]

    @cached_property
    @quiet
    def damage_shares(self) -> Array:
        likelihood, point = self.fitted.surface
        values, spectrum = likelihood.values(point.x, _first()), self.spectrum
        scales = Damage(self.fitted, spectrum).log_scales(values)[0, 0]
        if (
            spectrum.log_scale(scales) > FOREVER / 2
        ):  # only the weaker units fail at all
            spectrum = replace(spectrum, below_limit="elementary")
            scales = Damage(self.fitted, spectrum).log_scales(values)[0, 0]
        return spectrum.shares(scales)

    def at(self, levels: Columns) -> Life:
        return self.constant.at(levels) if levels else self

    def under(self, spectrum: Spectrum) -> Life:
        return replace(self, spectrum=spectrum)

    def _y(self, t: Array) -> Array:
        frame = self.fitted.surface[0].sample.frame
        return frame.forward(np.reshape(t, (1, -1)).astype(float)).reshape(np.shape(t))

    def _age(self, y: Array) -> Array:
        centre = self.fitted.surface[0].sample.frame.centre.item()
        is_never = self.fitted.has_limit and y > FOREVER / 2
        return np.where(is_never, np.inf, centre * np.exp(y))

    def _hazard(self, lives: Lives, t: Array, given: Array | None) -> Array:
        """Return it for a row of ages at each point."""
        since = 0 if given is None else lives.hazard(self._y(given))
        return np.maximum(
            np.nan_to_num(lives.hazard(self._y(t)) - since, nan=np.inf), 0
        )

    @quiet
    def hazard(self, t: Array, given: Array | None = None) -> Array:
        ages = None if given is None else np.broadcast_to(given, t.shape).reshape(1, -1)
        return self._hazard(self._lives, t.reshape(1, -1), ages).reshape(t.shape)

    def _unbounded(
        self,
        question: Question,
        likelihood: Likelihood,
        x: Array,
        owner: Array,
        item: Array,
    ) -> Array:
        """Answer each item at its point: a life as y, and a share as its log odds."""
        lives = self._damage.lives(likelihood, x, owner)
        points = question.points[item, None]
        given = None if question.given is None else question.given[item, None]
        if isinstance(question, Quantiles):
            since = 0 if given is None else lives.hazard(self._y(given))
            return lives.reaching(since - np.log1p(-points))[:, 0]
        if isinstance(question, Mean):
            mean = np.ravel(np.log(expectation.mgf(lives.model, 1.0, *lives.shapes)))
            return mean + special.logsumexp(lives.locations + lives.log_shares, axis=1)
        units: Any = 1.0
        if isinstance(question, Failures):
            fleet = question.fleet.pooled()
            units = fleet.units
            lasts = -fleet.hazards(points[:, 0], partial(self._hazard, lives))
        else:
            lasts = -self._hazard(lives, points, given)
        fails, lasts = (
            special.logsumexp(own, 1, units) for own in (log1mexp(lasts), lasts)
        )
        return lasts - fails if isinstance(question, Survivals) else fails - lasts

    def _natural(self, question: Question, values: Array) -> Array:
        if isinstance(question, Quantiles | Mean):
            return np.maximum(self._age(values), question.domain(self.fitted)[0])
        return question.domain(self.fitted)[1] * special.expit(values)

    def _estimate(self, question: Question) -> Array:
        (likelihood, point), size = self.fitted.surface, question.points.size
        x = point.x[_first(size)]
        return self._unbounded(question, likelihood, x, _first(size), np.arange(size))

    @quiet
    def is_defined(self, question: Question) -> bool:
        return question.given is None or bool(
            (self.hazard(question.given) < SURE).all()
        )

    @quiet
    def estimate(self, question: Question) -> Array:
        if not self.is_defined(question):
            raise ValueError(
                "Under this spectrum, no unit lasts to the age in given=. Pass an earlier "
                "age, in the unit of the data."
            )
        return self._natural(question, self._estimate(question))

    @property
    def _spares_units(self) -> bool:
        return self.fitted.has_limit and self.spectrum.below_limit == "original"

    def _if_spared(self, question: Question, request: Request) -> Array:
        """Where the fit has no unit fail, bound life by a rule that can only shorten it."""
        row = int(isinstance(question, Failures))
        side = ("lower", "upper")[row]
        low, high, _ = np.broadcast_arrays(
            *question.domain(self.fitted), question.points
        )
        bounds = np.array([low, high], float)
        if request.side in ("both", side):
            shorter = self.under(replace(self.spectrum, below_limit="haibach"))
            one_sided = replace(request, level=1 - request.risk, side=side, excess=None)
            bounds[row] = shorter.bounds(question, one_sided).bounds[row]
        return bounds

    @quiet
    def bounds(self, question: Question, request: Request) -> FoundBounds:
        fitted, value = self.fitted, self._estimate(question)
        most = _NEVER_FAILS if self._spares_units else SURE
        known = np.abs(value) < most
        if isinstance(question, Quantiles | Mean):
            known = self._age(value) < np.inf
        ends, excess, obstacle = np.array([value, value]), np.zeros((2, value.size)), ""
        asked, count = question.take(np.flatnonzero(known)), int(known.sum())
        if request.method == "bootstrap":
            assert isinstance(fitted, Regressed)
            x = bootstrap(fitted, **request.resampling)
            answer = partial(
                self._unbounded, asked, fitted.surface[0], x, _first(len(x))
            )
            each = [answer(_first(len(x)) + item) for item in range(count)]
            ends[:, known] = percentiles(np.reshape(each, (count, len(x))).T, request)
        else:
            quantity = ByDifferences(partial(self._unbounded, asked))
            ends[:, known], obstacle, excess[:, known] = likelihood_bounds(
                fitted, quantity, count, request.for_items(known)
            )
        bounds = self._natural(question, ends)
        if isinstance(question, Mean) and not known.any():
            bounds[0] = 0
        is_spared = ~known & (
            (value < 0) if isinstance(question, Failures) else (value > 0)
        )
        if self._spares_units and is_spared.any():
            rest = question.take(np.flatnonzero(is_spared))
            bounds[:, is_spared] = self._if_spared(rest, request)
        return FoundBounds(
            request.opened(bounds, *question.domain(fitted)), obstacle, excess
        )

    def cautions(
        self, question: Question, request: Request, value: Array, bounds: Array
    ) -> list[Note]:
        notes, seen = fit_cautions(self.fitted), self.fits[0]
        if seen is not self.fitted:
            return notes + question.notes(seen.pooled, value, bounds)
        is_endless = isinstance(question, Quantiles) and bool(np.any(value == np.inf))
        return notes + [Note("below_limit")] * is_endless

    @quiet
    def oldest_age(self, levels: Columns) -> Array:
        if levels:
            return self.constant.oldest_age(levels)
        hazard = -np.log(max(self.fitted.least_survival, 1e-300))
        age = self._age(self._lives.reaching(np.array([[hazard]])))[0]
        if not self.fitted.has_limit:
            return age
        # No more cycles at the highest stress than any specimen ran.
        assert isinstance(self.fitted, Regressed)
        spectrum = self._damage.spectrum
        stress = spectrum.levels[str(self.fitted.model.asked.terms.limited)]
        weight = np.exp(spectrum.log_weights[stress == stress.max()]).sum()
        return np.fmin(age, self.fitted.rows.longest / weight)
