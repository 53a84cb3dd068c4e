"""The service files, as their script writes them. systemctl and launchctl are stand-ins that keep a log."""

import os
import plistlib
import subprocess

import pytest

from tests.support import ROOT, not_on_windows, program

pytestmark = not_on_windows("there is no bash; see test_windows.py")
SCRIPTS = [
    ROOT / name for name in ("install/service", ".ci/run", "scripts/demo", "scripts/prepare", "scripts/test")
] + sorted(ROOT.glob("tests/bench/hosts/with-*"))


class Computer:
    def __init__(self, home, system):
        self.home = home
        self.tools = home / "my R&D <100%> bin"
        self.tools.mkdir()
        self.agogic = self._tool("agogic", "true")
        self._tool("uname", f"echo {system}")
        for name in ("systemctl", "launchctl"):
            self._tool(name, 'echo "$*" >> "$HOME/calls"')

    def _tool(self, name, line):
        path = self.tools / name
        path.write_text(f"#!/bin/sh\n{line}\n")
        path.chmod(0o755)
        return path

    def service(self, *arguments):
        env = {"HOME": str(self.home), "PATH": f"{self.tools}:{os.defpath}", "AGOGIC": str(self.agogic)}
        return subprocess.run([ROOT / "install/service", *arguments], env=env, capture_output=True, text=True)

    def calls(self):
        return (self.home / "calls").read_text().splitlines()


def test_systemd_accepts_the_unit_and_removal_leaves_other_instances(tmp_path):
    computer = Computer(tmp_path, "Linux")
    assert [computer.service("install", name).returncode for name in ("piano", "drums")] == [0, 0]
    unit = tmp_path / ".config/systemd/user/agogic-piano.service"
    assert '" run --name piano --resume\n' in unit.read_text()
    assert "--user restart agogic-piano.service" in computer.calls()

    # It also checks that the program exists, and so that the path was quoted well.
    verify = [program("systemd-analyze"), "--user", "verify", unit]
    env = {"HOME": str(tmp_path), "XDG_RUNTIME_DIR": str(tmp_path)}
    verdict = subprocess.run(verify, env=env, capture_output=True, text=True)
    assert verdict.returncode == 0
    assert "agogic" not in verdict.stderr

    assert computer.service("remove", "piano").returncode == 0
    assert [path.name for path in unit.parent.iterdir()] == ["agogic-drums.service"]
    assert "--user disable --quiet --now agogic-piano.service" in computer.calls()


def test_the_launchd_agent_is_a_property_list_that_runs_the_instance(tmp_path):
    computer = Computer(tmp_path, "Darwin")
    assert computer.service("install", "piano").returncode == 0
    path = tmp_path / "Library/LaunchAgents/agogic.piano.plist"
    agent = plistlib.loads(path.read_bytes())
    assert agent["Label"] == path.stem
    assert agent["ProgramArguments"] == [str(computer.agogic), "run", "--name", "piano", "--resume"]
    assert agent["StandardErrorPath"] == str(tmp_path / "Library/Logs/agogic.piano.log")

    assert computer.service("remove", "piano").returncode == 0
    assert not path.exists()
    domain = f"gui/{os.getuid()}"
    assert computer.calls() == [f"bootstrap {domain} {path}", f"bootout {domain}/agogic.piano"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["install", "../piano"], "a name"), (["remove", "piano"], "no instance"), (["start"], "usage")],
)
def test_a_mistake_gets_one_line_and_changes_nothing(tmp_path, arguments, cause):
    result = Computer(tmp_path, "Linux").service(*arguments)
    assert result.returncode == 1
    assert cause in result.stderr
    assert result.stderr.count("\n") == 1
    assert not (tmp_path / ".config").exists()


def test_shellcheck_passes_every_script():
    verdict = subprocess.run([program("shellcheck"), *SCRIPTS], capture_output=True, text=True)
    assert (verdict.returncode, verdict.stdout) == (0, "")
