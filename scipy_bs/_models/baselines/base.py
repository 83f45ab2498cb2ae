"""What a baseline provides: its cdf G as a function of v = c log(x)."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence

import numpy as np

from ..._special.logmath import Array, Real
from ..jet import Jet
from ..parameter import COLLAPSE, RIDGE, Parameter

POWER = Parameter("c", (1e-8, 1e20), (RIDGE, COLLAPSE))


class Baseline(ABC):
    """A distribution on the log scale, with log G and log(1 - G) kept apart."""

    # The power c of x, if the baseline has one, and its remaining shapes.
    rate: Parameter | float = POWER
    shapes: tuple[Parameter, ...] = ()
    # Whether x < 1 always.
    bounded = False
    # Shapes whose product must be 1 or more for the end of the support to be estimable.
    end_exponents: tuple[str, ...] = ()
    # With all of the first shapes at 1, the second is confounded with the third.
    confounded: tuple[tuple[tuple[str, ...], str, str], ...] = ()

    @abstractmethod
    def logs(self, v: Array, *shapes: Real) -> tuple[Array, Array, Real]:
        """Return log G, log(1 - G) and the log of the slope of logit G."""

    @abstractmethod
    def jets(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> tuple[Jet, Jet, Jet]:
        """Differentiate `logs` in "v" and in the free shapes."""

    @abstractmethod
    def from_logit(self, logit: Array, *shapes: Real) -> Array:
        """Return the v at which logit G takes this value."""

    @abstractmethod
    def decay(self, *shapes: Real) -> tuple[Real, Real]:
        """Return the exponential rates at which the two tails of V decay."""

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        return -np.inf, 0.0 if self.bounded else np.inf

    def log_mgf(self, r: Real, a: Real, b: Real, *shapes: Real) -> Real:
        """Return log E[exp(r V)] of the beta-G form; nan without a closed form."""
        return np.nan

    def cumulant(self, order: int, a: Real, b: Real, *shapes: Real) -> Real:
        """Return a cumulant of the beta-G form; nan without a closed form."""
        return np.nan
