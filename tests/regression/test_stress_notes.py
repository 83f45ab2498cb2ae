"""Scales of temperature, and what a fit shows to be amiss with a stress."""

import json
import pickle
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from scipy_bs._regression import terms

CELSIUS = np.repeat([150.0, 175, 200], 4)
KELVIN, FAHRENHEIT = CELSIUS + 273.15, 1.8 * CELSIUS + 32
NOISE = np.random.default_rng(3).normal(0, 0.2, 12)
HOURS = np.exp(0.9 * 11604.518 / KELVIN - 16 + NOISE)
ENERGY = np.polyfit(11604.518 / KELVIN, np.log(HOURS), 1)[0]


def fitted(name, levels, relation, lives=HOURS):
    return sb.regress(stats.lognorm, lives, {name: levels}, {name: relation})


def codes(model):
    return [note.code for note in model.notes]


@pytest.mark.parametrize(
    ("name", "levels", "relation"),
    [
        ("oven", FAHRENHEIT, "arrhenius_fahrenheit"),
        ("oven", CELSIUS, "arrhenius"),
        ("Temp (°C), rack F", CELSIUS, "arrhenius"),
        *(
            (n, FAHRENHEIT, "arrhenius")
            for n in ("Fahrenheit", "T (°F)", "tempF", "degF")
        ),
        *(
            (n, KELVIN, "arrhenius")
            for n in ("kelvins", "T_K", "Oven [K]", "temp in K")
        ),
    ],
)
def test_every_scale_gives_the_same_energy(name, levels, relation):
    fit = fitted(name, levels, relation)
    assert_allclose(fit.params[f"{relation}({name})"], ENERGY, rtol=1e-6)
    is_converted = relation == "arrhenius" and levels is not CELSIUS
    assert codes(fit) == ["temperature_scale"] * is_converted
    assert_allclose(fit.strength(fit.at(levels[5]).dist.median()), levels[5])


def test_a_formula_reads_the_name_too():
    pytest.importorskip("formulaic")
    fit = sb.regress(stats.lognorm, HOURS, {"temp_F": FAHRENHEIT}, "arrhenius(temp_F)")
    assert_allclose(fit.params["arrhenius(temp_F)"], ENERGY, rtol=1e-6)


def test_a_fit_saved_on_the_wrong_scale_is_fitted_again(monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(terms, "on_own_scale", lambda relation, name: relation)
        stored = pickle.dumps(fitted("fahrenheit", FAHRENHEIT, "arrhenius"))
    with pytest.warns(sb.FitWarning, match="taken for °C"):
        fit = pickle.loads(stored)
    assert_allclose(fit.params["arrhenius(fahrenheit)"], ENERGY, rtol=1e-6)


@pytest.mark.parametrize(
    ("header", "unit"), [("Temp (°F)", ""), ("oven", " °F"), ("fahrenheit", "")]
)
@pytest.mark.parametrize("start", [[], ["--stress", "2"], ["--stress", "2:arrhenius"]])
def test_the_command_leads_to_arrhenius(header, unit, start, tmp_path, capsys):
    rows = (f"{t},{level:g}{unit}" for t, level in zip(HOURS, FAHRENHEIT, strict=True))
    (path := tmp_path / "a.csv").write_text(
        "\n".join([f"hours,{header}", *rows]), "utf-8"
    )
    words = [str(path), "--column", "hours", "--dist", "lognorm", "--json"]
    main([*words, *start])
    out, err = capsys.readouterr()
    if not start or (start[1] == "2" and not unit):
        told = " ".join([*json.loads(out)["notes"], err])
        start = shlex.split(re.search(r'--stress .*?:arrhenius\w*"?', told)[0])
    main([*words, *start])
    params = json.loads(capsys.readouterr().out)["best"]["params"]
    assert_allclose([*params.values()][1], ENERGY, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "relation", "is_noted"),
    [("kV", "log", True), ("x", "arrhenius", True), ("thickness", "log", False)],
)
def test_a_life_that_rises_with_a_stress_is_noted(name, relation, is_noted):
    assert codes(fitted(name, CELSIUS, relation)) == []
    rising = fitted(name, CELSIUS[::-1], relation)
    assert codes(rising) == ["rises_with_stress"] * is_noted


def test_cells_in_kelvins_are_not_thousands(tmp_path, capsys):
    rows = (f"{t},{level:g} K" for t, level in zip(HOURS, KELVIN, strict=True))
    (path := tmp_path / "a.csv").write_text("\n".join(["hours,oven", *rows]))
    main([str(path), "--stress", "oven:arrhenius", "--dist", "lognorm", "--json"])
    params = json.loads(capsys.readouterr().out)["best"]["params"]
    assert_allclose(params["arrhenius_kelvin(oven)"], ENERGY, rtol=1e-6)


def test_the_last_failure_of_a_note_is_in_the_table():
    data = sb.LifeData(HOURS.round(1).clip(max=4000), event=HOURS < 4000)
    life = fitted("oven", CELSIUS, "arrhenius", data).at(130)
    notes = {note.code: note for note in life.quantile([1e-6, 1 - 1e-9]).notes}
    for note, key in (
        (notes["extrapolation"], "last"),
        (notes["unseen_early_tail"], "first"),
    ):
        (row,) = np.flatnonzero(data.upper == note.facts[key])
        assert f"age {data.upper[row]:.10g} at oven = {CELSIUS[row]:g}," in note


@pytest.mark.parametrize("odd", [10, 30, 50])
def test_a_rejected_relation_names_the_level_that_fits_worst(odd):
    kv = np.repeat([10.0, 20, 30, 40, 50], 6)
    lives = 1e6 * kv**-3 * np.random.default_rng(0).lognormal(-1.0 * (kv == odd), 0.2)
    asked = {"candidates": [sb.bs], "terms": {"kv": "log"}, "use": 25}
    report = sb.report(lives, covariates={"kv": kv}, **asked)
    rest = sb.report(lives[kv != odd], covariates={"kv": kv[kv != odd]}, **asked)
    expected = {"level": {"kv": odd}, "safe_life_without": rest.safe_life}
    assert report.to_dict()["worst_level"] == expected
    last = str(report).splitlines()[-1]
    assert "rejects the relation" in last and f"without kv = {odd}," in last


def test_no_figure_leaves_out_the_level_of_use():
    kv = np.repeat([10.0, 20, 30, 40], 5)
    lives = 1e6 * kv**-3 * np.random.default_rng(0).lognormal(-1.0 * (kv == 30), 0.1)
    report = sb.report(lives, covariates={"kv": kv}, terms={"kv": "log"}, use=30)
    assert report.to_dict()["worst_level"] == {
        "level": {"kv": 30},
        "safe_life_without": None,
    }
    assert (
        "the level of use" in {note.code: note for note in report.notes}["worst_level"]
    )
