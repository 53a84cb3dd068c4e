"""Which channels need a controller moved under their held notes, and by how much."""

from collections.abc import Callable
from math import inf

from agogic.engine.faults import Faults, sane
from agogic.engine.intake import Key, Lane
from agogic.engine.interpreter import Plan
from agogic.engine.reader import Reader
from agogic.engine.stylist import Mix

_STEP_MS = 20.0
_AWAKE_MS = 500.0  # after a change of style or value, which may take this long to glide
_MOST_HELD = 128
_RINGS_MS = 30_000.0  # under the pedal, which a file may never lift


class Swells:
    def __init__(self, reader: Reader, faults: Faults, pedalled: Callable[[Lane], bool]) -> None:
        self.next_ms = inf  # in written time
        self._reader, self._faults = reader, faults
        self._held: dict[Lane, list[Key]] = {}  # the latest is kept even after it has ended
        self._swelling: set[Lane] = set()
        self._awake_ms = -inf
        self._pedalled = pedalled

    def dated(self, plan: Plan) -> bool:
        """Whether a swell may begin while this note is held."""
        return any(track.cues for take in plan.takes for track in take.hooks.swell)

    def hold(self, key: Key, swelling: bool) -> None:
        held = [other for other in self._held.get(key.lane, ()) if _is_held(other, key.start_ms)]
        self._held[key.lane] = [*held[-_MOST_HELD:], key]
        if swelling:
            self._swelling.add(key.lane)
            self.next_ms = min(self.next_ms, key.start_ms + _STEP_MS)

    def holds(self, lane: Lane, time_ms: float) -> bool:
        sustained = self._pedalled(lane) and time_ms < self._held[lane][-1].start_ms + _RINGS_MS
        return sustained or any(_is_held(key, time_ms) for key in self._held[lane])

    def wake(self, time_ms: float) -> None:
        if self._held:
            self._awake_ms, self.next_ms = time_ms + _AWAKE_MS, min(self.next_ms, time_ms)

    def poll(self, time_ms: float) -> list[tuple[Lane, Key]]:
        """The lanes to look at now, each with its latest note."""
        self._swelling = {lane for lane in self._swelling if self.holds(lane, time_ms)}
        awake = time_ms < self._awake_ms
        self.next_ms = time_ms + _STEP_MS if self._swelling or awake else inf
        return [(lane, keys[-1]) for lane, keys in self._held.items() if awake or lane in self._swelling]

    def forget(self) -> None:
        self._held, self._swelling, self.next_ms = {}, set(), inf

    def factors(self, key: Key, time_ms: float, now_ms: float, mix: Mix) -> dict[int, float]:
        """By controller."""
        if not (note := key.note):
            return {}
        place, metre, factors = self._reader.place(time_ms, now_ms), self._reader.metre, dict[int, float]()
        beat = place.beat if place and time_ms > key.start_ms else note.onset.beat
        moving = not place
        try:
            for style, weight in mix:
                role = style.role(note.channel, note.pitch)
                for track in role.hooks(bool(place), note.drum).swell:
                    self._faults.asked = track.model
                    settings = track.at(beat, metre) if place else track.undated
                    moving = moving or settings.end_beat < inf
                    scene = role.scene(note.player, note.drum, metre)
                    factors = dict.fromkeys(track.ridden(scene), 1.0) | factors
                    if swell := track.model.swell(beat, settings, scene):
                        factor = sane(max(swell[1], 0.0) ** (weight * role.amount))
                        factors[swell[0]] = factors.get(swell[0], 1.0) * factor
        except Exception as error:
            self._faults.report(error)
            return {}
        if not moving and time_ms > key.start_ms:  # the last entry is steady
            self._swelling.discard(key.lane)
        return factors


def _is_held(key: Key, time_ms: float) -> bool:
    return key.end.start_ms > time_ms if key.end else not key.released
