"""What a call for bounds asks, and the bounds on any quantity by the likelihood."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from .._fitted.fitted import Fitted, check_level, choose
from .._fitted.information import covariance
from .._progress import watched
from .._special.logmath import Array, Real, quiet
from .calibration.calibrated import FoundBounds, calibrated_bounds
from .profile.contour import BoundTargets
from .profile.rivals import widening_bounds
from .quantities import Quantity, coordinate

METHODS = "profile", "calibrated", "wald", "bootstrap"
_SIDES = {"both": (-1.0, 1.0), "lower": (-1.0,), "upper": (1.0,)}


@dataclass(frozen=True)
class Request:
    level: float
    method: str
    side: str = "both"
    resampling: Mapping[str, Any] = field(default_factory=dict)
    # The calibration of another family, to use where this one would need a simulation.
    excess: Array | None = None

    @classmethod
    def read(
        cls,
        level: float,
        method: str,
        side: str,
        methods: tuple[str, ...] = METHODS,
        **resampling: Any,
    ) -> "Request":
        check_level(level)
        side = choose(side, "side", _SIDES)
        if side != "both" and level < 0.5:
            raise ValueError(
                f"A one-sided bound at level {level} would be wrong more often than "
                "right. Give the confidence, as in 0.95, not the risk."
            )
        return cls(level, choose(method, "method", methods), side, resampling)

    @property
    def sides(self) -> tuple[float, ...]:
        return _SIDES[self.side]

    @property
    def risk(self) -> float:
        """The chance that one bound is wrong."""
        return (1 - self.level) / len(self.sides)

    def for_items(self, chosen: Array | list[int]) -> "Request":
        """Return this for some of the items that its `excess` is for."""
        if self.excess is None:
            return self
        excess = self.excess if self.excess.shape[1] == 1 else self.excess[:, chosen]
        return replace(self, excess=excess)

    def borrowing(self, found: FoundBounds) -> "Request":
        """Let the calibration of those bounds serve where this would need a simulation."""
        has_excess = np.ndim(found.excess) > 0
        return replace(self, excess=np.array(found.excess) if has_excess else None)

    def opened(self, bounds: Array, low: Real = -np.inf, high: Real = np.inf) -> Array:
        """Put the end of the domain in place of a bound that was not asked for."""
        bounds = np.array(bounds, dtype=float)
        if self.side == "upper":
            bounds[0] = low
        if self.side == "lower":
            bounds[1] = high
        return bounds


def percentiles(replicates: Array, request: Request) -> Array:
    # Order statistics, since interpolation cannot cope with an infinite replicate.
    low = np.quantile(replicates, request.risk, axis=0, method="lower")
    high = np.quantile(replicates, 1 - request.risk, axis=0, method="higher")
    return np.array([low, high])


def _wald(fitted: Fitted, quantity: Quantity, count: int, z: float) -> Array:
    likelihood, point = fitted.surface
    owner = np.zeros(count, int)
    value, slope, _ = quantity(likelihood, point.x[owner], owner, np.arange(count))
    matrix, valid, regular = covariance(fitted)
    slope = np.nan_to_num(slope)
    error = np.sqrt(np.einsum("ij,jk,ik->i", slope, matrix, slope))
    error = np.where(valid if quantity is coordinate else regular, error, np.nan)
    steps = np.array([[-z], [z]]) * np.where(np.isfinite(value), error, np.nan)
    bounds = value + steps
    if quantity is coordinate:
        for j, parameter in enumerate(likelihood.parameters):
            if all(parameter.closed):  # Fisher's transformation keeps it within -1, 1
                bounds[:, j] = np.tanh(
                    np.arctanh(value[j]) + steps[:, j] / (1 - value[j] ** 2)
                )
    return bounds


@watched("Bounding")
@quiet
def likelihood_bounds(
    fitted: Fitted,
    quantity: Quantity,
    count: int,
    request: Request,
    rival: Array | None = None,
) -> FoundBounds:
    """Return rows of lower and upper bounds on the quantity's scale, infinite if open.

    A bound that lies within those of a `rival` may be given as the innermost value.
    """
    if not count:
        return FoundBounds(np.empty((2, 0)))
    z, sides = -special.ndtri(request.risk), request.sides
    if request.method == "wald":
        return FoundBounds(request.opened(_wald(fitted, quantity, count, z)))
    item = np.tile(np.arange(count), len(sides))
    rival = None if rival is None else rival[[int(side > 0) for side in sides]].ravel()
    sought = BoundTargets(item, np.repeat(sides, count), np.full(item.size, z), rival)
    if request.method == "calibrated":
        borrowed = request.excess
        if borrowed is not None:
            borrowed = np.broadcast_to(borrowed, (2, count))[: len(sides)].ravel()
        ends = calibrated_bounds(fitted, quantity, sought, borrowed)
    else:
        ends = FoundBounds(
            widening_bounds(fitted, quantity, sought), "", np.zeros_like(sought.z)
        )
    bounds, excess = (
        np.broadcast_to(np.reshape(part, (-1, count)), (2, count))
        for part in (ends.bounds, ends.excess)
    )
    return FoundBounds(request.opened(bounds), ends.obstacle, excess)
