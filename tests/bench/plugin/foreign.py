"""JUCE's hosts, Windows under Wine, and builds for computers that cannot be run here."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from agogic.files.smf import write_midi
from agogic.plugin.build import BUNDLE_NAME, SOURCE, BuildTarget, build, this_computer, zig
from tests.plugin.rig import DELAY, STRICT, scale
from tests.rig.compare import rendered

HERE = Path(__file__).parent
NOTES = 16
_CLICKING = ["-DGetPluginFactory=plain_factory", f"-I{SOURCE}", str(HERE / "clicking.c")]
_MAGIC = {"linux": b"\x7fELF", "darwin": b"\xcf\xfa\xed\xfe", "win32": b"MZ"}


def builds(folder):
    for system in _MAGIC:
        for processor in ("x86_64", "aarch64")[: 1 if system == "win32" else 2]:
            target, bundle = BuildTarget(system, processor), folder / system / processor / BUNDLE_NAME
            build(bundle, target, [[*zig(target), *STRICT, "-Wno-enum-float-conversion"]])
            binary = (bundle / target.binary).read_bytes()
            yield f"{system} on {processor}", f"{len(binary) // 1024} kB", binary.startswith(_MAGIC[system])


def in_juce(folder):
    for host in ("pedalboard", "dawdreamer"):
        yield from _play(folder / host, host, this_computer(), ["cc"], [sys.executable])


def under_wine(folder):
    target = BuildTarget("win32", "x86_64")
    yield from _play(folder, "pedalboard", target, zig(target), shlex.split(os.environ["WINDOWS_PYTHON"]))


def _play(folder, host, target, compiler, python):
    """With the preset `swing`, set beside `render` for the player that the instance was given."""
    for kind, flags in (("as installed", []), ("clicking", _CLICKING)):
        home = folder / kind
        build(home / BUNDLE_NAME, target, [[*compiler, *flags]])
        write_midi(home / "song.mid", scale(NOTES))
        command = [*python, HERE / "juce.py", host, home / BUNDLE_NAME, home / "song.mid"]
        run = subprocess.run(command, capture_output=True, text=True, cwd=home)
        assert run.returncode == 0, run.stdout + run.stderr
        result = json.loads(run.stdout.splitlines()[-1])
        if not flags:
            yield (
                f"{host}: loads, starts the daemon, which ends",
                result["daemon_ended"],
                result["daemon_ended"],
            )
            continue
        first, second = result["passes"]
        flags = ("--preset=swing", "--lookahead=80", f"--set=player={result['player']}")
        good = sum(
            key == note.pitch
            and abs((frame - DELAY) / 48 - note.start_ms) <= 1
            and abs(velocity - note.velocity) <= 1
            for (frame, key, velocity), note in zip(first, rendered(scale(NOTES), home, *flags), strict=False)
        )
        yield f"{host}: notes as rendered", f"{good} of {NOTES}", good == NOTES
        yield (
            f"{host}: a second render is the same",
            first == second,
            first == second and len(first) == NOTES,
        )
