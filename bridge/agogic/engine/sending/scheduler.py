"""Turns the times that the models wish for into times that keep the promises about order.

Events come here in the order in which they arrived; only a release may come sooner. Where two wishes
cross, the notes keep their timing and the other message gives way, as far as it can.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from math import inf

from agogic import midi
from agogic.engine.engine_time import EngineTime
from agogic.engine.records import (
    MAKES_WAY,
    PREPARES,
    Incoming,
    InputChannel,
    MidiNote,
    NoteStage,
    Outgoing,
)
from agogic.engine.sending.outbox import Outbox
from agogic.music.sheet import SAME_TICK_MS

SHORTEST_NOTE_MS = 10.0  # unless it was written shorter
_RESTRIKE_MS = 0.25  # between two strikes of one key
_CLOSEST_SHARE, _CLOSEST_MS = 0.2, 20.0  # successive onsets keep this share of their distance, up to so much
_OVERLAP_MS = 4.0  # is kept of an overlap, since a DAW puts the ends of one tick before its starts
_LEAST_SHARE, _LEAST_ASKED = (
    0.4,
    0.55,
)  # a note keeps so much of its length, or of what an articulation leaves
_MOST_ENDS = 256
_PEDAL_CHANGE_MS = 30.0  # dampers need a moment between up and down


@dataclass(slots=True)
class _LastOnset:
    """The latest onset of one player, and how early the next may come."""

    written_ms: float = -inf
    latest_ms: float = -inf
    floor_ms: float = -inf
    ended: list[MidiNote] = field(default_factory=list)  # since it began
    ended_before: list[MidiNote] = field(default_factory=list)  # between the onset before and this one


@dataclass(slots=True)
class _ChannelOrder:
    last_on_ms: float = -inf
    last_unread: Outgoing | None = None
    last_message: Outgoing | None = None
    last_switch: Outgoing | None = None
    last_pedal: tuple[float, float] = (-inf, -inf)  # written, played
    releases: list[Outgoing] = field(default_factory=list)  # since the last switch
    last_note: dict[int, MidiNote] = field(default_factory=dict)  # by pitch
    voices: defaultdict[int, _LastOnset] = field(default_factory=lambda: defaultdict(_LastOnset))

    def unread_before_ms(self, number: int) -> float:
        """What passed unread was timed on arrival, and so may have come after the message in hand."""
        unread = self.last_unread
        return unread.time_ms if unread and unread.order < number else -inf


class Scheduler:
    """Engine's thread."""

    def __init__(self, time: EngineTime, links_notes: bool = True) -> None:
        """Unless it `links_notes` to their messages, a note is freed while those still wait to be sent."""
        self._time, self._links_notes = time, links_notes
        self.forget()

    def forget(self) -> None:
        self.outbox = Outbox()
        self._channels: defaultdict[int, _ChannelOrder] = defaultdict(_ChannelOrder)
        self._streams: dict[object, Outgoing] = {}
        self._last_sysex: Outgoing | None = None

    def strike(self, note: MidiNote, wish_ms: float, message: bytes, leads: bool = False) -> None:
        """A note that `leads` stays ahead of the rest of its chord."""
        assert note.plan
        plain, rolled = note.plan.plain, bool(note.plan.touch and note.plan.touch.rolled)
        channel = self._channels[note.source.number]
        voice = channel.voices[_player(note)]
        if (distance_ms := note.start_ms - voice.written_ms) > SAME_TICK_MS:
            voice.floor_ms = voice.latest_ms + min(distance_ms * _CLOSEST_SHARE, _CLOSEST_MS)
            voice.ended_before = [each for each in voice.ended if each.end and each.end.number < note.number]
            voice.ended = [each for each in voice.ended if each.end and each.end.number > note.number]
        voice.written_ms = note.start_ms
        time_ms = max(
            wish_ms, self._time.earliest_ms, min(voice.floor_ms, voice.latest_ms) if plain else voice.floor_ms
        )
        if channel.last_unread:
            time_ms = max(time_ms, channel.unread_before_ms(note.number))
        after = _ends_before(voice, note.number, note.start_ms)
        for end in after:
            time_ms = max(time_ms, end.floor_ms)
        if ahead := channel.last_message or self._last_sysex:
            time_ms = max(time_ms, ahead.floor_ms)
            after.append(ahead)
        before = channel.last_note.get(message[1])
        if before and before.on and not (before.off and before.off.time_ms + _RESTRIKE_MS < time_ms):
            time_ms = self._make_way(before, before.on, note, time_ms, plain)
        linked = note if self._links_notes else None
        on = Outgoing(time_ms, note.number, message, note.tag, time_ms, after or None, linked, note.prefix)
        note.struck(self.outbox.post(on))
        if leads:
            voice.floor_ms = time_ms
        channel.last_note[message[1]] = note
        if time_ms > channel.last_on_ms:
            channel.last_on_ms = time_ms
        if time_ms > voice.latest_ms and not rolled:
            voice.latest_ms = time_ms

    def release(self, note: MidiNote, wish_ms: float, order: float, plain: bool = False) -> None:
        assert note.on
        channel, end = self._channels[note.source.number], note.end
        shortest_ms = min(SHORTEST_NOTE_MS, end.start_ms - note.start_ms) if end else SHORTEST_NOTE_MS
        floor_ms = note.on.time_ms + shortest_ms / 2
        time_ms = max(wish_ms, self._time.earliest_ms, note.on.time_ms + (0.0 if plain else shortest_ms))
        if end and note.plan and not (plain or note.plan.exact):
            written_ms = end.start_ms - note.start_ms
            asked_ms = written_ms + note.plan.articulation_ms
            time_ms = max(time_ms, note.on.time_ms + min(_LEAST_SHARE * written_ms, _LEAST_ASKED * asked_ms))
        if end and (later := overlapped(note)) and later.on:
            floor_ms = max(floor_ms, later.on.time_ms + min((end.start_ms - later.start_ms) / 2, _OVERLAP_MS))
        time_ms = max(time_ms, floor_ms)
        after = None
        if (switch := channel.last_switch) and not switch.sent:
            time_ms, floor_ms, after = max(time_ms, switch.time_ms), max(floor_ms, switch.floor_ms), [switch]
        if own := note.waiting_note_off:
            message, tag = own.message, own.tag if plain else note.tag
        else:
            message, tag = bytes((midi.NOTE_OFF | note.source.channel, note.message[1], 64)), note.tag
        linked = note if self._links_notes else None
        off = self.outbox.post(
            Outgoing(time_ms, order, message, tag, floor_ms, after, linked, own and own.prefix)
        )
        note.released(off)
        ended = channel.voices[_player(note)].ended
        ended.append(note)
        del ended[:-_MOST_ENDS]
        if len(channel.releases) >= 64 and channel.releases[0].sent:
            channel.releases = [item for item in channel.releases if not item.sent]
        channel.releases.append(off)

    def message(self, event: Incoming, wish_ms: float, message: bytes, stream: object) -> Outgoing:
        """Messages of one channel keep their order, and so do those of one `stream`."""
        channels = list(self._channels.values())
        if event.source:
            channels = [self._channels[source.number] for source in (event.source, *(event.members or ()))]
        earlier = [channel.last_message for channel in channels] + [self._last_sysex]
        earlier += [self._streams.get(stream)] if event.source else self._streams.values()
        after = [item for item in earlier if item and not item.sent]
        floor_ms = -inf
        for channel in channels:
            floor_ms = max(floor_ms, channel.last_on_ms, channel.unread_before_ms(event.number))
        time_ms = max(wish_ms, self._time.earliest_ms, *[item.time_ms for item in after])
        if event.switch:
            for channel in channels:
                after += [item for item in channel.releases if not item.sent]
                channel.releases = []
        elif message[0] & 0xF0 == midi.BEND:  # or it would be heard on a note that was over
            after += [item for item in channels[0].releases if not item.sent and item.order < event.number]
        floor_ms = max([floor_ms, *[item.floor_ms for item in after]])
        time_ms = max(time_ms, floor_ms)
        if event.source and message[0] & 0xF0 == midi.CONTROL and message[1:2] == bytes((midi.SUSTAIN,)):
            written_ms, played_ms = channels[0].last_pedal
            time_ms = max(time_ms, played_ms + min((event.start_ms - written_ms) / 2, _PEDAL_CHANGE_MS))
            channels[0].last_pedal = event.start_ms, time_ms
        item = self.outbox.post(Outgoing(time_ms, event.number, message, event.tag, floor_ms, after))
        self._note_place(event, item, channels, stream)
        return item

    def ahead_of(self, note: MidiNote, wish_ms: float, message: bytes) -> Outgoing:
        """A message of our own that `note` needs, after the notes before it."""
        channel = self._channels[note.source.number]
        after = [channel.last_message] if channel.last_message else []
        floor_ms = max([channel.last_on_ms, *[item.floor_ms for item in after]])
        time_ms = max(wish_ms, self._time.earliest_ms, floor_ms)
        if after and midi.is_note_off(message):  # a DAW drops a keyswitch that has no length
            time_ms = after[0].time_ms + SHORTEST_NOTE_MS
            return self.outbox.post(Outgoing(time_ms, note.number + PREPARES, message, note.tag, time_ms))
        channel.last_message = Outgoing(time_ms, note.number + PREPARES, message, note.tag, floor_ms, after)
        return self.outbox.post(channel.last_message)

    def pass_unread(self, source: InputChannel, wish_ms: float, message: bytes, tag: int, order: int) -> bool:
        """A note's start or end that has no record. False while an earlier end of its key has no time yet."""
        channel = self._channels[source.number]
        if before := channel.last_note.get(message[1]):
            if before.stage is NoteStage.STRUCK:
                return False
            if before.off:
                wish_ms = max(wish_ms, before.off.time_ms)
        if ahead := channel.last_message or self._last_sysex:
            wish_ms = max(wish_ms, ahead.time_ms)
        time_ms = max(wish_ms, channel.unread_before_ms(order), self._time.earliest_ms)
        channel.last_unread = self.outbox.post(Outgoing(time_ms, order, message, tag, time_ms))
        return True

    def post(self, time_ms: float, message: bytes, tag: int = 0, order: int = 0) -> None:
        """A message that has no order to keep with the notes, such as clock."""
        self.outbox.post(Outgoing(time_ms, order, message, tag, time_ms))

    def _note_place(
        self, event: Incoming, item: Outgoing, channels: list[_ChannelOrder], stream: object
    ) -> None:
        if event.source:
            self._streams[stream] = item
        else:
            self._last_sysex = item
        for channel in channels:
            channel.last_message = item
            if event.switch:
                channel.last_switch = item

    def _make_way(
        self, before: MidiNote, struck: Outgoing, note: MidiNote, time_ms: float, plain: bool
    ) -> float:
        """See that the last note of this pitch is released first. Gives the time when `note` can sound."""
        if plain and before.plan and before.plan.plain:
            return max(time_ms, before.off.time_ms if before.off else struck.time_ms)  # as it came
        if before.stage is NoteStage.STRUCK:
            self.release(before, time_ms, note.number + MAKES_WAY)
        if (off := before.off) is None or off.sent:
            return time_ms
        floor_ms = max([struck.time_ms + _RESTRIKE_MS, *[item.floor_ms for item in off.after or ()]])
        time_ms = max(time_ms, floor_ms)
        if off.time_ms >= time_ms:
            self.outbox.bring_forward(off, time_ms, floor_ms, note.number + MAKES_WAY)
        return time_ms


def overlapped(note: MidiNote) -> MidiNote | None:
    """The note of the same player whose start this one's end must stay after."""
    later, plan = note.overlaps, note.plan
    if not (later and plan and note.end) or (plan.exact and not plan.solo) or _player(later) != _player(note):
        return None
    parted = plan.articulation_ms < later.start_ms - note.end.start_ms
    return None if parted and not (plan.solo or note.glides) else later


def _ends_before(voice: _LastOnset, number: int, start_ms: float) -> list[Outgoing]:
    """The ends that were written before a start, and that no articulation has asked to pass it."""
    ends = []
    for note in voice.ended_before + voice.ended:
        off, end, plan = note.off, note.end, note.plan
        if off and not off.sent and end and plan and end.number < number:
            joined = plan.exact or plan.articulation_ms > start_ms - end.start_ms + 1e-6
            if plan.solo or note.glides or not joined:
                ends.append(off)
    return ends


def _player(note: MidiNote) -> int:
    """An instrument with one voice is one player, however a preset splits its keys."""
    return note.written.player if note.written and not note.glides else 0
