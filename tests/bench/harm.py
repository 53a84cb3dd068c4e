"""What do the presets damage in real songs? python -m tests.bench.harm [PRESET...]

joins    in parts with one voice, ends within 30 ms of the next start that changed sides of it
order    successive notes of a channel that changed places
torn     notes written together, in any parts, that came out over 60 ms apart
bends    pitch bends heard under another note than they were written under
cut      pitched notes of 60 ms or more that kept under a third of their length
pinned   notes written below 120 that came out at 127
faint    channels whose velocities changed by an SD under 4, and whose times by one under 8 ms
mix      the largest change in a channel's mean velocity; kit is the same for each drum
"""

import sys
from bisect import bisect
from collections import defaultdict, deque
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from statistics import fmean, pstdev

import mido

import agogic
from agogic.midi import DRUM_CHANNEL
from tests.support import DATA

PRESETS = ("natural", "pop", "jazz", "swing", "drums", "piano", "band")
ENOUGH_NOTES = 32


@dataclass
class Note:
    channel: int
    key: int
    velocity: int
    on_ms: float
    on_place: int  # in the stream of messages
    off_ms: float = inf
    off_place: float = inf
    restruck: bool = False  # it overlaps another on its key, so its end is in doubt


def read(song):
    """The notes in an order that performing them does not change, and the places of each channel's bends."""
    now_ms, notes, sounding, bends = 0.0, [], defaultdict(deque), defaultdict(list)
    for place, message in enumerate(song):
        now_ms += message.time * 1000
        if message.type == "pitchwheel":
            bends[message.channel].append(place)
        elif message.type in ("note_on", "note_off"):
            held = sounding[message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                notes.append(Note(message.channel, message.note, message.velocity, now_ms, place))
                held.append(notes[-1])
            elif held:
                ended = held.popleft()
                ended.off_ms, ended.off_place = now_ms, place
    notes.sort(key=lambda note: (note.channel, note.key))
    for first, second in pairwise(notes):
        if (first.channel, first.key) == (second.channel, second.key) and second.on_ms < first.off_ms:
            first.restruck = second.restruck = True
    return notes, bends


def grouped(pairs, key, fewest):
    groups = defaultdict(list)
    for pair in pairs:
        groups[key(pair[0])].append(pair)
    return [group for group in groups.values() if len(group) >= fewest]


def heard_under(notes, places):
    """For each place in the stream, the number of the note that sounds there, or None."""
    notes = sorted(notes, key=lambda note: note.on_place)
    starts = [note.on_place for note in notes]
    latest = [bisect(starts, place) - 1 for place in places]
    return [n if n >= 0 and notes[n].off_place > at else None for n, at in zip(latest, places, strict=True)]


def check_notes(pairs):
    for written, played in pairs:
        if written.velocity < 120:
            yield "pinned", played.velocity == 127
        length_ms = written.off_ms - written.on_ms
        if written.channel != DRUM_CHANNEL and not written.restruck and 60 <= length_ms < inf:
            yield "cut", played.off_ms - played.on_ms < length_ms / 3
    for chord in grouped(pairs, lambda note: round(note.on_ms), 2):
        times_ms = [played.on_ms for _, played in chord]
        yield "torn", max(times_ms) - min(times_ms) > 60


def check_part(part, written_bends, played_bends):
    velocity_sd = pstdev(played.velocity - written.velocity for written, played in part)
    onset_sd_ms = pstdev(played.on_ms - written.on_ms for written, played in part)
    yield "faint", velocity_sd < 4 and onset_sd_ms < 8
    written, played = zip(*part, strict=True)
    one_voice = (
        written[0].channel != DRUM_CHANNEL
        and fmean(b.on_ms - a.on_ms < 20 for a, b in pairwise(written)) < 0.02
    )
    for (first, first_played), (second, second_played) in pairwise(part):
        if second.on_ms - first.on_ms > 2:
            yield "order", second_played.on_place < first_played.on_place
        joined = first.key != second.key and abs(first.off_ms - second.on_ms) < 30 and not first.restruck
        if one_voice and joined:
            overlapped = first.off_place > second.on_place
            yield "joins", overlapped != (first_played.off_place > second_played.on_place)
    if one_voice:
        hosts = heard_under(written, written_bends), heard_under(played, played_bends)
        for before, after in zip(*hosts, strict=True):
            yield "bends", after is not None and after != before


def level_change(groups):
    return max((abs(fmean(b.velocity - a.velocity for a, b in group)) for group in groups), default=0)


def measure(songs, preset, lookahead):
    verdicts, mix, kit = defaultdict(list), 0, 0
    for path, (written, written_bends) in songs.items():
        played, played_bends = read(agogic.render(path, preset, lookahead=lookahead).to_mido())
        pairs = sorted(zip(written, played, strict=True), key=lambda pair: pair[0].on_place)
        parts = grouped(pairs, lambda note: note.channel, ENOUGH_NOTES)
        checks = list(check_notes(pairs))
        for part in parts:
            channel = part[0][0].channel
            checks += check_part(part, written_bends[channel], played_bends[channel])
        for name, damaged in checks:
            verdicts[name].append(damaged)
        hits = [pair for pair in pairs if pair[0].channel == DRUM_CHANNEL]
        mix = max(mix, level_change(parts))
        kit = max(kit, level_change(grouped(hits, lambda note: note.key, ENOUGH_NOTES)))
    shares = (f"{name} {fmean(damaged):.2%}" for name, damaged in sorted(verdicts.items()))
    return "  ".join([*shares, f"mix {mix:.1f}", f"kit {kit:.1f}"])


def main(presets):
    songs = {path: read(mido.MidiFile(path, clip=True)) for path in sorted((DATA / "songs").glob("*.mid"))}
    if not songs:
        return "It needs the reference data; set AGOGIC_TEST_DATA."
    for preset in presets or PRESETS:
        for lookahead in (None, "tight"):
            print(f"{preset}, {lookahead or 'whole file'}:", measure(songs, preset, lookahead), flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
