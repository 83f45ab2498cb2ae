"""The result of one regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._annotations import Covariates, Floats, Method, Seed, Side, TermsLike, Workers
from .._bounds.intervals import Bounded, Intervals
from .._bounds.regression import coefficients
from .._bounds.regression.acceleration import acceleration
from .._bounds.request import Request
from .._checks import regression as checks
from .._checks.diagnostics import Influence
from .._checks.regression import Check
from .._checks.significance import ChiSquareTest
from .._data.life_data import Data
from .._distributions.arguments import read_plan
from .._families.from_scipy import family_of
from .._life.choice import Choice
from .._life.strength import strength
from .._notes.note import Note
from .._notes.text import worded
from .._plots.regression import plot_regression
from .._regression.limit_findings import knee_figures
from .._regression.model import Specification
from .._regression.regressed import Regressed
from .._regression.specification import specify
from .._regression.stress_notes import stress_notes
from .._saved import Recipe, builds, reduced
from .estimated import Estimated
from .life_at import LifeAt
from .life_model import resampling_options
from .recipes import recipe_of_data, recipe_of_regression, regression_from_recipe
from .tables import Listing, json_number


@dataclass(frozen=True, eq=False, repr=False)
class RegressionResult(Estimated):
    """Life against covariates, with its bounds, checks and plots; see `regress`.

    Members that `FitResult` also has mean the same here.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> mpa, kilocycles = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
    >>> fit = sb.regress(sb.bs, kilocycles, {"mpa": mpa}, {"mpa": "log"})
    >>> fit.free
    ('intercept', 'log(mpa)', 'alpha')
    """

    _fitted: Regressed

    def __reduce__(self) -> tuple[Any, ...]:
        data, fit = recipe_of_data(self._regression), recipe_of_regression(self._fitted)
        return reduced("regression", data=data, fit=fit, doubt=self._doubt)

    @property
    def _regression(self) -> Specification:
        return self._fitted.model.asked

    @property
    def name(self) -> str:
        """The family's name."""
        return self._fitted.model.asked.dist.name

    @property
    def relation(self) -> str | None:
        """The relation of the stress with a fatigue limit, or else of the first stress."""
        return self._fitted.relation

    @property
    def knee(self) -> dict[str, float] | None:
        """Of a ``"knee"``, the figures of DIN 50100, with any other terms at their means.

        They are the slope ``k``, the median limit ``S_D``, the line's median life there
        ``N_D``, and the ratios of the 90% to the 10% quantile of life, ``T_N``, and of the
        limit, ``T_S``.
        """
        fitted = self._fitted
        return (
            knee_figures(fitted.model, fitted.x, fitted.public)
            if self.relation == "knee"
            else None
        )

    @property
    def notes(self) -> tuple[Note, ...]:
        """Anything that a user must know, each a `Note`."""
        unshown = [Note("limit_not_shown")] * self._fitted.lacks_its_limit
        notes = *unshown, *super().notes, *stress_notes(self._fitted)
        return tuple(dict.fromkeys(notes))

    @property
    def _title(self) -> str:
        is_chosen = self._fitted.model.asked.is_chosen
        return f"{self.name} ({self.relation})" if is_chosen else self.name

    @property
    def params(self) -> dict[str, float]:
        """The coefficients and then the shapes, by name."""
        return dict(self._fitted.public)

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the estimated parameters."""
        return self._fitted.model.free

    @cached_property
    def _covariance(self) -> Floats:
        return coefficients.public_covariance(self._fitted)

    @property
    def se(self) -> dict[str, float]:
        """Standard errors from the observed information; nan where none is valid."""
        return dict(
            zip(self.free, np.sqrt(np.diag(self._covariance)).tolist(), strict=True)
        )

    @property
    def cov(self) -> Floats:
        """The covariance of the estimates, in the order of `free`."""
        return self._covariance.copy()

    def confint(
        self,
        level: float = 0.95,
        method: Method = "profile",
        *,
        side: Side = "both",
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Intervals:
        """Return a dict of ``(low, high)`` for each free parameter."""
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return coefficients.coefficient_intervals(self._fitted, request)

    def at(self, levels: Covariates) -> LifeAt:
        """Return the life distribution at some levels: a mapping, or a table of several.

        It is a `LifeModel`, with ``dist`` and ``mean_life`` too. Over a range of stress, its
        ``safe_life`` is the design curve.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.at({"mpa": [320, 380]}).safe_life().round()
        array([240.,  53.])
        """
        return LifeAt(self, levels)

    def acceleration(
        self,
        test: Covariates,
        use: Covariates,
        level: float = 0.95,
        *,
        method: Literal["profile", "calibrated", "wald"] = "profile",
    ) -> Bounded[Any]:
        """Return ``(value, low, high)`` for the median life at `use` over that at `test`.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> print(fit.acceleration({"mpa": 400}, {"mpa": 300}).value.round(1))
        12.4
        """
        request = Request.read(level, method, "both", ("profile", "calibrated", "wald"))
        tested, used = self.at(test), self.at(use)
        pairs = np.broadcast(
            *(
                np.arange(a._levels.size).reshape(a._levels.shape)
                for a in (tested, used)
            )
        )
        notes = (*tested.notes, *used.notes)
        at_test, at_use = (
            [self._fitted.at(own._levels.take([i])) for i in range(own._levels.size)]
            for own in (tested, used)
        )
        answers = [
            acceleration(at_test[i], at_use[j], request, notes) for i, j in pairs
        ]
        result = Bounded(
            *(np.reshape(part, pairs.shape)[()] for part in zip(*answers, strict=True))
        )
        vars(result).update(
            vars(min(answers, key=lambda a: a.method == request.method))
        )
        return result

    def strength(
        self,
        life: ArrayLike,
        reliability: ArrayLike = 0.5,
        confidence: float | None = None,
    ) -> Any:
        """Return the level of the one stress at which a share `reliability` outlasts `life`.

        With a one-sided `confidence`, it is the safe strength: the level whose safe life
        that is. With a fatigue limit, `life` may be inf.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> round(fit.strength(200)), round(fit.strength(200, 0.9, 0.95))
        (368, 328)
        """
        return strength(Choice([self._life]), life, reliability, confidence)

    def test(
        self, null: Mapping[str, float], statistic: Literal["lr", "gradient"] = "lr"
    ) -> ChiSquareTest:
        """Test that coefficients or shapes have the values in `null`.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.test({"log(mpa)": -5}).pvalue < 0.05
        True
        """
        return checks.test_coefficients(self._fitted, statistic, null)

    def check(self) -> Check:
        """Test a common ``spread`` across the levels, and the ``relation`` between them.

        Each is a likelihood ratio, with ``statistic``, ``df``, ``notes``, and a ``pvalue``
        that allows for few units. A small one speaks against the model. The wider model has
        a spread or a scale for each level; without replicates, a spread that follows the
        fitted life, or a bend.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.check().relation.pvalue > 0.05
        True
        """
        return checks.check(self._fitted)

    def influence(self, *, workers: Workers = 1, progress: bool = False) -> Influence:
        """Return how much one unit of each row sways the fit; see `FitResult.influence`."""
        return checks.influence(self._fitted, workers, progress)

    def plot(
        self,
        kind: Literal[
            "life-stress", "probability", "residuals", "influence"
        ] = "life-stress",
        ax: Any = None,
        *,
        reliability: float = 0.9,
        confidence: float = 0.95,
    ) -> Any:
        """Draw the fit with Matplotlib, and return the axes.

        The life-stress plot has the median, and the design curve at `reliability` and
        `confidence`.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.plot().get_ylabel()
        'mpa'
        """
        return plot_regression(Choice([self._life]), kind, ax, reliability, confidence)

    def to_dict(self) -> dict[str, Any]:
        """Return the fit in plain JSON types, with None for nan."""
        return worded(self._record())

    def _record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "method": "MLE",
            "relation": self.relation,
            **(
                {"knee": {n: json_number(v) for n, v in knee.items()}}
                if (knee := self.knee)
                else {}
            ),
            "n": self.n,
            "params": self.params,
            "free": list(self.free),
            "se": {name: json_number(error) for name, error in self.se.items()},
            **self._scores(),
        }

    def _knee_sentences(self) -> list[str]:
        if (knee := self.knee) is None:
            return []
        return [
            f"Knee: {', '.join(f'{name} = {value:.4g}' for name, value in knee.items())}."
        ]

    def _listing(self) -> Listing:
        errors = {name: f"{error:.4g}" for name, error in self.se.items()}
        rows = [(n, f"{v:.6g}", errors.get(n, "fixed")) for n, v in self.params.items()]
        response = "log(scale)" if self._fitted.family.positive else "loc"
        title = f"{self.name} regression of {response}, n = {self.n:.10g}"
        title += f", {self._fitted.failures:.10g} failed"
        return Listing(
            title,
            [("parameter", "estimate", "std. error"), *rows],
            [*self._knee_sentences(), *self._footer()],
        )

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={self.params[name]:.6g}" for name in self.free)
        return f"<RegressionResult {self.name}({values}), loglik={self.loglik:.4f}>"

    if not TYPE_CHECKING:  # or a type checker would accept every name

        def __getattr__(self, name: str) -> Any:
            if name in ("dist", "quantile", "survival", "mean_life", "safe_life"):
                raise AttributeError(
                    "Life depends on the covariates. Ask at a level, as in "
                    f"fit.at(levels).{name}."
                )
            return object.__getattribute__(self, name)


@builds("regression")
def _restored(data: Recipe, fit: Recipe, doubt: str) -> RegressionResult:
    return RegressionResult(regression_from_recipe(fit, data), doubt)


def regress(
    dist: stats.rv_continuous,
    data: Data,
    covariates: Covariates,
    terms: TermsLike = None,
    *,
    spread: TermsLike = None,
    fixed: Mapping[str, float] | None = None,
    **kwds: Any,
) -> RegressionResult:
    """Fit life against stress: log(scale) is linear in terms of the covariates.

    Parameters
    ----------
    dist : distribution
        As in `fit`, if its likelihood is smooth.
    data : array_like or LifeData
        A row for each row of `covariates`.
    covariates : table, dict of columns, or array_like
        The columns of an array are ``x0``, ``x1`` and so on.
    terms : mapping or str, optional
        The relation of each column to use: ``"linear"``, ``"log"``, ``"arrhenius"``
        (°C, unless the name states another scale), ``"arrhenius_kelvin"``,
        ``"arrhenius_fahrenheit"``, ``"category"``, or for a fatigue limit ``"limit"``,
        ``"random_limit"`` or ``"knee"``. Or the right side of a formula,
        which needs formulaic. By default, every numeric column is linear and
        every other a category.
    spread : mapping or str, optional
        Terms in which the log of the family's spread is linear.
    fixed : mapping, optional
        Coefficients to hold, by name.
    **kwds
        Shapes to hold, as in `fit`: ``fnu=4``.

    Returns
    -------
    RegressionResult

    Examples
    --------
    >>> import scipy_bs as sb
    >>> mpa, kilocycles = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
    >>> fit = sb.regress(sb.bs, kilocycles, {"mpa": mpa}, {"mpa": "log"})
    >>> round(fit.params["log(mpa)"], 2), round(fit.at({"mpa": 320}).safe_life())
    (-8.76, 240)
    """
    plan = read_plan(family_of(dist), (), kwds)
    return RegressionResult(
        Regressed.of(specify(dist, plan, data, covariates, terms, spread, fixed))
    )
