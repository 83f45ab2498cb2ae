"""The types of SciPy's untyped methods, as our distributions have them.

Numbers give a number, and anything else an array. A frozen distribution may hold arrays of
parameters, so the type of its result for a number cannot be known.
"""

from typing import Any, Protocol, overload

import numpy as np
from numpy.typing import ArrayLike

from .._annotations import Floats, Seed

Size = int | np.integer | tuple[int, ...]


class OfX(Protocol):
    @overload
    def __call__(self, x: float, *args: float, **kwds: float) -> np.float64: ...
    @overload
    def __call__(self, x: ArrayLike, *args: ArrayLike, **kwds: ArrayLike) -> Floats: ...


class OfQ(Protocol):
    @overload
    def __call__(self, q: float, *args: float, **kwds: float) -> np.float64: ...
    @overload
    def __call__(self, q: ArrayLike, *args: ArrayLike, **kwds: ArrayLike) -> Floats: ...


class Summary(Protocol):
    @overload
    def __call__(self, *args: float, **kwds: float) -> np.float64: ...
    @overload
    def __call__(self, *args: ArrayLike, **kwds: ArrayLike) -> Floats: ...


class Ends(Protocol):
    @overload
    def __call__(
        self, *args: float, **kwds: float
    ) -> tuple[np.float64, np.float64]: ...
    @overload
    def __call__(
        self, *args: ArrayLike, **kwds: ArrayLike
    ) -> tuple[Floats, Floats]: ...


class Draws(Protocol):
    @overload
    def __call__(
        self, *args: ArrayLike, size: Size, random_state: Seed = ..., **kwds: ArrayLike
    ) -> Floats: ...
    # The size may also be the last positional argument.
    @overload
    def __call__(
        self,
        *args: ArrayLike,
        size: Size | None = ...,
        random_state: Seed = ...,
        **kwds: ArrayLike,
    ) -> Any: ...


class FrozenOfX(Protocol):
    @overload
    def __call__(self, x: float) -> Any: ...
    @overload
    def __call__(self, x: ArrayLike) -> Floats: ...


class FrozenOfQ(Protocol):
    @overload
    def __call__(self, q: float) -> Any: ...
    @overload
    def __call__(self, q: ArrayLike) -> Floats: ...


class FrozenDraws(Protocol):
    @overload
    def __call__(self, size: None = ..., random_state: Seed = ...) -> Any: ...
    @overload
    def __call__(self, size: Size, random_state: Seed = ...) -> Floats: ...
