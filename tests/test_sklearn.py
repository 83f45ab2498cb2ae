import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import scipy_bs as sb

pytest.importorskip("sklearn")
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from scipy_bs.sklearn import LifeRegressor

_rng = np.random.default_rng(0)
MPA = _rng.uniform(300, 400, (120, 1))
LIVES = 100 * (MPA[:, 0] / 350) ** -6 * _rng.weibull(2, 120)
STOPPED = np.rec.fromarrays([LIVES < 150, LIVES.clip(max=150)], names="event,time")


@pytest.mark.slow
@parametrize_with_checks([LifeRegressor()])
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


def test_a_lognormal_is_least_squares_in_logs():
    model = LifeRegressor(stats.lognorm, {"x0": "log"}).fit(MPA, LIVES)
    line = np.polyfit(np.log(MPA[:, 0]), np.log(LIVES), 1)
    assert_allclose(model.predict([[320]]), np.exp(np.polyval(line, np.log(320))))
    assert not hasattr(clone(model), "result_")


def test_the_score_counts_the_units_still_running():
    model = LifeRegressor(stats.weibull_min, {"x0": "log"}).fit(MPA, STOPPED)
    intercept, slope, c = model.result_.params.values()
    z = (STOPPED.time / (np.exp(intercept) * MPA[:, 0] ** slope)) ** c
    logs = STOPPED.event * np.log(c * z / STOPPED.time) - z
    assert_allclose(model.score(MPA[:30], STOPPED[:30]), logs[:30].mean())


def test_a_grid_search_of_a_pipeline_finds_the_family():
    steps = FunctionTransformer(np.log), StandardScaler(), LifeRegressor()
    grid = {"liferegressor__dist": [sb.bs, stats.weibull_min]}
    search = GridSearchCV(make_pipeline(*steps), grid, cv=3).fit(MPA, STOPPED)
    assert search.best_estimator_[-1].result_.name == "weibull_min"


def test_a_table_keeps_its_names_and_categories():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"mpa": MPA[:, 0], "lot": [*"ab"] * 60})
    model = LifeRegressor(terms={"mpa": "log", "lot": "category"}).fit(table, LIVES)
    assert [*model.result_.params] == ["intercept", "log(mpa)", "lot[b]", "alpha"]
    assert model.predict(table[:1]).shape == (1,)


def test_a_structured_y_in_the_wrong_order_is_refused():
    with pytest.raises(ValueError, match="whether each unit failed"):
        LifeRegressor().fit(MPA, np.rec.fromarrays([STOPPED.time, STOPPED.event]))
