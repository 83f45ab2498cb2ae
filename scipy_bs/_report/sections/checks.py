"""Tests of the model: its goodness of fit, or its relation to the stress."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR
from typing import Any, Literal, Self

from ..._checks.regression import is_replicated
from ..._life.strength import only_stress
from ..._notes.note import Note, codes, warn
from ..._notes.text import figure, shown, text_of
from ..._progress import say_doing
from ..._regression.covariates import label
from ..._regression.regressed import Regressed
from ..._regression.stress_names import is_temperature
from ..._regression.stress_notes import relation_option
from ..._regression.terms import AUTO
from ..._results.batches import Batches
from ..._results.causes import Causes, of_cause
from ..._results.ranking import Ranking
from ..._results.result import FitResult
from ..analysis import Analysis, Options
from .section import Item, Place, Placed, Section

_TESTS: dict[Literal["ad", "cvm"], str] = {
    "ad": "Anderson-Darling",
    "cvm": "Cramer-von Mises",
}
_RESAMPLES = 199
# Beyond this many units, refitting every resample would take minutes.
_MOST_TESTED = 20_000
_CHECKED = {"spread": "Test of a common scatter", "relation": "Test of the relation"}
_SIGNIFICANT = 0.05


@dataclass(frozen=True, eq=False)
class Checks(Section):
    name = "checks"
    goodness: Mapping[str, Any] | None = None
    # The tests of the spread and the relation: of each cause by its label, or under "".
    regressions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    # If the relation is rejected: the level that fits worst, and the safe life without it.
    worst: Mapping[str, Any] | None = None

    @classmethod
    def of(
        cls,
        analysis: Analysis,
        asked: Options,
        without_worst_level: Callable[[Regressed], Mapping[str, Any]],
    ) -> Self:
        model, rankings = analysis.model, {"": analysis.ranking}
        if not analysis.has_stress:
            is_tested = model is analysis.ranking and not analysis.staircase
            return cls._of_fit(analysis.fit, asked) if is_tested else cls()
        if isinstance(model, Causes):
            rankings = {
                str(c): own for c, own in model._rankings.items() if own._regression
            }
        if isinstance(model, Batches):
            tests = {"": _check(model.ranking, "")}
            # With no replicates, a batch's own scale can fit one level, and fake a trend.
            if not is_replicated(model.ranking[0]._fitted):
                tests[""]["spread"] = None
        else:
            tests = {cause: _check(own, cause) for cause, own in rankings.items()}
        pvalues = {
            c: t["relation"]["pvalue"] for c, t in tests.items() if t["relation"]
        }
        is_stepped = analysis.fit._regression.steps is not None
        if min(pvalues.values(), default=1) > _SIGNIFICANT or is_stepped:
            return cls(None, tests)
        say_doing("Finding the level that fits worst")
        rejected = _checked_fit(rankings[min(pvalues, key=pvalues.__getitem__)])
        return cls(None, tests, without_worst_level(rejected._fitted))

    @classmethod
    def _of_fit(cls, fit: Any, asked: Options) -> Self:
        why: str = f"Goodness of fit is not tested above {_MOST_TESTED:,} units."
        say_doing("Testing the fit")
        fit = FitResult(
            fit._fitted.maximum
        )  # the test is of the family, not the estimator
        for key, name in _TESTS.items() if fit.n <= _MOST_TESTED else ():
            try:
                statistic, pvalue = fit.gof(key, _RESAMPLES, asked.seed, **asked.work)
            except (ValueError, RuntimeError) as error:
                why = text_of(error)
            else:
                return cls({"test": name, "statistic": statistic, "pvalue": pvalue})
        warn(Note("not_tested", why=why))
        return cls()

    @property
    def _without_worst(self) -> tuple[str, str]:
        """The level that fits worst, and the safe life without it if there is one."""
        assert self.worst is not None
        levels = (f"{name} = {label(own)}" for name, own in self.worst["level"].items())
        life = self.worst["safe_life_without"]
        return ", ".join(levels), "" if life is None else figure(life, ROUND_FLOOR)

    def review(self, analysis: Analysis) -> Sequence[Note]:
        """Name the level that fits worst, and point to the other S-N relations."""
        notes = [*analysis.notes]
        if self.worst:
            level, life = self._without_worst
            cure = (
                "If another failure mechanism acts there, leave those units out; if not, try "
                "another relation."
            )
            if self.worst["level"] == analysis.use:
                cure = "That is the level of use, so analyse its units by themselves."
            cure = f"Without it, the safe life is {life}. {cure}" if life else cure
            notes.append(Note("worst_level", level=level, cure=cure))
        if not (self.regressions and analysis.model is analysis.ranking):
            return notes
        fitted = analysis.fit._fitted
        name, is_given = only_stress(fitted), not fitted.model.asked.is_chosen
        is_sn = name and fitted.relation in AUTO and not is_temperature(name)
        is_sn = is_sn and not fitted.model.asked.steps
        is_against = any(item.is_against for item in self._findings)
        if (
            is_against
            and is_given
            and is_sn
            and "rises_with_stress" not in codes(notes)
        ):
            notes.append(Note("try_auto", option=relation_option(str(name), "auto")))
        return notes

    def doubts(self, analysis: Analysis) -> Iterator[str]:
        tests = {"the fit": self.goodness} | {
            what: self._worst_test(name)
            for name, what in (
                ("spread", "a common scatter"),
                ("relation", "the relation"),
            )
        }
        for what, test in tests.items():
            if test and test["pvalue"] <= _SIGNIFICANT:
                yield f"a test rejects {what} ({_pvalue(test)})"
        if self.worst and (found := self._without_worst)[1]:
            yield f"without {found[0]}, which fits worst, the safe life is {found[1]}"

    def _worst_test(self, name: str) -> Mapping[str, Any] | None:
        """Of several causes, the one that speaks most against the model stands for all."""
        each = filter(None, (tests[name] for tests in self.regressions.values()))
        return min(each, key=lambda test: test["pvalue"], default=None)

    @property
    def _findings(self) -> list[Item]:
        found = []
        for cause, tests in self.regressions.items():
            for name, test in tests.items():
                if test:
                    fails = test["pvalue"] <= _SIGNIFICANT
                    seen = "rejected" if fails else "not rejected"
                    what = _CHECKED[name] + (cause and f" for mode {shown(cause)}")
                    text = f"{what}: {_pvalue(test)}; {seen}."
                    found.append(Item(text, fails))
        if test := self.goodness:
            fails = test["pvalue"] <= _SIGNIFICANT
            seen = "the model does not fit well" if fails else "no sign of a poor fit"
            result = f"{test['test']} {test['statistic']:.3f}, {_pvalue(test)}"
            found.append(Item(f"Goodness of fit: {result}; {seen}.", fails))
        return found

    def text(self, analysis: Analysis, whole: bool) -> Iterator[list[str]]:
        yield [item.text for item in self._findings]

    def html(self, analysis: Analysis) -> Placed:
        yield from ((Place.BASIS, item) for item in self._findings)

    def record(self, analysis: Analysis) -> dict[str, Any]:
        if not analysis.has_stress:
            return {"gof": self.goodness}
        worst = {name: self._worst_test(name) for name in _CHECKED}
        causes = {
            cause: {"check": own} for cause, own in self.regressions.items() if cause
        }
        record = {"gof": None, "use": analysis.use, "check": worst}
        record["worst_level"] = self.worst
        return record | ({"causes": causes} if causes else {})


def _pvalue(test: Mapping[str, Any]) -> str:
    return "p < 0.001" if test["pvalue"] < 0.001 else f"p = {test['pvalue']:.3f}"


def _checked_fit(ranking: Ranking[Any]) -> Any:
    """Return the best fit that has a spread to vary, which the gamma has not."""
    fits = [fit for fit in ranking if not fit.artefact] or [ranking[0]]
    alike = (fit for fit in fits if fit.relation == fits[0].relation)
    return next(
        (fit for fit in alike if fit._fitted.unit_plan.family.model.spread), fits[0]
    )


def _check(ranking: Ranking[Any], cause: str) -> dict[str, Any]:
    tests = _checked_fit(ranking).check()._asdict()
    for test in tests.values():
        for note in test.notes if not test.pvalue > _SIGNIFICANT else ():
            warn(of_cause(cause, note) if cause else note)
    keys = "statistic", "df", "pvalue"
    return {
        name: {key: getattr(test, key) for key in keys} if test.df else None
        for name, test in tests.items()
    }
