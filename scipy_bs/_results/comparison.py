"""Choosing between fits: a ranking, and tests of two."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scipy.stats import FitError

from .._distributions.arguments import read_plan
from .._distributions.catalogue import default_candidates, family_of
from .._estimation.life_data import as_life_data, as_rows
from .._inference.fitted import Fitted, choose
from .._inference.significance import (
    ChiSquareTest,
    Significance,
    test_nested,
    test_non_nested,
)
from .._plots.ranking import plot_ranking
from .result import FitResult, fitted_of
from .tables import Report


@dataclass(frozen=True, eq=False, repr=False)
class Ranking(Sequence[FitResult]):
    """Fits in order of a criterion, lowest first; see `compare`.

    Attributes
    ----------
    criterion : str
    skipped : dict
        The reason why each candidate without a fit has none.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> ranking = sb.compare(sb.datasets.load("psi31"), [sb.bs_cauchy, sb.bs])
    >>> [fit.name for fit in ranking]
    ['bs', 'bs_cauchy']
    """

    _fits: tuple[FitResult, ...]
    _labels: tuple[str, ...]
    criterion: str
    skipped: dict[str, str]

    def __getitem__(self, index: Any) -> Any:
        return self._fits[index]

    def __len__(self) -> int:
        return len(self._fits)

    @property
    def best(self) -> FitResult | None:
        """The first fit that is no artefact, or None if all are."""
        return next((fit for fit in self if not fit.artefact), None)

    def _excesses(self) -> list[float]:
        reference = getattr(self.best or self[0], self.criterion)
        return [getattr(fit, self.criterion) - reference for fit in self]

    def to_dict(self) -> dict[str, Any]:
        """Return the ranking in plain JSON types.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.compare(sb.datasets.load("psi31"), [sb.bs]).to_dict()["best"]
        'bs'
        """
        return {
            "criterion": self.criterion,
            "best": None if self.best is None else self.best.name,
            "fits": [fit.to_dict() for fit in self],
            "skipped": dict(self.skipped),
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw each fit's criterion less the best one's, and return the axes.

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.compare(sb.datasets.load("psi31"), [sb.bs]).plot().get_xlabel()
        'BIC above the best'
        """
        artefacts = [fit.artefact for fit in self]
        return plot_ranking(
            self._labels, self._excesses(), artefacts, self.criterion, ax
        )

    def _remark(self, fit: FitResult) -> str:
        remarks = ["best"] * (fit is self.best) + ["artefact"] * fit.artefact
        if fit.at_limit:
            remarks.append(f"{', '.join(fit.at_limit)} at limit")
        return "; ".join(remarks)

    def _report(self) -> Report:
        name = self.criterion.upper()
        cells = [("family", "free", "loglik", "AIC", "BIC", f"{name} - best", "")]
        for fit, label, excess in zip(
            self, self._labels, self._excesses(), strict=True
        ):
            scores = (
                f"{value:.2f}" for value in (fit.loglik, fit.aic, fit.bic, excess)
            )
            cells.append((label, str(len(fit.free)), *scores, self._remark(fit)))  # type: ignore[arg-type]
        notes = [f"Skipped {label}: {reason}" for label, reason in self.skipped.items()]
        if any(fit.artefact for fit in self):
            notes.insert(
                0,
                "An artefact owes its likelihood to an edge or a ridge, and is never best.",
            )
        return Report(f"Ranking by {name}, n = {self[0].n}", cells, notes, words=(0, 6))

    def __repr__(self) -> str:
        return self._report().text()

    def _repr_html_(self) -> str:
        return self._report().html()


def _label(dist: Any, kwds: Mapping[str, Any]) -> str:
    settings = ", ".join(f"{key}={value}" for key, value in kwds.items())
    return f"{dist.name}({settings})" if settings else dist.name


def compare(
    data: Any, candidates: Iterable[Any] | None = None, criterion: str = "bic"
) -> Ranking:
    """Fit many families to one sample, and rank them.

    Parameters
    ----------
    data : array_like, LifeData or scipy.stats.CensoredData
    candidates : iterable, optional
        Each is a distribution, or a pair of one and a dict of keywords for its fit.
        By default, every positive family of this package (Kotz with ``k`` fixed at 1)
        and SciPy's Weibull, lognormal and gamma.
    criterion : {"bic", "aic"}

    Returns
    -------
    Ranking
        A sequence of `FitResult`. If no candidate can be fitted, the first one's error
        is raised instead.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> candidates = [sb.bs, (sb.bs_t, {"fnu": 8})]
    >>> sb.compare(sb.datasets.load("psi31"), candidates).best.name
    'bs_t'
    """
    criterion = choose(criterion, "criterion", ("bic", "aic"))
    rows = as_rows(as_life_data(data))
    pairs = [
        tuple(candidate) if isinstance(candidate, tuple | list) else (candidate, {})
        for candidate in (default_candidates() if candidates is None else candidates)
    ]
    if not pairs:
        raise ValueError(
            "There are no candidates. Leave them out to rank the defaults."
        )
    # A mistake in a candidate is the caller's, and is raised rather than skipped.
    plans = [read_plan(family_of(dist), (), kwds) for dist, kwds in pairs]
    names = [dist.name for dist, _ in pairs]
    fits, errors = [], {}
    for (dist, kwds), plan in zip(pairs, plans, strict=True):
        try:
            fits.append((FitResult(Fitted.run(dist, plan, rows)), _label(dist, kwds)))
        except (FitError, ValueError) as error:
            errors[dist.name if names.count(dist.name) == 1 else _label(dist, kwds)] = (
                error
            )
    if not fits:
        raise next(iter(errors.values()))
    # Rounding keeps equivalent families in the order given.
    fits.sort(key=lambda pair: round(getattr(pair[0], criterion), 6))
    ranked, labels = zip(*fits, strict=True)
    return Ranking(
        ranked, labels, criterion, {name: str(e) for name, e in errors.items()}
    )


def vuong(
    fit1: FitResult, fit2: FitResult, correction: str | None = None
) -> Significance:
    """Test whether one of two non-nested fits is closer to the truth (Vuong, 1989).

    Parameters
    ----------
    fit1, fit2 : FitResult
        Fits to the same data.
    correction : {None, "aic", "bic"}
        Charge each fit for its parameters as that criterion does.

    Returns
    -------
    statistic, pvalue : float
        A positive statistic favours `fit1`. The p-value is two-sided.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> cycles = sb.datasets.load("psi31")
    >>> sb.vuong(sb.fit(sb.bs_special, cycles), sb.fit(sb.bs_cauchy, cycles)).pvalue < 0.01
    True
    """
    return test_non_nested(fitted_of(fit1), fitted_of(fit2), correction)


def lr_test(null_fit: FitResult, full_fit: FitResult) -> ChiSquareTest:
    """Test a model against one that contains it, by the likelihood ratio.

    Parameters
    ----------
    null_fit, full_fit : FitResult
        Fits to the same data. That the first is a special case is the caller's claim.

    Returns
    -------
    ChiSquareTest
        With ``statistic``, ``df``, ``pvalue`` and ``notes``.

    Examples
    --------
    >>> import scipy_bs as sb
    >>> hours = sb.datasets.load("repair20")
    >>> round(sb.lr_test(sb.fit(sb.bs, hours), sb.fit(sb.gbs2, hours)).statistic, 4)
    0.7687
    """
    return test_nested(fitted_of(null_fit), fitted_of(full_fit))
