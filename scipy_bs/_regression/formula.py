"""Terms from a formula, by formulaic."""

import ast
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from .._data.numbers import require
from .._saved import may_run_code
from .._special.logmath import Array
from .covariates import Columns, declared_levels, is_numeric, levels_of
from .terms import FUNCTIONS, Terms, require_known

_NOT_ROWWISE = (
    "A term of the formula depends on other rows, so it would change with the levels asked "
    "for. Use center() or scale(), or write the number itself."
)
# The uses of a name that are no function's first argument.
_BARE, _INSIDE = "", "an expression"


def _uses(factor: Any) -> Iterator[tuple[str, str]]:
    """Yield each name in one of formulaic's factors, and the function that takes it.

    Its `required_variables` misses x in center(x) and (x + y).abs(), and cuts a.b to a.
    """
    from formulaic.utils.code import sanitize_variable_names

    if factor.eval_method.value == "lookup":
        yield factor.expr, _BARE
    if factor.eval_method.value != "python":
        return
    quoted: dict[str, str] = {}
    code = ast.parse(sanitize_variable_names(factor.expr, {}, quoted).strip())
    for parent in ast.walk(code):
        is_call = isinstance(parent, ast.Call)
        for node in ast.iter_child_nodes(parent):
            use = _INSIDE
            if isinstance(parent, ast.Call) and node in parent.args[:1]:
                use = ast.unparse(parent.func).removeprefix("np.")
            elif isinstance(parent, ast.Expr):
                use = _BARE
            match node:
                case ast.Name(name) if not is_call or node is not parent.func:  # type: ignore[attr-defined]
                    yield quoted.get(name, name), use
                case ast.Call(ast.Name("Q"), [ast.Constant(str(name))]):
                    yield name, use


def _whole(name: str) -> str:
    return name.replace(".0]", "]")


class Formula(Terms):
    """A formula. `orders` holds the categories that a pickle's plain columns have lost."""

    def __init__(
        self,
        text: str,
        columns: Mapping[str, Any],
        orders: Mapping[str, list[Any]] | None = None,
    ) -> None:
        if not may_run_code.get():
            raise ValueError(
                'a formula is code, unlike terms in a mapping such as {"mpa": "log"}, with '
                "any other term as a column of its own"
            )
        try:
            import formulaic
        except ImportError:
            raise ImportError(
                'A formula needs formulaic: pip install "scipy_bs[formula]", or give the '
                "terms as a mapping."
            ) from None
        self._text, self._names = text.strip().removeprefix("~"), list(columns)
        self._uses: dict[str, set[str]] = defaultdict(set)
        with self._explained(
            "Write terms joined by +, * or :, with arithmetic inside I() and an odd name "
            "between backticks."
        ):
            self._spec: Any = formulaic.Formula(self._text)
        if hasattr(self._spec, "lhs"):
            raise ValueError(
                "Give only the right side of the formula; the lives are `data`."
            )
        if not isinstance(self._spec, formulaic.SimpleFormula):
            raise ValueError(
                f"The formula {self._text!r} has several parts. Join its terms with +, and "
                "give those of the spread as spread=."
            )
        with self._explained("Correct the expression."):
            for factor in (f for term in self._spec for f in term.factors):
                for name, use in _uses(factor):
                    self._uses[name].add(use)
        self.used = [name for name in columns if name in self._uses]
        declared = {name: declared_levels(columns[name]) for name in self.used}
        self._orders = orders or {n: v for n, v in declared.items() if v is not None}

    @contextmanager
    def _explained(self, cure: str) -> Iterator[None]:
        from formulaic.errors import DataMismatchWarning

        try:
            with warnings.catch_warnings(action="error", category=DataMismatchWarning):
                yield
        # A formula is code, and so can raise anything.
        except Exception as error:
            cause = error.__cause__ or error
            # Later lines point into the formula with a terminal's colours.
            said = str(cause).partition("\n")[0].rstrip(". ")
            if isinstance(cause, DataMismatchWarning):
                said, cure = f"a new category. {said}", "Use one that was fitted."
            elif isinstance(cause, NameError | KeyError):
                cure = f"Use the columns {self._names[:20]}, and np. before a function."
            elif "extrapolation" in said:
                said = "a level lies beyond the ends of a spline"
                cure = 'Stay within them, or give the spline extrapolation="extend".'
            raise ValueError(
                f"In the formula {self._text!r}: {said}. {cure}"
            ) from error

    def _matrix(self, columns: Columns, as_given: bool = False, **options: Any) -> Any:
        import pandas as pd

        def typed(name: str) -> Any:
            values = columns[name]
            if name in self._orders:
                return pd.Categorical(values, self._orders[name], ordered=True)
            if as_given or not is_numeric(values) or self._uses[name] == {"C"}:
                return values
            return values.astype(float)  # integers would overflow in silence

        table = pd.DataFrame({name: typed(name) for name in self.used} or {"": [0]})
        with self._explained(
            "Each term must give a number or a category in every row, and a function of "
            "numbers needs a column of numbers."
        ):
            matrix = self._spec.get_model_matrix(table, context=FUNCTIONS, **options)
            return matrix.model_spec, matrix.astype(float)

    def _settle_levels(self, columns: Columns) -> None:
        orders = {}
        for name, declared in self._orders.items():
            if is_numeric(columns[name]):
                if not self._uses[name] & {_BARE, "C"}:
                    continue  # as in log(x), which can only mean the numbers
                declared = [v if isinstance(v, str) else float(v) for v in declared]
            places = {level: i for i, level in enumerate(dict.fromkeys(declared))}
            levels = levels_of(columns[name])
            orders[name] = sorted(levels, key=lambda v: places.get(v, len(places)))
        self._orders = orders
        self._levels = {
            n: levels_of(columns[n]) for n in self.used if not is_numeric(columns[n])
        } | orders

    def settle(self, columns: Columns) -> None:
        self._settle_levels(columns)
        spec, matrix = self._matrix(columns, na_action="raise")
        if "Intercept" not in matrix.columns:
            raise ValueError(
                'The formula needs its intercept. Hold it with fixed={"intercept": 0}.'
            )
        if not self.used and matrix.shape[1] > 1:
            raise ValueError(f"The formula {self._text!r} uses no column. Name one.")
        self._compare_as_given(columns, matrix)
        self._spec = spec
        self._require_rowwise(columns, matrix.to_numpy())
        groups = (matrix.iloc[:, part] for part in spec.term_slices.values())
        self.bases = [
            [*map(self._name, group)]
            for group in groups
            if group.shape[1] > 1 and np.allclose(group.sum(axis=1), 1, 1e-9, 0)
        ]
        is_plain = not self._orders and not self.overflows
        self.recipe = self._text if is_plain else (self._text, self._orders)

    def _compare_as_given(self, columns: Columns, matrix: Any) -> None:
        """Learn what floats change: C(x // 10) has the levels of integers if x has."""
        self._spelled: dict[str, str] = {}
        with suppress(ValueError), np.errstate(all="ignore"):
            _, given = self._matrix(columns, as_given=True)
            self._spelled = {_whole(name): name for name in given}
            self.overflows = not np.allclose(given, matrix, 1e-3, 1e-3)

    def _name(self, term: str) -> str:
        return self._spelled.get(_whole(term), term).replace("[T.", "[")

    def _require_rowwise(self, columns: Columns, whole: Array) -> None:
        """Refuse a term such as x - x.mean(), which would change with the levels asked for."""
        tolerance = 1e-9 * np.abs(whole).max(axis=0)
        for row in {0, *whole.argmin(axis=0)[-2:], *whole.argmax(axis=0)[-2:]}:
            with np.errstate(all="ignore"):
                _, alone = self._matrix(
                    {n: v[[row]] for n, v in columns.items()}, na_action="ignore"
                )
                close = np.isclose(alone.to_numpy(), whole[row], 0, tolerance)
            if not close.all():
                raise ValueError(_NOT_ROWWISE)

    def __call__(self, columns: Columns) -> dict[str, Array]:
        for name, levels in self._levels.items():
            require_known(name, columns[name], levels)
        (_, matrix), terms = self._matrix(columns), {}
        for name in matrix.columns.drop("Intercept"):
            term = terms[self._name(name)] = matrix[name].to_numpy()
            require(
                np.isfinite(term), f"term {name!r}", "not finite", "Change the formula."
            )
        return terms

    def relation(self, name: str) -> str:
        """Guess the axis on which a column is best drawn."""
        if name in self._levels or "C" in self._uses[name]:
            return "category"
        return next((f for f in FUNCTIONS if f in self._uses[name]), "linear")
