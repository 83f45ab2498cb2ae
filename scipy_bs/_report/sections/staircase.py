"""A staircase or probit test: the families of a strength, beside Dixon and Mood's figures."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from ..._data.staircase import DixonMood, dixon_mood, tally
from ..._notes.note import Note
from ..._notes.text import figure, say
from ..._notes.wording import KNOWN_SCATTER
from ..._plots.axes import add_legend, draw_lives, literal
from ..._plots.fit import plot_fit
from ..._results.tables import Listing, json_number
from ..analysis import Analysis
from .families import Families, ModelSection
from .section import Place, Placed, Plot

# How often each 95% limit on B10 is too high in `python -m benchmarks.risk staircases`.
_UNSAFE = {"ours": "0 to 2%", "known scatter": "1 to 4%", "Dixon and Mood": "0 to 40%"}
# These notes speak of lives and times.
_OF_LIVES = {
    "extrapolation",
    "unseen_early_tail",
    "unproven_tail",
    "early_failures",
    "stops_at_test",
    "beyond_oldest_age",
    "no_safe_life",
    "poor_fit",
    "limited_share",
    "two_populations",
    "two_causes",
}


def _lower_limit(found: DixonMood) -> str:
    return figure(found.low, ROUND_FLOOR) if found.low > 0 else "none"


def describe_dixon_mood(found: DixonMood) -> str:
    return (
        f"Dixon and Mood's formulas give a mean of {figure(found.mean)}, a standard deviation "
        f"of {figure(found.deviation)} and a lower limit of {_lower_limit(found)}; that "
        "deviation is a convention, and the data do not show it."
    )


class Staircase(Families):
    """The families of a strength, from the stresses at which specimens broke or held."""

    name = "staircase"
    figure = ModelSection.figure

    def review(self, analysis: Analysis) -> Sequence[Note]:
        """Keep the notes that hold for a stress, and say what the safe strength rests on."""
        levels, broke, held = tally(analysis.rows)
        kept = [note for note in analysis.notes if note.code not in _OF_LIVES]
        if analysis.safe_life >= (lowest := levels[broke + held > 0][0]):
            return kept
        other = "." if analysis.fixed else say(f"; or {KNOWN_SCATTER}")
        if analysis.safe_life >= lowest / 2:
            return [*kept, Note("below_the_steps", lowest=lowest, other=other)]
        why = "So few specimens do not settle the scatter"
        if np.average(levels, weights=broke) <= np.average(levels, weights=held):
            why = "The share broken does not rise with the stress (are the marks reversed?)"
        return [*kept, Note("no_safe_strength", why=why, other=other)]

    def _comparison(self, analysis: Analysis) -> Iterator[Listing]:
        if (found := dixon_mood(analysis.rows, **analysis.target)) is None:
            return
        dist = analysis.fit.dist
        ours = figure(dist.mean()), figure(dist.std()), analysis.figure
        theirs = figure(found.mean), figure(found.deviation), _lower_limit(found)
        is_known = len(analysis.fit.free) == 1
        cells = [
            ["method", "mean", "standard deviation", "lower limit", "too high"],
            ["this report", *ours, _UNSAFE["known scatter" if is_known else "ours"]],
            ["Dixon and Mood", *theirs, _UNSAFE["Dixon and Mood"]],
        ]
        sentence = (
            "The last column is how often each limit was too high in simulated staircases of "
            "15 and 30 specimens, where 5% is allowed. Dixon and Mood's is worst with steps "
            "below the true standard deviation."
        )
        yield Listing(
            analysis.heading("Compared with Dixon and Mood's method"), cells, [sentence]
        )

    def text(self, analysis: Analysis, whole: bool) -> Iterator[Listing]:
        yield from super().text(analysis, whole)
        yield from self._comparison(analysis)

    def html(self, analysis: Analysis) -> Placed:
        yield from super().html(analysis)
        yield from ((Place.BASIS, listing) for listing in self._comparison(analysis))

    def plots(self, analysis: Analysis, marks: Mapping[str, float]) -> Iterator[Plot]:
        def draw(ax: Any) -> None:
            plot_fit(analysis.fit._fitted, "cdf", ax, 0, analysis.fit._title)
            ax.set(
                xlabel=literal(analysis.source.axis or "Stress"), ylabel="Share broken"
            )
            if analysis.safe_life > (left := ax.get_xlim()[0]) / 2:
                draw_lives(ax, {"Safe strength": analysis.safe_life})
                ax.set_xlim(left=min(left, 0.98 * analysis.safe_life))
            add_legend(ax)

        yield Plot("The share that breaks at each stress.", draw)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        found = dixon_mood(analysis.rows, **analysis.target)
        return {
            "safe_strength": {"value": analysis.safe_life, **analysis.target},
            "dixon_mood": found
            and {k: json_number(v) for k, v in found._asdict().items()},
        }
