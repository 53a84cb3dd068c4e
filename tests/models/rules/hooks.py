"""Calls the rules' hooks as the engine does, but with no limits and nothing made up afterwards."""

from itertools import groupby
from math import inf
from typing import NamedTuple

from agogic.listening.scope import all_onsets
from agogic.models.base import Release, Touch
from tests.listening.music import Music, line, style_of


class Shaped(NamedTuple):
    """What the rules do to each note, in order of beat, channel and pitch."""

    stretch_ms: list[float]  # of the time to the next onset
    late_ms: list[float]
    overlap_ms: list[float]
    level_db: list[float]
    cents: list[float]


def shape(music, style, known_beat=inf) -> Shaped:
    role, bars, rows = style.everyone, music.bars, []
    for onset in all_onsets(music.sheet(known_beat)):
        notes = sorted(onset.notes, key=lambda note: (note.player, note.pitch))
        top = max(notes, key=lambda note: (not note.drum, note.pitch))
        scene, hooks = role.scene(top.player, top.drum, bars), role.hooks(True, top.drum)
        stretch_ms = 0.0
        if onset.next:
            stretch_ms += sum(t.model.stretch_ms(onset, t.undated, scene) for t in hooks.stretch)
            stretch_ms += sum(t.model.closing_ms(onset, t.undated, scene) for t in hooks.closing)
        for (player, drum), struck in groupby(notes, lambda note: (note.player, note.drum)):
            scene, hooks = role.scene(player, drum, bars), role.hooks(True, drum)
            touches = [Touch(note, note.velocity) for note in struck]
            for track in hooks.strike:
                track.model.strike(touches, track.undated, scene)
            for touch in touches:
                release = Release(touch, touch.note.length_beats)
                for track in hooks.release if release.length_beats else ():
                    track.model.release(release, track.undated, scene)
                for track in hooks.finish if release.length_beats and touch.note.onset.ends_piece else ():
                    track.model.finish(release, track.undated, scene)
                late_ms = touch.delay_ms + touch.move_ms
                rows.append((stretch_ms, late_ms, release.delay_ms, touch.level_db, touch.cents))
    return Shaped(*map(list, zip(*rows, strict=True)))


def rule(name, music, cues=(), others=(), known_beat=inf, **values) -> Shaped:
    """One rule, at k = 1 unless stated, on a `Music` or on the text of a line at 120 bpm."""
    values = {f"{name}/{key.replace('_', '-')}": value for key, value in ({"k": 1} | values).items()}
    music = Music(line(music)) if isinstance(music, str) else music
    return shape(music, style_of(values | dict(others), cues), known_beat)
