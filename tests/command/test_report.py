"""What the command prints: the answer last, in the command's own terms."""

import io
import json
import re

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._command.cli import main

FIVE = "60\n80\n100\n130\n170"


@pytest.fixture
def report(tmp_path, capsys):
    def report(content, *options):
        (tmp_path / "data").write_text(content)
        main([str(tmp_path / "data"), *options])
        return capsys.readouterr()

    return report


def test_it_ends_with_the_safe_life_rounded_down(report):
    out = report(FIVE, "--dist", "bs").out
    assert out.splitlines()[-1] == (
        "Safe life: with 95% confidence, 90% of units outlast 26.52, assuming the "
        "Birnbaum-Saunders model."
    )
    assert "bounds that assume this model" in out
    last = report(FIVE, "--dist", "bs", "weibull_min").out.splitlines()[-1]
    assert last.endswith("the choice among the Birnbaum-Saunders and Weibull models.")


@pytest.mark.parametrize("shares", [("0.99", "0.9"), ("99", "90"), ("99%", "90 %")])
def test_reliability_and_confidence(shares, report):
    options = "--reliability", shares[0], "--confidence", shares[1]
    out = report(FIVE, "--dist", "bs", "gamma", "--json", *options).out
    ranking = sb.compare([60, 80, 100, 130, 170], [sb.bs, stats.gamma])
    with pytest.warns(sb.FitWarning, match="bound takes 230"):
        life = ranking.safe_life(0.99, 0.9)
    assert json.loads(out)["safe_life"] == {
        "value": life,
        "by_model": life,
        "limited_by": None,
        "reliability": 0.99,
        "confidence": 0.9,
        "wear_out": pytest.approx(5 * 60 * np.log(0.99) / np.log(0.1)),
        "assumption_free": 0,
    }


@pytest.mark.parametrize("share", ["1", "100", "0", "nan", "high"])
def test_a_share_must_be_one(share, report):
    with pytest.raises(SystemExit):
        report(FIVE, "--reliability", share)


@pytest.mark.parametrize(
    ("content", "options", "option"),
    [
        (
            "\n".join(str(100 + i * i / 50) for i in range(50)),
            ("--dist", "bs", "ebs"),
            "--entry",
        ),
        ("1\n1\n1\n2\n5\n9", ("--dist", "bs_laplace", "bs_t"), "--upper"),
        ("t,n\n1,.3\n2,.3\n5,.4", ("--weights", "n", "--dist", "bs"), "--weights"),
        ("1\n2\n4", ("--dist", "bs", "etbs"), "--dist"),
    ],
)
@pytest.mark.parametrize("form", [("--all",), ("--json",)])
def test_notes_name_options(content, options, option, form, report):
    text = "".join(report(content, *options, *form))
    assert option in text
    assert not re.search(r"LifeData|[a-z]=(\s|\.|;)|\(\)|\b[Ff]ix ", text)


def test_progress_shows_on_a_terminal_only(report, monkeypatch):
    assert report(FIVE, "--dist", "bs").err == ""
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    report(FIVE, "--dist", "bs", "gamma")
    *shown, last, _ = terminal.getvalue().split("\r")
    assert "Fitting, 2 of 2..." in shown and last.isspace()


def test_it_opens_with_what_was_read(report):
    content = "lo,hi,n\n4,4,2\n5,7,3\n9,,10\n6,6,1"
    options = "--column", "lo", "--upper", "hi", "--weights", "n", "--dist", "bs"
    assert report(content, *options).out.splitlines()[0] == (
        "Read column 'lo': 3 failed, 10 still running, 3 failed within intervals."
    )
    data = json.loads(report(content, *options, "--json").out)["data"]
    assert (data["column"], data["failed"], data["censored"]) == ("lo", 3, 13)


@pytest.mark.parametrize(
    ("top", "hinted"), [("", False), ("+", False), ("\n500", True)]
)
def test_ties_at_the_top_hint_at_run_outs(top, hinted, report):
    out = report(f"{FIVE}\n500{top}{top.strip('+')}", "--dist", "bs").out
    assert ("understated: write 500+" in " ".join(out.split())) == hinted


def test_all_shows_the_fits_that_are_only_counted(report):
    options = FIVE, "--dist", "bs", "bs_cauchy"
    short, whole = report(*options).out, report(*options, "--all").out
    assert "--all lists" in short and "bs_cauchy" not in short
    assert "--all lists" not in whole and "bs_cauchy" in whole


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [
        ("--report", "absent/page.html", "does not exist"),
        ("--plot", "absent/fit.png", "does not exist"),
        ("--report", "lives.csv", "ends in .html"),
        ("--report", "data", "would overwrite the data"),
    ],
)
def test_an_output_is_checked_before_the_data(option, name, message, report, tmp_path):
    assert message in report("no lives", option, str(tmp_path / name)).err
    assert [path.name for path in tmp_path.iterdir()] == ["data"]
