"""Rules that add to the pianist's networks, for a habit that a model lacks or should have more of."""

from math import log2

from agogic.models.learned.network import within
from agogic.models.learned.texture import Surroundings
from agogic.models.parameters import Param
from agogic.music.scene import Settings
from agogic.music.strength import OFFBEAT

RULES = (
    Param("fast-loud", 0.0, -20, 20, "", "Velocity added where the notes come twice as fast"),
    Param("fast-accent", 0.0, -40, 40, "", "Velocity from weakest note to downbeat, at ten notes a second"),
    Param("repeat-soft", 0.0, -40, 40, "", "Velocity taken from a pitch that was in every recent chord"),
    Param("wide-loud", 0.0, -20, 20, "", "Velocity added for each octave beyond three in the last bar"),
    Param("full-soft", 0.0, -20, 20, "", "Velocity taken from each note of a chord with twice as many"),
    Param("octave-loud", 0.0, -20, 20, "", "Velocity added to notes that are struck in octaves"),
    Param("deep-loud", 0.0, -20, 20, "", "Velocity added for each octave below E3"),
    Param("held-loud", 0.0, -20, 20, "", "Velocity added to a note that lasts twice as long as the step"),
    Param(
        "linger", 0.0, -50, 50, "%", "Time taken on a downbeat, and half as much before it; less elsewhere"
    ),
    Param("restrike", 0.0, -50, 50, "%", "How much longer it takes to reach a key that it has just struck"),
    Param("arrive", 0.0, -50, 50, "%", "How much longer it takes to reach a step twice as long as the last"),
    Param("bass-lead", 0.0, -30, 30, "ms", "How much earlier a chord's note is for each octave down"),
    Param("long-lead", 0.0, -30, 30, "ms", "How much earlier a chord's note is for being twice as long"),
)

_DEEP_PITCH, _USUAL_RANGE, _USUAL_CHORD = 52, 36, 2


def louder(texture: Surroundings, settings: Settings) -> list[float]:
    """In steps of velocity, for each note of the chord."""
    chord = texture.chord
    stress = chord.strength - OFFBEAT if chord.onset.placed else 0.0
    shared = (
        settings.fast_accent * stress * max(-texture.slowness, 0.0)
        + settings.wide_loud * (texture.top - texture.low - _USUAL_RANGE) / 12
        - settings.fast_loud * texture.slowness
        - settings.full_soft * log2(len(chord.notes) / _USUAL_CHORD)
    )
    if not (settings.octave_loud or settings.deep_loud or settings.held_loud or settings.repeat_soft):
        return [shared] * len(chord.notes)
    octaves = chord.keys << 48 | chord.keys >> 48
    return [
        shared
        + settings.octave_loud * (octaves >> 4 * note.pitch & 1)
        + settings.deep_loud * max(_DEEP_PITCH - note.pitch, 0) / 12
        + settings.held_loud * within(log2(length / texture.next_gap), 2)
        - settings.repeat_soft * texture.times_heard(note.pitch)
        for note, length in zip(chord.notes, texture.lengths, strict=True)
    ]


def slower(texture: Surroundings, settings: Settings) -> float:
    """As a share of the step into the chord, which must have one before it."""
    before, chord = texture.past[0], texture.chord
    weight = before.strength**2 + chord.strength / 2
    repeated = bool(before.keys & chord.keys)
    broadening = max(within(log2(texture.next_gap / texture.gap), 2), 0.0)
    return float(settings.linger * weight + settings.restrike * repeated + settings.arrive * broadening) / 100


def later_ms(texture: Surroundings, place: int, settings: Settings) -> float:
    """For one note of the chord. Only the differences between its notes count."""
    pitch, length = texture.chord.notes[place].pitch, texture.lengths[place]
    return float(settings.bass_lead * pitch / 12 - settings.long_lead * log2(length))
