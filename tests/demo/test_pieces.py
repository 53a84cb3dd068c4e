from collections import Counter

import pytest

from agogic import midi
from agogic.demo import pieces
from tests.rig import left_down


@pytest.mark.parametrize(
    ("voice", "eighths", "bars"),
    [
        (pieces._MINUET_MELODY, 6, 33),
        (pieces._MINUET_TENOR, 6, 29),
        (pieces._MINUET_BASS, 6, 32),
        (pieces._PHRASE_MELODY, 8, 4),
        (pieces._PHRASE_BASS, 8, 4),
    ],
    ids=range(5),
)
def test_every_bar_is_full(voice, eighths, bars):
    assert [len(bar.split()) + bar.count("-") for bar in voice.split("|")] == [eighths] * bars


@pytest.mark.parametrize("piece", [pieces.minuet, pieces.study_phrase])
def test_no_key_is_struck_while_it_is_down(piece):
    (track,) = piece()[1].tracks
    down = Counter()
    for _, message in track:
        down[message[1]] += midi.is_note_on(message) - midi.is_note_off(message)
        assert 0 <= down[message[1]] <= 1
    assert not left_down(track)
