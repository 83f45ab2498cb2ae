"""The ways in which a unit fails, each with its own line, colour and marker."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from .._data.life_data import Rows
from .._estimators.division import membership
from .._families.names import title_of
from .._fitted.fitted import Fitted
from .._models.two_way.pair import Pair
from .._special.logmath import Array
from .axes import legend_entry, other_colours
from .observed import Observed, Span
from .paper import Paper

# The whole is drawn so wide, to show beside a way that runs along it.
WHOLE_WIDTH = 2.8


class Way(NamedTuple):
    label: str
    # Of the units that this way can fail, were it the only one.
    cdf: Callable[[Array], Array]
    # What it adds to the hazard of the whole.
    hazard: Callable[[Array], Array]


def parts_of(fitted: Fitted) -> list[Way]:
    """Return the parts of a fit, or none if it has one way to fail."""
    if not fitted.is_two_way:
        return []
    family, params, end = fitted.family, fitted.params, fitted.rows.last_on_record
    form: Any = family.model.form
    shapes, is_pair = family.model_shapes(params), isinstance(form, Pair)

    def logcdf(i: int, t: Array) -> Array:
        v = family.standardise(t, params)
        if is_pair:
            return form.log_tails(v, False, shapes)[i]
        return form.part.log_tail(v, False, shapes[:-1])

    def cdf(i: int, t: Array) -> Array:
        on_record = logcdf(i, np.array([end])) if end < np.inf else 0
        return np.exp(logcdf(i, t) - on_record)

    def hazard(i: int, t: Array) -> Array:
        v = family.standardise(t, params)
        own = form.log_densities(v, *shapes)[i] if is_pair else form.logpdf(v, *shapes)
        return np.exp(own - form.log_tail(v, True, *shapes)) / (t - params[-2])

    names = [*map(title_of, fitted.dist._parts)]
    if (share := fitted.named.get("share")) is not None:
        names = [
            f"{name}, {100 * own:.3g}% of units"
            for name, own in zip(names, (share, 1 - share), strict=False)
        ]
    titles = ("Component 1", "Component 2") if is_pair else ("Can fail",)
    return [
        Way(f"{title}: {name}", partial(cdf, i), partial(hazard, i))
        for i, (title, name) in enumerate(zip(titles, names, strict=True))
    ]


def likeliest(fitted: Fitted, observed: Observed) -> list[Array]:
    """Return, for each part, the steps of the data that it most likely accounts for."""
    if not isinstance(fitted.family.model.form, Pair):
        return [np.ones(observed.steps.size, bool)]
    steps = Rows(observed.starts[None], observed.steps[None])
    is_first = membership(fitted.family, steps, fitted.params) >= 0.5
    return [is_first, ~is_first]


def paper_for(fitted: Fitted, span: Span) -> Paper:
    """Return the fit's own paper, or that of its parts, on which the whole bends."""
    parts = parts_of(fitted)
    return Paper.straightest(parts, span) if parts else Paper.of(fitted, span)


def _styles(ax: Any) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield the style of each way's line, and of its points."""
    for colour, marker in zip(cycle(other_colours(ax)), cycle("o^sDv<")):
        # Hollow markers all show where several ways share a point.
        point = {"color": colour, "marker": marker, "ms": 5, "mfc": "none"}
        yield {"color": colour, "ls": "--", "lw": 1.3}, point


def draw_hazards(ax: Any, t: Array, ways: Sequence[Way]) -> None:
    for way, (line, _) in zip(ways, _styles(ax), strict=False):
        ax.plot(t, way.hazard(t), label=legend_entry(way.label), **line)


def draw_on_paper(
    ax: Any,
    paper: Paper,
    observed: Observed,
    ways: Sequence[Way],
    steps: Sequence[Array],
) -> Array:
    """Draw each way's line and `steps`, and return shares that bring the lines into view."""
    shares = []
    for way, own, (line, point) in zip(ways, steps, _styles(ax), strict=False):
        # The line's own marker shows only in the legend, where it stands for the points.
        label = legend_entry(way.label)
        ax.plot(*paper.line(way), label=label, markevery=[], **line | point)
        observed.draw(ax, paper.place, own, label="_failures", **point)
        if own.any():
            shares.append(way.cdf(np.median(observed.steps[own], keepdims=True))[0])
    return np.clip(shares, 1e-6, 0.99)
