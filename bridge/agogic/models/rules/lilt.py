"""Long and short off-beats. They move notes within the beat, so no time has to be made up."""

from collections.abc import Sequence

from agogic.listening import Voice, voice_of
from agogic.models.base import Needs, Release, Swing, Touch
from agogic.models.parameters import Param, choice
from agogic.models.players.curve import along
from agogic.models.rules.rule import K, Rule
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note
from agogic.music.swing import offbeatness, swung_beats

_HI_HATS = (42, 44, 46)
_LEAST_MS = 50.2  # that inégales leave of a note
_RUN_SHARE = 0.3  # of a beat: notes that are closer make a run
_TRIO_RATIOS = ((140, 2.33), (180, 2.3), (225, 1.9), (280, 1.7), (400, 1.3))  # of drums and bass, by bpm
_TRIO_LATEST_MS = 100.0  # a ballad's off-beat comes no later than at 120 bpm


class Inegales(Rule):
    """Plays even notes long and short, as in the French baroque."""

    name = "kth-inegales"
    group = "Timing rules"
    needs = Needs(position=True, onsets_ahead=1)
    params = (K,)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        return max(-_unevenness(settings), 0.0) * ms_per_beat

    def swing(self, beat: float, ms_per_beat: float, settings: Settings, scene: Scene) -> Swing:
        frame_beats, later = swung_beats(scene.metre.bar_at(beat).metre), _unevenness(settings)
        return Swing(frame_beats, 0.5 + later, abs(later) * frame_beats + _LEAST_MS / ms_per_beat)


def _unevenness(settings: Settings) -> float:
    return float(min(max(0.11 * settings.k, -0.45), 0.45))


class EnsembleSwing(Rule):
    """Swings as a jazz band does: harder when slow, with the soloist behind the beat but not the off-beat."""

    name = "ensemble-swing"
    group = "Timing rules"
    needs = Needs(position=True, onsets_ahead=1)
    params = (
        K,
        Param("solo", 0.0, 0, 2, "", "How far the melody lays back; 1 is as measured in recordings"),
        Param("bass", 0.0, 0, 2, "", "How far the bass lays back; 1 is as measured in recordings"),
        Param(
            "kit", 0.0, 0, 2, "", "At 1 the hi-hat is 20 ms early; off-beats are −6 dB in drums, +3 in bass"
        ),
        choice(
            "curve", ("kth", "trio"), "kth goes from 3:1 at 110 bpm to even at 310; trio stays nearer 2:1"
        ),
    )

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        swing_ms = (0.5 - _first_share(ms_per_beat, settings)) * ms_per_beat
        return float(max(swing_ms, 0.0) + 20 * max(settings.k, 0.0) * settings.kit)

    def swing(self, beat: float, ms_per_beat: float, settings: Settings, scene: Scene) -> Swing:
        frame_beats = swung_beats(scene.metre.bar_at(beat).metre)
        return Swing(frame_beats, _first_share(frame_beats * ms_per_beat, settings), _RUN_SHARE * frame_beats)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        onset, size = touches[0].note.onset, settings.k * settings.kit
        offbeat = offbeatness(onset.beat, onset.bar)
        lag_ms = (1 - offbeat) * _lay_back_ms(touches[-1].note, settings)
        for touch in touches:
            touch.delay_ms += lag_ms
            if touch.note.drum and touch.note.pitch in _HI_HATS:
                touch.move_ms -= 20 * max(size, 0.0)
            if size and offbeat:
                touch.level_db += (
                    offbeat * size * {Voice.DRUMS: -6, Voice.BASS: 3}.get(voice_of(touch.note), 0)
                )

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        """An end lies back as a note in its place would."""
        note = release.touch.note
        offbeat = offbeatness(note.onset.beat + (note.length_beats or 0.0), note.onset.bar)
        release.delay_ms += (1 - offbeat) * _lay_back_ms(note, settings)


def _first_share(frame_ms: float, settings: Settings) -> float:
    bpm, trio = 60_000 / frame_ms, settings.curve == "trio"
    ratio = along(_TRIO_RATIOS, bpm) if trio else max(4.1019 - 0.01 * bpm, 1.0)
    later = (ratio - 1) / (ratio + 1) / 2
    if trio:
        later = min(later, _TRIO_LATEST_MS / frame_ms)
    return float(0.5 + min(max(settings.k * later, -0.4), 0.4))


def _lay_back_ms(note: Note, settings: Settings) -> float:
    if not (settings.solo or settings.bass):
        return 0.0
    bpm, voice = 60_000 / (note.onset.ms_per_beat * swung_beats(note.onset.bar.metre)), voice_of(note)
    solo_ms = (voice is Voice.MELODY) * settings.solo * (125.1 - 0.4101 * bpm)
    bass_ms = (voice is Voice.BASS) * settings.bass * (23.279 - 0.0536 * bpm)
    return float(max(settings.k, 0.0) * max(solo_ms + bass_ms, 0.0))
