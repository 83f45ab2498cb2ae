"""The signed root of the likelihood ratio, simulated where the quantity is at its bound.

This needs no regularity, so it serves on edges, ridges and kinks, and for shapes
that the data hardly determine.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from ..._data.life_data import Rows
from ..._fitted.fitted import Fitted
from ..._likelihood.likelihood import Likelihood
from ..._likelihood.sample import Sample, build_sample
from ..._likelihood.screening import screen_sample, screen_values
from ..._optimize.points import Points
from ..._resampling.scheme import Lifetime, Scheme
from ..._search.global_search import find_maxima_near
from ..._special.logmath import Array
from ..profile.penalised import Penalised
from ..quantities import Quantity

# These leave an error of about 0.1 in the critical value, or 1% in a confidence of 95%.
RESAMPLES = 500
_SEED = 1969
# The signed root's distribution has all but settled by this many failures; more with terms.
_MOST_FAILURES = 100
# With fewer resamples than this beyond a critical value, it is extrapolated.
_LEAST_BEYOND = 10
# The held fit starts from the truth, and from this many of a resample's own maxima.
_RIVALS = 3
# An error this large in a log-likelihood is lost in that of the simulation.
_SLACK = 1e-4


def resamples(
    fitted: Fitted,
    scheme: Scheme,
    truth: Array,
    count: int,
    most_failures: float,
    rng: np.random.Generator,
) -> Sample | None:
    """Draw samples in the fit's own coordinates, and keep those that have a maximum."""
    plan, original = fitted.plan, fitted.surface[0].sample
    lifetime, design = Lifetime.at(fitted, truth, scheme.features), original.design
    *bounds, weights, groups = scheme.draw(lifetime, count, most_failures, rng)
    entry, lower, upper = map(original.frame.backward, bounds)
    rows = Rows(lower, upper, weights, entry)
    if scheme.truncated.any():
        until = np.where(scheme.truncated, scheme.stop, np.inf)[groups.astype(int)]
        rows = rows._replace(until=original.frame.backward(until))
    kept = np.delete(np.arange(count), list(screen_values(plan, rows)))
    if not kept.size:
        return None
    if design is not None and scheme.features is not None:
        design = replace(design, features=scheme.features[:, groups[0].astype(int)])
    frame = original.frame.take(np.zeros_like(kept))
    sample = build_sample(plan, rows.take(kept), frame.origin, frame, design)
    sample = replace(sample, unit=np.repeat(original.unit, kept.size))
    if design is not None:
        return sample
    kept = np.delete(np.arange(kept.size), list(screen_sample(plan, sample)))
    return sample.take(kept) if kept.size else None


def simulated_signed_roots(
    fitted: Fitted,
    scheme: Scheme,
    quantity: Quantity,
    truth: Array,
    item: int,
    side: float,
    width: float,
) -> Array:
    """Return the signed root at the true value in each resample from the point `truth`.

    It is 0 where the truth does not lie on `side` of the resample's estimate.
    """
    most = _MOST_FAILURES * (1 + fitted.size - len(fitted.plan.free)) ** 0.5
    rng = np.random.default_rng(_SEED)
    sample = resamples(fitted, scheme, truth, RESAMPLES, most, rng)
    if sample is None:
        return np.empty(0)
    items, first = np.full(sample.size, item), np.zeros(1, int)
    true_value = quantity(fitted.surface[0], truth[None], first, items[:1])[0]
    likelihood = Likelihood(replace(fitted.plan, slack=_SLACK), sample)
    owner = np.arange(sample.size)
    truths = likelihood.points(np.tile(truth, (sample.size, 1)), owner)
    maxima = find_maxima_near(likelihood, truths, margin=2.0)
    best = maxima.best()
    estimate = quantity(likelihood, best.x, best.owner, items)[0]
    beyond = np.flatnonzero(side * (true_value - estimate) > 0)
    signed_roots = np.zeros(sample.size)
    if beyond.size:
        held = Penalised(likelihood, quantity, items, np.full(sample.size, width))
        held.target[:] = true_value
        rivals = maxima.take((maxima.ranks() < _RIVALS) & np.isin(maxima.owner, beyond))
        found = held.maximise(Points.join([truths.take(beyond), rivals]))
        signed_roots[beyond] = held.signed_root_at_target(found, best.value[beyond])
    return signed_roots[np.isfinite(best.value) & np.isfinite(signed_roots)]


def critical_value(signed_roots: Array, z: float) -> float:
    """Return the critical value for the normal deviate `z`; nan with too few resamples."""
    if signed_roots.size < RESAMPLES / 5:
        return np.nan
    reach = min(z, -special.ndtri(_LEAST_BEYOND / signed_roots.size))
    critical = np.quantile(signed_roots, special.ndtr(reach), method="weibull")
    # Beyond the simulation's reach, the tail is normal, and no shorter than the standard.
    return float(critical + (z - reach) * max(1, critical / max(reach, 1)))
