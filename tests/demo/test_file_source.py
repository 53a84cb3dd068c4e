from math import inf

import pytest

from agogic.demo.file_source import FileSource
from agogic.files.smf import END_OF_TRACK, Event, MidiFile, tempo_event

ON, OFF, PEDAL = bytes((0x90, 60, 80)), bytes((0x80, 60, 0)), bytes((0xB0, 64, 127))


def song(*events):
    return MidiFile(0, 480, [[Event(*event) for event in events]])


def test_it_waits_for_its_start_and_keeps_the_tempo_map():
    player = FileSource(song((0, ON), tempo_event(480, 1000), (960, OFF)))
    assert (list(player.take(1e9)), player.state(0)) == ([], "stopped")
    player.begin(100)
    player.begin(5000)
    assert list(player.take(1e9)) == [(100, ON), (1600, OFF)]
    assert (player.next_ms(), player.end_ms) == (inf, 3600)
    assert player.place_at(1600, 1600) == (2, 1000)


def test_a_loop_is_whole_bars_and_its_position_comes_round_with_its_notes():
    player = FileSource(song((0, ON), (480, OFF)), loop=True)
    player.begin(0.1)
    starts = [time_ms for time_ms, message in player.take(2_000_000) if message == ON]
    assert starts == pytest.approx([0.1 + 2000 * bar for bar in range(1000)])
    assert max(player.place_at(time_ms, time_ms).beat for time_ms in starts) < 1e-6


def test_what_a_file_leaves_down_is_released_before_it_comes_round():
    player = FileSource(song((0, PEDAL), (0, ON)), loop=True)
    player.begin(0)
    assert [message for _, message in player.take(2000)] == [PEDAL, ON, OFF, bytes((0xB0, 64, 0)), PEDAL, ON]


def test_only_whole_messages_are_played():
    whole = b"\xf0\x7e\xf7"
    player = FileSource(song((0, whole), (0, b"\xf0\x7e"), (0, b"\xf7\xf8"), (0, END_OF_TRACK)))
    player.begin(0)
    assert list(player.take(1e9)) == [(0, whole)]
