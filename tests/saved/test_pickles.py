import gzip
import pickle
import pickletools
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import scipy_bs as sb
from scipy_bs import _saved
from scipy_bs._notes.wording import WORDING
from tests.saved import objects
from tests.saved.objects import CLUSTERED, CYCLES, MPA, TIMES, details, facts, notes


def release(number):
    with gzip.open(Path(__file__).parent / f"release_{number}.pickle.gz") as file:
        return pickle.load(file)


FIRST, FIRST_BY_NAME = release(1)
SECOND, SECOND_BY_NAME = release(2)
THIRD, THIRD_BY_NAME = release(3)


def assert_same(found, expected):
    assert found == [
        fact if isinstance(fact, str) else pytest.approx(fact, rel=1e-9, nan_ok=True)
        for fact in expected
    ]


def assert_holds(found, expected):
    """Check that a `to_dict` has all that an earlier release's had."""
    if isinstance(expected, dict):
        for key in expected.keys() - {"notes"}:  # their wording may change
            assert_holds(found[key], expected[key])
    elif isinstance(expected, list):
        for pair in zip(found, expected, strict=True):
            assert_holds(*pair)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-5)
    else:
        assert found == expected


def assert_coded(thing, name):
    found = notes(thing)
    assert found or not name.endswith("noted"), name
    assert all(isinstance(n, sb.Note) and n.code in WORDING for n in found), name
    if isinstance(thing, sb.FitWarning):
        assert thing.code in WORDING


def told(note):
    return note.code, str(note), note.shell, repr(note.facts)


def reopened(stored):
    """Return what a pickle holds, and the same after it is saved and opened again."""
    thing = pickle.loads(stored)
    return thing, pickle.loads(pickle.dumps(thing))


@pytest.mark.parametrize("name", FIRST)
def test_the_first_releases_pickles_open_whole_and_can_be_saved_again(name):
    *protocols, expected = FIRST[name]
    for stored in protocols:
        for thing in reopened(stored):
            assert_same(facts(thing), expected)
            assert_coded(thing, name)


@pytest.mark.parametrize("name", SECOND)
def test_the_second_releases_pickles_open_whole_and_can_be_saved_again(name):
    if "formula" in name:
        pytest.importorskip("formulaic")
    *protocols, expected = SECOND[name]
    for stored in protocols:
        for thing in reopened(stored):
            assert_same(facts(thing) + details(thing), expected)
            assert_coded(thing, name)


@pytest.mark.parametrize("name", THIRD)
@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
def test_the_third_releases_pickles_open_whole_and_can_be_saved_again(name):
    if "formula" in name:
        pytest.importorskip("formulaic")
    *protocols, expected, record = THIRD[name]
    for thing in *reopened(protocols[0]), pickle.loads(protocols[1]):
        assert_same(facts(thing) + details(thing), expected)
        assert_holds(objects.record(thing), record)
        assert_coded(thing, name)
        assert str(thing)


@pytest.mark.parametrize(
    ("things", "by_name"), [(SECOND, SECOND_BY_NAME), (THIRD, THIRD_BY_NAME)]
)
def test_what_a_release_saved_by_name_is_found(things, by_name):
    for name, stored in by_name.items():
        owner, _, method = name.removeprefix("type of ").rpartition(".")
        if not name.startswith("type of "):
            assert pickle.loads(stored) is attrgetter(name)(sb), name
        elif "formula" not in name:
            cls = type(pickle.loads(things[owner or method][0]))
            assert pickle.loads(stored) is (getattr(cls, method) if owner else cls), (
                name
            )


def test_the_second_releases_objects_do_new_work():
    def opened(name):
        return pickle.loads(SECOND[name][0])

    fresh = sb.regress(sb.bs, CYCLES, MPA, {"mpa": "log"}, spread={"mpa": "log"})
    lives = [
        f.at({"mpa": 300}).safe_life() for f in (opened("regression, spread"), fresh)
    ]
    assert lives[0] == pytest.approx(lives[1], rel=1e-4)
    ranking = opened("ranking, chance lead, noted")
    assert "chance_lead" in [note.code for note in ranking[0].notes]
    assert ranking.best.name == "bs"
    assert list(opened("ranking, skipped").skipped) == ["ecnbs"]
    assert list(opened("regression ranking, skipped").skipped) == ["ecnbs"]


def test_old_objects_do_new_work():
    def opened(name):
        return pickle.loads(FIRST[name][0])

    assert type(opened("etbs")) is type(sb.etbs)
    assert opened("bs").fit(TIMES) == sb.bs.fit(TIMES)
    fresh = sb.fit(sb.bs_t, opened("data"), fnu=4)
    assert opened("fit, used").safe_life() == pytest.approx(fresh.safe_life(), rel=1e-4)
    ranking = opened("ranking")
    assert ranking.quantile(0.5).low <= ranking.best.quantile(0.5).low
    for name, stored in FIRST_BY_NAME.items():
        assert pickle.loads(stored) is getattr(sb.mellin if name == "pwm" else sb, name)


@pytest.mark.parametrize("make", objects.MAKERS)
@pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")
@pytest.mark.slow
def test_a_pickle_is_a_recipe_that_names_one_function(make):
    for name, thing in make().items():
        stored = pickle.dumps(thing, 2)
        named = {
            arg for op, arg, _ in pickletools.genops(stored) if op.name == "GLOBAL"
        }
        named = {path for path in named if path.startswith("scipy")}
        assert named <= {"scipy_bs._saved restore", "scipy_bs FitWarning"}, name
        opened = pickle.loads(stored)
        assert_same(facts(opened) + details(opened), facts(thing) + details(thing))
        assert_coded(opened, name)
        assert [*map(told, notes(opened))] == [*map(told, notes(thing))], name


def test_what_a_recipe_must_not_lose():
    ranking = sb.compare(CLUSTERED, [sb.bs, sb.gbs2])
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
