"""The baselines of the beta-G construction."""

from typing import Any

from .base import Baseline
from .frechet import Frechet
from .from_scipy import ScipyBaseline
from .kumaraswamy import Kumaraswamy
from .loglogistic import LogLogistic
from .weibull import Weibull

BASELINES: dict[str, Baseline] = {
    "weibull": Weibull(),
    "frechet": Frechet(),
    "loglogistic": LogLogistic(),
    "kumaraswamy": Kumaraswamy(),
}


def find_baseline(baseline: Any) -> Baseline:
    """Look up a baseline by name, or wrap a SciPy distribution."""
    if isinstance(baseline, Baseline):
        return baseline
    is_named = isinstance(baseline, str) and baseline in BASELINES
    return BASELINES[baseline] if is_named else ScipyBaseline(baseline)
