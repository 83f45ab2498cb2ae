"""Write the papers' tables and figures, beside the printed values, to one HTML page."""

import argparse
import sys
import warnings
from pathlib import Path

import scipy_bs as sb

from . import balakrishnan, data, diaz_garcia, leao, mellin, page, sha

PAPERS = (diaz_garcia, balakrishnan, leao, sha, mellin)


def main(arguments=None, papers=PAPERS):
    parser = argparse.ArgumentParser("python -m benchmarks.papers", description=__doc__)
    add = parser.add_argument
    add("--full", action="store_true", help="the papers' replications; takes hours")
    add("--data", type=Path, metavar="FOLDER", help="a folder of NAME.csv files")
    add("--out", type=Path, metavar="FILE", default="papers.html")
    args = parser.parse_args(arguments)
    # A wrong path should fail now, not after the simulations.
    for folder in args.data, args.out.parent:
        if folder is not None and not folder.is_dir():
            parser.error(f"there is no folder {folder}")
    if args.out.is_dir():
        parser.error(f"{args.out} is a folder; --out takes the name of a file")

    samples, problems = data.load_all(args.data or data.DEFAULT_FOLDER)
    for problem in problems.values():
        print(problem, file=sys.stderr)
    sections = []
    with warnings.catch_warnings():
        # Fits at a boundary are expected in simulations, and the tables count them.
        warnings.simplefilter("ignore", sb.FitWarning)
        for paper in papers:
            print(paper.TITLE, file=sys.stderr, flush=True)
            sections.append(page.section(paper, samples, problems, args.full))
    args.out.write_text(page.document(papers, sections, args.full), encoding="utf-8")
    print(f"Wrote {args.out}")


if __name__ == "__main__":
    main()
