"""Rules for what four short, slow pieces could not teach the factory pianist. They add to its networks."""

from math import log2

from agogic.models.base import Settings
from agogic.models.learned.memory import within
from agogic.models.learned.texture import Texture
from agogic.models.parameters import Param

RULES = (
    Param("fast-loud", 0.0, -20, 20, "", "Velocity added where the notes come twice as fast"),
    Param("repeat-soft", 0.0, -40, 40, "", "Velocity taken from a pitch that was in every recent chord"),
    Param("high-loud", 0.0, -20, 20, "", "Velocity added for each octave that the last bar rose above C5"),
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

_DEEP_PITCH, _HIGH_PITCH = 52, 72


def louder(texture: Texture, place: int, settings: Settings) -> float:
    """In steps of velocity, for one note of the chord."""
    pitch = texture.chord.notes[place].pitch
    return float(
        settings.high_loud * (texture.top - _HIGH_PITCH) / 12
        + settings.deep_loud * max(_DEEP_PITCH - pitch, 0) / 12
        + settings.held_loud * within(log2(texture.lengths[place] / texture.next_gap), 2)
        - settings.fast_loud * texture.slowness
        - settings.repeat_soft * texture.times_heard(pitch)
    )


def slower(texture: Texture, settings: Settings) -> float:
    """As a share of the step into the chord, which must have one before it."""
    before, chord = texture.past[0], texture.chord
    weight = before.strength**2 + chord.strength / 2
    repeated = bool(before.keys & chord.keys)
    broadening = max(within(log2(texture.next_gap / texture.gap), 2), 0.0)
    return float(settings.linger * weight + settings.restrike * repeated + settings.arrive * broadening) / 100


def later_ms(texture: Texture, place: int, settings: Settings) -> float:
    """For one note of the chord. Only the differences between its notes count."""
    pitch, length = texture.chord.notes[place].pitch, texture.lengths[place]
    return float(settings.bass_lead * pitch / 12 - settings.long_lead * log2(length))
