"""The manual's links lead somewhere, and its example of a rule works."""

import re
import shutil
import subprocess
import sys

import pytest

from agogic.files.smf import read_midi, write_midi
from agogic.midi import is_note_on
from tests.engine.stage import song
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_a_new_rule_needs_no_edit_elsewhere(tmp_path):
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/architecture.md").read_text("utf-8"), re.DOTALL
    )
    shutil.copytree(ROOT / "bridge/agogic", tmp_path / "agogic")
    (tmp_path / "agogic/models/rules/entry.py").write_text(example)
    (tmp_path / "mine.xml").write_text('<preset version="1"><entry-loud k="1"/></preset>')
    write_midi(tmp_path / "in.mid", song([(0, 1, 60), (1, 1, 62), (4, 1, 64), (5, 1, 65)]))
    command = [sys.executable, "-m", "agogic", "render", "in.mid", "out.mid", "--preset", "mine.xml"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    (track,) = read_midi(tmp_path / "out.mid").tracks
    assert [data[2] for _, data in track if is_note_on(data)] == [72, 64, 72, 64]
