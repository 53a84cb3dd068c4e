"""Turns the times that the models wish for into times that keep the promises about order.

Events come here in the order in which they arrived; only a release may come sooner. Where two wishes
cross, the notes keep their timing and the other message gives way, as far as it can.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf

from agogic import midi
from agogic.engine.intake import Event, Key
from agogic.engine.outbox import Outbox, Outgoing
from agogic.music.sheet import CHORD_MS

SHORTEST_NOTE_MS = 10.0  # unless it was written shorter
_RESTRIKE_MS = 0.25  # between two strikes of one key
_CLOSEST_SHARE, _CLOSEST_MS = 0.2, 20.0  # successive onsets keep this share of their distance, up to so much
_PEDAL_CHANGE_MS = 30.0  # dampers need a moment between up and down


@dataclass(slots=True)
class _Voice:
    """The latest onset of one player, and how early the next may come."""

    written_ms: float = -inf
    latest_ms: float = -inf
    floor_ms: float = -inf


@dataclass(slots=True)
class _Channel:
    last_on_ms: float = -inf
    last_message: Outgoing | None = None
    last_switch: Outgoing | None = None
    last_pedal: tuple[float, float] = (-inf, -inf)  # written, played
    releases: list[Outgoing] = field(default_factory=list)  # since the last switch
    last_key: dict[int, Key] = field(default_factory=dict)  # by pitch
    voices: defaultdict[int, _Voice] = field(default_factory=lambda: defaultdict(_Voice))


class Scheduler:
    def __init__(self) -> None:
        self.outbox = Outbox()
        self.earliest_ms = -inf  # nothing can be sent before this
        self._channels: defaultdict[int, _Channel] = defaultdict(_Channel)
        self._streams: dict[object, Outgoing] = {}
        self._last_sysex: Outgoing | None = None

    def strike(
        self, key: Key, wish_ms: float, message: bytes, player: int, rolled: bool, plain: bool
    ) -> None:
        channel = self._channels[key.lane.number]
        voice = channel.voices[player]
        if (distance_ms := key.start_ms - voice.written_ms) > CHORD_MS:
            voice.floor_ms = voice.latest_ms + min(distance_ms * _CLOSEST_SHARE, _CLOSEST_MS)
            voice.written_ms = key.start_ms
        time_ms = max(
            wish_ms, self.earliest_ms, min(voice.floor_ms, voice.latest_ms) if plain else voice.floor_ms
        )
        after = []
        if ahead := channel.last_message or self._last_sysex:
            time_ms = max(time_ms, ahead.floor_ms)
            after.append(ahead)
        before = channel.last_key.get(message[1])
        if before and before.on and not (before.off and before.off.time_ms + _RESTRIKE_MS < time_ms):
            time_ms = self._make_way(before, before.on, key, time_ms, plain)
        key.on = self.outbox.post(Outgoing(time_ms, key.number, message, key.tag, time_ms, after, key))
        channel.last_key[message[1]] = key
        if time_ms > channel.last_on_ms:
            channel.last_on_ms = time_ms
        if time_ms > voice.latest_ms and not rolled:
            voice.latest_ms = time_ms

    def release(self, key: Key, wish_ms: float, order: float, plain: bool = False) -> None:
        assert key.on
        channel, end = self._channels[key.lane.number], key.end
        shortest_ms = min(SHORTEST_NOTE_MS, end.start_ms - key.start_ms) if end else SHORTEST_NOTE_MS
        floor_ms = key.on.time_ms + shortest_ms / 2
        time_ms = max(wish_ms, self.earliest_ms, key.on.time_ms + (0.0 if plain else shortest_ms), floor_ms)
        after = None
        if (switch := channel.last_switch) and not switch.sent:
            time_ms, floor_ms, after = max(time_ms, switch.time_ms), max(floor_ms, switch.floor_ms), [switch]
        if end and end.releases:
            message, tag = end.message, end.tag if plain else key.tag
        else:
            message, tag = bytes((midi.NOTE_OFF | key.lane.channel, key.message[1], 64)), key.tag
        key.off = self.outbox.post(Outgoing(time_ms, order, message, tag, floor_ms, after, key))
        key.released = True
        if len(channel.releases) >= 64 and channel.releases[0].sent:
            channel.releases = [item for item in channel.releases if not item.sent]
        channel.releases.append(key.off)

    def message(self, event: Event, wish_ms: float, message: bytes, stream: object) -> Outgoing:
        """Messages of one channel keep their order, and so do those of one `stream`."""
        channels = [self._channels[event.lane.number]] if event.lane else list(self._channels.values())
        earlier = [channel.last_message for channel in channels] + [self._last_sysex]
        earlier += [self._streams.get(stream)] if event.lane else self._streams.values()
        after = [item for item in earlier if item and not item.sent]
        floor_ms = max([channel.last_on_ms for channel in channels], default=-inf)
        time_ms = max(wish_ms, self.earliest_ms, *[item.time_ms for item in after])
        if event.switch:
            for channel in channels:
                after += [item for item in channel.releases if not item.sent]
                channel.releases = []
        floor_ms = max([floor_ms, *[item.floor_ms for item in after]])
        time_ms = max(time_ms, floor_ms)
        if event.lane and message[0] & 0xF0 == midi.CONTROL and message[1:2] == bytes((midi.SUSTAIN,)):
            written_ms, played_ms = channels[0].last_pedal
            time_ms = max(time_ms, played_ms + min((event.start_ms - written_ms) / 2, _PEDAL_CHANGE_MS))
            channels[0].last_pedal = event.start_ms, time_ms
        item = self.outbox.post(Outgoing(time_ms, event.number, message, event.tag, floor_ms, after))
        self._note_place(event, item, channels, stream)
        return item

    def ahead_of(self, key: Key, wish_ms: float, message: bytes) -> Outgoing:
        """A message of our own that the note `key` needs, after the notes before it."""
        channel = self._channels[key.lane.number]
        after = [channel.last_message] if channel.last_message else []
        floor_ms = max([channel.last_on_ms, *[item.floor_ms for item in after]])
        time_ms = max(wish_ms, self.earliest_ms, floor_ms)
        if after and midi.is_note_off(message):  # a DAW drops a keyswitch that has no length
            time_ms = after[0].time_ms + SHORTEST_NOTE_MS
            return self.outbox.post(Outgoing(time_ms, key.number - 0.25, message, key.tag, time_ms))
        channel.last_message = Outgoing(time_ms, key.number - 0.25, message, key.tag, floor_ms, after)
        return self.outbox.post(channel.last_message)

    def post(self, time_ms: float, message: bytes, tag: int = 0, order: int = 0) -> None:
        """A message that has no order to keep with the notes, such as clock."""
        self.outbox.post(Outgoing(time_ms, order, message, tag, time_ms))

    def _note_place(self, event: Event, item: Outgoing, channels: list[_Channel], stream: object) -> None:
        event.placed = True
        if event.lane:
            self._streams[stream] = item
        else:
            self._last_sysex = item
        for channel in channels:
            channel.last_message = item
            if event.switch:
                channel.last_switch = item

    def _make_way(self, before: Key, struck: Outgoing, key: Key, time_ms: float, plain: bool) -> float:
        """See that the last note of this pitch is released first. Gives the time at which `key` can sound."""
        if plain and before.plan and before.plan.plain:
            return max(time_ms, before.off.time_ms if before.off else struck.time_ms)  # as it came
        if not before.released:
            self.release(before, time_ms, key.number - 0.5)
        if (off := before.off) is None or off.sent:
            return time_ms
        floor_ms = max([struck.time_ms + _RESTRIKE_MS, *[item.floor_ms for item in off.after or ()]])
        time_ms = max(time_ms, floor_ms)
        if off.time_ms >= time_ms:
            off.order, off.floor_ms, off.time_ms = min(off.order, key.number - 0.5), floor_ms, inf
            self.outbox.pull([off], time_ms)
        return time_ms
