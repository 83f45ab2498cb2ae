"""A regression of life as a scikit-learn estimator. It needs the ``sklearn`` extra."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ._annotations import Floats, TermsLike
from ._data.life_data import LifeData
from ._families import bs
from ._results.regression import regress

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils import validation
except ImportError:
    raise ImportError(
        'scipy_bs.sklearn needs scikit-learn: pip install "scipy_bs[sklearn]"'
    ) from None

__all__ = ["LifeRegressor"]


def _lives(y: Any) -> LifeData:
    if isinstance(y, LifeData):
        raise TypeError(
            "scikit-learn cannot split a LifeData. Give censored lives as "
            "np.rec.fromarrays([failed, times]), with booleans in `failed`."
        )
    names: Any = getattr(getattr(y, "dtype", None), "names", None)
    if not names:
        y = validation.column_or_1d(y, dtype=float, warn=True)
        validation.assert_all_finite(y, input_name="y")
        return LifeData(y)
    if len(names) != 2 or y.dtype[0].kind != "b":
        raise ValueError(
            "A structured y needs two fields, as in scikit-survival: whether each unit "
            f"failed, as booleans, and then its time. Got {y.dtype}."
        )
    return LifeData(y[names[1]], event=y[names[0]])


class LifeRegressor(RegressorMixin, BaseEstimator):
    """An accelerated failure time model, for pipelines and cross-validation.

    Parameters
    ----------
    dist : distribution, optional
        As in `scipy_bs.regress`. The default is `scipy_bs.bs`.
    terms : mapping or str, optional
        As in `scipy_bs.regress`. The columns of an array are ``x0``, ``x1`` and so on.

    Attributes
    ----------
    result_ : RegressionResult
        The fit, with its bounds, checks and notes.

    See Also
    --------
    scipy_bs.regress

    Examples
    --------
    >>> from scipy_bs.sklearn import LifeRegressor
    >>> mpa = [[300], [300], [350], [350], [400], [400]]
    >>> model = LifeRegressor(terms={"x0": "log"}).fit(mpa, [910, 1500, 260, 410, 70, 125])
    >>> model.predict([[320]]).round()
    array([673.])
    """

    def __init__(
        self, dist: stats.rv_continuous | None = None, terms: TermsLike = None
    ) -> None:
        self.dist, self.terms = dist, terms

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.positive_only = True
        tags.regressor_tags.poor_score = True  # the score is no R², which checks expect
        return tags

    def _covariates(self, X: Any, is_new: bool) -> Any:
        """Check `X`, and keep a table whole for its names and categories."""
        is_table = hasattr(X, "columns") and all(isinstance(c, str) for c in X.columns)
        options = (
            {"skip_check_array": True}
            if is_table
            else {"ensure_min_samples": 1 + is_new}
        )
        X = validation.validate_data(self, X, reset=is_new, **options)
        names = getattr(self, "feature_names_in_", None)
        if names is None:
            return np.asarray(X)
        return X if is_table else dict(zip(names, X.T, strict=True))

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Fit the regression.

        Parameters
        ----------
        X : table or array_like of shape (n_samples, n_features)
        y : array_like of shape (n_samples,)
            Lives, or scikit-survival's structured array of (event, time).

        Returns
        -------
        LifeRegressor
        """
        if y is None:
            raise ValueError(
                "LifeRegressor requires y to be passed, but the target y is None."
            )
        covariates = self._covariates(X, True)
        dist = bs if self.dist is None else self.dist
        terms = self.terms
        if terms is None and isinstance(covariates, np.ndarray):
            terms = {f"x{j}": "linear" for j in range(covariates.shape[1])}
        self.result_ = regress(dist, _lives(y), covariates, terms)
        return self

    def _distribution(self, X: Any) -> Any:
        validation.check_is_fitted(self)
        return self.result_.at(self._covariates(X, False)).dist

    def predict(self, X: Any) -> Floats:
        """Return the median life of each row.

        Parameters
        ----------
        X : table or array_like of shape (n_samples, n_features)

        Returns
        -------
        ndarray of shape (n_samples,)
        """
        return np.atleast_1d(self._distribution(X).median())

    def score(
        self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None
    ) -> float:
        """Return the mean log-likelihood, in which a unit still running counts by its survival.

        Parameters
        ----------
        X, y
            As in `fit`.
        sample_weight : array_like, optional

        Returns
        -------
        float
        """
        dist, lives = self._distribution(X), _lives(y)
        validation.check_consistent_length(X, lives.lower)
        times, failed = lives.lower, lives.upper < np.inf
        logs = np.where(failed, dist.logpdf(times), dist.logsf(times))
        weights: Any = sample_weight
        return float(np.average(logs, weights=weights))
