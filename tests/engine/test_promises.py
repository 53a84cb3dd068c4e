"""The promises, for random streams, presets, lookaheads and transport."""

from collections import defaultdict
from itertools import accumulate, pairwise
from random import Random

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from agogic import midi
from agogic.clock.timeline import FileTimeline
from agogic.engine.commands import Panic, SetStyle, SetValue
from agogic.engine.reading.pairing import is_switch
from agogic.music.tempo_map import TempoMap
from tests.engine.stage import Stage, clock, left_sounding, notes, strikes, style, tune
from tests.engine.streams import (
    command_stream,
    lookaheads,
    moment,
    note_stream,
    other_stream,
    presets,
    randoms,
    transport_stream,
)

quick = settings(max_examples=60, phases=[Phase.generate])  # a seed does not shrink


def is_note(message):
    return message[0] < midi.KEY_PRESSURE


def merged(*streams):
    return sorted((event for stream in streams for event in stream), key=lambda event: event[0])


@quick
@given(randoms, presets, lookaheads)
def test_no_note_is_lost_added_or_left_hanging(random, preset, lookahead_ms):
    written = merged(note_stream(random), other_stream(random))
    stage = Stage(preset, lookahead_ms)
    stage.play(
        written, transport_stream(random), command_stream(random), block_ms=random.choice((None, 21.3))
    )
    assert strikes(stage.out) == strikes(written)
    assert not left_sounding(stage.out)
    assert all(a[0] <= b[0] for a, b in pairwise(stage.out))
    assert all(max(message[1:]) < 128 for _, message in stage.out if is_note(message))
    assert not [notice for notice in stage.notices if "failed" in notice]


@quick
@given(randoms, presets, lookaheads, st.booleans())
def test_a_key_goes_down_and_up_in_turn(random, preset, lookahead_ms, overlapping):
    """So no release comes before its note, or ends the next."""
    commands = [] if overlapping else command_stream(random)  # bypass passes an overlap as it came
    stage = Stage(preset, lookahead_ms)
    stage.play(
        note_stream(random, overlapping), other_stream(random, False), transport_stream(random), commands
    )
    by_key = defaultdict(list)
    for _, message in stage.out:
        if is_note(message):
            by_key[message[0] & 0x0F, message[1]].append(midi.is_note_on(message))
    for downs in by_key.values():
        assert downs == [True, False] * (len(downs) // 2)


@quick
@given(randoms, presets, lookaheads)
def test_everything_else_passes_in_order_and_on_its_side_of_the_notes(random, preset, lookahead_ms):
    written = merged(note_stream(random, overlapping=False), other_stream(random))
    out = Stage(preset, lookahead_ms).play(written, transport_stream(random), command_stream(random)).out

    def outline(events, channel):
        """Each other message, with the keys struck before it."""
        struck, found = [], []
        for _, message in events:
            if message[0] == midi.SYSEX or message[0] & 0x0F == channel:
                if midi.is_note_on(message):
                    struck.append(message[1])
                elif not is_note(message):
                    found.append((message, sorted(struck)))
        return found

    for channel in (0, 1, 9):
        assert outline(out, channel) == outline(written, channel)


@quick
@given(randoms, presets, lookaheads)
def test_a_release_stays_on_its_side_of_a_pedal(random, preset, lookahead_ms):
    written = merged(note_stream(random, overlapping=False), other_stream(random, all_off=False))
    out = Stage(preset, lookahead_ms).play(written, transport_stream(random)).out

    def outline(events):
        ended, found = [], []
        for _, message in events:
            if message[0] == midi.SYSEX or message[0] & 0x0F == 0:
                if midi.is_note_off(message):
                    ended.append(message[1])
                elif not is_note(message) and is_switch(message):
                    found.append((message, sorted(ended)))
        return found

    assert outline(out) == outline(written)


@quick
@given(randoms, presets, lookaheads, st.sampled_from(["deadpan", "bypass", "amount"]))
def test_deadpan_bypass_and_amount_0_are_a_pure_delay(random, preset, lookahead_ms, how):
    still = {
        "deadpan": style("deadpan"),
        "bypass": style(preset, bypass=1),
        "amount": style(preset, amount=0),
    }
    written = merged(note_stream(random), other_stream(random))
    out = Stage(still[how], lookahead_ms).play(written, transport_stream(random), block_ms=21.3).out
    assert out == [(time_ms + lookahead_ms, message) for time_ms, message in written]


@quick
@given(randoms, presets, lookaheads, st.sampled_from(range(3)))
def test_after_a_switch_the_lag_drains_and_the_delay_is_pure(random, preset, lookahead_ms, how):
    switch = (SetStyle(style("deadpan")), SetValue("bypass", 1), SetValue("amount", 0.0))[how]
    later = notes(tune(1), 16_000)
    stage = Stage(preset, lookahead_ms)
    stage.play(note_stream(random), later, clock(40), [(moment(random), switch)])
    assert stage.out[-len(later) :] == [(time_ms + lookahead_ms, message) for time_ms, message in later]


@quick
@given(randoms, presets, lookaheads)
def test_the_size_of_the_blocks_makes_no_difference(random, preset, lookahead_ms):
    streams = note_stream(random), other_stream(random), transport_stream(random), command_stream(random)
    whole = Stage(preset, lookahead_ms).play(*streams).out
    assert Stage(preset, lookahead_ms).play(*streams, block_ms=random.choice((5.3, 21.3, 170.6))).out == whole


@quick
@given(randoms, presets, lookaheads, st.booleans())
def test_panic_and_exit_leave_nothing_down(random, preset, lookahead_ms, panic):
    cut_ms = moment(random)
    written = [event for event in merged(note_stream(random), other_stream(random)) if event[0] < cut_ms]
    stage = Stage(preset, lookahead_ms).play(written, clock(16)[:2], until_ms=cut_ms)
    if panic:
        stage.engine.command(Panic(), cut_ms)
    else:
        stage.out += [(cut_ms, message) for message in stage.engine.silence()]
    stage.run_to(60_000)
    pedals = {m[0]: m[2] for _, m in stage.out if m[0] & 0xF0 == midi.CONTROL and m[1] == midi.SUSTAIN}
    assert not left_sounding(stage.out) and not any(pedals.values())
    status = stage.engine.status(60_000)
    assert status.notes_out + status.dropped == status.notes_in and not status.sounding


def agree(first, second):
    assert len(first) == len(second) > 10
    assert any(note[4:7] != note[7:10] for note in first), "nothing moved, so nothing was compared"
    for a, b in zip(first, second, strict=True):
        assert a.played_ms - a.written_ms == pytest.approx(b.played_ms - b.written_ms, abs=1)
        assert a.played_end_ms - a.written_end_ms == pytest.approx(b.played_end_ms - b.written_end_ms, abs=1)
        assert abs(a.played_velocity - b.played_velocity) <= 1


def bars(played, first, last):
    return [note for note in played if 4 * first <= note.beat < 4 * last]


@settings(quick, max_examples=20)
@given(presets, lookaheads, st.integers(0, 99))
def test_a_start_from_bar_17_and_a_loop_give_the_same_take(preset, lookahead_ms, seed):
    how = style(preset, seed=seed)
    top = Stage(how, lookahead_ms).play(notes(tune(26)), clock(104)).played
    twice = Stage(how, lookahead_ms)
    for start_ms in (1000, 21_003):
        twice.play(
            notes(tune(10, 16), start_ms - 32_000), clock(40, start_ms, 64), until_ms=start_ms + 20_000
        )
    twice.run_to(99_000)
    middle = bars(twice.played, 20, 24)
    agree(bars(top, 20, 24), middle[: len(middle) // 2])
    agree(bars(top, 20, 24), middle[len(middle) // 2 :])


@settings(quick, max_examples=20)
@given(presets, lookaheads, st.sampled_from([350.0, 500.0, 800.0]))
def test_a_settled_clock_gives_what_the_file_gives(preset, lookahead_ms, beat_ms):
    ticking = [(ms - 4 * beat_ms, m) for ms, m in clock(3.9, 4000, 0, beat_ms)[2:-1]]  # while it is stopped
    live = Stage(preset, lookahead_ms).play(
        ticking, clock(33, 4000, 0, beat_ms), notes(tune(8), 4000, beat_ms)
    )
    file = Stage(preset, lookahead_ms, FileTimeline(TempoMap([(0, beat_ms)]), None))
    agree(live.played, file.play(notes(tune(8), 0, beat_ms)).played)


@pytest.mark.parametrize("preset", ["natural", "fear", "sadness", "romantic"])
@pytest.mark.parametrize("lookahead_ms", [80, 2000])
def test_so_does_a_clock_that_jitters(preset, lookahead_ms):
    random, ticking = Random(1), [(ms - 8000, m) for ms, m in clock(15.9, 9000)[2:-1]] + clock(33, 9000)
    jittered = [(ms + random.uniform(-0.3, 0.3) * (m[0] == midi.TICK), m) for ms, m in ticking]
    live = Stage(preset, lookahead_ms).play(jittered, notes(tune(8), 9000))
    file = Stage(preset, lookahead_ms, FileTimeline(TempoMap(), None))
    agree(live.played, file.play(notes(tune(8), 0)).played)


def test_another_seed_is_another_take_and_variation_0_is_none():
    def take(**live):
        return Stage(style("beginner", **live)).play(notes(tune(4)), clock(17)).out

    assert take(seed=1) == take(seed=1) != take(seed=2)
    assert take(seed=1, variation=0) == take(seed=2, variation=0)


@pytest.mark.parametrize("preset", ["natural", "romantic", "jazz", "piano"])
def test_what_the_user_wrote_survives(preset):
    loud = notes(tune(4))
    soft = [(ms, m[:2] + b"\x20" if midi.is_note_on(m) else m) for ms, m in loud]
    short = notes([(beat, length / 2, pitch) for beat, length, pitch in tune(4)])
    loud, soft, short = (Stage(preset, 400).play(each, clock(17)).played for each in (loud, soft, short))
    assert all(a.played_velocity > b.played_velocity for a, b in zip(loud, soft, strict=True))
    held_ms = [sum(note.played_end_ms - note.played_ms for note in each) for each in (loud, short)]
    assert 0.4 < held_ms[1] / held_ms[0] < 0.65


def one_voice(random):
    """A line whose notes abut, overlap or leave a gap, with a bend here and there."""
    events, time_ms = [], 1000.0
    for number in range(40):
        step_ms, pitch = random.choice((125, 250, 250, 500, 166.7)), 50 + number
        events += [(time_ms, bytes((0x90, pitch, random.choice((1, 5, 60, 119)))))]
        events += [(time_ms + step_ms + random.choice((-20, -3, -0.001, 3, 20)), bytes((0x80, pitch, 0)))]
        events += [(time_ms + 0.3 * step_ms, bytes((midi.BEND, 0, number)))] * random.choice((0, 1))
        time_ms += step_ms
    return merged(events)


@quick
@given(randoms, presets, lookaheads)
def test_a_mono_synth_gets_every_join_and_bend_as_written(random, preset, lookahead_ms):
    written = merged([(0, bytes((midi.CONTROL, midi.MONO_MODE, 1)))], one_voice(random))
    out = Stage(style(preset, seed=random.randrange(99)), lookahead_ms).play(written, clock(30)).out

    def outline(events):
        """For each start and end, how many notes have started."""
        line = [m for _, m in events if is_note(m) and 50 <= m[1] < 90]
        return dict(
            zip((m[:2] for m in line), accumulate(map(midi.is_note_on, line), initial=0), strict=False)
        )

    def bent_notes(events):
        """For each bend, the latest note struck."""
        struck = [m for _, m in events if midi.is_note_on(m) or m[0] == midi.BEND]
        return [(a[1], b[2]) for a, b in pairwise(struck) if b[0] == midi.BEND]

    assert outline(out) == outline(written) and bent_notes(out) == bent_notes(written)


@quick
@given(randoms, presets, lookaheads)
def test_no_note_is_pinned_at_the_top_or_raised_from_silence(random, preset, lookahead_ms):
    for note in Stage(style(preset, amount=2.0), lookahead_ms).play(one_voice(random), clock(30)).played:
        assert note.played_velocity < 127
        assert (note.played_velocity == note.written_velocity) or min(note[6], note[9]) > 5
