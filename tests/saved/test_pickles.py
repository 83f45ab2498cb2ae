import gzip
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest

import scipy_bs as sb
from scipy_bs import _saved
from tests.saved.objects import TIMES, facts, objects

with gzip.open(Path(__file__).parent / "release_1.pickle.gz") as file:
    RELEASED, FUNCTIONS = pickle.load(file)


def assert_same(found, expected):
    assert found == [
        fact if isinstance(fact, str) else pytest.approx(fact, rel=1e-9, nan_ok=True)
        for fact in expected
    ]


@pytest.mark.parametrize("name", RELEASED)
def test_the_first_releases_pickles_open_whole_and_can_be_saved_again(name):
    *protocols, expected = RELEASED[name]
    for stored in protocols:
        assert_same(facts(pickle.loads(stored)), expected)
        assert_same(facts(pickle.loads(pickle.dumps(pickle.loads(stored)))), expected)


def test_old_objects_do_new_work():
    def opened(name):
        return pickle.loads(RELEASED[name][0])

    assert type(opened("etbs")) is type(sb.etbs)
    assert opened("bs").fit(TIMES) == sb.bs.fit(TIMES)
    fresh = sb.fit(sb.bs_t, opened("data"), fnu=4)
    assert opened("fit, used").safe_life() == pytest.approx(fresh.safe_life(), rel=1e-4)
    ranking = opened("ranking")
    assert ranking.quantile(0.5).low <= ranking.best.quantile(0.5).low
    for name, stored in FUNCTIONS.items():
        assert pickle.loads(stored) is getattr(sb.mellin if name == "pwm" else sb, name)


def test_a_pickle_is_a_recipe_that_names_one_function():
    for name, thing in objects().items():
        stored = pickle.dumps(thing, 2)
        named = {
            arg for op, arg, _ in pickletools.genops(stored) if op.name == "GLOBAL"
        }
        named = {path for path in named if path.startswith("scipy")}
        assert named <= {"scipy_bs._saved restore", "scipy_bs FitWarning"}, name
        assert_same(facts(pickle.loads(stored)), facts(thing))


def test_what_a_recipe_must_not_lose():
    ranking = sb.compare([690, 710, 740, 745, 1200, 1400], [sb.bs, sb.gbs2])
    assert str(pickle.loads(pickle.dumps(ranking))) == str(ranking)
    assert pickle.loads(pickle.dumps(ranking[0])).artefact
    bounds = ranking.quantile(0.1, 0.9, "lower")
    assert repr(pickle.loads(pickle.dumps(bounds))) == repr(bounds)
    data = pickle.loads(pickle.dumps(sb.LifeData(np.arange(1, 5))))
    assert not data.lower.flags.writeable


def test_a_later_format_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(_saved, "VERSION", _saved.VERSION + 1)
        stored = pickle.dumps(sb.bs)
    with pytest.raises(ValueError, match="Upgrade"):
        pickle.loads(stored)
