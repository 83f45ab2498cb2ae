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

    Methods that give bounds share three. ``level`` is the confidence. ``side`` is
    ``"both"``, ``"lower"`` or ``"upper"``; the other end is then that of the domain.
    ``method`` is ``"profile"``, ``"calibrated"`` (which holds its level with few
    specimens), ``"wald"`` or ``"bootstrap"``. The result has all three as attributes,
    and ``notes``. Its bounds assume this family; those of a `Ranking` do not.

    Methods that resample share four keywords. ``n_resamples`` or ``n_mc_samples``
    is their number. ``rng`` (a seed or a generator) makes the result repeatable.
    ``workers`` is a number of threads or a map-like callable, and never changes the
    result. ``progress`` shows a bar.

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
        """Return a dict of ``(low, high)`` for each free parameter.

        `method` may also be ``"moments"``, for Sha's closed forms. An interval that the
        data leave open on one side runs to the end of the domain, such as 0 or inf.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs_t, sb.datasets.load("psi31")).confint()["nu"][1]
        inf
        """
        resampling = resampling_options(n_resamples, rng, workers, progress)
        request = Request.read(level, method, side, (*METHODS, "moments"), **resampling)
        return intervals.parameter_intervals(self._fitted, request)

    def test(
        self, statistic: Literal["lr", "gradient"] = "lr", **null: float
    ) -> ChiSquareTest:
        """Test that parameters have given values, by ``"lr"`` or ``"gradient"``.

        The result has ``statistic``, ``df``, ``pvalue`` and ``notes``.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.gbs2, sb.datasets.load("repair20"))
        >>> round(fit.test(m=0.5).statistic, 4)
        0.7687
        """
        return test_values(self._fitted, statistic, null)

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
        """Test the fit by ``"ad"``, ``"ks"``, ``"cvm"`` or ``"chi2"``, refitting resamples.

        The data must be complete or, but for ``"chi2"``, right-censored. Its `bins` are a
        number of equally likely cells, or the times between cells. The result has
        ``statistic`` and ``pvalue``.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("psi31")).gof(rng=1).pvalue > 0.05
        True
        """
        resampling = resampling_options(n_mc_samples, rng, workers, progress)
        return goodness_of_fit(self._fitted, statistic, bins, resampling)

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

        ``method="published"`` applies the factor of Leão et al. (2017) to alpha, and
        warns that it adds a bias.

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

        For a unit still running under competing parts, that is the chance that it will.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> hours = [18, 21, 24, 27, 80, 92, 101, 110, 118, 135]
        >>> sb.fit(sb.make_mixture(sb.bs, sb.bs), hours).membership().round(2)
        array([1., 1., 1., 1., 0., 0., 0., 0., 0., 0.])
        """
        fitted = self._fitted
        return membership(fitted.family, fitted.rows, fitted.params)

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

        The result has ``expected``, ``observed``, ``low`` and ``high`` for each failure.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("repair20")).envelope(rng=1).low.shape
        (20,)
        """
        resampling = resampling_options(n_mc_samples, rng, workers, progress)
        return diagnostics.envelope(self._fitted, level, resampling)

    def influence(self, *, workers: Workers = 1, progress: bool = False) -> Influence:
        """Return how much one unit of each row sways the fit. It refits once a row.

        ``local`` is Cook's (1986) curvature under a change of that case's weight, and
        ``direction`` its share in the most influential change. ``deletion`` maps each
        free parameter to its relative change without the case. ``weights`` are the EM
        weights of a scale mixture, small for an outlier, and otherwise None.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
        >>> print(fit.influence().local.argmax())  # the shortest life
        0
        """
        return diagnostics.influence(self._fitted, workers, progress)

    def plot(self, kind: PlotKind = "summary", ax: Any = None, *, rng: Seed = 0) -> Any:
        """Draw the fit with Matplotlib, and return the axes.

        `kind` is ``"density"``, ``"cdf"``, ``"hazard"``, ``"probability"``,
        ``"residuals"`` (whose envelope `rng` seeds) or ``"influence"``. The
        ``"summary"`` is the first four, and takes and returns four axes.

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


def fit(
    dist: stats.rv_continuous, data: Data, *guesses: float, **kwds: Any
) -> FitResult:
    """Fit a distribution, and keep what intervals, tests and diagnostics need.

    Parameters
    ----------
    dist : distribution
        One of this package's, or any of SciPy's on (0, inf), such as ``weibull_min``.
    data : array_like, LifeData or scipy.stats.CensoredData
    *guesses, **kwds
        As in ``dist.fit``. What that would warn of goes into the result's ``notes``.

    Returns
    -------
    FitResult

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
