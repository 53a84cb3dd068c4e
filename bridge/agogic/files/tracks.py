"""Putting what was played back onto its tracks."""

from operator import itemgetter

from agogic.files.piece import PlayedPiece
from agogic.files.smf import META, TEMPO, Event, tempo_event
from agogic.midi import is_note_on

_TEMPO, _TEXT, _LYRIC = bytes((META, TEMPO)), bytes((META, 0x01)), bytes((META, 0x05))


def tracks_of(playing: PlayedPiece, ticks_factor: float, division: int) -> list[list[Event]]:
    """Meta events stay at their ticks, and among the events that were around them. Lyrics go with notes."""
    if playing.song.timecode and playing.leads:
        ticks_factor = division / playing.ticks_per_beat
    sources = playing.sources
    tracks: list[list[tuple[int, int, bytes]]] = [[] for _ in playing.song.tracks]
    starts: dict[tuple[int, int], int] = {}  # by written tick and track, or -1 for any: the tick played
    if playing.leads and tracks:
        for beat, ms_per_beat in zip(playing.tempo.beats, playing.tempo.paces, strict=True):
            tick = round(beat * division)
            tracks[0].append((tick, -1, tempo_event(tick, ms_per_beat).data))
    metas: list[list[tuple[int, int, bytes]]] = [[] for _ in tracks]
    stated = {index: source for index, source in enumerate(sources) if source[3][0] == META}
    karaoke = any(data.startswith(_TEXT + b"@K") for _, _, _, data in stated.values())
    sung = (_LYRIC, _TEXT) if karaoke else (_LYRIC,)
    has_lyrics = any(data[:2] in sung for _, _, _, data in stated.values())
    order, last_of_channel = 0, dict[int, tuple[int, int]]()
    per_beat = playing.ticks_per_beat * ticks_factor
    for beat, (_, data, index) in zip(playing.beats, playing.out, strict=True):
        tick, (_, track, port, _) = int(beat * per_beat + 0.5), sources[index]
        channel = port << 4 | data[0] & 0x0F if data[0] < 0xF0 else -1
        last_tick, last_track = last_of_channel.get(channel, (0, 0))
        if tick <= last_tick:  # players take one tick's events track by track
            tick = last_tick + (track < last_track)
        last_of_channel[channel] = tick, track
        order = index if index > order else order
        tracks[track].append((tick, order, data))
        if has_lyrics and is_note_on(data):
            starts.setdefault((sources[index][0], track), tick)
            starts.setdefault((sources[index][0], -1), tick)
    for index, (tick, track, _, data) in stated.items():
        if not (playing.leads and data[:2] == _TEMPO):
            moved = starts.get((tick, track), starts.get((tick, -1))) if data[:2] in sung else None
            metas[track].append((round(tick * ticks_factor) if moved is None else moved, index, data))
    merged = (sorted(meta + track, key=itemgetter(0, 1)) for meta, track in zip(metas, tracks, strict=True))
    return [list(map(Event._make, map(itemgetter(0, 2), track))) for track in merged]
