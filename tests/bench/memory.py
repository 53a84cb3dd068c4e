"""Memory over eight hours of virtual playing, with loops and reloads. Run: python -m tests.bench.memory"""

import multiprocessing
import os
import sys
from pathlib import Path

from agogic.engine.commands import SetStyle, SetValue
from agogic.engine.reading.known_part import KnownPart
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.engine.stage import Stage, cc, clock, notes, tune

HOURS, SONG_BARS, SONG_MS = 8, 28, 60_000
PRESETS = ("natural", "romantic", "piano", "swing", "sadness")
MOST_MB, MOST_GROWTH_MB = 100, 2


def resident_mb():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def play():
    """The size after each hour. Each minute is a song with a freshly read preset and a moving fader."""
    stage, sizes_mb = Stage("natural", known=KnownPart()), []
    for minute in range(60 * HOURS):
        start_ms = 1000 + minute * SONG_MS
        moves = [(start_ms + 5000, SetStyle(Style(load_preset(PRESETS[minute % len(PRESETS)]))))]
        moves += [(start_ms + 1000 * n, SetValue("amount", 0.5 + n / 50)) for n in range(50)]
        pedal = [(start_ms + 1000 * n + 100, cc(64, 127 * (n % 2 == 0))) for n in range(2 * SONG_BARS)]
        music = notes(tune(SONG_BARS), start_ms), pedal, clock(4 * SONG_BARS + 1, start_ms)
        stage.play(*music, moves, block_ms=100, until_ms=start_ms + SONG_MS - 500)
        stage.out, stage.traces, stage.reports = [], {}, []
        if minute % 60 == 59:
            sizes_mb.append(resident_mb())
    return sizes_mb


def main():
    with multiprocessing.get_context("spawn").Pool(1) as pool:  # so that only the engine is weighed
        sizes_mb = pool.apply(play)
    print(f"memory after each of {HOURS} virtual hours: {', '.join(f'{size:.1f}' for size in sizes_mb)} MB")
    return max(sizes_mb) > MOST_MB or sizes_mb[-1] - sizes_mb[0] > MOST_GROWTH_MB


if __name__ == "__main__":
    sys.exit(main())
