"""Bringing the melody out of its accompaniment."""

from collections.abc import Sequence

from agogic.listening import Voice, ornament_of, texture_at, voice_of
from agogic.models.base import Needs, Touch
from agogic.models.parameters import Param
from agogic.models.rules.rule import K, Rule
from agogic.music.scene import Scene, Settings

_LEAD_MS = 10.0


class MelodyEmphasis(Rule):
    """Plays the melody 3 dB above the inner voices, and its ornaments lightly."""

    name = "melody-emphasis"
    group = "Ensemble rules"
    needs = Needs(pitch=True)
    params = (K, Param("bass", 0.0, -2, 2, "", "The bass, from as an inner voice (0) to as the melody (1)"))

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        for touch in touches:
            voice = voice_of(touch.note)
            if voice is Voice.MELODY:
                share = 0.5 if ornament_of(touch.note) else 1.0
            else:
                share = settings.bass if voice is Voice.BASS else 0.0
            touch.level_db += 3 * settings.k * (share - 0.5)


class MelodyLead(Rule):
    """Strikes the melody 10 ms before the notes under it."""

    name = "melody-lead"
    group = "Ensemble rules"
    needs = Needs(pitch=True)
    params = (K,)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(_LEAD_MS * max(settings.k, -settings.k / 2))

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        if len(onset.notes) == 1:
            return
        texture, lead_ms = texture_at(onset), _LEAD_MS * settings.k
        if texture.melody and (size := len(texture.struck)) > 1:
            for touch in touches:  # the chord as a whole stays in its place
                touch.delay_ms += lead_ms / size - lead_ms * (touch.note is texture.melody)
