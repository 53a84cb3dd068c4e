"""What differs on Windows and macOS, outside the ports."""

import sys

import pytest

from agogic import folders
from agogic.cli import run
from agogic.cli.wildcards import expanded
from agogic.daemon.settings import read_settings
from agogic.files.smf import write_midi
from agogic.ports.name_lock import instance_file
from tests.engine.stage import song
from tests.support import agogic


def test_no_test_sees_the_users_own_folders(user_folders):
    for path in (folders.config(), folders.state(), instance_file("a", "b", "c")):
        assert user_folders in path.parents


def test_stars_and_home_are_expanded_but_not_brackets(tmp_path, monkeypatch, user_folders):
    monkeypatch.chdir(tmp_path)
    for name in ("take1.mid", "b[1].xml"):
        (tmp_path / name).touch()
    typed = ["take[1].mid", "*.mid", "b[1]*", "*.mpm", "~", ""]
    assert expanded(typed) == ["take[1].mid", "take1.mid", "b[1].xml", "*.mpm", str(user_folders), ""]


def test_a_name_with_brackets_replaces_no_other_file(tmp_path):
    write_midi(tmp_path / "in.mid", song([(0, 1, 60)]))
    (tmp_path / "take1.mid").write_bytes(b"precious")
    source = "i*.mid" if sys.platform == "win32" else "in.mid"
    assert agogic("render", source, "take[1].mid", cwd=tmp_path).returncode == 0
    assert (tmp_path / "take1.mid").read_bytes() == b"precious" and (tmp_path / "take[1].mid").exists()


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"C:\Users\me\song.mid"', r"C:\Users\me\song.mid"),
        (r'"C:\new\tune.mid"  # both are escapes', r"C:\new\tune.mid"),
        (r'"C:\\Users\\me\\song.mid"', r"C:\Users\me\song.mid"),
        (r'"\\studio\songs\a.mid"', r"\\studio\songs\a.mid"),
        (r"'C:\Users\song.mid'", r"C:\Users\song.mid"),
        (r'"songs\My.mid"', r"songs\My.mid"),
        (r'"caf\u00e9.mid"', "café.mid"),
    ],
)
def test_a_path_pasted_into_the_settings_keeps_its_backslashes(tmp_path, written, meant):
    (tmp_path / "settings.toml").write_text(f"version = 1\nscore = {written}\n")
    assert read_settings(tmp_path / "settings.toml").shared == {"score": meant}


def test_home_may_be_followed_by_a_backslash(tmp_path, user_folders):
    (tmp_path / "settings.toml").write_text('version = 1\nscore = "~\\tune.mid"\n')
    flags = read_settings(tmp_path / "settings.toml").flags("a", run.command)
    assert flags == [f"--score={user_folders / 'tune.mid'}"]
