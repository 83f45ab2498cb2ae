"""The result of one fit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from numpy.typing import ArrayLike
from scipy import stats

from .._annotations import Floats, Method, PlotKind, Seed, Side, Workers
from .._bounds import intervals
from .._bounds.intervals import Intervals
from .._bounds.request import METHODS, Request
from .._checks import diagnostics
from .._checks.diagnostics import Envelope, Influence
from .._checks.goodness import goodness_of_fit
from .._checks.significance import ChiSquareTest, Significance, test_values
from .._data.life_data import Data, as_rows, from_recipe, own_rows, recipe_of_rows
from .._distributions.arguments import read_plan
from .._distributions.lifetime import FrozenLifeDistribution
from .._docstrings import documented
from .._estimators.division import membership
from .._families.catalogue import freeze
from .._families.from_scipy import family_of
from .._fitted import information
from .._fitted.fitted import Fitted
from .._plots.fit import plot_fit
from .._resampling import bias
from .._saved import Recipe, builds, reduced
from .estimated import Estimated
from .life_model import LifeBounds, resampling_options
from .params import Params, as_params
from .recipes import fit_from_recipe, recipe_of_fit
from .tables import Listing, json_number


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Estimated, LifeBounds):
    """A fitted distribution with its intervals, tests and diagnostics; see `fit`.

    It is a `LifeModel`. Its bounds assume this family; those of a `Ranking` do not. Each
    has the ``method``, ``level`` and ``side`` that were used as attributes, and ``notes``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
    >>> round(fit.params.alpha, 4), round(fit.loglik, 4)
    (0.1704, -457.2705)
    """

    def __reduce__(self) -> tuple[Any, ...]:
        data = recipe_of_rows(self._fitted.rows)
        return reduced(
            "fit", data=data, fit=recipe_of_fit(self._fitted), doubt=self._doubt
        )

    @property
    def params(self) -> Params:
        """The named tuple ``(*shapes, loc, scale)``."""
        return as_params(self._fitted.named)

    @cached_property
    def dist(self) -> FrozenLifeDistribution:
        """The frozen distribution, with `hazard` and our other methods whatever its family."""
        return freeze(self._fitted.dist, tuple(self.params))

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the estimated parameters."""
        return self._fitted.plan.free

    @property
    def method(self) -> str:
        """The estimator."""
        return self._fitted.plan.method.replace("optimizer", "MLE")

    @cached_property
    def _errors(self) -> tuple[Floats, Floats]:
        return information.public_covariance(self._fitted)

    @property
    def se(self) -> dict[str, float]:
        """Standard errors from the observed information; nan where none is valid."""
        return dict(zip(self.free, self._errors[0].tolist(), strict=True))

    @property
    def cov(self) -> Floats:
        """The covariance of the estimates, in the order of `free`."""
        return self._errors[1].copy()

    @documented
    def confint(
        self,
        level: float = 0.95,
        method: Method | Literal["moments"] = "profile",
        *,
        side: Side = "both",
        n_resamples: int = 999,
        rng: Seed = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Intervals:
        """Return a confidence interval for each free parameter.

        Parameters
        ----------
        %(level)s
        method : {"profile", "calibrated", "wald", "bootstrap", "moments"}, default "profile"
            As in `quantile`; or ``"moments"``, for Sha's closed forms, which need `gbs2` or
            `sinh_normal` and complete data.
        %(side)s
        %(n_resamples)s
        %(rng)s
        %(work)s

        Returns
        -------
        Intervals
            A dict of ``(low, high)`` by name. An interval that the data leave open on one side
            runs to the end of the domain, such as 0 or inf.

        See Also
        --------
        scipy_bs.FitResult.se : the standard errors
        scipy_bs.FitResult.test : a test of given values

        References
        ----------
        %(venzon1988)s
        %(skovgaard1996)s
        %(sha2019)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs_t, sb.datasets.load("psi31")).confint()["nu"][1]
        inf
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, (*METHODS, "moments"), **resampling)
        return intervals.parameter_intervals(self._fitted, request)

    @documented
    def test(
        self, statistic: Literal["lr", "gradient"] = "lr", **null: float
    ) -> ChiSquareTest:
        """Test that parameters have given values.

        Parameters
        ----------
        %(statistic)s
        **null : float
            The value of each parameter under the null hypothesis, by name: ``m=0.5``.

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
        %(sha2019)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.gbs2, sb.datasets.load("repair20"))
        >>> round(fit.test(m=0.5).statistic, 4)
        0.7687
        """
        return test_values(self._fitted, statistic, null)

    @documented
    def gof(
        self,
        statistic: Literal["ad", "ks", "cvm", "chi2"] = "ad",
        n_mc_samples: int = 999,
        rng: Seed = None,
        *,
        bins: ArrayLike | None = None,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Significance:
        """Test the goodness of fit, by a parametric bootstrap that refits each resample.

        The data must be complete or, but for ``"chi2"``, right-censored.

        Parameters
        ----------
        statistic : {"ad", "ks", "cvm", "chi2"}, default "ad"
            Anderson-Darling, Kolmogorov-Smirnov, Cramér-von Mises or Pearson's chi-square.
        n_mc_samples : int, default 999
            The number of resamples.
        %(rng)s
        bins : int or array_like, optional
            For ``"chi2"``, a number of equally likely cells, or the times between cells. By
            default there are about ``2 n**0.4`` cells.
        %(work)s

        Returns
        -------
        Significance
            With ``statistic`` and ``pvalue``. A small p-value speaks against the family.

        See Also
        --------
        scipy_bs.mellin.hotelling_test : a test by log-cumulants

        References
        ----------
        - Stute, W., Manteiga, W. G. and Quindimil, M. P. (1993). Bootstrap based
          goodness-of-fit-tests. *Metrika*, 40, 243-256.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("psi31")).gof(rng=1).pvalue > 0.05
        True
        """
        resampling = resampling_options(n_mc_samples, rng, workers, progress)
        return goodness_of_fit(self._fitted, statistic, bins, resampling)

    @documented
    def bias_corrected(
        self,
        method: Literal["bootstrap", "published"] = "bootstrap",
        rng: Seed = None,
        *,
        n_resamples: int = 999,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Params:
        """Return `params` corrected for bias.

        Parameters
        ----------
        method : {"bootstrap", "published"}, default "bootstrap"
            Measure the bias in refitted resamples; or apply the factor of Leão et al. (2017)
            to alpha, with a warning that it adds a bias.
        %(rng)s
        %(n_resamples)s
        %(work)s

        Returns
        -------
        Params
            The named tuple ``(*shapes, loc, scale)``.

        See Also
        --------
        scipy_bs.FitResult.confint : intervals for the parameters

        References
        ----------
        %(efron1993)s
        %(leao2017)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("repair20"))
        >>> fit.bias_corrected(rng=1).alpha > fit.params.alpha
        True
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        return as_params(bias.bias_corrected(self._fitted, method, resampling))

    def membership(self) -> Floats:
        """Return each row's chance of belonging to, or failing by, the first of two parts.

        The parts are the subpopulations of a mixed population, or the failure modes of
        competing risks. For a unit still running under those, it is the chance that the first
        mode will end its life.

        Returns
        -------
        ndarray
            A probability for each row.

        See Also
        --------
        scipy_bs.make_mixture, scipy_bs.make_competing : the families that have two parts

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [18, 21, 24, 27, 80, 92, 101, 110, 118, 135]
        >>> sb.fit(sb.make_mixture(sb.bs, sb.bs), hours).membership().round(2)
        array([1., 1., 1., 1., 0., 0., 0., 0., 0., 0.])
        """
        fitted = self._fitted
        return membership(fitted.family, fitted.rows, fitted.params)

    @documented
    def envelope(
        self,
        level: float = 0.95,
        n_mc_samples: int = 199,
        rng: Seed = None,
        *,
        workers: Workers = 1,
        progress: bool = False,
    ) -> Envelope:
        """Return the ordered Cox-Snell residuals with a simulated pointwise envelope.

        Parameters
        ----------
        level : float, default 0.95
            The chance that the envelope holds each residual, if the model is right.
        n_mc_samples : int, default 199
            The number of simulated samples.
        %(rng)s
        %(work)s

        Returns
        -------
        Envelope
            With ``expected``, ``observed``, ``low`` and ``high`` for each failure.

        See Also
        --------
        scipy_bs.FitResult.residuals : the residuals in the order of the rows
        scipy_bs.FitResult.plot : its ``"residuals"`` draws the envelope

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("repair20")).envelope(rng=1).low.shape
        (20,)
        """
        resampling = resampling_options(n_mc_samples, rng, workers, progress)
        return diagnostics.envelope(self._fitted, level, resampling)

    @documented
    def influence(self, *, workers: Workers = 1, progress: bool = False) -> Influence:
        """Return how much one unit of each row sways the fit. It refits once a row.

        Parameters
        ----------
        %(work)s

        Returns
        -------
        Influence
            ``local`` is Cook's curvature under a change of that case's weight, and
            ``direction`` its share in the most influential change. ``deletion`` maps each
            free parameter to its relative change without the case. ``weights`` are the EM
            weights of a scale mixture, small for an outlier, and otherwise None.

        See Also
        --------
        scipy_bs.FitResult.residuals : how far each row lies from the fit

        References
        ----------
        %(cook1986)s
        %(balakrishnan2009)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
        >>> print(fit.influence().local.argmax())  # the shortest life
        0
        """
        return diagnostics.influence(self._fitted, workers, progress)

    def plot(self, kind: PlotKind = "summary", ax: Any = None, *, rng: Seed = 0) -> Any:
        """Draw the fit with Matplotlib.

        Parameters
        ----------
        kind : str, default "summary"
            ``"density"``, ``"cdf"``, ``"hazard"``, ``"probability"``, ``"residuals"`` or
            ``"influence"``. The ``"summary"`` is the first four.
        ax : matplotlib.axes.Axes or array of them, optional
            Where to draw; by default, in a new figure. The summary takes four, or divides one.
        rng : int, numpy.random.Generator or numpy.random.RandomState, default 0
            The seed of the residuals' envelope.

        Returns
        -------
        matplotlib.axes.Axes or ndarray
            The axes: four for the summary.

        See Also
        --------
        scipy_bs.Ranking.plot : several fits at once

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("psi31")).plot("cdf").get_xlabel()
        'Time'
        """
        return plot_fit(self._fitted, kind, ax, rng)

    def _record(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "method": self.method,
            "n": self.n,
            "params": self._fitted.named,
            "free": list(self.free),
            "se": {name: json_number(error) for name, error in self.se.items()},
            **self._scores(),
        }

    def _listing(self) -> Listing:
        errors = {name: f"{error:.4g}" for name, error in self.se.items()}
        rows = [
            (n, f"{v:.6g}", errors.get(n, "fixed"))
            for n, v in self._fitted.named.items()
        ]
        return Listing(
            f"{self.name} fitted by {self.method}, n = {self.n:.10g}",
            [("parameter", "estimate", "std. error"), *rows],
            self._footer(),
        )

    def __repr__(self) -> str:
        values = ", ".join(
            f"{name}={self._fitted.named[name]:.6g}" for name in self.free
        )
        return f"<FitResult {self.name}({values}), loglik={self.loglik:.4f}>"


@builds("fit")
def _restored(data: Recipe, fit: Recipe, doubt: str) -> FitResult:
    return FitResult(fit_from_recipe(fit, as_rows(from_recipe(**data))), doubt)


@documented
def fit(
    dist: stats.rv_continuous, data: Data, *guesses: float, **kwds: Any
) -> FitResult:
    """Fit a distribution, and keep what intervals, tests and diagnostics need.

    Parameters
    ----------
    dist : distribution
        One of this package's, or any of SciPy's on (0, inf), such as ``weibull_min``.
    %(data)s
    *guesses : float
        Guesses for the shapes. They add a start to the search.
    **kwds
        As in ``dist.fit``: ``fnu=4`` fixes a shape, and ``method`` names the estimator.

    Returns
    -------
    FitResult
        What ``dist.fit`` would warn of is in its ``notes``.

    See Also
    --------
    scipy_bs.LifeDistribution.fit : the estimates alone, as SciPy returns them
    scipy_bs.compare : fit many families, and rank them
    scipy_bs.regress : fit life against stress

    Examples
    --------
    >>> import scipy_bs as sb
    >>> print(sb.fit(sb.bs, sb.datasets.load("psi31")))
    bs fitted by MLE, n = 101
    parameter  estimate  std. error
    alpha      0.170385     0.01199
    loc               0       fixed
    scale       131.819       2.227
    log-likelihood -457.2705, AIC 918.54, BIC 923.77
    """
    plan = read_plan(family_of(dist), guesses, kwds)
    return FitResult(Fitted.run(dist, plan, own_rows(data)))


def fitted_of(result: Any) -> Fitted:
    if not isinstance(result, Estimated):
        raise TypeError(
            f"Expected the result of scipy_bs.fit; got {type(result).__name__}. The "
            "tuples of dist.fit and dependent fits do not hold what this needs."
        )
    return result._fitted
