"""The command's analysis of one sample: a ranking, then its best fit in detail."""

import warnings
from dataclasses import dataclass
from typing import Any

from .._results.comparison import Ranking
from .._results.result import FitResult
from .._results.tables import Report, json_number

_LIVES = {"B10 life": 0.1, "median life": 0.5}
_TESTS = {"ad": "Anderson-Darling", "cvm": "Cramer-von Mises"}
_RESAMPLES = 199
# Beyond this many units, refitting every resample would take minutes.
_MOST_TESTED = 20_000


def _test(fit: FitResult, seed: int, notes: list[str]) -> dict[str, Any] | None:
    if fit.n > _MOST_TESTED:
        notes.append(f"Goodness of fit is not tested above {_MOST_TESTED} units.")
        return None
    for key, name in _TESTS.items():
        try:
            statistic, pvalue = fit.gof(key, _RESAMPLES, seed)
        except (ValueError, RuntimeError) as error:
            reason = str(error)
        else:
            return {"test": name, "statistic": statistic, "pvalue": pvalue}
    notes.append(reason)
    return None


@dataclass(frozen=True)
class Summary:
    ranking: Ranking
    fit: FitResult
    # The estimate and 95% profile bounds of each parameter and life.
    bounded: dict[str, tuple[float, float, float]]
    gof: dict[str, Any] | None
    notes: list[str]

    @classmethod
    def of(cls, ranking: Ranking, seed: int) -> "Summary":
        fit = ranking.best or ranking[0]
        notes = list(fit.notes)
        if ranking.best is None:
            notes.insert(0, "Every fit is an artefact; this is only the first of them.")
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            bounded = {
                n: (getattr(fit.params, n), *ends) for n, ends in fit.confint().items()
            }
            lives = zip(*fit.quantile(list(_LIVES.values())), strict=True)
            bounded |= dict(zip(_LIVES, lives, strict=True))
            gof = _test(fit, seed, notes)
        notes += [str(warning.message) for warning in caught]
        if any(low == 0 or high == float("inf") for _, low, high in bounded.values()):
            notes.append(
                "A bound of 0 or inf is open: the data set no limit on that side."
            )
        return cls(ranking, fit, bounded, gof, notes)

    def to_dict(self) -> dict[str, Any]:
        rows = {
            name: dict(
                zip(("value", "low", "high"), map(json_number, row), strict=True)
            )
            for name, row in self.bounded.items()
        }
        return {
            "ranking": self.ranking.to_dict(),
            "best": self.fit.to_dict(),
            "level": 0.95,
            "intervals": {name: rows[name] for name in self.fit.free},
            "b10": rows["B10 life"],
            "median": rows["median life"],
            "gof": self.gof,
            "notes": self.notes,
        }

    def __str__(self) -> str:
        cells = [["", "estimate", "95% low", "95% high"]]
        cells += [
            [name, *(f"{v:.5g}" for v in row)] for name, row in self.bounded.items()
        ]
        lines = []
        if self.gof is not None:
            verdict = (
                "the model does not fit well"
                if self.gof["pvalue"] <= 0.05
                else "no sign of a poor fit"
            )
            lines.append(
                f"Goodness of fit: {self.gof['test']} {self.gof['statistic']:.3f}, "
                f"p = {self.gof['pvalue']:.3f}; {verdict}."
            )
        lines += [f"Note: {note}" for note in self.notes]
        title = f"Best fit: {self.fit.name}, with profile likelihood bounds"
        return f"{self.ranking}\n\n{Report(title, cells, lines).text()}"
