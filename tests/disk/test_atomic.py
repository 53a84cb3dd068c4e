import os
from pathlib import Path

import pytest

from agogic.disk.atomic import write_atomically
from agogic.errors import AgogicError

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and devices")


@posix
def test_a_link_stays_a_link_and_its_file_keeps_its_mode(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_bytes(b"old")
    real.chmod(0o640)
    link.symlink_to(real)
    write_atomically(link, b"new")
    assert (link.is_symlink(), real.read_bytes(), real.stat().st_mode & 0o777) == (True, b"new", 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    write_atomically(pipe, b"new")
    assert (pipe.is_fifo(), os.read(reader, 9)) == (True, b"new")
    os.close(reader)


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (song := tmp_path / "song.mid").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(AgogicError, match=r"song\.mid: No space"):
        write_atomically(song, b"new")
    assert (list(tmp_path.iterdir()), song.read_bytes()) == ([song], b"old")


@pytest.mark.parametrize("name", ["absent/song.mid", "."])
def test_an_impossible_target_is_named(tmp_path, name):
    with pytest.raises(AgogicError, match="cannot write"):
        write_atomically(Path(tmp_path, name), b"")
