"""The types of the public interface's arguments."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats

# A number of threads, or a function like `map`.
Workers: TypeAlias = int | Callable[..., Iterable[Any]]
Floats: TypeAlias = NDArray[np.float64]
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | None
Candidate: TypeAlias = (
    stats.rv_continuous | tuple[stats.rv_continuous, Mapping[str, Any]]
)

# A table, a mapping of columns or of single values, or an array.
Covariates: TypeAlias = Mapping[str, ArrayLike] | ArrayLike
Relation = Literal[
    "linear",
    "log",
    "arrhenius",
    "arrhenius_kelvin",
    "arrhenius_fahrenheit",
    "category",
    "limit",
    "random_limit",
    "knee",
    "auto",
]
TermsLike: TypeAlias = Mapping[str, Relation] | Mapping[str, str] | str | None

Method = Literal["profile", "calibrated", "wald", "bootstrap"]
Assumption = Literal["family", "wear-out", "nothing"]
BelowLimit: TypeAlias = Literal["elementary", "haibach", "original"]
Side = Literal["both", "lower", "upper"]
Criterion = Literal["bic", "aic", "aicc", "loglik"]
ResidualKind = Literal[
    "cox-snell", "quantile", "standardised", "standardized", "precision"
]
PlotKind = Literal[
    "summary", "density", "cdf", "hazard", "probability", "residuals", "influence"
]


class BoundOptions(TypedDict, total=False):
    side: Side
    n_resamples: int
    rng: Seed
    workers: Workers
    progress: bool
