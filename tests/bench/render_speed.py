"""`render` beside mido's bare load and save, as whole commands. Run: python -m tests.bench.render_speed"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from agogic.files.smf import write_midi
from tests.engine.stage import song, tune
from tests.support import AGOGIC

NOTES, ROUNDS = 50_000, 3
MOST_OVER_MIDO, MOST_FOR_TEN_TIMES = 4, 11
MIDO = [sys.executable, "-c", "import sys, mido; mido.MidiFile(sys.argv[1]).save(sys.argv[2])"]


def cpu_s(command):
    def used_s():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before_s = used_s()
    subprocess.run(command, check=True, capture_output=True)
    return used_s() - before_s


def piece(folder, notes):
    """A melody over chords: 1.7 notes to an onset."""
    path = Path(folder, f"{notes}.mid")
    write_midi(path, song(tune(notes // 7)[:notes]))
    return path


def main():
    with tempfile.TemporaryDirectory() as folder:
        short, long, out = piece(folder, NOTES), piece(folder, 10 * NOTES), Path(folder, "out.mid")
        rounds = [(cpu_s([*AGOGIC, "render", short, out]), cpu_s([*MIDO, short, out])) for _ in range(ROUNDS)]
        ours_s, mido_s = (sorted(column)[ROUNDS // 2] for column in zip(*rounds, strict=True))
        growth = cpu_s([*AGOGIC, "render", long, out]) / ours_s
    print(f"render, {NOTES} notes: {ours_s:.2f} s of CPU, mido {mido_s:.2f} s, ratio {ours_s / mido_s:.2f}")
    print(f"render, ten times the notes: {growth:.1f} times the CPU")
    return ours_s > MOST_OVER_MIDO * mido_s or growth > MOST_FOR_TEN_TIMES


if __name__ == "__main__":
    sys.exit(main())
