"""The watcher, on a real file system."""

import os
import shutil
import subprocess
import time
from queue import Queue

import pytest

from agogic import folders
from agogic.presets import watch
from agogic.presets.watch import Watcher
from tests.presets.samples import own, refusal, write, xml

PATIENCE_S = 20


class Listener:
    def __init__(self):
        self.outcomes, self.names = Queue(), Queue()
        self.watcher = Watcher(self.outcomes.put, self.outcomes.put, self.names.put)

    def next(self):
        return self.outcomes.get(timeout=PATIENCE_S)

    def preset(self):
        """A test that stalls in the middle of a save is rightly told of an error first."""
        while isinstance(outcome := self.next(), Exception):
            pass
        return outcome

    def seed(self):
        return self.preset().values["seed"]


@pytest.fixture
def listener():
    listener = Listener()
    with listener.watcher:
        yield listener


@pytest.fixture
def no_poll(monkeypatch):
    """So that only the system's events can wake it."""
    monkeypatch.setattr(watch, "_POLL_S", 10 * PATIENCE_S)


def take(seed):
    return xml("", f'seed="{seed}"')


def in_place(path, text):
    path.write_text(text)


def in_pieces(path, text):
    with path.open("w") as file:
        for piece in (text[:9], text[9:]):
            time.sleep(0.04)
            file.write(piece)
            file.flush()


def by_renaming(path, text):
    path.with_name(".goutputstream-1").write_text(text)
    path.with_name(".goutputstream-1").replace(path)


def from_another_folder(path, text):
    (path.parent.parent / "draft").write_text(text)
    (path.parent.parent / "draft").replace(path)


def after_a_backup(path, text):
    path.replace(path.with_name(path.name + "~"))
    time.sleep(0.04)
    path.write_text(text)


def after_deleting(path, text):
    path.unlink()
    path.write_text(text)


def keeping_size_and_date(path, text):
    before = path.stat()
    path.write_text(text)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def in_vim(path, text):
    if not shutil.which("vim"):
        pytest.skip("vim is not installed")
    commands = ["-c", "set writebackup backupcopy=no", "-c", f"1s/.*/{text.splitlines()[0]}/", "-c", "wq"]
    subprocess.run(["vim", "-u", "NONE", "-i", "NONE", "-es", *commands, path], check=True, timeout=60)


@pytest.mark.parametrize(
    "save",
    [
        in_place,
        in_pieces,
        by_renaming,
        from_another_folder,
        after_a_backup,
        after_deleting,
        keeping_size_and_date,
        in_vim,
    ],
)
def test_every_way_of_saving_is_heard_each_time(no_poll, listener, tmp_path, save):
    path = write(tmp_path / "song" / "style.xml", "", 'seed="0"')
    listener.watcher.load(str(path))
    for seed in (1, 2):
        save(path, take(seed))
        assert listener.seed() == seed


def test_a_save_in_progress_is_no_error(monkeypatch, listener):
    monkeypatch.setattr(watch, "_GRACE_S", 1.0)
    path = own("mine")
    listener.watcher.load("mine")
    in_pieces(path, take(1))
    assert listener.next().values == {"seed": 1}


def test_reading_and_saving_unchanged_reload_nothing(listener):
    path = own("mine")
    listener.watcher.load("mine")
    by_renaming(path, path.read_text())
    own("other")
    while "other" not in listener.names.get(timeout=PATIENCE_S):
        pass
    assert listener.outcomes.empty()


def test_a_broken_file_is_reported_once_and_its_repair_is_heard(listener):
    path = own("mine", "", 'seed="1"')
    listener.watcher.load("mine")
    by_renaming(path, xml("<rubbato/>"))
    assert f"{path}:2:" in str(listener.next())
    own("other")
    while "other" not in listener.names.get(timeout=PATIENCE_S):
        pass
    by_renaming(path, take(1))
    assert listener.next().values == {"seed": 1}


def test_every_file_that_it_rests_on_is_followed(no_poll, listener, tmp_path):
    base, target = write(tmp_path / "a" / "base.xml"), write(tmp_path / "b" / "target.xml")
    own("mine", f'<morph to="{target}"/>', f'extends="{base}"')
    listener.watcher.load("mine")
    in_place(base, take(1))
    assert listener.seed() == 1
    in_place(target, take(2))
    assert listener.preset().morph_target.values == {"seed": 2}


def test_a_missing_parent_is_taken_up_when_it_appears(listener, tmp_path):
    path = own("mine")
    listener.watcher.load("mine")
    by_renaming(path, xml("", f'extends="{tmp_path}/later/base.xml"'))
    assert "base.xml" in str(listener.next())
    write(tmp_path / "later" / "base.xml", "", 'seed="3"')
    assert listener.seed() == 3


def test_the_far_end_of_a_link_is_followed(no_poll, listener, tmp_path):
    real = write(tmp_path / "real.xml")
    (folders.user_presets() / "link.xml").symlink_to(real)
    listener.watcher.load_named("link")
    by_renaming(real, take(1))
    assert listener.seed() == 1


def test_a_new_user_preset_takes_over_from_the_factorys_and_gives_way_again(listener):
    factory = listener.watcher.load("swing")
    path = own("swing", "", 'seed="1"')
    assert listener.seed() == 1
    path.unlink()
    assert listener.preset().values == factory.values


@pytest.mark.parametrize("at_once", [True, False])
def test_the_folder_deleted_and_made_again(listener, at_once):
    own("mine")
    listener.watcher.load("mine")
    for seed in (1, 3):
        shutil.rmtree(folders.user_presets())
        if not at_once:
            assert "no preset 'mine'" in str(listener.next())
        path = own("mine", "", f'seed="{seed}"')
        assert listener.seed() == seed
        in_place(path, take(seed + 1))
        assert listener.seed() == seed + 1


def test_only_the_last_good_choice_is_followed(listener):
    first, second = own("first"), own("second")
    listener.watcher.load("first")
    listener.watcher.load_named("second")
    refusal(listener.watcher.load_named, "absent")
    in_place(first, take(1))
    in_place(second, take(2))
    assert listener.seed() == 2


def test_with_no_watches_left_it_polls(monkeypatch):
    def exhausted(*arguments, **options):
        raise OSError("inotify watch limit reached")

    monkeypatch.setattr(watch.Observer, "schedule", exhausted)
    listener, path = Listener(), own("mine")
    with listener.watcher as watcher:
        watcher.load("mine")
        for seed in (1, 22):
            in_place(path, take(seed))
            assert listener.seed() == seed
