"""--spectrum and --unit."""

import json
import shlex

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.life.test_under_spectrum import LIVES, MPA
from tests.oracles import loads
from tests.regression.test_steps import DATA, KV, TERMS, UNIT

SPECTRUM = "Stress (MPa),Cycles\n220,500\n130,4000\n80,100000"
COUPONS = "\n".join(
    ["mpa,kilocycles", *(f"{s},{n / 1000}" for s, n in zip(MPA, LIVES, strict=True))]
)
STEPS = [
    f"U{u},{a},{b},{kv},{int(c < np.inf)}"
    for u, a, b, c, kv in zip(
        UNIT, DATA.entry, DATA.lower, DATA.upper, KV["kv"], strict=True
    )
]


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(options, spectrum=SPECTRUM, table=COUPONS):
        (tmp_path / "s.csv").write_text(spectrum)
        (tmp_path / "t.csv").write_text(table)
        main(["t.csv", *shlex.split(options)])
        return capsys.readouterr()

    return run


UNDER = "--column kilocycles --stress mpa --dist lognorm --spectrum s.csv"


def test_the_spectrum_gives_the_life_in_repeats_and_the_shares(run):
    found = json.loads(run(f"{UNDER} --damage 0.5 --json").out)
    fit = sb.regress(stats.lognorm, LIVES, {"mpa": MPA}, {"mpa": "log"})
    with pytest.warns(sb.FitWarning, match="45% of the damage"):
        cycles = fit.under([220, 130, 80], [500, 4000, 1e5], damage=0.5).safe_life()
    damage = np.array([500, 4000, 1e5]) * np.array([220.0, 130, 80]) ** 5
    assert found["safe_life"]["value"] == pytest.approx(cycles / 1000)
    assert found["spectrum"]["safe_repeats"] == pytest.approx(cycles / 104_500)
    assert found["spectrum"]["damage_shares"] == pytest.approx(damage / damage.sum())
    text = run(f"{UNDER} --damage 0.5").out
    assert "damage sum of 0.5. Caution: the relation is extra" in text.splitlines()[-1]
    assert text.count("well below 1") == 1 and "of 104.5 kilocycles each" in text


def test_the_plot_has_the_spectrum_against_the_curve(pyplot):
    asked = {
        "candidates": [stats.lognorm],
        "covariates": {"mpa": MPA},
        "terms": {"mpa": "log"},
    }
    report = sb.report(LIVES, spectrum=([130, 220], [9, 1]), **asked)
    (line,) = (own for own in report.plot().axes[0].lines if "above" in own.get_label())
    expected = [[report.safe_life / 10, 220], [report.safe_life, 130]]
    np.testing.assert_allclose(line.get_xydata(), expected)


@pytest.mark.parametrize(
    ("spectrum", "message"),
    [
        ("a,b\n220,5\n130,40", "one column named 'mpa'"),
        ("mpa,a,b\n220,5,7\n130,40,9", "Name it 'cycles'"),
        ("mpa,cycles\n220,5\n130,-4", "Row 3 has a negative count"),
        ("mpa,cycles\n220,0\n130,0", "Every count"),
        ("mpa,cycles\n220,5\n130,\n90,8", "Row 3"),
        ("mpa,cycles\n220,5\n130,40\nTotal,45", "Row 4"),
        ("mpa,cumulative cycles\n220,5\n130,45", "cumulative"),
        ("temp,cycles\n220,5\n130,40", "one column named 'mpa'"),
        ("mpa,cycles\n220,5\n0,40", "idle level"),
        ("stress (ksi),cycles\n32,5\n19,40", "different terms"),
    ],
)
def test_a_spectrum_in_doubt_is_refused(run, spectrum, message):
    out, err = run(UNDER, spectrum)
    assert not out and message in err and "spectrum" in err


def test_options_that_need_each_other(run):
    assert "takes the place of --use" in run(f"{UNDER} --use mpa=150").err
    assert "need a --spectrum" in run("--column 2 --stress mpa --damage 0.5").err


def test_a_spectrum_is_not_offered_as_lives(run):
    err = run(
        "", table="Stress (MPa),Cycles\n220,12\n160,700\n100,26000\n60,480000"
    ).err
    assert "--spectrum" in err and "run:" not in err


@pytest.mark.parametrize(
    "given", ["", "--column stop --entry start --event failed --stress kV"]
)
def test_steps_are_offered_as_units_and_counted_so(run, given):
    table = "\n".join(["specimen,start,stop,kV,failed", *STEPS])
    offer = run(given, table=table).err.partition("run: scipy-bs t.csv")[2]
    assert "--unit specimen" in offer
    found = json.loads(
        run(f"{offer} --use kV=30 --dist weibull --json", table=table).out
    )
    assert found["data"]["failed"] + found["data"]["running"] == 24
    fit = sb.regress(stats.weibull_min, DATA, KV, TERMS, unit=UNIT)
    assert found["safe_life"]["value"] == pytest.approx(fit.at(30).safe_life())


def test_a_gap_between_steps_names_its_row(run):
    table = "\n".join(
        ["specimen,start,stop,kV,failed", *STEPS, "X,0,40,20,0", "X,45,60,26,1"]
    )
    err = run("", table=table).err
    assert f"gap, as in unit 'X' (first at row {len(STEPS) + 3})" in err


@pytest.mark.parametrize(
    ("header", "doubt"),
    [
        ("Range (MPa),cycles,bin", "twice the amplitude"),
        ("mpa,hours,bin", "only its proportions"),
        ("mpa,cycles,mean", "'mean' is not used"),
    ],
)
def test_a_doubt_about_the_spectrum_reaches_the_last_line(run, header, doubt):
    out, err = run(UNDER, f"{header}\n220,5,70\n130,40,90")
    assert doubt in err and "terms of the test" in out.splitlines()[-1]


def test_steps_with_no_start_are_not_offered_as_units(run):
    rows = (",".join(np.delete(row.split(","), 1)) for row in STEPS)
    err = run("", table="\n".join(["specimen,hours,kV,failed", *rows])).err
    assert "start of the step" in err and "run:" not in err and "options:" not in err


def test_steps_with_inspections_are_offered_with_their_upper_bounds(run):
    data, kv, unit = loads.step_test(
        stats.weibull_min(2), 12, np.random.default_rng(1), 10
    )
    cells = np.transpose([unit, data.entry, data.lower, data.upper, kv["kv"]])
    rows = (",".join(f"{v:g}" for v in row).replace("inf", "") for row in cells)
    err = run("", table="\n".join(["unit,start,hours,upper,kV", *rows])).err
    assert "--unit unit --upper upper" in err.partition("run:")[2]
