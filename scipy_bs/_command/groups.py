"""One answer for each group of units, a table of them, and whether they differ."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from pathlib import Path
from typing import Any, Self

import numpy as np
from scipy.stats import FitError

from .._checks.significance import ChiSquareTest
from .._data.account import Account
from .._data.life_data import as_rows, subset
from .._notes.text import for_shell
from .._reading.lifetimes import Reading
from .._results.difference import difference
from .._results.tables import Report, figure
from .._special.logmath import Array
from .summary import Summary, data_of, opening
from .wording import for_command

_MOST_GROUPS = 100


def _part(reading: Reading, chosen: Array) -> Reading:
    return reading._replace(
        data=subset(reading.data, chosen),
        rows=np.asarray(reading.rows)[chosen],
        stresses=[s._replace(values=s.values[chosen]) for s in reading.stresses],
    )


@dataclass(frozen=True)
class Groups:
    reading: Reading
    parts: dict[str, Reading]
    # Each group's analysis, or why it has none.
    answers: dict[str, Summary | str]
    test: ChiSquareTest | None

    @classmethod
    def of(cls, reading: Reading, analyse: Callable[[Reading], Summary]) -> Self:
        labels = np.asarray(reading.groups)
        if (count := len(set(labels))) > _MOST_GROUPS or count == labels.size > 1:
            raise ValueError(
                f"--by finds {count} groups in {labels.size} rows. Name a column whose "
                f"labels recur, with at most {_MOST_GROUPS} of them."
            )
        parts = {
            label: _part(reading, labels == label) for label in dict.fromkeys(labels)
        }
        answers: dict[str, Summary | str] = {}
        errors = []
        for label, part in parts.items():
            try:
                answers[label] = analyse(part)
            except (ValueError, FitError) as error:
                errors.append(error)
                answers[label] = for_command(for_shell(error))
        if len(errors) == len(parts):
            raise errors[0]
        columns = {stress.name: stress.values for stress in reading.stresses}
        terms = {stress.name: stress.relation for stress in reading.stresses}
        test = difference(reading.data, labels, "category", columns, terms)
        return cls(reading, parts, answers, test)

    def draw(self, path: str) -> None:
        """Save each group's plot under the name with its number: fit-1.png, fit-2.png."""
        file = Path(path)
        for number, answer in enumerate(self.answers.values(), 1):
            if isinstance(answer, Summary):
                answer.draw(str(file.with_stem(f"{file.stem}-{number}")))

    def to_dict(self) -> dict[str, Any]:
        groups = {
            label: answer.to_dict()
            if isinstance(answer, Summary)
            else {
                "data": data_of(self.parts[label]),
                "safe_life": None,
                "notes": [answer],
            }
            for label, answer in self.answers.items()
        }
        keys = "statistic", "df", "pvalue"
        test = self.test and {key: getattr(self.test, key) for key in keys}
        return {"groups": groups, "data": data_of(self.reading), "difference": test}

    def __str__(self) -> str:
        name = self.reading.roles["by"].name or "group"
        cells, sections = [[name, "failed", "running", "best fit", "safe life"]], []
        for label, answer in self.answers.items():
            account = Account.of(as_rows(self.parts[label].data))
            counts = account.failed + account.left + account.within, account.running
            best, life = "none", "none"
            if isinstance(answer, Summary):
                best, life = (
                    answer.fit.name,
                    figure(answer.safe_life["value"], ROUND_FLOOR),
                )
            cells.append([label, *(f"{count:.10g}" for count in counts), best, life])
            sections.append(f"== {name} = {label} ==\n{answer}")
        verdict = "Whether the lives differ cannot be tested: too few units failed."
        if self.test is not None:
            seen = (
                "The lives differ"
                if self.test.pvalue <= 0.05
                else "No sign that lives differ"
            )
            verdict = f"{seen} between the groups (p = {self.test.pvalue:.2g})."
        table = Report(f"Safe life by {name}", cells, [verdict], (0, 3)).text()
        return "\n\n".join([opening(self.reading), *sections, table])
