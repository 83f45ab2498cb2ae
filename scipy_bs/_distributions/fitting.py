"""Fit a distribution: by our estimators, or by SciPy's from our starting values."""

from dataclasses import replace
from math import comb
from typing import Any

import numpy as np
from scipy import stats

from .._data.life_data import Rows
from .._estimators.estimate import Estimates, estimate
from .._likelihood.likelihood import likelihood_at
from .._likelihood.plan import Plan
from .._models.parameter import NORMAL
from .._optimize.points import PEAK, STALLED
from .._special.logmath import Array
from .arguments import GENERIC, on_unit_interval, with_unit_scale

# SciPy's simplex stops at 1e-4, which standardising magnifies.
_MATCH = 1e-2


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


def _moments_match(frozen: Any, data: Array, count: int) -> bool:
    """Compare standardised moments, since raw ones agree for any narrow distribution."""
    mean, spread = data.mean(), data.std()
    raw = [1.0, *(frozen.moment(j) for j in range(1, count + 1))]
    for j in range(1, count + 1):
        central = sum(comb(j, i) * raw[i] * (-mean) ** (j - i) for i in range(j + 1))
        observed = np.mean(((data - mean) / spread) ** j)
        if not abs(central / spread**j - observed) <= _MATCH * max(1, abs(observed)):
            return False
    return True


def _by_scipy(dist: Any, plan: Plan, rows: Rows) -> Estimates:
    """Run SciPy's generic `fit` on one sample, starting from our maximum."""
    result = estimate(replace(plan, method="MLE"), rows)
    if result.failures:
        return result
    if rows.weights is not None or rows.truncated:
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
    # SciPy does not report convergence, but we know what it should reach.
    if method == "MM":
        reached = _moments_match(dist(*params), data, len(plan.free))
    else:
        reached = loglik > top - 1e-3
    result.status[0] = PEAK if reached else STALLED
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
