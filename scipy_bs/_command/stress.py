"""The command's analysis of life against stress."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._notes.text import shown
from .._plots.axes import detached_axes
from .._plots.regression import plot_regression
from .._reading.lifetimes import Reading
from .._reading.values import is_number, value_of
from .._regression.covariates import is_numeric, label
from .._regression.levels import stresses
from .._results.regression_ranking import RegressionRanking
from .progress import Progress
from .summary import LIVES, Summary


def use_level(reading: Reading, options: Sequence[str]) -> dict[str, Any] | None:
    """Return the level that --use gives, with one value for each stress."""
    level: dict[str, Any] = {}
    for option in options:
        cuts = [
            (option[:i].strip(), option[i + 1 :].strip())
            for i, sign in enumerate(option)
            if sign == "="
        ]
        found = [
            (s, text)
            for key, text in cuts
            for s in reading.stresses
            if key.casefold() in s.keys
        ]
        if not found:
            raise ValueError(
                f"--use {shown(option)} must be COL=VALUE, for a column that --stress names."
            )
        stress, text = found[0]
        if stress.name in level:
            raise ValueError(
                f"--use gives two levels of {shown(stress.name)}. Run it once for each."
            )
        level[stress.name] = text
        if is_numeric(stress.values):
            if re.search(r"\d,\s*\d{3}|,.*,", text):
                raise ValueError(
                    f"--use {shown(option)} needs one number, with a point as its decimal mark."
                )
            if (
                (value := value_of(text)) is None
                or value.side
                or not (is_number(text) or value.unit == stress.unit)
            ):
                raise ValueError(
                    f"--use {shown(option)} needs a number, in the unit of the column."
                )
            level[stress.name] = value.number
    if missing := [
        stress for stress in reading.stresses if stress.name not in level and level
    ]:
        name, example = shown(missing[0].name), label(missing[0].values.tolist()[0])
        raise ValueError(f"--use needs a level of {name} too, such as {example}.")
    return level or None


def _checks(ranking: Any) -> dict[str, Any]:
    """Check the best fit that has a spread to vary, which the gamma has not."""
    fits = [fit for fit in ranking if not fit.artefact] or [ranking[0]]
    able = (fit for fit in fits if fit._fitted.family.model.spread)
    return next(able, fits[0]).check()._asdict()


@dataclass(frozen=True)
class StressSummary(Summary):
    use: Mapping[str, Any] | None = None
    checks: Mapping[str, Any] | None = None

    @classmethod
    def of_stress(
        cls,
        reading: Reading,
        ranking: RegressionRanking,
        use: dict[str, Any] | None,
        reliability: float,
        confidence: float,
        progress: Progress,
    ) -> "StressSummary":
        fit: Any = ranking.best or ranking[0]
        notes, life, checks = list(fit.notes), float("nan"), {}
        try:
            at_use = None if use is None else fit.at(use)
        except ValueError as error:
            cause = re.sub(
                r" \(first at .*", ".", str(error)
            )  # that is no row of the file
            raise ValueError(f"--use gives no valid level. {cause}") from None
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            progress.say(f"Bounding {fit.name}")
            bounded = {
                name: (fit.params[name], *ends) for name, ends in fit.confint().items()
            }
            try:
                checks = _checks(ranking)
                doubted = [test for test in checks.values() if not test.pvalue > 0.05]
                notes += [note for test in doubted for note in test.notes]
            except ValueError:
                notes.append(
                    "The stresses take too many levels for the relation to be checked."
                )
            if use is not None and at_use is not None:
                lives = at_use.quantile(list(LIVES.values()))
                notes += lives.notes
                bounded |= dict(zip(LIVES, zip(*lives, strict=True), strict=True))
                progress.say("Calibrating the safe life")
                life = ranking.at(use).safe_life(reliability, confidence)
        notes += [str(warning.message) for warning in caught]
        target = {"value": life, "reliability": reliability, "confidence": confidence}
        return cls.assembled(
            reading, ranking, bounded, None, target, notes, use=use, checks=checks
        )

    @property
    def _where(self) -> str:
        return (
            " at " + ", ".join(f"{n} = {label(v)}" for n, v in self.use.items())
            if self.use
            else ""
        )

    def _verdicts(self) -> list[str]:
        subjects = {
            "spread": "A common spread across the levels",
            "relation": "The relation",
        }
        return [
            f"{subjects[name]}: p = {test.pvalue:.3f}; "
            f"{'the data speak' if test.pvalue <= 0.05 else 'no sign'} against it."
            for name, test in (self.checks or {}).items()
            if test.df
        ]

    def _answer(self) -> str:
        if self.use is None:
            return "For the safe life, give the level of use with --use COL=VALUE."
        return super()._answer()

    def to_dict(self) -> dict[str, Any]:
        checks: dict[str, Any] = {"spread": None, "relation": None}
        for name, t in (self.checks or {}).items():
            if t.df:
                checks[name] = {
                    "statistic": t.statistic,
                    "df": t.df,
                    "pvalue": t.pvalue,
                }
        return super().to_dict() | {"use": self.use, "check": checks}

    def draw(self, path: str) -> None:
        ranking: Any = self.ranking
        ax, (_, reliability, confidence) = detached_axes(1), self.safe_life.values()
        kind = (
            "life-stress" if stresses(ranking[0]._fitted.model.asked) else "probability"
        )
        reach = {name: np.array([value]) for name, value in (self.use or {}).items()}
        fits, weights = ranking._plausible_fits()
        plot_regression(fits, weights, kind, ax, reliability, confidence, reach)
        ax.figure.savefig(path, dpi=150)
