"""The plots of a report."""

import base64
import io
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._plots.axes import add_legend, detached_axes, draw_lives, literal
from .._plots.batches import plot_batches
from .._plots.causes import KINDS
from .._plots.fit import plot_fit
from .._plots.ranking import plot_plausible
from .._plots.regression import plot_regression
from .._regression.levels import stresses
from .assumptions import ASSUMPTIONS
from .forecast import plot_forecast

_SIZE, _DPI = (5.2, 3.9), 170
# Beyond this many points, a bitmap of them is the smaller.
_MOST_POINTS = 1000


class Picture(NamedTuple):
    caption: str
    # In base 64. As an image, an SVG can neither run a script nor load a file.
    svg: str


def _regression(report: Any, kind: str, ax: Any) -> Any:
    use = {name: np.array([value]) for name, value in (report._use or {}).items()}
    target = report.reliability, report.confidence
    plot_regression(report.ranking._basis, kind, ax, *target, use)
    for axis in ax.xaxis, ax.yaxis:
        if axis.get_label_text() == "Life" and report._source.axis:
            axis.set_label_text(literal(report._source.axis))
    return ax


def _share_broken(report: Any, ax: Any) -> Any:
    plot_fit(report._fit._fitted, "cdf", ax, 0)
    ax.set(xlabel=literal(report._source.axis or "Stress"), ylabel="Share broken")
    if report.safe_life > (left := ax.get_xlim()[0]) / 2:
        draw_lives(ax, {"Safe strength": report.safe_life})
        ax.set_xlim(left=min(left, 0.98 * report.safe_life))
    add_legend(ax)
    return ax


def _has_stress(report: Any) -> bool:
    return bool(stresses(report._fit._fitted.model.asked))


def _marks(report: Any) -> dict[str, float]:
    lives = {"Safe life": report.safe_life} | {
        f"Assuming {name}": report._alone[key].life or 0
        for key, (name, _) in ASSUMPTIONS.items()
    }
    return {name: life for name, life in lives.items() if 0 < life < np.inf}


def _by_batch(report: Any, ax: Any) -> Any:
    batches = report._batches
    return plot_batches(batches.parts, batches.models[0].medians, report.safe_life, ax)


def save_plot(report: Any, path: str) -> None:
    """Save the best fit's summary, the plots of causes or batches, or the design curve."""
    if report._batches is not None:
        figure = _by_batch(report, detached_axes(1)).figure
    elif report.causes is not None:
        for kind, ax in zip(KINDS, detached_axes(2, (12, 5), rows=1), strict=True):
            figure = report.causes._plot(kind, ax, _marks(report)).figure
    elif report._of_strength:
        figure = _share_broken(report, detached_axes(1)).figure
    elif report._checks is None:
        panels = plot_fit(report._fit._fitted, "summary", detached_axes(), 0)
        figure = panels[0, 0].figure
    else:
        kind = "life-stress" if _has_stress(report) else "probability"
        figure = _regression(report, kind, detached_axes(1)).figure
    figure.savefig(path, dpi=150)


def _plots(report: Any) -> Iterator[tuple[str, Any]]:
    def axes() -> Any:
        return detached_axes(1, _SIZE)

    fitted, fits = report._fit._fitted, report.ranking.plausible
    if report._forecast and report._forecast["units"]:
        source = report.ranking if report.causes is None else report.causes
        caption = "The failures to expect among the units still running."
        yield caption, plot_forecast(source, report._forecast, axes())
    if report._checks is not None:
        if _has_stress(report):
            caption = "Life against stress. The dashed design curve is the safe life."
            yield caption, _regression(report, "life-stress", axes())
        caption = "The data on probability paper. A good fit follows its points."
        yield caption, _regression(report, "probability", axes())
        yield (
            "Residuals. A good fit leaves no pattern; a run-out's is only a lower bound.",
            _regression(report, "residuals", axes()),
        )
        return
    if report._batches is not None:
        caption = "The lives of each batch. The safe life is for a unit from a new one."
        yield caption, _by_batch(report, axes())
        return
    if report._of_strength:
        yield "The share that breaks at each stress.", _share_broken(report, axes())
        return
    names, marks = [fit.name for fit in fits], _marks(report)
    if report.causes is not None:
        caption = "The whole unit, and each cause alone. Failures are marked by cause."
        yield caption, report.causes._plot("probability", axes(), marks)
        caption = "The failure rate, and what each cause adds to it."
        yield caption, report.causes._plot("hazard", axes(), marks)
        return
    yield (
        "The plausible fits on probability paper. Where they part, the data cannot choose.",
        plot_plausible([fit._fitted for fit in fits], names, axes(), marks),
    )
    yield "The share failed by the best fit.", plot_fit(fitted, "cdf", axes(), 0)
    yield "The best fit's density.", plot_fit(fitted, "density", axes(), 0)
    yield "The best fit's failure rate.", plot_fit(fitted, "hazard", axes(), 0)
    for two_way in [fit._fitted for fit in fits if fit._fitted.is_two_way][:1]:
        caption = "A fit with its parts. Each failure is marked by its likeliest part."
        yield caption, plot_fit(two_way, "probability", axes(), 0)


def _svg(ax: Any) -> str:
    from matplotlib import rc_context

    for line in ax.lines:
        line.set_rasterized(len(line.get_xdata()) > _MOST_POINTS)
    # A long legend gets room of its own.
    legend = ax.get_legend().get_window_extent().height / ax.figure.dpi
    ax.figure.set_figheight(_SIZE[1] + max(legend - 0.6, 0))
    image, unsigned = io.BytesIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    # Text stays text, since the reader's fonts have letters that Matplotlib's lack.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "scipy_bs"}):
        ax.figure.savefig(image, format="svg", dpi=_DPI, metadata=unsigned)
    return base64.b64encode(image.getvalue()).decode()


def pictures(report: Any) -> list[Picture]:
    measure, found = literal(report._source.measure), []
    with warnings.catch_warnings(action="ignore"):  # of those letters
        for caption, ax in _plots(report):
            for axis in ax.xaxis, ax.yaxis:
                label = axis.get_label_text()
                if measure and label in (
                    "Time",
                    "Life",
                    "Horizon",
                    "Fitted median life",
                ):
                    axis.set_label_text(f"{label} ({measure})")
            found.append(Picture(caption, _svg(ax)))
    return found
