"""Regressions in order, and the life at a level that allows for choosing among them."""

from __future__ import annotations

from typing import Any, Literal

from numpy.typing import ArrayLike

from .._annotations import Covariates
from .._bounds.regression.life_at import LifeAmong
from .._bounds.regression.strength import strength
from .._fitted.fitted import choose
from .._plots.regression import KINDS, plot_regression
from .._saved import Recipe, builds, reduced
from .ranking import Ranking
from .recipes import recipe_of_data, recipe_of_regression, regression_from_recipe
from .regression import RegressionResult


class RegressionRanking(Ranking):
    """A `Ranking` of `RegressionResult`; see `compare`. Its lives are asked for by `at`."""

    def __reduce__(self) -> tuple[Any, ...]:
        fits: Any = self._fits
        return reduced(
            "regression ranking",
            data=recipe_of_data(fits[0]._fitted),
            fits=[(recipe_of_regression(fit._fitted), fit._doubt) for fit in fits],
            labels=self._labels,
            criterion=self.criterion,
            skipped=self.skipped,
        )

    def _b10(self, fit: Any) -> float:
        return float("nan")  # it depends on the level

    def _answer(self, *asked: Any) -> Any:
        raise ValueError(
            "Life depends on the covariates. Ask at a level, as in "
            "ranking.at(levels).safe_life()."
        )

    def at(self, levels: Covariates) -> LifeAmong:
        """Return the best fit's life at some levels, with bounds that allow for its choice.

        It has ``dist``, and ``quantile``, ``survival`` and ``safe_life`` as on `Ranking`.
        """
        return LifeAmong(self, self._basis, levels)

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
        return strength(self._basis, life, reliability, confidence)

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
        return plot_regression(self._basis, name, ax, reliability, confidence)


@builds("regression ranking")
def _restored(
    data: Recipe, fits: list[tuple[Recipe, str]], labels: Any, **rest: Any
) -> RegressionRanking:
    results: Any = tuple(
        RegressionResult(regression_from_recipe(fit, data), doubt)
        for fit, doubt in fits
    )
    return RegressionRanking(results, labels, **rest)
