"""The sinh construction at the classical power, m = 1/2."""

from typing import Any

import numpy as np

from .._special.elementwise import patch
from .._special.logmath import Array, Real
from .model import Model
from .sinh import SinhForm

# Draws are transformed so many at a time, which stay in the cache.
_BLOCK = 12000
# Below this, w + sqrt(1 + w^2) loses digits.
_CANCELS = -1.5


def lifetime_at(sinh: Array) -> Array:
    """Return the x at which sinh(log(x) / 2) has these values, by a square root."""
    root = sinh * sinh
    root += 1
    root = np.sqrt(root)
    root += sinh
    root *= root
    return patch(root, sinh < _CANCELS, lambda w: np.exp(2 * np.arcsinh(w)), sinh)


class SquareRootModel(Model):
    """Here sinh and cosh are (x -+ 1) / (2 sqrt(x)), at half the cost of the density."""

    form: SinhForm

    def __init__(self, form: SinhForm) -> None:
        super().__init__(form, 0.5)

    def lifetime_sample(self, rng: Any, size: Any, *shapes: Real) -> Array:
        if not size or any(map(np.ndim, shapes)) or np.prod(size) < _BLOCK:
            return super().lifetime_sample(rng, size, *shapes)
        alpha, own, eps = self.form.unpack(shapes)
        draws = self.form.kernel.sample_radius(rng, size, *own).reshape(-1)
        for u in np.split(draws, range(_BLOCK, draws.size, _BLOCK)):
            u[:] = lifetime_at(self.form.with_side(rng, u, u.size, alpha, eps))
        return draws.reshape(size)

    def lifetime_logpdf(self, x: Array, *shapes: Real) -> Array:
        alpha, own, eps = self.form.unpack(shapes)
        inverse, u = 1 / alpha / np.sqrt(x), x - 1
        if self.form.skew:
            u = u / self.form.piece(u, eps)
        # Working in place keeps long arrays in the cache.
        u, jacobian = abs(u * inverse), 0.5 / x
        jacobian += 0.5
        inverse *= jacobian
        value = self.form.kernel.logpdf(u, *own)
        value += np.log(inverse)
        # Only absurd values of x or alpha can overflow these products.
        return patch(
            value, (u > 1e50) | (inverse > 1e300), super().lifetime_logpdf, x, *shapes
        )
