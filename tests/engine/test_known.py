"""Playing a part that is known from its score or from rehearsal."""

from itertools import chain

import pytest

from agogic.engine.reading import known_part as known_module
from agogic.engine.reading.known_part import KnownPart
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.known import score_of
from agogic.files.render import perform
from tests.engine.stage import Stage, clock, left_sounding, notes, song, strikes, style, tune

STACCATO = '<articulation length="50%"/>'
PASS_MS = 20_000


def passes(preset, part, *scores):
    """The notes of each pass, played from the top."""
    stage = Stage(preset, 80, known=part)
    written = [notes(score, 1000 + n * PASS_MS) for n, score in enumerate(scores)]
    stage.play(*written, *(clock(36, 1000 + n * PASS_MS) for n in range(len(scores))))
    assert strikes(stage.out) == strikes(chain(*written)) and not left_sounding(stage.out)
    return [[note for note in stage.played if note.written_ms // PASS_MS == n] for n in range(len(scores))]


def features(played):
    return [
        (note.played_ms - note.written_ms, note.played_end_ms - note.written_end_ms, note.played_velocity)
        for note in played
    ]


def distance(first, second, column):
    return sum(abs(a[column] - b[column]) for a, b in zip(features(first), features(second), strict=True))


def held_ms(played):
    return [round(note.played_end_ms - note.played_ms) for note in played]


@pytest.mark.parametrize("preset", ["natural", "romantic", "baroque"])
def test_the_second_pass_equals_the_score_and_is_nearer_the_whole_file(preset):
    first, second = passes(preset, KnownPart(), tune(8), tune(8))
    (scored,) = passes(preset, score_of(song(tune(8))), tune(8))
    for ours, theirs in zip(features(second), features(scored), strict=True):
        assert ours == pytest.approx(theirs, abs=1)
    whole = perform(song(tune(8)), style(preset), Setup(WHOLE_FILE))
    for column in range(3):
        assert distance(second, whole, column) < distance(first, whole, column)


def test_a_long_note_is_cut_properly_once_known_and_a_lengthened_one_is_relearned():
    short, long = [(1, 2, 60)], [(1, 6, 60)]
    takes = passes(STACCATO, KnownPart(), short, short, long, long)
    assert [held_ms(take) for take in takes] == [[947], [500], [500], [1500]]


def test_other_notes_fall_back_to_the_lookahead_and_are_relearned():
    old, new = ([(2 * n, 2, pitch + n) for n in range(8)] for pitch in (60, 72))
    mixed = old[:3] + new[3:5] + old[5:]
    first, second = passes(STACCATO, score_of(song(old)), mixed, mixed)
    assert held_ms(first) == [500] * 3 + [947] * 4 + [500] and held_ms(second) == [500] * 8


def test_only_notes_that_arrive_are_played_and_those_that_do_not_are_forgotten():
    part = score_of(song([(beat, 1, 60) for beat in range(8)] + [(0, 8, 40, 1)]))
    (played,) = passes("natural", part, [(0, 1, 60), (7, 1, 60)])
    assert len(played) == 2
    assert [(step, note.pitch) for step, note in part] == [(0, 60), (0, 40), (7 * 48, 60)]


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(known_module, "MAX_KNOWN_NOTES", 20)
    passes("natural", part := KnownPart(), tune(8), tune(8))
    assert part.notes == len(list(part)) == 20 and part.refused


@pytest.mark.parametrize("scored", [False, True])
def test_a_stop_in_mid_note_teaches_no_wrong_length(scored):
    part = score_of(song([(0, 8, 60)])) if scored else KnownPart()
    stage = Stage(STACCATO, known=part).play(
        notes([(0, 2, 60)]), clock(2), notes([(0, 8, 60)], 9000), clock(9, 9000)
    )
    assert held_ms(stage.played)[1] == (2000 if scored else 3947)


def test_a_known_note_lasts_longer_when_the_tempo_slows_under_it():
    slowing = clock(2)[:-1] + clock(8, 2000, 2, 1000)[2:]
    stage = Stage('<articulation gap="200"/>', known=score_of(song([(0, 8, 60)])))
    assert held_ms(stage.play(notes([(0, 14, 60)]), slowing).played) == [6800]
