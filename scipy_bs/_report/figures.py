"""The plots of a report."""

import base64
import io
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._plots.axes import detached_axes, literal
from .._plots.fit import plot_fit
from .._plots.ranking import plot_plausible
from .._plots.regression import plot_regression
from .._regression.levels import stresses

_SIZE, _DPI = (5.2, 3.9), 170


class Picture(NamedTuple):
    caption: str
    # A PNG, in base 64.
    png: str


def _regression(report: Any, kind: str, ax: Any) -> Any:
    reach = {name: np.array([value]) for name, value in (report._use or {}).items()}
    target = report.reliability, report.confidence
    return plot_regression(report.ranking._basis, kind, ax, *target, reach)


def _has_stress(report: Any) -> bool:
    return bool(stresses(report._fit._fitted.model.asked))


def save_plot(report: Any, path: str) -> None:
    """Save the best fit's summary, or the design curve."""
    if report._checks is None:
        figure = plot_fit(report._fit._fitted, "summary", detached_axes(), 0)[
            0, 0
        ].figure
    else:
        kind = "life-stress" if _has_stress(report) else "probability"
        figure = _regression(report, kind, detached_axes(1)).figure
    figure.savefig(path, dpi=150)


def _plots(report: Any) -> Iterator[tuple[str, Any]]:
    def axes() -> Any:
        return detached_axes(1, _SIZE)

    fitted, fits = report._fit._fitted, report.ranking.plausible
    if report._checks is not None:
        if _has_stress(report):
            caption = "Life against stress. The dashed design curve is the safe life."
            yield caption, _regression(report, "life-stress", axes())
        caption = "Each level on probability paper. A good fit follows its points."
        yield caption, _regression(report, "probability", axes())
        yield (
            "Residuals. A good fit leaves no pattern.",
            _regression(report, "residuals", axes()),
        )
        return
    names, marks = [fit.name for fit in fits], {"Safe life": report.safe_life}
    yield (
        "The plausible fits, and the safe life. Where they part, the data cannot choose.",
        plot_plausible([fit._fitted for fit in fits], names, axes(), marks),
    )
    yield "The share failed by the best fit.", plot_fit(fitted, "cdf", axes(), 0)
    yield "The best fit's density.", plot_fit(fitted, "density", axes(), 0)
    yield "The best fit's failure rate.", plot_fit(fitted, "hazard", axes(), 0)


def pictures(report: Any) -> list[Picture]:
    source, found = report._source, []
    name = source.column if isinstance(source.column, str) else ""
    name += f" ({source.unit})" if name and source.unit else ""
    # A font may lack the letters of a user's name, which the page itself shows rightly.
    with warnings.catch_warnings(action="ignore"):
        for caption, ax in _plots(report):
            for axis in ax.xaxis, ax.yaxis:
                if name and axis.get_label_text() in ("Time", "Life"):
                    axis.set_label_text(literal(name[:60]))
            ax.figure.savefig(
                image := io.BytesIO(), dpi=_DPI, metadata={"Software": None}
            )
            found.append(Picture(caption, base64.b64encode(image.getvalue()).decode()))
    return found
