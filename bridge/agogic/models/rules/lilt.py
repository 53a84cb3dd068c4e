"""Long and short off-beats. They move notes within the beat, so no time has to be made up."""

from collections.abc import Sequence

from agogic.listening import PART, LineEvent, Voice, voice_of
from agogic.listening.scope import SLACK_BEATS
from agogic.models.base import Needs, Release, Touch
from agogic.models.parameters import Param
from agogic.models.rules.rule import K, Rule, over
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset

_HI_HATS = (42, 44, 46)
_LEAST_MS = 50.0  # that inégales leave of a note
_END_BEATS = 0.05  # a note that ends this close to an off-beat ends on it


class _Lilt(Rule):
    """Delays whatever a player starts or ends halfway through a beat."""

    group = "Timing rules"

    def delay_ms(self, before_ms: float, own_ms: float, beat_ms: float, settings: Settings) -> float:
        """For an off-beat note or rest of `own_ms`, after one of `before_ms`."""
        raise NotImplementedError

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return max(-self.delay_ms(ms_per_beat, ms_per_beat, ms_per_beat, settings), 0.0)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        delay_ms = self.start_ms(touches[-1].note, settings)
        for touch in touches:
            touch.delay_ms += delay_ms

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        """An end moves as its place does, and a detached note keeps its share of the way there."""
        note = release.touch.note
        end_beat = note.onset.beat + (note.length_beats or 0.0)
        last = PART.event(note)
        while (following := last.next) and following.onset.beat < end_beat - _END_BEATS:
            last = following
        if following and not last.rest_ms:
            share = min((end_beat - last.onset.beat) / (following.onset.beat - last.onset.beat), 1.0)
            from_ms = self.start_ms(last.note, settings)
            release.delay_ms += from_ms + share * (self.start_ms(following.note, settings) - from_ms)
        elif _is_offbeat(note.onset, end_beat, _END_BEATS) and not last.final:
            beat_ms = _beat_ms(note.onset)
            before_ms = (end_beat - last.onset.beat) * note.onset.ms_per_beat
            release.delay_ms += self.delay_ms(before_ms, last.rest_ms or beat_ms, beat_ms, settings)
        elif (end_beat - note.onset.beat) < note.onset.bar.metre.unit_beats / 2 - _END_BEATS:
            release.delay_ms += self.start_ms(note, settings)

    def start_ms(self, note: Note, settings: Settings) -> float:
        if not _is_offbeat(note.onset, note.onset.beat, SLACK_BEATS):
            return 0.0
        event, beat_ms = PART.event(note), _beat_ms(note.onset)
        previous = event.previous
        before_ms = (previous and (previous.rest_ms or previous.ms)) or beat_ms
        return self.delay_ms(before_ms, _room_ms(event, before_ms), beat_ms, settings)


def _room_ms(event: LineEvent, before_ms: float) -> float:
    """The time to the player's next note. Until that is known, the line is taken to move as it did."""
    return (event.ms or 0.0) + event.rest_ms if event.next else before_ms


def _beat_ms(onset: Onset) -> float:
    return onset.ms_per_beat * onset.bar.metre.unit_beats


def _is_offbeat(near: Onset, beat: float, slack_beats: float) -> bool:
    unit = near.bar.metre.unit_beats
    return abs((beat - near.bar.start_beat) % unit - unit / 2) < slack_beats


class Inegales(_Lilt):
    """Plays even notes long and short, as in the French baroque."""

    name = "kth-inegales"
    needs = Needs(position=True, onsets_ahead=1)
    params = (K,)

    def delay_ms(self, before_ms: float, own_ms: float, beat_ms: float, settings: Settings) -> float:
        delay_ms = min(max(0.11 * settings.k, -0.45), 0.45) * beat_ms
        return float(delay_ms) if over(min(before_ms, own_ms) - abs(delay_ms), _LEAST_MS) else 0.0


class EnsembleSwing(_Lilt):
    """Swings as a jazz band does: harder when slow, with the soloist behind the beat but not the off-beat."""

    name = "ensemble-swing"
    needs = Needs(position=True, onsets_ahead=1)
    params = (
        K,
        Param("solo", 0.0, 0, 2, "", "How far the melody lays back; 1 is as measured in recordings"),
        Param("bass", 0.0, 0, 2, "", "How far the bass lays back; 1 is as measured in recordings"),
        Param(
            "kit", 0.0, 0, 2, "", "At 1 the hi-hat is 20 ms early; off-beats are −6 dB in drums, +3 in bass"
        ),
    )

    def delay_ms(self, before_ms: float, own_ms: float, beat_ms: float, settings: Settings) -> float:
        if not over(own_ms, 0.26 * beat_ms) or before_ms < 0.49 * beat_ms:
            return 0.0
        ratio = max(4.1019 - 0.01 * 60_000 / beat_ms, 1.0)
        return float(min(max(settings.k * (ratio - 1) / (ratio + 1), -0.8), 0.8) * beat_ms / 2)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return float(super().earliness_ms(settings, ms_per_beat) + 20 * max(settings.k, 0.0) * settings.kit)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        super().strike(touches, settings, scene)
        if not settings.kit:
            return
        onset, size = touches[0].note.onset, settings.k * settings.kit
        for touch in touches:
            if touch.note.drum and touch.note.pitch in _HI_HATS:
                touch.move_ms -= 20 * max(size, 0.0)
            if _is_offbeat(onset, onset.beat, SLACK_BEATS):
                touch.level_db += size * {Voice.DRUMS: -6, Voice.BASS: 3}.get(voice_of(touch.note), 0)

    def start_ms(self, note: Note, settings: Settings) -> float:
        swung_ms = super().start_ms(note, settings)
        if swung_ms or not (settings.solo or settings.bass):
            return swung_ms
        bpm, voice = 60_000 / _beat_ms(note.onset), voice_of(note)
        solo_ms = (voice is Voice.MELODY) * settings.solo * (125.1 - 0.4101 * bpm)
        bass_ms = (voice is Voice.BASS) * settings.bass * (23.279 - 0.0536 * bpm)
        return float(max(settings.k, 0.0) * max(solo_ms + bass_ms, 0.0))
