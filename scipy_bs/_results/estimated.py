"""What the results of `fit` and `regress` have in common."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._annotations import Floats, ResidualKind
from .._checks import diagnostics
from .._data.frame import data_frame
from .._docstrings import documented
from .._fitted.cautions import size_cautions
from .._fitted.fitted import Fitted
from .._fitted.information import error_notes
from .._life.regression import life_of
from .._life.single import Single
from .._notes.note import Note, as_notes, codes
from .life_model import Forecasting
from .tables import Listing, json_number


@dataclass(frozen=True, eq=False, repr=False)
class Estimated(Forecasting):
    _fitted: Fitted
    # Why a ranking takes this fit's lead for chance, if it does.
    _doubt: str = ""

    @abstractmethod
    def _listing(self) -> Listing: ...

    @abstractmethod
    def _record(self) -> dict[str, Any]: ...

    @property
    @abstractmethod
    def free(self) -> tuple[str, ...]: ...

    @property
    def _life(self) -> Single:
        return life_of(self._fitted)

    @property
    def name(self) -> str:
        """The family's name."""
        return self._fitted.dist.name

    @property
    def _title(self) -> str:
        """What tells it from the other fits of a ranking, in the field's words."""
        return self._fitted.title

    @property
    def n(self) -> float:
        """The number of units: the sum of the weights."""
        return int(self._fitted.n) if self._fitted.n.is_integer() else self._fitted.n

    @property
    def converged(self) -> bool:
        """Whether the estimator met its own criterion."""
        return self._fitted.converged

    @property
    def loglik(self) -> float:
        """The log-likelihood."""
        return self._fitted.loglik

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2 * self._fitted.size - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC corrected for a small sample; inf if that is too small for the formula."""
        count = self._fitted.size
        spare = self.n - count - 1
        return self.aic + 2 * count * (count + 1) / spare if spare > 0 else np.inf

    @property
    def bic(self) -> float:
        """Schwarz's information criterion, the papers' SIC."""
        return self._fitted.bic

    @property
    def at_limit(self) -> tuple[str, ...]:
        """The names of the estimates at a boundary of their search range."""
        return self._fitted.verdict.at_limit

    @property
    def artefact(self) -> bool:
        """Whether the fit is degenerate.

        Its likelihood is then owed to a parameter at a boundary, to parameters that are not
        identifiable or, in a ranking, to too few failures.
        """
        return self._fitted.verdict.artefact or bool(self._doubt)

    @property
    def notes(self) -> tuple[Note, ...]:
        """Anything that a user must know, each a `Note`."""
        fitted = self._fitted
        size = (
            as_notes([self._doubt], "chance_lead")
            if self._doubt
            else size_cautions(fitted)
        )
        return (*fitted.verdict.notes, *size, *error_notes(fitted))

    @documented
    def residuals(
        self, kind: ResidualKind = "cox-snell", *, order: float = 1
    ) -> Floats:
        """Return a residual for each row of the data.

        That of a right-censored row is censored too; an interval takes its middle
        probability.

        Parameters
        ----------
        kind : {"cox-snell", "quantile", "standardised", "precision"}, default "cox-snell"
            Under the model, the first is unit exponential and the second standard normal.
            For a Birnbaum-Saunders form, ``"standardised"`` is
            ``2 sinh(m log(t / scale)) / alpha``, which follows the kernel. For a scale
            mixture, ``"precision"`` is a moment of the unit's precision, given its exact life.
        order : float, default 1
            The order of that moment.

        Returns
        -------
        ndarray
            In the order of the rows.

        See Also
        --------
        scipy_bs.FitResult.envelope : the range in which Cox-Snell residuals should lie

        References
        ----------
        - Cox, D. R. and Snell, E. J. (1968). A general definition of residuals. *Journal of
          the Royal Statistical Society, Series B*, 30, 248-275.
        %(balakrishnan2009)s

        Examples
        --------
        >>> import scipy_bs as sb
        >>> fit = sb.fit(sb.bs, sb.datasets.load("psi31"))
        >>> print(fit.residuals("quantile").std().round(3))
        1.0
        """
        return diagnostics.residuals(self._fitted, kind, order)

    def to_frame(self) -> Any:
        """Return the estimates as a table. It needs the ``pandas`` extra.

        Returns
        -------
        pandas.DataFrame
            A row for each parameter, by name, with its ``estimate``, its standard error
            ``se`` (nan if it is fixed or has none that is valid), and whether it is ``free``.

        See Also
        --------
        scipy_bs.FitResult.to_dict : the criteria and the notes too

        Examples
        --------
        >>> import scipy_bs as sb
        >>> sb.fit(sb.bs, sb.datasets.load("psi31")).to_frame().round(3)
                   estimate     se   free
        parameter
        alpha         0.170  0.012   True
        loc           0.000    NaN  False
        scale       131.819  2.227   True
        """
        record = self._record()
        params, errors = record["params"], record["se"]
        columns = {
            "estimate": np.array([*params.values()], float),
            "se": np.array([errors.get(name) for name in params], float),
            "free": [name in self.free for name in params],
        }
        return data_frame(columns, params, "parameter")

    def __str__(self) -> str:
        return self._listing().text()

    def _repr_html_(self) -> str:
        return self._listing().html()

    def _scores(self) -> dict[str, Any]:
        return {
            "loglik": self.loglik,
            "aic": self.aic,
            "aicc": json_number(self.aicc),
            "bic": self.bic,
            "converged": self.converged,
            "at_limit": list(self.at_limit),
            "artefact": self.artefact,
            "notes": list(self.notes),
            "codes": codes(self.notes),
        }

    def _footer(self) -> list[str]:
        scores = (
            f"log-likelihood {self.loglik:.4f}, AIC {self.aic:.2f}, BIC {self.bic:.2f}"
        )
        return [scores, *(f"Note: {note}" for note in self.notes)]
