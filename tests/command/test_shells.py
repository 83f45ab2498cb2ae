"""What the command prints must work in any shell, and on any console."""

import io
import shlex
import subprocess
import sys

import pytest

from scipy_bs._command.cli import main
from scipy_bs._notes.text import command_line

WORDS = ["Load (kN)", "it's", "a&b", "2-7,9", r"C:\my data\a.csv"]
TABLE = "Δσ (MPa),Żywotność życia,Time to failure\n" + "\n".join(
    f"{stress},x,{1e12 / stress**4 * own:.0f}"
    for stress in (90, 150)
    for own in (1, 2, 3)
)


def test_words_are_in_double_quotes_on_every_system(monkeypatch):
    line = command_line(WORDS)
    assert shlex.split(line) == WORDS and line == " ".join(
        f'"{word}"' for word in WORDS
    )
    assert shlex.split(command_line(odd := ["$x y", 'a"b', "a b\\"])) == odd
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line(WORDS) == line and command_line([r"C:\a.csv"]) == r"C:\a.csv"
    assert command_line(["a b\\"]) == subprocess.list2cmdline(["a b\\"])


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
def test_a_narrow_console_loses_nothing_and_its_offer_works(
    tmp_path, monkeypatch, encoding
):
    def run(*argv):
        console = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
        monkeypatch.setattr(sys, "stdout", console)
        monkeypatch.setattr(sys, "stderr", console)
        main([*argv])
        return console.buffer.getvalue().decode(encoding)

    (path := tmp_path / "lives.csv").write_text(TABLE, encoding="utf-8")
    offer = run(str(path), "--dist", "bs").partition("run: ")[2]
    assert '"Time to failure" --stress 1' in offer
    assert "Safe life at Delta" in run(*shlex.split(offer)[1:], "--use", "1=100")


def test_an_option_takes_one_value(capsys):
    with pytest.raises(SystemExit):
        main(["--reliability", "0.9", "--rel=0.99"])
    assert "given twice, as 0.9 and 0.99" in capsys.readouterr().err
    assert main(["--reliability", "0.9", "--reliability", "90", "--dist", "bs"]) == 0
