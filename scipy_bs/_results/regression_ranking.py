"""Regressions in order, and the life at a level that allows for choosing among them."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from .._annotations import Covariates
from .._fitted.fitted import choose
from .._life.strength import strength
from .._plots.regression import KINDS, plot_regression
from .._regression.model import Specification
from .._saved import Recipe, builds, reduced
from .life_at import LifeAmong
from .ranking import Ranking
from .recipes import recipe_of_data, recipe_of_regression, regression_from_recipe
from .regression import RegressionResult


class RegressionRanking(Ranking[RegressionResult]):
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

    def _b10(self, fit: Any) -> float:
        return float("nan")  # it depends on the level

    def at(self, levels: Covariates) -> LifeAmong:
        """Return the best fit's life at some levels, with bounds that allow for its choice.

        It is a `LifeModel` that is called as `Ranking` is, and has ``dist`` too.
        """
        return LifeAmong(self, levels)

    def strength(
        self,
        life: ArrayLike,
        reliability: ArrayLike = 0.5,
        confidence: float | None = None,
    ) -> Any:
        """Return the best fit's strength; see `RegressionResult.strength`.

        With a `confidence`, it allows for the choice of family, and of any ``"auto"``
        relation. For an infinite life it is 0, unless the data show a fatigue limit.
        """
        return strength(self._life, life, reliability, confidence)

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
        """Draw the ranking, or the best fit with a design curve that allows for its choice."""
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
