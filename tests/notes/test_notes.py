import pickle
import re

import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs._notes.wording import WORDING

# These come only of calls and arguments that the command never uses.
PYTHON_ONLY = {
    "flattened",
    "rows_as_samples",
    "ungrouped_rows",
    "optimiser_stopped",
    "published_bias",
    "no_progress_bar",
}


def filled(code):
    """Return a note in which every fact is a number."""
    names = re.findall(r"\{(\w+)[:!}]", WORDING[code])
    return sb.Note(code, **dict.fromkeys(names, 0.25))


def test_a_note_is_a_string_with_a_code_and_facts():
    note = sb.Note("tied_at_top", count=3, time=1234567.0)
    for each in note, pickle.loads(pickle.dumps(note)):
        assert isinstance(each, str) and each.startswith("3 units share")
        assert (each.code, each.facts) == ("tied_at_top", {"count": 3, "time": 1234567})
        assert "write 1234567+" in each.shell


def test_a_warning_has_the_code_of_its_note():
    early = sb.LifeData([3, 5, 8, 10], event=[1, 1, 1, 0], weights=[1, 1, 1, 90])
    with pytest.warns(sb.FitWarning) as caught:
        sb.fit(stats.lognorm, early).safe_life(0.1)
    warning = {each.message.code: each.message for each in caught}["extrapolation"]
    assert warning.args[0].code == "extrapolation"
    assert str(warning) == warning.args[0] and warning.args[0].facts["last"] == 8


@pytest.mark.parametrize("code", WORDING)
def test_each_wording_fills_in_and_suits_its_reader(code):
    note = filled(code)
    assert note and note.shell and not re.search(r"[{}|]|  ", note + note.shell)
    assert not re.search(r"--\w", note)
    shell = re.sub(r"--fix \w+=", "", note.shell)
    python = re.search(r"\w=|\w\(|LifeData|fit_many|\b[Ff]ix ", shell)
    assert bool(python) == (code in PYTHON_ONLY)
