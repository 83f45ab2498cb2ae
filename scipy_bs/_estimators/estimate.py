"""Carry out a plan on a batch of samples."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.stats import FitError

from .._data.life_data import Rows
from .._likelihood.likelihood import BLOCK, Likelihood, blocks
from .._likelihood.plan import Estimators, Family, Plan, Shortcut, Solved
from .._likelihood.sample import build_sample
from .._likelihood.screening import Failures, screen_sample, screen_values
from .._notes.text import say
from .._notes.wording import AS_INTERVALS
from .._optimize.points import PEAK, STALLED, Points
from .._progress import watched
from .._search.global_search import find_maxima
from .._search.threshold import profile_threshold
from .._special.logmath import Array, quiet
from .rank import rank_regression


class Estimates(NamedTuple):
    """One row a sample. A sample that failed has nan, and its error in `failures`."""

    params: Array
    loglik: Array
    status: Array
    # -1 or 1 for a parameter on the lower or upper edge of its search range.
    edges: Array
    failures: Failures

    @classmethod
    def empty(cls, size: int, width: int) -> "Estimates":
        params, edges = np.full((size, width), np.nan), np.zeros((size, width), int)
        return cls(
            params, np.full(size, np.nan), np.full(size, STALLED), edges, Failures()
        )

    @property
    def arrays(self) -> tuple[Array, Array, Array, Array]:
        return self.params, self.loglik, self.status, self.edges

    def take(self, index: Array) -> "Estimates":
        """Select samples that were fitted."""
        params, loglik, status, edges = (values[index] for values in self.arrays)
        return Estimates(params, loglik, status, edges, Failures())

    def put(self, index: Array, part: "Estimates") -> None:
        for whole, values in zip(self.arrays, part.arrays, strict=True):
            whole[index] = values
        self.failures.update({int(index[i]): e for i, e in part.failures.items()})

    def fail(self, row: int, error: Exception) -> None:
        self.params[row], self.loglik[row], self.status[row] = np.nan, np.nan, STALLED
        self.failures.setdefault(row, error)


def estimators_of(family: Family) -> Estimators:
    """Return those besides maximum likelihood: its own, and those of every family."""
    return {**family.methods, "rank": rank_regression}


def shortcut_for(plan: Plan, rows: Rows) -> Shortcut | None:
    """Return the family's shortcut, if it covers this plan and these rows."""
    is_default = plan.method == "MLE" and len(plan.fixed) == 1 and "loc" in plan.fixed
    if plan.family.shortcut is None or not is_default or rows.truncated:
        return None
    if rows.censored and ((rows.lower != rows.upper) & (rows.upper < np.inf)).any():
        return None
    return plan.family.shortcut if rows.lower.size else None


def shifted(rows: Rows, origin: Array) -> Rows:
    if not np.count_nonzero(origin):
        return rows
    lower = rows.lower - origin
    return rows._replace(
        lower=lower, upper=rows.upper - origin if rows.censored else lower
    )


def _solve_complete(family: Family, shortcut: Shortcut, times: Array) -> Solved:
    shapes, scale, trusted = shortcut.complete(times[0] if len(times) == 1 else times)
    *columns, scales = (np.reshape(part, (-1, 1)) for part in (*shapes, scale))
    loglik = -times.shape[1] * np.log(scale)
    for part in blocks(times.shape[1], BLOCK):
        density = family.model.lifetime_logpdf(times[:, part] / scales, *columns)
        loglik = loglik + density.sum(axis=1)
    return Solved(shapes, scale, loglik, trusted)


def _by_shortcut(plan: Plan, rows: Rows, origin: Array) -> tuple[Estimates, Array]:
    """Fit what the family's shortcut can, and say which samples it has left."""
    result = Estimates.empty(origin.size, len(plan.family.names))
    if (shortcut := shortcut_for(plan, rows)) is None:
        return result, np.arange(origin.size)
    rows = shifted(rows, origin[:, None])
    if rows.censored or rows.weights is not None:
        solved = shortcut.censored(rows)
    else:
        solved = _solve_complete(plan.family, shortcut, rows.lower)
    for j, values in enumerate((*solved.shapes, origin, solved.scale)):
        result.params[:, j] = values
    result.loglik[:], result.status[:] = solved.loglik, PEAK
    return result, np.flatnonzero(~solved.trusted)


def _snap(likelihood: Likelihood, rows: Rows, location: Array, value: Array) -> Array:
    """Return a location that lies on an observation as exactly that observation."""
    sample = likelihood.sample
    origin = sample.frame.origin[:, 0] if likelihood.family.positive else 0.0
    for times, reduce, edge in (
        (rows.lower, np.fmax.reduce, True),
        (rows.upper, np.fmin.reduce, location[:, 0] == sample.earliest),
    ):
        hit = sample.frame.forward(times) == location
        if hit.any():
            time = reduce(np.where(hit, times, np.nan), axis=1)
            value = np.where(hit.any(axis=1) & edge, time - origin, value)
    return value


def report(likelihood: Likelihood, rows: Rows, best: Points) -> Estimates:
    """Express each sample's best point in SciPy's parameters."""
    plan, sample = likelihood.plan, likelihood.sample
    names = plan.family.names
    result = Estimates.empty(sample.size, len(names))
    result.loglik[:], result.status[:] = best.value + sample.jacobian, best.status
    values = likelihood.values(best.x, best.owner)
    sides = likelihood.edges(best.x)
    for name, held in plan.fixed.items():
        result.params[:, names.index(name)] = held
    for j, parameter in enumerate(likelihood.parameters):
        if (name := parameter.name) not in names:  # a coefficient
            continue
        column = names.index(name)
        value = likelihood.public(name, values[name][:, 0])
        on_bound = (best.x[:, j] == best.low[:, j]) | (best.x[:, j] == best.high[:, j])
        if name == likelihood.location and on_bound.any():
            value = _snap(likelihood, rows, values[name], value)
        elif plan.method != "MLE":
            # A shape held on a grid or a whole number has been through its logarithm.
            value = np.where(on_bound & (value > 1e-3), value.round(11), value)
        result.params[:, column], result.edges[:, column] = value, sides[:, j]
        for side, limit in zip((-1, 1), parameter.limits, strict=True):
            for row in (sides[:, j] == side).nonzero()[0] if limit.fatal else ():
                message = (
                    f"The likelihood has no maximum: as {name} nears its boundary, "
                    f"{limit.meaning}. Record any rounding {AS_INTERVALS}, "
                    "or use another family."
                )
                result.fail(int(row), FitError(say(message)))
    admissible = np.isfinite(result.params).all(axis=1) & (result.params[:, -1] > 0)
    for row in (~admissible | (result.loglik == -np.inf)).nonzero()[0]:
        message = (
            "No parameters within floating-point range give these data a finite "
            "likelihood. Check any fixed values and the extreme observations."
        )
        result.fail(int(row), FitError(message))
    return result


@watched("Fitting")
def _by_search(plan: Plan, rows: Rows, origin: Array) -> Estimates:
    """Fit valid rows, each with its own threshold."""
    family = plan.family
    sample = build_sample(plan, rows, origin[:, None])
    result = Estimates.empty(sample.size, len(family.names))
    result.failures.update(screen_sample(plan, sample))
    index = np.array([i for i in range(sample.size) if i not in result.failures], int)
    # Only the default method takes a batch.
    batch = plan.method == "MLE" and index.size
    for group in index[None] if batch else index[:, None]:
        whole = group.size == sample.size
        likelihood = Likelihood(plan, sample if whole else sample.take(group))
        try:
            best = (
                estimators_of(family).get(plan.method, find_maxima)(likelihood).best()
            )
        except (FitError, ValueError) as error:
            if batch:
                raise
            result.fail(int(group[0]), error)
        else:
            result.put(
                group, report(likelihood, rows if whole else rows.take(group), best)
            )
    if family.positive:
        result.params[:, -2] = np.where(np.isnan(result.loglik), np.nan, origin)
    return result


@watched("Fitting")
def _with_threshold(plan: Plan, rows: Rows) -> Estimates:
    held = replace(plan, fixed={**plan.fixed, "loc": 0.0})
    result = Estimates.empty(1, len(plan.family.names))

    def fit_at(origins: Array) -> Estimates:
        parts = np.array_split(origins, 1 + origins.size * rows.lower.size // 10**6)
        total = Estimates.empty(origins.size, len(plan.family.names))
        done = 0
        for part in filter(len, parts):
            copies = rows.take(np.zeros(part.size, int))
            fits, left = _by_shortcut(held, copies, part)
            if left.size:
                fits.put(left, _by_search(held, copies.take(left), part[left]))
            total.put(done + np.arange(part.size), fits)
            done += part.size
        return total

    def profile(origins: Array) -> Array:
        fits = fit_at(origins)
        if len(fits.failures) == origins.size:
            raise fits.failures[0]
        return fits.loglik

    try:
        origin, interior = profile_threshold(plan, rows, profile)
    except (FitError, ValueError) as error:
        result.fail(0, error)
        return result
    result = fit_at(np.array([origin]))
    result.edges[0, -2] = 0 if interior else -1
    return result


@quiet
def estimate(plan: Plan, rows: Rows) -> Estimates:
    """Fit every sample. One that cannot be fitted stops no other."""
    size = len(rows.lower)
    origin = np.full(size, float(plan.fixed.get("loc", 0)))
    result, pending = _by_shortcut(plan, rows, origin)
    if not pending.size:
        return result
    rest = rows if pending.size == size else rows.take(pending)
    failures = screen_values(plan, rest)
    for i, error in failures.items():
        result.fail(int(pending[i]), error)
    pending = np.delete(pending, list(failures))
    if plan.has_threshold:
        for i in pending[:, None]:
            result.put(i, _with_threshold(plan, rows.take(i)))
    elif pending.size:
        rest = rows if pending.size == size else rows.take(pending)
        result.put(pending, _by_search(plan, rest, origin[pending]))
    return result
