"""Three takes of one file: python three_takes.py IN.mid"""

import sys
from statistics import mean

import agogic

for seed in (1, 2, 3):
    take = agogic.render(sys.argv[1], "romantic", values={"amount": 1.2}, seed=seed)
    take.save(f"take-{seed}.mid")
    moved_ms = mean(abs(note.played_ms - note.written_ms) for note in take.notes)
    print(f"take-{seed}.mid: {len(take.notes)} notes, moved by {moved_ms:.1f} ms on average")
    for warning in take.warnings:
        print("warning:", warning)
