import shlex
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from scipy_bs._command import cli

FILES = Path(__file__).parent / "files"


class Outcome(NamedTuple):
    """What the command read, or the line on which it stopped."""

    failed: list | None
    running: list | None
    said: str
    data: object = None

    @property
    def advice(self):
        """The options after the file, in the command that the error ends with."""
        return shlex.split(self.said.rpartition("run: ")[2])[2:]

    @property
    def listed(self):
        """The options of each reading that the error lists, with its counts."""
        readings = self.said.partition("add its options:\n  ")[2].split("\n  ")
        parts = (reading.rpartition(" (") for reading in readings if reading)
        return [(shlex.split(options), counts[:-1]) for options, _, counts in parts]


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(content, *options):
        if isinstance(content, str):
            if content.endswith(".xlsx"):
                pytest.importorskip("openpyxl")
            is_name = "\n" not in content and (FILES / content[:99]).is_file()
            content = (FILES / content).read_bytes() if is_name else content.encode()
        elif isinstance(content, Path):
            content = content.read_bytes()
        Path("data").write_bytes(content)
        argv = ["data", *options]
        try:
            reading = cli._read(cli.parse(argv))
        except ValueError as error:
            said = cli._describe(error, ["scipy-bs"], argv)
            assert (
                said.replace("\n  ", "").isprintable() and "delet" not in said.lower()
            )
            assert len(said.partition("add its options:")[0]) < 600
            return Outcome(None, None, said)
        data = reading.data
        counts = 1 if data.weights is None else data.weights.astype(int)
        lower, upper = np.repeat(data.lower, counts), np.repeat(data.upper, counts)
        failed, running = lower[lower == upper], lower[upper == np.inf]
        return Outcome([*failed], [*running], " ".join(cli._remarks(reading)), data)

    return read
