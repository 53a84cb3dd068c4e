"""Overall level, crescendo and diminuendo."""

from collections.abc import Sequence

from agogic.midi import EXPRESSION, MODULATION, VOLUME
from agogic.models.base import Model, Touch
from agogic.models.layers.frames import progress
from agogic.models.parameters import Param, choice
from agogic.music.scene import Scene, Settings

_CONTROLLERS = {"cc7": VOLUME, "cc11": EXPRESSION, "cc1": MODULATION}
_SWELL_VELOCITY = 100.0  # a fixed velocity that a controller carries is struck at this


class Loudness(Model):
    """Plays louder or softer, and makes crescendos and diminuendos over the bars of a marking."""

    name = "loudness"
    group = "Dynamics"
    order = 10  # first, as it may replace the written velocity
    sets_level = True
    params = (
        Param("level", 0.0, -30, 18, "dB", "Louder or softer than written; 12 dB doubles the velocity"),
        Param("change", 0.0, -40, 40, "dB", "How much louder a marking ends; below 0 is a diminuendo"),
        Param("velocity", 0.0, 0, 127, "", "Replaces the written velocities; 0 keeps them"),
        Param("to", 0.0, 0, 127, "", "The velocity that such a marking ends at; 0 is the one it starts at"),
        Param("ease", 0.0, 0, 100, "%", "0 changes evenly; 100 starts and ends gently, steep in between"),
        Param("skew", 0.0, -100, 100, "%", "Above 0 most of the change comes late, below 0 early"),
        choice("via", ("velocity", *_CONTROLLERS), "A controller also swells under held notes"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.level or settings.change or settings.velocity)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        if settings.via == "velocity":
            level_db, velocity = _dynamic_at(touches[0].note.onset.beat, settings)
        else:
            level_db, velocity = 0.0, settings.velocity and _SWELL_VELOCITY
        for touch in touches:
            touch.level_db += level_db
            if velocity:
                touch.replace_velocity(velocity)

    def swell(self, beat: float, settings: Settings, scene: Scene) -> tuple[int, float] | None:
        if settings.via == "velocity":
            return None
        level_db, velocity = _dynamic_at(beat, settings)
        return _CONTROLLERS[settings.via], 10 ** (level_db / 40) * (velocity / _SWELL_VELOCITY or 1.0)


def _dynamic_at(beat: float, settings: Settings) -> tuple[float, float]:
    """The level in dB, and the fixed velocity or 0."""
    rise = settings.to - settings.velocity if settings.velocity and settings.to else 0.0
    if not (rise or settings.change):
        return settings.level, settings.velocity
    share = eased(progress(beat, settings), settings.ease / 100, settings.skew / 100)
    return settings.level + settings.change * share, settings.velocity + rise * share


def eased(share: float, ease: float, skew: float) -> float:
    """The height at `share` of the Bézier curve through (0, 0), (first, 0), (second, 1) and (1, 1)."""
    if not (ease or skew) or share in (0, 1):
        return share
    if skew >= 0:
        first, second = ease + (1 - ease) * skew, 1 - ease + ease * skew
    else:
        first, second = ease * (1 + skew), (1 - ease) * (1 + skew)
    s = step = 0.5
    for _ in range(14):
        step /= 2
        s += step if 3 * (1 - s) * s * ((1 - s) * first + s * second) + s**3 < share else -step
    return s * s * (3 - 2 * s)
