"""The two kinds of chance in a player's timing, after Gilden and Juslin."""

from collections.abc import Sequence

from agogic.listening import LineEvent
from agogic.models.base import Touch
from agogic.models.noise import coloured, stream, white
from agogic.models.rules.rule import AMP, DUR, POSITIVE_K, Timing
from agogic.music.scene import Scene, Settings

_MOTOR_MS = 6.78
_PINK_GAIN = 3.02  # the deviation that the rule's filter makes of white noise


class Noise(Timing):
    """An inner clock that wanders, shared by all, and each player's own slips in time and level."""

    name = "noise"
    group = "Ensemble rules"
    params = (POSITIVE_K, AMP, DUR)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(3 * _MOTOR_MS * settings.k * abs(settings.dur))

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        beat, size = touches[0].note.onset.beat, settings.k * scene.variation
        late_ms = size * settings.dur * _MOTOR_MS * white(stream(scene.seed, scene.player, "motor"), beat)
        louder_db = size * settings.amp * white(stream(scene.seed, scene.player, "motor level"), beat)
        for touch in touches:
            touch.delay_ms += late_ms
            touch.level_db += louder_db

    def longer_ms(self, event: LineEvent, ms: float, settings: Settings, scene: Scene) -> float:
        range_ms = 4 * (0.032 * ms + 6.7398 if ms <= 1263 else 0.0975 * ms - 75.976)  # the lines meet there
        deviation_ms = 0.1 * (0.57 + 0.00143 * ms) * _PINK_GAIN * range_ms / 12**0.5
        wander = coloured(stream(scene.seed, 0, "timekeeper"), event.onset.beat, 1.0)
        return float(settings.k * settings.dur * scene.variation * deviation_ms * wander)
