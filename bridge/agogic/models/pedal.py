"""When a pianist changes the sustain pedal. The numbers were fitted to recorded pianists.

It looks at nothing but the present chord and what came before it in the bar, so it needs no lookahead.
"""

from collections.abc import Sequence
from math import inf, log2
from typing import NamedTuple

from agogic.models.base import Model, Needs, Pedalling
from agogic.models.learned.network import within
from agogic.models.parameters import choice
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note
from agogic.music.strength import PULSE, metrical_strength


class _Footwork(NamedTuple):
    """The numbers are off round values, which quantised input would hit."""

    change_above: float  # of a chord's weight together with its novelty
    catch_above: float  # of its weight: the pedal goes down at once
    wait_ms: float  # after a lighter chord, if nothing changes the pedal again meanwhile
    ring_ms: float
    most_semitones: int  # pairs of neighbouring pitch classes that may ring together


_STYLES = {
    "dry": _Footwork(-inf, inf, 311.3, 31.3, 0),
    "light": _Footwork(1.313, 2.213, 487.3, 147.3, 0),
    "full": _Footwork(2.413, -inf, 0.0, 397.3, 2),
}
_MOST_CLASSES = 6  # more pitch classes than these are a blur
_BASS_STEP = 4  # semitones; a note further above the bass belongs to its figure
_SOONEST_MS, _LATEST_MS = 55.0, 150.0  # from a chord to the pedal that catches it
_USUAL_GAP_MS, _USUAL_BASS = 200.0, 55


class SustainPedal(Model):
    """Works the sustain pedal with the harmony, unless you send a pedal of your own."""

    name = "pedal"
    group = "Articulation"
    needs = Needs(pitch=True)
    params = (
        choice(
            "style", ("off", *_STYLES), "dry joins only long notes, light clears for runs, full stays down"
        ),
    )

    def pedal(
        self, chord: Sequence[Note], last: Pedalling | None, settings: Settings, scene: Scene
    ) -> Pedalling:
        footwork, onset = _STYLES[settings.style], chord[0].onset
        classes = sum({1 << note.pitch % 12 for note in chord})
        bass = min(note.pitch for note in chord)
        gap_ms = max((onset.beat - last.beat) * onset.ms_per_beat, 1.0) if last else inf
        weight = _weight(chord, bass, gap_ms)
        if (
            last
            and (last.beat >= onset.bar.start_beat - 1e-6 or not onset.placed)
            and _is_clear(last.classes | classes, footwork)
            and weight + _novelty(classes, bass, last) <= footwork.change_above
        ):
            return Pedalling(None, footwork.ring_ms, onset.beat, last.classes | classes, min(last.bass, bass))
        press_ms = (
            min(max(gap_ms / 2, _SOONEST_MS), _LATEST_MS)
            if weight > footwork.catch_above
            else footwork.wait_ms
        )
        return Pedalling(press_ms, footwork.ring_ms, onset.beat, classes, bass)


def _is_clear(classes: int, footwork: _Footwork) -> bool:
    semitones = (classes & (classes << 1 | classes >> 11)).bit_count()
    return classes.bit_count() <= _MOST_CLASSES and semitones <= footwork.most_semitones


def _weight(chord: Sequence[Note], bass: int, gap_ms: float) -> float:
    """Strong, full and deep chords that come after a while are worth a pedal of their own."""
    onset = chord[0].onset
    return (
        2.0 * (metrical_strength(onset.beat, onset.bar) if onset.placed else PULSE)
        + 0.25 * log2(len(chord))
        + 0.6 * within((_USUAL_BASS - bass) / 12, 1)
        + 0.2 * within(log2(gap_ms / _USUAL_GAP_MS), 2)
    )


def _novelty(classes: int, bass: int, last: Pedalling) -> float:
    """How badly a chord sits with what is ringing."""
    new, ringing = classes & ~last.classes, last.classes
    semitones_away = ringing << 1 | ringing >> 1 | ringing << 11 | ringing >> 11
    new_bass = bass <= last.bass + _BASS_STEP and (bass - last.bass) % 12 != 0
    return 0.9 * new_bass + 0.3 * bool(new) + 0.4 * bool(new & semitones_away)
