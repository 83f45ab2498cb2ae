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


LIVES, MODES = [12.0, 35, 90, 160, 180, 195], [*"aaabbb"]
PER_ROW = {
    "cause": lambda own: sb.by_cause(LIVES, own, [sb.bs]),
    "batch": lambda own: sb.by_batch(LIVES, own, [sb.bs]),
    "by": lambda own: sb.report(LIVES, by=own, candidates=[sb.bs]),
    "group": lambda own: sb.life_ratio(LIVES, own),
    "weights": lambda own: sb.LifeData(LIVES, weights=own),
    "event": lambda own: sb.LifeData(LIVES, event=own),
    "covariate": lambda own: sb.regress(sb.bs, LIVES, {"x": own}),
}


@pytest.mark.parametrize("name", PER_ROW)
@pytest.mark.parametrize("kind", ["masked", "listed", "arrow"])
def test_a_missing_cell_is_never_filled_in(name, kind):
    cells = np.ma.array([1, 1, 1, 0, 0, 0], mask=[0, 0, 1, 0, 0, 0])
    if kind == "arrow":
        cells = pytest.importorskip("pyarrow").array(cells.tolist()).dictionary_encode()
    with pytest.raises(ValueError, match="position 2"):
        PER_ROW[name]([*cells] if kind == "listed" else cells)


def test_life_data_remember_their_index():
    table = pytest.importorskip("pandas").DataFrame(
        {"t": LIVES, "x": range(6), "m": MODES}
    )
    data, other = sb.LifeData(table.t, event=table.t < 190), table[::-1]
    for call in (
        lambda: sb.regress(sb.bs, data, other[["x"]]),
        lambda: sb.by_cause(data, other.m),
        lambda: sb.report(sb.LifeData.intervals(table.t, table.t + 1), by=other.m),
        lambda: sb.by_batch(LIVES, other.m, covariates={"x": table.x}),
    ):
        with pytest.raises(ValueError, match="different orders"):
            call()
    sorted_alike = sb.regress(sb.bs, data, other[["x"]].sort_index())
    assert sorted_alike.params == sb.regress(sb.bs, data, {"x": range(6)}).params


def test_labels_differ_by_their_digits_and_not_by_white_space():
    lots = np.repeat([2024010100001, 2024010100002, 2024010100003], 2)
    for own in lots, lots.astype(float), (lots * 10**6 + 1).tolist():
        assert (
            len(sb.regress(sb.bs, LIVES, {"lot": own}, {"lot": "category"}).params) == 4
        )
    spaced = ["a b", " a  b", "a\xa0b ", "c", "c ", "c"]
    assert [*sb.by_cause(LIVES, spaced, [sb.bs])] == ["a b", "c"]
    assert len(sb.regress(sb.bs, LIVES, {"lot": spaced}).params) == 3


@pytest.mark.parametrize("word", ["suspension", "Run out", "OK", "still running"])
def test_by_cause_knows_the_words_for_survivors(word):
    modes = ["wear"] * 3 + [word] * 3
    with pytest.raises(ValueError, match="Mark them as still running"):
        sb.by_cause(LIVES, modes, [sb.bs])
    marked = sb.LifeData([*LIVES, 200], event=[1] * 6 + [0])
    assert word in sb.by_cause(marked, [*modes, "censored"], [sb.bs])
