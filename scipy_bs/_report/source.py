"""Where a report's data came from, and what reproduces it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .._data.account import Account
from .._notes.note import Note, codes
from .._notes.text import shown
from .._reading.words import unit_in_header
from .._saved import saved_by_fields


@saved_by_fields("source")
class Source(NamedTuple):
    # The call or the command, and the SHA-256 of the file or of the arrays.
    options: str
    checksum: str
    version: str
    file: str = ""
    # The name of the column of lifetimes, or its number, and the unit in its cells.
    column: str | int | None = None
    unit: str = ""
    # How the file was read, and what in it could change the answer.
    remarks: Sequence[str] = ()
    warnings: Sequence[Note] = ()
    # What each column that was used holds, and its name.
    columns: Sequence[tuple[str, str]] = ()

    @property
    def is_of_command(self) -> bool:
        return self.column is not None

    def measure(self, of_stress: bool = False) -> str:
        """Return the unit that the cells or the column's name state, if they do."""
        name = self.column if isinstance(self.column, str) else ""
        return self.unit or unit_in_header(name, of_stress)

    @property
    def axis(self) -> str:
        """What a plot calls the column of lifetimes, if that has a name or a unit."""
        name = self.column if isinstance(self.column, str) else ""
        return f"{name or 'Life'} ({self.unit})" if self.unit else name

    def opening(self, account: Account | str) -> str:
        if self.column is None:
            return f"Data: {account}."
        name = shown(self.column, 60) if isinstance(self.column, str) else self.column
        return f"Read column {name}{self.unit and ', in ' + self.unit}: {account}."

    def record(self, account: Account) -> dict[str, Any]:
        notes = {"notes": list(self.warnings), "codes": codes(self.warnings)}
        return {"column": self.column, **account.to_dict(), **notes}
