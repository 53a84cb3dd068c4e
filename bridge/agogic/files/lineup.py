"""Who is in a file's band: its tracks, their channels, and the role of each channel."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import itemgetter

from agogic import midi
from agogic.engine.reading.system_messages import declared_drums, reset_standard
from agogic.errors import AgogicError, nearest, quoted
from agogic.files.smf import META, TRACK_NAME, MidiFile
from agogic.listening.kit import KitEvidence
from agogic.listening.roles import HeardNote, bass_pitch, role_of_notes
from agogic.music.roles import KIT, OTHER, PIANO, role_of_name, role_of_program
from agogic.presets.preset import Part
from agogic.style.style import Style

_NAME = bytes((META, TRACK_NAME))
_MOST_NOTES = 2000  # of a channel, to judge it by


@dataclass
class TrackChannel:
    """The notes of one track on one channel."""

    track: int  # from 0
    name: str
    channel: int
    notes: int
    program: int | None = None  # from 0, as it stands at the channel's first note
    role: str = OTHER
    reason: str = ""


@dataclass
class _ChannelNotes:
    program: int | None = None
    declared: bool = False  # to be drums
    notes: list[HeardNote] = field(default_factory=list)
    kit: KitEvidence = field(default_factory=KitEvidence)


def lineup(song: MidiFile, drums: frozenset[int] = frozenset()) -> list[TrackChannel]:
    """`drums` are channels that the user has declared."""
    rows, channels = _tracks(song), _channels(song)
    basses = [bass_pitch(each.notes) for each in channels.values() if not (each.declared or each.kit.likely)]
    for channel, heard in channels.items():
        own = [row for row in rows if row.channel == channel]
        named = {role_of_name(row.name) for row in own}
        if heard.declared or channel in drums:
            role, reason = KIT, "its channel"
        elif heard.program:
            role, reason = role_of_program(heard.program), "its program"
        elif len(named) == 1 and (by_name := named.pop()):
            role, reason = by_name, "its name"
        elif heard.kit.likely:
            role, reason = KIT, "its notes"
        else:
            role, reason = role_of_notes(heard.notes, filter(None, basses)), "its notes"
            if heard.program == 0 and role == OTHER:
                role, reason = PIANO, "its program"
        for row in own:
            row.program, row.role, row.reason = heard.program, role, reason
    return rows


def cast_for(style: Style, song: MidiFile, drums: frozenset[int], whole_file: bool) -> Style:
    """`style` with the channels of the tracks that it names, and with the roles that a whole file shows."""
    if any(part.track for part in style.preset.parts):
        rows = _tracks(song)
        parts = tuple(_on_its_track(part, rows) for part in style.preset.parts)
        style = Style(replace(style.preset, parts=parts), style.live)
    if style.casts_itself and whole_file:
        style = style.with_roles({row.channel: row.role for row in lineup(song, drums)})
    return style


def _on_its_track(part: Part, rows: Sequence[TrackChannel]) -> Part:
    if not part.track:
        return part
    wanted = part.track.casefold()
    found = [row for row in rows if row.name.casefold() == wanted]
    found = found or [row for row in rows if wanted in row.name.casefold()]
    if not found and part.by_hand:
        hint = nearest(wanted, {row.name.lower() for row in rows if row.name}) or "; its tracks have no names"
        raise AgogicError(f"the file has no track {quoted(part.track)}{hint}")
    return replace(part, channels=frozenset(row.channel for row in found))


def _tracks(song: MidiFile) -> list[TrackChannel]:
    rows = []
    for number, track in enumerate(song.tracks):
        name = next((_text(data[2:]) for _, data in track if data.startswith(_NAME)), "")
        struck = [data[0] & 0x0F for _, data in track if midi.is_note_on(data)]
        rows += [
            TrackChannel(number, name, channel, struck.count(channel)) for channel in sorted(set(struck))
        ]
    return rows


def _channels(song: MidiFile) -> dict[int, _ChannelNotes]:
    channels = {channel: _ChannelNotes(declared=channel == midi.DRUM_CHANNEL) for channel in midi.CHANNELS}
    tempo, per_beat, standard = song.tempo_map(), song.ticks_per_beat, "gm"
    events = (event for track in song.tracks for event in track if event.data[0] != META)
    for tick, data in sorted(events, key=itemgetter(0)):
        heard = channels[data[0] & 0x0F]
        if midi.is_note_on(data):
            if len(heard.notes) < _MOST_NOTES:
                heard.notes.append(HeardNote(tempo.ms_at(tick / per_beat), tick / per_beat, data[1]))
                heard.kit.hear(heard.notes[-1].time_ms, data[1])
        elif data[0] & 0xF0 == midi.PROGRAM:
            heard.program = data[1] if heard.program is None or not heard.notes else heard.program
        elif reset := reset_standard(data):
            standard = reset
        elif (declared := declared_drums(data, standard)) and not channels[declared[0]].notes:
            channels[declared[0]].declared = declared[1]
    return {channel: heard for channel, heard in channels.items() if heard.notes}


def _text(data: bytes) -> str:
    try:
        text = data[:200].decode()
    except UnicodeDecodeError:
        text = data[:200].decode("latin-1")
    return " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
