"""Only a share of the units can fail at all."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from ..._special.logmath import LOG_2, Array, Real, log1mexp
from .. import expectation
from ..jet import Jet
from ..model import Collapse, Model
from ..parameter import CUT, Limit, Parameter
from .pair import TwoWayForm
from .part import Part

_ALL = Limit("the data show no sign that any unit is immune", proper=True)
_SHARE = Parameter(
    "share", (1e-12, 1.0), (CUT, _ALL), (1.0,), (0.0, 1.0), (False, True)
)


class Limited(TwoWayForm):
    """Shapes are the part's, and the share. The rest of the mass lies at infinity."""

    defective = True

    def __init__(self, model: Model) -> None:
        self.part, self.model = Part(model), model
        self.parts, self.shapes = (self.part,), (*model.shapes, _SHARE)
        self.nonsmooth = model.form.nonsmooth

    def logpdf(self, v: Array, *shapes: Real) -> Array:
        return self.part.logpdf(v, shapes[:-1]) + np.log(shapes[-1])

    def log_tail(self, v: Array, upper: Array | bool, *shapes: Real) -> Array:
        *own, share = shapes
        failed = self.part.log_tail(v, False, own) + np.log(share)
        late = np.logaddexp(
            np.log1p(-share), np.log(share) + self.part.log_tail(v, True, own)
        )
        return np.where(
            upper, np.where(failed < -LOG_2, log1mexp(failed), late), failed
        )

    def _scaled(
        self,
        v: Array,
        upper: bool | None,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        share = Jet.of("share", np.log(shapes[-1]), 1.0, 0.0).restrict(free)
        return self.part.jet(v, upper, shapes[:-1], free) + share

    def logpdf_jet(
        self, v: Array, shapes: Sequence[Real], free: Collection[str]
    ) -> Jet:
        return self._scaled(v, None, shapes, free)

    def log_tail_jet(
        self,
        v: Array,
        upper: Array | bool,
        shapes: Sequence[Real],
        free: Collection[str],
    ) -> Jet:
        return self._scaled(v, False, shapes, free).complement(upper)

    def quantile(self, p: Real, upper: bool, *shapes: Real) -> Array:
        *own, share = shapes
        before = (1 - p if upper else p) / share
        after = (p - (1 - share) if upper else share - p) / share
        early, late = (
            self.model.quantile(np.clip(q, 1e-320, 0.5), side, *own)
            for q, side in ((before, False), (after, True))
        )
        return np.where(before < 0.5, early, np.where(after > 0, late, np.inf))

    def sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        lives = self.model.sample(rng, size, *shapes[:-1])
        return np.where(rng.random(size) < shapes[-1], lives, np.inf)

    def is_smooth(self, *shapes: Real) -> Array | bool:
        return self.model.is_smooth(*shapes[:-1])

    def has_hole(self, *shapes: Real) -> bool:
        return self.model.has_hole(*shapes[:-1])

    def has_pole(self, fixed: Mapping[str, float]) -> bool:
        return self.model.form.has_pole(fixed)

    def spared(self, *shapes: Real) -> Real:
        return 1 - shapes[-1]

    def support(self, *shapes: Real) -> tuple[Real, Real]:
        low, high = self.model.support(*shapes[:-1])
        return low, np.where(shapes[-1] < 1, np.inf, high)

    def strip(self, *shapes: Real) -> tuple[Real, Real]:
        low, high = self.model.strip(*shapes[:-1])
        return low, np.where(shapes[-1] < 1, np.finfo(float).tiny, high)

    def mgf(self, r: Real, *shapes: Real) -> Real:
        return np.where(
            r == 0, 1, shapes[-1] * expectation.mgf(self.model, r, *shapes[:-1])
        )

    def cumulant(self, order: int, *shapes: Real) -> Real:
        own = expectation.cumulants(self.model, order, *shapes[:-1])[-1]
        return np.where(shapes[-1] < 1, np.inf, own)

    def latent_edges(self, *shapes: Real) -> Array:
        return np.nan_to_num(self.part.edges(shapes[:-1]), posinf=0.0, neginf=0.0)

    def collapse(self, fixed: Mapping[str, float], free_rate: bool | None) -> Collapse:
        return self.model.collapse(fixed)

    def redundant(self, fixed: Mapping[str, float]) -> tuple[str, str] | None:
        return self.part.redundant(fixed)

    def irregularity(self, fixed: Mapping[str, float]) -> str:
        return self.model.form.irregularity(fixed)
