"""The relations with a fatigue limit, at or below which a unit never fails."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from scipy import special

from .._families.two_way import made
from .._likelihood.design import Effect, coefficient
from .._models.jet import Jet, log_normal_cdf
from .._models.parameter import CUT, RIDGE, Limit, Parameter
from .._models.two_way.random_limit import DRIVEN, typical_margin
from .._notes.text import say
from .._special.logmath import Array, Real, softplus

# A shift in log life that stands for never failing.
FOREVER = 200.0
# Among the values, a log stress that replaces the rows' own, and is differentiated in.
STRESS = "log stress"
NO_LIMIT = Limit(
    "the data show no fatigue limit, and this is the inverse power law", proper=True
)
_AT_FAILURE = Limit(
    "it is at the lowest stress with a failure, which then has a scale of its own"
)
ALIKE = Limit(
    "the data do not show how the limit varies from unit to unit", proper=True
)
_NO_THRESHOLD = Limit(
    "the same share survives at any stress, unlike with a fatigue limit"
)
_RISING = Limit("life does not fall with the stress, which no fatigue limit can mean")
_DROP, _LINE = "drop", (-np.inf, np.inf)
# As shares of the lowest stress with a failure: a limit that is none, and a unit of limit.
NONE, UNIT = 1e-6, 0.1
# A share below this would round to 0.
_LEAST_SCORE = -37.0


@dataclass(frozen=True)
class FatigueLimit(Effect):
    """The effect of the stress in one `column` of the features.

    Units failed from the `lowest` stress to the `highest`. The coordinate of the slope is
    the drop in log life between those, which hardly depends on the limit.
    """

    # Of the slope, the limit and any spread of it, given the stress's.
    templates: ClassVar[tuple[str, ...]] = "log({} - limit)", "limit({})"
    # The levels with failures that a free limit takes, beyond those of a line.
    bends: ClassVar[int] = 1

    names: tuple[str, ...]
    column: int
    lowest: float
    highest: float
    fixed: Mapping[str, float]

    @classmethod
    def of(
        cls, stress: str, column: int, failing: Array, fixed: Mapping[str, float]
    ) -> Self:
        """Check it against the sorted levels at which units failed."""
        names = tuple(template.format(stress) for template in cls.templates)
        needed = 1 + (names[0] not in fixed) + cls.bends * (names[1] not in fixed)
        if failing.size < needed:
            cause = (
                "Units failed at only {count} level(s) of {name!r}, and this relation needs "
                "{needed}. Test at a higher stress too{, or hold a coefficient with fixed=|}."
            )
            cause += ' Or use {"log"|--stress COL:log}.' * (failing.size > 1)
            raise ValueError(say(cause, count=failing.size, name=stress, needed=needed))
        effect = cls(names, column, failing[0], failing[-1], fixed)
        effect._check_fixed()
        return effect

    @abstractmethod
    def _check_fixed(self) -> None: ...

    @property
    def name(self) -> str:
        return self.names[1]

    @property
    def parameters(self) -> list[Parameter]:  # type: ignore[override]
        drop, *others = (
            parameter if name not in self.fixed else None
            for name, parameter in zip(self.names, self._all_parameters(), strict=True)
        )
        return [parameter for parameter in (*others, drop) if parameter]

    @abstractmethod
    def _all_parameters(self) -> list[Parameter]:
        """Return the coordinate that each of `names` has if it is free."""

    @abstractmethod
    def limit(self, values: Mapping[str, Real]) -> Jet: ...

    @abstractmethod
    def slope(self, values: Mapping[str, Real]) -> Jet: ...

    @abstractmethod
    def constant(self, values: Mapping[str, Real]) -> Jet:
        """Return what centres the term between those two stresses."""

    @abstractmethod
    def values_of(self, public: Mapping[str, float]) -> dict[str, Real]:
        """Invert `coefficients`."""

    def coefficients(self, values: Mapping[str, Real]) -> dict[str, Jet]:
        return {self.names[0]: self.slope(values), self.name: self.limit(values)}

    def weakest(self, values: Mapping[str, Real], p: Array) -> Jet:
        """Return the stress at which a share `p` of units can fail."""
        return self.limit(values)

    def span(self, features: Array) -> list[Array]:
        limits = (
            (self.fixed[self.name],)
            if self.name in self.fixed
            else (0, self.lowest / 2)
        )
        return [np.log(np.maximum(features[self.column] - s, 1e-300)) for s in limits]


class CommonLimit(FatigueLimit):
    """Stromeyer's relation: log(stress - limit), with one limit for all units.

    The limit's coordinate is the gap up to the lowest stress, as a share of that.
    """

    def _check_fixed(self) -> None:
        if self.fixed.get(self.name, 0) >= self.lowest:
            raise ValueError(
                f"The limit must be below {self.lowest:g}, where a unit failed."
            )

    def _all_parameters(self) -> list[Parameter]:
        edges, starts = (_AT_FAILURE, NO_LIMIT), (1.0, 0.6, 0.3, 0.1, 0.02)
        return [coefficient(_DROP), Parameter(self.name, (1e-6, 1.0), edges, starts)]

    def limit(self, values: Mapping[str, Real]) -> Jet:
        if self.name in self.fixed:
            return Jet(self.fixed[self.name])
        gap = self.lowest * values[self.name]
        return Jet.of(self.name, self.lowest - gap, -gap, -gap)

    def cusps(self, features: Array) -> dict[str, Array]:
        # On a shallow curve, run-outs just above the limit should already have failed.
        stress = features[self.column]
        spared = np.unique(stress[stress < self.lowest])
        is_free = self.name not in self.fixed
        return {self.name: 1 - spared / self.lowest} if is_free and spared.size else {}

    def _log_excesses(self, values: Mapping[str, Real], *stresses: Real) -> list[Jet]:
        limit = self.limit(values)
        return [(Jet(stress) - limit).log() for stress in stresses]

    def slope(self, values: Mapping[str, Real]) -> Jet:
        if self.names[0] in self.fixed:
            return Jet(self.fixed[self.names[0]])
        high, low = self._log_excesses(values, self.highest, self.lowest)
        return Jet(values[_DROP], {_DROP: 1.0}) * (high - low).reciprocal()

    def constant(self, values: Mapping[str, Real]) -> Jet:
        high, low = self._log_excesses(values, self.highest, self.lowest)
        return self.slope(values) * (high + low) * Jet(-0.5)

    def values_of(self, public: Mapping[str, float]) -> dict[str, Real]:
        slope, limit = (public[name] for name in self.names)
        span = np.log((self.highest - limit) / (self.lowest - limit))
        return {self.name: 1 - limit / self.lowest, _DROP: slope * span}

    def __call__(self, values: Mapping[str, Real], features: Array) -> Jet:
        stress = features[self.column]
        is_safe = stress <= self.limit(values).value
        (excess,) = self._log_excesses(values, np.where(is_safe, self.highest, stress))
        jet = self.slope(values) * excess + self.constant(values)
        return jet.still_where(is_safe) + Jet(FOREVER * is_safe)


class ScatteredLimit(FatigueLimit):
    """Each unit has its own limit, whose log is normal. It drives shapes of `at_one_stress`."""

    kind: ClassVar[str]
    least_spread: ClassVar[float]

    @classmethod
    def at_one_stress(cls, dist: Any) -> Any:
        """Return the family that lives follow at one stress, given a unit's own."""
        return made(cls.kind, [dist])

    def _check_fixed(self) -> None:
        for name in self.names[1:]:
            if not self.fixed.get(name, 1) > 0:
                raise ValueError(
                    f'{name} must be positive. For no limit use "log", and for one that is '
                    'the same in every unit, "limit".'
                )

    @property
    def _middle(self) -> float:
        return float(np.sqrt(self.lowest * self.highest))

    @property
    def _range(self) -> float:
        return float(np.log(self.highest / self.lowest)) or 1.0

    def _all_parameters(self) -> list[Parameter]:
        ends = NONE / UNIT, 2 * self.highest / self.lowest / UNIT
        return [
            coefficient(_DROP),
            Parameter(self.name, ends, (NO_LIMIT, CUT), domain=_LINE),
            Parameter(self.names[2], (self.least_spread, 1.0), (ALIKE, _NO_THRESHOLD)),
        ]

    def limit(self, values: Mapping[str, Real]) -> Jet:
        if self.name in self.fixed:
            return Jet(self.fixed[self.name])
        unit = UNIT * self.lowest
        return Jet(unit * values[self.name], {self.name: unit})

    def log_spread(self, values: Mapping[str, Real]) -> Jet:
        if (name := self.names[2]) in self.fixed:
            return Jet(np.log(self.fixed[name]))
        return Jet(np.log(values[name]), {name: 1.0})

    def _flattening(self, values: Mapping[str, Real]) -> Jet:
        """Return the slope's coefficient over the curve's own slope at the middle stress."""
        return Jet(1.0)

    def slope(self, values: Mapping[str, Real]) -> Jet:
        if self.names[0] in self.fixed:
            return Jet(self.fixed[self.names[0]])
        drop = Jet(values[_DROP] / self._range, {_DROP: 1 / self._range})
        return drop * self._flattening(values)

    def constant(self, values: Mapping[str, Real]) -> Jet:
        return self({**values, STRESS: 0.0}, None).restrict(values)

    def values_of(self, public: Mapping[str, float]) -> dict[str, Real]:
        slope, limit, spread = (public[name] for name in self.names)
        values = {self.name: limit / (UNIT * self.lowest), self.names[2]: spread}
        return values | {_DROP: slope * self._range / self._flattening(values).value}

    def coefficients(self, values: Mapping[str, Real]) -> dict[str, Jet]:
        spread = self.log_spread(values).exp()
        return super().coefficients(values) | {self.names[2]: spread}

    def weakest(self, values: Mapping[str, Real], p: Array) -> Jet:
        spread = self.log_spread(values).exp()
        return self.limit(values) * (spread * Jet(special.ndtri(p))).exp()

    def _log_stress(self, values: Mapping[str, Real], features: Array | None) -> Jet:
        if STRESS in values:
            return Jet(values[STRESS], {STRESS: 1.0})
        assert features is not None
        return Jet(np.log(features[self.column]))

    def __call__(self, values: Mapping[str, Real], features: Array | None) -> Jet:
        centred = self._log_stress(values, features) - Jet(np.log(self._middle))
        return self.slope(values) * (centred - self._flattening(values).log())

    @abstractmethod
    def typical_term(self, stress: Array, limit: Array, spread: Array) -> Array:
        """Return what the slope multiplies, for a typical unit of those that fail."""

    @abstractmethod
    def shapes(self, slope: Array, ratio: Array, spread: Array) -> tuple[Array, ...]:
        """Return the driven shapes, given the median limit over the stress."""

    @abstractmethod
    def joined(self, limit: Array, straight: Array) -> Array:
        """Return roughly a strength, from the limit and what it would be with none."""


class Knee(ScatteredLimit):
    """A straight line in log stress, followed by the units whose limit lies below it."""

    kind, bends, driven = "limited", 0, ("share",)
    least_spread = 1e-3
    templates = "log({})", "limit({})", "limit_spread({})"

    def stretches(self, values: Mapping[str, Real], features: Array) -> dict[str, Jet]:
        margin = self._log_stress(values, features) - self.limit(values).log()
        score = margin * (-self.log_spread(values)).exp()
        score.value = np.maximum(score.value, _LEAST_SCORE)
        share = log_normal_cdf(score)
        # Some units are spared at any stress, and rounding must not make their mean finite.
        share.value = np.minimum(share.value, -np.finfo(float).eps)
        return {"share": share}

    def typical_term(self, stress: Array, limit: Array, spread: Array) -> Array:
        return np.log(stress)

    def shapes(self, slope: Array, ratio: Array, spread: Array) -> tuple[Array, ...]:
        return (special.ndtr(-np.log(ratio) / spread),)

    def joined(self, limit: Array, straight: Array) -> Array:
        return np.maximum(limit, straight)

    def span(self, features: Array) -> list[Array]:
        return [np.log(features[self.column])]


class RandomLimit(ScatteredLimit):
    """Stromeyer's relation, each unit with its own limit (Pascual and Meeker, 1999)."""

    kind, driven = "random_limit", DRIVEN
    least_spread = 1e-4
    templates = "log({} - limit)", "limit({})", "limit_spread({})"

    def _check_fixed(self) -> None:
        super()._check_fixed()
        if not self.fixed.get(self.names[0], -1) < 0:
            raise ValueError(
                f"Life falls with the stress: hold {self.names[0]} below 0."
            )

    def _all_parameters(self) -> list[Parameter]:
        drop = Parameter(_DROP, (-np.inf, -1e-3), (RIDGE, _RISING), domain=_LINE)
        return [drop, *super()._all_parameters()[1:]]

    def _flattening(self, values: Mapping[str, Real]) -> Jet:
        # This is 1 - limit / middle, but rounded off, for the limit may pass that.
        limit, sharpness = self.limit(values), 20 / self._middle
        rate = special.expit(room := sharpness * (self._middle - limit.value))
        bend = sharpness * rate * (1 - rate)
        return limit.map(softplus(room) / 20, -rate / self._middle, bend / self._middle)

    def stretches(self, values: Mapping[str, Real], features: Array) -> dict[str, Jet]:
        ratio = self.limit(values).log() - self._log_stress(values, features)
        logs = (-self.slope(values)).log(), ratio, self.log_spread(values)
        return dict(zip(DRIVEN, logs, strict=True))

    def typical_term(self, stress: Array, limit: Array, spread: Array) -> Array:
        margin = typical_margin(limit / stress, spread)[0]
        return np.log(-stress * np.expm1(-margin))

    def shapes(self, slope: Array, ratio: Array, spread: Array) -> tuple[Array, ...]:
        return -slope, ratio, spread

    def joined(self, limit: Array, straight: Array) -> Array:
        return limit + straight


LIMITS: dict[str, type[FatigueLimit]] = {
    "limit": CommonLimit,
    "random_limit": RandomLimit,
    "knee": Knee,
}
