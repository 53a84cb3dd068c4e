"""Input as it arrives: note-offs paired with their notes, and everything else sorted by kind."""

from collections import deque
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from agogic import midi
from agogic.engine.outbox import Outgoing
from agogic.music.sheet import Note

if TYPE_CHECKING:
    from agogic.engine.interpreter import Plan
    from agogic.engine.known import Remembered
    from agogic.engine.reader import Moment

MAX_OVERLAPS = 64  # of one key; past that the oldest is taken to have lost its note-off
_LEGATO_MS = 50.0  # a note-off so soon after a key is struck again belongs to the note before

# Controllers that change what a release does, or which sound the next note gets.
SWITCH_CONTROLLERS = frozenset({0, 32, *range(midi.SUSTAIN, midi.HOLD + 1), *range(midi.ALL_SOUND_OFF, 128)})
_ENDS_NOTES = frozenset({midi.ALL_SOUND_OFF, *range(midi.ALL_NOTES_OFF, 128)})
_RPN_BEND_RANGE, _RPN_MPE_ZONE = (0, 0), (0, 6)


@dataclass(slots=True, eq=False)
class Key:
    """One note on its way through the engine."""

    number: int
    lane: "Lane"
    message: bytes
    tag: int
    start_ms: float
    pedalled: bool
    end: "Event | None" = None  # its note-off, or the all-notes-off that ended it
    end_pedalled: bool = False
    switch_before_end: "Event | None" = None
    note: Note | None = None  # None if it is to pass unread
    moment: "Moment | None" = None  # until it is struck
    twin: Note | None = None  # the same note in the known part, which the models then read instead
    remembered: "Remembered | None" = None
    plan: "Plan | None" = None
    on: Outgoing | None = None
    off: Outgoing | None = None
    doubled: bool = False  # struck together with another of its key, which has been lifted
    released: bool = False
    dropped: bool = False


@dataclass(slots=True, eq=False)
class Event:
    """Any message but a note-on."""

    number: int
    lane: "Lane | None"  # None for SysEx, which concerns every channel
    message: bytes
    tag: int
    start_ms: float
    switch: bool = False  # releases, too, stay on their side of it
    releases: Key | None = None  # the note that this note-off ends
    silences: list[Key] | None = None  # the notes that this all-notes-off ends
    follows: Key | None = None  # the MPE note that this expression belongs to
    placed: bool = False


@dataclass(slots=True, eq=False)
class Lane:
    """One channel of one port, as its sender has left it."""

    number: int
    channel: int
    held: dict[int, deque[Key]] = field(default_factory=dict)
    last_key: Key | None = None
    last_switch: Event | None = None
    sustained: bool = False
    rpn: tuple[int, int] = (127, 127)
    bend_semitones: float | None = None
    lead_in: deque[Event] = field(default_factory=lambda: deque(maxlen=16))  # MPE expression since a release


class Intake:
    def __init__(self) -> None:
        self.lanes: dict[int, Lane] = {}
        self.zone_of: dict[int, int] = {}  # an announced MPE member channel's master
        self.number = 0

    def lane(self, port: int, channel: int) -> Lane:
        number = port * 16 + channel
        return self.lanes.get(number) or self.lanes.setdefault(number, Lane(number, channel))

    def press(self, lane: Lane, time_ms: float, message: bytes, tag: int, window_ms: float) -> Key:
        self.number += 1
        key = lane.last_key = Key(self.number, lane, message, tag, time_ms, lane.sustained)
        held = lane.held.get(message[1])
        if held is None:
            held = lane.held[message[1]] = deque(maxlen=MAX_OVERLAPS)
        held.append(key)
        while lane.lead_in:
            event = lane.lead_in.pop()
            if event.start_ms >= time_ms - window_ms:
                event.follows = key
        return key

    def lift(self, lane: Lane, time_ms: float, message: bytes, tag: int) -> Event | None:
        """Pair a note-off with the oldest note of its key. None if no such note is held."""
        held = lane.held.get(message[1])
        if not held:
            return None
        key = held.popleft() if len(held) == 1 else _meant(held, time_ms)
        self.number += 1
        event = Event(self.number, lane, message, tag, time_ms, False, key)
        _end(key, event)
        return event

    def other(self, lane: Lane | None, time_ms: float, message: bytes, tag: int, member: bool) -> Event:
        self.number += 1
        event = Event(self.number, lane, message, tag, time_ms, is_switch(message))
        if lane and len(message) == 3 and message[0] & 0xF0 == midi.CONTROL:
            self._control(lane, event)
        if event.switch:
            for affected in [lane] if lane else self.lanes.values():
                affected.last_switch = event
        elif lane and member:
            event.follows = lane.last_key
            if lane.last_key is None or lane.last_key.end:
                lane.lead_in.append(event)
        return event

    def abandon(self, key: Key) -> None:
        """Stop waiting for a note-off."""
        if (held := key.lane.held.get(key.message[1])) and key in held:
            held.remove(key)

    def forget_notes(self) -> None:
        for lane in self.lanes.values():
            lane.held.clear()
            lane.lead_in.clear()
            lane.last_key = lane.last_switch = None
            lane.sustained = False

    def held_keys(self) -> list[Key]:
        return [key for lane in self.lanes.values() for held in lane.held.values() for key in held]

    def _control(self, lane: Lane, event: Event) -> None:
        _, controller, value = event.message
        if controller == midi.SUSTAIN:
            lane.sustained = value >= 64
        elif controller == midi.RESET_CONTROLLERS:
            lane.sustained = False
        elif controller in _ENDS_NOTES:
            event.silences = [key for held in lane.held.values() for key in held]
            lane.held.clear()
            for key in event.silences:
                _end(key, event)
        elif controller in (midi.RPN_HIGH, midi.RPN_LOW):
            lane.rpn = (value, lane.rpn[1]) if controller == midi.RPN_HIGH else (lane.rpn[0], value)
        elif controller in (midi.NRPN_HIGH, midi.NRPN_LOW):
            lane.rpn = (127, 127)
        elif controller == midi.DATA_ENTRY and lane.rpn == _RPN_BEND_RANGE:
            lane.bend_semitones = value
        elif controller == midi.DATA_ENTRY and lane.rpn == _RPN_MPE_ZONE and lane.channel in (0, 15):
            members = range(1, min(value, 15) + 1) if lane.channel == 0 else range(max(15 - value, 0), 15)
            others = {member: master for member, master in self.zone_of.items() if master != lane.channel}
            self.zone_of = others | dict.fromkeys(members, lane.channel)


def is_switch(message: bytes) -> bool:
    """Whether a message that is no part of a played note is a pedal, a program, a keyswitch or the like."""
    kind = message[0] & 0xF0
    if kind == midi.CONTROL:
        return len(message) > 1 and message[1] in SWITCH_CONTROLLERS
    return kind not in (midi.KEY_PRESSURE, midi.PRESSURE, midi.BEND)


def _meant(held: deque[Key], time_ms: float) -> Key:
    """Take the oldest note, unless its own note-off seems lost: one such must not shift all that follow."""
    key = held[0]
    if time_ms - held[-1].start_ms > _LEGATO_MS:
        key = next((each for each in held if not _seems_lost(each, held[-1])), key)
    held.remove(key)
    for other in held:
        other.doubled = other.doubled or abs(other.start_ms - key.start_ms) < 1
    return key


def _seems_lost(key: Key, latest: Key) -> bool:
    """It is the spare of a doubled note-on, or was left over at a locate or loop."""
    if key is latest:
        return False
    return key.doubled or bool(
        key.note and latest.note and key.note.onset.sheet is not latest.note.onset.sheet
    )


def _end(key: Key, event: Event) -> None:
    key.end = event
    key.end_pedalled = key.lane.sustained
    key.switch_before_end = key.lane.last_switch
