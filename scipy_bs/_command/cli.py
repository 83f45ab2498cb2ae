"""The ``scipy-bs`` command."""

import argparse
import gc
import json
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from dataclasses import fields
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

from scipy import stats
from scipy.stats import FitError

from .. import __version__, datasets
from .._data.life_data import LifeData
from .._families import FAMILIES
from .._families.catalogue import default_candidates
from .._families.from_scipy import is_lifetime
from .._notes.text import flags, for_shell, shown
from .._plots.axes import detached_axes
from .._reading.dates import ORDERS
from .._reading.guessing.offers import Offer
from .._reading.lifetimes import Reading
from .._reading.reader import read_file
from .._reading.request import DECIMAL_MARKS, Request, row_ranges
from .._regression.terms import RELATIONS
from .._results.comparison import compare
from .groups import Groups
from .progress import Progress
from .stress import StressSummary, use_level
from .summary import Summary
from .wording import for_command

_COLUMNS = {
    "column": "the lifetimes; needed if several columns are numeric",
    "event": "how each unit ended: 1/0, yes/no, F/S, or exact, left, right and interval",
    "upper": "upper bounds, making --column the lower bounds; empty means open",
    "entry": "ages at which units came under observation (left truncation)",
    "until": "ages by which units had to fail to be on record (right truncation)",
    "weights": "how many units each row stands for",
    "found": "how many of the row's --weights units had failed; implies --inspected",
    "start": "start dates, making --column the end dates; lives are in days",
    "by": "groups: one answer for each, and a test of whether they differ",
}
# The most characters of an error, and of a command within one.
_LONGEST_MESSAGE, _LONGEST_COMMAND = 1500, 400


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


def _rows(text: str) -> str:
    try:
        row_ranges(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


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
        "--left",
        action="append",
        default=[],
        metavar="CODE",
        help="a code in --event that means: had failed by then; repeatable",
    )
    add(
        "--inspected",
        action="store_true",
        help="each time is that of one inspection: a failed unit had failed by then",
    )
    add(
        "--as-of", metavar="DATE", help="when units with no end date were still running"
    )
    add("--date-order", choices=ORDERS, help="day or month first, if in doubt")
    add(
        "--rows",
        type=_rows,
        metavar="A-B",
        help="the rows that hold the units",
    )
    add("--decimal", choices=DECIMAL_MARKS, help="the decimal mark, if in doubt")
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
    given = {f.name: getattr(args, f.name) for f in fields(Request) if f.name in args}
    repeated: dict[str, Any] = {
        name: tuple(v) for name, v in given.items() if isinstance(v, list)
    }
    request = Request(**given | repeated)
    if args.use and not args.stress:
        raise ValueError("--use gives a level of a --stress column; pass that too.")
    if args.file is not None:
        return read_file(args.file, request)
    for name in *request.keys, "failure", "left", "inspected", "as_of":
        if getattr(request, option := name.split()[0]):
            raise ValueError(
                f"--{option.replace('_', '-')} needs a FILE, or - for standard input."
            )
    remark = "No FILE given: using psi31, fatigue lives in thousands of cycles."
    return Reading(LifeData(datasets.load("psi31")), "psi31", remarks=[remark])


def _analyse(
    reading: Reading, candidates: Any, args: argparse.Namespace, progress: Progress
) -> Summary:
    target, workers = (args.reliability, args.confidence), progress.counting("Fitting")
    if not args.stress:
        ranking = compare(reading.data, candidates, workers=workers)
        return Summary.of(reading, ranking, *target, args.seed, progress)
    use = use_level(reading, args.use)
    terms = {stress.name: stress.relation for stress in reading.stresses}
    covariates = {stress.name: stress.values for stress in reading.stresses}
    ranked = compare(
        reading.data, candidates, covariates=covariates, terms=terms, workers=workers
    )
    return StressSummary.of_stress(reading, ranked, use, *target, progress)


def _remarks(reading: Reading) -> list[str]:
    warnings = (f"Warning: {for_shell(warning)}" for warning in reading.warnings)
    return [_one_line(remark) for remark in (*reading.remarks, *warnings)]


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

        def analyse(part: Reading) -> Summary:
            try:
                return _analyse(part, candidates, args, progress)
            except ValueError as error:
                raise part.explain(error) from error

        summary = analyse(reading) if args.by is None else Groups.of(reading, analyse)
        if args.plot:
            progress.say("Drawing")
            summary.draw(args.plot)
    # Remarks on the file stay out of the result, which is the same however it was saved.
    for remark in _remarks(reading):
        print(remark, file=sys.stderr)
    print(json.dumps(summary.to_dict(), indent=2) if args.json else summary, flush=True)


def _program() -> list[str]:
    """Return what starts this command in the user's shell."""
    script = Path(sys.executable).with_name("scipy-bs")
    if shutil.which("scipy-bs"):
        return ["scipy-bs"]
    if Path(sys.argv[0]).stem == "scipy-bs":
        return [sys.argv[0]]
    return [str(script)] if script.exists() else [sys.executable, "-m", "scipy_bs"]


def _describe(error: Exception, program: Sequence[str], argv: Sequence[str]) -> str:
    """Put an error on one line, ending with the command that settles it, if one does."""
    if isinstance(error, OSError) and error.filename:
        return _one_line(f"{error.filename}: {error.strerror}.")
    if isinstance(error, Offer):
        end = argv.index("--") if "--" in argv else len(argv)
        command = shlex.join(
            [*program, *argv[:end], *flags(**error.added), *argv[end:]]
        )
        if len(command) <= _LONGEST_COMMAND and command.isprintable():
            return f"{_one_line(for_shell(error.lead))}, run: {command}"
    return _one_line(for_command(for_shell(error)))


def _parse(argv: Sequence[str]) -> argparse.Namespace:
    # argparse would drop the value of --failure=--. A space after a code means nothing.
    return _parser().parse_args([f"{a} " if a.endswith("=--") else a for a in argv])


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    program = ["scipy-bs"]
    if argv is None:
        program, argv = _program(), sys.argv[1:]
        gc.freeze()  # or a long file's rows make the collector scan SciPy again and again
    args = _parse(argv)
    try:
        _run(args)
    except BrokenPipeError:
        # Keep the interpreter from failing again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    except (ValueError, FitError, ImportError, OSError) as error:
        print(f"scipy-bs: error: {_describe(error, program, argv)}", file=sys.stderr)
        return 1
    return 0
