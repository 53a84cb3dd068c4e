"""Rolled chords."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from agogic.models.base import Model, Release, Touch
from agogic.models.parameters import Kind, Length, Param, choice
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note
from agogic.music.strength import PULSE, metrical_strength


@dataclass(frozen=True)
class Spread:
    """One way of spreading a chord, in ms or in beats."""

    start: float
    length: float
    in_beats: bool = False
    shape: float = 1.0
    downward: bool = False
    ends: str = "stay"
    velocities: tuple[float, float] = (0.0, 0.0)  # added to the first and to the last note
    channels: frozenset[int] | None = None  # rolled as one; None: just the player's own notes

    def shift(self, rank: int, count: int) -> float:
        return float(self.start + self.length * _share(rank, count) ** self.shape)

    def strike(self, touch: Touch, rank: int, count: int) -> None:
        first, last = self.velocities
        touch.velocity += first + (last - first) * _share(rank, count)
        touch.rolled = True
        if self.in_beats:
            touch.roll_beats += self.shift(rank, count)
        else:
            touch.delay_ms += self.shift(rank, count)

    def release(self, release: Release, rank: int, count: int) -> None:
        shift = self.shift(rank, count)
        if self.ends == "hand-over" and rank + 1 < count:
            wait = self.shift(rank + 1, count) - shift
            release.delay_ms, release.length_ms = 0.0, None if self.in_beats else wait
            if self.in_beats:
                release.length_beats, release.roll_beats = 0.0, release.touch.roll_beats + wait
        elif self.in_beats:
            release.roll_beats += shift if self.ends == "follow" else 0.0
        elif release.length_ms is not None:  # it counts from the start, which has moved
            release.length_ms -= 0.0 if self.ends == "follow" else shift
        elif self.ends == "follow":
            release.delay_ms += shift


class Roll(Model):
    """Rolls or strums chords."""

    name = "roll"
    group = "Articulation"
    order = 40
    articulates = sets_level = True
    params = (
        Param("time", 0.0, 0, 1000, "ms", "From a chord's first note to its last"),
        Param("length", Length(), 0, 8, "", "The same as a note value, in place of time", Kind.LENGTH),
        choice("direction", ("up", "down", "strum"), "strum goes up on the beats and down in between"),
        Param("early", 0.0, 0, 100, "%", "0 starts the roll on the beat, 100 ends it there"),
        Param("shape", 1.0, 0.2, 5, "", "1 is even; below 1 speeds up, above 1 slows down"),
        Param("crescendo", 0.0, -60, 60, "", "Velocity from the first note up to the last"),
        choice("ends", ("stay", "follow", "hand-over"), "Ends stay, move too, or give way to the next note"),
        Param("together", 0, 0, 1, "", "One roll through all channels, as for two hands", Kind.SWITCH),
        Param("spreads", (), kind=Kind.DATA),
    )

    def active(self, settings: Settings) -> bool:
        return bool(settings.time or any(settings.length) or settings.crescendo or settings.spreads)

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        spreads = (*settings.spreads, _stated(settings, 4.0, False))
        return sum(max(-each.start, 0.0) * (ms_per_beat if each.in_beats else 1.0) for each in spreads)

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        for touch in touches:
            for spread, rank, count in _places(touch.note, settings):
                spread.strike(touch, rank, count)

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        for spread, rank, count in _places(release.touch.note, settings):
            spread.release(release, rank, count)


def _places(note: Note, settings: Settings) -> Iterator[tuple[Spread, int, int]]:
    """Each spread that `note` is in, with its turn and the number of notes."""
    onset = note.onset
    for spread in settings.spreads:
        if place := _place(note, spread):
            yield spread, *place
    if note.drum or not (settings.time or any(settings.length) or settings.crescendo):
        return
    off_beat = onset.placed and metrical_strength(onset.beat, onset.bar) < PULSE
    downward = settings.direction == "down" or (settings.direction == "strum" and off_beat)
    spread = _stated(settings, onset.bar.length_beats, downward)
    if (place := _place(note, spread)) and place[1] > 1:
        yield spread, *place


def _place(note: Note, spread: Spread) -> tuple[int, int] | None:
    if spread.channels is None:
        chord = [other for other in note.onset.notes if other.player == note.player]
    else:
        chord = [
            other
            for other in note.onset.notes
            if other.channel in spread.channels and other.drum == note.drum
        ]
    chord.sort(key=lambda other: (-other.pitch if spread.downward else other.pitch, other.channel))
    return (chord.index(note), len(chord)) if note in chord else None  # a long note outlives its onset


def _stated(settings: Settings, bar_beats: float, downward: bool) -> Spread:
    beats = settings.length.in_beats(bar_beats)
    length, half = beats or settings.time, settings.crescendo / 2
    channels = frozenset(range(16)) if settings.together else None
    start = -length * settings.early / 100
    return Spread(start, length, beats > 0, settings.shape, downward, settings.ends, (-half, half), channels)


def _share(rank: int, count: int) -> float:
    return rank / (count - 1) if count > 1 else 1.0
