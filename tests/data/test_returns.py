import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import scipy_bs as sb

SHIPPED, BY_AGE = [100, 120, 90], [[1, 0, 4], [2, 3], [1]]
BY_DATE = np.array([[1, np.nan, 4], [np.nan, 2, 3], [np.nan, np.nan, 1]])


@pytest.mark.parametrize(
    "returns", [BY_AGE, BY_DATE, np.ma.masked_invalid(BY_DATE), "frame"]
)
def test_each_row_starts_at_its_first_cell(returns):
    if isinstance(returns, str):
        returns = pytest.importorskip("pandas").DataFrame(BY_DATE).astype("Int64")
    data = sb.LifeData.from_returns(SHIPPED, returns)
    assert_array_equal(data.lower, [0, 1, 2, 1, 2, 3])
    assert_array_equal(data.upper, [1, 2, 3, np.inf, np.inf, np.inf])
    assert_array_equal(data.weights, [4, 3, 4, 89, 115, 95])


def test_future_shipments_change_the_forecast_and_not_the_fit():
    plain = sb.fit(stats.weibull_min, sb.LifeData.from_returns(SHIPPED, BY_AGE))
    data = sb.LifeData.from_returns([*SHIPPED, 200, 0, 300], [*BY_AGE, [], [], [None]])
    fit = pickle.loads(pickle.dumps(sb.fit(stats.weibull_min, data)))
    assert (fit.params, fit.bic) == (plain.params, plain.bic)
    more = fit.forecast(3, cover=3).value - plain.forecast(3, cover=3).value
    assert_allclose(more, fit.dist.cdf([3, 1]) @ [200, 300])


@pytest.mark.parametrize(
    ("shipped", "returns", "words"),
    [
        ([100, 4, 90], BY_AGE, r"less than the returns .*position 1"),
        ([100, 120], BY_AGE, "one row for each shipment"),
        (SHIPPED, [[1, 2], [], [1]], "an empty row before"),
        (SHIPPED, [[1, -2], [1], [1]], "no count"),
        (SHIPPED, [1, 2, 3], "a row for each shipment"),
    ],
)
def test_a_table_that_cannot_be_is_refused(shipped, returns, words):
    with pytest.raises(ValueError, match=words):
        sb.LifeData.from_returns(shipped, returns)


def test_a_triangle_filled_with_zeros_is_warned_of():
    with pytest.warns(sb.FitWarning, match="make them nan"):
        sb.LifeData.from_returns(SHIPPED, np.nan_to_num(BY_DATE))
