"""The measurements that the tests and the benchmark share."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import perform, render
from agogic.files.smf import encode_midi, parse_midi
from agogic.models.table import parameters
from agogic.presets.preset import Preset
from agogic.style.style import Style
from agogic.takes.align import align
from agogic.takes.groove import extract_groove
from agogic.takes.take import Recording
from tests.takes.material import played, take


def rendered(score, preset, lead=False, lookahead_ms=WHOLE_FILE, **values):
    """A take of `score`, as it would come back from a file."""
    preset = preset if isinstance(preset, Preset) else Preset("test", values=preset)
    song = render(score.song, Style(preset, values), Setup(lookahead_ms, lead))
    return Recording.of(parse_midi(encode_midi(song)))


def recovery_errors(score, preset, analysis):
    """The relative error of each weight in `preset`, but for rules that find nothing to do in `score`.

    Where a rule has factors, only their products with k can be heard: each of those counts as a weight.
    """

    def notes(values):
        style = Style(replace(preset, values=values), {"variation": 0})
        return perform(score.song, style, Setup(WHOLE_FILE))

    def weight(values, path, factor):
        return values.get(path, 0) * values.get(factor, 1)

    whole, errors = notes(preset.values), {}
    for path in preset.values:
        rule, _, name = path.partition("/")
        factors = [f"{rule}/{f}" for f in ("dur", "amp", "duroff") if f"{rule}/{f}" in parameters()]
        for factor in (factors or [None]) if name in ("k", "depth") else ():
            if notes({**preset.values, factor or path: 0}) != whole:
                ratio = weight(analysis.values, path, factor) / weight(preset.values, path, factor)
                errors[factor or path] = abs(ratio - 1)
    return errors


def groove_errors(entry, rows):
    """Mean errors in ms and velocity over a drum take's second half: of its first half's groove and means."""
    pace = 60_000 / float(entry["bpm"])
    grid = {"ms_per_beat": pace, "metre": tuple(map(int, rows[0]["time_signature"].split("/")))}
    middle = float(rows[len(rows) // 2]["onset_beats"])
    first = [row for row in rows if float(row["onset_beats"]) < middle]
    second = rows[len(first) :]

    def key(row):
        return round(float(row["onset_beats"]) * 4), int(row["pitch"])

    def truth(row):
        return float(row["perf_onset_s"]) * 1000 - float(row["onset_beats"]) * pace, int(row["perf_velocity"])

    preset = extract_groove(align(take(played(first, 9), **grid)))
    score = take([(step * pace / 4, 30, pitch, 64, 9) for step, pitch in map(key, second)], **grid)
    grooved = {
        (round(note.beat * 4), note.pitch): (note.played_ms - note.written_ms, note.played_velocity)
        for note in perform(score.song, Style(preset), Setup(WHOLE_FILE))
    }
    by_drum = defaultdict(list)
    for row in first:
        by_drum[row["pitch"]].append(truth(row))
    means = {pitch: np.mean(hits, axis=0) for pitch, hits in by_drum.items()}
    overall = np.mean([truth(row) for row in first], axis=0)
    guesses = [grooved[key(row)] for row in second], [means.get(row["pitch"], overall) for row in second]
    return abs(np.array(guesses) - np.array([truth(row) for row in second])).mean(axis=1)


def onset_times(alignment):
    """When each written beat was played. A chord starts with its earliest note."""
    times = defaultdict(list)
    for written, sounded in alignment.pairs:
        times[written.beat].append(sounded.start_ms)
    return {beat: min(starts) for beat, starts in times.items()}


def loudness_agreement(*alignments):
    """The correlation of two takes' mean velocities, bar by bar."""
    first, second = bars = [defaultdict(list) for _ in alignments]
    for alignment, velocities in zip(alignments, bars, strict=True):
        for written, sounded in alignment.pairs:
            velocities[alignment.score.metre.bar_at(written.beat).number].append(sounded.velocity)
    means = [(np.mean(first[bar]), np.mean(second[bar])) for bar in first if bar in second]
    return np.corrcoef(np.transpose(means))[0, 1]
