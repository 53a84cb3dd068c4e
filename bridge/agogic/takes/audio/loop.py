"""A drum loop as a take with a drum for each register, on the grid of its stated tempo."""

from pathlib import Path

import numpy as np

from agogic.errors import AgogicError
from agogic.files.smf import META, TIME_SIGNATURE, Event, MidiFile, tempo_event
from agogic.midi import DRUM_CHANNEL, NOTE_OFF, NOTE_ON, is_note_on
from agogic.music.metre import Metre
from agogic.takes.audio.reading import read_audio
from agogic.takes.audio.strokes import Stroke, find_strokes
from agogic.takes.curves import Array
from agogic.takes.take import Recording

_SILENT_PEAK = 10 ** (-70 / 20)
_FEWEST_STROKES = 4
_TICKS_PER_BEAT = 9600
_KEYS = (36, 38, 42)  # for the registers
_LOUDEST_VELOCITY = 110

# The divisions of the beat on which strokes gather at the right tempo. Triplets are the less likely.
_DIVISIONS, _LIKELIHOODS = np.array([(1, 1), (2, 1), (3, 0.7), (4, 1), (6, 0.7), (8, 1)]).T
_SEARCHED_BEATS = 64
_TEMPO_FACTORS = np.geomspace(0.7, 1.42, 1501)  # half and double the tempo have the same grid
_LEAST_FIT, _SURE_FIT = (
    0.25,
    0.55,
)  # of the best tempo's; in a bar or two, a drummer who hurries fits badly too
_OFF_THE_BEAT_MS = 45.0


def read_loop(path: Path, bpm: float, metre: Metre) -> Recording:
    """The file starts on a bar line. A stroke's velocity follows its amplitude, as a synthesiser's would."""
    audio = read_audio(path)
    if not len(audio.samples) or np.ptp(audio.samples) < 2 * _SILENT_PEAK:
        raise AgogicError(f"{path} is silent")
    registers = find_strokes(audio)
    if max(map(len, registers)) < _FEWEST_STROKES:
        raise AgogicError(
            f"{path} has too few clear strokes for a groove; it takes drums or other percussion"
        )
    song = _song(registers, 60_000 / bpm, metre)
    struck = [(tick / _TICKS_PER_BEAT, data[2]) for tick, data in song.tracks[0] if is_note_on(data)]
    beats, weights = np.array(struck).T
    factor, fit = likeliest_tempo(beats, weights)
    likelier = f"its strokes fit {bpm * factor:.1f} better"
    if fit < _LEAST_FIT:
        raise AgogicError(f"{path} does not keep to {bpm:g} bpm; {likelier}")
    if fit < _SURE_FIT:
        song.warnings.append(f"{path} may not be at {bpm:g} bpm; {likelier}")
    elif abs(late_ms := _late_beats(beats, weights) * 60_000 / bpm) > _OFF_THE_BEAT_MS:
        song.warnings.append(f"{path} is {abs(late_ms):.0f} ms off the beat; does it start on a bar line?")
    return Recording.of(song, str(path))


def likeliest_tempo(beats: Array, weights: Array) -> tuple[float, float]:
    """As a factor on the stated tempo, and how well that fits beside it. The opening narrows the search."""
    opening = beats < beats[0] + _SEARCHED_BEATS
    rough = max(_TEMPO_FACTORS, key=lambda factor: _fit(beats[opening] * factor, weights[opening]))
    best = max(rough * np.linspace(0.999, 1.001, 81), key=lambda factor: _fit(beats * factor, weights))
    return float(best), _fit(beats, weights) / _fit(beats * best, weights)


def _fit(beats: Array, weights: Array) -> float:
    """How closely the strokes gather at the same places of every beat, wherever those are."""
    return float(_LIKELIHOODS @ abs(np.exp(2j * np.pi * np.outer(_DIVISIONS, beats)) @ weights) ** 2)


def _late_beats(beats: Array, weights: Array) -> float:
    """The shift of the grid that would bring most weight onto its beats, eighths and sixteenths."""
    shifts = np.linspace(-0.25, 0.25, 101)
    pulls = [sum(np.cos(2 * np.pi * n * (beats - shift)) @ weights for n in (1, 2, 4)) for shift in shifts]
    return float(shifts[np.argmax(pulls)])


def _song(registers: list[list[Stroke]], ms_per_beat: float, metre: Metre) -> MidiFile:
    signature = bytes((META, TIME_SIGNATURE, metre.count, metre.unit.bit_length() - 1, 24, 8))
    events = [tempo_event(0, ms_per_beat), Event(0, signature)]
    for key, strokes in zip(_KEYS, registers, strict=True):
        loudest = max((stroke.amplitude for stroke in strokes), default=0.0)
        for time_ms, amplitude in strokes:
            tick = round(time_ms / ms_per_beat * _TICKS_PER_BEAT)
            velocity = max(round(_LOUDEST_VELOCITY * (amplitude / loudest) ** 0.5), 1)
            events.append(Event(tick, bytes((NOTE_ON | DRUM_CHANNEL, key, velocity))))
            events.append(Event(tick + 1, bytes((NOTE_OFF | DRUM_CHANNEL, key, 0))))
    return MidiFile(0, _TICKS_PER_BEAT, [sorted(events, key=lambda event: event.tick)])
