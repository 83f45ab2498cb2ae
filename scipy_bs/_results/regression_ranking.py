"""Regressions in order, and the life at a level that allows for choosing among them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

from numpy.typing import ArrayLike
from scipy.stats import FitError

from .._annotations import Covariates
from .._docstrings import documented
from .._fitted.fitted import choose
from .._life.choice import Choice
from .._life.strength import strength
from .._notes.note import Note
from .._plots.regression import KINDS, plot_regression
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._regression.stress_notes import stress_notes
from .._saved import Recipe, builds, reduced
from .life_at import LifeAmong
from .life_under import UnderLoads
from .ranking import Ranking
from .recipes import recipe_of_data, recipe_of_regression, regression_from_recipe
from .regression import RegressionResult


class RegressionRanking(Ranking[RegressionResult], UnderLoads):
    """A `Ranking` of `RegressionResult`; see `compare`. Its lives are asked for by `at`.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
    >>> ranking = sb.compare(lives, [sb.bs], covariates={"mpa": mpa}, terms={"mpa": "log"})
    >>> round(ranking.at({"mpa": 320}).safe_life())
    240
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(
            "regression ranking",
            data=recipe_of_data(self._regression),
            fits=[(recipe_of_regression(fit._fitted), fit._doubt) for fit in self],
            **self._recipe,
        )

    @property
    def _regression(self) -> Specification:
        return self.plausible[0]._regression

    @cached_property
    def _without_limit(self) -> RegressionRanking | None:
        """If the leader has a fatigue limit, rank the same families with none."""
        if not self.plausible[0]._fitted.has_limit:
            return None
        fits = [fit._fitted for fit in self if fit.relation == "log"]
        for asked in (fit._regression for fit in self) if not fits else ():
            with suppress(FitError, ValueError):
                fits.append(Regressed.of(replace(asked.with_relation("log"), fixed={})))
        labelled = [(RegressionResult(fitted), fitted.dist.name) for fitted in fits]
        return self._ordered(labelled, self.criterion, {}) if fits else None

    @cached_property
    def _is_rejected(self) -> bool:
        """Whether a fatigue limit was chosen, and every plausible relation fails its check."""
        if not (self._regression.is_chosen and self._without_limit):
            return False
        leaders = {fit.relation: fit for fit in self.plausible[::-1]}
        return all(fit.check().relation.pvalue <= 0.05 for fit in leaders.values())

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What weakens the choice of a family or a relation, each a `Note`."""
        rejected = [Note("relations_rejected")] * self._is_rejected
        return *self._family_notes, *rejected, *stress_notes(self.plausible[0]._fitted)

    @cached_property
    def _life(self) -> Choice:
        def without_limit() -> Choice | None:
            return None if self._without_limit is None else self._without_limit._life

        choice = replace(self._choice, without_limit=without_limit)
        if not (self._is_rejected and (power_law := without_limit())):
            return choice
        models, weights = [*choice.models, power_law], [*choice.weights, 1.0]
        return replace(choice, models=models, weights=weights)

    def _b_life(self, fit: Any, p: float = 0.1) -> float:
        return float("nan")  # it depends on the level

    @documented
    def at(self, levels: Covariates) -> LifeAmong:
        """Return the best fit's life at some levels, with bounds that allow for its choice.

        Parameters
        ----------
        %(levels)s

        Returns
        -------
        LifeAmong
            A `LifeModel` that is called as `Ranking` is, and has ``dist`` too.

        See Also
        --------
        scipy_bs.RegressionResult.at : bounds that assume one family

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> stress = {"covariates": {"mpa": mpa}, "terms": {"mpa": "log"}}
        >>> ranking = sb.compare(lives, [sb.bs], **stress)
        >>> round(ranking.at({"mpa": 320}).safe_life())
        240
        """
        return LifeAmong(self, levels)

    @documented
    def strength(
        self,
        life: ArrayLike,
        reliability: ArrayLike = 0.5,
        confidence: float | None = None,
    ) -> Any:
        """Return the best fit's stress at which a share `reliability` outlasts `life`.

        With a `confidence`, it allows for the choice of family, and of any ``"auto"``
        relation. For an infinite life it is 0, unless the data show a fatigue limit.

        Parameters
        ----------
        %(strength)s

        Returns
        -------
        float or ndarray
            The stress, in the unit of its covariate.

        See Also
        --------
        scipy_bs.RegressionResult.strength : a bound that assumes one family

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> stress = {"covariates": {"mpa": mpa}, "terms": {"mpa": "log"}}
        >>> ranking = sb.compare(lives, [sb.bs], **stress)
        >>> round(ranking.strength(200))
        368
        """
        return strength(self._life, life, reliability, confidence)

    @documented
    def plot(
        self,
        ax: Any = None,
        *,
        kind: Literal[
            "criterion", "life-stress", "probability", "residuals", "influence"
        ] = "criterion",
        reliability: float = 0.9,
        confidence: float = 0.95,
    ) -> Any:
        """Draw the ranking, or the best fit with a design curve that allows for its choice.

        Parameters
        ----------
        %(ax)s
        kind : str, default "criterion"
            ``"criterion"``, for how far each fit is behind the best, or any kind of
            `RegressionResult.plot`.
        %(design_curve)s

        Returns
        -------
        matplotlib.axes.Axes

        See Also
        --------
        scipy_bs.RegressionResult.plot : one regression

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> stress = {"covariates": {"mpa": mpa}, "terms": {"mpa": "log"}}
        >>> ranking = sb.compare(lives, [sb.bs], **stress)
        >>> ranking.plot(kind="life-stress").get_ylabel()
        'mpa'
        """
        ax, name = (None, ax) if isinstance(ax, str) else (ax, kind)
        if choose(name, "kind", ("criterion", *KINDS)) == "criterion":
            return super().plot(ax)
        return plot_regression(self._life, name, ax, reliability, confidence)


@builds("regression ranking")
def _restored(
    data: Recipe,
    fits: list[tuple[Recipe, str]],
    labels: Any,
    unended: Any = True,
    **rest: Any,
) -> RegressionRanking:
    results = tuple(
        RegressionResult(regression_from_recipe(fit, data), doubt)
        for fit, doubt in fits
    )
    return RegressionRanking(results, labels, _unended=unended, **rest)
