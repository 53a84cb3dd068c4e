"""A program written against an earlier release's modules still runs."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import agogic
from agogic.compat.moved import MOVED
from agogic.files.smf import write_midi
from tests.engine.stage import song, tune

FIRST = Path(__file__).with_name("1")
old_names = pytest.mark.filterwarnings("ignore::DeprecationWarning")


@old_names
def test_every_released_module_class_and_function_is_still_found():
    for line in (FIRST / "python.txt").read_text().splitlines():
        module, *names = line.split()
        try:
            found = import_module(module)
        except (OSError, ModuleNotFoundError) as error:
            if "jack" not in str(error).lower():  # a library that this machine may lack
                raise
            continue
        assert not [name for name in names if not hasattr(found, name)], module


@old_names
def test_every_row_of_the_table_leads_somewhere():
    for old, new in MOVED.items():
        module, _, name = old.partition(":")
        if "relay.callback" in new or "relay.connections" in new:  # they need JACK's library
            continue
        found = import_module(f"agogic.{module}")
        owner, _, attribute = name.partition(".")
        assert not name or hasattr(found, owner), old
        assert not attribute or isinstance(getattr(getattr(found, owner), attribute), property), old


def test_a_released_script_runs_and_is_told_the_new_names(tmp_path):
    write_midi(tmp_path / "in.mid", song(tune(4)))
    command = [sys.executable, FIRST / "script.py", "in.mid", "out.mid"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines() == [
        r"[(1080.0, b'\x90<@', 0)]",
        r"[(80.0, b'\x90<@', False)] [b'\x80<\x00'] []",
    ], done.stderr
    assert (tmp_path / "out.mid").read_bytes() == agogic.render(tmp_path / "in.mid", seed=3).to_bytes()
    assert "script.py:12: DeprecationWarning: agogic.engine.style is now agogic.style.style" in done.stderr
    assert "agogic.live.runner.Pump is now agogic.live.runner.Runner" in done.stderr
