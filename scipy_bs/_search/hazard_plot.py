"""A rough hazard plot of each sample, and a part drawn through two of its points.

Arrays have an axis for samples, one for starts, and one for the failures in order.
"""

from typing import NamedTuple

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._likelihood.sample import Sample
from .._likelihood.term import pack, side_by_side
from .._models.two_way.part import LEAST_SPREAD, MOST_SPREAD, Part
from .._special.logmath import Array, Real

# The failures are thinned to about so many, and the units still running to so many.
_FAILURES, _RUNNING = 40, 200
_SPREADS = np.geomspace(LEAST_SPREAD / 8, MOST_SPREAD, 26)
# One failure shows no spread, and is given this.
_USUAL_SPREAD = 0.3


class HazardPlot(NamedTuple):
    y: Array
    weights: Array
    # What each failure adds to the cumulative hazard.
    hazard: Array

    @classmethod
    def of(cls, sample: Sample) -> "HazardPlot":
        """Take every failure as timed, which is near enough for a start."""
        failures = [
            term if term.end is None else term._replace(y=(term.y + term.end) / 2)
            for term in sample.terms
            if term.kind != "right"
        ]
        y, weights = side_by_side(failures)
        _, y, weights, *_ = pack("exact", y, np.maximum(weights, 0)).thinned(_FAILURES)
        at_risk = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1]
        for term in sample.terms:
            if term.kind == "right":
                running = term.thinned(_RUNNING)
                outlasts = running.y[:, None] >= y[..., None]
                at_risk = at_risk + (outlasts * running.weights[:, None]).sum(axis=2)
        # A little more at risk keeps the hazard of the last failure finite.
        spare = 0.3 * weights.max(axis=1, keepdims=True).clip(max=1)
        failing = weights / np.maximum(at_risk + spare, 1.1 * weights)
        return cls(y[:, None], weights[:, None], -np.log1p(-failing)[:, None])

    @property
    def masses(self) -> Array:
        """The share of all units that each failure stands for."""
        before = np.cumsum(self.hazard, axis=2) - self.hazard
        return -np.expm1(-self.hazard) * np.exp(-before)

    def anchors(self, taken: Array, failed: Array, trim: Real) -> tuple[Array, Array]:
        """Return y and the share `failed` at `trim` from each end of the failures taken."""
        count = np.cumsum(taken * self.weights, axis=2)
        ranks = [(count < q * count[..., -1:]).sum(axis=2) for q in (trim, 1 - trim)]
        y, p = (
            np.take_along_axis(np.broadcast_to(a, count.shape), np.stack(ranks, 2), 2)
            for a in (self.y, failed)
        )
        return y, p.clip(1e-9, 1 - 1e-3)


def _widths(likelihood: Likelihood, part: Part) -> Array:
    """Return the values to try for the shape that sets the spread."""
    j = likelihood.names.index(part.width)
    if part.width in part.ranges(LEAST_SPREAD):
        grid = _SPREADS ** (1 / part.power)
    else:
        grid = np.array(likelihood.parameters[j].starts)
    low, high = likelihood.ends[:, :, j]
    return np.unique(grid.clip(low.min(), high.max()))


def drawn_through(
    likelihood: Likelihood,
    part: Part,
    y: Array,
    p: Array,
    is_narrow: Array | bool = False,
) -> dict[str, Real]:
    """Return the shapes and "scale" at which a part has the shares `p` failed by two `y`."""
    shapes = {
        shape.name: likelihood.fixed.get(
            shape.name, shape.starts[len(shape.starts) // 2]
        )
        for shape in part.shapes
    }
    if part.width in likelihood.names:
        widths = _widths(likelihood, part)
        z = part.model.quantile(
            p[..., None], False, *(shapes | {part.width: widths}).values()
        )
        to_points = (z[:, :, 1] - z[:, :, 0] + 1e-9) / (np.diff(y) + 1e-9)
        to_default = widths**part.power / np.where(
            is_narrow, LEAST_SPREAD, _USUAL_SPREAD
        )
        ratios = np.where((np.diff(y) == 0) | is_narrow, to_default, to_points)
        misfit = np.nan_to_num(np.abs(np.log(ratios)), nan=np.inf)
        shapes[part.width] = widths[misfit.argmin(axis=2)]
    columns = (np.asarray(value, float)[..., None] for value in shapes.values())
    return shapes | {
        "scale": (y - part.model.quantile(p, False, *columns)).mean(axis=2)
    }
