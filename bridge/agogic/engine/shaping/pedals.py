"""The sustain pedal that we work. A model says when to change it; this sees that it comes up again.

It is lifted by a rest, a stop, a jump, bypass, a change of preset, and any message that ends a channel's
notes or sets its pedal. Panic and exit lift it as they do any pedal, from the record of what was sent.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from agogic import midi
from agogic.engine.reading.reading import Reading
from agogic.engine.reading.system_messages import reset_standard
from agogic.engine.records import Incoming, InputChannel, MidiNote, NoteStage
from agogic.engine.shaping.faults import Faults, sane
from agogic.engine.style_mixer import StyleMixer
from agogic.models.base import Pedalling
from agogic.music.sheet import CHORD_MS, Note, Onset
from agogic.presets.preset import Preset
from agogic.style.part_style import PartStyle

_CHANGE_MS = CHORD_MS + 0.8  # after a chord begins: it is whole by then, and pianists lift about as late
_WATCH_MS = 23.3  # between two looks at the keys, the transport and the style
_RINGS_MS = 30_000.0  # after the last chord, if a key is never let go
_MOST_HELD = 128


class PedalMove(NamedTuple):
    source: InputChannel
    message: bytes
    tag: int


@dataclass(slots=True)
class _Foot:
    """One part's pedal, on all its channels, until a jump or a change of preset. Times are written ones."""

    part: str
    preset: Preset
    onset: Onset  # the latest
    tags: dict[InputChannel, int] = field(default_factory=dict)  # its channels, each with its last note's
    down: list[InputChannel] = field(default_factory=list)
    yielded: bool = False  # to the user's own pedal
    held: list[MidiNote] = field(default_factory=list)
    chord: list[Note] = field(default_factory=list)  # until `change_ms`
    last: Pedalling | None = None
    change_ms: float = inf
    press_ms: float = inf
    watch_ms: float = inf

    def add(self, note: MidiNote, written: Note, source: InputChannel) -> None:
        if not self.chord:
            self.change_ms = note.start_ms + _CHANGE_MS
            self.held = [each for each in self.held[-_MOST_HELD:] if _end_ms(each) > note.start_ms]
        self.onset, self.tags[source] = written.onset, note.tag
        self.chord.append(written)
        self.held.append(note)

    def follow(self, wish: Pedalling, time_ms: float) -> list[PedalMove]:
        self.chord = []
        if wish.press_ms is None:
            moves = self.press() if self.down else []  # on a channel that has just joined
        else:
            moves = self.lift()
            self.press_ms = time_ms + max(wish.press_ms - _CHANGE_MS, _WATCH_MS)
        self.last = wish
        return moves

    def watch(self, time_ms: float) -> list[PedalMove]:
        """Lift in a rest, or press if that is due and a key is there to be caught."""
        quiet_ms = min(max(map(_end_ms, self.held)), self.onset.time_ms + _RINGS_MS)
        if not self.last or time_ms >= quiet_ms + self.last.ring_ms:
            return self.lift()
        self.watch_ms = min(time_ms + _WATCH_MS, quiet_ms + self.last.ring_ms)
        if time_ms < self.press_ms:
            return []
        self.press_ms = inf
        return self.press() if time_ms < quiet_ms else []

    def press(self) -> list[PedalMove]:
        moves = [self._move(source, 127) for source in self.tags if source not in self.down]
        self.down = list(self.tags)
        return moves

    def lift(self) -> list[PedalMove]:
        moves = [self._move(source, 0) for source in self.down]
        self.down, self.last = [], None
        self.press_ms = self.watch_ms = inf
        return moves

    def give_way(self) -> list[PedalMove]:
        self.yielded = True
        return self.drop_chord()

    def drop_chord(self) -> list[PedalMove]:
        self.chord = []
        return self.lift()

    def next_ms(self) -> float:
        """While a chord is being gathered, all else waits for what is made of it."""
        return self.change_ms if self.chord else min(self.press_ms, self.watch_ms)

    def _move(self, source: InputChannel, value: int) -> PedalMove:
        message = bytes((midi.CONTROL | source.channel, midi.SUSTAIN, value))
        return PedalMove(source, message, self.tags[source])


class Pedals:
    """Engine's thread. Each method gives the moves to send at the time that it is asked about."""

    def __init__(
        self, reading: Reading, mixer: StyleMixer, faults: Faults, notify: Callable[[str], None]
    ) -> None:
        self.next_ms = inf  # in written time
        self._position, self._players = reading.position, reading.players
        self._mixer, self._faults, self._notify = mixer, faults, notify
        self._feet: dict[str, _Foot] = {}  # by part
        self._theirs: set[InputChannel] = set()  # where the user's pedal is not quite up
        self._said = False

    def strike(self, note: MidiNote) -> list[PedalMove]:
        if not (self._feet or self._mixer.target.pedals):
            return []
        source, written = self._pedal_channel(note.source), note.written
        part_style = self._part_style(source)
        if written is None:  # passing unread, it would blur whatever rings
            return self._retire([foot for foot in self._feet.values() if source in foot.tags])
        if not part_style or written.drum or note.glides:
            return []
        moves, name = [], part_style.part.name
        foot = self._feet.get(name)
        if not foot or foot.onset.sheet is not written.onset.sheet or not self._in_force(foot):
            moves = self._retire([foot] if foot else [])
            foot = self._feet[name] = _Foot(name, self._mixer.target.preset, written.onset)
        foot.add(note, written, source)
        if foot.yielded or source in self._theirs:
            moves += self._give_way(foot)
        self._aim()
        return moves

    def hear(self, event: Incoming) -> list[PedalMove]:
        """Take one of the user's switches. The moves go ahead of it."""
        message, source = event.message, event.source and self._pedal_channel(event.source)
        if source is None:
            if not reset_standard(message):
                return []
            self._theirs.clear()
        elif len(message) != 3 or message[0] & 0xF0 != midi.CONTROL:
            return []
        elif message[1] == midi.SUSTAIN and message[2]:
            self._theirs.add(source)
        elif message[1] in (midi.SUSTAIN, midi.RESET_CONTROLLERS):
            self._theirs.discard(source)
        elif message[1] < midi.ALL_SOUND_OFF:
            return []
        moves = []
        for foot in self._feet.values():
            if source is None or source in foot.tags:
                moves += self._give_way(foot) if source in self._theirs else foot.lift()
        self._aim()
        return moves

    def poll(self, time_ms: float, now_ms: float) -> list[PedalMove]:
        """Call at `next_ms`."""
        moves = []
        for foot in [foot for foot in self._feet.values() if foot.next_ms() <= time_ms]:
            stopped = foot.onset.placed and not self._position.place(time_ms, now_ms)
            if stopped or not self._in_force(foot):
                moves += self._retire([foot])
                continue
            if foot.chord:
                wish = self._wish(foot)
                moves += foot.follow(wish, time_ms) if wish else foot.drop_chord()
            moves += foot.watch(time_ms)
        self._aim()
        return moves

    def forget(self) -> None:
        self._feet, self._theirs, self.next_ms = {}, set(), inf

    def _wish(self, foot: _Foot) -> Pedalling | None:
        first, metre = foot.chord[0], self._position.metre
        part_style = self._part_style(next(iter(foot.tags)))
        assert part_style
        try:
            for use in part_style.hooks(first.onset.placed, False).pedal:
                if settings := use.acting(first.onset, metre):
                    scene = part_style.scene(first.player, False, metre)
                    if wish := use.model.pedal(foot.chord, foot.last, settings, scene):
                        sane(wish.ring_ms + (wish.press_ms or 0.0))
                        return wish
        except Exception as error:
            self._faults.report(error)
        return None

    def _part_style(self, source: InputChannel) -> PartStyle | None:
        """That of a channel which is to be pedalled. A pedal is up or down, so styles are not blended."""
        style = self._mixer.target
        if style.morph_target and style.morph > 0.5:
            style = style.morph_target
        part_style = style.for_channel(source.channel)
        return part_style if part_style.pedals and not style.bypass else None

    def _in_force(self, foot: _Foot) -> bool:
        return foot.preset is self._mixer.target.preset and all(
            part_style and part_style.part.name == foot.part
            for part_style in map(self._part_style, foot.tags)
        )

    def _pedal_channel(self, source: InputChannel) -> InputChannel:
        """An MPE zone has one pedal, on its master."""
        zone = self._players.zone(source)
        return zone[0] if zone else source

    def _give_way(self, foot: _Foot) -> list[PedalMove]:
        if not self._said:
            self._said = True
            self._notify("the part has a sustain pedal of its own, so none is added")
        return foot.give_way()

    def _retire(self, feet: list[_Foot]) -> list[PedalMove]:
        moves = [move for foot in feet for move in self._feet.pop(foot.part).lift()]
        self._aim()
        return moves

    def _aim(self) -> None:
        self.next_ms = min([foot.next_ms() for foot in self._feet.values()], default=inf)


def _end_ms(note: MidiNote) -> float:
    """When its key is written to come up, as far as is known."""
    if note.end:
        return note.end.start_ms
    return note.start_ms if note.stage is NoteStage.DROPPED or note.spare else inf
