"""service.cmd under cmd.exe, and the terminal on a console."""

import ctypes
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.rig import Process
from tests.support import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "win32", reason="it needs Windows")
STARTUP = "config/Microsoft/Windows/Start Menu/Programs/Startup"
WRITE_AND_READ_BACK = """
import ctypes, msvcrt, os, pathlib, sys
from agogic.daemon.terminal import Terminal
kernel = ctypes.windll.kernel32
with open(os.open("CONOUT$", os.O_RDWR), "wb", buffering=0) as console:
    terminal = Terminal(console.fileno())
    terminal.say("Fl\\u00fcgel \\u0141\\u00f3d\\u017a")
    terminal.close()
    text, count = ctypes.create_unicode_buffer(12), ctypes.c_ulong()
    handle = ctypes.c_void_p(msvcrt.get_osfhandle(console.fileno()))
    kernel.ReadConsoleOutputCharacterW(handle, text, 11, 0, ctypes.byref(count))
pathlib.Path(sys.argv[1]).write_text(text.value, "utf-8")
"""


def service(program, *arguments):
    command = ["cmd", "/c", r"install\service.cmd", *arguments]
    env = os.environ | {"AGOGIC": str(program)}
    return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, timeout=60)


def installed_in(folder):
    folder.mkdir()
    return shutil.copy(Path(sysconfig.get_path("scripts"), "agogic.exe"), folder)


@pytest.mark.parametrize("folder", ["my music", "音楽", "100% R&D"])
def test_the_service_starts_and_tries_again_while_its_cables_are_missing(tmp_path, user_folders, folder):
    if "%" in folder and hasattr(ctypes.windll.ntdll, "wine_get_version"):
        pytest.skip("Wine's cmd expands a percent sign inside a variable's value")
    (user_folders / "config/agogic").mkdir(parents=True)
    settings = user_folders / "config/agogic/settings.toml"
    settings.write_text('version = 1\nosc-port = 0\n[instance.piano]\nin = "absent"\nout = "absent too"\n')
    result = service(installed_in(tmp_path / folder), "install", "piano")
    assert result.returncode == 0, result.stderr
    with Process(["cmd", "/c", "agogic-piano.cmd", "stay"], cwd=user_folders / STARTUP) as window:
        window.wait_for("there is no port 'absent'", times=2)
    assert service("", "remove", "piano").returncode == 0
    assert not list((user_folders / STARTUP).iterdir())


def test_the_console_shows_letters_that_its_code_page_lacks(tmp_path):
    command = [sys.executable, "-c", WRITE_AND_READ_BACK, tmp_path / "shown"]
    done = subprocess.run(command, creationflags=subprocess.CREATE_NO_WINDOW, capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "shown").read_text("utf-8") == "Flügel Łódź"
