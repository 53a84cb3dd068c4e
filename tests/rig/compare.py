"""Setting one performance beside another."""

from collections import defaultdict, deque
from typing import NamedTuple

from agogic import midi
from agogic.files.smf import read_midi, write_midi
from tests.rig.scripts import RATE
from tests.support import agogic


class Struck(NamedTuple):
    channel: int
    pitch: int
    start_ms: float
    end_ms: float
    velocity: int


def struck(events, delay_ms=0.0):
    """The notes of a list of (frame, message), key by key, so that two performances of a piece line up."""
    held, notes = defaultdict(deque), []
    for frame, message in events:
        time_ms, key = frame * 1000 / RATE - delay_ms, (message[0] & 0x0F, *message[1:2])
        if midi.is_note_on(message):
            held[key].append((time_ms, message[2]))
        elif midi.is_note_off(message) and held[key]:
            start_ms, velocity = held[key].popleft()
            notes.append(Struck(*key, start_ms, time_ms, velocity))
    assert not any(held.values()), f"never released: {[key for key, each in held.items() if each]}"
    return sorted(notes)


def rendered(song, folder, *flags):
    """The notes that `agogic render` writes."""
    source, target = folder / "written.mid", folder / "played.mid"
    write_midi(source, song)
    target.unlink(missing_ok=True)
    result = agogic("render", source, target, *flags)
    assert result.returncode == 0, result.stderr
    played = read_midi(target)
    tempo = played.tempo_map()
    events = sorted((event for track in played.tracks for event in track), key=lambda event: event.tick)
    return struck((tempo.ms_at(tick / played.ticks_per_beat) * RATE / 1000, data) for tick, data in events)


def pairs(notes, others):
    assert [note[:2] for note in notes] == [note[:2] for note in others], "notes were lost or added"
    return list(zip(notes, others, strict=True))


def disagreements(notes, others, from_ms=0.0):
    """The notes that differ by more than the promised 1 ms and 1 velocity step."""
    return [
        (a, b)
        for a, b in pairs(notes, others)
        if b.start_ms >= from_ms
        and max(abs(a.start_ms - b.start_ms), abs(a.end_ms - b.end_ms), abs(a.velocity - b.velocity)) > 1
    ]
