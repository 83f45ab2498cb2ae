"""The command's options."""

import argparse
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from decimal import Decimal
from math import inf, isfinite
from typing import Any, NoReturn

from .. import __version__
from .._reading.dates import ORDERS
from .._reading.request import DECIMAL_MARKS, row_ranges
from .._regression.spectrum import RULES
from .._regression.terms import RELATIONS

# The report names a column by its help, as far as the first mark of punctuation.
COLUMNS = {
    "column": "the lifetimes; needed if several columns are numeric",
    "event": "how each unit ended: 1/0, yes/no, F/S, or exact, left, right and interval",
    "upper": "upper bounds, making --column the lower bounds; empty means open",
    "entry": "ages at which units came under observation (left truncation)",
    "until": "ages by which units had to fail to be on record (right truncation)",
    "weights": "how many units each row stands for",
    "found": "how many of the row's --weights units had failed; implies --inspected",
    "start": "start dates, making --column the end dates; lives are in days",
    "cause": "the failure mode (competing risks); may be the --event column, or replace it",
    "batch": "batches, lots or heats: a random effect, for the safe life in a new one",
    "unit": "the unit of each step, in a step-stress test; needs --entry and --stress",
    "by": "groups: one answer for each, and each one's life over the --reference's",
}
_LONGEST_MESSAGE = 1500
# The options of version 1.0.0. An abbreviation of just one of them keeps that meaning.
_FIRST_OPTIONS = """
    help column event upper entry until weights found start cause batch by failure left
    inspected as-of date-order rows decimal stress use sheet dist reliability confidence
    forecast json all report plot seed version
""".split()  # noqa: SIM905


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {one_line(message)} (see --help)\n")


class _Once(argparse.Action):
    """Store a value, but let no later one replace it."""

    def __call__(
        self, parser: Any, args: argparse.Namespace, value: Any, option: Any = None
    ) -> None:
        given = vars(args).setdefault("_given", {})
        if given.setdefault(self.dest, value) != value:
            first = given[self.dest]
            parser.error(
                f"{option} is given twice, as {first!r} and {value!r}. Keep one"
            )
        setattr(args, self.dest, value)


def one_line(text: str, most: int = _LONGEST_MESSAGE) -> str:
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


def _horizon(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < float("inf"):
            return float(text)
    raise argparse.ArgumentTypeError(
        f"{text!r} is no positive number. Give it in the unit of the lives, as in 8760"
    )


def _age(text: str) -> float:
    return 0.0 if text.strip() in ("0", "0.0") else _horizon(text)


def _known_value(text: str) -> tuple[str, float]:
    name, _, value = text.rpartition("=")
    with suppress(ValueError):
        if name.strip() and isfinite(number := float(value.replace("−", "-"))):
            return name.strip(), number
    raise argparse.ArgumentTypeError(
        f'{text!r} is not NAME=NUMBER. Write it as c=2, or as "log(mpa)=-3"'
    )


def _parser() -> _Parser:
    parser = _Parser(
        prog="scipy-bs",
        description="Rank lifetime distributions on a sample, and report its safe life.",
        epilog="A column COL is given by its name, or by its number from 1.",
    )
    parser.register("action", None, _Once)
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="text, xlsx, xls or ods; - for standard input; default: the psi31 sample",
    )
    for role, text in COLUMNS.items():
        add(f"--{role}", metavar="COL", help=text)
    add(
        "--reference",
        metavar="LABEL",
        help="the group to compare with; default: the first",
    )
    add(
        "--warranty",
        action="store_true",
        help="the table is shipments by period of return (a Nevada chart)",
    )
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
    add(
        "--spectrum",
        metavar="FILE",
        help="in place of --use: a table of stresses and the cycles at each (Miner's rule)",
    )
    add(
        "--below-limit",
        type=str.lower,
        choices=RULES,
        default=RULES[0],
        help=f"the damage of a spectrum's cycles below a fatigue limit; default: {RULES[0]}",
    )
    add(
        "--damage",
        type=float,
        default=1.0,
        metavar="D",
        help="the damage sum at which a part fails; default: 1",
    )
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add(
        "--dist",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="the families to rank, such as Weibull, EtBS, GBS-II or mixture_bs_bs",
    )
    add(
        "--fix",
        type=_known_value,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help='hold a known shape or coefficient, as in c=2 (Weibull) or "log(mpa)=-3"; '
        "repeatable",
    )
    add(
        "--method",
        metavar="NAME",
        help="the estimator: MLE, rank (regression on X), moments, EM or anneal; default: MLE",
    )
    add(
        "--threshold",
        action="store_true",
        help="estimate an age before which none fails, as in the three-parameter Weibull",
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
    add(
        "--extrapolate",
        action="store_true",
        help="let the safe life pass the oldest age in the data",
    )
    add(
        "--forecast",
        type=_horizon,
        metavar="HORIZON",
        help="the failures to expect among the running units, in so much more time",
    )
    add(
        "--every",
        type=_horizon,
        metavar="STEP",
        help="forecast each period of this length",
    )
    add(
        "--cover",
        type=_horizon,
        default=inf,
        metavar="AGE",
        help="the age past which the forecast counts no failure, as when a warranty ends",
    )
    add(
        "--at",
        nargs="+",
        action="extend",
        default=[],
        metavar="AGE",
        help="give the reliability at these ages, with its lower bound",
    )
    add("--given", type=_age, metavar="AGE", help="with --at: the age already reached")
    add("--json", action="store_true", help="print JSON instead of tables")
    add("--all", action="store_true", help="print the whole ranking")
    add("--report", metavar="FILE", help="save the report as one page, FILE.html")
    add("--plot", metavar="FILE", help="save plots of the best fit (needs Matplotlib)")
    add("--seed", type=int, default=0, help="of the goodness-of-fit test; default: 0")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    return parser


def _spelled_out(word: str) -> str:
    name, sign, value = word.partition("=")
    meant = [f"--{own}" for own in _FIRST_OPTIONS if f"--{own}".startswith(name)]
    return meant[0] + sign + value if len(meant) == 1 else word


def without(argv: Sequence[str], names: Collection[str]) -> list[str]:
    """Leave out each of these options that takes one value, since another is to replace it."""
    single = {
        f"--{n}".replace("_", "-") for n in names if n in (*COLUMNS, "rows", "sheet")
    }
    kept, words = [], iter(argv)
    for word in words:
        if (option := _spelled_out(word)) in single:
            next(words, None)
        elif option.partition("=")[0] not in single:
            kept.append(word)
    return kept


def parse(argv: Sequence[str]) -> argparse.Namespace:
    end = argv.index("--") if "--" in argv else len(argv)
    words = [*map(_spelled_out, argv[:end]), *argv[end:]]
    # argparse would drop the value of --failure=--. A space after a code means nothing.
    parser = _parser()
    args = parser.parse_args([f"{a} " if a.endswith("=--") else a for a in words])
    last = args.at[-1] if args.at[1:] else ""
    if args.file is None and (last == "-" or os.path.isfile(last)):
        args.file = args.at.pop()  # the list of ages has swallowed it
    try:
        args.at = [*map(_horizon, args.at)]
    except argparse.ArgumentTypeError as error:
        parser.error(f"argument --at: {error}")
    return args
