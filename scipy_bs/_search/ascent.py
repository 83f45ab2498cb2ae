"""Newton's method on a likelihood, in the coordinates that suit its family."""

from functools import partial

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._optimize.points import Points
from .._optimize.trust_region import ITERATIONS, maximise
from .._special.logmath import Array
from .reparametrisation import Ridge, Saturating

# Larger samples are searched in thinned form, and only polished in full.
THINNED = 1000
# Thinning blurs the log-likelihood by about this much for each unit.
BLUR = 1e-4


def ascend(
    likelihood: Likelihood,
    points: Points,
    iterations: int = ITERATIONS,
    margin: float | None = None,
    least: Array | None = None,
) -> Points:
    """Move each point to a local maximum.

    With a `margin`, prune those left behind, and with a `least` those that cannot reach it.
    """
    n, constraint = likelihood.sample.n, likelihood.constraint
    margins = (
        None if margin is None or points.owner.size == n.size else margin + BLUR * n
    )
    if likelihood.plan.pruning_threshold > -np.inf:
        least = likelihood.pruning_threshold - BLUR * n
    climb = partial(
        maximise,
        weight=n * likelihood.model.form.coarseness,
        iterations=iterations,
        margin=margins,
        pruning_threshold=least,
        slack=likelihood.plan.slack,
    )
    if likelihood.model.form.ridged and len(likelihood.names) > 2:
        ridge = Ridge(likelihood, points)
        return climb(
            ridge.derivatives, points, constraint=constraint, retract=ridge.follow
        )
    for j, parameter in enumerate(likelihood.parameters):
        if parameter.saturates:
            mapped = Saturating(likelihood.derivatives, j)
            return mapped.leave(climb(mapped.derivatives, mapped.enter(points)), points)
    return climb(likelihood.derivatives, points, constraint=constraint)
