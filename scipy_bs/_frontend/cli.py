"""The ``scipy-bs`` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NoReturn

from scipy.stats import FitError

from .. import __version__, datasets
from .._distributions.catalogue import FAMILIES, default_candidates
from .._estimation.life_data import LifeData
from .._plots.axes import detached_axes
from .._results.comparison import compare
from .files import read_grid
from .lifetimes import Reading, read_lifetimes
from .progress import Progress
from .summary import Summary
from .table import build_table
from .wording import for_command

_COLUMNS = {
    "column": "the lifetimes; needed if several columns are numeric",
    "event": "marks of failure or survival: 1/0, true/false, yes/no, F/S",
    "upper": "upper bounds, making --column the lower bounds; empty means open",
    "entry": "ages at which units came under observation (left truncation)",
    "weights": "how many units each row stands for",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def _share(text: str) -> float:
    """Read 0.9, 90 or 90%."""
    number = text.strip().removesuffix("%").replace(",", ".")
    try:
        share = Decimal(number)
        share = share / 100 if "%" in text or share > 1 else share
        if 0 < float(share) < 1:
            return float(share)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(
        f"{text!r} is not between 0 and 1. Write 90% as 0.9, 90 or 90%"
    )


def _parser() -> _Parser:
    parser = _Parser(
        prog="scipy-bs",
        description="Rank lifetime distributions on a sample, and report its safe life.",
        epilog="A column COL is given by its name, or by its number from 1.",
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="text or xlsx; - for standard input; default: the psi31 sample",
    )
    for role, text in _COLUMNS.items():
        add(f"--{role}", metavar="COL", help=text)
    add("--failure", metavar="CODE", help="the code in --event that means a failure")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, if in doubt")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add(
        "--dist",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the families to rank",
    )
    add(
        "--reliability",
        type=_share,
        default=0.9,
        metavar="R",
        help="the share of units that must outlast the safe life; default: 0.9",
    )
    add(
        "--confidence",
        type=_share,
        default=0.95,
        metavar="C",
        help="the one-sided confidence in the safe life; default: 0.95",
    )
    add("--json", action="store_true", help="print JSON instead of tables")
    add("--plot", metavar="FILE", help="save plots of the best fit (needs Matplotlib)")
    add("--seed", type=int, default=0, help="of the goodness-of-fit test; default: 0")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    return parser


def _candidates(args: argparse.Namespace) -> list[Any] | None:
    if args.dist is None:
        return None
    known: dict[str, Any] = {dist.name: (dist, {}) for dist in FAMILIES}
    known |= {dist.name: (dist, kwds) for dist, kwds in default_candidates()}
    *names, last = args.dist
    if (
        names
        and args.file is None
        and last not in known
        and (last == "-" or os.path.isfile(last))
    ):
        args.file = args.dist.pop()  # the list of names has swallowed it
    wanted = dict.fromkeys(" ".join(args.dist).replace(",", " ").lower().split())
    for name in wanted:
        if name not in known:
            raise ValueError(f"Unknown family {name!r}. Use any of {', '.join(known)}.")
    return [known[name] for name in wanted]


def _read(args: argparse.Namespace) -> Reading:
    keys = {role: key for role in _COLUMNS if (key := getattr(args, role)) is not None}
    if args.failure is not None and "event" not in keys:
        raise ValueError("--failure names a code in the --event column; pass that too.")
    if args.file is None:
        if keys:
            raise ValueError(
                f"--{next(iter(keys))} needs a FILE, or - for standard input."
            )
        remark = "No FILE given: using psi31, fatigue lives in thousands of cycles."
        return Reading(LifeData(datasets.load("psi31")), [remark], ValueError)
    decimal = {"point": ".", "comma": ","}.get(args.decimal)
    grid = read_grid(args.file, decimal, args.sheet, named=bool(keys))
    table = build_table(grid, keys.values())
    return read_lifetimes(table, keys, decimal, args.failure, grid.delimiter == ";")


def _run(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise ValueError("--seed must not be negative.")
    if args.confidence < 0.5:
        raise ValueError(
            "--confidence must be at least 0.5. Give it as 0.95, not 0.05."
        )
    candidates = _candidates(args)
    axes = detached_axes() if args.plot else None
    with Progress(sys.stderr) as progress:
        progress.say("Reading")
        data, remarks, explain = _read(args)
        try:
            ranking = compare(data, candidates, workers=progress.counting("Fitting"))
            target = args.reliability, args.confidence
            summary = Summary.of(ranking, *target, args.seed, progress)
        except ValueError as error:
            raise explain(error) from error
        if axes is not None:
            progress.say("Drawing")
            summary.fit.plot(ax=axes)[0, 0].figure.savefig(args.plot, dpi=150)
    # Remarks on the file stay out of the result, which is the same however it was saved.
    for remark in remarks:
        print(remark, file=sys.stderr)
    print(json.dumps(summary.to_dict(), indent=2) if args.json else summary, flush=True)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    args = _parser().parse_args(argv)
    try:
        _run(args)
    except BrokenPipeError:
        # Keep the interpreter from failing again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    except (ValueError, FitError, ImportError, OSError) as error:
        named = isinstance(error, OSError) and error.filename
        message = f"{error.filename}: {error.strerror}." if named else str(error)  # type: ignore[union-attr]
        print(
            f"scipy-bs: error: {' '.join(for_command(message).split())}",
            file=sys.stderr,
        )
        return 1
    return 0
