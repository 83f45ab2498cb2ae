"""A report as HTML with no script and no other file. The template escapes all text."""

import os
from collections.abc import Mapping
from functools import cache
from typing import Any

from .._notes.text import worded
from .._plots.axes import detached_axes
from .._results.tables import Listing
from .._storage.files import write_whole
from .figures import pictures
from .source import Source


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


def body(
    source: Source,
    reports: Mapping[str, Any],
    overview: Listing | None = None,
    standalone: bool = False,
) -> str:
    """Lay out reports by their titles. In place of one may stand the note on why not."""
    return template().render(
        source=source,
        subject=max(getattr(report, "_subject", "") for report in reports.values()),
        reports=reports,
        overview=overview,
        standalone=standalone,
        pictures=pictures,
        # Advice is for the user of whatever read the data.
        worded=lambda text: worded(text, shell=source.column is not None),
    )


def save(
    path: str | os.PathLike[str],
    source: Source,
    reports: Mapping[str, Any],
    overview: Listing | None = None,
) -> None:
    content = body(source, reports, overview, standalone=True)
    write_whole(path, content.encode(errors="backslashreplace"))
