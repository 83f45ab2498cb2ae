"""The baselines of the beta-G construction."""

from .base import Baseline
from .frechet import Frechet
from .kumaraswamy import Kumaraswamy
from .loglogistic import LogLogistic
from .weibull import Weibull

BASELINES: dict[str, Baseline] = {
    "weibull": Weibull(),
    "frechet": Frechet(),
    "loglogistic": LogLogistic(),
    "kumaraswamy": Kumaraswamy(),
}
