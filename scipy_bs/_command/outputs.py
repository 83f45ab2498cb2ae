"""The files that --report and --plot write."""

import argparse
from pathlib import Path

from .._notes.text import shown
from .._plots.axes import detached_axes
from .._report import page
from .._report.groups import GroupReport
from .._report.report import Report

_DPI = 150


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


def save(result: Report | GroupReport, args: argparse.Namespace) -> None:
    if args.report:
        result.save(args.report)
    if args.plot and isinstance(result, Report):
        result.plot().savefig(args.plot, dpi=_DPI)
    if args.plot and isinstance(result, GroupReport):
        file = Path(args.plot)
        if result._plots:
            result.plot().savefig(file, dpi=_DPI)
        for number, report in enumerate(result.groups.values(), 1):
            if isinstance(report, Report):
                report.plot().savefig(file.with_stem(f"{file.stem}-{number}"), dpi=_DPI)
