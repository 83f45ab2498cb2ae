"""A regression's coefficients: their standard errors, bootstrap and bounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import FitError

from ..._fitted.cautions import fit_cautions
from ..._fitted.information import covariance
from ..._likelihood.likelihood import Likelihood
from ..._notes.note import Note, warn
from ..._optimize.points import PEAK, RIDGE
from ..._regression.model import RegressionModel
from ..._regression.regressed import Regressed
from ..._resampling.parallel import check_count, run_chunks, seeded_chunks
from ..._resampling.scheme import Scheme
from ..._search.global_search import find_maxima_near
from ..._special.logmath import Array, quiet
from .. import quantities
from ..calibration.simulated_signed_root import resamples
from ..intervals import Intervals, described
from ..request import Request, likelihood_bounds, percentiles


def derivatives(
    model: RegressionModel,
    names: Sequence[str],
    likelihood: Likelihood,
    x: Array,
    owner: Array,
) -> list[Array]:
    """Return the value, gradient and Hessian of each name, on a leading axis."""
    jets = model.public(likelihood.values(x, owner))
    parts = [quantities.unpack(likelihood, jets[name], owner) for name in names]
    return [np.array(part) for part in zip(*parts, strict=True)]


def jacobian(fitted: Regressed, x: Array) -> Array:
    model = fitted.model
    return derivatives(model, model.free, model.likelihood, x, np.zeros(1, int))[1][
        :, 0
    ]


@quiet
def public_covariance(fitted: Regressed) -> Array:
    matrix, valid, _ = covariance(fitted)
    slopes = jacobian(fitted, fitted.x)
    sizes = np.linalg.norm(slopes, axis=1)
    slopes[np.abs(slopes) @ ~valid > 1e-9 * sizes] = np.nan
    return slopes @ matrix @ slopes.T


@dataclass(frozen=True)
class _Coefficients:
    """Coefficients from their estimates, in units that do not depend on the user's."""

    model: RegressionModel
    names: Sequence[str]
    centre: Array
    unit: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> quantities.Derivatives:
        parts = derivatives(self.model, self.names, likelihood, x, owner)
        value, gradient, hessian = (part[item, np.arange(len(x))] for part in parts)
        unit = self.unit[item]
        return (
            (value - self.centre[item]) / unit,
            gradient / unit[:, None],
            hessian / unit[:, None, None],
        )


@quiet
def _refitted(fitted: Regressed, chunk: tuple[int, int]) -> Array:
    size, rng = chunk[0], np.random.default_rng(chunk[1])
    sample = resamples(
        fitted, Scheme.of(fitted, whole=True), fitted.x[0], size, np.inf, rng
    )
    if sample is None:
        return fitted.x[:0]
    likelihood = Likelihood(fitted.plan, sample)
    near = likelihood.points(
        np.repeat(fitted.x, sample.size, axis=0), np.arange(sample.size)
    )
    best = find_maxima_near(likelihood, near, margin=1.0).best()
    return best.x[best.status >= min(PEAK, max(fitted.estimates.status[0], RIDGE))]


def bootstrap(
    fitted: Regressed, count: int, rng: Any, workers: Any, progress: bool
) -> Array:
    """Return the coordinates of refits to samples drawn from the fit."""
    check_count(count, "The number of resamples")
    chunks = seeded_chunks(count, fitted.rows.lower.size, rng)
    x = np.vstack(run_chunks(partial(_refitted, fitted), chunks, workers, progress))
    if not len(x):
        raise FitError("No resample could be fitted. Use fewer terms.")
    if len(x) < count:
        warn(Note("lost_resamples", lost=count - len(x), count=count))
    return x


def _linear_bounds(
    fitted: Regressed, names: Sequence[str], request: Request
) -> tuple[dict[str, Array], str]:
    if not names:
        return {}, ""
    model = fitted.model
    value, gradient, _ = derivatives(
        model, names, model.likelihood, fitted.x, np.zeros(1, int)
    )
    quantity = _Coefficients(
        model, names, value[:, 0], np.linalg.norm(gradient[:, 0], axis=1)
    )
    ends, obstacle, _ = likelihood_bounds(fitted, quantity, len(names), request)
    bounds = (quantity.centre + quantity.unit * ends).T
    return dict(zip(names, bounds, strict=True)), obstacle


def coordinate_bounds(
    fitted: Regressed, names: Sequence[str], request: Request
) -> tuple[dict[str, Array], str]:
    """Bound shapes or the limit, each through its coordinate, which keeps it in range."""
    if not names:
        return {}, ""
    limit, likelihood, bounds = fitted.model.limit, fitted.model.likelihood, {}
    # The limit's coordinate falls as it rises, so both sides are found.
    both = replace(request, level=1 - 2 * request.risk, side="both")
    ends, obstacle, _ = likelihood_bounds(
        fitted, quantities.coordinate, len(likelihood.names), both
    )
    for name in names:
        parameter = likelihood.parameters[j := likelihood.names.index(name)]
        value = np.clip(parameter.value(ends[:, j]), *parameter.domain)
        if limit is not None and name == limit.name:
            bounds[name] = np.sort(limit.limit({name: value}).value).clip(min=0)
        else:
            bounds[name] = likelihood.public(name, value)
    return bounds, obstacle


def _by_likelihood(fitted: Regressed, request: Request) -> tuple[dict[str, Array], str]:
    free, likelihood = fitted.model.free, fitted.model.likelihood
    own = [n for n in free if n in likelihood.names and n != likelihood.location]
    linear, obstacle = _linear_bounds(
        fitted, [n for n in free if n not in own], request
    )
    others, hindrance = coordinate_bounds(fitted, own, request)
    return linear | others, obstacle or hindrance


@quiet
def coefficient_intervals(fitted: Regressed, request: Request) -> Intervals:
    model, obstacle = fitted.model, ""
    if request.method == "bootstrap":
        x = bootstrap(fitted, **request.resampling)
        values = derivatives(
            model, model.free, model.likelihood, x, np.zeros(len(x), int)
        )[0]
        bounds = dict(zip(model.free, percentiles(values.T, request).T, strict=True))
    else:
        bounds, obstacle = _by_likelihood(fitted, request)
    domains = {shape.name: shape.domain for shape in model.shapes}
    if model.limit is not None:
        domains |= dict.fromkeys(model.limit.names[1:], (0.0, np.inf))
        if not model.limit.driven:
            domains[model.limit.name] = 0.0, model.limit.lowest
    result = Intervals()
    for name in model.free:
        low, high = request.opened(bounds[name], *domains.get(name, ())).tolist()
        result[name] = low, high
    return described(result, request, fit_cautions(fitted), obstacle)
