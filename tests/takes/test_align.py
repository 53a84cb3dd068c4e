import random
from itertools import islice

import pytest

from agogic.errors import AgogicError
from agogic.takes.align import align
from agogic.takes.take import Recording
from tests.takes.material import invention, played, recordings, share_right, take, with_slips, written


def beats(performance, **options):
    return [round(pair.written.beat, 3) for pair in align(take(performance), **options).pairs]


def line(played_beats):
    return [(beat * 500, 50, 40 + 7 * (i % 5)) for i, beat in enumerate(played_beats)]


def test_pianists_are_matched_with_two_percent_of_their_notes_dropped_and_added():
    for seed, (_, rows) in enumerate(islice(recordings("vienna4x22"), 0, None, 8)):
        performance, truth = with_slips(written(rows), played(rows), 0.02, seed)
        assert share_right(align(performance, take(written(rows))), truth) >= 0.97


def test_a_long_take_is_matched_across_a_cut():
    score, performance = invention(5000)
    cut = slice(2000, 2600)
    saved_ms = performance[cut.stop][0] - performance[cut.start][0]
    shorter = performance[: cut.start] + [(at - saved_ms, *rest) for at, *rest in performance[cut.stop :]]
    slipped, truth = with_slips(score[: cut.start] + score[cut.stop :], shorter, 0.02)
    assert share_right(align(slipped, take(score)), truth) > 0.99


def test_an_excerpt_is_found_in_its_score():
    score, performance = invention(900)
    excerpt, truth = with_slips(score[500:600], performance[500:600], 0)
    assert share_right(align(excerpt, take(score)), truth) == 1


def test_wrong_missing_and_extra_notes_are_counted():
    score = [(i * 500, 400, 50 + 3 * i) for i in range(12)]
    performance = [(at * 1.2, 300, pitch + (pitch == 59)) for at, _, pitch in score if pitch != 71]
    found = align(take([*performance, (900, 50, 30)]), take(score))
    assert found.summary() == "11 notes matched (1 at a wrong pitch), 1 extra, 1 missing"


def test_a_drum_part_whose_bars_are_all_alike_is_matched_by_its_click():
    dice = random.Random(0)
    score = [(500 + i * 125, 30, 42) for i in range(300)]
    performance, truth = with_slips(
        score, [(at + dice.gauss(0, 10), 30, 42, 64, 9) for at, *_ in score], 0.02
    )
    assert share_right(align(performance, take(score)), truth) > 0.99


def test_instruments_in_unison_keep_to_their_channels():
    score = [(i * 500, 400, 60 + i, 64, channel) for i in range(8) for channel in (0, 1)]
    performance = [(at + 20 * (note[2] == 0), length, *note) for at, length, *note in score]
    pairs = align(take(performance), take(score)).pairs
    assert [w.channel == p.channel for w, p in pairs] == [True] * 16


def test_another_piece_is_refused():
    with pytest.raises(AgogicError, match="different pieces"):
        align(take(invention(400, seed=1)[1]), take(invention(400, seed=2)[0]))


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_tiny_take_matches_itself(count):
    tiny = take(line(range(count)))
    assert len(align(tiny, tiny).pairs) == count


@pytest.mark.parametrize(
    ("performance", "meant"),
    [
        ([0.03, 0.22, 0.54, 0.79, 0.97], [0, 0.25, 0.5, 0.75, 1]),
        ([0, 0.5, 1, 1.34, 1.65, 2, 2.5, 3], [0, 0.5, 1, 1.333, 1.667, 2, 2.5, 3]),
        ([0, 0.66, 1, 1.68, 2, 2.63, 3], [0, 0.5, 1, 1.5, 2, 2.5, 3]),  # swing
        ([0, 0.75, 1, 1.72, 2, 2.77, 3], [0, 0.75, 1, 1.75, 2, 2.75, 3]),
        ([i / 8 for i in range(9)], [i / 8 for i in range(9)]),
    ],
)
def test_each_beat_is_quantised_to_the_division_that_was_meant(performance, meant):
    assert beats(line(performance)) == meant


def test_a_rolled_chord_and_a_grace_note_keep_to_their_beat():
    roll = [(500 + 45 * i, 400, 48 + 7 * i) for i in range(3)]
    assert beats([(0, 400, 40), *roll, (920, 70, 74), (1000, 400, 72)]) == [0, 1, 1, 1, 2, 2]


def test_a_stated_grid_is_obeyed():
    assert beats(line([0, 0.3, 0.7, 1.1]), grid_beats=0.5) == [0, 0.5, 0.5, 1]


def test_the_quantised_take_is_a_file_of_its_own():
    found = align(take(line([0.03, 0.52, 1.1])))
    assert [note.beat for note in Recording.of(found.score.song).notes] == [0, 0.5, 1]


def test_a_take_that_ignores_its_click_is_warned_of():
    score, performance = invention(300)
    assert (len(align(take(performance)).warnings), align(take(score)).warnings) == (1, ())
