"""Profile bounds at a critical value that holds its confidence in small samples."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._estimators.estimate import estimate
from ..._fitted.fitted import Fitted
from ..._fitted.information import covariance
from ..._likelihood.likelihood import likelihood_at
from ..._resampling.scheme import Scheme
from ..._special.logmath import Array, Real, quiet
from ..profile.contour import LARGEST_ADJUSTMENT, BoundTargets
from ..profile.inversion import InvertedQuantile
from ..profile.rivals import widening_bounds
from ..profile.routes import profile_bounds
from ..quantities import Quantity, coordinate
from ..regression.by_strength import along_curve
from . import critical_values
from .modified_signed_root import LEAST_SIGNED_ROOT, Modification
from .simulated_signed_root import critical_value, simulated_signed_roots

# Beyond a location and a spread, r* needs this many failures for each parameter.
_FAILURES_FOR_A_SHAPE = 25
# Along a curve of more bounds than this, the simulated thresholds are interpolated.
_MOST_SIMULATIONS = 8
# A regression's are slower, so it has them only at both ends and the middle.
_OF_LEVELS = 3
# With a fatigue limit, r* is taken at this deviate, and not believed if it lifts a lower
# bound by more than that.
_USUAL_Z, _MOST_LIFT = 1.645, 0.1


class FoundBounds(NamedTuple):
    """Bounds, and what calibrating them came to."""

    bounds: Array
    # Why some are plain profile bounds after all.
    obstacle: str = ""
    # How far the signed root at each bound exceeds the normal deviate.
    excess: Real = 0.0


def _obstacle(fitted: Fitted) -> str:
    if fitted.plan.has_threshold:
        return (
            "with loc free, the likelihood has no greatest value to calibrate against"
        )
    if not (fitted.converged or fitted.verdict.unseen):
        return "the fit did not converge"
    if fitted.n < fitted.size:
        return "the weights add up to less than the number of parameters"
    return ""


def _is_regular(fitted: Fitted) -> bool:
    """Whether the maximum is smooth, interior and identified."""
    _, valid, regular = covariance(fitted)
    return regular and bool(valid.all())


def _is_determined(fitted: Fitted) -> bool:
    """Whether the sample is large enough for the expansion behind r*."""
    count = len(fitted.plan.free)
    if (
        fitted.is_two_way
    ):  # each part is a small fit, which the verdict has found admissible
        return True
    if count <= 2:
        return fitted.n >= 2 * fitted.size
    return fitted.failures >= _FAILURES_FOR_A_SHAPE * count


def _scheme(fitted: Fitted) -> Scheme:
    if Scheme not in fitted.shared:
        fitted.shared[Scheme] = Scheme.of(fitted)
    return fitted.shared[Scheme]


def _by_formula(
    fitted: Fitted, quantity: Quantity, sought: BoundTargets
) -> tuple[Array, Array]:
    """Return the bounds from r*, or nan where it fails, and the signed root r at each."""
    if Modification not in fitted.shared:
        fitted.shared[Modification] = Modification(fitted, _scheme(fitted))
    likelihood, adjust = fitted.surface[0], fitted.shared[Modification]
    bound, x, signed_root, change, _ = profile_bounds(fitted, quantity, sought, adjust)
    admissible = np.abs(change) < LARGEST_ADJUSTMENT
    # Where r* jumps, as on joining a ridge, the search ends off its target.
    is_central = (signed_root < 2 * LEAST_SIGNED_ROOT) & (sought.z < 1)
    admissible &= (np.abs(signed_root + change - sought.z) < 1e-3) | is_central
    admissible &= ((likelihood.low < x) & (x < likelihood.high)).all(axis=1)
    # A bound that is open before any adjustment has nothing to calibrate.
    is_open = np.isinf(bound) & (signed_root < sought.z)
    return np.where(admissible | is_open, bound, np.nan), np.where(
        is_open, sought.z, signed_root
    )


def _interior(fitted: Fitted) -> list[Array]:
    """Return the best point with the shapes that make a fit an artefact held mid-range."""
    plan, verdict = fitted.plan, fitted.verdict
    held = {
        shape.name: shape.starts[len(shape.starts) // 2]
        for shape in fitted.family.shapes
        if shape.name in verdict.at_limit
    }
    is_plain = fitted.surface[0].sample.design is None
    if fitted.is_two_way or not (
        held and verdict.artefact and len(held) < len(plan.free) and is_plain
    ):
        return []
    found = estimate(replace(plan, fixed={**plan.fixed, **held}), fitted.rows)
    return (
        []
        if found.failures
        else [likelihood_at(plan, fitted.rows, found.params[0])[1].x[0]]
    )


def _simulated(fitted: Fitted, quantity: Quantity, sought: BoundTargets) -> Array:
    """Simulate the signed root at each closed bound, to find its critical value."""
    plain = profile_bounds(fitted, quantity, sought)
    # A truth on the same edge as an artefact would hide the chance of landing there.
    z, others = sought.z.copy(), _interior(fitted)
    for side in (-1, 1):
        rows = np.flatnonzero((sought.side == side) & np.isfinite(plain.bound))
        rows = chosen = rows[np.argsort(plain.bound[rows])]
        if thinned := rows.size > _MOST_SIMULATIONS and quantity is not coordinate:
            count = (
                _MOST_SIMULATIONS
                if fitted.surface[0].sample.design is None
                else _OF_LEVELS
            )
            chosen = rows[np.linspace(0, rows.size - 1, count).astype(int)]
        for i in chosen:
            held, bound = quantity, (sought.item[i], side, plain.width[i])
            if isinstance(quantity, InvertedQuantile):
                held = quantity.stand_in(plain.bound[[i]], sought.item[[i]])
                bound = 0, *bound[1:]
            z[i] = np.fmax.reduce(
                [
                    critical_value(
                        simulated_signed_roots(
                            fitted, _scheme(fitted), held, x, *bound
                        ),
                        z[i],
                    )
                    for x in (plain.x[i], *others)
                ]
            )
        if thinned:
            z[rows] = np.interp(plain.bound[rows], plain.bound[chosen], z[chosen])
    return z


def _has_formula(fitted: Fitted) -> bool:
    return _is_determined(fitted) and _is_regular(fitted)


def _limit_excess(fitted: Fitted) -> float:
    """Return the most that r* adds along an S-N curve, or nan if it fails anywhere there."""
    if not (_has_formula(fitted) and fitted.surface[0].is_unimodal):
        return np.nan
    seen, strengths = along_curve(fitted)
    item = np.arange(strengths.y.size)
    sought = BoundTargets(item, item * 0 - 1.0, np.full(item.size, _USUAL_Z))
    bound, signed_root = _by_formula(seen, strengths, sought)
    # Run-outs just above a limit make a wall, at which r* can turn the wrong way.
    is_admissible = ~np.isnan(bound) & (signed_root > _USUAL_Z - _MOST_LIFT)
    return max(signed_root.max() - _USUAL_Z, 0) if is_admissible.all() else np.nan


def _common_critical_value(fitted: Fitted, z: Array) -> Array | None:
    """Return the critical values that serve for every bound of this fit, if it has such."""
    if not fitted.has_limit:
        if critical_values.is_staircase(fitted):
            return critical_values.of_staircase(fitted, z)
        is_large = critical_values.is_large_with_kink(fitted)
        return critical_values.of_kink(fitted, z) if is_large else None
    # With one critical value, the whole curve falls steadily with life and reliability.
    if _limit_excess not in fitted.shared:
        fitted.shared[_limit_excess] = _limit_excess(fitted)
    excess = fitted.shared[_limit_excess]
    return critical_values.of_limit(fitted, z) if np.isnan(excess) else z + excess


@quiet
def calibrated_bounds(
    fitted: Fitted,
    quantity: Quantity,
    sought: BoundTargets,
    excess: Array | None = None,
) -> FoundBounds:
    """Calibrate by r* where the fit is regular, and by simulation elsewhere.

    An `excess`, found for another family on the same data, replaces the simulation.
    """
    if obstacle := _obstacle(fitted):
        return FoundBounds(
            widening_bounds(fitted, quantity, sought),
            obstacle,
            np.zeros_like(sought.z),
        )
    if (critical := _common_critical_value(fitted, sought.z)) is not None:
        bound = widening_bounds(fitted, quantity, sought._replace(z=critical))
        return FoundBounds(bound, "", critical - sought.z)
    bound, signed_root = np.full((2, sought.z.size), np.nan)
    if _has_formula(fitted):
        bound, signed_root = _by_formula(fitted, quantity, sought)
    if (rest := np.isnan(bound)).any():
        left = sought.take(rest)
        if excess is None:
            z = _simulated(fitted, quantity, left)
        else:
            z = np.maximum(left.z + excess[rest], 0)
        if np.isnan(z).any():
            obstacle = "most samples like this one would have no fit"
        signed_root[rest] = np.where(np.isnan(z), left.z, z)
        bound[rest] = widening_bounds(
            fitted, quantity, left._replace(z=signed_root[rest])
        )
    # Near a ridge left by right truncation, both ways can shrink a bound far too much.
    if fitted.rows.until is not None and (narrowed := signed_root < sought.z).any():
        signed_root[narrowed] = sought.z[narrowed]
        bound[narrowed] = widening_bounds(fitted, quantity, sought.take(narrowed))
    return FoundBounds(bound, obstacle, signed_root - sought.z)
