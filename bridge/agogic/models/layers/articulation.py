"""How notes are attacked and let go, and with which of an instrument's techniques."""

from collections.abc import Sequence
from typing import Protocol

from agogic.midi import CONTROL, NOTE_ON, PROGRAM
from agogic.models.base import Model, Release, Touch
from agogic.models.parameters import Kind, Param
from agogic.music.keys import Keyswitch
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset
from agogic.music.strength import PULSE, metrical_strength

_KEYSWITCH_VELOCITY = 100
_SHORTEST_SHARE = 0.25  # of its length is left to a note, however wide the gap


class Marking(Protocol):
    """An articulation by an importer's own rules."""

    def earliness_ms(self, ms_per_beat: float) -> float: ...

    def strike(self, touch: Touch) -> None: ...

    def release(self, release: Release) -> None: ...


class Articulation(Model):
    """Length, weight and playing technique, from staccato to legato."""

    name = "articulation"
    group = "Articulation"
    order = 30
    articulates = sets_level = True
    params = (
        Param("length", 100.0, 5, 200, "%", "Of the written length: about 50 is staccato, over 100 legato"),
        Param("on-beat", 100.0, 5, 200, "%", "A further share of the length, for notes on a beat"),
        Param("off-beat", 100.0, 5, 200, "%", "A further share of the length, for notes between beats"),
        Param("gap", 0.0, -200, 500, "ms", "Lets go this much sooner; below 0 overlaps the next note"),
        Param("duration", 0.0, 0, 4000, "ms", "Replaces the written length; 0 keeps it"),
        Param("level", 0.0, -18, 18, "dB", "Louder or softer"),
        Param("pre-roll", 0.0, 0, 500, "ms", "Starts this much sooner, so that a slow attack is on time"),
        Param(
            "keyswitch",
            Keyswitch(),
            help="A key to press first, such as C1",
            kind=Kind.TEXT,
            read=Keyswitch.read,
        ),
        Param("program", 0, 0, 128, "", "A program to choose first, from 1; 0 sends none", Kind.WHOLE),
        Param("controller", 0, 0, 119, "", "A controller to set first; 0 sends none", Kind.WHOLE),
        Param("value", 127, 0, 127, "", "What that controller is set to", Kind.WHOLE),
        Param("switch-ahead", 5.0, 0, 200, "ms", "How long before its note a technique is chosen"),
        Param("marking", None, kind=Kind.DATA),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        switch_ms = settings.switch_ahead if _timbre(settings, 0) else 0.0
        imported_ms = settings.marking.earliness_ms(ms_per_beat) if settings.marking else 0.0
        return float(settings.pre_roll + switch_ms + imported_ms)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        for touch in touches:
            touch.level_db += settings.level
            touch.delay_ms -= settings.pre_roll
            if timbre := _timbre(settings, touch.note.channel):
                touch.timbre, touch.timbre_lead_ms = timbre, settings.switch_ahead
            if settings.marking:
                settings.marking.strike(touch)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        onset = release.touch.note.onset
        share = settings.length / 100
        if onset.placed and (settings.on_beat != 100 or settings.off_beat != 100):
            share *= (settings.on_beat if _on_beat(onset) else settings.off_beat) / 100
        release.length_beats *= share
        if settings.duration:
            release.length_ms = settings.duration * share + settings.pre_roll
        length_ms = settings.duration * share or release.length_beats * onset.ms_per_beat
        release.delay_ms -= min(settings.gap, length_ms * (1 - _SHORTEST_SHARE))
        if settings.marking:
            settings.marking.release(release)


def _on_beat(onset: Onset) -> bool:
    """Quarters count as beats in 2/2 too, so that eighths always pair up."""
    if onset.bar.metre.unit < 4:
        return abs((onset.beat - onset.bar.start_beat + 0.5) % 1 - 0.5) < 0.01
    return metrical_strength(onset.beat, onset.bar) >= PULSE


def _timbre(settings: Settings, channel: int) -> tuple[bytes, ...]:
    """The controller comes first, as it may select the program's bank."""
    messages: tuple[bytes, ...] = ()
    if settings.controller:
        messages += (bytes((CONTROL | channel, settings.controller, settings.value)),)
    if settings.program:
        messages += (bytes((PROGRAM | channel, settings.program - 1)),)
    if settings.keyswitch.pitch is not None:
        messages += (bytes((NOTE_ON | channel, settings.keyswitch.pitch, _KEYSWITCH_VELOCITY)),)
    return messages
