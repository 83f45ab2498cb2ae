"""The page in headless Chromium."""

import json
import re
import subprocess
from html import escape

import pytest

from tests.browser import BROWSER, FLAGS

# The page may run no script, and no window is as narrow as a phone: hence the frames.
MEASURE = """<script>onload = () => {
  document.body.textContent = JSON.stringify([...Array(length).keys()].map(i => {
    const page = frames[i].document, root = page.documentElement;
    return {
      overflow: root.scrollWidth - root.clientWidth,
      images: [...page.images].map(image => image.naturalWidth > 0),
      answer: page.querySelector(".answer, table").getBoundingClientRect().bottom,
    };
  }));
}</script>"""


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium or Chrome on PATH")
def test_it_renders_at_a_desk_and_on_a_phone(page, grouped, tmp_path):
    frames = "".join(
        f'<iframe width={width} height=700 srcdoc="{escape(saved.html)}"></iframe>'
        for width in (1280, 390)
        for saved in (page, grouped)
    )
    host = tmp_path / "host.html"
    host.write_text(f'<meta charset="utf-8">{MEASURE}{frames}', encoding="utf-8")
    profile = f"--user-data-dir={tmp_path / 'profile'}"
    done = subprocess.run(
        [BROWSER, *FLAGS, profile, "--dump-dom", host.as_uri()],
        capture_output=True,
        timeout=120,
    )
    body = re.search(rb"<body>(\[.*\])</body>", done.stdout)
    assert body, done.stderr
    seen = json.loads(body[1])
    assert [frame["images"] for frame in seen] == [[True], [True] * 3] * 2
    assert [frame["overflow"] for frame in seen] == [0] * 4
    assert all(0 < frame["answer"] < 700 for frame in seen)
