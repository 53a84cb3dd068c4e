"""How often `band` tells kit, bass and other from the notes alone: python -m tests.bench.casting"""

from math import inf

from agogic.clock.timeline import FileTimeline
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.files.lineup import lineup
from agogic.files.smf import META, TRACK_NAME, Event, MidiFile, read_midi
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.support import DATA


def stripped(song, kit_channel):
    """Without programs, controllers and names, and with the kit on another channel."""

    def moved(data):
        return bytes((data[0] & 0xF0 | kit_channel, *data[1:])) if data[0] in (0x89, 0x99) else data

    def kept(data):
        return data[0] < 0xA0 or (data[0] == META and data[1] != TRACK_NAME)

    tracks = [[Event(tick, moved(data)) for tick, data in track if kept(data)] for track in song.tracks]
    return MidiFile(song.format, song.division, tracks)


def live_roles(song):
    tempo = song.tempo_map()
    engine = Engine(
        Setup(), Style(load_preset("band"), {"amount": 0.0}), FileTimeline(tempo, song.metre_map())
    )
    for tick, data in sorted(
        (e for track in song.tracks for e in track if e.data[0] < 0xA0), key=lambda e: e.tick
    ):
        engine.receive(tempo.ms_at(tick / song.ticks_per_beat), data)
    engine.advance(inf)
    return engine.style.channel_roles


def coarse(role):
    return role if role in ("kit", "bass") else "other"


def score(kit_channel=15):
    """Right in a whole file, right live, and of how many channels."""
    whole = live = total = 0
    for path in sorted(DATA.glob("songs/openmsx-*.mid")):
        song = read_midi(path)
        stated = {kit_channel if row.channel == 9 else row.channel: coarse(row.role) for row in lineup(song)}
        bare = stripped(song, kit_channel)
        found, heard = {row.channel: row.role for row in lineup(bare)}, live_roles(bare)
        whole += sum(coarse(found[channel]) == role for channel, role in stated.items())
        live += sum(coarse(heard.get(channel)) == role for channel, role in stated.items())
        total += len(stated)
    return whole, live, total


if __name__ == "__main__":
    for channel in (9, 15):
        print("kit on channel {}: {} in a whole file and {} live, of {}".format(channel + 1, *score(channel)))
