"""Where a bass player sits against the drummer."""

from collections.abc import Sequence

from agogic.models.base import LockedTo, Model, Needs, Touch
from agogic.models.parameters import Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

_KICKS = (35, 36)
_NEAR_MS = 25.3  # a kick that was played this far off is still meant to be together with the note


class Pocket(Model):
    """Sits behind the beat, and plays with the kick drum wherever the two are written together."""

    name = "pocket"
    group = "Players"
    order = 42
    needs = Needs(pitch=True)
    params = (
        Param("behind", 0.0, 0, 40, "ms", "How far after the beat, or after the kick"),
        Param("lock", 0.0, 0, 100, "%", "How closely it follows the kick; 0 keeps its own time"),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(max(_NEAR_MS * settings.lock / 100 - settings.behind, 0.0))

    def lag_ms(self, settings: Settings) -> float:
        return float(settings.behind)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        note, share = touches[0].note, settings.lock / 100
        if not share:
            return
        if kick := _kick(note.onset):
            for touch in touches:  # a double stop keeps its spread
                touch.lock = LockedTo(kick, settings.behind + touch.note.late_ms - note.late_ms, share)
            return
        kicks = filter(None, map(_kick, (note.onset.previous, note.onset.next)))
        apart_ms = min((_start_ms(kick) - _start_ms(note) for kick in kicks), key=abs, default=0.0)
        for touch in touches if abs(apart_ms) < _NEAR_MS else ():
            touch.move_ms += share * apart_ms


def _kick(onset: Onset | None) -> Note | None:
    return next((note for note in onset.notes if note.drum and note.pitch in _KICKS), None) if onset else None


def _start_ms(note: Note) -> float:
    return note.onset.time_ms + note.late_ms
