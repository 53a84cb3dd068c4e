"""The time that all parts share: what the rules add between onsets, and the tempo curves."""

from math import inf

from agogic.clock.timeline import ConductedFile, Timeline
from agogic.engine.engine_time import EngineTime
from agogic.engine.reading.position import SongPosition
from agogic.engine.setup import Setup
from agogic.engine.shaping.conductor import Conductor
from agogic.engine.shaping.drift import KNEE, Drift
from agogic.engine.shaping.faults import Faults, sane
from agogic.engine.shaping.tempo_curves import TempoCurves
from agogic.engine.style_mixer import Mix
from agogic.models.rules.sync import drums_allow
from agogic.music.sheet import Note, Onset
from agogic.style.part_style import PartStyle
from agogic.style.style import Style

_MOST_SHORTENED = 0.75  # of the time between two onsets
MOST_HURRIED = 0.5  # ms gained in each ms
_CONDUCTED_AHEAD_BEATS = 2.0
_MOST_ONSETS_AHEAD = 256


class SharedTime:
    """Engine's thread."""

    def __init__(
        self, setup: Setup, time: EngineTime, timeline: Timeline, position: SongPosition, faults: Faults
    ) -> None:
        self.drift = Drift(time, setup.max_late_ms)
        self._setup, self._timeline, self._position, self._faults = setup, timeline, position, faults
        self._curves = TempoCurves(self.drift)
        self._last: Onset | None = None
        self._drifts: dict[int, tuple[float, float]] = {}  # by player: the last, and when
        self._allowed = 1.0  # the share of the limits that drums leave to the rules
        self._closing_share = 0.0  # of a closing ritardando under way, that fits the late limit

    @property
    def latest(self) -> Onset | None:
        return self._last

    def step(self, heard: Onset, twin: Onset | None, mix: Mix) -> None:
        """Go on to the next onset. `twin` is the same in the known part; an empty mix adds nothing."""
        last, drift, onset = self._last, self.drift, twin or heard
        self._last = heard
        went_on = last is not None and last.sheet is heard.sheet
        beats = (heard.time_ms - last.time_ms) / heard.ms_per_beat if last else 0.0
        stretch_ms = closing_ms = 0.0
        if last and went_on:
            beats = heard.beat - last.beat
            try:
                stretch_ms, closing_ms = self._wishes_ms(onset, last, mix)
            except Exception as error:
                self._faults.report(error)
        if drift.late_ms == inf and not went_on:
            drift.forget_behind()
        elif drift.late_ms == inf or closing_ms:
            drift.fall_behind(closing_ms)
        else:  # the piece has not ended after all
            stretch_ms += drift.forget_behind()
            self._closing_share = 0.0
        drift.step(heard, beats, stretch_ms, self._allowed)

    def offset_ms(
        self, style: Style, part_style: PartStyle, beat: float | None, ms_per_beat: float, time_ms: float
    ) -> float:
        """How far from its written time shared time has put `beat`, for one part."""
        if not part_style.timing:
            return 0.0
        curve_ms = apart_ms = 0.0
        if beat is not None:
            for use in part_style.own_tempo if self._setup.lead else part_style.tempo:
                metre, timeline = self._position.metre, self._timeline
                if isinstance(timeline, ConductedFile):
                    shared = style.everyone.use_of(use.model.name)
                    apart_ms += part_style.timing * self._curves.apart_ms(
                        use, shared, metre, beat, timeline.written
                    )
                else:
                    beat_ms, common = (
                        part_style.timing * ms_per_beat,
                        use.model.name not in part_style.part.cues,
                    )
                    curve_ms += self._curves.offset_ms(use, metre, beat, beat_ms, time_ms, common)
        return apart_ms + self.drift.offset_ms(time_ms, curve_ms)

    def wait_ms(self, note: Note, offset_ms: float) -> float:
        """What to add to a player's drift, where a change of style or a loop would have it jump ahead."""
        time_ms = note.onset.time_ms
        was_ms, then_ms = self._drifts.get(note.player, (offset_ms, time_ms))
        eased_ms = max(offset_ms, was_ms - MOST_HURRIED * max(time_ms - then_ms, 0.0))
        self._drifts[note.player] = eased_ms, time_ms
        return eased_ms - offset_ms

    def _wishes_ms(self, onset: Onset, last: Onset, mix: Mix) -> tuple[float, float]:
        """The time to add before `onset`: what must be paid back, and what need not."""
        stretch_ms = closing_ms = 0.0
        if before := onset.previous:
            stretch_ms, closing_ms = self.between_ms(before, onset, mix)
            if self._timeline.absorbs(before.beat, onset.beat, stretch_ms + closing_ms):
                stretch_ms = closing_ms = 0.0
        if onset is not self._last and isinstance(self._timeline, Conductor):
            self._conduct_ahead(self._timeline, onset, mix)
        if self.drift.late_ms < inf:
            return stretch_ms, self._fitted_ms(closing_ms, onset, mix) if closing_ms else 0.0
        if onset.placed and not self._setup.lead:
            for style, weight in mix:
                for use in style.everyone.tempo:
                    fallen = self._curves.fallen_beats(use, self._position.metre, last.beat, onset.beat)
                    closing_ms += weight * style.everyone.timing * fallen * onset.ms_per_beat
        return stretch_ms, sane(closing_ms)

    def between_ms(self, onset: Onset, following: Onset, mix: Mix) -> tuple[float, float]:
        """Asked of the part that has the top note."""
        top = max(onset.notes, key=lambda note: (not note.drum, note.pitch), default=None)
        if top is None:
            return 0.0, 0.0
        stretch_ms = closing_ms = 0.0
        metre = self._position.metre
        for style, weight in mix:
            part_style = style.for_key(top.channel, top.pitch)
            hooks, scene = (
                part_style.hooks(onset.placed, top.drum),
                part_style.scene(top.player, top.drum, metre),
            )
            weight *= part_style.timing
            if not weight or not (hooks.stretch or hooks.closing):
                continue
            self._allowed = drums_allow(onset, scene)
            weight *= self._allowed * scene.settings_at("sync", onset.beat).k
            for use in hooks.stretch:
                if settings := use.acting(onset, metre) if use.cues else use.undated:
                    stretch_ms += weight * use.model.stretch_ms(onset, settings, scene)
            for use in hooks.closing:
                if settings := use.acting(onset, metre) if use.cues else use.undated:
                    closing_ms += weight * use.model.closing_ms(onset, settings, scene)
        least_ms = -_MOST_SHORTENED * (following.beat - onset.beat) * onset.ms_per_beat
        stretch_ms = max(sane(stretch_ms), least_ms)
        return stretch_ms, max(sane(closing_ms), least_ms - stretch_ms)

    def _fitted_ms(self, closing_ms: float, onset: Onset, mix: Mix) -> float:
        """A closing ritardando is scaled as a whole, so that it keeps slowing to its last note."""
        if not self._closing_share:
            total_ms = closing_ms
            for _ in range(_MOST_ONSETS_AHEAD):
                if not onset.next:
                    break
                total_ms += self.between_ms(onset, onset.next, mix)[1]
                onset = onset.next
            room_ms = KNEE * self._allowed * (self.drift.late_ms if total_ms > 0 else self.drift.early_ms)
            self._closing_share = min(room_ms / abs(total_ms), 1.0) if total_ms else 1.0
        if self._closing_share < 1 and self._last:
            self.drift.squeeze(self._last.time_ms)
        return closing_ms * self._closing_share

    def _conduct_ahead(self, conductor: Conductor, onset: Onset, mix: Mix) -> None:
        """A known part's rubato can go into the clock, if it is worked out before the clock gets there."""
        horizon_beat = onset.beat + self._setup.lookahead_ms / onset.ms_per_beat + _CONDUCTED_AHEAD_BEATS
        for _ in range(_MOST_ONSETS_AHEAD):
            if not (following := onset.next):
                return
            if conductor.can_stretch(onset.beat):
                conductor.stretch(onset.beat, following.beat, sum(self.between_ms(onset, following, mix)))
            if onset.beat > horizon_beat:
                return
            onset = following
