"""Tables in the field's own layouts, from no options to the right reading."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from scipy_bs._command.cli import main
from tests.shared import shared_file

INF = np.inf
WHEELS = [
    *[(0, 500, 1), (0, 1000, 5), (0, 2000, 12), (0, 3000, 14)],
    *[(500, INF, 30), (1000, INF, 26), (2000, INF, 15), (3000, INF, 4)],
]
BINS = [(0, 200, 3), (200, 400, 5), (400, 800, 9), (800, INF, 43)]


def units(data):
    """The bounds and the count of each distinct row, in order."""
    counts = np.ones(len(data)) if data.weights is None else data.weights
    totals = {}
    for *bounds, count in zip(data.lower, data.upper, counts, strict=True):
        totals[*bounds] = totals.get(tuple(bounds), 0) + count
    return sorted((*bounds, count) for bounds, count in totals.items())


def exact(*times):
    return [(t, t, 1) for t in times]


def followed(read, content, *options):
    outcome = read(content, *options)
    if outcome.data is None:
        assert "run: scipy-bs data" in outcome.said, outcome.said
        outcome = read(content, *outcome.advice)
    return outcome


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("equal_bounds.csv", BINS),
        ("inspected_once.csv", WHEELS),
        ("inspected_counts.csv", WHEELS),
        ("compact_dates.csv", [*exact(218, 262, 387), (442, INF, 1), (487, INF, 1)]),
        ("one_row.csv", exact(41200, 52800, 63100, 74900, 85300, 96700)),
        ("below_limit.csv", [(0, 0.5, 2), *exact(0.7, 0.9, 1.7, 2.4, 3.8)]),
        ("unit,A1,A2,A3\nhours,4,7,9\nstate,F,F,S", [*exact(4, 7), (9, INF, 1)]),
        (
            "ppm,qualifier\n0.5,<\n0.9,=\n1.7,=\n5,>",
            [(0, 0.5, 1), *exact(0.9, 1.7), (5, INF, 1)],
        ),
        ("ppm,nondetect\n0.5,yes\n0.9,no\n1.7,no", [(0, 0.5, 1), *exact(0.9, 1.7)]),
        ("t\nbelow 0.5\n0.9\n3 (left censored)", [(0, 0.5, 1), (0, 3, 1), *exact(0.9)]),
        (
            "t1,t2,censoring\n200,,left\n200,400,interval\n300,,none\n800,,right",
            [(0, 200, 1), (200, 400, 1), *exact(300), (800, INF, 1)],
        ),
        (
            "lower,upper\nNA,200\n200,400\n300,300\n800,NA",
            [(0, 200, 1), (200, 400, 1), *exact(300), (800, INF, 1)],
        ),
        (
            "Number in State,Last Inspected,State F or S,State End Time\n"
            "3,0,F,200\n5,200,F,400\n9,400,F,800\n43,800,S,800",
            BINS,
        ),
    ],
)
def test_what_is_offered_is_the_right_reading(content, expected, read):
    outcome = followed(read, content)
    assert units(outcome.data) == sorted(expected) and "Warning" not in outcome.said


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bare_sn.dat", "--column 2 --stress 1"),
        ("pooled.csv", "--column cycles --by material"),
        ("only_returns.csv", "--column days --until seen_until"),
        ("S,N\n200,410000\n200,730000\n250,91000\n300,12000", "--column N --stress S"),
    ],
)
def test_an_offer_accounts_for_every_column(name, expected, read):
    assert read(name).advice == expected.split()


def test_numbered_kinds_are_asked_about(read):
    given = ["--column", "from", "--upper", "to", "--weights", "units"]
    assert "run:" not in read("coded_bounds.csv").said
    stopped = read("coded_bounds.csv", *given)
    assert stopped.listed[0] == (
        ["--event", "code", "--failure", "3"],
        "80 still running, 19 failed within intervals",
    )
    data = read("coded_bounds.csv", *given, *stopped.listed[0][0]).data
    assert units(data) == [(12, 15, 2), (15, 18, 6), (18, 21, 11), (21, INF, 80)]


def test_a_numbered_left_can_be_named(read):
    content = "t,event\n4,2\n7,1\n9,1\n12,0"
    options = ["--failure", "1", "--left", "2"]
    assert options in [found for found, _ in read(content, "--event", "event").listed]
    data = read(content, "--event", "event", *options).data
    assert units(data) == [(0, 4, 1), *exact(7, 9), (12, INF, 1)]


def test_a_censored_low_value_may_be_below_a_limit(read):
    given = "below_limit.csv", "--column", "Level", "--event", "Censored"
    stopped = read(*given)
    assert "run:" not in stopped.said
    readings = [units(read(*given, *options).data) for options, _ in stopped.listed]
    assert [(0, 0.5, 2), *exact(0.7, 0.9, 1.7, 2.4, 3.8)] in readings


def test_equal_bounds_stop_even_with_the_column_named(read):
    given = ["--column", "from", "--upper", "to", "--weights", "units"]
    assert read("equal_bounds.csv", *given).advice == [*given, "--event", "type"]
    exact_rows = "from,to,kind\n3,3,exact\n4,6,interval\n6,9,interval"
    assert read(exact_rows, "--column", "from", "--upper", "to").failed == [3]


def test_marks_of_one_inspection(read):
    content = "age,cracked\n500,no\n1000,yes\n2000,no"
    data = read(content, "--event", "cracked", "--inspected").data
    assert units(data) == [(0, 1000, 1), (500, INF, 1), (2000, INF, 1)]


def test_left_stays_left_when_named_as_a_failure(read):
    options = ["--event", "finding", "--failure", "Left", "--weights", "wheels"]
    assert units(read("inspected_once.csv", *options).data) == WHEELS
    sides = "t,side\n4,left\n7,right\n9,none"
    options = ["--event", "side", "--failure", "left", "--failure", "right"]
    assert read(sides, *options).failed == [4, 7]


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("repair_log.csv", "", "log of repairs"),
        ("repair_log.csv", "--column hours --event event --failure repair", "one row"),
        ("engine,days,x\n7,4,1\n7,9,0\n8,5,0\n9,2,1\n9,3,1\n9,8,0", "", "recur"),
        ("found_since_last.csv", "", "survivors, who are missing"),
        ("month,at risk,failed\n1,50,3\n2,47,5\n3,40,4", "", "same units"),
        ("t,n,bad\n4,3,5\n9,3,1", "--weights n --found bad", "Row 2, column 'bad'"),
        ("t,bad\n4,1\n9,1", "--found bad", "--weights"),
        ("a,b,s\n1,4,right\n4,6,interval", "--upper b --event s", "contradicts"),
        ("a,b,s\n4,4,interval\n4,6,interval", "--upper b --event s", "contradicts"),
    ],
)
def test_it_stops_and_offers_nothing(content, options, words, read):
    outcome = read(content, *options.split())
    assert outcome.data is None and words in outcome.said
    assert "run:" not in outcome.said and not outcome.listed


@pytest.mark.parametrize(
    ("name", "column", "option"),
    [
        ("pooled.csv", "cycles", "--by material"),
        ("only_returns.csv", "days", "--until"),
    ],
)
def test_one_warning_names_the_option(name, column, option, read):
    said = read(name, "--column", column).said
    assert said.count("Warning") == 1 and option in said


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("age at inspection,cracked\n4,no\n9,yes\n7,no\n12,yes", "--inspected"),
        ("t,failed\n4,0\n4,1\n9,0\n9,1\n12,0\n12,1", "--inspected"),
        (
            "km,cause\n4,seal\n7,hub\n9,seal\n12,none\n15,none",
            "--failure hub --failure seal",
        ),
        ("age bought,age\n0,11\n15,18\n10,24\n0,29\n30,35\n5,40", "--entry age bought"),
        (
            "hours,last good\n356,300\n112,100\n742,700",
            "--column last good --upper hours",
        ),
        (
            "time,time2,event\n9,NA,2\n12,NA,1\n15,25,3\n30,NA,0",
            "--upper time2 --event event --failure 1 --failure 3 --left 2",
        ),
        ("ppm,detected\n.5,N\n.9,Y\n.5,N\n1.7,Y\n2,Y", "--failure y --left n"),
    ],
)
def test_a_doubtful_layout_is_among_the_readings(content, options, read):
    stopped = read(content)
    assert "run:" not in stopped.said
    assert any(options in " ".join(found) for found, _ in stopped.listed), stopped.said


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("result,MDL\nND,0.5\n1.2,0.5\nND,0.4\n2.3,0.5\n.8,0.4", "<0.5"),
        ("hours to failure,hours run\n112,500\n187,500\n,600\n95,600", "last time"),
        ("id,log10 cycles\n7,5.5\n9,4.9\n4,5.2", "logarithms"),
    ],
)
def test_no_other_column_is_offered_for_one_that_needs_an_edit(content, words, read):
    stopped = read(content)
    assert words in stopped.said and "run:" not in stopped.said and not stopped.listed


def test_specimens_numbered_afresh_at_each_stress_are_no_log_of_repairs(read):
    lives = [21, 34, 27, 78, 61, 99, 210, 340, 260]
    lines = (f"{400 - 50 * (i // 3)},{i % 3 + 1},{t}" for i, t in enumerate(lives))
    advice = read("mpa,unit,cycles\n" + "\n".join(lines)).advice
    assert advice == ["--column", "cycles", "--stress", "mpa"]


def test_groups_that_do_not_differ_seldom_raise_an_alarm(read):
    rng, alarms = np.random.default_rng(4), 0
    for _ in range(40):
        lines = (
            f"{t:.1f},{lot}"
            for t, lot in zip(rng.weibull(2, 9) * 900, "ABC" * 3, strict=True)
        )
        alarms += (
            "differ" in read("hours,lot\n" + "\n".join(lines), "--rows", "2-10").said
        )
    assert alarms <= 2


@pytest.mark.slow
def test_a_rare_mark_in_a_long_table_is_not_missed(read):
    lines = [f"{i},{100 + i * 7 % 1013}.5,F" for i in range(20_000)]
    lines[12_345] = "12345,77,S"
    outcome = followed(read, "id,hours,state\n" + "\n".join(lines))
    assert outcome.running == [77]


@pytest.mark.parametrize(
    ("name", "failed", "running"),
    [
        ("appliancea", 26, 10),
        ("bearinga", 3, 9),
        ("bearingcage", 6, 1697),
        ("bleed", 19, 2237),
        ("fan", 12, 58),
        ("deviceg", 22, 8),
        ("shockabsorber", 11, 27),
        ("voltageendurance", 45, 13),
        ("heatexchanger", 11, 289),
        ("turbine", 106, 326),
        ("icdevice2", 56, 194),
        ("lfp1370", 28, 4128),
        ("lfptrun100", 25, 0),
        ("titanium", 71, 25),
    ],
)
def test_real_tables(name, failed, running, read):
    outcome = followed(read, shared_file(f"data/field/{name}.csv"))
    rows = units(outcome.data)
    assert sum(n for _, upper, n in rows if upper < INF) == failed
    assert len(outcome.running) == running and "Warning" not in outcome.said
    is_inspected = name in ("heatexchanger", "turbine", "icdevice2")
    assert len(outcome.failed) == (0 if is_inspected else failed)
    assert (outcome.data.until is not None) == (name == "lfptrun100")


def test_published_answers(read, capsys):
    def answer(name, *options):
        path = shared_file(f"data/field/{name}.csv")
        assert main(["data", *read(path).advice, "--json", *options]) == 0
        return json.loads(capsys.readouterr().out)

    turbine = answer("turbine", "--dist", "weibull_min")
    assert_allclose(turbine["safe_life"]["value"], 13.86, atol=0.005)
    energy = answer("icdevice2", "--dist", "lognorm")["intervals"]["arrhenius(celsius)"]
    assert_allclose(energy["value"], 0.8265, atol=5e-5)
