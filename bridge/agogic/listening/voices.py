"""Melody, bass and inner voices, across all the parts that are not drums.

The melody is the highest note struck, unless it lies under one that still sounds; the bass mirrors it.
"""

from dataclasses import dataclass
from enum import StrEnum
from math import exp, inf, sqrt
from operator import attrgetter

from agogic.listening.scope import SLACK_BEATS
from agogic.music.sheet import Note, Onset

OVERLAP_BEATS = 0.135  # legato: a note that ends this soon after the next one starts has given way to it
_STEP = 2  # semitones; a step continues a line even if the note before is still down
_OCTAVE = 12
_LOWEST_LONE_MELODY = 52  # a line alone below this pitch is a bass line
_MOST_HELD = 24
_PITCH = attrgetter("pitch")
_NO_NOTES: list[Note] = []  # shared, as a whole piece keeps the texture of every onset


class Voice(StrEnum):
    MELODY = "melody"
    INNER = "inner"
    BASS = "bass"
    DRUMS = "drums"


@dataclass(slots=True)
class Texture:
    """What sounds at one onset."""

    beat: float
    count: int  # of the onset's notes when this was worked out
    struck: list[Note]  # from low to high, without drums
    held: list[Note]  # from the last two bars
    drums_beat: float  # when a drum last played
    activity: float  # onsets a beat, over about half a bar; a chord counts as the root of its size
    ceiling: float  # the highest pitch of late, sinking by an octave a bar
    floor: float  # the lowest, rising likewise
    peak: Note | None  # the top of a recent chord: what lies far below it accompanies a melody's rest
    melody: Note | None = None
    bass: Note | None = None
    tune: Note | None = None  # the melody, or whatever is on top once that has been held into a new bar


def voice_of(note: Note) -> Voice:
    if note.drum:
        return Voice.DRUMS
    onset = note.onset
    if "voices" in onset.sheet.memo and (stated := _stated_voice(note)):
        return stated
    texture = texture_at(onset)
    return Voice.MELODY if note is texture.melody else Voice.BASS if note is texture.bass else Voice.INNER


def state_voice(note: Note, voice: Voice) -> None:
    """Take this note's player for `voice`, here and for the notes that it is about to play."""
    onset = note.onset
    stated = onset.sheet.memo.setdefault("voices", {})
    stated[note.player] = voice, onset.beat + 2 * onset.bar.length_beats


def with_drums(onset: Onset) -> bool:
    """Whether drums have played within the last bar."""
    return onset.beat - texture_at(onset).drums_beat < onset.bar.length_beats - SLACK_BEATS


def texture_at(onset: Onset) -> Texture:
    texture: Texture | None = onset.texture
    if texture and texture.count == len(onset.notes):
        return texture
    waiting, earlier = [onset], onset.previous
    while earlier and not ((texture := earlier.texture) and texture.count == len(earlier.notes)):
        waiting.append(earlier)
        earlier = earlier.previous
    if not (earlier and texture):
        texture = Texture(-inf, 0, [], [], -inf, 0.0, -inf, inf, None)
    for each in reversed(waiting):
        texture = each.texture = _texture(each, texture)
    return texture


def _texture(onset: Onset, before: Texture) -> Texture:
    beat, bar_beats = onset.beat, onset.bar.length_beats
    oldest_beat, sounding_beat = beat - 2 * bar_beats + SLACK_BEATS, beat + OVERLAP_BEATS
    held, struck = [], []  # plain loops, as this runs for every onset and most lists are short
    for note in before.held[-_MOST_HELD:] + before.struck:
        start, length = note.onset.beat, note.length_beats
        if (length is None or start + length > sounding_beat) and start > oldest_beat:
            held.append(note)
    for note in onset.notes:
        if not note.drum:
            struck.append(note)
    if len(struck) > 1:
        struck.sort(key=_PITCH)
    drums_beat = beat if len(struck) < len(onset.notes) else before.drums_beat
    peak = before.peak
    if peak and beat - peak.onset.beat > bar_beats / 2 + SLACK_BEATS:
        peak = None
    bars = (beat - before.beat) / bar_beats if beat > before.beat else 0.0
    activity = before.activity * exp(-2 * bars) + 2 / bar_beats * sqrt(len(struck))
    closing = _OCTAVE * bars
    ceiling, floor = before.ceiling - closing, before.floor + closing
    struck, held = struck or _NO_NOTES, held or _NO_NOTES
    texture = Texture(beat, len(onset.notes), struck, held, drums_beat, activity, ceiling, floor, peak)
    if struck:
        if struck[-1].pitch > ceiling:
            texture.ceiling = struck[-1].pitch
        if struck[0].pitch < floor:
            texture.floor = struck[0].pitch
        _find_outer_voices(texture)
        if "voices" in onset.sheet.memo:
            _follow_stated_voices(texture)
    return texture


def _find_outer_voices(texture: Texture) -> None:
    struck, held = texture.struck, texture.held
    top, bottom = struck[-1], struck[0]
    if not texture.peak or top.pitch >= texture.peak.pitch - _OCTAVE:
        if len(struck) > 1:
            texture.peak = top
        texture.tune = top
        if held or len(struck) > 1 or top.pitch >= _LOWEST_LONE_MELODY:
            texture.melody = top
        for note in held:
            if note.pitch > top.pitch + _STEP:
                texture.melody = None
                if _is_recent(note, top.onset):
                    texture.tune = None
                    break
    if bottom is not texture.melody:
        for note in held:
            if note.pitch < bottom.pitch - _STEP:
                return
        texture.bass = bottom


def _is_recent(note: Note, now: Onset) -> bool:
    """Whether it is from this bar, or tied into this bar's first half."""
    bar, bars_ago = now.bar, now.bar.number - note.onset.bar.number
    return bars_ago == 0 or (bars_ago == 1 and now.beat < bar.start_beat + bar.length_beats / 2)


def _follow_stated_voices(texture: Texture) -> None:
    leading = [note for note in texture.struck if _stated_voice(note) is Voice.MELODY]
    if leading:
        texture.melody = texture.tune = leading[-1]
    elif (texture.tune and _stated_voice(texture.tune)) or Voice.MELODY in map(_stated_voice, texture.held):
        texture.melody = texture.tune = None


def _stated_voice(note: Note) -> Voice | None:
    voice, until_beat = note.onset.sheet.memo["voices"].get(note.player, (None, -inf))
    return voice if note.onset.beat <= until_beat else None
