"""The safe life under a load spectrum: in repeats of it, and where the damage is done."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from ..._notes.text import exact, figure, say
from ..._regression.covariates import label
from ..._regression.limit import Knee
from ..._results.tables import Listing, json_number
from ..analysis import Analysis
from .section import Paragraph, Place, Placed, Section

_MOST_LISTED = 12
_BELOW = {
    "elementary": "as if the curve went on with its slope k",
    "haibach": "as if the curve went on with the slope 2k - 1",
}


def _life(analysis: Analysis) -> Any:
    return analysis.at_use(analysis.model)


def _are_shares(analysis: Analysis) -> bool:
    assert analysis.spectrum is not None
    return bool(np.isclose(analysis.spectrum.cycles.sum(), 1))


def _repeats(analysis: Analysis) -> float:
    assert analysis.spectrum is not None
    return analysis.safe_life / analysis.spectrum.cycles.sum()


def _rule(life: Any) -> str:
    """Say what cycles below a fatigue limit do, if a plausible model has one."""
    limits = [own.model.limit for own in life._life.fits if own.has_limit]
    if not limits:
        return ""
    if (rule := life._spectrum.below_limit) not in _BELOW:
        return "Cycles below a unit's fatigue limit do no damage."
    curved = (
        " A curved relation is followed down to 1.1 times the limit, and k is its mean "
        "slope up to twice that stress."
    )
    is_curved = not all(isinstance(limit, Knee) for limit in limits)
    return f"Cycles below a unit's fatigue limit do damage {_BELOW[rule]}.{curved * is_curved}"


class LoadSpectrum(Section):
    name = "spectrum"

    def _listing(self, analysis: Analysis) -> Listing:
        life = _life(analysis)
        spectrum, shares = life._spectrum, life.damage_shares
        counted_in = "share" if _are_shares(analysis) else analysis.unit or "cycles"
        is_outside = spectrum.is_outside(analysis.ranking._regression)
        cells = [[*spectrum.levels, counted_in, "share of the damage", ""]]
        for row in np.sort(np.argsort(-shares, kind="stable")[:_MOST_LISTED]):
            levels = (label(own[[row]].tolist()[0]) for own in spectrum.levels.values())
            place = "outside the tested range" * bool(is_outside[row])
            cells.append(
                [*levels, exact(spectrum.cycles[row]), f"{shares[row]:.1%}", place]
            )
        title = "The spectrum"
        if shares.size > _MOST_LISTED:
            title += f": the {_MOST_LISTED} most damaging of its {shares.size:,} levels"
        sentences = [
            f"Levels outside the tested range do {life._share_outside:.0%} of the damage."
            if is_outside.any()
            else "Every level is within the tested range.",
            _rule(life),
            say(
                "The bound allows for the scatter and the fit's error, but not for any error "
                "of Miner's rule. Real parts often fail at a damage sum well below 1: set it "
                "with {--damage}."
            ),
        ]
        return Listing(title, cells, [*filter(None, sentences)], (len(cells[0]) - 1,))

    def _in_repeats(self, analysis: Analysis) -> list[str]:
        assert analysis.spectrum is not None
        if _are_shares(analysis) or not np.isfinite(repeats := _repeats(analysis)):
            return []
        each = analysis.measured(analysis.spectrum.cycles.sum())
        count = figure(repeats, ROUND_FLOOR)
        return [f"The safe life is {count} repeats of the spectrum, of {each} each."]

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing | list[str]]:
        yield self._listing(analysis)
        yield self._in_repeats(analysis)

    def html(self, analysis: Analysis) -> Placed:
        yield from (
            (Place.ANSWER, Paragraph(own)) for own in self._in_repeats(analysis)
        )
        yield Place.BASIS, self._listing(analysis)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        repeats = {"safe_repeats": json_number(_repeats(analysis))}
        return {"spectrum": _life(analysis)._summary() | repeats}
