"""What the drummer's network sees: the pattern on a grid of sixteenths, as a row of bytes for each hit."""

from dataclasses import dataclass
from functools import lru_cache
from math import floor, log2
from typing import NamedTuple

from agogic.models.learned.kit import DRUMS, Kit
from agogic.models.learned.network import within
from agogic.music.grid import STEPS_PER_BEAT
from agogic.music.metre import Metre
from agogic.music.sheet import Note, Onset

FEELS = ("any", "rock", "funk", "jazz", "latin", "hiphop", "afrobeat")
INPUTS = 238
OFF_GRID_INPUT = 0

_WIDTH = len(DRUMS)
_STEPS = 32  # sixteenths remembered, and no more than two bars
_AHEAD = 3  # sixteenths
_SILENCE = bytes(_WIDTH * _STEPS)
_MAX_ONSETS = 24
# A sequencer can strike more at once than any drummer did, and the network would make nonsense of that.
_MOST_AT_ONCE = 3
_BY_RANK = [DRUMS.index(drum) for drum in dict.fromkeys(("kick", "snare", "crash", "ride", *DRUMS))]


class Station(NamedTuple):
    """All that the inputs depend on, apart from the music."""

    kit: Kit
    feel: str
    channel: int  # whose notes are drums too, from 0; or -1

    def hits(self, onset: Onset) -> list[Note]:
        return [note for note in onset.notes if note.drum or note.channel == self.channel]

    def struck(self, notes: list[Note]) -> bytes:
        """A byte for each drum."""
        drums = bytearray(_WIDTH)
        for note in notes:
            drums[self.kit.drums[note.pitch]] = 1
        if len(notes) > _MOST_AT_ONCE:
            for drum in [drum for drum in _BY_RANK if drums[drum]][_MOST_AT_ONCE:]:
                drums[drum] = 0
        return bytes(drums)


@dataclass(slots=True)
class Pattern:
    step: int
    bar: int
    grid: bytes  # this step and those before it, newest first: a byte for each drum in each
    played: dict[int, list[float]]  # by drum: the network's outputs for its last hit in this bar


def pattern_at(onset: Onset, struck: bytes, old: Pattern | None) -> Pattern:
    step, bar = _step(onset.beat), onset.bar.number
    if old is None:
        return Pattern(step, bar, struck + _SILENCE, {})
    steps = min(max(step - old.step, 0), _STEPS + 1)
    if steps:
        grid = struck + _SILENCE[: (steps - 1) * _WIDTH] + old.grid
    else:
        grid = bytes(map(max, struck, old.grid)) + old.grid[_WIDTH:]
    kept = (1 + min(_STEPS, floor(8 * onset.bar.length_beats))) * _WIDTH
    played = old.played.copy() if old.bar == bar else {}
    return Pattern(step, bar, grid[:kept].ljust(_WIDTH + len(_SILENCE), b"\0"), played)


def drum_rows(onset: Onset, hits: list[Note], pattern: Pattern, station: Station) -> bytes:
    grid, bar_steps = pattern.grid, min(max(round(4 * onset.bar.length_beats), 4), _STEPS)
    into_bar = round((onset.beat - onset.bar.start_beat) * STEPS_PER_BEAT)
    shared = b"".join(
        (
            _position(into_bar, onset.bar.metre),
            _one_of(FEELS.index(station.feel), len(FEELS)),
            _pace(onset.ms_per_beat),
            grid[: 5 * _WIDTH],
            grid[(bar_steps - 2) * _WIDTH : (bar_steps + 1) * _WIDTH],  # what followed here in the last bar
            _coming(onset, pattern.step, station),
            bytes([min(grid[drum::_WIDTH].count(1), 16) for drum in range(_WIDTH)]),
            bytes([1 in grid[step * _WIDTH : (step + 1) * _WIDTH] for step in range(1, 17)]),
        )
    )
    rows = []
    for note in hits:
        drum = station.kit.drums[note.pitch]
        loudness, timing = pattern.played.get(drum, (0.0, 0.0))
        feedback = bytes((round(128 + 20 * loudness), round(128 + 20 * timing)))
        rows += [shared, _one_of(drum, _WIDTH), grid[_WIDTH + drum :: _WIDTH], feedback]
    return b"".join(rows)


def _step(beat: float) -> int:
    return floor(4 * beat + 0.49)


@lru_cache(maxsize=64)
def _one_of(index: int, count: int) -> bytes:
    return bytes(place == index for place in range(count))


@lru_cache(maxsize=512)
def _position(into_bar: int, metre: Metre) -> bytes:
    """Whether it is off the sixteenths; the sixteenth in the pulse; and the place in a bar of four pulses."""
    compound = metre.unit >= 8 and metre.count % 3 == 0
    pulse, rest = divmod(
        into_bar, round(3 * metre.unit_beats * STEPS_PER_BEAT) if compound else STEPS_PER_BEAT
    )
    if compound:  # the later eighths are played as off-beats, and what lies between them as sixteenths
        sixteenth = 0 if rest == 0 else 2 if rest % round(metre.unit_beats * STEPS_PER_BEAT) == 0 else 1
    else:  # a swung eighth is still an off-beat
        sixteenth = {0: 0, 24: 2, 32: 2}.get(rest, 1 if rest < 24 else 3)
    off_grid = rest != 0 if compound else rest % 12 != 0
    return bytes([off_grid]) + _one_of(sixteenth, 4) + _one_of(pulse % 4 * 4 + sixteenth, 16)


def _pace(ms_per_beat: float) -> bytes:
    return bytes([round(128 + 100 * within(log2(ms_per_beat / 550), 1))])


def _coming(onset: Onset, step: int, station: Station) -> bytes:
    """The next sixteenths, each with a byte that says whether it can be seen."""
    seen = [onset.sheet.known_beat * 4 > step + ahead + 0.037 for ahead in range(1, _AHEAD + 1)]
    if not seen[0]:
        return bytes(_AHEAD * (1 + _WIDTH))
    hits: list[list[Note]] = [[] for _ in seen]
    other = onset.next
    for _ in range(_MAX_ONSETS):
        if other is None or (ahead := _step(other.beat) - step) > _AHEAD:
            break
        if ahead > 0 and seen[ahead - 1]:
            hits[ahead - 1] += station.hits(other)
        other = other.next
    return bytes(seen) + b"".join([station.struck(notes) for notes in hits])
