"""How well are takes matched, their grooves lifted and their rules recovered?

python -m tests.bench.takes [matching] [growth] [grooves] [loops] [transfers] [recovery] [emotions]
    [pianists] [analysis_speed]
"""

import sys
import time
import tracemalloc
from collections import Counter
from contextlib import suppress
from itertools import islice, permutations, product
from math import ceil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from agogic.errors import AgogicError
from agogic.music.metre import Metre
from agogic.presets.library import load_preset
from agogic.takes.align import align
from agogic.takes.analysis import analyse
from agogic.takes.audio.loop import read_loop
from agogic.takes.expression_map import ExpressionMap
from agogic.takes.plane import CORNERS
from agogic.takes.structure import Structure
from agogic.takes.take import Recording, read_take
from agogic.takes.transfer import Transfer
from tests.support import DATA
from tests.takes.loops import drum_take, groove_differences, synthesised
from tests.takes.material import invention, played, recordings, share_right, take, with_slips, written
from tests.takes.trials import groove_errors, loudness_agreement, onset_times, recovery_errors, rendered


def matching():
    shares, pieces = [], {}
    for seed, (entry, rows) in enumerate(recordings("vienna4x22")):
        performance, truth = with_slips(written(rows), played(rows), 0.02, seed)
        pieces[entry["piece"]] = performance, take(written(rows))
        shares.append(share_right(align(*pieces[entry["piece"]]), truth))
    print(f"{len(shares)} performances: {np.mean(shares):.2%} paired correctly, at worst {min(shares):.2%}")
    crossed, refused = list(permutations(pieces.values(), 2)), 0
    for (performance, _), (_, score) in crossed:
        try:
            align(performance, score)
        except AgogicError:
            refused += 1
    print(f"the score of another piece: refused {refused} times of {len(crossed)}")


def growth():
    for count in (2500, 10_000, 40_000):
        score, performance = invention(count)
        (slipped, truth), score = with_slips(score, performance, 0.02), take(score)
        start = time.process_time()
        share = share_right(align(slipped, score), truth)
        seconds = time.process_time() - start
        tracemalloc.start()
        align(slipped, score)
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{count} notes: {seconds:.1f} s, {megabytes:.0f} MB, {share:.2%} paired correctly")


def grooves():
    errors = np.array([groove_errors(entry, rows) for entry, rows in recordings("groove", "test")])
    for column, aspect in enumerate(("timing, ms", "velocity")):
        groove, means = errors[:, 0, column], errors[:, 1, column]
        print(
            f"{aspect}: the groove errs by {groove.mean():.2f} and the drums' means by {means.mean():.2f}; "
            f"the groove is closer in {sum(groove < means)} of {len(errors)} takes"
        )


def loops():
    steps, accents, verdicts = [], [], Counter()
    with TemporaryDirectory() as folder:
        for entry, rows in recordings("groove", "test"):
            if entry["beat_type"] != "beat" or rows[0]["time_signature"] != "4/4":
                continue
            recording, bpm = drum_take(entry, rows, 16), float(entry["bpm"])
            path = synthesised(recording, Path(folder) / "loop.wav")
            verdicts["right", _verdict(path, bpm)] += 1
            verdicts["4 % fast", _verdict(path, 1.04 * bpm)] += 1
            with suppress(AgogicError):
                timing, accent = groove_differences(recording, path, bpm)
                steps.append(timing)
                accents.append(accent)
    medians = np.median(steps, axis=1)
    print(
        f"{len(steps)} takes: a step differs by {np.median(steps):.1f} ms at the median, by 4 ms or less in "
        f"{sum(medians <= 4)} takes, at worst {medians.max():.1f}; accents r = {np.nanmedian(accents):.2f}"
    )
    print("tempo:", dict(sorted(verdicts.items())))


def _verdict(path, bpm):
    try:
        warnings = read_loop(path, bpm, Metre()).song.warnings
    except AgogicError:
        return "refused"
    return "doubted" if "bpm" in str(warnings) else "accepted"


def transfers():
    beat_ms, loudness = [], []
    for _, rows in recordings("vienna4x22"):
        score = take(written(rows), metre=tuple(map(int, rows[-1]["time_signature"].split("/"))))
        truth = align(take(played(rows)), score)
        result = align(Recording.of(Transfer(score, ExpressionMap(truth, "bar")).song()), score)
        wanted, found, starts = onset_times(truth), onset_times(result), Structure(score).starts
        beat_ms += [
            abs(found[beat] - ms) for beat, ms in wanted.items() if beat in found and starts("beat", beat)
        ]
        loudness.append(loudness_agreement(truth, result))
    print(
        f"{len(loudness)} performances: {np.mean(np.array(beat_ms) <= 2):.1%} of beats within 2 ms; "
        f"bar loudness r = {min(loudness):.3f} at worst"
    )


def analysis_speed():
    """Beside the time that the engine takes to play the same notes once."""
    ((_, fugue),) = _scores("fugue")
    beats = 4 * ceil(max(note.end_beat for note in fugue.notes) / 4)
    pace = fugue.tempo.paces[0]
    for times in (1, 10):
        starts = [turn * beats for turn in range(times)]
        notes = [
            ((start + n.beat) * pace, (n.end_beat - n.beat) * pace, n.pitch, n.velocity, n.channel)
            for start in starts
            for n in fugue.notes
        ]
        score = take(notes, ms_per_beat=pace)
        for name, lead in (("natural", False), ("romantic", True)):
            began = time.process_time()
            performance = rendered(score, load_preset(name), lead)
            once = time.process_time() - began
            analyse(align(performance, score))
            seconds = time.process_time() - began - once
            print(f"{len(notes)} notes, {name}: {seconds:.1f} s, as long as {seconds / once:.0f} renders")


def _scores(*words):
    paths = sorted((DATA / "songs").glob("mutopia-*.mid"))
    return [(path.stem, read_take(path)) for path in paths if any(word in path.stem for word in words)]


def recovery():
    for name, lead in (("natural", False), ("romantic", True)):
        preset, errors = load_preset(name), []
        for piece, score in _scores("chorale", "chopin", "mozart", "satie"):
            analysis = analyse(align(rendered(score, preset, lead, variation=0), score))
            found = recovery_errors(score, preset, analysis)
            errors += found.values()
            if missed := {path: f"{error:.0%}" for path, error in found.items() if error > 0.1}:
                print(f"  {piece}: off by {missed}")
        print(
            f"{name} in {'lead' if lead else 'follow'}: {sum(error <= 0.1 for error in errors)} of "
            f"{len(errors)} weights within 10 %, median error {np.median(errors):.1%}"
        )


def emotions():
    for lead, pieces in ((False, ("chorale", "mozart", "satie")), (True, ("chorale",))):
        right = []
        for name, (piece, score) in product(CORNERS.values(), _scores(*pieces)):
            point = analyse(align(rendered(score, load_preset(name), lead), score)).emotion
            right.append(point.quadrant == name)
            if not right[-1]:
                print(f"  {piece}: {name} lies at {point}")
        print(f"in {'lead' if lead else 'follow'}: {sum(right)} of {len(right)} in their own quadrant")


def pianists():
    shares = []
    for _, rows in islice(recordings("vienna4x22"), 0, None, 11):
        count, unit = map(int, rows[-1]["time_signature"].split("/"))
        score = take(written(rows), metre=(count, unit))
        shares.append(analyse(align(take(played(rows)), score)).explained)
    for aspect in shares[0]:
        values = [share[aspect] for share in shares]
        print(f"{aspect}: median {np.median(values):.0%}, from {min(values):.0%} to {max(values):.0%}")


if __name__ == "__main__":
    for measure in (
        matching,
        growth,
        grooves,
        loops,
        transfers,
        recovery,
        emotions,
        pianists,
        analysis_speed,
    ):
        if measure.__name__ in sys.argv or len(sys.argv) == 1:
            measure()
