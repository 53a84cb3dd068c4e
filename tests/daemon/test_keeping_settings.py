"""The page's Set-up writes into a file that is the user's."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.daemon.settings import keep_settings, read_settings
from agogic.errors import AgogicError

STAGE = """# The stage rig
version = 1
Notes_Early = 80,5   # measured
in = "Keys #1"  # the black one
set = [
  "amount=0.8",
]

[instance.Piano]  # left
resume = True
"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "new" / "settings.toml"


def test_a_first_file_is_made(path):
    keep_settings(path, "agogic", {"lookahead": "400", "meter": "3/4", "in": ""})
    assert path.read_text() == 'version = 1\nmeter = "3/4"\nlookahead = 400\n'


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("utf-8-sig", "\r\n")])
def test_only_the_changed_lines_change(path, encoding, ending):
    path.parent.mkdir()
    shared = STAGE.partition("\n[inst")[0]
    path.write_bytes(shared.replace("\n", ending).encode(encoding))
    keep_settings(path, "agogic", {"notes-early": "400", "in": ""})
    wanted = shared.replace("80,5", "400").replace('in = "Keys #1"  ', "")
    assert path.read_bytes() == wanted.replace("\n", ending).encode()


def test_one_instances_change_leaves_the_others(path):
    path.parent.mkdir()
    path.write_text(STAGE)
    keep_settings(path, "piano", {"in": ""})
    keep_settings(path, "agogic", {"out": "Synth"})
    kept = read_settings(path)
    assert [kept.of(name)["in"] for name in ("piano", "agogic")] == ["", "Keys #1"]
    assert "out" not in kept.of("piano") and set(STAGE.splitlines()) <= set(path.read_text().splitlines())


def test_what_cannot_be_edited_by_line_is_left_alone(path):
    path.parent.mkdir()
    path.write_text(text := 'version = 1\ninstance = { piano = { in = "a" } }\n')
    with pytest.raises(AgogicError, match="cannot edit"):
        keep_settings(path, "piano", {"in": "b"})
    assert path.read_text() == text


@settings(max_examples=40)
@given(st.sampled_from(["agogic", "piano", "my flügel 2.0"]), st.text(max_size=8).filter(str.isprintable))
def test_any_ports_name_reads_back(tmp_path, name, port):
    (path := tmp_path / "settings.toml").write_text(STAGE)
    for text in (f'x"\\{port}', port):
        keep_settings(path, name, {"out": text})
        assert str(read_settings(path).of(name).get("out", "")) == text


@given(st.lists(st.sampled_from([*STAGE.splitlines(), 'out = """', '"""', "[x]", "out = 1"]), max_size=8))
def test_any_file_is_either_changed_as_asked_or_left(tmp_path, lines):
    (path := tmp_path / "settings.toml").write_text(text := "\n".join(["version = 1", *lines]))
    with suppress(AgogicError):
        keep_settings(path, "piano", {"out": "Synth"})
    assert path.read_text() == text or read_settings(path).of("piano")["out"] == "Synth"
