"""Fatigue limits and staircase tests, from a table to the safe strength."""

import json
import re
import shlex

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.oracles.fatigue_limit import broke_or_not, staircase
from tests.regression.test_fatigue_limits import MPA, TABLE, drawn

LEVELS, BROKE = staircase(
    stats.lognorm.rvs(0.035, scale=300, size=24, random_state=1), 310, 10
)
KNEE = drawn("knee")


@pytest.fixture
def run(tmp_path, capsys):
    def run(header, columns, *options):
        rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
        (tmp_path / "test.csv").write_text("\n".join([header, *rows]))
        main([str(tmp_path / "test.csv"), "--dist", "bs", *options])
        return "".join(capsys.readouterr())

    return run


@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_the_offer_of_auto_leads_to_the_safe_strength(run, tmp_path, pyplot):
    table = "mpa,cycles,failed", (MPA, KNEE.lower, 1 * (KNEE.upper < np.inf))
    reading = "--column", "cycles", "--event", "failed"
    text = " ".join(run(*table, *reading, "--stress", "mpa").split())
    offer = shlex.split(re.search(r"allow for that with (--stress \S+)\.", text)[1])
    found = json.loads(run(*table, *reading, *offer, "--json"))
    ranking = sb.compare(KNEE, [sb.bs], covariates=TABLE, terms={"mpa": "auto"})
    safe = found["safe_strength"]
    expected = ranking.strength([np.inf, 1e7], 0.9, 0.95)
    assert [safe["value"], safe["at_supported_life"]] == pytest.approx(expected)
    assert safe["supported_life"] == 1e7 and "try_auto" not in found["codes"]
    assert found["best"]["knee"] == pytest.approx(ranking.best.knee)
    page = tmp_path / "sn.html"
    below = *table, *reading, *offer, "--use", "mpa=150"
    assert "own figure, an infinite life," in run(*below).splitlines()[-1]
    text = run(*below, "--extrapolate", "--report", str(page))
    assert "outlast any time" in text and "T_N = " in text
    assert "as long a life as the test supports" in page.read_text()


@pytest.mark.parametrize(
    ("header", "outcomes"),
    [("MPa,broke", 1 * BROKE), ("S,result", np.where(BROKE, "failed", "run-out"))],
)
def test_a_staircase_is_told_in_stresses(header, outcomes, run, tmp_path, pyplot):
    page = tmp_path / "stairs.html"
    text = run(header, (LEVELS, outcomes), "--inspected", "--report", str(page))
    assert "median strength" in text and "90% of units withstand" in text
    assert not re.search("life|outlast", text) and "Safe strength:" in page.read_text()
    found = json.loads(run(header, (LEVELS, outcomes), "--inspected", "--json"))
    fit = sb.fit(sb.bs, broke_or_not(LEVELS, BROKE))
    # Its height is the normal deviate's, and 0.55 more.
    level = stats.norm.cdf(stats.norm.ppf(0.95) + 0.55)
    expected = fit.quantile(0.1, level, side="lower").low
    assert found["safe_strength"]["value"] == pytest.approx(expected)


def test_a_staircase_read_as_lives_is_noticed(run):
    assert "--inspected" in run("MPa,broke", (LEVELS, 1 * BROKE), "--event", "broke")


def test_a_staircase_with_no_overlap_says_what_would_help(run):
    levels, broke = np.tile([300, 290], 5), np.tile([1, 0], 5)
    text = run("MPa,broke", (levels, broke), "--inspected")
    assert (
        "do not overlap: no unit held above 290, and none had failed below 300" in text
    )
    finer = np.r_[levels, 293, 296], np.r_[broke, 1, 0]
    assert "withstand" in run("MPa,broke", finer, "--inspected")
    with pytest.raises(stats.FitError, match=r"fs=0\.04"):
        sb.fit(stats.lognorm, data := broke_or_not(levels, broke == 1))
    median = sb.fit(stats.lognorm, data, fs=0.04).params.scale
    assert median == pytest.approx(np.sqrt(290 * 300))


def test_regress_points_to_the_staircase():
    data = broke_or_not(np.full(BROKE.size, 1e7), BROKE)
    with pytest.raises(stats.FitError, match="staircase or probit") as caught:
        sb.regress(sb.bs, data, {"mpa": LEVELS}, {"mpa": "log"})
    names = {"LifeData": sb.LifeData, "where": np.where, "inf": np.inf}
    advice = re.search(r"LifeData.*\)\)", str(caught.value))[0]
    followed = eval(advice, names | {"stress": LEVELS, "broke": BROKE})
    assert 280 < sb.fit(sb.bs, followed).dist.median() < 320
