"""Which channels need a controller moved under their held notes, and by how much."""

from collections.abc import Callable
from math import inf

from agogic.engine.reading.position import SongPosition
from agogic.engine.records import (
    InputChannel,
    MidiNote,
    NoteStage,
    Plan,
)
from agogic.engine.shaping.faults import Faults, sane
from agogic.engine.style_mixer import Mix

_STEP_MS = 20.0
_AWAKE_MS = 500.0  # after a change of style or value, which may take this long to glide
_MOST_HELD = 128
_RINGS_MS = 30_000.0  # under the pedal, which a file may never lift


class Swells:
    """Engine's thread."""

    def __init__(
        self, position: SongPosition, faults: Faults, pedalled: Callable[[InputChannel], bool]
    ) -> None:
        self.next_ms = inf  # in written time
        self.enveloped: set[InputChannel] = set()  # as of their last `factors`
        self._position, self._faults = position, faults
        self._held: dict[InputChannel, list[MidiNote]] = {}  # the latest is kept even after it has ended
        self._swelling: set[InputChannel] = set()
        self._awake_ms = -inf
        self._pedalled = pedalled

    def dated(self, plan: Plan) -> bool:
        """Whether a swell may begin while this note is held."""
        return any(use.cues for share in plan.shares for use in share.hooks.swell)

    def hold(self, note: MidiNote, swelling: bool) -> None:
        held = [other for other in self._held.get(note.source, ()) if _is_held(other, note.start_ms)]
        self._held[note.source] = [*held[-_MOST_HELD:], note]
        if swelling:
            self._swelling.add(note.source)
            self.next_ms = min(self.next_ms, note.start_ms + _STEP_MS)

    def holds(self, source: InputChannel, time_ms: float) -> bool:
        held = self._held[source]
        for note in reversed(held):
            if _is_held(note, time_ms):
                return True
        return self._pedalled(source) and time_ms < held[-1].start_ms + _RINGS_MS

    def wake(self, time_ms: float) -> None:
        if self._held:
            self._awake_ms, self.next_ms = time_ms + _AWAKE_MS, min(self.next_ms, time_ms)

    def poll(self, time_ms: float) -> list[tuple[InputChannel, MidiNote]]:
        """The channels to look at now, each with its latest note."""
        self._swelling = {source for source in self._swelling if self.holds(source, time_ms)}
        awake = time_ms < self._awake_ms
        self.next_ms = time_ms + _STEP_MS if self._swelling or awake else inf
        return [
            (source, notes[-1]) for source, notes in self._held.items() if awake or source in self._swelling
        ]

    def forget(self) -> None:
        self._held, self._swelling, self.next_ms = {}, set(), inf

    def factors(self, note: MidiNote, time_ms: float, now_ms: float, mix: Mix) -> dict[int, float]:
        """By controller."""
        if not (written := note.written):
            return {}
        place, metre, factors = (
            self._position.place(time_ms, now_ms),
            self._position.metre,
            dict[int, float](),
        )
        beat = place.beat if place and time_ms > note.start_ms else written.onset.beat
        moving = not place
        self.enveloped.discard(note.source)
        try:
            for style, weight in mix:
                part_style = style.for_key(written.channel, written.pitch)
                for use in part_style.hooks(bool(place), written.drum).swell:
                    settings = use.at(beat, metre) if place else use.undated
                    moving = moving or settings.end_beat < inf
                    scene = part_style.scene(written.player, written.drum, metre)
                    factors = dict.fromkeys(use.ridden(scene), 1.0) | factors
                    if swell := use.model.envelope(
                        note.twin or written, time_ms - note.start_ms, settings, scene
                    ):
                        self.enveloped.add(note.source)
                        moving = True
                    if swell := swell or use.model.swell(beat, settings, scene):
                        factor = sane(max(swell[1], 0.0) ** (weight * part_style.dynamics))
                        factors[swell[0]] = factors.get(swell[0], 1.0) * factor
        except Exception as error:
            self._faults.report(error)
            return {}
        if not moving and time_ms > note.start_ms:  # the last entry is steady
            self._swelling.discard(note.source)
        return factors


def _is_held(note: MidiNote, time_ms: float) -> bool:
    return note.end.start_ms > time_ms if note.end else note.stage < NoteStage.RELEASED
