"""Fit a distribution: by our estimators, or by SciPy's from our starting values."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import stats

from .._estimation.estimate import Estimates, estimate
from .._estimation.family import Plan
from .._estimation.life_data import Rows
from .._estimation.likelihood import likelihood_at
from .._estimation.points import PEAK, STALLED
from .._models.parameter import NORMAL
from .arguments import GENERIC, on_unit_interval, with_unit_scale


class FitWarning(UserWarning):
    """Something that a user must know about a fit, or about a figure that rests on it.

    A fit may be on the edge of its range, not identified or not converged. A safe
    life may rest on the model more than on the data.

    Examples
    --------
    >>> import warnings
    >>> import scipy_bs as sb
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always")
    ...     params = sb.gbs2.fit(sb.datasets.load("psi31"))
    >>> caught[0].category is sb.FitWarning, "lognormal" in str(caught[0].message)
    (True, True)
    """

    __module__ = "scipy_bs"


def _lighten_tails(plan: Plan, start: dict[str, float]) -> None:
    """Move the start to where the moments that are to be matched exist."""
    family = plan.family
    for shape in family.shapes:
        movable = shape.name in plan.free and shape.name not in plan.guesses
        while movable and shape.limits[1] is NORMAL and start[shape.name] < 1e3:
            order = family.model.strip(*family.model_shapes([*start.values()]))[1]
            if order > len(plan.free) + 1:
                break
            start[shape.name] *= 1.5


def _by_scipy(dist: Any, plan: Plan, rows: Rows) -> Estimates:
    """Run SciPy's generic `fit` on one sample, starting from our maximum."""
    result = estimate(replace(plan, method="MLE"), rows)
    if result.failures:
        return result
    if rows.weights is not None or rows.entry is not None:
        raise ValueError(
            "SciPy's optimisers take neither weights nor truncation. Leave out "
            "method= and optimizer=."
        )
    data = rows.lower[0]
    if rows.censored:
        data = stats.CensoredData.interval_censored(rows.lower[0], rows.upper[0])
    names, top = plan.family.names, result.loglik[0]
    start = dict(zip(names, result.params[0], strict=True)) | dict(plan.guesses)
    keywords = {f"f{name}": value for name, value in plan.fixed.items()}
    keywords |= {"loc": start["loc"], "scale": start["scale"], **plan.options}
    method = "MM" if plan.method == "MM" else "MLE"
    if method == "MM":
        _lighten_tails(plan, start)
    shapes = [start[name] for name in names[:-2]]
    params = stats.rv_continuous.fit(dist, data, *shapes, method=method, **keywords)
    likelihood, point = likelihood_at(plan, rows, params)
    loglik = point.value[0] + likelihood.sample.jacobian[0]
    result.params[0], result.loglik[0], result.edges[0] = params, loglik, 0
    # SciPy does not report convergence, but we know the maximum it should reach.
    result.status[0] = PEAK if method == "MM" or loglik > top - 1e-3 else STALLED
    return result


def run_plan(dist: Any, plan: Plan, rows: Rows) -> Estimates:
    """Fit each sample as `plan` says, whichever estimator that is."""
    if plan.method not in GENERIC:
        return estimate(plan, rows)
    result = Estimates.empty(len(rows.lower), len(plan.family.names))
    for index in np.arange(len(rows.lower))[:, None]:
        try:
            with np.errstate(all="ignore"):
                result.put(index, _by_scipy(dist, plan, rows.take(index)))
        except (stats.FitError, ValueError) as error:
            result.fail(int(index[0]), error)
    return result


def fit_one(dist: Any, plan: Plan, rows: Rows) -> tuple[Plan, Estimates]:
    """Fit one sample or raise. Also returns the plan as the data settled it."""
    if on_unit_interval(plan, rows)[0]:
        plan = with_unit_scale(plan)
    result = run_plan(dist, plan, rows)
    if result.failures:
        raise result.failures[0]
    return plan, result
