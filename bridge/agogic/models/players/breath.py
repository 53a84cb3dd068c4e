"""Where a wind player breathes, or a string player lifts the bow."""

from agogic.listening import Level, phrase_at
from agogic.listening.voices import OVERLAP_BEATS
from agogic.models.base import Model, Needs, Release
from agogic.models.parameters import Param
from agogic.music.scene import Scene, Settings

_MOST_TAKEN = 0.35  # of a note


class PhraseBreath(Model):
    """Ends each phrase early enough to breathe, and keeps the tempo. A written overlap is played through."""

    name = "breath"
    group = "Players"
    order = 33
    needs = Needs(position=True, pitch=True)
    params = (
        Param("gap", 0.0, 0, 400, "ms", "The silence before the next phrase"),
        Param("air", 9.0, 1, 60, "s", "A phrase that lasts longer gets a breath in its middle too"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.gap)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        note = release.touch.note
        onset, pace = note.onset, note.onset.ms_per_beat
        phrase = phrase_at(onset, Level.PHRASE, scene)
        if not phrase or (phrase.end_beat - phrase.start_beat) * pace > 1000 * settings.air:
            phrase = phrase_at(onset, Level.SUBPHRASE, scene) or phrase
        if not (phrase and note.length_beats):
            return
        silent_beats = phrase.end_beat - onset.beat - note.length_beats
        if silent_beats > -OVERLAP_BEATS:  # or it is tied into the next phrase
            wanted_ms = max(settings.gap - max(silent_beats, 0.0) * pace, 0.0)
            release.delay_ms -= min(wanted_ms, _MOST_TAKEN * note.length_beats * pace)
