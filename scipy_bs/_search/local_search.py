"""From starting points to local maxima, on kinks and in large samples too."""

from .._likelihood.likelihood import Likelihood
from .._optimize.points import DOMINATED, Points
from .._optimize.trust_region import ITERATIONS
from .ascent import BLUR, THINNED, ascend
from .kinks import is_smooth, search_cells

# Newton's method stalls on a kink, so it need only bring points near: in so many
# iterations if some shapes are smooth, or if none is.
_PARTLY_SMOOTH, _KINKED = 25, 3
# The most maxima of a thinned sample that are polished on the full one.
_POLISHED = 4


def refine(likelihood: Likelihood, points: Points, margin: float = 1.0) -> Points:
    """Go from `points` to local maxima, dropping those over `margin` below the best."""
    sample = likelihood.sample
    nonsmooth = (
        likelihood.model.form.nonsmooth and likelihood.location in likelihood.names
    )
    is_plain = sample.design is None and not likelihood.plan.has_threshold
    kinks = sample.exact if nonsmooth and is_plain else None
    iterations = ITERATIONS
    if kinks is not None:
        iterations = _PARTLY_SMOOTH if is_smooth(likelihood, points).any() else _KINKED
    if sample.width > THINNED and sample.design is None:
        thinned = likelihood.on(sample.thinned(THINNED // 2))
        points = ascend(thinned, points, iterations, margin)
        close = points.deficits() < margin + BLUR * sample.n[points.owner]
        ranks = points.ranks()
        is_rival = close & (ranks < _POLISHED) & (points.status != DOMINATED)
        points = points.take((ranks == 0) | is_rival)
        iterations = ITERATIONS if kinks is None else iterations // 4 + 1
    points = ascend(likelihood, points, iterations, margin)
    return points if kinks is None else search_cells(likelihood, points, kinks)
