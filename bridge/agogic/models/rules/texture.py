"""Full and thin music, strong and weak beats. Not KTH rules: these follow what recorded pianists do."""

from collections.abc import Sequence
from math import inf, log2

from agogic.listening import texture_at
from agogic.listening.scope import SLACK_BEATS
from agogic.listening.voices import with_drums
from agogic.models.base import Needs, Touch
from agogic.models.rules.rule import K, Rule, is_long_past
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Onset
from agogic.music.strength import OFFBEAT, metrical_strength

_CALMEST, _USUAL, _BUSIEST = 3.75, 5.5, 14.0  # onsets a second
_OCTAVE = 12
_NARROWEST, _USUAL_RANGE, _WIDEST = 24, 30, 54  # semitones
_FULLEST_CHORD = 6
_LONGEST_MS = 300.0  # longer notes are lengthened no further


class BusyLoud(Rule):
    """Plays busy music louder, by up to 2.7 dB, and sparse music softer, by up to 1.1 dB."""

    name = "busy-loud"
    group = "Ensemble rules"
    needs = Needs(pitch=True)
    params = (K,)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        per_second = texture_at(onset).activity * 1000 / onset.ms_per_beat
        per_second = _CALMEST if per_second < _CALMEST else _BUSIEST if per_second > _BUSIEST else per_second
        louder_db = 2 * settings.k * log2(per_second / _USUAL)
        for touch in touches:
            touch.level_db += louder_db


class WideLoud(Rule):
    """Plays music that spans more octaves louder, by 1 dB each: from −0.5 to 2 dB, and not beside drums."""

    name = "wide-loud"
    group = "Ensemble rules"
    needs = Needs(pitch=True)
    params = (K,)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset = touches[0].note.onset
        texture = texture_at(onset)
        if texture.drums_beat > -inf and with_drums(onset):  # it would only upset the balance of a band
            return
        span = texture.ceiling - texture.floor
        span = _NARROWEST if span < _NARROWEST else _WIDEST if span > _WIDEST else span
        louder_db = settings.k * (span - _USUAL_RANGE) / _OCTAVE
        for touch in touches:
            touch.level_db += louder_db


class OctaveLoud(Rule):
    """Plays a part's top or bottom line 2 dB louder where it is doubled in octaves."""

    name = "octave-loud"
    group = "Ensemble rules"
    needs = Needs(pitch=True)
    params = (K,)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        if len(touches) == 1:
            return
        pitches = [touch.note.pitch for touch in touches]
        doubled: list[int] = []
        for outer, double in (pitches[0], pitches[0] + _OCTAVE), (pitches[-1], pitches[-1] - _OCTAVE):
            if double in pitches:
                doubled += outer, double
        for touch in touches if doubled else ():
            touch.level_db += 2 * settings.k * (touch.note.pitch in doubled)


class _Placement(Rule):
    """Takes a share of the time up to an onset, for what happens there."""

    group = "Timing rules"
    params = (K,)

    def share(self, onset: Onset, following: Onset) -> float:
        raise NotImplementedError

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        following = onset.next
        if not following or not (share := self.share(onset, following)) or is_long_past(onset):
            return 0.0
        ms = min((following.beat - onset.beat) * onset.ms_per_beat, _LONGEST_MS)
        return float(settings.k * share * ms)


class AgogicAccent(_Placement):
    """Holds back before a strong beat, by up to 6 % of a note, and lingers on the first of the bar."""

    name = "agogic-accent"
    needs = Needs(position=True, pitch=True)

    def share(self, onset: Onset, following: Onset) -> float:
        lingering = 0.04 if onset.beat < onset.bar.start_beat + SLACK_BEATS else 0.0
        return lingering + 0.08 * (metrical_strength(following.beat, following.bar) - OFFBEAT)


class ChordPlacement(_Placement):
    """Takes a little time before a chord: 3 % for two notes, 6 % for four."""

    name = "chord-placement"
    needs = Needs(pitch=True)

    def share(self, onset: Onset, following: Onset) -> float:
        if len(following.notes) == 1:
            return 0.0
        return 0.03 * log2(min(len(texture_at(following).struck) or 1, _FULLEST_CHORD))
