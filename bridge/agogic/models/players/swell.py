"""The level of a bowed or blown note while it sounds. These are rules of thumb, fitted to no recording."""

from dataclasses import dataclass
from math import cos, inf, pi

from agogic.listening import Level, Phrase, phrase_at
from agogic.midi import EXPRESSION, MODULATION
from agogic.models.base import Model, Needs
from agogic.models.parameters import Param, choice
from agogic.models.players.curve import along
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

_CONTROLLERS = {"cc11": EXPRESSION, "cc1": MODULATION}
_SIZE_BY_MS = ((300.0, 0.0), (1200.0, 1.0))  # a short note has no time to swell
_SLOPE_SHARE, _LONGEST_SLOPE_MS = 0.4, 1500.0  # of a note, for growing and again for fading
_GLIDE_MS = 150.0  # the quickest change from the level that the last note left
_DIED_AWAY_MS = 301.0
_LATE_PEAK = 1.35  # puts the height of a phrase at three fifths of it


@dataclass(slots=True)
class _NoteSwell:
    """The shape of one note or chord. It is fixed as that begins, or it would jump as more became known."""

    start_ms: float
    length_ms: float  # as expected; a note that lasts longer grows again
    phrase: Phrase | None
    carried_db: float = 0.0  # how far above its own start the last note left the level
    reached_ms: float = 0.0
    reached_db: float = 0.0

    def level_db(self, onset: Onset, elapsed_ms: float, settings: Settings) -> float:
        slope_ms = min(max(_SLOPE_SHARE * self.length_ms, _GLIDE_MS), _LONGEST_SLOPE_MS)
        edge_ms = min(elapsed_ms, abs(elapsed_ms - self.length_ms))
        level_db = -settings.depth * along(_SIZE_BY_MS, self.length_ms) * _falling(edge_ms / slope_ms)
        # From above, it waits for the note to grow: a dip just after the attack would sound like a fault.
        level_db += self.carried_db * _falling(elapsed_ms / (slope_ms if self.carried_db > 0 else _GLIDE_MS))
        if (phrase := self.phrase) and phrase.end_beat > phrase.start_beat:
            beats = onset.beat + elapsed_ms / onset.ms_per_beat - phrase.start_beat
            share = beats / (phrase.end_beat - phrase.start_beat) % 1
            level_db -= settings.phrase * cos(pi * share**_LATE_PEAK) ** 2
        return float(min(level_db, 0.0))


class Swell(Model):
    """Rides a controller: long notes grow and fade, and each phrase rises and falls."""

    name = "swell"
    group = "Players"
    needs = Needs(pitch=True)
    params = (
        Param("depth", 0.0, 0, 18, "dB", "How far under its height a long note begins and ends"),
        Param("phrase", 0.0, 0, 18, "dB", "The same for a phrase; needs the song position"),
        choice("via", tuple(_CONTROLLERS), "Expression, or the modulation wheel"),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.depth or settings.phrase)

    def envelope(
        self, note: Note, elapsed_ms: float, settings: Settings, scene: Scene
    ) -> tuple[int, float] | None:
        if not self.active(settings):
            return None
        latest: dict[int, _NoteSwell] = note.onset.sheet.memo.setdefault(self.name, {})  # by channel
        shape = latest.get(note.channel)
        if not shape or shape.start_ms != note.onset.time_ms:
            shape = latest[note.channel] = _begun(note, shape, settings, scene)
        shape.reached_ms, shape.reached_db = elapsed_ms, shape.level_db(note.onset, elapsed_ms, settings)
        return _CONTROLLERS[settings.via], 10 ** (shape.reached_db / 40)


def _begun(note: Note, last: _NoteSwell | None, settings: Settings, scene: Scene) -> _NoteSwell:
    """A note whose end is not in sight is taken to be as long as the last, and after a rest to be long."""
    onset = note.onset
    if last and not 0 < onset.time_ms - last.start_ms < last.reached_ms + _DIED_AWAY_MS:
        last = None
    lengths = [other.length_beats or inf for other in onset.notes if other.channel == note.channel]
    length_ms = max(lengths, default=inf) * onset.ms_per_beat
    if last and length_ms == inf:
        length_ms = onset.time_ms - last.start_ms
    shape = _NoteSwell(
        onset.time_ms, length_ms, phrase_at(onset, Level.PHRASE, scene) if onset.placed else None
    )
    if last:
        shape.carried_db = last.reached_db - shape.level_db(onset, 0.0, settings)
    return shape


def _falling(share: float) -> float:
    """Smoothly from 1 to 0, as `share` goes from 0 to 1."""
    return cos(pi / 2 * min(max(share, 0.0), 1.0)) ** 2
