"""`render` as a whole command: its CPU beside mido's bare load and save, its memory, and its limit.

Run: python -m tests.bench.render_speed [PRESET...]. Without names it takes every factory preset.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random
from statistics import median
from typing import NamedTuple

import click

from agogic import folders
from agogic.files.smf import MAX_FILE_NOTES, write_midi
from tests.engine.stage import song, tune
from tests.support import AGOGIC

NOTES, FEW_NOTES = 50_000, 100
MOST_FOR_NATURAL, MOST_FOR_OTHERS = 4, 8  # times mido
MOST_BYTES_A_NOTE, MOST_REFUSAL_S, CAP_BYTES = 2048, 5, 2 * 10**9
MOST_FOR_TEN_TIMES = 11
MIDO = [sys.executable, "-c", "import sys, mido; mido.MidiFile(sys.argv[1]).save(sys.argv[2])"]
# A child's peak counts from its parent's size, so a small parent stands between.
WEIGHED = (
    "import resource, subprocess, sys; code = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL);"
    "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
    "print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024); sys.exit(code)"
)


class Cost(NamedTuple):
    cpu_s: float
    peak_bytes: float


def cost(*command, refusal=None):
    """With its address space capped."""
    done = subprocess.run(
        [sys.executable, "-S", "-c", WEIGHED, *command],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES)),
    )
    assert refusal in done.stderr if refusal else not done.returncode, done.stderr
    return Cost(*map(float, done.stdout.split()))


def chords(notes):
    return tune(notes // 7)[:notes]


def line(notes):
    """The dearest texture: the rules are asked at every onset, and here each note is one."""
    random = Random(1)
    return [(n / 4, 0.22, random.randrange(48, 84)) for n in range(notes)]


def write_run(path, notes, controllers=0):
    """As bytes, since our own writer would take longer than what is measured."""
    body = b"\0\x90\x3c\0" + b"\0\x3c\x40\x78\x3c\0" * notes + b"\0\xb0\x01\0" + b"\x01\x01\x40" * controllers
    body += b"\0\xff\x2f\0"
    path.write_bytes(b"MThd\0\0\0\6\0\0\0\1\1\xe0MTrk" + len(body).to_bytes(4) + body)


def presets_hold(folder, presets, rounds):
    path, few, out = (folder / f"{name}.mid" for name in ("in", "few", "out"))
    held = True
    for name, texture in ("a single line", line), ("a melody over chords", chords):
        write_midi(path, song(texture(NOTES)))
        write_midi(few, song(texture(FEW_NOTES)))
        for preset in presets:
            render = *AGOGIC, "render", "--preset", preset
            pairs = [(cost(*render, path, out), cost(*MIDO, path, out)) for _ in range(rounds)]
            ours_s = median(ours.cpu_s for ours, _ in pairs)
            ratio = median(ours.cpu_s / peer.cpu_s for ours, peer in pairs)
            size = (pairs[0][0].peak_bytes - cost(*render, few, out).peak_bytes) / (NOTES - FEW_NOTES)
            print(
                f"{preset}, {name}: {ours_s:.1f} s of CPU, {ratio:.1f} times mido, {size:.0f} bytes a note",
                flush=True,
            )
            held &= ratio <= (MOST_FOR_NATURAL if preset == "natural" else MOST_FOR_OTHERS)
            held &= size <= MOST_BYTES_A_NOTE
    return held


def limits_hold(folder):
    path, out = folder / "in.mid", folder / "out.mid"
    write_run(path, 2_500_000)
    refused = cost(*AGOGIC, "render", path, out, refusal="over the limit")
    print(f"15 MB of notes: refused after {refused.cpu_s:.1f} s, at {refused.peak_bytes / 1e6:.0f} MB")
    costs = []
    for notes in (MAX_FILE_NOTES // 10, MAX_FILE_NOTES):
        write_run(path, notes, controllers=notes - 3)
        costs.append(cost(*AGOGIC, "render", path, out))
    growth = costs[1].cpu_s / costs[0].cpu_s
    print(f"a file at both limits: {costs[1].peak_bytes / 1e6:.0f} MB, {growth:.1f} times the CPU of a tenth")
    return refused.cpu_s <= MOST_REFUSAL_S and growth <= MOST_FOR_TEN_TIMES


def main(presets=(), rounds=3):
    """Whether a target is missed. Naming presets leaves out the limits."""
    factory = sorted(path.stem for path in folders.factory_presets().glob("*.xml"))
    with tempfile.TemporaryDirectory() as folder:
        held = presets_hold(Path(folder), presets or factory, rounds)
        return not ((presets or limits_hold(Path(folder))) and held)


@click.command(help=__doc__)
@click.argument("presets", nargs=-1)
@click.option("--rounds", default=3, show_default=True)
def command(presets, rounds):
    sys.exit(main(presets, rounds))


if __name__ == "__main__":
    command()
