"""Every public function and method is documented as SciPy's are."""

import ast
import inspect
import re
import subprocess
import sys
from functools import cached_property

import pytest

import scipy_bs as sb
from tests import test_package


def is_ours(function):
    """A method that wraps one of SciPy's has SciPy's docstring."""
    return (inspect.unwrap(function).__module__ or "").startswith("scipy_bs")


def interface():
    """Return the functions, the methods and the properties, each once and by name."""
    functions, methods, properties = {}, {}, {}
    for module in sb, sb.mellin, sb.datasets:
        prefix = f"{module.__name__}.".removeprefix("scipy_bs.")
        for name in module.__all__:
            if inspect.isfunction(thing := getattr(module, name)):
                functions[prefix + name] = thing
            for key in test_package.public(thing) if inspect.isclass(thing) else ():
                member = inspect.getattr_static(thing, key)
                if isinstance(member, property | cached_property):
                    found, own = (
                        properties,
                        getattr(member, "fget", None) or member.func,
                    )
                else:
                    found, own = methods, getattr(member, "__func__", member)
                if inspect.isfunction(own) and is_ours(own):
                    found[own.__qualname__] = own
    return functions, dict(sorted(methods.items())), dict(sorted(properties.items()))


FUNCTIONS, METHODS, PROPERTIES = interface()
# The one class that users call; the others are returned to them.
CALLABLES = FUNCTIONS | METHODS | {"LifeData": sb.LifeData}


def sections(function):
    text = inspect.cleandoc(function.__doc__ or "")
    summary, *rest = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", text)
    return {"Summary": summary} | dict(zip(rest[::2], rest[1::2], strict=True))


def entries(section):
    """Yield the name, the type and the meaning of each parameter in a section."""
    for header, meaning in re.findall(r"(?m)^(\S.*)\n?((?: +.*\n?)*)", section):
        names, _, kind = header.partition(" : ")
        for name in names.split(", "):
            yield name, kind, meaning.strip()


def arguments(function):
    stars = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    return {
        stars.get(own.kind, "") + name: own.default
        for name, own in inspect.signature(function).parameters.items()
        if name not in ("self", "cls")
    }


def test_the_walk_reaches_every_kind_of_member():
    assert {"compare", "mellin.pwm", "datasets.load"} <= FUNCTIONS.keys()
    assert {"Forecasting.forecast", "LifeData.intervals"} <= METHODS.keys()
    assert {"Estimated.aic", "FitResult.dist"} <= PROPERTIES.keys()


@pytest.mark.parametrize("name", CALLABLES)
def test_parameters(name):
    expected = arguments(CALLABLES[name])
    listed = [*entries(sections(CALLABLES[name]).get("Parameters", ""))]
    assert sorted(own for own, _, _ in listed) == sorted(expected)
    for own, kind, meaning in listed:
        assert meaning and (kind or own.startswith("*")), own
        if expected[own] is None:
            assert kind.endswith(", optional"), own
        elif expected[own] is not inspect.Parameter.empty:
            _, stated, default = kind.rpartition(", default ")
            value = float(default) if default == "inf" else ast.literal_eval(default)
            assert stated and value == expected[own], own


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_other_sections(name):
    function = CALLABLES[name]
    found = sections(function)
    assert found["Summary"].strip()
    assert "%(" not in function.__doc__
    if inspect.signature(function).return_annotation not in (None, "None"):
        assert found.get("Returns")
    if name in FUNCTIONS:
        assert found.get("See Also")


@pytest.mark.parametrize("name", PROPERTIES)
def test_properties_have_a_summary(name):
    assert sections(PROPERTIES[name])["Summary"].strip()


def test_see_also_names_what_exists():
    for name, function in CALLABLES.items():
        for other, _, _ in entries(sections(function).get("See Also", "")):
            assert other.startswith("scipy_bs."), name
            test_package.find(other.removeprefix("scipy_bs."))


RUN_ELSEWHERE = {test_package.find(path).__doc__ for path in test_package.SIGNATURES}
EXAMPLES = {
    name: inspect.getdoc(method)
    for name, method in METHODS.items()
    if ">>>" in (method.__doc__ or "") and method.__doc__ not in RUN_ELSEWHERE
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(name, request):
    assert test_package.run_examples(EXAMPLES[name], name, request)


@pytest.mark.slow
def test_import_without_docstrings():
    code = "import scipy_bs as sb; assert sb.FitResult.quantile.__doc__ is None"
    subprocess.run([sys.executable, "-OO", "-c", code], check=True)
