import numpy as np
import pytest
from numpy.testing import assert_allclose

import scipy_bs as sb
from scipy_bs._data.life_data import own_rows
from scipy_bs._data.staircase import dixon_mood
from tests.oracles.fatigue_limit import broke_or_not

# In steps from the lowest. Seven broke: one at step 1, four at 2 and two at 3.
STEPS = np.array([0, 1, 2, 1, 2, 3, 2, 1, 0, 1, 2, 3, 2, 1, 2])
BROKE = np.r_[np.diff(STEPS) < 0, True]
# The one-sided normal tolerance factor for n = 7, 90% and 95%, from its tables.
FACTOR = 2.755


def by_hand():
    i = STEPS[BROKE]
    n, a, b = i.size, i.sum(), (i**2).sum()
    return a / n - 0.5, 1.62 * ((n * b - a**2) / n**2 + 0.029)


def test_equal_steps():
    mean, deviation = by_hand()
    found = dixon_mood(own_rows(broke_or_not(400 + 15 * STEPS, BROKE)), 0.9, 0.95)
    expected = np.array([mean, deviation, mean - FACTOR * deviation]) * 15 + [
        400,
        0,
        400,
    ]
    assert BROKE.sum() == 7
    assert_allclose(found, expected, atol=0.01)


def test_equal_ratios_are_analysed_in_logs():
    mean, deviation = by_hand()
    found = dixon_mood(own_rows(broke_or_not(400 * 1.1**STEPS, BROKE)), 0.9, 0.95)
    assert_allclose(found.low, 400 * 1.1 ** (mean - FACTOR * deviation), rtol=1e-4)


def test_uneven_steps_have_no_such_analysis():
    levels = np.array([400, 405, 430, 435])[STEPS]
    assert dixon_mood(own_rows(broke_or_not(levels, BROKE)), 0.9, 0.95) is None


def test_the_report_shows_it_beside_its_own():
    report = sb.report(broke_or_not(400 + 15 * STEPS, BROKE))
    found = report.to_dict()["dixon_mood"]
    assert found["mean"] == pytest.approx(400 + 15 * by_hand()[0])
    row = next(line for line in str(report).splitlines() if line.startswith("Dixon"))
    assert f"{found['deviation']:.4g}" in row and row.endswith("%")


@pytest.mark.parametrize(
    ("broke", "why"), [([0, 1, 1, 2], "do not settle"), ([1, 2, 1, 0], "does not rise")]
)
def test_a_useless_bound_says_why(broke, why):
    levels = np.repeat([400, 415, 430, 445], 2)
    data = broke_or_not(levels, np.ravel(np.array(broke)[:, None] > [0, 1]))
    notes = {note.code: note for note in sb.report(data, staircase=True).notes}
    assert why in notes["no_safe_strength"]
