"""Known shapes and slopes, and the advice to give them."""

import json
import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.command.test_combined import COUPONS, column
from tests.oracles.fatigue_limit import broke_or_not

pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
CURVE = ["--column", "kilocycles", "--stress", "mpa", "--use", "mpa=320"]


@pytest.fixture
def run(tmp_path, capsys):
    def run(text, *options):
        (path := tmp_path / "test.csv").write_text(text)
        status = main([str(path), *options])
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in options else out

    return run


def advice(text):
    return shlex.split(re.search(r"--fix \w=[\d.]*\d", " ".join(text.split()))[0])


def test_the_advice_for_no_failures_gives_weibayes(run, tmp_path, pyplot):
    table = "hours\n1000+\n1200+\n800+"
    option = advice(run(table))
    scale = np.sqrt((1000**2 + 1200**2 + 800**2) / np.log(20))
    life = run(table, *option, "--json")["safe_life"]["value"]
    assert_allclose(life, stats.weibull_min.ppf(0.1, 2, scale=scale))
    text = run(table, *option, "--plot", str(tmp_path / "plot.png"))
    assert "no failure" in text.splitlines()[-1] and "β = 2" in text.splitlines()[-1]


@pytest.mark.parametrize(
    ("levels", "broke"),
    [([300, 290] * 4, [1, 0] * 4), ([280, 290, 300], [0, 0, 1]), ([300, 290], [1, 0])],
)
def test_with_the_scatter_known_any_reversal_gives_a_bound(levels, broke, run):
    rows = (
        f"{s},{'broke' if b else 'run-out'}" for s, b in zip(levels, broke, strict=True)
    )
    table = "\n".join(["MPa,result", *rows])
    error = run(table, "--inspected")
    assert "Dixon and Mood" in error
    found = run(table, "--inspected", *advice(error), "--json")
    data = broke_or_not(np.array(levels), np.array(broke) == 1)
    expected = sb.safe_life(data, dist=stats.lognorm, fs=0.04)
    assert 240 < found["safe_strength"]["value"] == expected < 290


def test_a_fixed_slope_gives_the_lives_moved_along_it(run):
    options = *CURVE, "--dist", "lognorm", "--fix", "log(mpa)=-8", "--json"
    mpa, heat = np.array(column(COUPONS, "mpa", float)), column(COUPONS, "heat")
    data = sb.read_lives(COUPONS, column="kilocycles", stress="mpa", batch="heat")
    moved = sb.LifeData(data.lower * (mpa / 320) ** 8, event=data.upper < np.inf)
    for more, batch in ((), None), (("--batch", "heat"), heat):
        found = run(COUPONS.read_text(), *options, *more)["safe_life"]["value"]
        expected = sb.safe_life(moved, dist=stats.lognorm, batch=batch)
        assert_allclose(found, expected, rtol=0.01)


def test_a_fixed_slope_needs_only_one_level(run):
    table = "mpa,cycles\n" + "\n".join(f"200,{n}" for n in (60, 80, 100, 130, 170))
    options = (
        "--column",
        "cycles",
        "--stress",
        "mpa",
        "--use",
        "mpa=100",
        "--dist",
        "bs",
    )
    assert "--fix" in run(table, *options)
    found = run(table, *options, "--fix", "log(mpa)=-3", "--json")
    assert_allclose(found["safe_life"]["value"], 8 * 26.53, rtol=1e-3)


@pytest.mark.parametrize(
    ("options", "fits"),
    [
        (["--fix", "c=2"], {"weibull_min": ["scale"]}),
        (["--fix", "nu=4", "--fix", "alpha=0.4"], {"bs_t": ["scale"]}),
        (
            ["--fix", "c=2", "--dist", "bs", "weibull_min"],
            {"bs": ["alpha", "scale"], "weibull_min": ["scale"]},
        ),
    ],
)
def test_a_shape_is_held_in_the_families_that_have_it(options, fits, run):
    found = run("60\n80\n100\n130\n170", *options, "--json")["ranking"]["fits"]
    assert {fit["name"]: fit["free"] for fit in found} == fits


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--fix", "beta=2"], "'beta', which is no shape"),
        (["--fix", "c=2", "--dist", "bs"], "Name one of alpha"),
        (["--fix", "c=-2"], "needs"),
        (["--fix", "c=2", "--fix", "c=3"], "two values"),
    ],
)
def test_a_wrong_name_or_value_is_explained(options, words, run):
    assert words in run("60\n80\n100\n130\n170", *options)


def test_dist_takes_the_papers_names_and_the_usual_ones(run):
    names = (
        "EtBS",
        "gbs-ii,BW",
        "WEIBULL lognormal",
        "Burr XII",
        "limited-Weibull",
        "bs",
    )
    lives = "\n".join([*map(str, sb.datasets.load("repair20")), "30+"])
    found = run(lives, "--dist", *names, "BS", "--json", "--confidence", "50")[
        "ranking"
    ]
    assert sorted([fit["name"] for fit in found["fits"]] + [*found["skipped"]]) == [
        *("beta_weibull", "bs", "burr12", "etbs", "gbs2", "limited_weibull_min"),
        *("lognorm", "weibull_min"),
    ]
