"""No command destroys a file."""

import subprocess
import sys

from agogic import folders
from agogic.disk import copies
from agogic.disk.atomic import write_atomically
from agogic.files.smf import encode_midi
from tests.engine.stage import song, tune


def kept():
    return sorted(path.read_bytes() for path in (folders.state() / "replaced").glob("*"))


def render(folder, *arguments):
    command = [sys.executable, "-m", "agogic", "render", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


def test_a_song_that_is_replaced_is_kept_and_our_own_result_is_not(tmp_path):
    (tmp_path / "a.mid").write_bytes(encode_midi(song(tune(2))))
    (tmp_path / "b.mid").write_bytes(second := encode_midi(song(tune(3))))
    done = render(tmp_path, "a.mid", "b.mid")
    assert done.returncode == 0 and kept() == [second] and str(folders.state() / "replaced") in done.stderr
    assert render(tmp_path, "a.mid", "b.mid", "--seed=2").stderr == "" and kept() == [second]


def test_a_result_that_was_edited_is_kept_and_the_oldest_copies_go(tmp_path, monkeypatch):
    monkeypatch.setattr(copies, "MAX_COPIES", 3)
    for number in range(6):
        write_atomically(tmp_path / "out", b"ours")
        (tmp_path / "out").write_bytes(b"edit %d" % number)
    assert len(kept()) == 3 and b"edit 4" in kept()


def test_with_no_room_for_a_copy_it_says_so_and_still_writes(tmp_path, caplog):
    folders.state().parent.mkdir(parents=True, exist_ok=True)
    folders.state().write_text("in the way")
    (tmp_path / "out").write_bytes(b"old")
    write_atomically(tmp_path / "out", b"new")
    assert (tmp_path / "out").read_bytes() == b"new" and "could keep no copy" in caplog.text


def test_several_files_go_into_a_folder_past_a_bad_one(tmp_path):
    (tmp_path / "more").mkdir()
    (tmp_path / "bad.mid").write_text("junk")
    for name, bars in (("a.mid", 2), ("more/a.mid", 3)):
        (tmp_path / name).write_bytes(encode_midi(song(tune(bars))))
    done = render(tmp_path, "a.mid", "bad.mid", "more/a.mid", "--into", "out")
    assert done.returncode == 1 and "bad.mid is not a MIDI file" in done.stderr and "1 of 3" in done.stderr
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a-2.mid", "a.mid"]
    render(tmp_path, "more/a.mid", "alone.mid")
    assert (tmp_path / "alone.mid").read_bytes() == (tmp_path / "out/a-2.mid").read_bytes()
    assert "being read" in render(tmp_path, "a.mid", "--into", ".").stderr
