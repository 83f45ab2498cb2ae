"""The ``scipy-bs`` command."""

import argparse
import codecs
import gc
import io
import json
import os
import re
import shutil
import sys
import unicodedata
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from scipy.stats import FitError

from .. import __version__, datasets
from .._bounds.fleet import Fleet
from .._data.life_data import LifeData, as_rows
from .._families import FAMILIES
from .._families.catalogue import default_candidates
from .._families.from_scipy import CLASSICAL
from .._families.names import find_family
from .._notes.note import collected
from .._notes.text import command_line, flags, for_shell, shown, worded
from .._progress import Progress
from .._reading.guessing.offers import Offer
from .._reading.lifetimes import Reading
from .._reading.reader import read_file
from .._reading.request import ReadOptions
from .._reading.spectrum import with_spectrum
from .._report.analysis import Options, Units
from .._report.build import analyse
from .._report.call import checksum_of
from .._report.groups import GroupReport, analyse_groups
from .._report.report import Report
from .._report.source import Source
from . import outputs
from .options import COLUMNS, one_line, parse, without
from .use import use_level

# The most characters of a command within an error.
_LONGEST_COMMAND = 400
_SPELLED_OUT = "scipy_bs.spelled_out"


def _spelled_out(error: Any) -> tuple[str, int]:
    """Write what the console cannot encode: a Greek letter by its name, and else its code."""
    letter = error.object[error.start]
    name = unicodedata.name(letter, "").split()
    if name[:1] == ["GREEK"]:
        return name[-1].title() if "CAPITAL" in name else name[
            -1
        ].lower(), error.start + 1
    return "sqrt" if letter == "√" else ascii(letter)[1:-1], error.start + 1


codecs.register_error(_SPELLED_OUT, _spelled_out)


def _candidates(args: argparse.Namespace) -> list[Any] | None:
    if args.dist is None:
        return None
    *names, last = args.dist
    is_file = last == "-" or os.path.isfile(last)
    if names and args.file is None and is_file and not find_family(last):
        args.file = args.dist.pop()  # the list of names has swallowed it
    keywords, chosen = dict(default_candidates()), {}
    for listed in filter(str.strip, ",".join(args.dist).split(",")):
        # Words are several names if they can be, and else one, as in "Burr XII".
        is_several = all(map(find_family, listed.split()))
        for name in listed.split() if is_several else [listed]:
            if not (dist := find_family(name)):
                raise ValueError(
                    f"Unknown family {shown(name.strip())}. Use any of "
                    f"{', '.join(own.name for own in (*FAMILIES, *CLASSICAL))}, or its usual "
                    "name, such as EtBS or Weibull; or join two, as in mixture_bs_bs, "
                    "competing_weibull_exponential or limited_bs."
                )
            chosen[dist.name] = dist, keywords.get(dist, {})
    return [*chosen.values()]


def _read(args: argparse.Namespace) -> Reading:
    given = {
        f.name: getattr(args, f.name) for f in fields(ReadOptions) if f.name in args
    }
    repeated: dict[str, Any] = {
        name: tuple(v) for name, v in given.items() if isinstance(v, list)
    }
    request = ReadOptions(**given | repeated)
    if args.use and not args.stress:
        raise ValueError("--use gives a level of a --stress column; pass that too.")
    if args.spectrum and not args.stress:
        raise ValueError("--spectrum gives levels of a --stress column; pass that too.")
    if args.reference is not None and not args.by:
        raise ValueError("--reference names one of the groups of --by; pass that too.")
    if args.file is not None:
        reading = read_file(args.file, request)
        return (
            with_spectrum(reading, args.spectrum, request) if args.spectrum else reading
        )
    for name in *request.keys, "failure", "left", "inspected", "as_of", "warranty":
        if getattr(request, option := name.split()[0]):
            raise ValueError(
                f"--{option.replace('_', '-')} needs a FILE, or - for standard input."
            )
    remark = "No FILE given: using psi31, fatigue lives in thousands of cycles."
    lives = datasets.load("psi31")
    return Reading(
        LifeData(lives), "psi31", remarks=[remark], checksum=checksum_of([lives])
    )


def _analyse(
    reading: Reading, args: argparse.Namespace, candidates: Any, source: Source
) -> Report | GroupReport:
    covariates = {stress.name: stress.values for stress in reading.stresses}
    asked = Options(
        args.reliability,
        args.confidence,
        candidates,
        {stress.name: stress.relation for stress in reading.stresses} or None,
        use_level(reading, args.use),
        args.seed,
        args.forecast,
        has_status="event" in reading.roles,
        staircase=reading.of_strength,
        extrapolate=args.extrapolate,
        fixed=dict(args.fix),
        spectrum=reading.spectrum,
        below_limit=args.below_limit,
        damage=args.damage,
        every=args.every,
        cover=args.cover,
        at=args.at,
        given=args.given,
        reference=args.reference,
        method=args.method,
        threshold=args.threshold,
    )
    if args.forecast:
        Fleet.running(as_rows(reading.data))
    labels = dict(reading.labels)
    by = labels.pop("by", None)
    units = Units(reading.data, covariates or None, **labels)

    def explain(error: ValueError, chosen: Any = slice(None)) -> ValueError:
        rows = None if reading.rows is None else reading.rows[chosen]
        return reading._replace(rows=rows).explain(error)

    try:
        if by is None:
            return analyse(units, asked, source)[0]
        name = reading.roles["by"].name or "group"
        return analyse_groups(units, by, name, asked, source, explain)
    except ValueError as error:
        raise explain(error) from None


def _source(reading: Reading, file: str | None, argv: Sequence[str]) -> Source:
    columns = [
        (text[0].upper() + re.split("[;,:]", text)[0][1:], str(reading.roles[role]))
        for role, text in COLUMNS.items()
        if role in reading.roles
    ]
    if reading.of_strength:
        columns = [
            (role.replace("lifetimes", "stresses"), name) for role, name in columns
        ]
    columns += [(f"A stress ({s.relation})", shown(s.name)) for s in reading.stresses]
    return Source(
        command_line(["scipy-bs", *argv]),
        reading.checksum,
        __version__,
        "standard input" if file == "-" else Path(file or "").name,
        reading.column,
        reading.unit,
        reading.remarks,
        reading.warnings,
        columns,
    )


def _remarks(reading: Reading) -> list[str]:
    warnings = (f"Warning: {for_shell(warning)}" for warning in reading.warnings)
    return [one_line(remark) for remark in (*reading.remarks, *warnings)]


def _run(args: argparse.Namespace, argv: Sequence[str]) -> None:
    if args.seed < 0:
        raise ValueError("--seed must not be negative.")
    if args.confidence < 0.5:
        raise ValueError(
            "--confidence must be at least 0.5. Give it as 0.95, not 0.05."
        )
    if len(set(args.fix)) > len(dict(args.fix)):
        raise ValueError("--fix gives one name two values. Give each name once.")
    candidates = _candidates(args)
    outputs.check(args)
    with Progress(sys.stderr) as progress:
        progress.say("Reading")
        with collected():  # the data keep these notes, and the report tells them
            reading = _read(args)
        source = _source(reading, args.file, argv)
        result = _analyse(reading, args, candidates, source)
        if args.plot or args.report:
            progress.say("Drawing")
            outputs.save(result, args)
    # Remarks on the file stay out of the text, which is the same however it was saved.
    for remark in _remarks(reading):
        print(remark, file=sys.stderr)
    if args.json:
        print(json.dumps(worded(result._record(), shell=True), indent=2), flush=True)
    else:
        print(result._text(shell=True, whole=args.all), flush=True)


def _program() -> list[str]:
    """Return what starts this command in the user's shell."""
    script = Path(sys.executable).with_name("scipy-bs")
    if shutil.which("scipy-bs"):
        return ["scipy-bs"]
    words = [str(script)] if script.exists() else [sys.executable, "-m", "scipy_bs"]
    words = [sys.argv[0]] if Path(sys.argv[0]).stem == "scipy-bs" else words
    # PowerShell takes a quoted program for a string.
    is_quoted = sys.platform == "win32" and command_line(words[:1]) != words[0]
    return ["python", "-m", "scipy_bs"] if is_quoted else words


def _describe(error: Exception, program: Sequence[str], argv: Sequence[str]) -> str:
    """Put an error in one paragraph, ending with the command that settles it, if one does."""
    if isinstance(error, OSError) and error.filename:
        return one_line(f"{error.filename}: {error.strerror}.")
    if isinstance(error, Offer):
        end = argv.index("--") if "--" in argv else len(argv)
        kept = without(argv[:end], error.added)
        command = command_line([*program, *kept, *flags(**error.added), *argv[end:]])
        if len(command) <= _LONGEST_COMMAND and command.isprintable():
            return f"{one_line(for_shell(error.lead))}, run: {command}"
    # Each of several readings has a line of its own. No cell is quoted with a line break.
    return "\n  ".join(map(one_line, for_shell(error).split("\n  ")))


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    program = ["scipy-bs"]
    if argv is None:
        program, argv = _program(), sys.argv[1:]
        gc.freeze()  # or a long file's rows make the collector scan SciPy again and again
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELLED_OUT)
    args = parse(argv)
    try:
        _run(args, argv)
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
