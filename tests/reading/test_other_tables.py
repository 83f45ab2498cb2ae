"""Tables that hold no lives, or hold them in a column that is easily missed."""

import numpy as np
import pytest

from tests.shared import shared_file

_rng = np.random.default_rng(3)
CYCLES = _rng.lognormal(6, 0.3, 18).round()


def table(**columns):
    rows = zip(*(np.asarray(own).tolist() for own in columns.values()), strict=True)
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in rows)])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("aged_strength.csv", "degradation data"),
        ("crack_readings.csv", "degradation data"),
        (
            table(hours=[250, 500, 750, 1000, 1250], lumens=[99.1, 97, 96.2, 93, 91.4]),
            "degr",
        ),
        (
            table(cycles=[1, 52, 98, 155, 201, 260, 299], Ah=2 - np.arange(7) / 32),
            "degr",
        ),
        (
            table(
                vehicle=np.repeat([*"ABC"], 3),
                miles=[7679, 15581, 20946, 8242, 14020, 23311, 6900, 16875, 22004],
                tread=[6.8, 5.8, 4.9, 6.7, 6.0, 4.7, 7.0, 5.5, 4.8],
            ),
            "degradation data",
        ),
        (table(time=np.sort(CYCLES), survival=1 - np.arange(1, 19) / 32), "curve"),
        (table(weeks=np.repeat([2, 4, 8], 6), MPa=CYCLES), "degradation data"),
        ("unit,250 h,500 h,750 h\nA,9.1,8.2,7.7\nB,9.4,8.8,7.9", "degradation data"),
        (
            table(months=[3, 7, 12, 20, 31], S=[0.98, 0.9, 0.87, 0.6, 0.55]),
            "survival curve",
        ),
        (
            table(time=[0, 5, 9, 14], percent_surviving=[100, 90, 80, 70]),
            "survival curve",
        ),
    ],
)
def test_a_table_with_no_lives_stops_and_can_be_overruled(read, content, words):
    assert words in (outcome := read(content)).said and outcome.data is None
    assert words not in read(content, *outcome.said.split()[-2:]).said


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("upper_load.csv", "--column cycles --event broken --stress amplitude"),
        ("lut.csv", "--column L --upper U --entry T"),
        ("open_inf.csv", "--column lower --upper upper"),
        (table(hoursl=CYCLES, hoursu=CYCLES + 40), "--column hoursl --upper hoursu"),
        (table(t_min=CYCLES, t_max=CYCLES + 40), "--column t_min --upper t_max"),
        (table(discharge_time=CYCLES[::-1] / 7, cycles=CYCLES), "--column cycles"),
        (
            table(hours=np.sort(CYCLES), F=(np.arange(18) + 0.7) / 18.4),
            "--column hours",
        ),
        (table(predicted_life=CYCLES[::-1], measured=CYCLES), "--column measured"),
        (
            table(cycles=np.sort(CYCLES), energy=np.sort(CYCLES) / 8),
            "--column cycles",
        ),
        (table(hours=CYCLES, log=np.log(CYCLES).round(3)), "--column hours"),
    ],
)
def test_the_offer_follows_the_tables_structure_and_raises_no_alarm(
    read, content, options
):
    assert read(content).advice == options.split()
    assert "Warning" not in read(content, *options.split()).said


def test_inf_is_an_open_end(read):
    data = read("a,b\n-Inf,5\n5,9\n9,Inf\n9,+inf", "--column", "a", "--upper", "b").data
    assert ([*data.lower], [*data.upper]) == ([0, 5, 9, 9], [5, 9, np.inf, np.inf])


def test_a_flag_for_exact_times_does_not_contradict_an_interval(read):
    options = "--column", "a", "--upper", "b", "--event", "event"
    data = read("a,b,event\n3,3,1\n5,9,0\n4,4,1\n9,,0", *options).data
    assert [*data.upper] == [3, 9, 4, np.inf]
    assert "contradicts" in read("a,b,event\n1,3,1\n5,9,0", *options).said


def test_two_words_for_running_are_asked_about(read):
    options, counts = read("car_parts.csv", "--cause", "cause").listed[0]
    assert counts == "8 failed, 4 still running"
    assert len(read("car_parts.csv", "--cause", "cause", *options).failed) == 8


def test_a_column_that_moves_the_lives_is_warned_of(read):
    pores = np.linspace(0.1, 2, 18).round(2)
    content = table(cycles=(CYCLES * np.exp(-pores)).round(), porosity=pores)
    assert "add: --stress porosity" in read(content, "--column", "cycles").said
    assert read(content, "--column", "cycles", "--stress", "porosity").said == ""


def test_a_last_unit_may_be_the_mean(read):
    hours = [412, 733, 590, 1001, 684]
    assert "summary" in read(table(hours=hours)).said
    assert (
        read(table(specimen=[f"S{n}" for n in range(5)], hours=hours)).failed == hours
    )


def test_real_tables_raise_no_false_alarm(read):
    for path in sorted(shared_file("data").rglob("*.csv")):
        outcome = read(path)
        if "run: " in outcome.said:
            outcome = read(path, *outcome.advice)
        assert outcome.data is not None or outcome.listed, path.name
        assert outcome.data is None or "Warning" not in outcome.said, path.name


@pytest.mark.parametrize("name", ["coating_time", "defect_size", "thickness"])
def test_a_measured_column_is_warned_of_whatever_its_name(read, name):
    size = (2e3 / CYCLES * np.exp(np.sin(np.arange(18)) / 20)).round(3)
    outcome = read(table(**{name: size, "life": CYCLES}), "--column", "life")
    assert f"--stress {name}" in outcome.said


def test_a_suspension_may_be_a_part_that_failed(read):
    content = table(hours=CYCLES, mode=["suspension", "brake", ""] * 6)
    said = read(content, "--column", "hours", "--cause", "mode").said
    assert "--failure brake --failure suspension (12 failed, 6 still running)" in said
