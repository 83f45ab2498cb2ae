"""The slopes of covariates beside a random effect of the batch, as in REML.

Each batch's location is taken at the centre of its own covariates, where its error is
independent of the slopes'. The slopes then have two sources, both near normal: the lives
within batches, and the locations of batches that were tested at different levels. With
complete lognormal lives and the same levels in every batch, this is exact.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._special.logmath import Array

# The precision of a slope that the user holds.
_KNOWN = 1e18


class Trend(NamedTuple):
    """The slopes at each scatter between batches (first axis) and each stretch within."""

    # The terms at which the mean of all batches is independent of the slopes.
    centre: Array
    # What the batches' locations add to the slopes that were fitted within batches.
    change: Array
    covariance: Array
    # What that change expects each batch to lie above the mean.
    lifts: Array
    # The log of the integral over the slopes.
    log_weights: Array

    def at(self, terms: Array) -> tuple[Array, Array]:
        """Return what the slopes add to the mean at one level, and its variance."""
        away = terms - self.centre
        variances = np.einsum("ti,tsij,tj->ts", away, self.covariance, away)
        return (away * self.change).sum(axis=1, keepdims=True), variances


@dataclass(frozen=True, eq=False)
class Slopes:
    # Of each batch: the mean of its terms, its location there, and the error of that.
    centres: Array
    medians: Array
    errors: Array
    is_guide: Array
    # The information on the slopes from within batches.
    information: Array
    is_fixed: Array

    @classmethod
    def of(
        cls,
        terms: Sequence[Array],
        weights: Sequence[Array],
        medians: Array,
        errors: Array,
        is_located: Array,
        is_guide: Array,
        is_fixed: Array,
    ) -> "Slopes":
        """Share each batch's information on its location among its rows, by `weights`."""
        centres, information = [], np.zeros((len(terms[0]),) * 2)
        for own, weight, precision in zip(
            terms, weights, is_located / errors**2, strict=True
        ):
            shares = (weight + 1e-12) / (weight + 1e-12).sum()
            centres.append(own @ shares)
            away = own - centres[-1][:, None]
            information += precision * (away * shares) @ away.T
        return cls(np.array(centres), medians, errors, is_guide, information, is_fixed)

    def trend(self, scatters: Array, stretches: Array) -> Trend:
        """Pool both sources. The `stretches` are relative to that of the errors."""

        def precisions(stretch: Array) -> Array:
            variances = (
                scatters[:, None, None] ** 2 + (stretch[:, None] * self.errors) ** 2
            )
            return self.is_guide / variances

        def total(stretch: Array) -> Array:
            between = np.einsum("tsb,tbi,tbj->tsij", precisions(stretch), away, away)
            within = self.information / stretch[:, None, None] ** 2
            return within + between + np.diag(_KNOWN * self.is_fixed)

        usual = precisions(np.ones(1))[:, 0]
        centre = usual @ self.centres / usual.sum(axis=1, keepdims=True)
        away = self.centres - centre[:, None]
        pull = np.einsum("tb,tbi,b->ti", usual, away, self.medians)
        change = np.linalg.solve(total(np.ones(1))[:, 0], pull[..., None])[..., 0]
        cost = np.einsum("ti,ij,tj->t", change, self.information, change)
        precision = total(stretches)
        logs = -(cost[:, None] / stretches**2 + np.linalg.slogdet(precision)[1]) / 2
        lifts = np.einsum("tbi,ti->tb", away, change)
        return Trend(centre, change, np.linalg.inv(precision), lifts, logs)

    @cached_property
    def rough(self) -> Trend:
        """The trend if the locations' whole spread were scatter between batches."""
        return self.trend(self.medians[self.is_guide].std(keepdims=True), np.ones(1))

    @cached_property
    def spread_of_medians(self) -> float:
        """The standard deviation of the batches' locations about that trend."""
        residuals = (self.medians - self.rough.lifts[0])[self.is_guide]
        within = np.trace(self.rough.covariance[0, 0] @ self.information)
        return float(residuals.std(ddof=1 + (~self.is_fixed).sum() - within))
