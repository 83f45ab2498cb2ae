import json

import pytest

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.oracles.regression import MPA, sn_test

DATA = sn_test()[0]
NAME = "log(mpa):$x"
ROWS = [f"{s:g},{t!r}" for s, t in zip(MPA, DATA.lower.tolist(), strict=True)]


@pytest.fixture
def run(tmp_path, capsys):
    def run(*options, rows=ROWS):
        (tmp_path / "sn.csv").write_text("\n".join([f"{NAME},cycles", *rows]))
        main([str(tmp_path / "sn.csv"), "--stress", *options])
        return capsys.readouterr()

    return run


@pytest.mark.parametrize("relation", ["", ":linear"])
def test_from_a_file_to_the_safe_life_at_a_stress(relation, run):
    found = json.loads(run(NAME + relation, "--use", f"{NAME}=320", "--json").out)
    terms = {"mpa": relation[1:] or "log"}
    ranking = sb.compare(DATA, covariates={"mpa": MPA}, terms=terms)
    assert found["safe_life"]["value"] == pytest.approx(ranking.at(320).safe_life())
    assert found["use"] == {NAME: 320} and found["data"]["failed"] == 20


def test_the_report_and_its_plot(run, tmp_path, pyplot):
    plot = tmp_path / "sn.png"
    out = run("1", "--use", "1=280", "--dist", "bs", "--plot", str(plot)).out
    assert out.splitlines()[-1].startswith(f"Safe life at {NAME} = 280: with 95%")
    assert "outside the tested range" in out and plot.stat().st_size
    assert "--use COL=VALUE" in run("1", "--dist", "bs").out.splitlines()[-1]


@pytest.mark.parametrize(
    ("use", "rows", "message"),
    [
        ("1=-3", ROWS, "--use gives no valid level"),
        ("1=280,300", ROWS, "needs one number"),
        ("1=300", [*ROWS[:5], "300,", *ROWS[5:]], "Row 7, column 'cycles' is empty"),
        ("1=2*3", ROWS, "needs a number"),
        ("cycles=3", ROWS, "a column that --stress names"),
        ("1=300", [*ROWS, ",50", ",60"], "Row 22, "),
        ("1=300", [*ROWS, ",50", ",60"], "2 units with none"),
        ("1=300", [*ROWS, "0,50"], "not positive (first at row 22)"),
    ],
)
def test_errors(use, rows, message, run):
    assert message in run("1", "--use", use, rows=rows).err


def test_a_median_far_beyond_the_data_gets_its_note(run):
    rows = [
        f"{mpa},{t}"
        for mpa in (300, 400)
        for t in (90_000 / mpa, 99e3 / mpa, 3e5 / mpa)
    ]
    rows += [f"{mpa},{3.1e5 / mpa}+" for mpa in (300, 400) for _ in range(20)]
    found = json.loads(
        run("1", "--use", "1=350", "--dist", "bs", "--json", rows=rows).out
    )
    assert found["median"]["value"] > 1100 > found["safe_life"]["value"]
    assert any("beyond the last" in note for note in found["notes"])
