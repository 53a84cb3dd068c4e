"""How much of the music is taken in: the whole piece, or the bars nearby."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import wraps
from math import inf
from typing import Protocol, TypeVar

from agogic.music.scene import Scene
from agogic.music.sheet import Note, Onset, Sheet

SLACK_BEATS = 1e-3  # positions closer than this are the same
_MOST_ONSETS = 512  # in any walk over nearby bars


T_co = TypeVar("T_co", covariant=True)


class _OnsetFinder(Protocol[T_co]):
    def __call__(self, onset: Onset, scene: Scene | None = None) -> T_co: ...


def is_final(sheet: Sheet) -> bool:
    """Whether the whole piece is on the sheet, so that nothing found out about it can change."""
    return sheet.complete and sheet.known_beat == inf


def kept_once_final(find: _OnsetFinder[T_co]) -> _OnsetFinder[T_co]:
    """For what several rules, and every neighbour in a line, ask about one onset."""
    name = repr(find)

    @wraps(find)
    def answer(onset: Onset, scene: Scene | None = None) -> T_co:
        kept: tuple[Scene | None, T_co] | None = onset.memo.get(name)
        if kept and kept[0] is scene:
            return kept[1]
        found = find(onset, scene)
        if is_final(onset.sheet):
            onset.memo[name] = scene, found
        return found

    return answer


def hears_whole_piece(sheet: Sheet, scene: Scene | None) -> bool:
    return sheet.known_beat == inf and (not scene or scene.settings_at("listening", 0.0).scope == "piece")


def is_known(sheet: Sheet, beat: float) -> bool:
    """Whether every note before `beat` is on the sheet."""
    return sheet.complete or sheet.known_beat >= beat


def all_onsets(sheet: Sheet) -> Iterator[Onset]:
    onset = sheet.first
    while onset:
        yield onset
        onset = onset.next


def onsets_between(near: Onset, start_beat: float, end_beat: float) -> list[Onset]:
    """The known onsets from `start_beat` up to, but not at, `end_beat`, found by walking from `near`."""
    start_beat, end_beat = start_beat - SLACK_BEATS, end_beat - SLACK_BEATS
    found: list[Onset] = []
    onset = near.previous
    for _ in range(_MOST_ONSETS):
        if not onset or onset.beat < start_beat:
            break
        if onset.beat < end_beat:
            found.append(onset)
        onset = onset.previous
    found.reverse()
    onset = near
    for _ in range(_MOST_ONSETS):
        if not onset or onset.beat >= end_beat:
            break
        if onset.beat >= start_beat:
            found.append(onset)
        onset = onset.next
    return found


def mean_pitch(note: Note, scene: Scene | None = None) -> float:
    """Of the note's player: over the whole piece, or else over the two bars before this one."""
    onset, sheet = note.onset, note.onset.sheet
    start_beat, means = sheet.memo.get("mean pitch", (None, {}))
    if start_beat != onset.bar.start_beat and start_beat != -inf:
        if hears_whole_piece(sheet, scene):
            start_beat, means = -inf, _mean_pitches(all_onsets(sheet))
        else:
            start_beat = onset.bar.start_beat
            means = _mean_pitches(onsets_between(onset, start_beat - 2 * onset.bar.length_beats, start_beat))
        sheet.memo["mean pitch"] = start_beat, means
    if note.player not in means:  # it is just coming in
        means[note.player] = _mean_pitches([onset])[note.player]
    return float(means[note.player])


def _mean_pitches(onsets: Iterable[Onset]) -> dict[int, float]:
    pitches = defaultdict(list)
    for onset in onsets:
        for note in onset.notes:
            pitches[note.player].append(note.pitch)
    return {player: sum(played) / len(played) for player, played in pitches.items()}
