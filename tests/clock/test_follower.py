from math import nan

import pytest

from agogic.clock.follower import Follower
from agogic.clock.host_transport import BarsAndBeats
from agogic.music.metre import Metre, MetreMap
from agogic.music.tempo_map import TempoMap

PERIOD_MS = 1024 / 48
COMMON = MetreMap()


def roll(beat_at, until_ms, bars=COMMON, per_minute=lambda time_ms: 120):
    """A host that rounds its position down to ticks, once a period."""
    follower = Follower()
    for period in range(int(until_ms / PERIOD_MS) + 1):
        time_ms = period * PERIOD_MS
        bar = bars.bar_at(beat := beat_at(time_ms))
        units = int((beat - bar.start_beat) / bar.metre.unit_beats * 1920) / 1920
        follower.hear_host(
            time_ms, BarsAndBeats(bar.number, units, 1 / 1920, *bar.metre[:2], per_minute(time_ms))
        )
    return follower


def test_position_and_metre_come_from_the_host():
    bars = MetreMap.from_bars([(1, Metre(3, 4)), (3, Metre(5, 4))])
    follower = roll(lambda time_ms: time_ms / 500, 9000, bars)
    assert (follower.metre, follower.state(9000)) == (bars, "JACK transport")
    for beat in range(18):
        assert follower.place_at(beat * 500, 9000) == pytest.approx((beat, 500), abs=0.001)


def test_a_start_from_bar_17_is_in_bar_17():
    follower = roll(lambda time_ms: 48 + time_ms / 500, 100, MetreMap.from_bars([(1, Metre(3, 4))]))
    assert follower.place_at(0, 100).beat == 48
    assert follower.metre.bar_at(48).number == 17


@pytest.mark.parametrize("per_minute", [120, 240])
def test_the_tempo_of_six_eight_may_count_quarters_or_eighths(per_minute):
    bars = MetreMap.from_bars([(1, Metre(6, 8))])
    follower = roll(lambda time_ms: time_ms / 500, 1000, bars, lambda time_ms: per_minute)
    assert follower.place_at(1500, 1000) == pytest.approx((3, 500), abs=0.001)


def test_a_change_of_tempo_within_a_period_is_found():
    tempo = TempoMap([(3, 750)])
    follower = roll(tempo.beat_at, 2000, per_minute=lambda time_ms: 120 if time_ms < 1500 else 80)
    assert follower.place_at(1502, 2000) == pytest.approx((3.0027, 750), abs=0.001)


def test_a_loop_that_wraps_within_a_period_places_its_first_note():
    follower = roll(lambda time_ms: 4 + time_ms / 500 % 4, 3950)
    assert follower.place_at(2000, 3950).beat == pytest.approx(4, abs=0.001)
    assert follower.place_at(1990, 3950).beat == pytest.approx(7.98, abs=0.001)
    assert follower.place_at(4000, 3950).beat == pytest.approx(4, abs=0.001)


@pytest.mark.parametrize(
    "position", [None, BarsAndBeats(1, 0, 0.001, 4, 0, 120), BarsAndBeats(1, nan, 0, 4, 4, 120)]
)
def test_midi_clock_counts_only_while_the_host_does_not_roll(position):
    follower = roll(lambda time_ms: 16 + time_ms / 500, 100)
    follower.hear(100, b"\xfa")
    follower.hear(100, b"\xf8")
    assert follower.place_at(100, 100).beat == pytest.approx(16.2, abs=0.001)
    follower.hear_host(110, position)
    follower.hear(125, b"\xf8")
    assert follower.place_at(125, 125) == pytest.approx((1 / 24, 600))
    assert follower.state(125) == "MIDI clock"


def test_a_host_that_counts_a_bar_as_one_beat_is_understood():
    """A stand-in for Hydrogen 1.2, from what it was seen to send: 192 ticks to the bar, all in beat 1."""
    follower = Follower()
    for period in range(300):
        bar, ticks = divmod(int(period * PERIOD_MS / 2000 * 192), 192)
        follower.hear_host(period * PERIOD_MS, BarsAndBeats(bar + 1, ticks / 192, 1 / 192, 4, 4, 120))
    for eighth in range(2, 24):
        assert follower.place_at(eighth * 250, 6300) == pytest.approx((eighth / 2, 500), abs=1 / 48)
    assert ["Hydrogen" in notice for notice in follower.notices] == [True]


def test_a_host_that_contradicts_its_tempo_is_ignored_until_it_agrees():
    follower = roll(lambda time_ms: time_ms / 500, 4000, per_minute=lambda ms: 300 if ms < 2000 else 120)
    assert [follower.place_at(time_ms, 4000) for time_ms in (1500, 3500)] == [
        None,
        pytest.approx((7, 500), abs=0.001),
    ]
    assert ["ignoring" in notice for notice in follower.notices] == [True, False]


@pytest.mark.parametrize(
    "beat_at", [lambda ms: ms / 500 % 1, lambda ms: ms / 500 + 1.5 * (ms // 1000)], ids=["loop", "locates"]
)
def test_jumps_are_no_contradiction(beat_at):
    assert not roll(beat_at, 8000).notices
