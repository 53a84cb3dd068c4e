"""The messages that we add: swells, tuning and changes of technique. The user's own values are kept."""

from collections import defaultdict
from dataclasses import dataclass, field

from agogic import midi
from agogic.engine.records import InputChannel

# With no value from the user: what a swell scales, leaving room to grow, and what the instrument began with.
_SWELL_FROM = {midi.MODULATION: 64}
_ENVELOPE_FROM = {midi.EXPRESSION: 127}  # an envelope needs no room, and must not turn the channel down
_AT_REST = {midi.VOLUME: 100, midi.EXPRESSION: 127, midi.MODULATION: 0}
_USUAL_SEMITONES, _MPE_SEMITONES = 2.0, 48.0


@dataclass(slots=True)
class _ChannelValues:
    theirs: dict[int, int] = field(default_factory=dict)  # by controller
    their_choices: dict[int, bytes] = field(default_factory=dict)  # the last program and keyswitch, by kind
    their_bend: int = midi.BEND_CENTRE
    factors: dict[int, float] = field(default_factory=dict)  # by controller
    enveloped: bool = False
    sent: dict[int, int] = field(default_factory=dict)
    detune: int = 0
    timbre: tuple[bytes, ...] = ()

    def scaled(self, controller: int) -> int:
        unsent = _ENVELOPE_FROM if self.enveloped else _SWELL_FROM
        value = self.theirs.get(controller, unsent.get(controller, 100))
        return min(round(value * self.factors[controller]), 127)

    def their_own(self, ours: bytes) -> bytes | None:
        """What the user last sent in the place of one of a technique's messages."""
        if ours[0] & 0xF0 != midi.CONTROL:
            return self.their_choices.get(ours[0] & 0xF0)
        return ours[:2] + bytes((self.theirs[ours[1]],)) if ours[1] in self.theirs else None


class Controllers:
    """Engine's thread."""

    def __init__(self) -> None:
        self.borrowed: set[InputChannel] = set()  # where something of ours may be in force
        self._channels: defaultdict[InputChannel, _ChannelValues] = defaultdict(_ChannelValues)

    def through(self, source: InputChannel, message: bytes) -> bytes:
        """Note one of the user's messages, and return it as it should be sent."""
        channel, kind = self._channels[source], message[0] & 0xF0
        if message[:2] == bytes((midi.CONTROL | source.channel, midi.RESET_CONTROLLERS)):
            self.reset(source)
        elif kind == midi.CONTROL and len(message) == 3:
            controller = message[1]
            channel.theirs[controller] = message[2]
            if controller in channel.factors:
                channel.sent[controller] = channel.scaled(controller)
                return bytes((message[0], controller, channel.sent[controller]))
            channel.timbre = tuple(ours for ours in channel.timbre if ours[:2] != message[:2])
        elif kind == midi.BEND and len(message) == 3:
            channel.their_bend = message[1] | message[2] << 7
            return _bend(source, channel) if channel.detune else message
        elif kind == midi.PROGRAM or midi.is_note_on(message):  # they have chosen a sound themselves
            channel.their_choices[kind] = message
            channel.timbre = tuple(ours for ours in channel.timbre if ours[0] != message[0])
        return message

    def reset(self, source: InputChannel | None = None) -> None:
        """The instrument has put its controllers to rest: on one channel, or on all."""
        for channel in [self._channels[source]] if source else self._channels.values():
            channel.their_bend, channel.detune = midi.BEND_CENTRE, 0
            kept = (midi.VOLUME,) if source else ()
            channel.theirs = {number: channel.theirs[number] for number in kept if number in channel.theirs}
            channel.sent = {number: value if number in kept else -1 for number, value in channel.sent.items()}

    def pedalled(self, source: InputChannel) -> bool:
        return self._channels[source].theirs.get(midi.SUSTAIN, 0) >= 64

    def swell(self, source: InputChannel, factors: dict[int, float], enveloped: bool = False) -> list[bytes]:
        """Scale these controllers, and give back any others."""
        channel, messages = self._channels[source], []
        for controller in channel.factors.keys() - factors.keys():
            value = channel.theirs.get(controller, _AT_REST.get(controller, 0))
            if channel.sent.pop(controller) != value:
                messages.append(bytes((midi.CONTROL | source.channel, controller, value)))
        channel.factors, channel.enveloped = factors, enveloped
        for controller in factors:
            self.borrowed.add(source)
            if channel.sent.get(controller) != (value := channel.scaled(controller)):
                channel.sent[controller] = value
                messages.append(bytes((midi.CONTROL | source.channel, controller, value)))
        return messages

    def tune(self, source: InputChannel, cents: float, member: bool) -> list[bytes]:
        channel = self._channels[source]
        semitones = source.bend_semitones or (_MPE_SEMITONES if member else _USUAL_SEMITONES)
        detune = round(cents / 100 / semitones * midi.BEND_CENTRE)
        if detune == channel.detune:
            return []
        self.borrowed.add(source)
        channel.detune = detune
        return [_bend(source, channel)]

    def choose(self, source: InputChannel, timbre: tuple[bytes, ...]) -> list[bytes]:
        """What selects a technique, unless it is in force. What it leaves unsaid is the user's own again."""
        channel = self._channels[source]
        if timbre == channel.timbre:
            return []
        self.borrowed.add(source)
        theirs = {_slot(ours): channel.their_own(ours) for ours in channel.timbre}
        channel.timbre = timbre
        chosen = theirs | {_slot(ours): ours for ours in timbre}
        messages = []
        for message in filter(None, (chosen[slot] for slot in sorted(chosen))):
            messages.append(message)
            if midi.is_note_on(message):
                messages.append(bytes((midi.NOTE_OFF | source.channel, message[1], 0)))
        return messages

    def give_back(self, source: InputChannel) -> list[bytes]:
        """What restores the user's own values."""
        messages = self.swell(source, {}) + self.tune(source, 0.0, False) + self.choose(source, ())
        self.borrowed.discard(source)
        return messages

    def restore(self) -> list[bytes]:
        """As `give_back` for every channel, where messages that were waiting have been dropped."""
        messages = []
        for source in sorted(self.borrowed, key=lambda source: source.number):
            channel = self._channels[source]
            channel.sent = dict.fromkeys(channel.sent, -1)
            messages += self.give_back(source)
        return messages


def _slot(message: bytes) -> tuple[int, int]:
    """What a technique's message sets, in the order of sending: a bank comes before its program."""
    kind = message[0] & 0xF0
    return (0, message[1]) if kind == midi.CONTROL else (1, kind != midi.PROGRAM)


def _bend(source: InputChannel, channel: _ChannelValues) -> bytes:
    value = min(max(channel.their_bend + channel.detune, 0), 2 * midi.BEND_CENTRE - 1)
    return bytes((midi.BEND | source.channel, value & 0x7F, value >> 7))
