"""The result of one regression."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._annotations import (
    BelowLimit,
    Covariates,
    Floats,
    Method,
    Seed,
    Side,
    TermsLike,
    Workers,
)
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
from .._docstrings import documented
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
from .._regression.terms import RELATION_TITLES
from .._saved import Recipe, builds, reduced
from .estimated import Estimated
from .life_at import LifeAt
from .life_model import resampling_options
from .life_under import LifeUnder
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
        title = self._fitted.title
        return (
            f"{title} ({RELATION_TITLES[str(self.relation)]})" if is_chosen else title
        )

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

    @documented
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
        """Return a confidence interval for each free coefficient and shape.

        Parameters
        ----------
        %(level)s
        %(method)s
        %(side)s
        %(n_resamples)s
        %(rng)s
        %(work)s

        Returns
        -------
        Intervals
            A dict of ``(low, high)`` by name.

        See Also
        --------
        scipy_bs.RegressionResult.test : a test of given values

        References
        ----------
        %(venzon1988)s
        %(skovgaard1996)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> [round(slope) for slope in fit.confint()["log(mpa)"]]
        [-11, -7]
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, **resampling)
        return coefficients.coefficient_intervals(self._fitted, request)

    @documented
    def at(self, levels: Covariates) -> LifeAt:
        """Return the life distribution at some levels of the covariates.

        Parameters
        ----------
        %(levels)s

        Returns
        -------
        LifeAt
            A `LifeModel`, with ``dist`` and ``mean_life`` too. Over a range of stress, its
            ``safe_life`` is the design curve.

        See Also
        --------
        scipy_bs.RegressionResult.strength : the stress for a given life

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.at({"mpa": [320, 380]}).safe_life().round()
        array([240.,  53.])
        """
        return LifeAt(self, levels)

    @documented
    def under(
        self,
        levels: Covariates,
        cycles: ArrayLike,
        *,
        below_limit: BelowLimit = "elementary",
        damage: float = 1.0,
    ) -> LifeUnder:
        """Return the life under a load spectrum that repeats, by Miner's rule.

        Parameters
        ----------
        %(spectrum)s

        Returns
        -------
        LifeUnder
            A `LifeModel` in the unit of the data, with ``damage_shares``.

        See Also
        --------
        scipy_bs.RegressionResult.at : the life at a constant level

        References
        ----------
        %(miner1945)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> life = fit.under({"mpa": [400, 300]}, [1, 9])
        >>> life.damage_shares.round(2), round(life.safe_life())
        (array([0.58, 0.42]), 216)
        """
        return LifeUnder(self, levels, cycles, below_limit, damage)

    def acceleration(
        self,
        test: Covariates,
        use: Covariates,
        level: float = 0.95,
        *,
        method: Literal["profile", "calibrated", "wald"] = "profile",
    ) -> Bounded[Any]:
        """Return the acceleration factor: the median life at `use` over that at `test`.

        Parameters
        ----------
        test, use : mapping, table or array_like
            The levels in the test and in service, as for `at`. They broadcast together.
        level : float, default 0.95
            The confidence of the two-sided interval.
        method : {"profile", "calibrated", "wald"}, default "profile"
            How the bounds are found, as in `confint`.

        Returns
        -------
        Bounded
            ``(value, low, high)``.

        See Also
        --------
        scipy_bs.RegressionResult.at : the life at either level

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

    @documented
    def strength(
        self,
        life: ArrayLike,
        reliability: ArrayLike = 0.5,
        confidence: float | None = None,
    ) -> Any:
        """Return the level of the one stress at which a share `reliability` outlasts `life`.

        Parameters
        ----------
        %(strength)s

        Returns
        -------
        float or ndarray
            The stress, in the unit of its covariate.

        See Also
        --------
        scipy_bs.RegressionResult.at : the life at a given stress
        scipy_bs.RegressionRanking.strength : a bound that allows for the choice of family

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> round(fit.strength(200)), round(fit.strength(200, 0.9, 0.95))
        (368, 328)
        """
        return strength(Choice([self._life]), life, reliability, confidence)

    @documented
    def test(
        self, null: Mapping[str, float], statistic: Literal["lr", "gradient"] = "lr"
    ) -> ChiSquareTest:
        """Test that coefficients or shapes have the values in `null`.

        Parameters
        ----------
        null : mapping
            The value of each under the null hypothesis, by its name in `free`.
        %(statistic)s

        Returns
        -------
        ChiSquareTest
            With ``statistic``, ``df``, ``pvalue`` and ``notes``.

        See Also
        --------
        scipy_bs.lr_test : a test between two nested fits

        References
        ----------
        %(terrell2002)s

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
        """Test a common spread across the levels, and the relation between them.

        Each test is a likelihood ratio. The wider model has a spread or a scale for each
        level; without replicates, a spread that follows the fitted life, or a bend.

        Returns
        -------
        Check
            Its ``spread`` and ``relation`` are each a `ChiSquareTest`, whose p-value allows
            for few units. A small one speaks against the model.

        See Also
        --------
        scipy_bs.RegressionResult.residuals : how far each row lies from the fit

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.check().relation.pvalue > 0.05
        True
        """
        if checks.check not in (shared := self._fitted.shared):
            shared[checks.check] = checks.check(self._fitted)
        return shared[checks.check]

    @documented
    def influence(self, *, workers: Workers = 1, progress: bool = False) -> Influence:
        """Return how much one unit of each row sways the fit.

        Parameters
        ----------
        %(work)s

        Returns
        -------
        Influence
            As from `FitResult.influence`.

        See Also
        --------
        scipy_bs.RegressionResult.residuals : how far each row lies from the fit

        References
        ----------
        %(cook1986)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.influence().local.shape
        (6,)
        """
        return checks.influence(self._fitted, workers, progress)

    @documented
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
        """Draw the fit with Matplotlib.

        Parameters
        ----------
        kind : {"life-stress", "probability", "residuals", "influence"}, default "life-stress"
            The life-stress plot, or S-N diagram, has the median and the design curve.
        %(ax)s
        %(design_curve)s

        Returns
        -------
        matplotlib.axes.Axes

        See Also
        --------
        scipy_bs.RegressionRanking.plot : a design curve that allows for the choice of family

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
        """Return the fit in plain JSON types, with None for nan.

        Returns
        -------
        dict
            The estimates, their standard errors, the criteria and the notes.

        See Also
        --------
        scipy_bs.RegressionResult.to_frame : the estimates as a table
        scipy_bs.save : write a fit so that it can be opened again

        Examples
        --------
        >>> import scipy_bs as sb
        >>> mpa, lives = [300, 300, 350, 350, 400, 400], [910, 1500, 260, 410, 70, 125]
        >>> fit = sb.regress(sb.bs, lives, {"mpa": mpa}, {"mpa": "log"})
        >>> fit.to_dict()["relation"]
        'log'
        """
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


@documented
def regress(
    dist: stats.rv_continuous,
    data: Data,
    covariates: Covariates,
    terms: TermsLike = None,
    *,
    spread: TermsLike = None,
    fixed: Mapping[str, float] | None = None,
    unit: ArrayLike | None = None,
    **kwds: Any,
) -> RegressionResult:
    """Fit life against stress, by an accelerated failure time model.

    The log of the family's scale is linear in terms of the covariates.

    Parameters
    ----------
    dist : distribution
        As in `fit`, if its likelihood is smooth.
    data : array_like or LifeData
        The lifetimes, one for each row of `covariates`.
    covariates : table, dict of columns, or array_like
        The stresses and other conditions. The columns of an array are ``x0``, ``x1`` and so on.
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
    %(unit)s
    **kwds
        Shapes to hold, as in `fit`: ``fnu=4``.

    Returns
    -------
    RegressionResult
        Its ``at(levels)`` gives the lives.

    See Also
    --------
    scipy_bs.compare : rank regressions, given ``covariates``
    scipy_bs.fit : fit lives with no covariates

    References
    ----------
    %(meeker1998)s
    %(rieck1991)s
    - Pascual, F. G. and Meeker, W. Q. (1999). Estimating fatigue curves with the random
      fatigue-limit model. *Technometrics*, 41(4).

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
        Regressed.of(specify(dist, plan, data, covariates, terms, spread, fixed, unit))
    )
