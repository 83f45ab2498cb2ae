import io
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scipy_bs as sb
from scipy_bs._command.cli import main
from scipy_bs._reading import grid

TIMES = [22.5, 1370.25, 46, 248.5, 51.5, 53]
FAILED = [1, 0, 1, 1, 0, 1]


def table(separator=",", header=("time", "event"), codes=("0", "1"), mark="."):
    rows = [
        (str(t).replace(".", mark), codes[f])
        for t, f in zip(TIMES, FAILED, strict=True)
    ]
    return "\n".join(separator.join(row) for row in [header, *rows] if row) + "\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(content, *options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        status = main([str(path), "--dist", "bs", "--json", *options])
        out, err = capsys.readouterr()
        # An error is one line, and then any readings that it offers.
        assert status == 0 or (not out and err.replace("\n  -", "").count("\n") == 1)
        return json.loads(out)["best"]["loglik"] if status == 0 else None, err

    return run


@pytest.mark.parametrize(
    "content",
    [
        table(),
        table("\t"),
        table("   "),
        table(" , ", (" TIME", "Event ")),
        table(";", mark=","),
        table(" ", mark=","),
        table(codes=("FALSE", "True")),
        table(codes=("no", "YES")),
        table(codes=("s", "F")),
        table(codes=("F", "T")),
        table().replace("\n", "\r\n").encode("utf-8-sig"),
        table("\t").encode("utf-16"),
        table().encode("utf-16-be"),
        table(header=("Durée", "event")).encode("cp1252"),
        "Fatigue test, lot 7\nLot,17\n\n" + table().replace("46", "\n,\n46"),
        "Load,31000\nTemp,20\nLot,7\n" + table(),
        "# " + table(" "),
        "time\tevent\n"
        + "".join(f"{i + 1}\t{TIMES[i]}\t{FAILED[i]}\n" for i in range(6)),
        table(header=("time", "event", "note")).replace("46,1", '46,1,"crack\nat 3,1"'),
        table(codes=("running", "failed")),
        "sep=;\n" + table(";", mark=",").replace("1370", "1.370"),
        table().replace("1370.25", '"1,370.25"'),
        table(header=("time", "event\nhours,")),
    ],
)
def test_tables_as_people_save_them(content, run):
    assert (
        run(
            content,
            "--column",
            "1" if isinstance(content, bytes) else "time",
            "--event",
            "event",
        )[0]
        == sb.fit(sb.bs, sb.LifeData(TIMES, event=FAILED)).loglik
    )


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(map(str, TIMES)),
        ", ".join(map(str, TIMES)),
        " ".join(map(str, TIMES)),
        str(TIMES),
        "Time to failure\n" + "\n".join(map(str, TIMES)).replace(".", ","),
        "Bearings\nhours\n" + "\n".join(map(str, TIMES)),
        "Test of 3 May\nhours\n" + "\n".join(map(str, TIMES)),
        "unit,hours\n" + "\n".join(f"A{i},{t}" for i, t in enumerate(TIMES)),
    ],
)
def test_bare_lists(content, run):
    assert run(content)[0] == sb.fit(sb.bs, TIMES).loglik


def test_workbook(run):
    openpyxl = pytest.importorskip("openpyxl")
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [
        ["A title"],
        [],
        ["time", "event"],
        *zip(TIMES, map(bool, FAILED), strict=True),
    ]:
        book.active.append(row)
    book.create_sheet("Other").append([1, 2])
    book.save(content)
    assert "--sheet" in run(content.getvalue())[1]
    assert (
        run(content.getvalue(), "--sheet", "sheet", "--event", "2")[0]
        == run(table(), "--event", "2")[0]
    )


def test_every_kind_of_censoring(run):
    data = sb.LifeData.intervals([0, 2, 5, 135], [0.006, 2, 5, np.inf])
    assert run("t\n<0.006\n2\n5\n> 135")[0] == sb.fit(sb.bs, data).loglik
    data = sb.LifeData.intervals(
        [0, 2, 5, 9], [3, 2, 7, np.inf], weights=[1, 2, 3, 1], entry=[0, 1, 0, 4]
    )
    options = "--upper", "hi", "--weights", "n", "--entry", "from"
    assert (
        run("lo,hi,n,from\n,3,1,\n2,2,2,1\n5,7,3,0\n9,,1,4", *options)[0]
        == sb.fit(sb.bs, data).loglik
    )


@pytest.mark.parametrize(
    ("content", "given", "words", "cure"),
    [
        (table(), (), "'time', 'event'", ("--column", "time")),
        (table(codes=("S", "F")), (), "which units failed", ("--event", "event")),
        (
            table(codes=("1", "2")),
            ("--event", "event"),
            "codes 1 and 2",
            ("--failure", "2"),
        ),
        (
            table(header=("t", "censored")),
            ("--event", "2"),
            "survivors",
            ("--failure", "0"),
        ),
        ("t\n1,234\n987\n2,500", (), "'2,500'", ("--decimal", "point")),
        ("1,5\n2,25\n7,1", (), "two columns", ("--decimal", "comma")),
    ],
)
def test_ambiguity_names_the_option_that_settles_it(content, given, words, cure, run):
    loglik, message = run(content, *given)
    assert loglik is None
    assert words in message and cure[0] in message
    assert run(content, *given, *cure)[0] is not None


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t\n1\n2\nabc\n4", "Row 4, column 't' holds 'abc'"),
        ("t\nabout 3\n1\n2\n4", "Row 2, column 't'"),
        ("1x\n2\n3\n4", "Row 1, column 1"),
        ("t\n1\n\n0\n4", "column 't', 1 value is zero (first at row 4)"),
        ("id,t\na,1\nb,2,5\nc,3", "Row 3 has 3 cells"),
        ("id  t\na  1\n   2\nc  3", "Row 3 has 1 cells"),
        ("id,t\na,runout\nb,2\nc,3", "Row 2, column 't'"),
        ("id,t\n1,long\n2,short\n3,long", "counts the rows"),
        ("id,t\na,1\nb,2\nMean,1.5\nSD,0.7", "summary"),
        ("id,t\na,1\nb,2\nTotal,3", "summary"),
        ("t\n3\n3\n3", "constant"),
        ("", "no numbers"),
        (b"\xd0\xcf\x11\xe0\x81\0", "neither text"),
        (b"PK\3\4broken", "xlsx"),
    ],
)
def test_errors_are_one_line(content, message, run):
    loglik, error = run(content)
    assert loglik is None
    assert message in error


def test_skipped_cells_are_counted(run):
    assert "Skipped 2 empty cells" in run("id,t\na,1\nb,\nc,3\nd,\ne,7")[1]


def test_size_limit(run, monkeypatch):
    monkeypatch.setattr(grid, "SIZE_LIMIT", 10)
    assert "over the limit" in run(table())[1]


def test_report_and_plot(tmp_path, capsys, psi31, pyplot):
    outputs = []
    for _ in range(2):
        assert (
            main(
                [
                    "--dist",
                    "bs",
                    "lognorm",
                    "--json",
                    "--plot",
                    str(tmp_path / "fit.png"),
                ]
            )
            == 0
        )
        outputs.append(capsys.readouterr().out)
    assert outputs[0] == outputs[1]
    report = json.loads(outputs[0])
    assert_allclose(report["median"]["value"], np.exp(np.log(psi31).mean()))
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    "argv", [["missing.csv"], ["--dist", "nope"], ["--event", "x"]]
)
def test_bad_options(argv, capsys):
    assert main(argv) == 1
    assert capsys.readouterr().err.count("\n") == 1


@pytest.mark.slow
def test_as_a_module_on_standard_input():
    command = [
        sys.executable,
        "-m",
        "scipy_bs",
        "--event",
        "event",
        "--dist",
        "bs",
        "-",
    ]
    done = subprocess.run(
        command, input=table(), text=True, capture_output=True, check=True
    )
    assert "B10 life" in done.stdout and "Goodness of fit" in done.stdout


@pytest.mark.skipif(not shutil.which("sh"), reason="needs a POSIX shell")
def test_an_offer_passes_through_a_shell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = [
        "owner's $US  `hours`,fate,n",
        "4,--,1",
        "7,--,1",
        "9,--,2",
        "12,running,6",
    ]
    (tmp_path / "-t.csv").write_text("\n".join(lines))
    assert main(["--dist", "bs", "--json", "--", "-t.csv"]) == 1
    command = capsys.readouterr().err.rpartition("run: scipy-bs")[2]
    words = subprocess.check_output(
        ["sh", "-c", f"printf '%s\\n' {command}"], text=True
    )
    assert "--failure=--" in words and main(words.splitlines()) == 0
    data = json.loads(capsys.readouterr().out)["data"]
    assert (data["failed"], data["running"]) == (4, 6)
