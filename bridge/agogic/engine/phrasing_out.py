"""Tells the outside where the music breathes, and how quick and loud it is, at the time it sounds."""

from collections import deque
from math import inf
from typing import NamedTuple

from agogic import midi
from agogic.engine.engine_time import EngineTime
from agogic.engine.reading.reading import Reading
from agogic.engine.records import MidiNote, Moment
from agogic.engine.reports import Phrased
from agogic.engine.sending.scheduler import Scheduler
from agogic.engine.shaping.faults import Faults
from agogic.engine.style_mixer import StyleMixer
from agogic.engine.trace import Trace
from agogic.listening import TUNE, Level, comma_weight, phrase_at
from agogic.listening.scope import SLACK_BEATS
from agogic.music.scene import Settings
from agogic.music.sheet import Note, Onset

_PULSE_MS = 50.0
_SPAN_BEATS = 1.0  # the curves are taken over this, so that swing and single accents do not shake them
_MOST_ONSETS = 64


class _Sounded(NamedTuple):
    onset: Onset
    time_ms: float
    velocities: list[int]


class PhrasingOut:
    """Engine's thread."""

    def __init__(
        self,
        time: EngineTime,
        mixer: StyleMixer,
        reading: Reading,
        scheduler: Scheduler,
        trace: Trace,
    ) -> None:
        self._time, self._mixer, self._reading, self._scheduler = time, mixer, reading, scheduler
        self._report, self._faults = trace.report, Faults(trace.notify)
        self._recent: deque[_Sounded] = deque(maxlen=_MOST_ONSETS)
        self._controllers: dict[tuple[int, int], int] = {}  # the last value, by channel and number
        self._ended_beat = -inf  # of the last phrase whose end was told

    def forget(self) -> None:
        self._recent.clear()
        self._controllers.clear()

    def struck(self, note: MidiNote, moment: Moment) -> None:
        """The curves move once for each onset, with the last of its notes."""
        if note is not moment.notes[-1]:
            return
        onset, recent = moment.onset, self._recent
        if recent and recent[-1].onset.sheet is not onset.sheet:  # a locate or a loop
            recent.clear()
            self._ended_beat = -inf
        if recent and recent[-1].onset is onset:
            return
        sent = [each.on for each in moment.notes if each.on]
        time_ms = sum(on.time_ms for on in sent) / len(sent)
        time_ms = max(time_ms, recent[-1].time_ms) if recent else time_ms
        recent.append(_Sounded(onset, time_ms, [on.message[2] for on in sent]))
        since_beat = onset.beat - _SPAN_BEATS + SLACK_BEATS
        while len(recent) > 1 and recent[1].onset.beat < since_beat:
            recent.popleft()
        beats, took_ms = onset.beat - recent[0].onset.beat, time_ms - recent[0].time_ms
        measured = beats > _SPAN_BEATS - SLACK_BEATS and took_ms > 0
        self._send("tempo", 60_000 / (took_ms / beats if measured else onset.ms_per_beat), time_ms, note)
        velocities = [v for each in recent if each.onset.beat > since_beat for v in each.velocities]
        self._send("loudness", sum(velocities) / len(velocities), time_ms, note)

    def released(self, note: MidiNote) -> None:
        """A group or a phrase ends as the tune's last note in it is let go."""
        written = note.twin or note.written
        if note.off and written and written.onset.notes and not written.drum:
            self._reading.writer.look(self._time.now_ms)
            try:
                breath = self._breath_after(written)
            except Exception as error:
                self._faults.report(error)
                return
            if breath:
                self._send(breath, 1.0, note.off.time_ms, note)

    def _breath_after(self, note: Note) -> str | None:
        onset, event = note.onset, TUNE.at(note.onset)
        if not event or event.note is not note or not event.ms:
            return None
        part_style = self._mixer.target.for_key(note.channel, note.pitch)
        scene = part_style.scene(note.player, False, self._reading.position.metre)
        phrase = phrase_at(onset, Level.PHRASE, scene) if onset.placed else None
        next_beat = inf if event.final else onset.beat + (event.ms + event.rest_ms) / onset.ms_per_beat
        if phrase and next_beat > phrase.end_beat - SLACK_BEATS and phrase.end_beat != self._ended_beat:
            self._ended_beat = phrase.end_beat
            return "phrase-end"
        return "comma" if comma_weight(event, scene) else None

    def _send(self, name: str, value: float, time_ms: float, note: MidiNote) -> None:
        settings = self._mixer.target.everyone.use_of("phrasing").undated
        time_ms = max(time_ms, self._time.earliest_ms)
        if settings.send != "midi":
            self._report(Phrased(name, value, time_ms))
        if settings.send != "osc" and (number := getattr(settings, f"{name.replace('-', '_')}_cc")):
            controller = settings.channel - 1, number
            for after_ms, level in _levels(name, value, settings):
                if self._controllers.get(controller) != level:
                    self._controllers[controller] = level
                    message = bytes((midi.CONTROL | controller[0], number, level))
                    self._scheduler.post(time_ms + after_ms, message, note.tag, note.number)


def _levels(name: str, value: float, settings: Settings) -> list[tuple[float, int]]:
    """A controller's values, each so many ms later."""
    if name in ("comma", "phrase-end"):
        return [(0.0, 127), (_PULSE_MS, 0)]
    if name == "tempo":
        value = 127 * (value - settings.slowest) / (settings.fastest - settings.slowest or 1.0)
    return [(0.0, min(max(round(value), 0), 127))]
