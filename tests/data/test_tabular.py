import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

HOURS, COUNTS = [400, 550, 700, 900], [2, 5, 6, 3]


@pytest.fixture
def pd():
    return pytest.importorskip("pandas")


@pytest.mark.parametrize("call", [sb.bs.fit, sb.compare, sb.safe_life, sb.LifeData])
def test_a_table_of_several_columns_is_refused(call, pd):
    table = pd.DataFrame({"hours": HOURS, "count": COUNTS})
    for form in table, table.to_records(index=False), table.to_dict("list"):
        with pytest.raises(ValueError, match=r"LifeData\(table\['hours'\], weights="):
            call(form)
    assert sb.bs.fit(table[["hours"]]) == sb.bs.fit(HOURS)


def test_an_array_is_flattened_with_a_warning():
    with pytest.warns(sb.FitWarning, match=r"shape \(2, 2\)") as caught:
        assert sb.fit(sb.bs, np.reshape(HOURS, (2, 2))).params == sb.bs.fit(HOURS)
    assert [warning.filename for warning in caught] == [__file__]
    assert sb.bs.fit(np.reshape(HOURS, (4, 1))) == sb.bs.fit(HOURS)


def test_series_in_different_orders_are_refused(pd):
    hours, counts = pd.Series(HOURS), pd.Series(COUNTS)
    with pytest.raises(ValueError, match="different orders"):
        sb.LifeData(hours, weights=counts.sort_values())
    with pytest.raises(ValueError, match="different orders"):
        sb.LifeData.intervals(hours, (hours + 1000)[::-1])
    assert [*sb.LifeData(hours, weights=counts.set_axis([*"abcd"])).weights] == COUNTS


def test_fit_many_keeps_the_keys(pd):
    lots = {"A": HOURS, "B": [3, 9, 4]}
    table = pd.DataFrame([(k, t) for k in lots for t in lots[k]], columns=["lot", "t"])
    scales = [stats.gmean(times) for times in lots.values()]
    for samples in lots, table.groupby("lot")["t"], table.groupby("lot"):
        fits = sb.fit_many(stats.lognorm, samples)
        assert fits.keys == ("A", "B")
        assert_allclose(fits.params[:, -1], scales)
    with pytest.raises(ValueError, match="LifeData"):
        sb.fit_many(sb.bs, table.assign(count=1).groupby("lot"))
    table.loc[0, "lot"] = None
    with pytest.warns(sb.FitWarning, match="no group"):
        sb.fit_many(sb.bs, table.groupby("lot")["t"])
