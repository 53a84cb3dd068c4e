from collections import Counter

import pytest

from agogic import midi
from agogic.demo import pieces
from agogic.demo.file_source import FileSource
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.files.known import score_of
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.rig import left_down, note_ons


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


@pytest.mark.parametrize(("piece", "preset"), [(pieces.minuet, "natural"), (pieces.study_phrase, "inegales")])
def test_every_round_is_the_same_performance(piece, preset):
    _, song = piece()
    player = FileSource(song, loop=True)
    engine = Engine(Setup(400), Style(load_preset(preset)), player, score_of(song))
    player.begin(0)
    sent = []
    for now_ms in range(0, round(3 * player.length_ms) + 300, 100):
        for time_ms, message in player.take(now_ms):
            engine.receive(time_ms, message)
        sent += [(time_ms, message) for time_ms, message, _ in engine.advance(now_ms)]
    count = len(note_ons(song.tracks[0]))
    settled = 16  # until then, the last round's closing ritardando is being made up
    first, second, third = (
        note_ons(sent)[start + settled : start + count] for start in (0, count, 2 * count)
    )
    assert len({message[2] for _, message in first}) > 2
    for rounds, later in enumerate((second, third), 1):
        assert [message for _, message in later] == [message for _, message in first]
        assert [time_ms - rounds * player.length_ms for time_ms, _ in later] == pytest.approx(
            [time_ms for time_ms, _ in first], abs=1
        )
