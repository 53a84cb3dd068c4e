import random
from math import sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic import midi
from agogic.clock.midi_clock import MidiClock
from agogic.music.tempo_map import TempoMap
from tests.support import data

TICK, START, CONTINUE, STOP = (bytes([status]) for status in (0xF8, 0xFA, 0xFB, 0xFC))


def position(sixteenths):
    return bytes((0xF2, sixteenths & 127, sixteenths >> 7))


def ticks(start_ms, beats, ms_per_beat=500.0):
    return [(start_ms + tick * ms_per_beat / 24, TICK) for tick in range(round(beats * 24))]


def on_map(tempo, beats, jitter_ms=0.0, seed=0, rate=44.1):
    chance = random.Random(seed)
    times = [tempo.ms_at(tick / 24) + chance.uniform(-jitter_ms, jitter_ms) for tick in range(beats * 24)]
    return [(-5.0, START)] + [(round(time_ms * rate) / rate, TICK) for time_ms in times]


def places(events, times_ms, wait_ms=0.0, clock=None):
    """Where the clock puts each time, asked `wait_ms` later and having heard only what came until then."""
    clock, events, found = clock or MidiClock(), list(reversed(events)), []
    for time_ms in times_ms:
        while events and events[-1][0] <= time_ms + wait_ms:
            clock.hear(*events.pop())
        found.append(clock.place_at(time_ms, time_ms + wait_ms))
    return found


def beats(*arguments, **options):
    return [place and round(place.beat, 2) for place in places(*arguments, **options)]


def errors_ms(tempo, events, times_ms, wait_ms=0.0):
    found = places(events, times_ms, wait_ms)
    return [tempo.ms_at(place.beat) - time_ms for place, time_ms in zip(found, times_ms, strict=True)]


def rms(values):
    return sqrt(sum(value * value for value in values) / len(values))


def heard(events):
    clock = MidiClock()
    for event in events:
        clock.hear(*event)
    return clock


@pytest.mark.parametrize("bpm", [50, 120, 200])
@pytest.mark.parametrize("seed", range(3))
def test_jitter_is_filtered_out(bpm, seed):
    tempo = TempoMap([(0, 60_000 / bpm)])
    events, times = on_map(tempo, 120, 1.5, seed), [tempo.ms_at(step / 4) for step in range(4, 470)]
    assert rms(errors_ms(tempo, events, times)) < 0.35
    assert all(abs(place.ms_per_beat / tempo.paces[0] - 1) < 0.003 for place in places(events, times)[8:])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("bpm", [90, 160])
def test_a_jump_of_tempo_is_followed_within_a_beat(bpm, seed):
    tempo = TempoMap([(16, 60_000 / bpm)])
    events, times = on_map(tempo, 24, 1.5, seed), [tempo.ms_at(17 + step / 24) for step in range(96)]
    assert max(map(abs, errors_ms(tempo, events, times))) < 1.5
    assert all(60_000 / place.ms_per_beat == pytest.approx(bpm, rel=0.01) for place in places(events, times))


def test_an_exact_clock_is_exact_from_the_first_note_through_every_change():
    tempo = TempoMap([(0, 431), (2, 700), (3, 690), (4.5, 300), (8, 505)])
    events, times = on_map(tempo, 12), [tempo.ms_at(step / 4) for step in range(44)]
    assert max(map(abs, errors_ms(tempo, events, times, 30))) < 0.05
    for step, place in enumerate(places(events, times, 30)):
        assert place.ms_per_beat == pytest.approx(tempo.ms_per_beat_at(step / 4), rel=0.003)


@pytest.mark.parametrize(("jitter_ms", "limit_ms"), [(0, 0.2), (1.5, 2.5)])
def test_a_ritardando_is_followed(jitter_ms, limit_ms):
    tempo = TempoMap([(8 + step / 24, 500 + step * 500 / 384) for step in range(384)])
    times = [tempo.ms_at(step / 4) for step in range(16, 100)]
    assert rms(errors_ms(tempo, on_map(tempo, 26, jitter_ms), times, 40)) < limit_ms


def test_a_stalled_sender_does_not_move_the_grid():
    tempo = TempoMap()
    events = [(4060.0 if 4000 < time < 4060 else time, tick) for time, tick in on_map(tempo, 16, 1.0)]
    assert max(map(abs, errors_ms(tempo, events, range(3000, 7000, 25)))) < 1


def test_a_clock_rounded_to_periods_keeps_its_count_and_tempo():
    tempo = TempoMap([(0, 600)])
    events, times = on_map(tempo, 64, rate=48 / 1024), range(4000, 36_000, 150)
    assert rms(errors_ms(tempo, events, times)) < 3


def test_the_first_tick_after_start_is_zero_whenever_it_comes():
    assert beats([(0, START), (1, CONTINUE), *ticks(100, 4)], [100, 600], 50) == [0, 1]


def test_a_note_just_before_start_is_placed_once_start_has_come():
    events = [(1001, START), *ticks(1001, 2)]
    assert beats(events, [1000]) == [None]
    assert beats(events, [1000], 30) == [0]
    assert beats(events, [900], 200) == [None]


def test_ticks_while_stopped_give_tempo_but_no_position():
    events = [
        (0, START),
        *ticks(0, 2),
        (999, STOP),
        *ticks(1000, 4, 750),
        (3999, CONTINUE),
        *ticks(4000, 2, 750),
    ]
    assert beats(events, [500, 2000, 4000, 4750]) == [1, None, 2, 3]
    assert places(events, [4000])[0].ms_per_beat == pytest.approx(750)


def test_song_position_is_taken_in_any_state():
    events = [(0, position(8)), (10, CONTINUE), *ticks(10, 4), (2005, position(4)), *ticks(2010, 2)]
    assert beats(events, [10, 2000, 2010, 2510]) == [2, 5.98, 1, 2]


@pytest.mark.parametrize(("sixteenths", "at_ms", "beat"), [(4, 1995, 2), (4, 1940, 1), (15, 1995, 1)])
def test_start_straight_after_a_new_position_is_meant_as_continue(sixteenths, at_ms, beat):
    """But not long after it, nor after a position that only says where the song stopped."""
    events = [(0, START), *ticks(0, 3.75), (1900, STOP), (at_ms, position(sixteenths)), (1999, START)]
    assert beats(events + ticks(2000, 2), [2500]) == [beat]


def test_clock_without_transport_gives_only_tempo():
    clock = heard(ticks(0, 2, 400))
    assert (clock.place_at(790, 790), clock.state(790)) == (None, "tempo only")
    assert clock.ms_per_beat == pytest.approx(400)
    assert MidiClock().state(0) == "no clock"


def test_a_lost_clock_times_out_and_keeps_its_tempo():
    clock = heard([(0, START), *ticks(0, 4, 400)])
    assert clock.state(1600) == "MIDI clock"
    assert (clock.place_at(2500, 2500), clock.state(2500)) == (None, "clock lost")
    assert clock.place_at(800, 2500).beat == pytest.approx(2)
    assert clock.ms_per_beat == pytest.approx(400)


def test_a_clock_that_returns_in_phase_has_run_on_and_any_other_is_nowhere():
    assert beats([(0, START), *ticks(0, 4), *ticks(4000, 4)], [4500]) == [9]
    assert beats([(0, START), *ticks(0, 4), *ticks(4010, 4)], [4510]) == [None]


def test_ticks_lost_in_a_dropout_are_counted():
    clock = heard([(0, START), *ticks(0, 4)])
    clock.expect_gap()
    assert beats(ticks(2062.5, 2), [2500], clock=clock) == [5]


def test_a_wild_clock_gives_no_position_and_recovers():
    events = [(0, START), *ticks(0, 2), *ticks(1000, 40, 5)]
    clock = heard(events)
    assert (clock.place_at(1199, 1199), clock.state(1199)) == (None, "clock wild")
    assert beats([(1300, START), *ticks(1300, 8)], [4300], clock=clock) == [6]


def test_notes_sent_early_wrap_with_a_loop_that_has_been_seen():
    events = [(0, START), *ticks(0, 8), (3999, position(16)), *ticks(4000, 3.9)]
    clock = heard(events)
    assert clock.place_at(5990 - 80, 5950).beat == pytest.approx(7.82)
    assert clock.place_at(6000, 5950).beat == pytest.approx(4)


@pytest.mark.parametrize(("wait_ms", "unplaced"), [(520, 0), (40, 3)])
def test_ardour_replayed(wait_ms, unplaced):
    """With a short lookahead, the notes after a locate and the first loop wrap come too soon to place."""
    lines = [line.partition(" ") for line in data("ardour", "start-locate-loop.txt").read_text().splitlines()]
    events = [(int(frame) / 48, bytes.fromhex(message)) for frame, _, message in lines if frame.isdigit()]
    notes = [(time_ms, message[1]) for time_ms, message in events if message[0] == 0x90]
    clock_events = [event for event in events if event[1][0] > 0xF0]
    found = places(clock_events, [time_ms for time_ms, _ in notes], wait_ms, MidiClock(position_ticks=1))
    assert found.count(None) == unplaced
    for place, (_, pitch) in zip(found, notes, strict=True):
        assert place is None or place.beat == pytest.approx((pitch - 48) / 2, abs=0.001)


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 0.01, 1, 20.8, 20.8, 20.8, 100, 399, 5000]),
            st.sampled_from([TICK] * 12 + [START, STOP, CONTINUE, position(0), position(16383), b"\xf2"]),
            st.booleans(),
        ),
        max_size=150,
    )
)
def test_any_stream_gives_a_sane_place_or_none(steps):
    clock, now_ms = MidiClock(), 0.0
    for gap_ms, message, dropout in steps:
        now_ms += gap_ms
        if dropout:
            clock.expect_gap()
        clock.hear(now_ms, message)
        place = clock.place_at(now_ms, now_ms)
        assert place is None or (abs(place.beat) < 5000 and 60 <= place.ms_per_beat <= 9600)
        assert clock.state(now_ms)


@pytest.mark.parametrize("latency_ms", [123, 443])
def test_a_loop_is_learned_from_ardour_although_its_stop_comes_late(latency_ms):
    """Ardour sends notes and clock early by the latency of our port, but stops the clock on its own time."""
    clock, events = MidiClock(position_ticks=1), []
    for start_ms in range(0, 8000, 2000):  # bar 2, four times, announced at its second beat
        stop_ms = start_ms + 2000 + latency_ms
        events += [(start_ms + 490, (midi.SONG_POSITION, 120, 0)), (start_ms + 500, (midi.CONTINUE,))]
        ticks_ms = (start_ms + tick * 500 / 24 for tick in range(24, 130))
        events += [(time_ms, (midi.TICK,)) for time_ms in ticks_ms if time_ms < stop_ms]
        events.append((stop_ms, (midi.STOP,)))
    for eighth in range(16, 32):
        now_ms = eighth * 250 + latency_ms / 3
        while events[0][0] <= now_ms:
            time_ms, message = events.pop(0)
            clock.hear(time_ms, bytes(message))
        assert clock.place_at(eighth * 250, now_ms).beat == pytest.approx(4 + eighth % 8 / 2)
