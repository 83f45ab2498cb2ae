"""`read_lives`: the command's reading, in Python's terms."""

import re

import numpy as np
import pytest

import scipy_bs as sb
from tests.reading.conftest import FILES
from tests.reading.test_field_tables import units


@pytest.mark.parametrize(
    "name",
    ["equal_bounds.csv", "inspected_counts.csv", "compact_dates.csv", "flag_dnf.csv"],
)
def test_its_error_offers_the_keywords_of_the_commands_reading(name, read):
    with pytest.raises(ValueError, match="add: ") as caught:
        sb.read_lives(FILES / name)
    assert "--" not in str(caught.value)
    keywords = eval(f"dict({str(caught.value).rpartition('add: ')[2]})")
    data = sb.read_lives(FILES / name, **keywords)
    assert units(data) == units(read(name, *read(name).advice).data)


def test_numbers_name_columns_and_codes():
    data = sb.read_lives(
        FILES / "coded_bounds.csv", column=1, upper=2, event=3, failure=3, weights=4
    )
    assert data.upper.tolist() == [15, 18, 21, np.inf]


def test_pooled_lives_get_a_warning_unless_the_column_is_named():
    with pytest.warns(sb.FitWarning, match="'material'.*regress"):
        sb.read_lives(FILES / "pooled.csv", column="cycles")
    assert (
        len(sb.read_lives(FILES / "pooled.csv", column="cycles", by="material")) == 18
    )


def test_no_message_names_a_flag():
    for path in FILES.glob("*.csv"):
        try:
            with pytest.warns(sb.FitWarning) as caught:
                sb.read_lives(path, failure=None)
            said = " ".join(str(warning.message) for warning in caught)
        except (ValueError, pytest.fail.Exception) as error:
            said = str(error)
        assert not re.search(r"--[a-z]", said), path


def test_a_wrong_choice_is_refused():
    with pytest.raises(ValueError, match=r"date_order must be one of \['dmy', 'mdy'\]"):
        sb.read_lives(FILES / "dates.csv", date_order="ymd")
