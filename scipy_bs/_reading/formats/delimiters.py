"""What parts the cells of a text file, judged on its last lines."""

import csv
import re
from collections.abc import Callable
from itertools import groupby

from ..._notes.text import shown
from ..dates import is_date
from ..request import AmbiguousInput, ReadOptions
from ..values import is_number, value_of
from ..words import time_unit

Splitter = Callable[[str], list[str]]


def split_on(delimiter: str) -> Splitter:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(delimiter)
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))

    return split


_split_quoted = split_on(" ")


def _split_on_spaces(line: str) -> list[str]:
    line = re.sub(r"[ \t]+", " ", line.strip())
    # These spaces are within a number: "> 5", "5 +" and "1.2 x 10^5".
    line = re.sub(r"([<>]=?) | (?=\+( |$))| ([x×*·]) ?(?=10[^\d ])", r"\1\3", line)
    return _split_quoted(line)


def _split_on_gaps(line: str) -> list[str]:
    return re.split(r"\s{2,}|\t", line.strip())


def _holds_value(line: str) -> bool:
    return any(value_of(t) or is_date(t) for t in re.split(r'[\t;|," ]+', line)[:50])


def _last_table(lines: list[str]) -> tuple[str, list[str]]:
    """Return the last run of lines with numbers, and the line of words above it."""
    runs, above = [], ""
    for valued, run in groupby((s for s in lines if re.search(r"\w", s)), _holds_value):
        if valued:
            runs.append((above, [line.strip(" ") for line in run]))
        else:
            *_, above = run
    # A shorter run is a footer, or a table broken by a bad cell.
    if long := [run for run in runs if len(run[1]) > 2]:
        return long[-1][0], long[-1][1][-200:]
    return runs[0][0] if runs else "", [line for _, run in runs for line in run]


def _commas_separate(above: str, body: list[str], named: bool) -> bool:
    """Tell columns from the commas within numbers, when no option says."""
    if all(map(is_date, body)):
        return False
    # Text after the number, as in "12,5 h", says nothing of the comma.
    body = [re.sub(r" ?[^\W\d][\D]*$", "", s) if value_of(s) else s for s in body]
    tokens = (t for line in body if "," in line for t in _split_on_spaces(line))
    if not all(value_of(token) for token in tokens if "," in token):
        return True
    if any(", " in line or line.endswith(",") or '"' in line for line in body):
        return True
    if "," in above:
        return not any(" " in line for line in body) or " " not in above
    if any(" " in line for line in body):
        return False
    ragged = len({line.count(",") for line in body}) > 1
    flags = all(line.endswith((",0", ",1")) for line in body)
    if ragged or (above and not flags):
        return False
    if named or (len(body) == 1 and not above):
        return True
    raise AmbiguousInput(
        f"{shown(body[0])} could be one number or two columns.",
        [{"decimal": "comma"}, {"column": "1"}],
    )


def _spaces_are_within_values(
    above: str, body: list[str], request: ReadOptions
) -> bool:
    """Whether lines such as "850 k" and "2500 runout" are one cell each."""
    spaced = [line for line in body if " " in line]
    values = [value for line in spaced if (value := value_of(line))]
    if len(values) < 0.8 * len(spaced):
        return False
    names = above.casefold().split()
    keys = [key.casefold() for key in request.keys.values()]
    if "2" in keys or (len(names) > 1 and any(key in names for key in keys)):
        return False
    if any(re.search(r"\d \d", line) for line in spaced):
        # "412 733" may be two numbers, but "412 000" is not.
        return any(re.search(r"\d 0\d\d\b", line) for line in spaced) and len(names) < 2
    if len(names) == 1:
        return True
    measured = any(v.scaled or time_unit(v.unit) for v in values)
    return len(spaced) < len(body) or (
        measured and not {"S", "F"} & {v.unit for v in values}
    )


def _space_splitter(above: str, body: list[str]) -> Splitter:
    """Split aligned columns at their gaps wherever a name or a cell holds a space."""
    gapped = [_split_on_gaps(line) for line in body]
    width = len(gapped[-1])
    if (
        width > 1
        and all(len(cells) == width and '"' not in "".join(cells) for cells in gapped)
        and not any(
            " " in cell and all(map(is_number, cell.split()))
            for cells in gapped
            for cell in cells
        )
        and len(above.split()) != len(_split_on_spaces(body[-1]))
    ):
        return _split_on_gaps
    width = len(_split_on_spaces(body[-1]))

    def split(line: str) -> list[str]:
        cells = _split_on_spaces(line)
        if len(cells) != width and len(wide := _split_on_gaps(line)) == width:
            return wide
        return cells

    return split


def choose_delimiter(lines: list[str], request: ReadOptions) -> tuple[str, Splitter]:
    """Return the delimiter, or "" for one column, and the function that splits a line."""
    above, body = _last_table(lines)

    def prevails(delimiter: str) -> bool:
        count = sum(delimiter in re.sub('"[^"]*"', "", line) for line in body)
        return 2 * count > len(body) or (count > 0 and delimiter in above.strip())

    for delimiter in "\t;|":
        if prevails(delimiter):
            return delimiter, split_on(delimiter)
    if prevails(","):
        free = request.decimal != "comma" or any('"' in line for line in body)
        if free and _commas_separate(above, body, bool(request.keys)):
            return ",", split_on(",")
    spaced = sum(len(_split_on_spaces(line)) > 1 for line in body)
    if 2 * spaced > len(body) and not _spaces_are_within_values(above, body, request):
        return " ", _space_splitter(above, body)
    return "", lambda line: [line.strip().strip(",;")]
