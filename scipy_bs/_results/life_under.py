"""A life model under a load spectrum."""

from __future__ import annotations

from functools import cached_property
from typing import Any, cast

from numpy.typing import ArrayLike

from .._annotations import BelowLimit, Covariates, Floats
from .._bounds.fleet import Fleet
from .._distributions.lifetime import FrozenLifeDistribution
from .._docstrings import documented
from .._families.catalogue import freeze
from .._life.choice import Choice
from .._life.seen_failures import Observed
from .._life.under_spectrum import UnderSpectrum
from .._notes.note import Note, codes
from .._notes.text import counted
from .._regression.regressed import Regressed
from .._regression.spectrum import Spectrum
from .._saved import builds, reduced
from .life_at import regression_of
from .life_model import ChoiceBounds, Forecasting, LifeBounds, LifeModel

# With this share of the damage outside the tested range, the answer rests on the relation.
_MUCH = 0.1


class _UnderSpectrum(LifeModel):
    def __init__(self, source: Any, *spectrum: Any) -> None:
        self._source: Forecasting = source
        self._spectrum = Spectrum.read(regression_of(source), *spectrum)
        self._model = source._life.under(self._spectrum)
        source._life.check_range(self._spectrum.condensed.levels)

    @cached_property
    def _life(self) -> Choice:
        own = getattr(self._model, "notes", ())
        notes = [note for note in self.notes if note not in own]
        return Choice([self._model], notes=notes, is_chosen=self._model.is_chosen)

    @property
    def damage_shares(self) -> Floats:
        """Each level's share of the damage, by the best fit and at any median limit."""
        return self._model.damage_shares.copy()

    @cached_property
    def _share_outside(self) -> float:
        is_outside = self._spectrum.is_outside(regression_of(self._source))
        return float(self.damage_shares[is_outside].sum())

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What weakens every answer, such as damage outside the tested range."""
        notes = [*getattr(self._model, "notes", ())]
        if self._share_outside >= _MUCH:
            notes.append(
                Note("damage_outside_range", percent=100 * self._share_outside)
            )
        rule = self._spectrum.below_limit
        if rule != "elementary" and not any(own.has_limit for own in self._model.fits):
            notes.append(Note("no_limit_for_rule", rule=rule))
        return tuple(notes)

    @property
    def dist(self) -> FrozenLifeDistribution:
        """The best fit's frozen distribution, where life keeps that family."""
        best = self._model.best
        if not isinstance(best, UnderSpectrum) or best.params is None:
            raise AttributeError(
                "This life mixes several distributions, so it has no dist. Use quantile or "
                "survival."
            )
        return freeze(cast(Regressed, best.fitted).model.asked.dist, tuple(best.params))

    @property
    def _observed(self) -> Observed:
        return self._source._observed

    @property
    def _running_fleet(self) -> Fleet:
        raise ValueError(
            "The units in the data did not run under this spectrum. Give the fleet's ages= "
            "and units=."
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "life under a spectrum", source=self._source, spectrum=self._spectrum
        )

    def _summary(self) -> dict[str, Any]:
        spectrum = self._spectrum
        return {
            "levels": {name: own.tolist() for name, own in spectrum.levels.items()},
            "cycles": spectrum.cycles.tolist(),
            "below_limit": spectrum.below_limit,
            "damage": spectrum.damage,
            "damage_shares": self.damage_shares.tolist(),
            "share_outside": self._share_outside,
        }

    def _record(self) -> dict[str, Any]:
        model = cast(LifeModel, self._source)._record()
        notes = {"notes": list(self.notes), "codes": codes(self.notes)}
        return self._summary() | {"model": model} | notes

    def __repr__(self) -> str:
        title = (
            f"<Life under a spectrum of {counted(self._spectrum.cycles.size, 'level')}>"
        )
        return "\n".join([title, *(f"Note: {note}" for note in self.notes)])


class LifeUnder(_UnderSpectrum, LifeBounds):
    """Life by one regression under a load spectrum; see `RegressionResult.under`.

    Its methods are called as those of `FitResult`. Its bounds allow for the scatter and
    the fit's error, but not for any error of Miner's rule.
    """


class CombinedLifeUnder(_UnderSpectrum, ChoiceBounds):
    """As `LifeUnder`, but by a ranking, `Causes` or `Batches`, and called as `Ranking` is."""


class UnderLoads:
    @documented
    def under(
        self,
        levels: Covariates,
        cycles: ArrayLike,
        *,
        below_limit: BelowLimit = "elementary",
        damage: float = 1.0,
    ) -> CombinedLifeUnder:
        """Return the life under a load spectrum that repeats, by Miner's rule.

        Parameters
        ----------
        %(spectrum)s

        Returns
        -------
        CombinedLifeUnder
            A `LifeModel` in the unit of the data, with ``damage_shares``.

        See Also
        --------
        scipy_bs.RegressionResult.under : the same for one regression

        References
        ----------
        %(miner1945)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> ranking = sb.compare(lives, covariates={"mpa": mpa}, terms={"mpa": "log"})
        >>> round(ranking.under({"mpa": [400, 300]}, [1, 9], damage=0.5).safe_life())
        72
        """
        return CombinedLifeUnder(self, levels, cycles, below_limit, damage)


def under(source: Any, spectrum: Spectrum) -> _UnderSpectrum:
    rule = {"below_limit": spectrum.below_limit, "damage": spectrum.damage}
    return source.under(spectrum.levels, spectrum.cycles, **rule)


builds("life under a spectrum")(under)
