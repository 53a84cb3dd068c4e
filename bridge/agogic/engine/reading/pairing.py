"""Input as it arrives: note-offs paired with their notes, and everything else sorted by kind."""

from collections import deque

from agogic import midi
from agogic.engine.records import Incoming, InputChannel, MidiNote

MAX_OVERLAPS = 64  # of one key; past that the oldest is taken to have lost its note-off
_LEGATO_MS = 50.0  # a note-off so soon after a key is struck again belongs to the note before

# Controllers that change what a release does, or which sound the next note gets.
SWITCH_CONTROLLERS = frozenset({0, 32, *range(midi.SUSTAIN, midi.HOLD + 1), *range(midi.ALL_SOUND_OFF, 128)})
_ENDS_NOTES = frozenset({midi.ALL_SOUND_OFF, *range(midi.ALL_NOTES_OFF, 128)})
_RPN_BEND_RANGE, _RPN_MPE_ZONE = (0, 0), (0, 6)


class NotePairing:
    """Engine's thread."""

    def __init__(self) -> None:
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
        held = source.held.get(message[1])
        if held is None:
            held = source.held[message[1]] = deque(maxlen=MAX_OVERLAPS)
        held.append(note)
        while source.lead_in:
            event = source.lead_in.pop()
            if event.start_ms >= time_ms - window_ms:
                event.follows = note
        return note

    def lift(self, source: InputChannel, time_ms: float, message: bytes, tag: int) -> Incoming | None:
        """Pair a note-off with the oldest note of its key. None if no such note is held."""
        held = source.held.get(message[1])
        if not held:
            return None
        note = held.popleft() if len(held) == 1 else _meant(held, time_ms)
        self.number += 1
        event = Incoming(self.number, source, message, tag, time_ms, False, note)
        note.ended_by(event)
        return event

    def other(
        self, source: InputChannel | None, time_ms: float, message: bytes, tag: int, member: bool
    ) -> Incoming:
        self.number += 1
        event = Incoming(self.number, source, message, tag, time_ms, is_switch(message))
        if source and len(message) == 3 and message[0] & 0xF0 == midi.CONTROL:
            self._control(source, event)
        if event.switch:
            for affected in [source] if source else self.sources.values():
                affected.last_switch = event
        elif source and member:
            event.follows = source.last_note
            if source.last_note is None or source.last_note.end:
                source.lead_in.append(event)
        return event

    def abandon(self, note: MidiNote) -> None:
        """Stop waiting for a note-off."""
        if (held := note.source.held.get(note.message[1])) and note in held:
            held.remove(note)

    def forget_notes(self) -> None:
        for source in self.sources.values():
            source.held.clear()
            source.lead_in.clear()
            source.last_note = source.last_switch = None
            source.sustained = False

    def held_notes(self) -> list[MidiNote]:
        return [note for source in self.sources.values() for held in source.held.values() for note in held]

    def _control(self, source: InputChannel, event: Incoming) -> None:
        _, controller, value = event.message
        if controller == midi.SUSTAIN:
            source.sustained = value >= 64
        elif controller == midi.RESET_CONTROLLERS:
            source.sustained = False
        elif controller in _ENDS_NOTES:
            event.silences = [note for held in source.held.values() for note in held]
            source.held.clear()
            for note in event.silences:
                note.ended_by(event)
        elif controller in (midi.RPN_HIGH, midi.RPN_LOW):
            source.rpn = (value, source.rpn[1]) if controller == midi.RPN_HIGH else (source.rpn[0], value)
        elif controller in (midi.NRPN_HIGH, midi.NRPN_LOW):
            source.rpn = (127, 127)
        elif controller == midi.DATA_ENTRY and source.rpn == _RPN_BEND_RANGE:
            source.bend_semitones = value
        elif controller == midi.DATA_ENTRY and source.rpn == _RPN_MPE_ZONE and source.channel in (0, 15):
            members = range(1, min(value, 15) + 1) if source.channel == 0 else range(max(15 - value, 0), 15)
            others = {member: master for member, master in self.zone_of.items() if master != source.channel}
            self.zone_of = others | dict.fromkeys(members, source.channel)


def is_switch(message: bytes) -> bool:
    """Whether a message that is no part of a played note is a pedal, a program, a keyswitch or the like."""
    kind = message[0] & 0xF0
    if kind == midi.CONTROL:
        return len(message) > 1 and message[1] in SWITCH_CONTROLLERS
    return kind not in (midi.KEY_PRESSURE, midi.PRESSURE, midi.BEND)


def _meant(held: deque[MidiNote], time_ms: float) -> MidiNote:
    """Take the oldest note, unless its own note-off seems lost: one such must not shift all that follow."""
    note = held[0]
    if time_ms - held[-1].start_ms > _LEGATO_MS:
        note = next((each for each in held if not _seems_lost(each, held[-1])), note)
    held.remove(note)
    for other in held:
        if abs(other.start_ms - note.start_ms) < 1:
            other.lost_its_double()
    return note


def _seems_lost(note: MidiNote, latest: MidiNote) -> bool:
    """It is the spare of a doubled note-on, or was left over at a locate or loop."""
    if note is latest:
        return False
    return note.doubled or bool(
        note.written and latest.written and note.written.onset.sheet is not latest.written.onset.sheet
    )
