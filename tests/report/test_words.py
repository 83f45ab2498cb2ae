"""The report as a reviewer reads it: names, symbols, units and equations."""

import io
import re
import sys

import numpy as np
import pytest
from scipy import special, stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from scipy_bs._reading.words import unit_in_header
from tests.report.conftest import command
from tests.report.test_page import inside, pictures

CYCLES = np.array([152_000, 184_000, 209_000, 231_000, 266_000, 297_000])
MPA = np.repeat([300, 350, 400], 4)
LIVES = 900 * (MPA / 300) ** -8.0 * np.tile([0.7, 0.9, 1.1, 1.45], 3)


def numbers(text, pattern):
    found = re.search(pattern.replace("#", r"(-?[\d,.]*\d)"), text)
    return [float(number.replace(",", "")) for number in found.groups()]


@pytest.fixture
def cycles(tmp_path):
    (path := tmp_path / "a.csv").write_text("\n".join(map(str, ["Cycles", *CYCLES])))
    return path


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("hoursl", "hours"),
        ("Time to failure (h)", "hours"),
        ("life_days", "days"),
        ("Cycles", "cycles"),
        ("Life (1000 cycles)", "(Life (1000 cycles))"),
        ("log hours", "(log hours)"),
        ("value", ""),
        ("s", ""),
    ],
)
def test_a_unit_is_printed_only_where_the_header_states_it(header, unit):
    assert unit_in_header(header) == unit


def test_the_answer_has_its_unit_its_separators_and_a_proper_name(cycles):
    text = command(cycles, "--dist", "bs_special", "lognorm")
    assert re.search(r"outlast \d+,\d{3} cycles, .* lognormal", text.splitlines()[-1])
    assert "Special-case Birnbaum-Saunders" in text and "bs_special" not in text
    assert "bs_special" in command(cycles, "--dist", "bs_special", "lognorm", "--all")


def test_the_weibull_figures_appear_though_it_is_no_candidate(cycles):
    shape, _, scale = stats.weibull_min.fit(CYCLES, floc=0)
    found = numbers(
        command(cycles, "--dist", "bs"), "Weibull fit: shape β = #, scale η = # cycles"
    )
    assert found == pytest.approx([shape, scale], rel=1e-3)


def test_the_equation_is_the_fitted_distribution():
    text = str(sb.report(CYCLES, candidates=[sb.bs]))
    assert "F(t) = Φ(u), where u = (√(t / β) - √(β / t)) / α" in text
    alpha, beta = numbers(text, "α = #, scale β = #")
    t = 170_000
    printed = special.ndtr((np.sqrt(t / beta) - np.sqrt(beta / t)) / alpha)
    # SciPy's search needs a scale near 1.
    expected = stats.fatiguelife.cdf(
        t / 2e5, *stats.fatiguelife.fit(CYCLES / 2e5, floc=0)
    )
    assert printed == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("relation", "pattern", "term"),
    [
        ("log", r"Inverse power law: ln T50 = # - # ln\(x\)", -np.log(MPA)),
        (
            "arrhenius",
            r"Arrhenius: ln T50 = # \+ # / \(8.617e-5 T\)",
            1 / (8.617333e-5 * (MPA + 273.15)),
        ),
    ],
)
def test_the_relation_is_written_out(relation, pattern, term):
    report = sb.report(
        LIVES, candidates=[stats.lognorm], covariates={"x": MPA}, terms={"x": relation}
    )
    expected = np.polyfit(term, np.log(LIVES), 1)[::-1]
    assert numbers(str(report), pattern) == pytest.approx(expected, rel=1e-4)
    assert "Weibull fit: shape β" in str(report) and "weaker assumptions" not in str(
        report
    )


def test_a_fleet_with_few_failures_gets_one_plot_with_the_safe_life(extra):
    fleet = sb.LifeData([*CYCLES, 300_000], event=[1] * 6 + [0], weights=[1] * 6 + [90])
    html = sb.report(fleet, candidates=[stats.weibull_min])._repr_html_()
    (plot,) = pictures(html)
    assert "Safe life" in "".join(plot.itertext())
    assert "6 failed, 90 still running" in inside("li", html)[0]


def test_a_console_without_greek_letters_gets_their_names(cycles, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert main([str(cycles), "--dist", "weibull"]) == 0
    assert b"1 - exp(-(t / eta)^beta)" in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(("running", "failed"), ["12", "21"])
def test_the_likeliest_reading_comes_first(running, failed, tmp_path, capsys):
    rows = [f"{t},{failed}" for t in (410, 620, 730, 880)] + [f"1000,{running}"] * 3
    (path := tmp_path / "a.csv").write_text("\n".join(["hours,status", *rows]))
    assert main([str(path), "--column", "hours", "--event", "status"]) == 1
    _, first, *others = capsys.readouterr().err.splitlines()
    assert first == f"  --failure {failed} (4 failed, 3 still running)" and others


def test_failure_modes_and_heats_are_offered_as_such(tmp_path, capsys):
    modes = ["seal", "solder", "seal", "running"] * 3
    heats = np.tile([1.0, 1.6, 2.5, 4.0], 3)
    for header, labels, lives, option in (
        ("mode", modes, LIVES, "--cause mode"),
        ("heat", "ABCD" * 3, LIVES * heats, "--batch heat"),
    ):
        rows = [f"{a},{b:.1f},{c}" for a, b, c in zip(MPA, lives, labels, strict=True)]
        (path := tmp_path / "a.csv").write_text(
            "\n".join([f"mpa,hours,{header}", *rows])
        )
        assert main([str(path)]) == 1
        assert option in capsys.readouterr().err.partition("run: ")[2]


def test_a_forecast_with_no_failure_is_only_a_bound():
    data = sb.LifeData([1200, 1500, 1500, 1800, 2000, 2000], event=False)
    text = " ".join(str(sb.report(data, fixed={"c": 2}, forecast=500)).split())
    # Two units only reach the oldest age.
    assert "confidence at most 2 fail in the next 500 (an extrapolation: 3 will" in text
