"""What an installed wheel must hold. See .ci/run for how to test one."""

from pathlib import Path

import pytest

import scipy_bs as sb

SOURCE = Path(__file__).resolve().parents[1] / "scipy_bs"


def files(package):
    return {
        path.relative_to(package).as_posix()
        for path in package.rglob("*.*")
        if path.is_file() and path.suffix != ".pyc"
    }


def test_the_wheel_is_under_test_and_holds_every_file(request):
    if not request.config.getoption("wheel"):
        pytest.skip("needs --wheel, and an installed wheel")
    installed = Path(sb.__file__).resolve().parent
    assert installed != SOURCE
    assert files(installed) == files(SOURCE) >= {"py.typed", "_report/page.html"}
