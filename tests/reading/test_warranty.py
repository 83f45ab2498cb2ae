import pytest
from numpy.testing import assert_array_equal

# In each, 4, 3, 4 and 5 come back at ages 1 to 4, when 88, 88, 115 and 91 are left running.
CHARTS = {
    "the next month": "Month,Shipped,Feb 2025,Mar 2025,Apr 2025,May 2025\n"
    "Jan 2025,100,0,0,4,5\nFeb 2025,120,,2,3,0\nMar 2025,90,,,2,0\nApr 2025,88,,,,0",
    "blanks for none, over a year's end": ",Sold,Nov,Dec,Jan,Feb\n"
    "Nov,100,,,4,5\nDec,120,,2,3,\nJan,90,,,2,\nFeb,88,,,,",
    "totals": "Returns by month\nLot;Qty;2025-02;2025-03;2025-04;2025-05;Total\n"
    "2025-01;100;-;-;4;5;9\n2025-02;120;;2;3;;5\n2025-03;90;;;2;;2\n2025-04;88;;;;;0\n"
    "Total;398;0;2;9;5;16",
    "padded with zeros": "Date,Shipped,01/01/2025,01/02/2025,01/03/2025,01/04/2025,01/05/2025\n"
    "01/01/2025,100,0,0,0,4,5\n01/02/2025,120,0,0,2,3,0\n01/03/2025,90,0,0,0,2,0\n"
    "01/04/2025,88,0,0,0,0,0",
    "ages": "Built,Units,1,2,3,4\nJan-25,100,,,4,5\nFeb-25,120,2,3\nMar-25,90,2\nApr-25,88",
    "ages from 0, newest first": "Quarter,Shipped,MIS 0,MIS 1,MIS 2,MIS 3\n"
    "2025 Q4,88,0\n2025 Q3,90,2,0\n2025 Q2,120,2,3,0\n2025 Q1,100,0,0,4,5",
    "numbered weeks, with a bare total": "Week,Shipped,15,16,17,18\n"
    "14,100,,,4,5\n15,120,,2,3,\n16,90,,,2,\n17,88,,,,\n,398,0,2,9,5",
    "no dates": "Lot,Shipped,Month 1,Month 2,Month 3,Month 4\n"
    "A,100,0,0,4,5\nB,120,2,3,0\nC,90,2,0\nD,88,0",
    "empty months ahead": "Month,Shipped,Feb 25,Mar 25,Apr 25,May 25,Jun 25\n"
    "Jan 25,100,,,4,5\nFeb 25,120,,2,3\nMar 25,90,,,2\nApr 25,88\nMay 25,70\nJul 25,60",
}


@pytest.mark.parametrize("name", CHARTS)
def test_each_layout_is_offered_and_read_alike(read, name):
    assert read(CHARTS[name]).advice == ["--warranty"]
    outcome = read(CHARTS[name], "--warranty")
    assert_array_equal(outcome.data.lower, [0, 1, 2, 3, 1, 2, 3, 4])
    assert_array_equal(outcome.data.weights, [4, 3, 4, 5, 88, 88, 115, 91])
    assert outcome.data._to_ship == ((70, 0, 60) if "ahead" in name else ())
    assert "Warning" not in outcome.said


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (
            "Feb 2025,120",
            "Feb 2025,4",
            "Row 3, column 'Shipped' holds '4'. That row has 5 ret",
        ),
        ("88,,,,0", "88,1,,,0", "before the row's units were shipped"),
        ("\nJan 2025,100", "\nDec 2024,100", "first returns are missing"),
        (",2,3,0", ",2.5,3,0", "whole number"),
        ("May 2025", "Jun 2025", "'Jun 2025' does not follow on"),
    ],
)
def test_a_table_that_cannot_be_stops(read, old, new, words):
    outcome = read(CHARTS["the next month"].replace(old, new), "--warranty")
    assert outcome.data is None and words in outcome.said


def test_wrong_totals_and_zeros_for_ages_to_come_are_warned_of(read):
    assert (
        "'Total' is not the sum"
        in read(CHARTS["totals"].replace(";9\n", ";8\n"), "--warranty").said
    )
    padded = (
        "Lot,Shipped,1,2,3,4\nA,100,0,0,4,5\nB,120,2,3,0,0\nC,90,2,0,0,0\nD,88,0,0,0,0"
    )
    outcome = read(padded, "--warranty")
    assert outcome.data.weights[-1] == 91 and "ages not yet reached" in outcome.said


def test_lives_side_by_side_are_no_returns(read):
    lots = "Specimen,Lot 1,Lot 2,Lot 3\n1,410,380,520\n2,450,395,\n3,470,,"
    assert "warranty" not in read(lots).said


@pytest.mark.parametrize(
    ("chart", "ages", "words"),
    [
        (
            "Quarter,Shipped,Month 1,Month 2,Month 3,Month 4\n2025 Q1,80,1,2,3,4\n2025 Q2,90,1",
            [1, 4],
            "",
        ),
        (
            "Quarter,Shipped,Month 1,Month 2,Month 3,Month 4\n2025 Q1,80,1,,3,4\n2025 Q2,90,,",
            [1, 4],
            "",
        ),
        (
            "Quarter,Shipped,1,2,3,4\n2025 Q1,80,1,2,3,4\n2025 Q2,90,1",
            [1, 4],
            "shorter periods",
        ),
        ("Lot,Shipped,Feb,Mar,Apr\nA,80,1,5,6\nB,90,,,3\nC,70,,,1", [1, 2, 3], ""),
        ("Month,Shipped,1,2,3\nJan,80,1,2,\nFeb,90,1,1\nMar,70,1", [1, 2, 3], ""),
        (
            "Month,Shipped,Feb,Mar,Apr,May\nJan,80,1,6,,\nFeb,90,,2,5,\nMar,70,,,1,4",
            [2],
            "--cover 2",
        ),
    ],
)
def test_each_shipment_gets_its_own_age(read, chart, ages, words):
    outcome = read(chart, "--warranty")
    assert sorted({*outcome.running}) == ages and words in outcome.said
