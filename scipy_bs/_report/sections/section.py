"""What a section provides, and the pieces of a page."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import Any, ClassVar, NamedTuple

from ..._notes.note import Note
from ..._results.tables import Listing
from ..analysis import Analysis


class Place(Enum):
    """The parts of the page, in order, by their headings."""

    ANSWER = ""
    BASIS = "How far the data support it"
    PLOT = "The data and the model"
    FORECAST = "Forecast"
    NOTES = "Notes"
    FITS = "The fitted model"
    PLOTS = "Further plots"
    DATA = "What was read"


class Paragraph(NamedTuple):
    text: str
    # Its class in the page's style sheet.
    style: str = ""


class Item(NamedTuple):
    text: str
    is_against: bool = False


class Headline(NamedTuple):
    figure: str
    # The limit that set it, if one did.
    limit: str = ""


class Folded(NamedTuple):
    """A table that shows only when it is opened."""

    summary: str
    listing: Listing


class Plot(NamedTuple):
    caption: str
    # It draws on the axes that it is given.
    draw: Callable[[Any], Any]


Block = Listing | Folded | Paragraph | Item | Headline | Plot | Sequence[Note]
Placed = Iterator[tuple[Place, Block]]


@dataclass(frozen=True, eq=False)
class Section:
    """Its fields are its figures, and are stored under `name` by their own names."""

    name: ClassVar[str]

    def text(
        self, analysis: Analysis, whole: bool
    ) -> Iterator[Listing | list[str] | str]:
        """Yield tables, sentences to wrap, and single lines. `whole` shows every fit."""
        yield from ()

    def html(self, analysis: Analysis) -> Placed:
        yield from ()

    def record(self, analysis: Analysis) -> dict[str, Any]:
        """Return its keys of the JSON."""
        return {}

    def doubts(self, analysis: Analysis) -> Iterator[str]:
        """Yield a clause for each of its findings against the safe life."""
        yield from ()

    def review(self, analysis: Analysis) -> Sequence[Note]:
        """Return the report's notes, as its figures and the safe life amend them."""
        return analysis.notes
