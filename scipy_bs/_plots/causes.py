"""The plots of a unit whose causes of failure are known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from .._data.life_data import Rows
from .._fitted.fitted import Fitted, choose
from .._special.logmath import Array, quiet
from .axes import add_legend, draw_lives, ink, new_axes
from .fit import draw_hazard
from .observed import Observed
from .paper import Paper
from .ways import WHOLE_WIDTH, Way, draw_on_paper

KINDS = "probability", "hazard"
_WHOLE = "Whole unit"


def _hazard(dist: Any, t: Array) -> Array:
    return np.exp(dist.logpdf(t) - dist.logsf(t))


class _Unit:
    """The distribution of a unit that fails by the first of independent causes."""

    def __init__(self, fits: Sequence[Fitted]) -> None:
        self.causes = [fitted.dist(*fitted.params) for fitted in fits]

    def logsf(self, t: Array) -> Array:
        return sum((cause.logsf(t) for cause in self.causes), np.zeros(()))

    def sf(self, t: Array) -> Array:
        return np.exp(self.logsf(t))

    def cdf(self, t: Array) -> Array:
        return -np.expm1(self.logsf(t))

    def logpdf(self, t: Array) -> Array:
        return np.log(sum(_hazard(own, t) for own in self.causes)) + self.logsf(t)


def _pooled(fits: Sequence[Fitted]) -> Rows:
    """Return the rows in which a failure by any of these causes counts."""
    lower, upper = np.min([fitted.rows[:2] for fitted in fits], axis=0)
    is_exact = np.array_equal(lower, upper)
    return fits[0].rows._replace(lower=lower, upper=lower if is_exact else upper)


def _own_steps(rows: Rows, steps: Array) -> Array:
    """Find the steps at which one of these failures lies, or may lie."""
    lower, upper = rows.lower[rows.failed], rows.upper[rows.failed]
    first = np.searchsorted(steps, np.minimum(np.nextafter(lower, np.inf), upper))
    past = np.searchsorted(steps, upper, "right")
    opened, closed = (np.bincount(i, minlength=steps.size + 1) for i in (first, past))
    return np.cumsum(opened - closed)[:-1] > 0


@quiet
def plot_causes(
    fits: Sequence[Fitted],
    labels: Sequence[str],
    kind: str,
    ax: Any,
    marks: Mapping[str, float],
) -> Any:
    """Draw each cause's fit and the whole unit. `marks` are lives, as in `draw_lives`."""
    kind, unit = choose(kind, "kind", KINDS), _Unit(fits)
    ax = new_axes(size=(6.4, 5.0)) if ax is None else ax
    ways = [
        Way(label, own.cdf, partial(_hazard, own))
        for label, own in zip(labels, unit.causes, strict=True)
    ]
    observed = Observed(replace(fits[0], rows=_pooled(fits)), [*marks.values()], unit)
    if kind == "hazard":
        draw_hazard(ax, observed, unit, _WHOLE, ways)
    else:
        paper = Paper.straightest(ways, observed)
        ax.plot(*paper.line(unit), color=ink(ax).model, label=_WHOLE, lw=WHOLE_WIDTH)
        steps = [_own_steps(fitted.rows, observed.steps) for fitted in fits]
        paper.frame(ax, observed, draw_on_paper(ax, paper, observed, ways, steps))
    draw_lives(ax, marks)
    add_legend(ax)
    return ax
