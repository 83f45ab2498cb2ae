"""Results as JSON: the same to the last bit, and safe to open."""

import datetime
import hashlib
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import scipy_bs as sb
from scipy_bs import _saved
from scipy_bs._storage.files import _canonical
from tests.saved import objects
from tests.saved.objects import CYCLES, MPA, TIMES, details, facts
from tests.saved.test_pickles import assert_coded, assert_holds, assert_same, told

STORED = sorted((Path(__file__).parents[1] / "saved").glob("*.json"))
pytestmark = pytest.mark.filterwarnings("ignore::scipy_bs.FitWarning")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "result.json"


def again(thing, path):
    sb.save(thing, path)
    json.loads(path.read_text("ascii"), parse_constant=pytest.fail)
    return sb.load(path)


def forge(path, old, new):
    """Edit a saved file as one who knows the format would."""
    assert old in path.read_text()
    record = json.loads(path.read_text().replace(old, new))
    text = json.dumps(_canonical(record["result"]), separators=(",", ":"))
    path.write_text(
        json.dumps(record | {"sha256": hashlib.sha256(text.encode()).hexdigest()})
    )


@pytest.mark.parametrize("make", objects.MAKERS)
@pytest.mark.slow
def test_everything_that_is_pickled_comes_back_bit_for_bit(make, path):
    for name, thing in make().items():
        if "formula" not in name:
            opened = again(thing, path)
            assert repr(facts(opened) + details(opened)) == repr(
                facts(thing) + details(thing)
            ), name
            assert [*map(told, objects.notes(opened))] == [
                *map(told, objects.notes(thing))
            ]


@pytest.mark.parametrize("relation", ["log", "limit", "knee", "random_limit"])
def test_a_regression_gives_the_same_bounds(relation, path):
    fit = sb.regress(sb.bs, CYCLES, MPA, {"mpa": relation})
    opened = again(fit, path)
    assert opened.to_dict() == fit.to_dict()
    assert opened.at(300).safe_life() == fit.at(300).safe_life()


def test_some_stored_file_has_each_kind():
    text = "".join(file.read_text() for file in STORED)
    assert [kind for kind in _saved._BUILDERS if f'"kind":"{kind}"' not in text] == []


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.stem)
def test_a_stored_file_opens_whole(file):
    for name, (thing, expected, *records) in sb.load(file).items():
        assert_same(facts(thing) + details(thing), expected)
        assert_coded(thing, name)
        for record in records:
            assert_holds(objects.record(thing), record)


def test_labels_and_odd_values(path):
    values = {
        "$": [np.inf, -0.0, (1, None), np.float32(0.1), "\udc80é"],
        datetime.date(2020, 1, 2): np.array([[np.nan, -np.inf]]),
        3: np.array(["2020-01-02"], "datetime64[D]"),
    }
    assert repr(again(values, path)) == repr(values)


class Mine(stats.rv_continuous):
    def _pdf(self, x):
        return stats.norm.pdf(x)


def test_code_is_refused_and_the_old_file_stays(path):
    sb.save(sb.bs, path)
    before = path.read_bytes()
    for thing in sb.make_bs(Mine(name="mine")), sb.fit, {1, 2}:
        with pytest.raises(TypeError, match="Use pickle"):
            sb.save(thing, path)
    pytest.importorskip("formulaic")
    with pytest.raises(ValueError, match="a formula is code"):
        sb.save(sb.regress(sb.bs, CYCLES, MPA, "log(mpa)"), path)
    assert path.read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_no_other(path, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    sb.save(sb.bs, path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        sb.save(sb.bs_t, path)
    assert sb.load(path).name == "bs" and [*path.parent.iterdir()] == [path]


@pytest.mark.parametrize(
    ("thing", "old", "new", "message"),
    [
        (stats.gamma(2), '"gamma"', '"describe"', "no distribution named"),
        (sb.bs, '"shapes":"alpha"', '"shapes":"beta"', "names or attributes"),
        (sb.bs, '"kind"', '"state":{"_ppf":1},"kind"', "names or attributes"),
        (sb.bs, '"source":"bs"', '"source":"os.system"', "damaged"),
        (sb.LifeData(TIMES), '"float64"', '"V999999999"', "unknown type"),
        (sb.regress(sb.bs, CYCLES, MPA), '{"mpa":"linear"}', '"I(1 / 0)"', "is code"),
    ],
)
def test_a_file_cannot_name_code(thing, old, new, message, path):
    sb.save(thing, path)
    forge(path, old, new)
    with pytest.raises(ValueError, match=message):
        sb.load(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:200], "cut short"),
        (lambda text: text.replace(b"22.5", b"22.6"), "checksum"),
        (lambda text: text.replace(b'"version":3', b'"version":99'), "Upgrade"),
        (lambda text: b'{"name": "bs"}', "another kind"),
        (lambda text: b"[" * 10**6, "too deeply"),
        (lambda text: pickle.dumps(sb.bs), "a pickle"),
        (lambda text: b"", "not JSON"),
    ],
)
def test_bad_files(change, message, path):
    sb.save(sb.fit(sb.bs, TIMES), path)
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(ValueError, match=message):
        sb.load(path)


@pytest.mark.parametrize("number", [float, int])
def test_a_file_loads_however_its_json_is_written_again(tmp_path, number):
    fit = sb.fit(sb.gbs2, [60.0, 80, 100, 130, 170, 1e22])
    things = {"z": fit.params, "fit": fit, "bounds": fit.confint(), "whole": [60.0, 60]}
    sb.save(things, path := tmp_path / "saved.json")

    def read(text):
        return number(float(text)) if float(text).is_integer() else float(text)

    record = json.loads(path.read_text(), parse_float=read, parse_int=read)
    path.write_text(json.dumps(record, sort_keys=True, indent=1))
    assert repr(sb.load(path)) == repr(things)


def test_a_read_only_file_is_kept_and_errors_name_the_users_path(tmp_path):
    (path := tmp_path / "kept.json").write_text("kept")
    path.chmod(0o444)
    for target, error in (
        (path, PermissionError),
        (tmp_path / "no/a.json", FileNotFoundError),
    ):
        with pytest.raises(error) as caught:
            sb.save([1], target)
        assert caught.value.filename == str(target)
    assert path.read_text() == "kept" and [*tmp_path.iterdir()] == [path]
