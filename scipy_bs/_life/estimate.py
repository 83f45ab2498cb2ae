"""The estimate of a life, averaged over the plausible families."""

import numpy as np

from .._bounds.lives import quantiles
from .._special.logmath import Array, quiet
from .inversion import age_at_share
from .life import Life


@quiet
def averaged_life(life: Life, p: float, given: float | None) -> list[float]:
    """Return the age by which a share `p` fails: on average, at the least and at the most.

    What is averaged is the share failed, so a family that gives an infinite life still
    leaves a finite average (Burnham and Anderson, 2002).
    """
    if len(life.fits) == 1:
        return [float(life.estimate(quantiles(p, given))[0])] * 3

    def age(row: int) -> float:
        def hazard(t: Array, since: Array | None) -> Array:
            return life.averaged_hazard(t, since)[row]

        return float(age_at_share(hazard, p, given, life.oldest_age({})[0]))

    value, least, most = map(age, range(3))
    return [float(np.clip(value, least, most)), least, most]
