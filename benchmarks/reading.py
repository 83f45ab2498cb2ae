"""Time and peak memory of reading files at the limits, on Linux:

``python -m benchmarks.reading``."""

import io
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl

from scipy_bs._reading.grid import CELL_LIMIT, SIZE_LIMIT

from .tables import print_table

READ = """
import re, sys, time
import scipy_bs as sb
start = time.process_time()
try:
    outcome = f"{len(sb.read_lives(sys.argv[1])):,} rows"
except ValueError:
    outcome = "refused"
peak = int(re.search(r"VmHWM:.*?([0-9]+)", open("/proc/self/status").read())[1]) / 2**20
print(outcome, f"{time.process_time() - start:.1f}", f"{peak:.2f}", sep="|")
"""


def files():
    """Yield a description, a header and the lines of each file."""
    lives = np.random.default_rng(0).integers(10**8, 10**9, CELL_LIMIT - 1)
    yield "a million lives", "hours", (f"{t / 1e6}" for t in lives[: 10**6])
    yield "the most cells, all different", "hours", map(str, lives)
    yield "the same, with a wide character", "hours 🔩", map(str, lives)
    yield (
        "the most cells, in two columns",
        "id,hours",
        (f"U{i},{t}" for i, t in enumerate(lives[: CELL_LIMIT // 2 - 1])),
    )
    yield "the most cells, on one line", "hours", [",".join(map(str, lives))]
    yield "the most bytes, in short rows", "hours", ["12\n" * (SIZE_LIMIT // 3 - 9)]
    yield (
        "the most bytes, in empty rows",
        "hours\n4\n7",
        ["\n" * (SIZE_LIMIT - 99), "9"],
    )
    yield (
        "a header of 16,384 columns",
        "hours" + "," * 16383,
        (f"{t}," for t in lives[:50000]),
    )


def xlsx(rows, merges=()):
    """Return the parts of a workbook. Style 1 marks the lives from 9e8 up."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"].number_format = '[>=900000000]0"+";0'
    book.save(content)
    with zipfile.ZipFile(content) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    ranges = "".join(f'<mergeCell ref="{merge}"/>' for merge in merges)
    parts["xl/worksheets/sheet1.xml"] = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<dimension ref="A1"/><sheetData>{"".join(rows)}</sheetData>'
        f"<mergeCells>{ranges}</mergeCells></worksheet>"
    )
    return parts


def workbooks():
    """Yield a description and the parts of each workbook."""
    lives = np.random.default_rng(0).integers(10**8, 10**9, 2_500_000)
    rows = [f'<row><c s="1"><v>{t}</v></c></row>' for t in lives]
    yield "xlsx, the most lives, with marks", xlsx(rows)
    merges = (f"A{i}:B{i}" for i in range(1, 2**20))
    yield "xlsx, a merged range in every row", xlsx(rows[: 2**20], merges)
    yield "xlsx, the largest merged range", xlsx(rows[:9], ["B1:XFD1048576"])
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    repeated = "".join(
        f'<table:table-row table:number-rows-repeated="{CELL_LIMIT // 1000}" '
        'table:visibility="filter"><table:table-cell office:value-type="float" '
        f'office:value="{t}"><text:p>{t}+</text:p></table:table-cell></table:table-row>'
        for t in lives[:1000]
    )
    content = f"<table:table {spaces}>{repeated}</table:table>"
    yield "ods, the most cells, marked and hidden", {"content.xml": content}


def reading(path):
    result = subprocess.check_output([sys.executable, "-c", READ, path], text=True)
    return f"{path.stat().st_size / 2**20:.1f}", *result.strip().split("|")


def measure_text(path):
    for name, header, lines in files():
        with path.open("w", encoding="utf-8") as file:
            file.writelines(f"{line}\n" for part in ([header], lines) for line in part)
        yield name, *reading(path)


def measure_workbooks(path):
    for name, parts in workbooks():
        with zipfile.ZipFile(path, "w") as archive:
            for part, content in parts.items():
                archive.writestr(part, content)
        yield name, *reading(path)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        header = ["file", "MB", "outcome", "seconds", "peak GB"]
        path = Path(folder) / "lives"
        print_table(header, [*measure_text(path), *measure_workbooks(path)])
