"""A report as HTML with no script and no other file. The template escapes all text."""

import base64
import io
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

from .._notes.text import worded
from .._plots.axes import detached_axes, literal
from .._results.tables import Listing
from .sections.section import Block, Folded, Place, Plot
from .source import Source

_SIZE, _DPI = (5.2, 3.9), 170
# Beyond this many points, a bitmap of them is the smaller.
_MOST_POINTS = 1000
_MEASURED = "Time", "Life", "Horizon", "Fitted median life"


@cache
def template() -> Any:
    try:
        import jinja2

        detached_axes(1)
    except ImportError:
        raise ImportError(
            'A report\'s page needs Jinja2 and Matplotlib: pip install "scipy_bs[report]"'
        ) from None
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("page.html")


def svg(plot: Plot, measure: str) -> str:
    """Return a plot in base 64. As an image, an SVG can run no script and load no file."""
    from matplotlib import style

    image, unsigned = io.BytesIO(), dict.fromkeys(("Creator", "Date", "Format", "Type"))
    # Text stays text, since the reader's fonts have letters that Matplotlib's lack.
    # The user's own settings could link to other files, hide the ink, or call LaTeX.
    own = {"svg.fonttype": "none", "svg.hashsalt": "scipy_bs"}
    with warnings.catch_warnings(action="ignore"), style.context(["default", own]):
        plot.draw(ax := detached_axes(1, _SIZE))
        for axis in ax.xaxis, ax.yaxis:
            if measure and (label := axis.get_label_text()) in _MEASURED:
                axis.set_label_text(f"{label} ({literal(measure)})")
        for line in ax.lines:
            line.set_rasterized(len(line.get_xdata()) > _MOST_POINTS)
        # A long legend gets room of its own.
        legend = ax.get_legend().get_window_extent().height / ax.figure.dpi
        ax.figure.set_figheight(_SIZE[1] + max(legend - 0.6, 0))
        ax.figure.savefig(image, format="svg", dpi=_DPI, metadata=unsigned)
    return base64.b64encode(image.getvalue()).decode()


def _by_place(placed: Iterable[tuple[Place, Block]]) -> dict[Place, list[Block]]:
    """Gather the blocks of each place, with its tables after all else."""
    found = sorted(placed, key=lambda pair: isinstance(pair[1], Listing | Folded))
    parts = {place: [block for own, block in found if own is place] for place in Place}
    return {place: blocks for place, blocks in parts.items() if blocks}


class Page(NamedTuple):
    source: Source
    subject: str
    unit: str
    # The blocks of each report by its title, and those that come before all.
    reports: Mapping[str, Iterable[tuple[Place, Block]]]
    overview: Sequence[Block] = ()

    def html(self, standalone: bool = False) -> str:
        return template().render(
            source=self.source,
            subject=self.subject,
            unit=self.unit,
            reports={title: _by_place(own) for title, own in self.reports.items()},
            overview=self.overview,
            standalone=standalone,
            kind=lambda block: type(block).__name__,
            svg=lambda plot: svg(plot, self.unit.strip("()")),
            # Advice is for the user of whatever read the data.
            worded=lambda text: worded(text, self.source.is_of_command),
        )
