import json

import pytest

import scipy_bs as sb
from scipy_bs._command.cli import main
from tests.results.test_causes import DATA, HOURS, MODES, W

NAMES = {"s": "Surge", "w": "Wear"}


@pytest.fixture
def run(tmp_path, capsys):
    def run(*options, running="suspended", has_status=False, names=NAMES):
        lines = ["hours,mode" + ",failed" * has_status] + [
            f"{t},{names.get(m, running)}" + f",{int(t < 250)}" * has_status
            for t, m in zip(HOURS, MODES, strict=True)
        ]
        (tmp_path / "data").write_text("\n".join(lines))
        main([str(tmp_path / "data"), "--column", "hours", *options])
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("options", "layout"),
    [
        ((), {}),
        ((), {"running": "none"}),
        ((), {"running": "scheduled removal"}),
        (("--event", "mode"), {}),
        (("--event", "failed"), {"running": "", "has_status": True}),
    ],
)
@pytest.mark.slow
def test_the_cause_may_stand_for_the_status(options, layout, run):
    given = "--cause", "mode", "--dist", "weibull_min", "--json"
    found = json.loads(run(*given, *options, **layout).out)
    causes = sb.by_cause(DATA, MODES, [W])
    assert found["safe_life"]["value"] == pytest.approx(causes.safe_life())
    assert found["governing_cause"] == "Surge" and found["data"]["running"] == 2
    gained = found["causes"]["Surge"]["safe_life_without"]
    assert gained == pytest.approx(causes["w"].safe_life())


def test_the_text_says_what_designing_it_out_would_gain(run):
    out = run("--cause", "mode", "--dist", "weibull_min").out
    assert (
        "Failure mode 'Surge' governs" in out
        and "2 independent failure modes" in out.splitlines()[-1]
    )


def test_causes_spelled_in_two_cases_are_one(run):
    given = "--cause", "mode", "--dist", "weibull_min", "--json"
    found = json.loads(run(*given, names={"s": "Wear", "w": "WEAR"}).out)
    assert {k: v["failed"] for k, v in found["causes"].items()} == {"Wear": 9}


def test_numbered_causes_are_asked_about_unless_survivors_are_blank(run):
    given, names = ("--cause", "mode", "--dist", "weibull_min"), {"s": 1, "w": 2}
    assert "9 failed, 2 still" in run(*given, names=names, running="").out
    offer = "--failure 1 --failure 2"
    asked = run(*given, names=names, running="0").err
    assert f"options:\n  {offer} (9 failed" in asked and "--left" not in asked
    assert (
        "Failure mode '1' governs"
        in run(*given, *offer.split(), names=names, running=0).out
    )


def test_several_codes_for_failure_bring_the_offer_of_causes(run):
    given = "--event mode --failure surge --failure wear --dist weibull_min".split()  # noqa: SIM905
    offer = run(*given).err.split("apart with ")[1].split()
    assert "Failure mode 'Surge' governs" in run(*given, *offer).out


def test_dist_names_two_ways(run):
    names = "competing_weibull_min_expon", "limited_lognorm"
    found = json.loads(
        run("--event", "failed", "--dist", *names, "--json", has_status=True).out
    )
    assert {fit["name"] for fit in found["ranking"]["fits"]} == set(names)
    assert "as in mixture_bs_bs" in run("--dist", "mixture_bs").err
