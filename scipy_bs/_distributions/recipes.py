"""Distributions as plain values, for pickles."""

from typing import Any

import numpy as np
from scipy import stats

from .._saved import Recipe, builds, reduced
from .._scipy_private import constructor_options

# The class of each named distribution; `_families` fills it.
NAMED_CLASSES: dict[str, type] = {}


def own_random_state(dist: Any) -> Any:
    """Return a distribution's generator, or None if it draws from NumPy's global one."""
    return None if dist.random_state is np.random.mtrand._rand else dist.random_state


class _Reference:
    """Pickles as one of SciPy's distributions, by its name."""

    def __init__(self, **recipe: Any) -> None:
        self.recipe = recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced("SciPy distribution", **self.recipe)


@builds("SciPy distribution")
def _from_scipy(name: str, frozen: Any = None) -> Any:
    if not isinstance(dist := vars(stats).get(name), stats.rv_continuous):
        raise ValueError(f"this SciPy has no distribution named {name!r:.40}")
    return dist if frozen is None else dist(*frozen[0], **frozen[1])


def by_reference(source: Any) -> Any:
    """Replace one of SciPy's distributions, frozen or not, by what pickles as its name."""
    family: Any = getattr(source, "dist", source)
    name = family.name if isinstance(family, stats.rv_continuous) else ""
    if type(family) is not type(getattr(stats, name, stats)):
        return source
    frozen = None if family is source else (source.args, source.kwds)
    return _Reference(name=name, frozen=frozen)


def resolved(source: Any) -> Any:
    """Undo `by_reference`, for `copy.copy` hands a recipe over as it stands."""
    return _from_scipy(**source.recipe) if isinstance(source, _Reference) else source


def options_of(dist: Any) -> Recipe:
    return constructor_options(dist) | {"seed": own_random_state(dist)}


def recipe_of(dist: Any) -> Recipe:
    cls = type(dist)
    recipe = {"options": options_of(dist)}
    if made := vars(cls).get("_made_by"):
        maker, source, options = made
        return recipe | {
            "maker": maker,
            "source": by_reference(source),
            "keywords": options,
        }
    name = cls.__name__.removesuffix("_gen")
    return recipe | {"source": name if NAMED_CLASSES.get(name) is cls else cls}
