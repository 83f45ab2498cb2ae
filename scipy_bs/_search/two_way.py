"""The global search with two ways to fail: parts that swap places, and spikes."""

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._models.two_way.pair import Pair
from .._models.two_way.part import SPIKE
from .._optimize.points import DOMINATED, PEAK, Points
from .._special.logmath import Array
from .local_search import refine
from .starts import starting_points
from .two_way_starts import swapped

# Chance alone lets a spike on a failure or two beat a real mode by up to this much.
_SPIKE_HANDICAP = 2.0


def _mirrored(form: Pair, likelihood: Likelihood, points: Points) -> Points:
    """Return starts for the points that only the order of like parts has stopped."""
    j = likelihood.names.index("ratio")
    points = points.take(points.x[:, j] <= points.low[:, j])
    values = swapped(form, likelihood.values(points.x, points.owner), True)
    values = {name: np.ravel(value) for name, value in values.items()}
    return points.restarted_at(likelihood.coordinates(values, points.owner))


def _are_spikes(form: Pair, likelihood: Likelihood, points: Points) -> Array:
    """Find the points at which a part is at its narrowest, or rests on too few failures."""
    if (exact := likelihood.sample.exact) is None:  # the likelihood is then bounded
        return np.zeros(len(points.x), bool)
    exact = exact.thinned(1000).take(points.owner)
    values = likelihood.values(points.x, points.owner)
    z, shapes = exact.y - values[likelihood.location], likelihood.shapes(values)
    logs = np.array(form.log_densities(z, *shapes))
    counts = np.minimum(np.exp(logs - np.logaddexp(*logs)) * exact.weights, 1).sum(
        axis=2
    )
    needed = np.array([[part.failures_needed(likelihood.names)] for part in form.parts])
    is_thin = ((counts > 0.5) & (counts <= needed)).any(axis=0) & all(
        t.kind in ("exact", "right") for t in likelihood.sample.terms
    )
    return (
        is_thin
        | ((points.x <= points.low) & _narrowest(likelihood, 0)).any(axis=1)
        | ((points.x >= points.high) & _narrowest(likelihood, 1)).any(axis=1)
    )


def _narrowest(likelihood: Likelihood, side: int) -> Array:
    return np.array([p.limits[side] is SPIKE for p in likelihood.parameters])


def explore_pair(form: Pair, likelihood: Likelihood, margin: float) -> Points:
    """Return the local maxima, without the spikes that a real mode comes near."""
    margin += _SPIKE_HANDICAP
    points = refine(likelihood, starting_points(likelihood), margin)
    if form.is_exchangeable(likelihood.plan.fixed):
        near = points.take((points.deficits() < margin) & (points.status != DOMINATED))
        if (mirrors := _mirrored(form, likelihood, near)).owner.size:
            points = Points.join(
                [
                    points,
                    refine(likelihood, Points.join([points.best(), mirrors]), margin),
                ]
            )
    is_spike = _are_spikes(form, likelihood, points)
    modes = np.where(~is_spike & (points.status == PEAK), points.value, -np.inf)
    mode = points._replace(value=modes).tops()[points.owner]
    is_beaten = (
        points._replace(value=np.where(is_spike, points.value, -np.inf)).tops()[
            points.owner
        ]
        < mode + _SPIKE_HANDICAP
    )
    return points.take(
        ~(is_beaten & (points.value > mode) & (is_spike | (points.status == DOMINATED)))
    )
