"""Reports that the tests share, since each takes a second or so."""

import contextlib
import io
from types import SimpleNamespace

import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main

# The ties at the top bring a note with advice, and bs_cauchy is not plausible.
LIVES = [60, 70, 80, 90, 100, 115, 130, 150, 170, 200, 200]
NAME = "<b>$x^$</b> 寿命"
GROUP = "<script>alert(1)</script>\x01"


def command(*argv):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main([*map(str, argv)]) == 0
    return out.getvalue()


@pytest.fixture(scope="session")
def report():
    return sb.report(LIVES, candidates=[stats.lognorm, sb.bs, sb.bs_cauchy])


@pytest.fixture(scope="session")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "R&D's lives.csv"
    path.write_text("\n".join([NAME, *map(str, LIVES)]), encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def extra():
    pytest.importorskip("jinja2")
    pytest.importorskip("matplotlib")


def _saved(table, *options):
    path = table.with_suffix(".html")
    out = command(table, *options, "--report", path)
    return SimpleNamespace(out=out, path=path, html=path.read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def page(table, extra):
    return _saved(table, "--dist", "lognorm", "bs", "bs_cauchy", "--json")


@pytest.fixture(scope="session")
def grouped(table, extra):
    """A regression in one group, beside a group that has no fit."""
    rows = [
        f"{GROUP},{mpa},{life * 300 / mpa}" for mpa in (300, 400) for life in LIVES[:5]
    ]
    rows = [f"lot,{NAME}\x02MPa,hours", *rows, "new,300,50+", "new,400,50+"]
    path = table.with_name("lots.csv")
    path.write_text("\n".join(rows), encoding="utf-8")
    options = "--by", "lot", "--stress", "2", "--use", "2=250", "--dist", "lognorm"
    return _saved(path, *options, "--reliability", "99")
