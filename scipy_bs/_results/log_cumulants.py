"""The functions of `scipy_bs.mellin`."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._annotations import Floats, Seed, Workers
from .._checks.hotelling import observed_comparison, simulated_statistics
from .._checks.significance import Significance
from .._checks.weighted_moments import weighted_moment
from .._data.life_data import Data, as_rows
from .._data.numbers import require
from .._docstrings import documented
from .._estimators.moments import sample_cumulants
from .._fitted.fitted import check_level, choose
from .._plots.diagram import draw_diagram
from .._resampling.parallel import check_count, run_chunks, seeded_chunks
from .._resampling.refits import monte_carlo_pvalue, require_simulable, resample
from .._saved import saved_by_fields
from .._special.logmath import Array
from .._special.variates import generator
from .result import FitResult, fitted_of


@saved_by_fields("log-cumulant bootstrap")
class LogCumulantBootstrap(NamedTuple):
    """Sample log-cumulants with percentile intervals; a column for each order."""

    estimate: Array
    low: Array
    high: Array
    replicates: Array


@saved_by_fields("ellipse")
class Ellipse(NamedTuple):
    """A region around a fit's ``centre`` = (k2, k3), and points along its boundary."""

    centre: Array
    covariance: Array
    kappa2: Array
    kappa3: Array


@overload
def pwm(dist: Any, l: float, j: float, k: float) -> np.float64: ...  # noqa: E741
@overload
def pwm(dist: Any, l: ArrayLike, j: ArrayLike, k: ArrayLike) -> Floats: ...  # noqa: E741
def pwm(dist: Any, l: ArrayLike, j: ArrayLike, k: ArrayLike) -> Any:  # noqa: E741
    """Return the probability weighted moment ``E[X**l * F(X)**j * (1 - F(X))**k]``.

    Parameters
    ----------
    dist : frozen distribution
        Of this package or of SciPy.
    l, j, k : array_like
        Real orders.

    Returns
    -------
    ndarray or float
        inf where the integral diverges.

    See Also
    --------
    scipy_bs.LifeDistribution.mellin : the moments of any order, with no weights

    References
    ----------
    - Greenwood, J. A., Landwehr, J. M., Matalas, N. C. and Wallis, J. R. (1979). Probability
      weighted moments: definition and relation to parameters of several distributions
      expressable in inverse form. *Water Resources Research*, 15, 1049-1054.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> from scipy import stats
    >>> print(sb.mellin.pwm(stats.expon(), 1, 0, 1).round(10))
    0.25
    """
    if not hasattr(dist, "ppf") or getattr(dist, "shapes", None):
        raise TypeError("pwm needs a frozen distribution, such as scipy_bs.bs(0.5).")
    moment = np.vectorize(partial(weighted_moment, dist), otypes=[float])
    with np.errstate(all="ignore"):
        return moment(l, j, k)[()]


def _logs(data: Data, order: int) -> tuple[Array, Array]:
    check_count(order, "order")
    rows = as_rows(data)
    if not rows.complete or not rows.counts.any():
        raise ValueError(
            "Sample log-cumulants need complete data, and some of it. For censored or "
            "truncated data, take the log_cumulants of a fit."
        )
    times = rows.lower[0]
    cure = "Log-cumulants take the logarithm of each."
    require((times > 0) & (times < np.inf), "the data", "not positive and finite", cure)
    return np.log(times), rows.counts[0]


def sample_log_cumulants(data: Data, order: int = 3) -> Floats:
    """Return the cumulants of the logs of a sample, with divisor n.

    Parameters
    ----------
    data : array_like or LifeData
        Complete, positive values.
    order : int, default 3
        The highest order.

    Returns
    -------
    ndarray
        From the first cumulant to `order`.

    See Also
    --------
    scipy_bs.mellin.bootstrap_log_cumulants : the same with intervals
    scipy_bs.LifeDistribution.log_cumulants : those of a distribution

    Examples
    --------
    >>> import numpy as np
    >>> import scipy_bs as sb
    >>> sb.mellin.sample_log_cumulants(np.exp([0, 0, 3])).round(6)
    array([1., 2., 2.])
    """
    return sample_cumulants(*_logs(data, order), order)


def _replicates(
    logs: Array, shares: Array, size: int, order: int, chunk: tuple[int, int]
) -> Array:
    counts = np.random.default_rng(chunk[1]).multinomial(size, shares, chunk[0])
    return sample_cumulants(logs, counts, order).T


@documented
def bootstrap_log_cumulants(
    data: Data,
    order: int = 3,
    *,
    level: float = 0.95,
    bonferroni: bool = False,
    n_resamples: int = 1000,
    size: int | None = None,
    rng: Seed = None,
    workers: Workers = 1,
    progress: bool = False,
) -> LogCumulantBootstrap:
    """Return sample log-cumulants with bootstrap percentile intervals.

    Parameters
    ----------
    data : array_like or LifeData
        Complete, positive values.
    order : int, default 3
        The highest order.
    level : float, default 0.95
        The confidence of each interval.
    bonferroni : bool, default False
        Widen the intervals so that all `order` of them hold together at `level`.
    n_resamples : int, default 1000
        The number of resamples.
    size : int, optional
        The size of each resample; by default, that of the data.
    %(rng)s
    %(work)s

    Returns
    -------
    estimate, low, high, replicates : ndarray
        Each has an element or a column for each order; the last has a row for each resample.

    See Also
    --------
    scipy_bs.mellin.sample_log_cumulants : the estimates alone
    scipy_bs.mellin.plot_diagram : draw the replicates among the families

    References
    ----------
    %(efron1993)s

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> sb.mellin.bootstrap_log_cumulants(cycles, rng=1).replicates.shape
    (1000, 3)
    """
    logs, counts = _logs(data, order)
    size = (
        max(round(counts.sum()), int(np.count_nonzero(counts)))
        if size is None
        else size
    )
    check_level(level)
    check_count(n_resamples, "n_resamples")
    check_count(size, "size")
    task = partial(_replicates, logs, counts / counts.sum(), size, order)
    chunks = seeded_chunks(n_resamples, logs.size, rng)
    replicates = np.vstack(run_chunks(task, chunks, workers, progress))
    tail = (1 - level) / 2 / (order if bonferroni else 1)
    low, high = np.quantile(replicates, [tail, 1 - tail], axis=0)
    return LogCumulantBootstrap(
        sample_cumulants(logs, counts, order), low, high, replicates
    )


@documented
def hotelling_test(
    fit: FitResult,
    covariance: Literal["residual", "model"] = "residual",
    n_mc_samples: int = 999,
    rng: Seed = None,
    *,
    null: Literal["F"] | None = None,
    workers: Workers = 1,
    progress: bool = False,
) -> Significance:
    """Test a fit by how far the sample's log-cumulants lie from the model's.

    The statistic is Hotelling's T², after the source paper on goodness of fit for beta-G
    models by the Mellin transform.

    Parameters
    ----------
    fit : FitResult
        Of a positive family, to complete data.
    covariance : {"residual", "model"}, default "residual"
        That of the difference itself, or the paper's: that of the fitted
        log-cumulants. The paper's asymptotic p-values do not hold their size.
    n_mc_samples : int, default 999
        Resamples for the p-value, each refitted. 0 uses chi-square instead.
    %(rng)s
    null : {"F"}, optional
        ``"F"`` returns ``T2 (n - 2) / (2 (n - 1))`` and its F(2, n - 2) tail, with no
        resampling. With ``covariance="model"``, that is the paper's Table 9.
    %(work)s

    Returns
    -------
    statistic, pvalue : float
        A small p-value speaks against the family.

    See Also
    --------
    scipy_bs.mellin.confidence_ellipse : the region in which a sample passes
    scipy_bs.FitResult.gof : tests by the distribution function

    Examples
    --------
    >>> import scipy_bs as sb
    >>> from scipy import stats
    >>> weibull = sb.fit(stats.weibull_min, sb.datasets.load("psi31"))
    >>> sb.mellin.hotelling_test(weibull, rng=1).pvalue < 0.05
    True
    """
    fitted = fitted_of(fit)
    check_count(n_mc_samples, "n_mc_samples", least=0)
    comparison = observed_comparison(fitted, covariance)
    statistic = float(comparison.statistic[0])
    if null is not None:
        choose(null, "null", ("f",))
        ratio = statistic * (fitted.n - 2) / (2 * (fitted.n - 1))
        return Significance(ratio, float(special.fdtrc(2, fitted.n - 2, ratio)))
    if not n_mc_samples:
        return Significance(
            statistic, float(special.chdtrc(comparison.df[0], statistic))
        )
    require_simulable(fitted.rows, "A Monte Carlo p-value")
    function = partial(simulated_statistics, covariance.lower())
    simulated = resample(fitted, function, n_mc_samples, rng, workers, progress)
    return Significance(statistic, monte_carlo_pvalue(statistic, simulated))


def confidence_ellipse(
    fit: FitResult,
    level: float = 0.95,
    covariance: Literal["residual", "model"] = "residual",
) -> Ellipse:
    """Return the region in which the sample's (k2, k3) passes the asymptotic test.

    Parameters
    ----------
    fit : FitResult
        Of a positive family, to complete data.
    level : float, default 0.95
        One less the size of the test.
    covariance : {"residual", "model"}, default "residual"
        As in `hotelling_test`. A singular one flattens the ellipse to a segment.

    Returns
    -------
    centre, covariance, kappa2, kappa3 : ndarray
        The fitted (k2, k3), their 2 by 2 covariance, and the closed boundary.

    See Also
    --------
    scipy_bs.mellin.hotelling_test : the test itself
    scipy_bs.mellin.plot_diagram : draw the ellipse

    Examples
    --------
    >>> import scipy_bs as sb
    >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
    >>> print(sb.mellin.confidence_ellipse(fit).centre[1])  # log T is symmetric
    0.0
    """
    check_level(level)
    comparison = observed_comparison(fitted_of(fit), covariance)
    centre, matrix = comparison.centre[0], comparison.covariance[0]
    variances, axes = np.linalg.eigh(matrix)
    radii = np.sqrt(
        np.maximum(variances, 0) * special.chdtri(comparison.df[0], 1 - level)
    )
    angle = np.linspace(0, 2 * np.pi, 201)
    outline = centre[:, None] + (axes * radii) @ np.array(
        [np.cos(angle), np.sin(angle)]
    )
    return Ellipse(centre, matrix, *outline)


@documented
def plot_diagram(
    *samples: Data,
    labels: Sequence[str] | None = None,
    fits: Sequence[FitResult] = (),
    n_resamples: int = 1000,
    rng: Seed = None,
    workers: Workers = 1,
    progress: bool = False,
    ax: Any = None,
) -> Any:
    """Draw samples among the families in the plane of (k3, k2).

    Parameters
    ----------
    *samples : array_like or LifeData
        Each is drawn as a point in its bootstrap cloud.
    labels : sequence of str, optional
        A name for each sample, for the legend.
    fits : sequence of FitResult, default ()
        Each is drawn as its 95% `confidence_ellipse`.
    n_resamples : int, default 1000
        The number of points in each cloud.
    %(rng)s
    %(work)s
    %(ax)s

    Returns
    -------
    matplotlib.axes.Axes

    See Also
    --------
    scipy_bs.mellin.bootstrap_log_cumulants : the points of a cloud
    scipy_bs.mellin.hotelling_test : a test in the same plane

    Examples
    --------
    >>> import scipy_bs as sb
    >>> ax = sb.mellin.plot_diagram(sb.datasets.load("repair20"), labels=["Repairs"])
    >>> ax.get_legend().get_texts()[-1].get_text()
    'Repairs'
    """
    if labels is None:
        labels = [f"Sample {i + 1}" for i in range(len(samples))]
    if len(labels) != len(samples):
        raise ValueError(f"There are {len(labels)} labels for {len(samples)} samples.")
    source, clouds = generator(rng), []
    for label, sample in zip(labels, samples, strict=True):
        found = bootstrap_log_cumulants(
            sample,
            n_resamples=n_resamples,
            rng=source,
            workers=workers,
            progress=progress,
        )
        clouds.append((label, found.estimate, found.replicates))
    outlines = [(f"{fit.name}, 95%", *confidence_ellipse(fit)[2:]) for fit in fits]
    return draw_diagram(clouds, outlines, ax)
