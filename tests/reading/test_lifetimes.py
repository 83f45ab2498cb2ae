"""Files as test engineers keep them: each is read rightly, or stops with its cure."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from scipy_bs._reading.values import parse

FOUR = [412, 733, 954, 1287]
SIX = [412, 1608, 733, 954, 1287, 2210]


def rows(header, *columns, between=","):
    lines = (between.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *lines] if header else lines) + "\n"


def marked(header, failed, running, times=(*FOUR, 2000, 2000)):
    return rows(header, times, [failed] * 4 + [running] * 2)


@pytest.mark.parametrize(
    ("content", "failed", "running"),
    [
        ("runout_suffix.csv", FOUR[:3], [2500] * 4),
        ("plus.csv", FOUR, [2500] * 2),
        ("first_row_runout.csv", [412e3, 733e3, 954e3, 1608e3], [1e7]),
        ("multipliers.csv", [850e3, 1.2e6, 640e3, 2.5e6, 910e3], []),
        ("units_in_cells.csv", [412, 1608, 733, 954, 287], []),
        ("min_max_labels.csv", FOUR, []),
        ("units_row.csv", SIX, []),
        ("metadata.csv", FOUR, []),
        ("calc.ods", SIX, []),
        ("2500 (run-out)\n412\n733", [412, 733], [2500]),
        ("412 hours\n733 h\n954 hrs+", [412, 733], [954]),
        ("A1,2500 no failure\nA2,412\nA3,733 failed", [412, 733], [2500]),
        ("N\n1.2 x 10^5\n3×10⁵\n4.5*10**5\n10^7 +", [1.2e5, 3e5, 4.5e5], [1e7]),
        ("life\n412F\n733F\n2500S", [412, 733], [2500]),
        ("life\n412\nrunout at 2500\n733", [412, 733], [2500]),
        ("life\n12,5 h\n7,25 h\n9 h", [12.5, 7.25, 9], []),
        ("life\n412 000\n1 608 000\n733 500", [412e3, 1608e3, 733.5e3], []),
        (
            "id;life\na;1,2M cycles\nb;850k cycles\nc;90000 cycles",
            [1.2e6, 85e4, 9e4],
            [],
        ),
        ("time\n1:30:00\n0:45:00\n100:00:36", [1.5, 0.75, 100.01], []),
        ("| id | hours |\n|---|---|\n| a | 412 |\n| b | 733 |", FOUR[:2], []),
        (
            "+----+-----+\n| id | t |\n+====+===+\n| a | 412 |\n+----+---+\n| b | 733 |",
            FOUR[:2],
            [],
        ),
        (
            "Note 1, of 3 kinds\n" * 900 + rows("id;hours", "ABCD", FOUR, between=";"),
            FOUR,
            [],
        ),
        ("Load: 250\nRig: 4\nLot: 7\n" * 3 + rows("hours", FOUR), FOUR, []),
        (
            "Date,2024-05-03\nCycles planned,5000\n" + rows("id,Nf", "ABCD", FOUR),
            FOUR,
            [],
        ),
        (rows("id,life\n-,[h]", "ABCD", FOUR), FOUR, []),
        (rows("250 MPa", FOUR), FOUR, []),
        (rows("10^3 cycles", FOUR), FOUR, []),
        (rows("2024-05-03", FOUR), FOUR, []),
        (rows("hours,tested", FOUR, ["2024-01-05"] * 4), FOUR, []),
        (
            rows("hours,load", FOUR, ["250 MPa", "250 MPa", "200 MPa", "200 MPa"]),
            FOUR,
            [],
        ),
        (rows("hours,lot", FOUR, "XXYY"), FOUR, []),
        (rows("hours,mode", FOUR, ["crack", "leak", "crack", "burst"]), FOUR, []),
        (rows("hours,status", FOUR, "FFFF"), FOUR, []),
        (rows("hours,operator", FOUR, ["Ann", "Ben", "Ann", "Max"]), FOUR, []),
        (rows("specimen,load", "ABCD", FOUR), FOUR, []),
        (rows("", ["1A", "2A", "3B", "4B"], FOUR), FOUR, []),
        (rows("id,hours", ["B8", "B9", "B10", "B11"], FOUR), FOUR, []),
        (rows("survival", FOUR), FOUR, []),
        (rows("date,value", ["2024-03-13"] * 4, FOUR), FOUR, []),
        (rows("steel,N", ["42CrMo4"] * 4, FOUR), FOUR, []),
        (rows("hours,failure mode", FOUR, ["wear", "fatigue"] * 2), FOUR, []),
        (rows("part,hours", ["suspension arm", "hub"] * 2, FOUR), FOUR, []),
        ("hours\n412 F\n958 S\n733 F", [412, 733], [958]),
        ("hours\n412\n958 (crack-free)\n733", [412, 733], [958]),
        (rows("", [10, 20, 30, 60]), [10, 20, 30, 60], []),
        ("412, 733, 954, 2500+", FOUR[:3], [2500]),
    ],
)
def test_read_without_options(content, failed, running, read):
    outcome = read(content)
    assert outcome.failed is not None, outcome.said
    assert_allclose(outcome.failed, failed, rtol=1e-14)
    assert outcome.running == running


@pytest.mark.parametrize(
    ("content", "failed", "running"),
    [
        ("dates.csv", [147, 338, 263, 420, 161], []),
        ("runout_remark.csv", FOUR, [5000] * 2),
        ("status_ro.csv", FOUR, [2000] * 2),
        ("flag_dnf.csv", FOUR, [1100, 1500, 2000]),
        ("grouped.csv", [412, 733, 733, 954, 1287, 1287, 1287], [1500] * 40),
        ("summary_rows.csv", SIX, []),
        ("star_bounds.csv", [], [300] * 10),
        ("ruled_header.dat", [412, 954, 1287], [733, 1608]),
        (marked("hours,Passed", 0, 1), FOUR, [2000] * 2),
        (marked("hours,not failed", "FALSE", "TRUE"), FOUR, [2000] * 2),
        (marked("hours,Überlebt", "no", "yes"), FOUR, [2000] * 2),
        (marked("hours,Befund", "kaputt", "heil"), FOUR, [2000] * 2),
        (marked("hours,q", "", "x"), FOUR, [2000] * 2),
        (marked("hours,runout", "", "x"), FOUR, [2000] * 2),
        (marked("hours,note", "crack at weld", "did not fail"), FOUR, [2000] * 2),
        (marked("hours,note", "", "test stopped"), FOUR, [2000] * 2),
        (marked("", "F", "S").replace(",", " "), FOUR, [2000] * 2),
        ("cycles,remark\n412\n733\n954\n1287\n5000,runout", FOUR, [5000]),
        ("t,qty\n412,2\n733,1\n954,3", [412, 412, 733, 954, 954, 954], []),
        (rows("", [*FOUR, 3386]), FOUR, []),
        (rows("", [*FOUR, 846.5]), FOUR, []),
        (rows("", [3386, *FOUR]), FOUR, []),
        (rows("id,t", [*"ABCD", "Gennemsnit"], [*FOUR, 847]), FOUR, []),
        (rows("id,t", [*"ABCD", "", ""], [*FOUR, 846.5, 368.4]), FOUR, []),
        (rows("id,t", [*"ABCD", "B10 life"], [*FOUR, 350]), FOUR, []),
        (rows("t", [*FOUR, "End of report"]), FOUR, []),
        (marked("hours,end of life", "yes", "no"), FOUR, [2000] * 2),
        (marked("cycles,fin", "rupture", "sans rupture"), FOUR, [2000] * 2),
        (marked("hours,failure date", "2024-01-13", ""), FOUR, [2000] * 2),
        ("lot,t\nA,412\nA,733\nSnitt,572.5\nB,954\nB,1287\nSnitt,1120.5", FOUR, []),
        (rows("id,t", ["Target", "A1", "A2", "A3", "A4"], [1000, *FOUR]), FOUR, []),
        (rows("t", [*FOUR, "", 843.5]), FOUR, []),
        ("von;bis;z\n0;10;2\n10;20;5\n20;30;3\n30;;2", [], [30] * 2),
        (rows("serial,cycles", [7, 9, 14, 21], FOUR), FOUR, []),
    ],
)
def test_it_stops_and_its_advice_gives_the_right_reading(
    content, failed, running, read
):
    stopped = read(content)
    assert stopped.failed is None and "run: scipy-bs data" in stopped.said, stopped
    outcome = read(content, *stopped.advice)
    assert outcome.failed is not None, outcome.said
    assert_allclose(outcome.failed, failed, rtol=1e-14)
    assert outcome.running == running


@pytest.mark.parametrize(
    ("content", "failed", "running"),
    [
        ("durations.csv", [12.5, 15 + 2710 / 3600, 8 + 5 / 60, 26, 31 + 1 / 6], []),
        (marked("hours,note", "", "zzz", (*FOUR, 1500, 1900)), FOUR, [1500, 1900]),
        (marked("hours,code", 2, 1), FOUR, [2000] * 2),
        (rows("t,Gesund", [*FOUR, 900, 1100], "nnnnyy"), FOUR, [900, 1100]),
        # The rarer code is the failure here, and the commoner one next.
        (rows("t,z", SIX, "qqzqqq"), [733], [412, 1608, 954, 1287, 2210]),
        (rows("t,z", SIX, "qqzqqq"), [412, 1608, 954, 1287, 2210], [733]),
        (rows("t,status", SIX, "001000"), [412, 1608, 954, 1287, 2210], [733]),
        (rows("t,censor", SIX, "110101"), [412, 1608, 954, 2210], [733, 1287]),
        ("two_line_header.dat", [410, 655, 720, 805], [900] * 2),
        ("side_by_side.dat", [3.3, 3.9, 4.6, 5.8], []),
    ],
)
def test_with_no_evidence_it_lists_the_readings(content, failed, running, read):
    stopped = read(content)
    if stopped.failed is not None:  # a weak sign only warns
        stopped = read(content, "--event", "2")
    assert "run:" not in stopped.said and len(stopped.listed) > 1
    given = ["--event", "2"] * ("--column" not in stopped.said)
    found = []
    for options, counts in stopped.listed:
        outcome = read(content, *given, *options)
        assert f"{len(outcome.running)} still running" in counts
        found.append((np.round(outcome.failed, 9).tolist(), outcome.running))
    assert (np.round(failed, 9).tolist(), running) in found


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("uncached_formulas.xlsx", "", "2 formulas with no saved value"),
        ("flag_dnf.csv", "--event DNF", "--event DNF --failure no"),
        (marked("hours,z", 0, 1), "--event z", "--failure 0"),
        (marked("hours,z", "F", "S"), "--event z --failure Q", "no code"),
        (marked("t,s", "F", "interval"), "--event s", "two bounds"),
        ("t,s\n1,F\n2,\n3,S", "--event s", "empty"),
        ("t,s\n1,F\n,S\n3,S", "--event s", "Row 3, column 't' is empty"),
        ("t,s\n1,F\n2+,F\n3,S", "--event s", "contradicts"),
        ("temp,life\n85,412 h\n85,3 days\n105,733 h", "", "same unit"),
        ("life\n412 h\n733\n954", "", "same unit"),
        ("life\n850 k\n1.2 m\n640 k", "", "same unit"),
        ("life\n45:10\n1:05:00\n50:00", "", "same unit"),
        ("life,unit\n412,h\n3,days\n733,h", "--column life", "different units"),
        ("life\n412\n733\n2500*", "", "2500+"),
        ("412 (reset at 20)\n733\n954", "", "Row 1"),
        ("approx. 400\n733\n954", "", "Row 1"),
        ("runout\n733\n954", "", "Row 1"),
        ("A1,lost\nA2,733\nA3,954", "", "Row 1"),
        ("Specimen ID,Life to crack\nX,lost\nB,733\nC,954", "", "Row 2"),
        ("id,t\nanna,1\nben,2\ncarl,lost\ndora,4\nemil,7", "", "Row 4"),
        ("id,hours\nA,412\nB,733\n\nid,hours\nC,954\nD,1287", "", "Row 5"),
        ("load,life\n250,412 or so\n300,ca 733\n275,954?", "", "'life' may hold"),
        ("serial,tested\n10452,2023-01-05\n10460,2023-02-11", "", "may hold"),
        ("hours,many\n412,2 units\n733,3 units", "", "counts"),
        ("id,t\nA,4\nB,7\nSubtotal,11\nC,9\nD,12", "", "Row 4"),
        ("t,failed,suspended\n100,2,0\n200,5,1\n400,1,9", "", "each count units"),
        ("pump,x\nNorth,4\nSouth,9\n\npump,x\nWest,7\nMain,5", "", "Row 5"),
        ("id,t\nA1,4\nA2*,9\nA3,5", "", "2500+"),
        ("dates.csv", "--column end", "--start start"),
        ("a,b\n2023-01-05,\n2023-01-05,2023-03-01", "--start a", "--as-of"),
        ("a,b\n2023-01-05,2022-03-01", "--start a", "before its start"),
        ("a,b\n2023-01-05,2023-03-01", "--start a --as-of 2023-02-01", "after --as-of"),
        ("a,b\n01/02/2023,03/04/2023", "--start a", "--date-order"),
        ("a,b\n13/02/2023,03/14/2023", "--start a", "'03/14/2023'"),
        ("t\n1\n2\n\x1b[31m" + "x" * 9000 + "\n4", "", "\\x1b"),
        (
            ",".join(f"c{j}" for j in range(9000)) + "\n" + "7," * 9000 + "\n5,6",
            "",
            "more",
        ),
    ],
)
def test_it_stops(content, options, words, read):
    outcome = read(content, *options.split())
    assert outcome.failed is None and words in outcome.said


@pytest.mark.parametrize(
    ("content", "options", "words"),
    [
        ("status_ro.csv", "--column hours", "Warning: Column 'status'"),
        ("grouped.csv", "--column 3 --event 2", "--weights"),
        ("t,other\n4,\n7,\n,9\n,9", "--column t", "has times where"),
        (rows("hours,colour", FOUR, ["green", "yellow"] * 2), "", "could hold"),
        (rows("t,z", FOUR, [1, 1, 1, 0]), "--event z", "took '1' as a failure"),
        (rows("", [140, 181, 197, 162, 170]), "", "mean"),
        ("units_in_cells.csv", "", "--stress temp"),
    ],
)
def test_it_goes_on_with_a_word(content, options, words, read):
    outcome = read(content, *options.split())
    assert outcome.failed and words in outcome.said


def test_rows_takes_a_suspect_row_as_a_unit(read):
    assert read(rows("t", [*FOUR, 3386]), "--rows", "2-6").failed == [*FOUR, 3386]


def test_a_star_is_an_open_end(read):
    data = read("star_bounds.csv", *read("star_bounds.csv").advice).data
    assert [*data.lower, *data.upper] == [0, 100, 200, 300, 100, 200, 300, np.inf]
    assert [*data.weights] == [2, 3, 4, 10]


@pytest.mark.parametrize(
    ("start", "end", "options", "days"),
    [
        ("01/02/2023", "03/04/2023", "--date-order dmy", 61),
        ("01/02/2023", "03/04/2023", "--date-order mdy", 61),
        ("01/02/2024", "03/05/2024", "--date-order mdy", 63),
        ("01.02.23", "13.02.23", "", 12),
        ("1/2/2023", "1/13/2023 6:00 PM", "", 11.75),
        ("5 Jan 2023", "Feb 1, 2023", "", 27),
        ("05-Jan-23", "2023/01/07", "", 2),
        ("2023-01-05T00:00+01:00", "2023-01-06 11:00:00Z", "", 1.5),
    ],
)
def test_dates(start, end, options, days, read):
    content = f"id;from;to\nA;{start};{end}\nB;2025-01-01;"
    fixed = "--start from --column to --as-of 2025-01-31"
    outcome = read(content, *fixed.split(), *options.split())
    assert_allclose(outcome.failed, [days], rtol=1e-12)
    assert outcome.running == [30]


@given(st.integers(1, 10**9), st.text(" abkMh+*?()x", min_size=1, max_size=6))
def test_text_beside_a_number_is_never_dropped(number, text):
    value = parse(f"{number}{text}", ".")
    if value is not None and text.strip(" ()"):
        assert value.unit or value.side or value.number > number
