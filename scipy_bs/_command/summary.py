"""The command's analysis of one sample: a ranking, its best fit, and the safe life."""

import warnings
from dataclasses import dataclass
from decimal import ROUND_FLOOR
from typing import Any, Literal, Self

from .._data.account import Account, tied_at_top
from .._data.life_data import as_rows
from .._notes.text import for_shell, shown
from .._plots.axes import detached_axes
from .._reading.lifetimes import Reading
from .._results.ranking import Ranking
from .._results.result import FitResult
from .._results.tables import Report, figure, json_number
from .progress import Progress
from .wording import for_command

LIVES = {"B10 life": 0.1, "median life": 0.5}
_TESTS: dict[Literal["ad", "cvm"], str] = {
    "ad": "Anderson-Darling",
    "cvm": "Cramer-von Mises",
}
_RESAMPLES = 199
# Beyond this many units, refitting every resample would take minutes.
_MOST_TESTED = 20_000


def _test(
    fit: FitResult, seed: int, notes: list[str], workers: Any
) -> dict[str, Any] | None:
    if fit.n > _MOST_TESTED:
        notes.append(f"Goodness of fit is not tested above {_MOST_TESTED} units.")
        return None
    for key, name in _TESTS.items():
        try:
            statistic, pvalue = fit.gof(key, _RESAMPLES, seed, workers=workers)
        except (ValueError, RuntimeError) as error:
            reason = str(error)
        else:
            return {"test": name, "statistic": statistic, "pvalue": pvalue}
    notes.append(reason)
    return None


def data_of(reading: Reading) -> dict[str, Any]:
    return {"column": reading.column, **Account.of(as_rows(reading.data)).to_dict()}


def opening(reading: Reading) -> str:
    column = reading.column
    name = shown(column, 60) if isinstance(column, str) else column
    unit = f", in {reading.unit}" if reading.unit else ""
    return f"Read column {name}{unit}: {Account.of(as_rows(reading.data))}."


@dataclass(frozen=True)
class Summary:
    reading: Reading
    ranking: Ranking
    fit: FitResult
    # The estimate and 95% profile bounds of each parameter and life.
    bounded: dict[str, tuple[float, float, float]]
    gof: dict[str, Any] | None
    # Its value, reliability and confidence.
    safe_life: dict[str, float]
    notes: list[str]

    @classmethod
    def of(
        cls,
        reading: Reading,
        ranking: Ranking,
        reliability: float,
        confidence: float,
        seed: int,
        progress: Progress,
    ) -> "Summary":
        fit = ranking.best or ranking[0]
        notes = list(fit.notes)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            progress.say(f"Bounding {fit.name}")
            bounded = {
                n: (getattr(fit.params, n), *ends) for n, ends in fit.confint().items()
            }
            lives = fit.quantile(list(LIVES.values()))
            bounded |= dict(zip(LIVES, zip(*lives, strict=True), strict=True))
            gof = _test(fit, seed, notes, progress.counting("Testing the fit"))
            progress.say("Calibrating the safe life")
            life = ranking.safe_life(reliability, confidence)
        notes += [*lives.notes, *(str(warning.message) for warning in caught)]
        target = {"value": life, "reliability": reliability, "confidence": confidence}
        return cls.assembled(reading, ranking, bounded, gof, target, notes)

    @classmethod
    def assembled(
        cls,
        reading: Reading,
        ranking: Ranking,
        bounded: Any,
        gof: Any,
        target: Any,
        notes: list[str],
        **more: Any,
    ) -> Self:
        if ranking.best is None:
            notes.insert(0, "Every fit is an artefact; this is only the first of them.")
        if any(low == 0 or high == float("inf") for _, low, high in bounded.values()):
            notes.append(
                "A bound of 0 or inf is open: the data set no limit on that side."
            )
        if "event" not in reading.roles:
            notes[:0] = map(for_shell, tied_at_top(as_rows(reading.data)))
        fit, notes = ranking.best or ranking[0], for_command([*dict.fromkeys(notes)])
        return cls(reading, ranking, fit, bounded, gof, target, notes, **more)

    def draw(self, path: str) -> None:
        self.fit.plot(ax=detached_axes())[0, 0].figure.savefig(path, dpi=150)

    @property
    def _where(self) -> str:
        """The level that the lives are for, if there is one."""
        return ""

    def to_dict(self) -> dict[str, Any]:
        rows = {
            name: dict(
                zip(("value", "low", "high"), map(json_number, row), strict=True)
            )
            for name, row in self.bounded.items()
        }
        return {
            "data": data_of(self.reading),
            "ranking": for_command(self.ranking.to_dict()),
            "best": for_command(self.fit.to_dict()),
            "level": 0.95,
            "intervals": {name: rows[name] for name in self.fit.free},
            "b10": rows.get("B10 life"),
            "median": rows.get("median life"),
            "gof": self.gof,
            "safe_life": self.safe_life
            | {"value": json_number(self.safe_life["value"])},
            "notes": self.notes,
        }

    def _answer(self) -> str:
        life, reliability, confidence = self.safe_life.values()
        *others, last = [fit.name for fit in self.ranking.plausible]
        if others:
            basis = f"allowing for the choice among {', '.join(others)} and {last}"
        elif len(self.ranking) > 1:
            basis = f"assuming {last}, the only plausible family"
        else:
            basis = f"assuming that the family is {last}"
        target = f"{100 * confidence:.10g}% confidence"
        if any(note.startswith("No calibration") for note in self.notes):
            target = f"a nominal {target}"
        if life == 0:
            return (
                f"Safe life{self._where}: 0; the data show no time that "
                f"{100 * reliability:.10g}% of units outlast with {target}, {basis}."
            )
        # Rounding to the nearest could overstate it.
        return (
            f"Safe life{self._where}: with {target}, {100 * reliability:.10g}% "
            f"of units outlast {figure(life, ROUND_FLOOR)}, {basis}."
        )

    def _verdicts(self) -> list[str]:
        if self.gof is None:
            return []
        is_poor = self.gof["pvalue"] <= 0.05
        verdict = "the model does not fit well" if is_poor else "no sign of a poor fit"
        return [
            f"Goodness of fit: {self.gof['test']} {self.gof['statistic']:.3f}, "
            f"p = {self.gof['pvalue']:.3f}; {verdict}."
        ]

    def __str__(self) -> str:
        cells = [["", "estimate", "95% low", "95% high"]]
        cells += [
            [name + self._where if name in LIVES else name, *(f"{v:.5g}" for v in row)]
            for name, row in self.bounded.items()
        ]
        lines = self._verdicts()
        ranking = self.ranking._report()
        ranking = ranking._replace(notes=for_command(list(ranking.notes)))
        notes = (f"Note: {note}" for note in self.notes)
        lines += [note for note in notes if note not in ranking.notes]
        title = (
            f"Best fit: {self.fit.name}, with profile bounds that assume this family"
        )
        best = Report(title, cells, lines).text()
        return "\n\n".join(
            [opening(self.reading), ranking.text(), best, self._answer()]
        )
