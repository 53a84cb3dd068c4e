"""Agogic against the real other parties that are too slow or too large for CI.

    python -m tests.bench.hosts [PART]...        all of them by default, which takes about an hour

jackd, pipewire   Ardour through the daemon into FluidSynth, on that server
pipewire-clock    PipeWire's change of sample rate, and its bars and beats
ardour            Ardour's song position without the flag, and Ardour following our clock
muse              MusE following a conducted tempo
hydrogen          Hydrogen as timebase master
oscquery          python-oscquery as a client
alsa              ALSA's sequencer, in an emulated machine
windows           scripts\\demo and scripts\\test with Windows's Python, under Wine
winmm             The daemon on WinMM's ports, under Wine in the emulated machine

Needs Debian's ardour, fluidsynth, timgm6mb-soundfont, jackd2, pipewire, pipewire-jack, hydrogen, muse and
xvfb, python-oscquery from PyPI, and what with-alsa and with-windows name. Exits with 1 if any part fails.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from agogic.engine.setup import Setup
from agogic.files.render import perform
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.bench.hosts.ardour import Ardour, scale
from tests.bench.hosts.pipewire import pipewire
from tests.bench.hosts.trial import record
from tests.rig import RATE, JackServer, left_down, note_ons
from tests.support import AGOGIC, ROOT, program

SERVERS = ("jackd", "pipewire")
_HERE = Path(__file__).parent
_PYTEST = [sys.executable, "-m", "pytest", "-qs", "-p", "no:cacheprovider"]
_ALSA, _WINDOWS = _HERE / "with-alsa", _HERE / "with-windows"
COMMANDS = {
    "pipewire-clock": [[*_PYTEST, _HERE / "check_pipewire.py"]],
    **{name: [[*_PYTEST, _HERE / f"check_{name}.py"]] for name in ("ardour", "muse", "hydrogen", "oscquery")},
    "alsa": [[_ALSA, *_PYTEST, "tests/ports/test_alsa.py"]],
    "windows": [[_WINDOWS, r"scripts\demo", "--seconds", "3", "--no-browser"], [_WINDOWS, r"scripts\test"]],
    "winmm": [[_WINDOWS, r"scripts\prepare"], [_ALSA, *_PYTEST, _HERE / "check_winmm.py"]],
}
_TRIES = 3  # for a recording without a dropout
_MS = 1000 / RATE


def main(arguments):
    if arguments == ["--inside"]:
        return measure()
    if not set(arguments) <= {*SERVERS, *COMMANDS}:
        return __doc__
    failed = []
    for name in arguments or [*SERVERS, *COMMANDS]:
        print(f"\n{name}", flush=True)
        if (
            on_server(name)
            if name in SERVERS
            else any(subprocess.call(each, cwd=ROOT) for each in COMMANDS[name])
        ):
            failed.append(name)
    return f"failed: {', '.join(failed)}" if failed else 0


def on_server(name):
    with TemporaryDirectory() as folder:
        own = {f"XDG_{kind}_HOME": folder for kind in ("CONFIG", "STATE", "DATA", "CACHE")}
        command = [sys.executable, "-m", "tests.bench.hosts", "--inside"]  # libjack is chosen at the start
        if name == "jackd":
            with JackServer() as server:
                return subprocess.call(command, env=server.env | own)
        with pipewire(Path(folder)) as env:
            return subprocess.call([program("pw-jack"), *command], env=env | own)


def measure():
    folder = Path(os.environ["XDG_CONFIG_HOME"])
    (folder / "settings.toml").write_text("version = 1\nosc-port = 0\n")
    doctor = [*AGOGIC, "doctor", "--backend", "jack", "--loopback", "--settings", folder / "settings.toml"]
    for line in subprocess.run(doctor, capture_output=True, text=True).stdout.splitlines():
        if line.startswith(("jack ", "loopback", "latency", "jitter", "problem")):
            print(" ", line)
    with Ardour(os.environ, folder / "ardour") as ardour:
        good = True
        for lookahead in ("tight", "studio"):
            whole, worst = on_grid(f"deadpan, {lookahead}", take(ardour, "deadpan", lookahead))
            good &= whole and worst * _MS <= 1
        good &= like_render("swing, tight", take(ardour, "swing", "tight"))
    return int(not good)


def take(ardour, preset, lookahead):
    for _ in range(_TRIES):
        recording = record(ardour, "--preset", preset, "--lookahead", lookahead)
        if not recording.dropouts:
            break
    return recording


def complete(title, recording):
    sent, played = note_ons(recording.sent), note_ons(recording.played)
    same = [message[1] for _, message in sent] == [message[1] for _, message in played]
    delays = [delay * _MS for frame, _ in played if (delay := recording.sound_delay(frame)) is not None]
    hanging = left_down(recording.played)
    silent = np.abs(recording.sound[-RATE // 4 :]).max() < 1e-3
    print(f"  {title} ({recording.dropouts} dropouts, {len(recording.passes())} passes)")
    print(f"    notes: {len(sent)} sent, {len(played)} played, {recording.late} late, {len(hanging)} hanging")
    print(
        f"    FluidSynth: {len(delays)} heard, {'silent' if silent else 'STILL SOUNDING'} at the end", end=""
    )
    print(f", {min(delays):.1f} to {max(delays):.1f} ms after their messages" if delays else "")
    return bool(played) and same and not hanging and silent and len(delays) == len(played)


def on_grid(title, recording):
    whole = complete(title, recording)
    errors = [error for run in recording.passes() if len(run) > 3 for error in recording.off_grid(run)]
    print(f"    against the metronome, {len(errors)} notes: median {median(errors) * _MS:+.2f} ms, ", end="")
    print(f"{min(errors):+d} to {max(errors):+d} samples", flush=True)
    return whole, max(map(abs, errors))


def like_render(title, recording):
    """A note is played as in a render only if the daemon knew its place in the song."""
    whole = complete(title, recording)
    wanted = {note.pitch: note for note in perform(scale(), Style(load_preset("swing")), Setup())}
    print("    as in a render (=), within 1 ms and 1 velocity step, or not (x):", end="")
    for run in (run for run in recording.passes() if len(run) > 3):
        marks = ""
        for (_, (_, pitch, velocity)), error in zip(run, recording.off_grid(run), strict=True):
            note = wanted[pitch]
            off_ms = error * _MS - (note.played_ms - note.written_ms)
            marks += "=" if abs(off_ms) <= 1 and abs(velocity - note.played_velocity) <= 1 else "x"
        print(f" {marks}", end="")
        whole &= "x" not in marks[2:]  # Ardour says where it is only at the next beat
    print(flush=True)
    return whole


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
