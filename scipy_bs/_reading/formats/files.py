"""From a file of any kind to its cells."""

import codecs
import re
import sys
from contextlib import nullcontext

from .. import grid
from ..request import ReadOptions
from .text import text_grid
from .workbooks import is_workbook, workbook_grid

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(name: str) -> bytes:
    """Read a file, or standard input for "-"."""
    blocks, size = [], 0
    with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as file:
        while block := file.read(2**20):
            size += len(block)
            grid.check_size(size)
            blocks.append(block)
    return b"".join(blocks)


def _decode(content: bytes) -> str:
    encodings = [name for mark, name in _MARKS if content.startswith(mark)][:1]
    if not encodings and content.count(0) > len(content) / 4:
        # Unmarked UTF-16 shows in which half of each pair of bytes is zero.
        little = content[1::2].count(0) > content[::2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ("utf-8", "cp1252"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            return re.sub("[\ufeff\u200b\x1a]", "", text)
    raise ValueError(
        "The input is neither text (UTF-8, UTF-16, Windows-1252) nor a workbook (xlsx, "
        "xls, ods). Save it as CSV or xlsx."
    )


def grid_of(content: bytes, request: ReadOptions) -> grid.Grid:
    if is_workbook(content):
        return workbook_grid(content, request)
    return text_grid(_decode(content), request)
