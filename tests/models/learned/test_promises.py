"""The same take every time, and live equals file: on virtual time, behind a MIDI clock."""

import pytest

from tests.engine.stage import Stage, clock, notes
from tests.listening.music import Music
from tests.training.playing import drum_piece, piano_piece, played

CASES = pytest.mark.parametrize(
    ("preset", "score"),
    [("piano", piano_piece(3).notes), ("drums", drum_piece(3).notes)],
    ids=["piano", "drums"],
)


def live(preset, score, lookahead_ms, bpm, from_beat=0):
    beat_ms, start_ms = 60_000 / bpm, 8000
    stopped = [(ms - 4 * beat_ms, tick) for ms, tick in clock(3.9, start_ms, 0, beat_ms)[2:-1]]
    ticks = clock(max(note.beat for note in score) + 8 - from_beat, start_ms, from_beat, beat_ms)
    part = notes([note for note in score if note.beat >= from_beat], start_ms - from_beat * beat_ms, beat_ms)
    return Stage(preset, lookahead_ms).play(stopped, ticks, part, block_ms=21.3).played


def assert_agree(first, second, from_beat=0):
    first, second = (
        sorted([note for note in take if note.beat >= from_beat], key=lambda note: (note.beat, note.pitch))
        for take in (first, second)
    )
    assert len({note.played_velocity for note in first}) > 10
    for a, b in zip(first, second, strict=True):
        assert a.played_ms - a.written_ms == pytest.approx(b.played_ms - b.written_ms, abs=1)
        assert a.played_end_ms - a.written_end_ms == pytest.approx(b.played_end_ms - b.written_end_ms, abs=1)
        assert abs(a.played_velocity - b.played_velocity) <= 1


@CASES
@pytest.mark.parametrize(("lookahead_ms", "bpm"), [(0, 120), (80, 97), (400, 143), (2000, 61)])
def test_live_equals_file(preset, score, lookahead_ms, bpm):
    file = played(Music(score, bpm), preset, lookahead_ms, variation=1.0)
    assert_agree(live(preset, score, lookahead_ms, bpm), file)


@CASES
@pytest.mark.parametrize(("lookahead_ms", "from_beat"), [(80, 20), (400, 22)])
def test_a_locate_agrees_after_four_bars(preset, score, lookahead_ms, from_beat):
    top, middle = (live(preset, score, lookahead_ms, 110, beat) for beat in (0, from_beat))
    assert_agree(top, middle, from_beat + 16)
