"""Tests of the model: its goodness of fit, or its relation to the stress."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from ..._checks.regression import is_replicated
from ..._life.strength import only_stress
from ..._notes.note import Note, warn
from ..._notes.text import Text, options, shown, text_of
from ..._progress import say_doing
from ..._regression.terms import AUTO
from ..._results.batches import Batches
from ..._results.causes import Causes, of_cause
from ..._results.ranking import Ranking
from ..analysis import Analysis, Options
from .section import Item, Paragraph, Place, Placed, Section

_TESTS: dict[Literal["ad", "cvm"], str] = {
    "ad": "Anderson-Darling",
    "cvm": "Cramer-von Mises",
}
_RESAMPLES = 199
# Beyond this many units, refitting every resample would take minutes.
_MOST_TESTED = 20_000
_CHECKED = {"spread": "A common spread across the levels", "relation": "The relation"}
_SIGNIFICANT = 0.05


@dataclass(frozen=True, eq=False)
class Checks(Section):
    name = "checks"
    goodness: Mapping[str, Any] | None = None
    # The tests of the spread and the relation: of each cause by its label, or under "".
    regressions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, analysis: Analysis, asked: Options) -> Self:
        model = analysis.model
        if not analysis.has_stress:
            is_tested = model is analysis.ranking and not analysis.staircase
            return cls._of_fit(analysis.fit, asked) if is_tested else cls()
        if isinstance(model, Causes):
            each = {str(c): own for c, own in model.items() if own._regression}
            return cls(None, {c: _check(own, c) for c, own in each.items()})
        if not isinstance(model, Batches):
            return cls(None, {"": _check(model, "")})
        tests = _check(model.ranking, "")
        # With no replicates, a batch's own scale can fit one level exactly, and fake a trend.
        has_spread = is_replicated(model.ranking[0]._fitted)
        return cls(None, {"": tests if has_spread else tests | {"spread": None}})

    @classmethod
    def _of_fit(cls, fit: Any, asked: Options) -> Self:
        why: str = f"Goodness of fit is not tested above {_MOST_TESTED} units."
        say_doing("Testing the fit")
        for key, name in _TESTS.items() if fit.n <= _MOST_TESTED else ():
            try:
                statistic, pvalue = fit.gof(key, _RESAMPLES, asked.seed, **asked.work)
            except (ValueError, RuntimeError) as error:
                why = text_of(error)
            else:
                return cls({"test": name, "statistic": statistic, "pvalue": pvalue})
        warn(Note("not_tested", why=why))
        return cls()

    def review(self, analysis: Analysis) -> Sequence[Note]:
        """Point to the other S-N relations, if a check speaks against the one given."""
        if not (self.regressions and analysis.model is analysis.ranking):
            return analysis.notes
        fitted = analysis.fit._fitted
        name, is_given = only_stress(fitted), not fitted.model.asked.is_chosen
        is_against = any(item.is_against for item in self._findings)
        if not (is_against and name and is_given and fitted.relation in AUTO):
            return analysis.notes
        option = Text(f"terms={ {name: 'auto'} }", options(stress=f"{name}:auto").shell)
        return [*analysis.notes, Note("try_auto", option=option)]

    @property
    def _findings(self) -> list[Item]:
        found = []
        for cause, tests in self.regressions.items():
            for name, test in tests.items():
                if test:
                    fails = test["pvalue"] <= _SIGNIFICANT
                    seen = "the data speak" if fails else "no sign"
                    what = _CHECKED[name] + (cause and f" for cause {shown(cause)}")
                    text = f"{what}: p = {test['pvalue']:.3f}; {seen} against it."
                    found.append(Item(text, fails))
        if test := self.goodness:
            fails = test["pvalue"] <= _SIGNIFICANT
            seen = "the model does not fit well" if fails else "no sign of a poor fit"
            result = f"{test['test']} {test['statistic']:.3f}, p = {test['pvalue']:.3f}"
            found.append(Item(f"Goodness of fit: {result}; {seen}.", fails))
        return found

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [item.text for item in self._findings]

    def html(self, analysis: Analysis) -> Placed:
        yield from ((Place.BASIS, item) for item in self._findings)
        if any(item.is_against for item in self._findings):
            yield (
                Place.ANSWER,
                Paragraph("A test below speaks against the model.", "against"),
            )

    def record(self, analysis: Analysis) -> dict[str, Any]:
        if not analysis.has_stress:
            return {"gof": self.goodness}
        # Of several causes, the one that speaks most against the model stands for all.
        worst = {
            name: min(
                filter(None, (tests[name] for tests in self.regressions.values())),
                key=lambda test: test["pvalue"],
                default=None,
            )
            for name in _CHECKED
        }
        causes = {
            cause: {"check": own} for cause, own in self.regressions.items() if cause
        }
        record = {"gof": None, "use": analysis.use, "check": worst}
        return record | ({"causes": causes} if causes else {})


def _check(ranking: Ranking[Any], cause: str) -> dict[str, Any]:
    """Check the best fit that has a spread to vary, which the gamma has not."""
    fits = [fit for fit in ranking if not fit.artefact] or [ranking[0]]
    alike = (fit for fit in fits if fit.relation == fits[0].relation)
    fit = next(
        (fit for fit in alike if fit._fitted.unit_plan.family.model.spread), fits[0]
    )
    tests = fit.check()._asdict()
    for test in tests.values():
        for note in test.notes if not test.pvalue > _SIGNIFICANT else ():
            warn(of_cause(cause, note) if cause else note)
    keys = "statistic", "df", "pvalue"
    return {
        name: {key: getattr(test, key) for key in keys} if test.df else None
        for name, test in tests.items()
    }
