"""A life table, written in any layout, reads back as the same data or stops."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.reading.test_field_tables import INF, units

WORDS = [
    {"exact": "Failed", "right": "Censored", "left": "Left", "interval": "Interval"},
    {"exact": "exact", "right": "right", "left": "left", "interval": "interval"},
    {"exact": "F", "right": "S", "left": "left-censored", "interval": "F"},
    {"exact": "1", "right": "0", "left": "2", "interval": "3"},
    {"exact": "1", "right": "2", "left": "3", "interval": "4"},
    {"exact": "0", "right": "1", "left": "-1", "interval": "2"},
    {"exact": "kaputt", "right": "heil", "left": "below", "interval": "kaputt"},
]


def marks(kind, a, b, words):
    return [{"exact": f"{a}", "right": f"{a}+", "left": f"<{a}"}[kind]]


def one_time(kind, a, b, words):
    return [a, words[kind]]


def open_bounds(kind, a, b, words):
    return {"exact": [a, a], "right": [a, ""], "left": ["", a], "interval": [a, b]}[
        kind
    ]


def repeated_bounds(kind, a, b, words):
    return [a, b if kind == "interval" else a, words[kind]]


def first_bound(kind, a, b, words):
    return [a, b if kind == "interval" else "", words[kind]]


HEADERS = {
    marks: ["hours", "value"],
    one_time: ["hours,event", "age,status", "t,type"],
    open_bounds: ["lower,upper", "from,to"],
    repeated_bounds: ["lower,upper,event", "from,to,type", "start,end,code"],
    first_bound: ["lower,upper,status"],
}


@st.composite
def tables(draw):
    layout = draw(st.sampled_from([*HEADERS]))
    kinds = ["exact", "right", "left"] + ["interval"] * (
        layout not in (marks, one_time)
    )
    kinds = draw(st.lists(st.sampled_from(kinds), min_size=5, max_size=9))
    if layout in (repeated_bounds, first_bound):
        kinds[0] = "interval"
    times = st.lists(st.integers(11, 9000), min_size=9, max_size=9, unique=True)
    words, is_counted = draw(st.sampled_from(WORDS)), draw(st.booleans())
    lines = [draw(st.sampled_from(HEADERS[layout])).split(",") + ["count"] * is_counted]
    expected = []
    for kind, a in zip(kinds, draw(times), strict=False):
        b, count = (
            a + draw(st.integers(1, 500)),
            draw(st.integers(1, 40 if is_counted else 1)),
        )
        lines.append([*layout(kind, a, b, words), *[count] * is_counted])
        bounds = {
            "exact": (a, a),
            "right": (a, INF),
            "left": (0, a),
            "interval": (a, b),
        }
        expected.append((*bounds[kind], count))
    between = draw(st.sampled_from(",;\t"))
    return "\n".join(between.join(map(str, line)) for line in lines) + "\n", sorted(
        expected
    )


@pytest.mark.slow
@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(tables())
def test_a_table_reads_back_or_stops(read, table):
    content, expected = table
    outcome = read(content)
    if "run: " in outcome.said:
        outcome = read(content, *outcome.advice)
        assert outcome.data is not None and "Warning" not in outcome.said
    if outcome.data is not None:
        assert units(outcome.data) == expected
    for options, _ in outcome.listed:
        assert read(content, *options).data is not None
