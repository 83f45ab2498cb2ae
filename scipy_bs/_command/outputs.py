"""The files that --report and --plot write."""

import argparse
from pathlib import Path

from .._notes.text import shown
from .._plots.axes import detached_axes
from .._report import page
from .._report.figures import save_plot
from .._report.groups import Groups
from .._report.report import Report
from .._report.source import Source


def check(args: argparse.Namespace) -> None:
    """Find what would keep a file from being saved, before any work is done."""
    for option, needs in ("plot", detached_axes), ("report", page.template):
        if not (name := getattr(args, option)):
            continue
        path = Path(name)
        if args.file and path.resolve() == Path(args.file).resolve():
            raise ValueError(f"--{option} would overwrite the data. Name another file.")
        # Or `scipy-bs --report lives.csv` would write the sample's report over the data.
        if option == "report" and path.suffix.lower() not in (".html", ".htm"):
            raise ValueError(
                f"--report writes HTML, so give it a name that ends in .html, not "
                f"{shown(name, 60)}. For a PDF, print that page from a browser."
            )
        if not path.parent.is_dir():
            raise ValueError(
                f"--{option} names the folder {shown(path.parent, 200)}, which does not "
                "exist. Create it, or name another."
            )
        needs()


def save(result: Report | Groups, args: argparse.Namespace, source: Source) -> None:
    groups = result if isinstance(result, Groups) else None
    reports = groups.titled if groups else {"": result}
    if args.report:
        page.save(args.report, source, reports, groups.listing if groups else None)
    for number, report in enumerate(reports.values() if args.plot else (), 1):
        file = Path(args.plot)
        if isinstance(report, Report):
            file = file.with_stem(f"{file.stem}-{number}") if groups else file
            save_plot(report, str(file))
