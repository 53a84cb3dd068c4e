"""Input as it arrives: note-offs paired with their notes, and everything else sorted by kind."""

from collections import deque
from math import inf

from agogic import midi
from agogic.engine.reading.system_messages import reset_standard
from agogic.engine.records import Incoming, InputChannel, MidiNote
from agogic.music.sheet import CHORD_MS, SAME_TICK_MS

MAX_OVERLAPS = 64  # of one key; past that the oldest is taken to have lost its note-off
_LEGATO_MS = 50.0  # a note-off so soon after a key is struck again belongs to the note before

# Controllers that change what a release does, or which sound the next note gets.
SWITCH_CONTROLLERS = frozenset({0, 32, *range(midi.SUSTAIN, midi.HOLD + 1), *range(midi.ALL_SOUND_OFF, 128)})
_ENDS_NOTES = frozenset({midi.ALL_SOUND_OFF, *range(midi.ALL_NOTES_OFF, 128)})
_RPN_BEND_RANGE, _RPN_MPE_ZONE = (0, 0), (0, 6)


class NotePairing:
    """Engine's thread."""

    def __init__(self, knows_ends: bool = False) -> None:
        """With `knows_ends`, every note-on will get a note-off."""
        self._knows_ends = knows_ends
        self.sources: dict[int, InputChannel] = {}
        self.zone_of: dict[int, int] = {}  # an announced MPE member channel's master
        self.number = 0  # of the latest arrival

    def source(self, port: int, channel: int) -> InputChannel:
        number = port * 16 + channel
        return self.sources.get(number) or self.sources.setdefault(number, InputChannel(number, channel))

    def count(self) -> int:
        """The arrival number of a message that belongs to no channel."""
        self.number += 1
        return self.number

    def press(
        self, source: InputChannel, time_ms: float, message: bytes, tag: int, window_ms: float
    ) -> MidiNote:
        self.number += 1
        note = source.last_note = MidiNote(self.number, source, message, tag, time_ms, source.sustained)
        note.glides = source.mono or source.portamento
        note.prefix = _take_prefix(source, time_ms)
        held = source.held.get(message[1])
        if held is None:
            held = source.held[message[1]] = deque(maxlen=MAX_OVERLAPS)
        held.append(note)
        while source.lead_in:
            event = source.lead_in.pop()
            if event.start_ms >= time_ms - window_ms and not event.done:
                event.follows = note
        return note

    def lift(self, source: InputChannel, time_ms: float, message: bytes, tag: int) -> Incoming | None:
        """Pair a note-off with the oldest note of its key. None if no such note is held."""
        held = source.held.get(message[1])
        if not held:
            return None
        note = held.popleft() if len(held) == 1 else _meant(held, time_ms, self._knows_ends)
        self.number += 1
        event = Incoming(self.number, source, message, tag, time_ms, False, note)
        event.prefix = _take_prefix(source, time_ms)
        note.ended_by(event)
        return event

    def other(
        self,
        source: InputChannel | None,
        time_ms: float,
        message: bytes,
        tag: int,
        zone: list[InputChannel],
        may_join: bool,
    ) -> Incoming:
        """`zone` is the source's MPE zone, master first. With `may_join`, a prefix goes out with its note."""
        self.number += 1
        event = Incoming(self.number, source, message, tag, time_ms, is_switch(message))
        if source is None:
            for each in self.sources.values():
                each.last_switch = event
                if reset_standard(message):
                    each.sustained = False
                    _silence(each, event, time_ms - CHORD_MS)  # a file's tracks give one tick no order
            return event
        kind, is_member = message[0] & 0xF0, source in zone[1:]
        source.last_prefix = None
        if event.switch:
            event.members = zone[1:] if zone and not is_member else None
            for each in (source, *(event.members or ())):
                each.last_switch = event
        if kind == midi.CONTROL and len(message) == 3:
            self._control(source, event, zone)
        if kind == midi.CONTROL and message[1:2] == bytes((midi.VELOCITY_PREFIX,)):
            source.last_prefix = event if may_join else None
        elif not event.switch and (is_member or kind != midi.CONTROL):
            _attach(source, event, is_member)
        return event

    def forget_notes(self) -> None:
        for source in self.sources.values():
            source.held.clear()
            source.lead_in.clear()
            source.last_note = source.last_switch = None
            source.last_prefix = None
            source.sustained = False

    def held_notes(self) -> list[MidiNote]:
        return [note for source in self.sources.values() for held in source.held.values() for note in held]

    def _control(self, source: InputChannel, event: Incoming, zone: list[InputChannel]) -> None:
        _, controller, value = event.message
        reached = (source, *(event.members or ()))
        if controller in (midi.SUSTAIN, midi.RESET_CONTROLLERS):
            for each in reached:
                each.sustained = controller == midi.SUSTAIN and value >= 64
            source.portamento = source.portamento and controller == midi.SUSTAIN
        elif controller in (midi.PORTAMENTO, midi.LEGATO_PEDAL):
            source.portamento = value >= 64
        elif controller in _ENDS_NOTES:
            for each in reached:
                _silence(each, event, inf)
            if controller in (midi.MONO_MODE, midi.POLY_MODE):
                source.mono = controller == midi.MONO_MODE
        elif controller in (midi.RPN_HIGH, midi.RPN_LOW):
            source.rpn = (value, source.rpn[1]) if controller == midi.RPN_HIGH else (source.rpn[0], value)
        elif controller in (midi.NRPN_HIGH, midi.NRPN_LOW):
            source.rpn = (127, 127)
        elif controller == midi.DATA_ENTRY and source.rpn == _RPN_BEND_RANGE:
            for each in zone[1:] if source in zone[1:] else [source]:
                each.bend_semitones = value
        elif controller == midi.DATA_ENTRY and source.rpn == _RPN_MPE_ZONE and source.channel in (0, 15):
            members = range(1, min(value, 15) + 1) if source.channel == 0 else range(max(15 - value, 0), 15)
            others = {member: master for member, master in self.zone_of.items() if master != source.channel}
            self.zone_of = others | dict.fromkeys(members, source.channel)
            for member in members:
                self.source(source.number // 16, member).bend_semitones = None


def _attach(source: InputChannel, event: Incoming, is_member: bool) -> None:
    """Find the note that a bend or pressure belongs to. One just ahead of a note may yet go to that."""
    note = source.last_note
    if event.message[0] & 0xF0 == midi.KEY_PRESSURE and len(event.message) == 3:
        held = source.held.get(event.message[1])
        event.follows = held[-1] if held else None
        return
    if note is None or note.end:
        source.lead_in.append(event)
    if note and (is_member or not note.end or event.start_ms - note.end.start_ms < CHORD_MS):
        event.follows = note


def _take_prefix(source: InputChannel, time_ms: float) -> Incoming | None:
    prefix, source.last_prefix = source.last_prefix, None
    if not prefix or prefix.done or time_ms - prefix.start_ms > SAME_TICK_MS:
        return None
    prefix.finish()
    return prefix


def _silence(source: InputChannel, event: Incoming, before_ms: float) -> None:
    """Have `event` end the notes that were struck before a time."""
    event.silences = event.silences or []
    for held in source.held.values():
        while held and held[0].start_ms < before_ms:
            event.silences.append(note := held.popleft())
            note.ended_by(event)


def is_switch(message: bytes) -> bool:
    """Whether a message that is no part of a played note is a pedal, a program, a keyswitch or the like."""
    kind = message[0] & 0xF0
    if kind == midi.CONTROL:
        return len(message) > 1 and message[1] in SWITCH_CONTROLLERS
    return kind not in (midi.KEY_PRESSURE, midi.PRESSURE, midi.BEND)


def _meant(held: deque[MidiNote], time_ms: float, knows_ends: bool) -> MidiNote:
    """Take the oldest note, unless its own note-off seems lost: one such must not shift all that follow."""
    note = held[0]
    if time_ms - held[-1].start_ms > _LEGATO_MS:
        note = next((each for each in held if not _seems_lost(each, held[-1])), note)
    if not knows_ends and not note.spare and 0 <= held[-1].start_ms - note.start_ms < CHORD_MS:
        note = held[-1]  # the one that sounds: a second note-off may never come
    held.remove(note)
    for other in held:
        if abs(other.start_ms - note.start_ms) < (1 if knows_ends else CHORD_MS):
            other.may_have_no_end()
    return note


def _seems_lost(note: MidiNote, latest: MidiNote) -> bool:
    """It is the spare of a doubled note-on, or was left over at a locate or loop."""
    if note is latest:
        return False
    return note.spare or bool(
        note.written and latest.written and note.written.onset.sheet is not latest.written.onset.sheet
    )
