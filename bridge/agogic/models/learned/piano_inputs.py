"""What the pianist's networks see. Nearly all of it is relative, so that it carries over to other music.

Every input is a smooth function of times and lengths, so that a live clock's small errors stay small.
"""

from math import log2, tanh

from agogic.models.learned.network import packed, within
from agogic.models.learned.recent import Prediction
from agogic.models.learned.texture import USUAL_GAP_MS, Surroundings
from agogic.music.strength import OFFBEAT, PULSE

SCORE_INPUTS, FEEDBACK_INPUTS, LENGTH_INPUTS = 62, 2, 4


def score_rows(texture: Surroundings) -> list[bytes]:
    """A row for each note of the chord."""
    shared = packed(*_metre(texture), *_rhythm(texture), *_shape(texture))
    return [shared + row for row in _notes(texture)]


def feedback_row(last: Prediction | None) -> bytes:
    """How loud it played the top and the bottom of the last chord, if that was in this bar."""
    return packed(last.outputs[-1][0], last.outputs[0][0]) if last else packed(0.0, 0.0)


def length_row(texture: Surroundings, length_beats: float) -> bytes:
    """What is added to a note's row once its length is known."""
    length = log2(max(length_beats, 0.02))
    absolute = length + log2(texture.chord.onset.ms_per_beat / USUAL_GAP_MS)
    return packed(
        within(absolute, 3),
        tanh(absolute),
        within(length - log2(texture.usual_gap), 3),
        within(length - log2(texture.next_gap), 2),
    )


def _metre(texture: Surroundings) -> list[float]:
    onset = texture.chord.onset
    if not onset.placed:
        return [0.0] * 7 + [1.0]
    now = texture.chord.strength
    before = texture.past[0].strength if texture.past else 0.0
    phase = (onset.beat - onset.bar.start_beat) / onset.bar.length_beats - 0.5
    return [now, now == 1, now >= PULSE, now == OFFBEAT, before, before >= PULSE, phase, 0.0]


def _rhythm(texture: Surroundings) -> list[float]:
    past, coming, gap, beat = texture.past, texture.coming, texture.gap, texture.chord.onset.beat
    gap_before = max(past[0].onset.beat - past[1].onset.beat, 0.02) if len(past) > 1 else gap
    gap_after = max(coming[1].beat - coming[0].beat, 0.02) if len(coming) > 1 else texture.next_gap
    change = within(log2(texture.next_gap / gap), 2)
    slow = texture.slowness
    return [
        within(log2(gap / texture.usual_gap), 2),
        within(log2(gap / gap_before), 2),
        change,
        max(change, 0.0),
        within(log2(gap_after / texture.next_gap), 2),
        slow,
        log2(texture.usual_size) - slow,  # notes a second
        min(max((beat - texture.last_end_beat) / gap, 0.0), 1.0),  # the silence before it
        not coming,
    ]


def _shape(texture: Surroundings) -> list[float]:
    chord, coming, top, low, size = (
        texture.chord,
        texture.coming,
        texture.top,
        texture.low,
        texture.usual_size,
    )
    before = texture.past[0] if texture.past else chord
    rise = chord.top - before.top
    next_rise = coming[0].top - chord.top if coming else 0
    return [
        log2(len(chord.notes)),
        log2(size),
        log2(len(chord.notes) / size),
        log2(len(before.notes) / size),
        log2(coming[0].size / size) if coming else 0.0,
        (top - 72) / 12,
        (top - low) / 24,
        tanh((chord.top - top) / 7),
        tanh((before.top - top) / 7),
        tanh((chord.low - low) / 7),
        tanh((before.low - low) / 7),
        tanh(rise / 5),
        tanh(abs(rise) / 7),
        tanh(next_rise / 5),
        tanh(abs(next_rise) / 7) if coming else 0.5,
        tanh((max([other.top for other in coming]) - top) / 7) if coming else 0.0,
        (chord.classes & ~texture.classes).bit_count() / chord.classes.bit_count(),  # a change of harmony
        chord.top == texture.sounding_top,
    ]


def _notes(texture: Surroundings) -> list[bytes]:
    chord, size = texture.chord, len(texture.chord.notes)
    before = [note.pitch for note in texture.past[0].notes] if texture.past else [-24]
    lengths = [log2(length) for length in texture.lengths]
    mean_length, usual_gap, next_gap = sum(lengths) / size, log2(texture.usual_gap), log2(texture.next_gap)
    voices, slow = log2(size + texture.held), texture.slowness
    mean_pitch, own_mean, sounding_top = texture.mean_pitch, chord.total / size, texture.sounding_top
    rows = []
    for place, note in enumerate(chord.notes):
        pitch, length = note.pitch, lengths[place]
        tune = pitch == sounding_top
        top = size > 1 and pitch == chord.top
        step = _nearest(before, pitch)
        rows.append(
            packed(
                (pitch - 64) / 12,
                (pitch - mean_pitch) / 12,
                tanh((pitch - own_mean) / 12),
                (52 - pitch) / 12 if pitch < 52 else 0.0,
                tanh((sounding_top - pitch) / 12),
                tanh((texture.top - pitch) / 12),
                tanh((chord.notes[place + 1].pitch - pitch) / 7) if place + 1 < size else 1.0,
                place / (size - 1) - 0.5 if size > 1 else 0.0,
                top,
                top * slow,
                size > 1 and pitch == chord.low,
                tune,
                tune * voices,
                tune * (1 + tanh((pitch - texture.top) / 10)),
                not tune and pitch != texture.sounding_low,
                chord.keys << 48 >> 4 * pitch & 1,  # doubled an octave below
                chord.keys >> 4 * pitch + 48 & 1,  # and above
                within(length - usual_gap, 3),
                within(length - mean_length, 2),
                within(length - next_gap, 2),
                note.length_beats is None,
                step == 0,
                0 < step < 3,
                tanh(step / 7),
                texture.times_heard(pitch),
                texture.keys >> 4 * pitch & 15 > 0,
                not texture.classes >> pitch % 12 & 1,
            )
        )
    return rows


def _nearest(pitches: list[int], pitch: int) -> int:
    """The distance to the nearest of some rising pitches."""
    below = 255
    for other in pitches:
        if other >= pitch:
            return other - pitch if other - pitch < below else below
        below = pitch - other
    return below
