"""A user's script on fits and life models. It must run, and pass mypy and pyright."""

from typing import assert_type

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import scipy_bs as sb

Floats = NDArray[np.float64]

hours = [900, 1300, 1500, 1900, 210, 260, 330, 420, 48, 60, 75, 90]
volts = {"kv": [10] * 4 + [15] * 4 + [20] * 4}
data = sb.LifeData(hours, event=[h < 1900 for h in hours])
two = [sb.bs, stats.weibull_min]

fit = assert_type(sb.fit(sb.bs, data), sb.FitResult)
assert_type(fit.quantile(0.1).low, float)
assert_type(fit.quantile([0.1, 0.5], method="calibrated", side="lower").low, Floats)
assert_type(fit.confint(), sb.Intervals)
assert_type(fit.params.alpha, float)
assert_type(sb.safe_life(data, dist=sb.bs), float)
assert_type(sb.safe_life(data, [0.9, 0.99], dist=sb.bs), Floats)

ranking = sb.compare(data, two)
assert_type(ranking[0], sb.FitResult)
assert_type(ranking.forecast(100), sb.Bounded[float])

curves = sb.compare(data, two, covariates=volts, terms={"kv": "log"})
assert_type(curves, sb.RegressionRanking)
assert_type(curves[0].at({"kv": 12}), sb.LifeAt)
assert_type(curves.at({"kv": 12}), sb.LifeAmong)
assert_type(curves[0].check(), sb.Check)

causes = sb.by_cause(data, ["arc", "wear"] * 6, two, covariates=volts)
heats = sb.by_batch(data, [*"ABCD"] * 3, two, covariates=volts, terms={"kv": "log"})
models: list[sb.LifeModel] = [
    fit,
    ranking,
    curves.at({"kv": 12}),
    causes.at({"kv": 12}),
    heats.at({"kv": 12}),
]
for model in models:
    assert_type(model.safe_life(), float)
    assert_type(model.survival([50, 100], side="lower").low, Floats)
    codes: list[str] = [note.code for note in model.notes]

assert_type(sb.report(data, candidates=two), sb.Report)
assert_type(sb.report(data, candidates=two, by=[*"AB"] * 6), sb.GroupReport)
