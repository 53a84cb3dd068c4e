"""Imposing one take's expression on other music, as a file or as a preset."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

from agogic.errors import AgogicError
from agogic.files.division import finer
from agogic.files.smf import Event, MidiFile
from agogic.models.table import lookup
from agogic.presets.grammar import MAX_ENTRIES
from agogic.presets.preset import Cue, Date, Preset
from agogic.takes.align import Alignment
from agogic.takes.calculus import Warp, mixed_length
from agogic.takes.expression_map import BarRange, ExpressionMap, Manner
from agogic.takes.passage import Passage
from agogic.takes.rewrite import rewritten
from agogic.takes.take import RecordedNote, Recording

_EARLY_MS = 15.0  # a note this little ahead of a piece belongs to it
_SHORTEST_SHARE = 0.05
_MOST_DB = 100.0  # takes any velocity to its limit


class _Imposed(NamedTuple):
    """A stretch of the music, and how it is now played."""

    date: Date
    beats: float
    was_ms: float  # when it started
    was_length_ms: float
    length_ms: float
    manner: Manner


class Transfer:
    def __init__(
        self, music: Recording | Alignment, like: ExpressionMap, mix: float = 1.0, from_bar: int | None = None
    ) -> None:
        """`music` keeps to its file's grid, or is aligned to a score. Its first bar is like `from_bar`."""
        self._like, self._mix = like, mix
        self._was_ms: Callable[[float], float]
        if isinstance(music, Alignment):
            self._music, score, timing = music.take, music.score, Passage(music).timing()
            self._was_ms = lambda beat: timing(score.tempo.ms_at(beat))
            written = [pair.written for pair in music.pairs]
        else:
            self._music, score, written, self._was_ms = music, music, music.notes, music.tempo.ms_at
        self._metre = score.metre
        self._bars = BarRange.of(score.metre, written[0].beat, written[-1].beat)
        if from_bar is not None and not like.bars.first <= from_bar <= like.bars.last:
            raise AgogicError(
                f"{like.name} has bars {like.bars.first} to {like.bars.last}, and no bar {from_bar}"
            )
        self._bars_later = self._usual_bars_later() if from_bar is None else from_bar - self._bars.main
        last = score.metre.bar_at(max(written[-1].beat, max(note.end_beat for note in written) - 1e-3)).number
        self._pieces = [piece for bar in range(self._bars.first, last + 1) for piece in self._imposed_on(bar)]
        self._starts_ms = [piece.was_ms for piece in self._pieces]

    def summary(self) -> str:
        bars, theirs = self._bars, self._like.bars
        repeated = f", again from bar {theirs.main} after bar {theirs.last}"
        return (
            f"bars {bars.main} to {bars.last} played like {self._like.name} from bar "
            f"{bars.main + self._bars_later}{repeated if bars.last + self._bars_later > theirs.last else ''}"
        )

    def song(self) -> MidiFile:
        music, warp = _finely_divided(self._music), self._warp()
        changed = {note: self._played(note, warp) for note in music.notes}
        return rewritten(music, changed, lambda _, time_ms: warp(time_ms))

    def preset(self) -> Preset:
        """Dated by the music's bars. An entry is left out where it would repeat the one before."""
        cues: dict[str, list[Cue]] = {"tempo": [], "loudness": [], "articulation": []}
        for piece in self._pieces:
            level_db, held_share, overlap_ms = piece.manner
            entries: dict[str, dict[str, float]] = {
                "tempo": {"bpm": max(round(60_000 * piece.beats / piece.length_ms, 2), 1.0)},
                "loudness": {"level": round(level_db, 1)},
                "articulation": {"length": round(100 * held_share), "gap": round(-overlap_ms)},
            }
            for model, numbers in entries.items():
                values = {name: lookup(f"{model}/{name}").coerce(n) for name, n in numbers.items()}
                if not cues[model] or cues[model][-1].values != values:
                    cues[model].append(Cue(piece.date, values))
        if sum(map(len, cues.values())) >= MAX_ENTRIES:
            raise AgogicError(f"the map is over a preset's {MAX_ENTRIES:,} entries; choose a larger --level")
        about = (
            f"The tempo, dynamics and articulation of {Path(self._like.name).name}, on the bars of "
            f"{Path(self._music.name).name}. Its tempo is followed in full only with --tempo lead."
        )
        dated = {model: tuple(entries) for model, entries in cues.items()}
        return Preset("transfer", about, cues=dated, metre=self._metre)

    def _usual_bars_later(self) -> int:
        """Parts of one piece keep their bar numbers. Without a score, empty bars may be a count-in."""
        ours, theirs = self._bars, self._like.bars
        overlap = ours.first <= theirs.last and theirs.first <= ours.last
        return 0 if ours.last == theirs.last or (overlap and self._like.scored) else theirs.main - ours.main

    def _imposed_on(self, number: int) -> Iterator[_Imposed]:
        theirs, like_bar = self._like.bars, number + self._bars_later
        if like_bar > theirs.last and number <= self._bars.last:  # a last chord only rings on
            like_bar = theirs.main + (like_bar - theirs.main) % (theirs.last - theirs.main + 1)
        bar, pieces = self._metre.bar(number), self._like.pieces(like_bar)
        bar_beats = self._metre.bar(number + 1).start_beat - bar.start_beat
        offsets = [*(piece.start_share * bar_beats for piece in pieces), bar_beats]
        for piece, (start, end) in zip(pieces, pairwise(offsets), strict=True):
            was_ms = self._was_ms(bar.start_beat + start)
            was_length_ms = self._was_ms(bar.start_beat + end) - was_ms
            length_ms = max(mixed_length(was_length_ms, piece.end_ms - piece.start_ms, self._mix), 1e-3)
            level_db, held_share, overlap_ms = piece.manner
            manner = Manner(
                min(self._mix * level_db, _MOST_DB),
                max(1 + self._mix * (held_share - 1), _SHORTEST_SHARE),
                self._mix * overlap_ms,
            )
            date = Date(number, start / bar.metre.unit_beats)
            yield _Imposed(date, end - start, was_ms, was_length_ms, length_ms, manner)

    def _warp(self) -> Warp:
        """Bar on bar, the music lines up with the take. Otherwise it starts when it did."""
        first, last = self._pieces[0], self._pieces[-1]
        start_ms = first.was_ms
        if not self._bars_later:
            start_ms += self._mix * (self._like.pieces(self._bars.first)[0].start_ms - start_ms)
        now_ms = accumulate((piece.length_ms for piece in self._pieces), initial=start_ms)
        points = list(zip([*self._starts_ms, last.was_ms + last.was_length_ms], now_ms, strict=True))
        too_early_ms = max(-Warp(points)(self._music.notes[0].start_ms), 0.0)
        return Warp((was_ms, time_ms + too_early_ms) for was_ms, time_ms in points)

    def _played(self, note: RecordedNote, warp: Warp) -> RecordedNote:
        index = max(bisect_right(self._starts_ms, note.start_ms + _EARLY_MS) - 1, 0)
        level_db, held_share, overlap_ms = self._pieces[index].manner
        start_ms = warp(note.start_ms)
        length_ms = warp(note.end_ms) - start_ms
        if not note.drum:
            length_ms = max(length_ms * held_share + overlap_ms, length_ms * _SHORTEST_SHARE)
        velocity = min(max(round(note.velocity * 10 ** (level_db / 40)), 1), 127)
        return replace(note, start_ms=start_ms, end_ms=start_ms + length_ms, velocity=velocity)


def _finely_divided(music: Recording) -> Recording:
    """A score's ticks may be too coarse for a performance."""
    song = music.song
    division, factor = finer(song, max(music.tempo.paces), False)
    tracks = [[Event(round(tick * factor), data) for tick, data in track] for track in song.tracks]
    return Recording.of(MidiFile(song.format, division, tracks), music.name)
