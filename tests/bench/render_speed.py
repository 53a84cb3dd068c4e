"""`render` beside mido's bare load and save, as whole commands. Run: python -m tests.bench.render_speed"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from random import Random
from statistics import median

from agogic.files.smf import write_midi
from tests.engine.stage import song, tune
from tests.support import AGOGIC

NOTES, ROUNDS = 50_000, 5
MOST_OVER_MIDO, MOST_FOR_TEN_TIMES = 4, 11
MIDO = [sys.executable, "-c", "import sys, mido; mido.MidiFile(sys.argv[1]).save(sys.argv[2])"]


def cpu_s(command):
    def used_s():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s = used_s()
    subprocess.run(command, check=True, capture_output=True)
    return used_s() - before_s


def chords(notes):
    return tune(notes // 7)[:notes]


def line(notes):
    """The dearest texture: the rules are asked at every onset, and here each note is one."""
    random = Random(1)
    return [(n / 4, 0.22, random.randrange(48, 84)) for n in range(notes)]


def main():
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "in.mid"), Path(folder, "out.mid")
        for name, texture in ("a single line", line), ("a melody over chords", chords):
            write_midi(path, song(texture(NOTES)))
            rounds = [
                (cpu_s([*AGOGIC, "render", path, out]), cpu_s([*MIDO, path, out])) for _ in range(ROUNDS)
            ]
            ours_s, mido_s = map(median, zip(*rounds, strict=True))
            print(f"render, {name}: {ours_s:.2f} s of CPU, mido {mido_s:.2f} s, ratio {ours_s / mido_s:.2f}")
            missed |= ours_s > MOST_OVER_MIDO * mido_s
        write_midi(path, song(chords(10 * NOTES)))
        growth = cpu_s([*AGOGIC, "render", path, out]) / ours_s
    print(f"render, ten times the notes: {growth:.1f} times the CPU")
    return missed or growth > MOST_FOR_TEN_TIMES


if __name__ == "__main__":
    sys.exit(main())
