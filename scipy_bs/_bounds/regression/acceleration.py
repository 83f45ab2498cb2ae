"""Bounds on the ratio of the lives at two levels of the covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._likelihood.likelihood import Likelihood
from ..._notes.note import Note
from ..._regression.regressed import Regressed
from ..._special.logmath import Array, quiet
from .. import quantities
from ..intervals import Bounded, described
from ..request import Request, likelihood_bounds


@dataclass(frozen=True)
class LogRatio:
    """The log of each quantile `p` at one level over that at another.

    Each level is a column of features, or a column for each quantile.
    """

    levels: tuple[Array | None, Array | None]
    p: Array

    def __call__(
        self, likelihood: Likelihood, x: Array, owner: Array, item: Array
    ) -> quantities.Derivatives:
        life, sample = quantities.Quantile(self.p), likelihood.sample
        assert sample.design is not None
        views = (
            replace(sample, design=replace(sample.design, level=f)) for f in self.levels
        )
        above, below = (life(likelihood.on(view), x, owner, item) for view in views)
        return above[0] - below[0], above[1] - below[1], above[2] - below[2]


@quiet
def acceleration(
    test: Regressed, use: Regressed, request: Request, notes: Sequence[Note]
) -> Bounded[Any]:
    """Bound the median life at `use` over that at `test`."""
    medians = [fitted.dist.median(*fitted.params) for fitted in (test, use)]
    if not test.family.positive or test.design is None or np.inf in medians:
        raise ValueError(
            "An acceleration factor needs terms, a family of lifetimes, and two levels above "
            "any fatigue limit."
        )
    likelihood, point = test.surface
    quantity = LogRatio((use.level, test.level), np.array([0.5]))
    value, gradient, _ = quantity(likelihood, point.x, point.owner, point.owner)
    ends, obstacle = np.array([value, value]), ""
    if np.abs(gradient).max() > 1e-12:
        ends, obstacle, _ = likelihood_bounds(test, quantity, 1, request)
    return described(Bounded(*np.exp([value, *ends])[:, 0]), request, notes, obstacle)
