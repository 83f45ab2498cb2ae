import os

import pytest
from hypothesis import settings

import scipy_bs as sb
from tests.cases import EXAMPLE_SHAPES

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=8
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--wheel",
        action="store_true",
        help="require the package to be an installed wheel",
    )


@pytest.fixture(params=EXAMPLE_SHAPES)
def family(request):
    """Each family in turn, with typical shapes."""
    return getattr(sb, request.param), EXAMPLE_SHAPES[request.param]


@pytest.fixture
def psi31():
    return sb.datasets.load("psi31")


@pytest.fixture
def repair20():
    return sb.datasets.load("repair20")


@pytest.fixture
def pyplot():
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")
