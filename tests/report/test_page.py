"""The page, as its markup."""

import base64
import copy
import hashlib
import json
import re
import shlex
from html import unescape
from xml.etree import ElementTree

import scipy_bs as sb
from tests.report.conftest import NAME, command


def inside(tag, html):
    found = re.findall(f"<{tag}(?: [^>]*)?>(.*?)</{tag}>", html, re.DOTALL)
    return [unescape(re.sub("<[^>]*>", "", part)) for part in found]


def pictures(html):
    found = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]*)"', html)
    return [ElementTree.fromstring(base64.b64decode(svg)) for svg in found]


def test_the_answer_comes_first_and_the_sections_in_order(page, report):
    assert " ".join(inside("p", page.html)[1:3]) == str(report).splitlines()[-1]
    assert inside("h2", page.html) == [
        "How far the data support it",
        "The data and the model",
        "Notes",
        "The fitted model",
        "What was read",
        "To reproduce it",
    ]
    assert "bs_cauchy" in inside("td", page.html)
    assert any("--event" in item for item in inside("li", page.html))


def test_users_text_stays_text(page, grouped):
    assert inside("h1", page.html) == ["Safe life: R&D's lives.csv"]
    assert any(NAME in paragraph for paragraph in inside("p", page.html))
    assert inside("h1", grouped.html)[1].startswith("lot = <script>alert(1)")
    assert not re.search("<b>|<script", page.html + grouped.html)
    assert NAME in "".join(pictures(grouped.html)[1].itertext())


def test_it_needs_nothing_else(page):
    assert not re.search(r"<script|<link|href|url\(|@import|\son\w+=|http:", page.html)
    assert page.html.count(" src=") == len(pictures(page.html)) == 1


def test_its_checksum_and_command_reproduce_it(page, table):
    version, options, checksum = inside("dd", page.html)
    assert version == f"scipy_bs {sb.__version__}"
    assert checksum == hashlib.sha256(table.read_bytes()).hexdigest()
    program, *argv = shlex.split(options)
    page.path.unlink()
    assert program == "scipy-bs" and json.loads(command(*argv)) == json.loads(page.out)
    assert page.path.read_text(encoding="utf-8") == page.html


def test_groups_open_with_their_lives_and_what_those_mean(grouped):
    title = inside("h3", grouped.html)[0]
    assert title.endswith("= 250: with 95% confidence, 99% of units outlast it")
    assert f"outlast {inside('td', grouped.html)[4]} hours," in grouped.out
    assert "This group has no fit" in inside("li", grouped.html)[-1]


def test_a_notebook_shows_what_is_saved(report, extra, tmp_path, monkeypatch):
    monkeypatch.setattr("scipy_bs._report.page.svg", lambda plot, measure: "")
    report.save(tmp_path / "page.html")
    shown, saved = report._repr_html_(), (tmp_path / "page.html").read_text("utf-8")
    assert inside("article", shown) == inside("article", saved) != []
    assert "<body" not in shown and "event=" in shown and "--event" not in shown


def test_a_failed_test_is_told_beside_the_answer(report, extra, monkeypatch):
    monkeypatch.setattr("scipy_bs._report.page.svg", lambda plot, measure: "")
    assert "Caution: a test rejects the fit" not in report._repr_html_()
    monkeypatch.setitem(report._sections["checks"].goodness, "pvalue", 0.01)
    rejected = copy.copy(report)
    assert "a test rejects the fit" in inside("div", rejected._repr_html_())[0]


def test_the_page_does_not_depend_on_matplotlibs_settings(pyplot):
    report = sb.report(sb.datasets.load("psi31"), candidates=[sb.bs])
    usual, odd = report._repr_html_(), {"text.usetex": True, "svg.image_inline": False}
    with pyplot.style.context(["dark_background", odd]):
        assert report._repr_html_() == usual
        assert pyplot.rcParams["text.usetex"]
