"""The package as a whole: its public names, its layers and its examples."""

import ast
import doctest
import graphlib
import inspect
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import scipy_bs as sb
from scipy_bs._command import cli
from scipy_bs._notes.wording import WORDING
from tests.saved import objects

ROOT = Path(__file__).parents[1]
SOURCES = sorted((ROOT / "scipy_bs").rglob("*.py"))
LAYERS = """
    _version _annotations _docstrings _progress _saved _scipy_private _notes _special
    _models _data
    _optimize _likelihood _search _estimators _distributions _families _fitted _regression
    _resampling _bounds _life _checks _plots _results _old_pickles _storage datasets mellin
    _reading _report sklearn __init__ _command __main__
""".split()  # noqa: SIM905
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
    "LifeData": "times, *, event=None, weights=None, entry=None, until=None",
    "LifeData.intervals": "lower, upper, *, weights=None, entry=None, until=None",
    "read_lives": "path, *, column=None, event=None, failure=None, left=None, upper=None, "
    "inspected=False, warranty=False, found=None, weights=None, entry=None, until=None, "
    "start=None, as_of=None, date_order=None, rows=None, sheet=None, decimal=None, "
    "stress=None, by=None, cause=None, batch=None, unit=None",
    "fit": "dist, data, *guesses, **kwds",
    "fit_many": "dist, samples, workers=1, *, progress=False, **kwds",
    "compare": "data, candidates=None, criterion='bic', *, covariates=None, terms=None, "
    f"spread=None, unit=None, {WORK}",
    "regress": "dist, data, covariates, terms=None, *, spread=None, fixed=None, unit=None, "
    "**kwds",
    "RegressionResult.under": "self, levels, cycles, *, below_limit='elementary', damage=1.0",
    "RegressionResult.at": "self, levels",
    "RegressionResult.acceleration": "self, test, use, level=0.95, *, method='profile'",
    "RegressionResult.strength": "self, life, reliability=0.5, confidence=None",
    "RegressionResult.test": "self, null, statistic='lr'",
    "RegressionResult.check": "self",
    "RegressionResult.plot": f"self, kind='life-stress', ax=None, *, {TARGET}",
    "safe_life": f"data, {TARGET}, *, dist=None, assume='family', batch=None, "
    f"extrapolate=False, {WORK}, **kwds",
    "report": f"data, {TARGET}, *, candidates=None, covariates=None, terms=None, use=None, "
    f"cause=None, batch=None, by=None, unit=None, spectrum=None, below_limit='elementary', "
    "damage=1.0, forecast=None, every=None, cover=inf, at=None, given=None, reference=None, "
    "method=None, threshold=False, staircase=None, fixed=None, "
    f"extrapolate=False, seed=0, {WORK}",
    "plan_test": f"life, {TARGET}, *, dist=None, units=None, time=None, failures=0, **shapes",
    "FitResult.forecast": "self, horizon, level=0.95, *, ages=None, units=None, cover=inf",
    "LifeData.from_returns": "shipped, returns",
    "life_ratio": "data, group, *, reference=None, reliability=0.5, level=0.95, "
    "candidates=None, covariates=None, terms=None",
    "save": "result, path",
    "load": "path",
    "make_mixture": "first, second",
    "make_competing": "first, second",
    "make_limited": "family",
    "by_cause": "data, cause, candidates=None, *, covariates=None, terms=None",
    "by_batch": "data, batch, candidates=None, *, covariates=None, terms=None",
    "Causes.at": "self, levels",
    "Batches.at": "self, levels",
    "Report.summary": "self, all_fits=False",
    "Report.plot": "self",
    "Causes.without": "self, cause",
    "Causes.plot": "self, kind='probability', ax=None",
    "FitResult.membership": "self",
    "Report.to_dict": "self",
    "Report.save": "self, path",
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
    "FitResult.safe_life": f"self, {TARGET}, *, extrapolate=False",
    "FitResult.quantile": f"self, p, {BOUNDS}, given=None, {RESAMPLES}",
    "FitResult.survival": f"self, t, {BOUNDS}, given=None, {RESAMPLES}",
    "FitResult.test": "self, statistic='lr', **null",
    "FitResult.gof": f"self, statistic='ad', n_mc_samples=999, rng=None, *, "
    f"bins=None, {WORK}",
    "FitResult.bias_corrected": "self, method='bootstrap', rng=None, *, "
    f"n_resamples=999, {WORK}",
    "FitResult.residuals": "self, kind='cox-snell', *, order=1",
    "FitResult.envelope": f"self, level=0.95, n_mc_samples=199, rng=None, *, {WORK}",
    "FitResult.influence": f"self, *, {WORK}",
    "FitResult.plot": "self, kind='summary', ax=None, *, rng=0",
    "FitResult.to_dict": "self",
    "FitResult.to_frame": "self",
    "RegressionResult.to_frame": "self",
    "Ranking.to_frame": "self",
    "RegressionRanking.to_frame": "self",
    "ManyFits.to_frame": "self",
    "Ranking.plot": "self, ax=None, *, kind='criterion'",
    "Ranking.safe_life": f"self, {TARGET}, *, extrapolate=False",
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
    f"*, null=None, {WORK}",
    "mellin.confidence_ellipse": "fit, level=0.95, covariance='residual'",
    "mellin.plot_diagram": "*samples, labels=None, fits=(), n_resamples=1000, rng=None, "
    f"{WORK}, ax=None",
}
PROPERTIES = (
    "params dist name free n method converged loglik aic aicc bic se cov at_limit notes"
)
RETURNED = """
    Bounded Check ChiSquareTest CombinedLifeAt CombinedLifeUnder
    LifeUnder Demonstration DependentFit Envelope
    FrozenLifeDistribution Influence Intervals LifeAmong LifeDistribution ManyFits
    MultivariateBS Params Significance mellin.Ellipse mellin.LogCumulantBootstrap
""".split()  # noqa: SIM905
CLASSES = """
    Batches Causes FitResult FitWarning GroupReport LifeAt LifeModel Note Ranking
    RegressionRanking RegressionResult Report
""".split()  # noqa: SIM905
FAMILIES = {name: shapes for shapes, names in SHAPES.items() for name in names.split()}


def find(path):
    target = sb
    for name in path.split("."):
        target = getattr(target, name)
    return target


def public(target):
    return {name for name in dir(target) if not name.startswith("_")}


def pinned(prefix):
    return {
        path.split(".")[1]
        for path in (*SIGNATURES, *RETURNED)
        if path.startswith(f"{prefix}.")
    }


def test_public_names():
    top = {path.split(".")[0] for path in (*SIGNATURES, *FAMILIES, *RETURNED, *CLASSES)}
    assert public(sb) - {"sklearn"} == set(sb.__all__) == top
    assert {m.name for m in pkgutil.iter_modules(sb.__path__) if m.name[0] != "_"} == {
        "datasets",
        "mellin",
        "sklearn",
    }
    for name in "datasets", "mellin":
        assert public(find(name)) == pinned(name)
    assert public(sb.FitResult) == pinned("FitResult") | {
        *PROPERTIES.split(),
        "artefact",
    }
    assert {name: find(name).shapes for name in FAMILIES} == FAMILIES


@pytest.mark.parametrize("make", objects.MAKERS)
@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
@pytest.mark.slow
def test_every_class_that_is_returned_is_exported(make):
    exported = {*map(find, [*RETURNED, *CLASSES]), sb.LifeData}
    # Each family has a subclass of these.
    bases = sb.LifeDistribution, sb.FrozenLifeDistribution, sb.Params
    for name, thing in make().items():
        assert type(thing) in exported or isinstance(thing, bases), name


@pytest.mark.parametrize("path", SIGNATURES)
def test_signatures(path):
    parameters = inspect.signature(find(path)).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(bare) == f"({SIGNATURES[path]})"
    # What help() shows: an alias such as ArrayLike must not be spelled out.
    assert "_SupportsArray" not in str(inspect.signature(find(path)))


def imports():
    """Yield each module with one that it imports, if only for its types."""
    names = {
        path.relative_to(ROOT / "scipy_bs").with_suffix("").parts: path
        for path in SOURCES
    }
    for parts, path in names.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (
                    *parts[: -node.level],
                    *filter(None, (node.module or "").split(".")),
                )
                for alias in node.names:
                    choices = (*base, alias.name), base, (*base, "__init__")
                    yield parts, next(choice for choice in choices if choice in names)


def test_imports_point_down_and_form_no_circle():
    graph = graphlib.TopologicalSorter()
    for module, target in imports():
        assert LAYERS.index(target[0]) <= LAYERS.index(module[0]), (module, target)
        graph.add(module, target)
    graph.prepare()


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
    assert not {
        "matplotlib",
        "mpmath",
        "openpyxl",
        "pandas",
        "tqdm",
        "jinja2",
        "sklearn",
    } & set(loaded)


def run_examples(text, name, request):
    if "plot" in text:
        request.getfixturevalue("pyplot")
    if "to_frame()" in text:
        pytest.importorskip("pandas")
    test = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    assert (
        not doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
        .run(test)
        .failed
    )
    return len(test.examples)


@pytest.mark.parametrize("path", [*FAMILIES, *SIGNATURES, *CLASSES])
def test_docstring_examples(path, request):
    assert run_examples(inspect.getdoc(find(path)), path, request)


DOCS = ROOT / "docs"
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted(DOCS.rglob("*.md")))
    if "_build" not in path.relative_to(ROOT).parts
}


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL))


@pytest.fixture
def beside_the_tables(monkeypatch, tmp_path):
    monkeypatch.chdir(shutil.copytree(DOCS / "examples", tmp_path / "examples"))


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "pycon")])
def test_manual_examples(page, request, beside_the_tables):
    assert run_examples(blocks(page, "pycon"), page, request)


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_manual_commands(page, capsys, beside_the_tables):
    flags = doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS
    for step in re.split(r"(?m)^\$ ", blocks(page, "console"))[1:]:
        command, _, shown = step.partition("\n")
        program, *arguments = shlex.split(command)
        if program == "cat":
            printed = Path(*arguments).read_text(encoding="utf-8")
        else:
            assert program == "scipy-bs"
            cli.main(arguments)
            out, err = capsys.readouterr()
            printed = err + out
        assert doctest.OutputChecker().check_output(shown, printed, flags), printed


def test_the_readme_links_every_page():
    linked = set(re.findall(r"\]\((docs/[^)#]+\.md)", PAGES["README.md"]))
    assert linked == set(PAGES) - {"README.md", "docs/index.md"}


def test_the_manual_lists_every_note():
    assert re.findall(r"(?m)^\| `(\w+)` \|", PAGES["docs/notes.md"]) == list(WORDING)


def test_every_note_is_used():
    used = set()
    for path in SOURCES:
        if path.name != "wording.py":
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Constant):
                    used.add(node.value)
    assert not WORDING.keys() - used
