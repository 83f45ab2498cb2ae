"""Starting points, from the construction's own scan and from the caller's guesses."""

import numpy as np

from .._likelihood.likelihood import Likelihood
from .._likelihood.term import Term, pack
from .._models.sinh import SinhForm
from .._models.two_way.pair import TwoWayForm
from .._optimize.points import Points
from .._special.logmath import Array, Real
from .design_starts import least_squares, with_covariates, without_covariates
from .grid_starts import grid_starts
from .sinh_scatter import scatter
from .sinh_starts import sinh_starts
from .two_way_starts import two_way_starts

# Censored values are imputed for so many rows of each kind, which share about so many
# draws; each row gets from 2 to 24.
_IMPUTED_ROWS, _DRAWS, _DRAWS_OF_EACH = 200, 48, (2, 24)
# A draw further than this from its bound, on the log scale, is of no use to a scan.
_FURTHEST_DRAW = 100


def scanned_starts(likelihood: Likelihood, pseudo: Term, most: int = 0) -> Points:
    """Propose starts from complete values that stand in for the sample.

    With a `most`, the scan is a brief one, and only so many of the likeliest are kept.
    """
    if isinstance(form := likelihood.model.form, TwoWayForm):
        return two_way_starts(form, likelihood)
    if isinstance(form, SinhForm):
        starts = sinh_starts(form, likelihood, pseudo, is_brief=most > 0)
    else:
        starts = grid_starts(likelihood, pseudo, is_brief=most > 0)
    if not most or starts.owner.size <= most:
        return starts
    starts = starts._replace(value=likelihood.value(starts.x, starts.owner))
    return starts.take(starts.ranks() < most)


def scattered_starts(likelihood: Likelihood) -> list[Points]:
    """Propose more for incomplete data, unless the scan judged the likelihood itself."""
    form = likelihood.model.form
    return [scatter(form, likelihood)] if isinstance(form, SinhForm) else []


def imputed(likelihood: Likelihood, best: Points) -> Term:
    """Spread each censored value over its range, as the fit `best` would have it."""
    values = likelihood.values(best.x, best.owner)
    shapes = [np.asarray(shape)[..., None] for shape in likelihood.shapes(values)]
    location = values[likelihood.location][..., None]
    model, ys, weights = likelihood.model, [], []
    for term in likelihood.sample.thinned(_IMPUTED_ROWS).terms:
        y, share = term.y[..., None], np.maximum(term.weights, 0)[..., None]
        if term.kind != "exact":
            count = int(np.clip(_DRAWS // y.shape[1], *_DRAWS_OF_EACH))
            levels = (np.arange(count) + 0.5) / count
            if term.end is not None:
                y = y + (term.end[..., None] - y) * levels
            else:
                upper = term.kind == "right"
                p = model.tail(y - location, upper, *shapes) * levels
                moved = location + model.quantile(np.maximum(p, 1e-300), upper, *shapes)
                y = np.where(np.abs(moved - y) < _FURTHEST_DRAW, moved, y)
            share = np.broadcast_to(share / count, y.shape)
        ys.append(y.reshape(len(y), -1))
        weights.append(share.reshape(len(y), -1))
    return pack("exact", np.hstack(ys), np.hstack(weights))


def starts_given(likelihood: Likelihood, x: Array, scattered: bool = False) -> Points:
    """Return a regression's starts with the coefficients in `x`, from its residuals."""
    plain = without_covariates(likelihood, x)
    if not plain.names:
        return likelihood.points(x[None], np.zeros(1, int))
    more = scattered_starts(plain) if scattered and not plain.sample.complete else []
    return with_covariates(
        likelihood, x, plain, Points.join([starting_points(plain), *more])
    )


def starting_points(likelihood: Likelihood, most: int = 0) -> Points:
    """Return the family's own starts, and the caller's guesses."""
    if (design := likelihood.sample.design) is not None:
        if design.starts is not None:
            return likelihood.points(design.starts, np.zeros(len(design.starts), int))
        return Points.join(
            [starts_given(likelihood, x) for x in least_squares(likelihood)]
        )
    starts = scanned_starts(likelihood, likelihood.sample.pseudo, most)
    guesses = {
        n: g for n, g in likelihood.plan.guesses.items() if n in likelihood.names
    }
    if not guesses:
        return starts
    first = starts.take(np.unique(starts.owner, return_index=True)[1])
    values: dict[str, Real] = {
        n: np.ravel(v) for n, v in likelihood.values(first.x, first.owner).items()
    }
    values |= {
        name: likelihood.internal(name, guess) for name, guess in guesses.items()
    }
    guessed = likelihood.points(
        likelihood.coordinates(values, first.owner), first.owner
    )
    if likelihood.constraint is not None:
        guessed = guessed.take(guessed.x @ likelihood.constraint >= 0)
    return Points.join([starts, guessed])
