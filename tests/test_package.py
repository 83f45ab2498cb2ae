"""The package as a whole: its public names, its layers and its examples."""

import ast
import doctest
import inspect
import pkgutil
import re
import subprocess
import sys
from pathlib import Path

import pytest

import scipy_bs as sb

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "scipy_bs").rglob("*.py"))
LAYERS = [
    "_scipy_private",
    "_special",
    "_models",
    "_estimation",
    "_distributions",
    "_inference",
    "_plots",
    "_results",
]
LAYERS += ["datasets", "mellin", "__init__", "_reading", "_command", "__main__"]
SHAPES = {
    "alpha": "bs bs_cauchy bs_laplace bs_logistic bs_special sinh_normal",
    "alpha, nu": "bs_t bs_slash",
    "alpha, k, r": "bs_pearson7 bs_bessel",
    "alpha, k, r, s": "bs_kotz",
    "alpha, nu, gamma": "bs_cn",
    "alpha, eps": "ebs",
    "alpha, nu, eps": "etbs eslbs",
    "alpha, nu, gamma, eps": "ecnbs",
    "m, alpha": "gbs2",
    "a, b, c": "beta_weibull beta_frechet beta_loglogistic",
    "a, b, c, d": "beta_kumaraswamy",
}
WORK = "workers=1, progress=False"
BOUNDS = "level=0.95, method='profile', *, side='both'"
RESAMPLES = f"n_resamples=999, rng=None, {WORK}"
TARGET = "reliability=0.9, confidence=0.95"
SIGNATURES = {
    "make_bs": "kernel, skew=False, power=False",
    "make_sinh": "kernel",
    "make_beta_g": "baseline",
    "multivariate_bs": "kernel, dim, alpha, scale=1, **kernel_shapes",
    "fit_dependent": "kernel, data, **kernel_shapes",
    "LifeData": "times, *, event=None, weights=None, entry=None",
    "LifeData.intervals": "lower, upper, *, weights=None, entry=None",
    "fit": "dist, data, *guesses, **kwds",
    "fit_many": "dist, samples, workers=1, *, progress=False, **kwds",
    "compare": f"data, candidates=None, criterion='bic', *, {WORK}",
    "safe_life": f"data, {TARGET}, *, dist=None, **kwds",
    "vuong": "fit1, fit2, correction=None",
    "lr_test": "null_fit, full_fit",
    "bs.fit": "data, *args, **kwds",
    "bs.hazard": "x, *args, **kwds",
    "bs.cumhazard": "x, *args, **kwds",
    "bs.mean_residual_life": "x, *args, **kwds",
    "bs.modes": "*args, **kwds",
    "bs.hazard_change_points": "*args, **kwds",
    "bs.mellin": "z, *args, **kwds",
    "bs.log_cumulants": "*args, order=3, **kwds",
    "FitResult.confint": f"self, {BOUNDS}, {RESAMPLES}",
    "FitResult.mean_life": f"self, {BOUNDS}, {RESAMPLES}",
    "FitResult.safe_life": f"self, {TARGET}",
    "FitResult.quantile": f"self, p, {BOUNDS}, given=None, {RESAMPLES}",
    "FitResult.survival": f"self, t, {BOUNDS}, given=None, {RESAMPLES}",
    "FitResult.test": "self, statistic='lr', **null",
    "FitResult.gof": f"self, statistic='ad', n_mc_samples=999, rng=None, *, {WORK}",
    "FitResult.bias_corrected": "self, method='bootstrap', rng=None, *, "
    f"n_resamples=999, {WORK}",
    "FitResult.residuals": "self, kind='cox-snell'",
    "FitResult.envelope": f"self, level=0.95, n_mc_samples=199, rng=None, *, {WORK}",
    "FitResult.influence": f"self, *, {WORK}",
    "FitResult.plot": "self, kind='summary', ax=None, *, rng=0",
    "FitResult.to_dict": "self",
    "Ranking.plot": "self, ax=None, *, kind='criterion'",
    "Ranking.safe_life": f"self, {TARGET}",
    "Ranking.quantile": "self, p, level=0.95, side='both', *, given=None",
    "Ranking.survival": "self, t, level=0.95, side='both', *, given=None",
    "Ranking.to_dict": "self",
    "datasets.load": "name",
    "datasets.describe": "name",
    "mellin.pwm": "dist, l, j, k",
    "mellin.sample_log_cumulants": "data, order=3",
    "mellin.bootstrap_log_cumulants": "data, order=3, *, level=0.95, bonferroni=False, "
    f"n_resamples=1000, size=None, rng=None, {WORK}",
    "mellin.hotelling_test": "fit, covariance='residual', n_mc_samples=999, rng=None, "
    f"*, {WORK}",
    "mellin.confidence_ellipse": "fit, level=0.95, covariance='residual'",
    "mellin.plot_diagram": "*samples, labels=None, fits=(), n_resamples=1000, rng=None, "
    f"{WORK}, ax=None",
}
PROPERTIES = (
    "params dist name free n method converged loglik aic aicc bic se cov at_limit notes"
)
FAMILIES = {name: shapes for shapes, names in SHAPES.items() for name in names.split()}


def find(path):
    target = sb
    for name in path.split("."):
        target = getattr(target, name)
    return target


def public(target):
    return {name for name in vars(target) if not name.startswith("_")}


def pinned(prefix):
    return {path.split(".")[1] for path in SIGNATURES if path.startswith(f"{prefix}.")}


def test_public_names():
    top = {path.split(".")[0] for path in SIGNATURES} | {*FAMILIES, "FitWarning"}
    assert public(sb) == set(sb.__all__) == top
    assert {m.name for m in pkgutil.iter_modules(sb.__path__) if m.name[0] != "_"} == {
        "datasets",
        "mellin",
    }
    for name in "datasets", "mellin":
        assert public(find(name)) == pinned(name)
    assert public(sb.FitResult) == pinned("FitResult") | {
        *PROPERTIES.split(),
        "artefact",
    }
    assert {name: find(name).shapes for name in FAMILIES} == FAMILIES


@pytest.mark.parametrize("path", SIGNATURES)
def test_signatures(path):
    parameters = inspect.signature(find(path)).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(bare) == f"({SIGNATURES[path]})"


def test_imports_point_down():
    for path in SOURCES:
        parts = path.relative_to(ROOT / "scipy_bs").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                target = (node.module or "__init__").split(".")[0]
                assert LAYERS.index(target) <= LAYERS.index(parts[0]), (path, target)


def test_private_scipy_names_stay_in_one_module():
    private = r"scipy[.\w]*\._|\b_(parse_args|uncensored|shape_info|support_mask)"
    found = [
        p.name for p in SOURCES if re.search(private, p.read_text(encoding="utf-8"))
    ]
    assert found == ["_scipy_private.py"]


@pytest.mark.slow
def test_import_loads_nothing_optional():
    code = "import sys, scipy_bs; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "mpmath", "openpyxl", "pandas", "tqdm"} & set(loaded)


def run_examples(text, name, request):
    if "plot" in text:
        request.getfixturevalue("pyplot")
    test = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    assert (
        not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
        .run(test)
        .failed
    )
    return len(test.examples)


@pytest.mark.parametrize(
    "path", [*FAMILIES, *SIGNATURES, "FitResult", "Ranking", "FitWarning"]
)
def test_docstring_examples(path, request):
    assert run_examples(inspect.getdoc(find(path)), path, request)


PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```pycon" in p.read_text(encoding="utf-8")],
    ids=lambda page: page.name,
)
def test_manual_examples(page, request):
    blocks = re.findall(
        r"```pycon\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
    )
    assert run_examples("\n".join(blocks), page.name, request)
