"""A user's scripts run, and pass both type checkers."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SCRIPTS = [
    Path(__file__).with_name(f"{n}.py") for n in ("distributions", "life_models")
]
pytestmark = pytest.mark.slow


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_it_runs(script):
    assert runpy.run_path(str(script))["sb"].__name__ == "scipy_bs"


@pytest.mark.parametrize(
    ("checker", "options"),
    [("mypy", []), ("pyright", ["--pythonpath", sys.executable])],
)
def test_a_checker_finds_only_the_mistake(checker, options, tmp_path):
    pytest.importorskip(checker)
    wrong = tmp_path / "wrong.py"
    wrong.write_text("import scipy_bs as sb\nsb.fit(sb.bs, [1, 2]).quantile('a').lo\n")
    command = [sys.executable, "-m", checker, *options, *SCRIPTS, wrong]
    out = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    errors = [line for line in out.splitlines() if "error: " in line]
    assert errors and all("wrong.py:2" in line for line in errors), out
