"""From the bytes of a text file or workbook to rows of cells."""

import codecs
import csv
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from .numbers import Cell, is_number

SIZE_LIMIT = 100 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class Grid(NamedTuple):
    """Rows of trimmed cells. Row i is line i + 1 of the file."""

    rows: list[list[Cell]]
    delimiter: str = ""


def _check_size(size: int) -> None:
    if size > SIZE_LIMIT:
        raise ValueError(
            f"The input is over the limit of {SIZE_LIMIT >> 20} MB. Load it in Python "
            "and call scipy_bs.compare."
        )


def _read_bytes(name: str) -> bytes:
    if name == "-":
        content = sys.stdin.buffer.read(SIZE_LIMIT + 1)
    else:
        _check_size(Path(name).stat().st_size)
        with open(name, "rb") as file:
            content = file.read(SIZE_LIMIT + 1)
    _check_size(len(content))
    return content


def _decode(content: bytes) -> str:
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and content.count(0) > len(content) / 4:
        # Unmarked UTF-16 shows in which half of each pair of bytes is zero.
        encodings = [
            "utf-16-le"
            if content[1::2].count(0) > content[::2].count(0)
            else "utf-16-be"
        ]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return re.sub("[\ufeff\u200b\x1a]", "", text)
    raise ValueError(
        "The input is neither text (UTF-8, UTF-16, Windows-1252) nor an xlsx workbook. "
        "Save it as CSV or xlsx."
    )


def _split_on(delimiter: str) -> Callable[[str], list[str]]:
    def split(line: str) -> list[str]:
        if '"' not in line:
            return line.split(delimiter)
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))

    return split


def _split_on_spaces(line: str) -> list[str]:
    return _split_on(" ")(
        re.sub(r"[ \t]+", " ", re.sub(r"([<>]=?) +", r"\1", line.strip()))
    )


def _commas_separate(lines: list[str], body: list[str], named: bool) -> bool:
    """Tell columns from the commas within numbers, when no option says."""
    if not all(
        is_number(token)
        for line in body
        if "," in line
        for token in _split_on_spaces(line)
    ):
        return True
    if any(", " in line or line.endswith(",") or '"' in line for line in body):
        return True
    above = [
        line
        for line in lines
        if not any(map(is_number, line.replace(",", " ").split()[:1]))
    ]
    ragged = len({line.count(",") for line in body}) > 1
    if any(" " in line for line in body):
        return False
    if above and "," in above[-1]:
        return True
    flags = all(line.endswith((",0", ",1")) for line in body)
    if ragged or (above and not flags):
        return False
    if named or len(lines) == 1:
        return True
    raise ValueError(
        f"{body[0]!r} could be one number or two columns. Pass --decimal comma for a "
        "decimal comma, or --column 1 for columns."
    )


def _delimiter(lines: list[str], decimal: str | None, named: bool) -> str:
    """Choose by the last lines, which no title can mislead."""
    lines = [line for line in lines if re.search(r"\w", line)]
    body = [line.strip(" ") for line in lines[-200:] if re.search(r"\d", line)]
    body = [
        line for line in body if any(map(is_number, re.split(r'[\t;|," ]', line)))
    ] or body
    for delimiter in "\t;|":
        if 2 * sum(delimiter in line for line in body) > len(body):
            return delimiter
    commas = sum("," in re.sub('"[^"]*"', "", line) for line in body)
    if 2 * commas > len(body):
        quoted = any('"' in line for line in body)
        if (decimal != "," or quoted) and _commas_separate(lines[:20], body, named):
            return ","
    spaced = sum(len(_split_on_spaces(line)) > 1 for line in body)
    return " " if 2 * spaced > len(body) else ""


def _trim(cell: str) -> str:
    return cell.strip().strip("\"'").strip()


def _text_grid(text: str, decimal: str | None, named: bool) -> Grid:
    text = re.sub(
        r"\r\n?", "\n", re.sub(r"^\s*\[(.*)\]\s*$", r"\1", text, flags=re.DOTALL)
    )
    # A quoted cell may span lines, and is still part of one row of the sheet.
    quoted = r'(?:^|(?<=[,;\t|]))"(?:[^"]|"")*+"(?=[,;\t|]|$)'
    text = re.sub(
        quoted, lambda cell: cell[0].replace("\n", " "), text, flags=re.MULTILINE
    )
    lines = re.sub(r"(?m)^#+ +(?=[^\W\d])", "", text).split(
        "\n"
    )  # as savetxt marks a header
    if hint := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE):
        delimiter, lines[0] = hint[1], ""
    else:
        delimiter = _delimiter(lines, decimal, named)
    if not delimiter:
        return Grid([[_trim(line.strip().strip(",;"))] for line in lines])
    split = _split_on_spaces if delimiter == " " else _split_on(delimiter)
    rows: list[list[Cell]] = [[_trim(cell) for cell in split(line)] for line in lines]
    if delimiter == " ":
        # In aligned columns, a name may hold single spaces.
        width = len(next((row for row in reversed(rows) if any(row)), []))
        for i, line in enumerate(lines[:20]):
            if len(wide := re.split(r" {2,}", line.strip())) == width != len(rows[i]):
                rows[i] = [_trim(cell) for cell in wide]
    return Grid(rows, delimiter)


def _workbook_cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else _trim(str(value))


def _workbook_grid(content: bytes, sheet: str | None) -> Grid:
    try:
        import openpyxl
    except ImportError:
        raise ValueError(
            "Reading xlsx needs openpyxl: pip install openpyxl, or save the sheet as CSV."
        ) from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check_size(sum(entry.file_size for entry in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # of styles, which do not matter
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=True
            )
            sheets = {}
            for page in book.worksheets:
                page.reset_dimensions()  # some programs record them wrongly
                sheets[page.title] = [
                    [_workbook_cell(v) for v in row] for row in page.values
                ]
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(
            "The workbook is damaged, or not xlsx. Save it again as xlsx or CSV."
        ) from error
    if sheet is None:
        chosen = [
            name
            for name, rows in sheets.items()
            if any(any(map(is_number, row)) for row in rows)
        ]
    else:
        chosen = [name for name in sheets if name.casefold() == sheet.casefold()]
    if len(chosen) != 1 and (chosen or sheet):
        raise ValueError(
            f"The workbook has the sheets {list(sheets)}. Choose one with --sheet."
        )
    return Grid(sheets[chosen[0]] if chosen else [])


def read_grid(name: str, decimal: str | None, sheet: str | None, named: bool) -> Grid:
    """Read a file, or standard input for "-". `named` says that columns are expected."""
    content = _read_bytes(name)
    if content.startswith(b"PK\3\4"):
        return _workbook_grid(content, sheet)
    try:
        return _text_grid(_decode(content), decimal, named)
    except csv.Error as error:
        raise ValueError(
            f"The input is not a table ({error}). Save it as CSV."
        ) from error
