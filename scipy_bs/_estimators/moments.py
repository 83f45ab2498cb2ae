"""The papers' moment estimators. Each fits one sample, and honours fixed values."""

from collections.abc import Callable, Mapping

import numpy as np
from scipy import optimize, special
from scipy.stats import FitError

from .._likelihood.likelihood import Likelihood
from .._models.expectation import cumulants, cumulants_of
from .._optimize.points import PEAK, STALLED, Points
from .._search.starts import starting_points
from .._special.logmath import LOG_2, LOG_2PI, Array, Real

_ONE = np.zeros(1, int)


def sample_cumulants(y: Array, weights: Array, order: int) -> Array:
    """Return the cumulants along the last axis, with divisor n, stacked first."""
    shares = weights / weights.sum(axis=-1, keepdims=True)
    mean = (y * shares).sum(axis=-1)
    deviation, term, moments = y - mean[..., None], shares, []
    for _ in range(order):
        term = term * deviation
        moments.append(term.sum(axis=-1))
    return np.array([mean, *cumulants_of(moments)[1:]])


def _complete(likelihood: Likelihood) -> tuple[Array, Array]:
    if not likelihood.sample.complete:
        raise ValueError(
            'method="moments" cannot take censored or truncated data for this family. '
            "Use the default method."
        )
    exact = likelihood.sample.terms[0]
    return exact.y[0], exact.weights[0]


def _point(
    likelihood: Likelihood, values: Mapping[str, Real], status: int = PEAK
) -> Points:
    x = likelihood.coordinates(values, _ONE)
    point = Points.start(x, _ONE, likelihood.low, likelihood.high)
    return point._replace(
        value=likelihood.value(point.x, _ONE), status=np.array([status])
    )


def modified_moments(likelihood: Likelihood) -> Points:
    """Match the means of T and 1 / T, after Ng, Kundu and Balakrishnan (2003)."""
    y, weights = _complete(likelihood)
    log_s, log_inverse = (special.logsumexp(sign * y, b=weights) for sign in (1, -1))
    location = likelihood.fixed.get("scale", (log_s - log_inverse) / 2)
    alpha = 2 * np.sqrt(np.average(np.sinh((y - location) / 2) ** 2, weights=weights))
    return _point(likelihood, {"alpha": alpha, "scale": location})


def _monotone_root(
    function: Callable[[float], float], low: float, high: float
) -> float:
    """Return the root of an increasing function, or the end nearer to it."""
    if function(low) >= 0:
        return low
    if function(high) <= 0:
        return high
    return optimize.brentq(function, low, high, xtol=1e-12)


def _censored_normal(likelihood: Likelihood) -> tuple[float, float]:
    """Solve Sha's equation (22) for the mean and deviation of y."""
    terms = likelihood.sample.terms
    limit = terms[-1].y[0, 0]
    if (
        [term.kind for term in terms] != ["exact", "right"]
        or terms[1].y.size > 1
        or terms[1].weights.min() < 0
        or terms[0].y.max() > limit
    ):
        raise ValueError(
            'method="moments" takes censored data only when every survivor is censored '
            "at one time, after all failures, with no truncation. Use the default method."
        )
    y = np.hstack([term.y[0] for term in terms])
    weights = np.hstack([term.weights[0] for term in terms])
    mean, variance = sample_cumulants(limit - y, weights, 2)

    def shortfall(d: float) -> tuple[float, float]:
        """Return the mean and mean square of max(d - Z, 0), for a normal Z."""
        density, below = np.exp(-(d * d + LOG_2PI) / 2), special.ndtr(d)
        return d * below + density, (d * d + 1) * below + d * density

    if likelihood.location in likelihood.fixed:
        location = likelihood.fixed[likelihood.location][0]
        gap = limit - location
        if mean <= gap:
            raise FitError(
                "The moment equation has no root at this fixed value. Free it."
            )
        log_sd = _monotone_root(
            lambda s: np.exp(s) * shortfall(gap / np.exp(s))[0] - mean, -40, 10
        )
        return location, np.exp(log_sd)
    ratio = mean**2 / (variance + mean**2)
    d = _monotone_root(
        lambda d: shortfall(d)[0] ** 2 / shortfall(d)[1] - ratio, -8, 1e4
    )
    deviation = mean / shortfall(d)[0]
    return limit - d * deviation, deviation


def kurtosis_matching(likelihood: Likelihood) -> Points:
    """Match the mean, variance and kurtosis of log T, after Sha (2019)."""
    model, fixed = likelihood.model, likelihood.fixed
    assert model.rate is not None
    name = model.rate.name
    rate = np.ravel(fixed[name])[0] ** model.power if name in fixed else None
    alpha = fixed.get("alpha")

    def form_cumulants(alpha: Real) -> Array:
        return cumulants(model, 4, *likelihood.shapes({name: 1.0, "alpha": alpha}))

    def solve_alpha(function: Callable[[Array], float]) -> float:
        low, high = np.log(
            likelihood.parameters[likelihood.names.index("alpha")].search
        )
        return np.exp(
            _monotone_root(
                lambda a: function(form_cumulants(np.exp(a))), low, min(high, 200)
            )
        )

    location: Real
    if not likelihood.sample.complete:
        location, deviation = _censored_normal(likelihood)
        if rate is None and alpha is None:
            raise ValueError(
                "With censored data, Sha's estimator identifies only the ratio of alpha "
                "to the power. Fix one of them, or use the default method."
            )
        if alpha is None:
            assert rate is not None
            alpha = 2 * rate * deviation
        rate = alpha / (2 * deviation)
        return _point(
            likelihood,
            {name: rate**model.power, "alpha": alpha, likelihood.location: location},
        )

    y, weights = _complete(likelihood)
    location = fixed.get(likelihood.location, np.average(y, weights=weights))
    second, fourth = (np.average((y - location) ** j, weights=weights) for j in (2, 4))
    status = PEAK
    if alpha is None and rate is None:
        excess = fourth / second**2 - 3
        alpha = solve_alpha(lambda k: excess - k[3] / k[1] ** 2)
        status = PEAK if alpha < 1e80 else STALLED
    elif alpha is None:
        assert rate is not None
        square = rate**2
        alpha = solve_alpha(lambda k: k[1] / square - second)
    rate = np.sqrt(form_cumulants(alpha)[1] / second)
    values = {name: rate**model.power, "alpha": alpha, likelihood.location: location}
    return _point(likelihood, values, status)


def median_matching(likelihood: Likelihood) -> Points:
    """Take Sha's estimate (8) of the centre, the sample median, and match the rest."""
    y, weights = _complete(likelihood)
    point = kurtosis_matching(likelihood)
    mass = np.cumsum(weights)
    middle = y[
        [np.searchsorted(mass, mass[-1] / 2, side) for side in ("left", "right")]
    ]
    median = (
        np.logaddexp(*middle) - LOG_2 if likelihood.family.positive else middle.mean()
    )
    values = {n: np.ravel(v) for n, v in likelihood.values(point.x, _ONE).items()}
    return _point(likelihood, values | {likelihood.location: median}, point.status[0])


def approximate_matching(likelihood: Likelihood) -> Points:
    """Take Sha's estimate (19) of the power, alpha over twice the deviation of log T."""
    y, weights = _complete(likelihood)
    point, model, n = kurtosis_matching(likelihood), likelihood.model, weights.sum()
    assert model.rate is not None
    values = {n: np.ravel(v) for n, v in likelihood.values(point.x, _ONE).items()}
    deviation = np.sqrt(sample_cumulants(y, weights, 2)[1] * n / (n - 1))
    values[model.rate.name] = (values["alpha"] / (2 * deviation)) ** model.power
    return _point(likelihood, values, point.status[0])


def log_cumulant_matching(likelihood: Likelihood) -> Points:
    """Match one log-cumulant for each free parameter, from the first if the scale is free."""
    y, weights = _complete(likelihood)
    order = len(likelihood.names)
    observed = sample_cumulants(y, weights, max(order, 2))
    units = observed[1] ** (np.arange(1, order + 1) / 2)
    # Where not all can be matched, the lower orders are the better estimated.
    units *= 10.0 ** np.maximum(np.arange(order) - 1, 0)

    def residuals(x: Array) -> Array:
        values = likelihood.values(x, np.zeros(len(x), int))
        shapes = [
            np.broadcast_to(np.ravel(shape), len(x))
            for shape in likelihood.shapes(values)
        ]
        found = cumulants(likelihood.model, order, *shapes)
        found[0] += np.ravel(values[likelihood.location])
        return np.nan_to_num((found.T - observed[:order]) / units, nan=1e6)

    def jacobian(x: Array) -> Array:
        both = residuals(x + 1e-5 * np.r_[np.eye(order), -np.eye(order)])
        return (both[:order] - both[order:]).T / 2e-5

    low, high = likelihood.low[0], likelihood.high[0]
    fits = []
    for start in starting_points(likelihood).x[:5]:
        fit = optimize.least_squares(
            lambda x: residuals(x[None])[0],
            np.clip(start, low + 1e-6, high - 1e-6),
            jacobian,
            (low, high),
            xtol=1e-12,
            gtol=1e-14,
            max_nfev=150,
        )
        fits.append(fit)
        if fit.cost < 1e-18:
            break
    best = min(fits, key=lambda fit: fit.cost)
    x = np.where(best.x < low + 1e-3, low, np.where(best.x > high - 1e-3, high, best.x))
    x = (best.x if best.cost < 1e-18 else x)[None]
    point = Points.start(x, _ONE, likelihood.low, likelihood.high)
    status = np.array([PEAK if best.cost < 1e-18 else STALLED])
    return point._replace(value=likelihood.value(x, _ONE), status=status)
