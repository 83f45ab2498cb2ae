import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main

LIVES = {"glass": [41, 35, 62, 21, 53], "carbon": [61, 83, 77, 46, 124, 92]}
ROWS = [f"{name},{life}" for name, lives in LIVES.items() for life in lives]


@pytest.fixture
def run(tmp_path, capsys):
    def run(*options, rows=ROWS):
        (tmp_path / "data").write_text("\n".join(["material,cycles", *rows]))
        main([str(tmp_path / "data"), "--by", "material", "--dist", "bs", *options])
        return capsys.readouterr()

    return run


def test_each_group_has_its_own_safe_life(run):
    found = json.loads(run("--json").out)
    for name, lives in LIVES.items():
        life = found["groups"][name]["safe_life"]["value"]
        assert life == pytest.approx(sb.safe_life(lives, dist=sb.bs))
    expected = stats.f_oneway(*map(np.log, LIVES.values())).pvalue
    assert_allclose(found["difference"]["pvalue"], expected, rtol=0.05)
    glass, carbon, test = (
        run().out.partition("safe life (cycles)  notes\n")[2].split("\n")[:3]
    )
    assert glass.split()[:4] == ["glass", "5", "0", "Birnbaum-Saunders"]
    assert carbon.startswith("carbon") and test.startswith("The lives differ")


def test_the_ratios_are_those_of_life_ratio_and_the_verdict_is_last(run):
    labels = [name for name, lives in LIVES.items() for _ in lives]
    asked = {"reference": "carbon", "reliability": [0.5, 0.8], "candidates": [sb.bs]}
    expected = sb.life_ratio(np.hstack([*LIVES.values()]), labels, **asked)["glass"]
    options = "--reference", "Carbon", "--reliability", "80"
    (found,) = json.loads(run(*options, "--json").out)["ratios"].values()
    assert_allclose([[*row.values()] for row in found.values()], np.transpose(expected))
    assert [*found] == ["median", "at_reliability"] and expected.high[0] < 1
    assert (
        "glass fails sooner than carbon at the median"
        in run(*options).out.splitlines()[-1]
    )
    assert "names no group. Use one of 'glass', 'carbon'" in run("--reference", "x").err


def test_the_verdict_names_every_group_and_its_doubt(run, tmp_path, pyplot):
    rows = [*ROWS, "steel,500+", "steel,500+"]
    verdict = run("--plot", str(tmp_path / "all.png"), rows=rows).out.splitlines()[-1]
    assert (
        "steel lasts longer" in verdict
        and "carbon lasts longer at the median" in verdict
    )
    assert verdict.endswith("was given another's scatter.")
    assert (tmp_path / "all.png").exists() and (tmp_path / "all-2.png").exists()


def test_a_group_with_no_fit_is_kept_with_the_reason(run):
    found = json.loads(run("--json", rows=[*ROWS, "steel,500+", "steel,500+"]).out)
    steel = found["groups"]["steel"]
    assert steel["data"]["running"] == 2 and "No failure" in steel["notes"][0]
    assert found["difference"]["df"] == 2 and found["difference"]["pvalue"] < 1e-3


def test_without_it_the_json_warns_of_pooled_lives(tmp_path, capsys):
    (tmp_path / "data").write_text("\n".join(["material,cycles", *ROWS, *ROWS]))
    main([str(tmp_path / "data"), "--dist", "bs", "--json"])
    assert json.loads(capsys.readouterr().out)["data"]["codes"] == ["lives_differ"]


def test_labels_must_be_filled_and_recur(run):
    assert "Row 13, column 'material' is empty" in run(rows=[*ROWS, ",50"]).err
    assert "3 groups in 3 rows" in run(rows=["a,4", "b,9", "c,6"]).err
