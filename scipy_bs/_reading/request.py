"""What the user has said about a file, and the question that asks for more."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

Options = Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Request:
    # The name or number of a column, by the option that gave it.
    columns: Mapping[str, str] = field(default_factory=dict)
    # Those of the stresses, likewise.
    stresses: Sequence[str] = ()
    failures: Sequence[str] = ()
    decimal: str | None = None
    sheet: str | None = None
    rows: Sequence[tuple[int, int]] = ()
    as_of: str | None = None
    date_order: str | None = None

    @property
    def keys(self) -> dict[str, str]:
        """Every column that an option names, by its role."""
        return {
            **self.columns,
            **{f"stress {i}": key for i, key in enumerate(self.stresses, 1)},
        }


class Doubt(ValueError):
    """The file has several readings. The message ends on the case that `options` suit."""

    def __init__(self, message: str, options: Options) -> None:
        super().__init__(message)
        self.options = options


def shown(text: object, most: int = 30) -> str:
    """Quote a cell for a message: short, and with control characters escaped."""
    text = f"{text:.15g}" if isinstance(text, float) else str(text)
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def listed(items: Sequence[object], most: int = 5) -> str:
    rest = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + rest
