"""The covariance of the estimates, from the observed information."""

import math
from typing import NamedTuple

import numpy as np

from .._estimators.estimate import shifted, shortcut_for
from .._notes.note import Note
from .._optimize.points import PEAK
from .._optimize.step import FLAT
from .._special.logmath import Array, quiet
from .fitted import Fitted
from .moment_errors import has_moment_errors, moment_covariance


class Covariance(NamedTuple):
    """In the likelihood's coordinates, with irregular parameters held still."""

    matrix: Array
    # The parameters whose variance in `matrix` is a real one.
    valid: Array
    # Whether `matrix` serves for any function of the fitted distribution.
    regular: bool


@quiet
def covariance(fitted: Fitted) -> Covariance:
    likelihood, information = fitted.surface[0], -fitted.expansion[2][0]
    names, verdict = likelihood.names, fitted.verdict
    is_smooth = fitted.is_plain_peak and not (fitted.kinked or _has_hard_end(fitted))
    if is_smooth and np.isfinite(information).all():
        bend, axes = np.linalg.eigh(information)
        if bend[0] >= FLAT * fitted.n:
            return Covariance((axes / bend) @ axes.T, bend > 0, not verdict.artefact)
    limited = np.isin(names, verdict.at_limit)
    held = limited | ~np.isfinite(np.diag(information))
    if likelihood.location in names:
        held[-1] |= fitted.kinked or _has_hard_end(fitted)
    inner = np.ix_(~held, ~held)
    block = np.nan_to_num(information[inner])
    bend, axes = np.linalg.eigh(block)
    flat = bend < FLAT * fitted.n
    matrix = np.zeros_like(information)
    matrix[inner] = (axes[:, ~flat] / bend[~flat]) @ axes[:, ~flat].T
    valid = ~held
    valid[~held] = np.square(axes[:, flat]).sum(axis=1) < 1e-4
    # An estimate that would move with a limit owes its value to that limit.
    drag = matrix @ np.nan_to_num(information[:, limited])
    valid &= (np.abs(drag) < 0.1).all(axis=1)
    valid &= fitted.converged
    if fitted.kinked:
        # Only under symmetry do the others not care where the location is.
        valid &= fitted.rows.complete and "eps" not in fitted.family.names
    regular = not verdict.artefact and not (held & ~limited).any()
    return Covariance(matrix, valid, regular)


def _matches_moments(fitted: Fitted) -> bool:
    return fitted.plan.by_moments or fitted.plan.method == "MM"


@quiet
def _by_shortcut(fitted: Fitted) -> tuple[Array, Array] | None:
    plan, params = fitted.plan, fitted.params
    if fitted.estimates.status[0] != PEAK or not (
        lean := shortcut_for(plan, fitted.rows)
    ):
        return None
    if (matrix := lean.covariance(shifted(fitted.rows, params[-2]), params)) is None:
        return None
    slopes = np.array([*params[:-2], params[-1]])
    return slopes * np.sqrt(matrix.diagonal()), matrix * slopes * slopes[:, None]


def public_covariance(fitted: Fitted) -> tuple[Array, Array]:
    """Return the standard errors and covariance of the free parameters, or nan."""
    count = len(fitted.plan.free)
    if (lean := _by_shortcut(fitted)) is not None:
        return lean
    if has_moment_errors(fitted):
        matrix, valid = moment_covariance(fitted)
    elif _matches_moments(fitted):
        return np.full(count, np.nan), np.full((count, count), np.nan)
    else:
        fitted = fitted.maximum
        matrix, valid, _ = covariance(fitted)
    likelihood, point = fitted.surface
    slopes = np.where(valid, likelihood.slopes(point.x)[0], np.nan)
    order = [likelihood.names.index(name) for name in fitted.plan.free]
    with np.errstate(over="ignore", under="ignore"):
        errors = np.abs(slopes) * np.sqrt(np.diag(matrix))
        return errors[order], (matrix * np.outer(slopes, slopes))[np.ix_(order, order)]


def error_notes(fitted: Fitted) -> list[Note]:
    """Say why standard errors are missing, without computing them."""
    if _matches_moments(fitted) and not has_moment_errors(fitted):
        return [Note("no_moment_errors")]
    notes = [Note("rank_regression")] * (fitted.plan.method == "rank")
    if fitted.verdict.at_limit or fitted.verdict.artefact:
        notes.append(Note("no_standard_errors"))
    if fitted.kinked:
        notes.append(Note("kinked", name=fitted.family.location))
    elif not (fitted.verdict.at_limit or fitted.verdict.artefact) and _has_hard_end(
        fitted
    ):
        notes.append(Note("end_of_support", name=fitted.family.location))
    return notes


def _has_hard_end(fitted: Fitted) -> bool:
    """Whether the location is a free end of the support with much mass beside it."""
    family = fitted.family
    if family.location not in fitted.plan.free:
        return False
    with np.errstate(all="ignore"):
        low, high = family.model.support(*family.model_shapes(fitted.params))
    exponents = (fitted.named[name] for name in family.model.form.end_exponents)
    return bool((low == 0 or high == 0) and math.prod(exponents) <= 2)
