"""What an analysis finds in a take, as numbers and as a preset."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from agogic.errors import AgogicError
from agogic.files.smf import META, TEMPO, tempo_event
from agogic.models.parameters import Length, Value
from agogic.presets.preset import Preset
from agogic.takes.align import Alignment, Pair, align
from agogic.takes.curves import Performance
from agogic.takes.fit import fit
from agogic.takes.joins import JoinSummary, joins_of
from agogic.takes.plane import Point, place
from agogic.takes.replay import Replay
from agogic.takes.rewrite import rewritten
from agogic.takes.take import Recording
from agogic.takes.terms import preset_of

JSON_VERSION = 1

_FEWEST_ONSETS = 8
_PLAIN_VELOCITY = 64
_BEATS_PER_CLICK_CHANGE = 8  # a tempo that changes more often than this was tapped or played, not set


@dataclass(frozen=True)
class Beside:
    """A second take of the piece. It is measured and drawn, but not fitted."""

    name: str
    played: Performance
    joins: dict[str, JoinSummary]


@dataclass(frozen=True)
class Analysis:
    alignment: Alignment
    played: Performance
    fitted: Performance
    values: dict[str, Value]  # by path
    preset: Preset
    mode: str  # the `--tempo` that the preset is for
    explained: dict[str, float | None]
    emotion: Point
    joins: dict[str, JoinSummary] = field(default_factory=dict)
    beside: Beside | None = None

    def as_json(self) -> dict[str, Any]:
        found = self.alignment
        curves = {"played": self.played.curves(), "fitted": self.fitted.curves()}
        beside = self.beside and {
            "take": self.beside.name,
            "bpm": round(self.beside.played.bpm, 2),
            "joins": _joins_json(self.beside.joins),
        }
        return {
            "version": JSON_VERSION,
            "take": found.take.name,
            "score": None if found.own_grid else found.score.name,
            "notes": {
                "matched": len(found.pairs),
                "wrong": found.wrong,
                "extra": len(found.extra),
                "missing": len(found.missing),
            },
            "bpm": round(self.played.bpm, 2),
            "tempo": self.mode,
            "parameters": {path: str(v) if isinstance(v, Length) else v for path, v in self.values.items()},
            "explained": {aspect: share and round(share, 4) for aspect, share in self.explained.items()},
            "emotion": {**self.emotion._asdict(), "quadrant": self.emotion.quadrant},
            "joins": _joins_json(self.joins),
            "beside": beside,
            "curves": {
                name: {"beats": curve.beats.round(3).tolist()}
                | {kind: each[name].values.round(2).tolist() for kind, each in curves.items()}
                for name, curve in curves["played"].items()
            },
        }


def _joins_json(joins: dict[str, JoinSummary]) -> dict[str, dict[str, float]]:
    return {
        kind: {"count": count, "ms": round(ms, 1), "ratio": round(ratio, 3)}
        for kind, (count, ms, ratio) in joins.items()
    }


def analyse(
    alignment: Alignment, tick: Callable[[], object] = lambda: None, beside: Recording | None = None
) -> Analysis:
    """`tick` is called now and then, to show that the work goes on."""
    if len({pair.written.beat for pair in alignment.pairs}) < _FEWEST_ONSETS:
        raise AgogicError(f"{alignment.take.name} is too short to analyse: it needs {_FEWEST_ONSETS} onsets")
    joins = joins_of(alignment)
    alignment = _with_plain_score(alignment) if alignment.own_grid else alignment
    other = align(beside, alignment.score) if beside else None
    replay = Replay(alignment, tick)
    found = fit(replay)
    values = found.values
    fitted = replay.play(values, found.lead)
    about = f"The rules as fitted to {Path(alignment.take.name).name}."
    about += " Its tempo is followed in full only with --tempo lead." * found.lead
    preset = preset_of(values, replay.span, about)
    return Analysis(
        alignment,
        replay.take,
        fitted,
        values,
        preset,
        "lead" if found.lead else "follow",
        replay.explained(fitted),
        place(found.estimates()),
        joins,
        Beside(other.take.name, Performance.of(other), joins_of(other)) if other else None,
    )


def _with_plain_score(alignment: Alignment) -> Alignment:
    """A quantised take still has its velocities, and any rubato in its tempo events. A score has neither."""
    take = alignment.take
    velocities = {note.velocity for note in take.notes}
    velocity = velocities.pop() if len(velocities) == 1 else _PLAIN_VELOCITY
    plain = {played: replace(written, velocity=velocity) for written, played in alignment.pairs}
    song, beats = rewritten(take, plain), max(note.end_beat for note in take.notes)
    if (len(take.tempo.beats) - 1) * _BEATS_PER_CLICK_CHANGE > beats:
        pace = take.tempo.ms_at(beats) / beats
        song.tracks = [[e for e in track if e.data[:2] != bytes((META, TEMPO))] for track in song.tracks]
        song.tracks[0].insert(0, tempo_event(0, pace))
    score = Recording.of(song, take.name)
    pairs = [Pair(score.placed(note, note.beat, note.end_beat), played) for played, note in plain.items()]
    return replace(alignment, score=score, pairs=pairs)
