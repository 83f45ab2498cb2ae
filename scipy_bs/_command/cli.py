"""The ``scipy-bs`` command."""

import argparse
import gc
import json
import os
import re
import shlex
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, NoReturn

from scipy import stats
from scipy.stats import FitError

from .. import __version__, datasets
from .._data.life_data import LifeData
from .._families import FAMILIES
from .._families.catalogue import default_candidates
from .._families.from_scipy import is_lifetime
from .._plots.axes import detached_axes
from .._reading.dates import ORDERS
from .._reading.lifetimes import Reading, read_lifetimes
from .._reading.request import Doubt, Request, shown
from .._regression.terms import RELATIONS
from .._results.comparison import compare
from .progress import Progress
from .stress import StressSummary, split_relation, terms_of, use_level
from .summary import Summary
from .wording import for_command

_COLUMNS = {
    "column": "the lifetimes; needed if several columns are numeric",
    "event": "marks of failure or survival: 1/0, true/false, yes/no, F/S",
    "upper": "upper bounds, making --column the lower bounds; empty means open",
    "entry": "ages at which units came under observation (left truncation)",
    "weights": "how many units each row stands for",
    "start": "start dates, making --column the end dates; lives are in days",
}
# The most characters of an error, and of a command within one.
_LONGEST_MESSAGE, _LONGEST_COMMAND = 330, 250


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {_one_line(message)} (see --help)\n")


def _one_line(text: str, most: int = _LONGEST_MESSAGE) -> str:
    line = "".join(
        c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split())
    )
    return (
        line if len(line) <= most else f"{line[: most // 2]} ... {line[-most // 2 :]}"
    )


def _row_ranges(text: str) -> list[tuple[int, int]]:
    """Read 2-7, or 2-7,9,12-20. An open end is the file's."""
    ranges = []
    for part in text.split(","):
        match = re.fullmatch(r"(\d{1,9})(?:(-|:|\.\.)(\d{0,9}))?", part.strip())
        first, last = (
            (int(match[1]), int(match[3] or (2**31 if match[2] else match[1])))
            if match
            else (0, 0)
        )
        if not 0 < first <= last:
            raise argparse.ArgumentTypeError(
                f"{text!r} is no list of rows, such as 2-7,9-40"
            )
        ranges.append((first, last))
    return ranges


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
        help="text, xlsx, xls or ods; - for standard input; default: the psi31 sample",
    )
    for role, text in _COLUMNS.items():
        add(f"--{role}", metavar="COL", help=text)
    add(
        "--failure",
        action="append",
        default=[],
        metavar="CODE",
        help="a code in --event that means a failure; repeat it for several",
    )
    add(
        "--as-of", metavar="DATE", help="when units with no end date were still running"
    )
    add("--date-order", choices=ORDERS, help="day or month first, if in doubt")
    add(
        "--rows",
        type=_row_ranges,
        default=(),
        metavar="A-B",
        help="the rows that hold the units",
    )
    add("--decimal", choices=("point", "comma"), help="the decimal mark, if in doubt")
    add(
        "--stress",
        action="append",
        default=[],
        metavar="COL[:RELATION]",
        help=f"regress life on a column; repeatable; one of {', '.join(RELATIONS)}; "
        "default: log, or category for text",
    )
    add(
        "--use",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="the level of each stress at which lives are reported",
    )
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
        if name not in known and is_lifetime(dist := getattr(stats, name, None)):
            known[name] = dist, {}
        if name not in known:
            raise ValueError(
                f"Unknown family {shown(name)}. Use any of {', '.join(known)}."
            )
    return [known[name] for name in wanted]


def _read(args: argparse.Namespace) -> Reading:
    keys = {role: key for role in _COLUMNS if (key := getattr(args, role)) is not None}
    if args.failure and "event" not in keys:
        raise ValueError("--failure names a code in the --event column; pass that too.")
    if args.as_of is not None and "start" not in keys:
        raise ValueError("--as-of closes lives that begin at --start; pass that too.")
    if args.use and not args.stress:
        raise ValueError("--use gives a level of a --stress column; pass that too.")
    if args.file is None:
        if keys or args.stress:
            raise ValueError(
                f"--{next(iter(keys), 'stress')} needs a FILE, or - for standard input."
            )
        remark = "No FILE given: using psi31, fatigue lives in thousands of cycles."
        return Reading(LifeData(datasets.load("psi31")), "psi31", remarks=[remark])
    decimal = {"point": ".", "comma": ","}.get(args.decimal)
    request = Request(
        keys,
        [split_relation(option)[0] for option in args.stress],
        args.failure,
        decimal,
        args.sheet,
        args.rows,
        args.as_of,
        args.date_order,
    )
    return read_lifetimes(args.file, request)


def _analyse(
    reading: Reading, candidates: Any, args: argparse.Namespace, progress: Progress
) -> Summary:
    target, workers = (args.reliability, args.confidence), progress.counting("Fitting")
    if not args.stress:
        ranking = compare(reading.data, candidates, workers=workers)
        return Summary.of(reading, ranking, *target, args.seed, progress)
    use, terms = use_level(reading, args.use), terms_of(reading, args.stress)
    covariates = {stress.name: stress.values for stress in reading.stresses}
    ranked = compare(
        reading.data, candidates, covariates=covariates, terms=terms, workers=workers
    )
    return StressSummary.of_stress(reading, ranked, use, *target, progress)


def _run(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise ValueError("--seed must not be negative.")
    if args.confidence < 0.5:
        raise ValueError(
            "--confidence must be at least 0.5. Give it as 0.95, not 0.05."
        )
    candidates = _candidates(args)
    if args.plot:
        detached_axes(1)  # to find Matplotlib missing before any work is done
    with Progress(sys.stderr) as progress:
        progress.say("Reading")
        reading = _read(args)
        try:
            summary = _analyse(reading, candidates, args, progress)
        except ValueError as error:
            raise reading.explain(error) from error
        if args.plot:
            progress.say("Drawing")
            summary.draw(args.plot)
    # Remarks on the file stay out of the result, which is the same however it was saved.
    for remark in reading.remarks:
        print(_one_line(remark), file=sys.stderr)
    print(json.dumps(summary.to_dict(), indent=2) if args.json else summary, flush=True)


def _describe(error: Exception, argv: Sequence[str]) -> str:
    """Put an error on one line, ending with the command that settles it, if one does."""
    if isinstance(error, OSError) and error.filename:
        return _one_line(f"{error.filename}: {error.strerror}.")
    if not isinstance(error, Doubt):
        return _one_line(for_command(str(error)))
    added = [
        word
        for option, value in error.options
        for word in (
            [f"--{option}={value}"] if value.startswith("-") else [f"--{option}", value]
        )
    ]
    command = shlex.join(["scipy-bs", *argv, *added])
    if len(command) <= _LONGEST_COMMAND and command.isprintable():
        return f"{_one_line(str(error))}, run: {command}"
    return f"{_one_line(str(error))}, add: {_one_line(shlex.join(added), 150)}"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if argv is None:
        argv = sys.argv[1:]
        gc.freeze()  # or a long file's rows make the collector scan SciPy again and again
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
        print(f"scipy-bs: error: {_describe(error, argv)}", file=sys.stderr)
        return 1
    return 0
