"""The sustain pedal that we work: where it changes, and that it always comes up again."""

from itertools import pairwise

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from agogic import midi
from agogic.clock.timeline import FileTimeline
from agogic.engine.commands import Panic, SetStyle, SetValue
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.models.pedal import SustainPedal
from agogic.music.tempo_map import TempoMap
from tests.engine.stage import BEAT_MS, START_MS, Stage, cc, clock, notes, off, on, song, style, tune
from tests.engine.streams import (
    command_stream,
    lookaheads,
    note_stream,
    other_stream,
    randoms,
    transport_stream,
)

FULL, LIGHT, DRY = (f'<pedal style="{name}"/>' for name in ("full", "light", "dry"))
STYLES = st.sampled_from(["full", "light", "dry"])
HELD = notes([(0, 16, 48), (0, 16, 64)])  # from 1 s to 9 s
quick = settings(max_examples=30, phases=[Phase.generate])


def moves(out, channel=0, late_ms=0.0):
    """When the pedal moved, and to where."""
    return [(ms - late_ms, data[2]) for ms, data in out if data[:2] == cc(midi.SUSTAIN, 0, channel)[:2]]


def spans(how, *streams, channel=0):
    """The beats from which and to which it is down, behind a clock."""
    found = moves(Stage(how, 0).play(clock(40), *streams).out, channel, START_MS)
    assert [value for _, value in found] == [127, 0] * (len(found) // 2)
    beats = [ms / BEAT_MS for ms, _ in found]
    return list(zip(beats[::2], beats[1::2], strict=True))


def share_down(how, score):
    return sum(up - down for down, up in spans(how, notes(score))) / max(beat + n for beat, n, *_ in score)


def arpeggio(beat, *pitches):
    return [(beat + place / 2, 0.5, pitch) for place, pitch in enumerate(pitches)]


def test_it_holds_a_harmony_and_changes_just_after_the_next_begins():
    score = (
        arpeggio(0, 48, 55, 64, 67, 72, 67, 64, 55)
        + arpeggio(4, 41, 57, 60, 65)
        + arpeggio(6, 43, 59, 62, 67)
    )
    found = spans(FULL, notes(score))
    assert [up for _, up in found[:2]] == pytest.approx([4.026, 6.026], abs=0.005)
    assert [down for down, _ in found] == pytest.approx([0.3, 4.25, 6.25], abs=0.01)  # while the bass is held


def test_the_styles_differ_in_how_much_they_pedal():
    score = [note for bar in range(4) for note in arpeggio(4 * bar, 43, 62, 67, 71, 72, 74, 76, 77)]
    assert share_down(DRY, score) == 0
    assert 0.2 < share_down(LIGHT, score) < 0.6
    assert share_down(FULL, score) > 0.8
    assert share_down(DRY, [(beat, 2, 60 + beat) for beat in range(0, 8, 2)]) > 0.6


def test_a_chromatic_run_is_never_left_to_blur():
    run = notes([(step / 4, 0.25, 72 + step) for step in range(32)])
    assert max(up - down for down, up in spans(FULL, run)[:-1]) < 3 / 4
    assert not spans(LIGHT, run)


@pytest.mark.parametrize(("how", "ring_beats"), [(DRY, 0.06), (LIGHT, 0.3), (FULL, 0.8)])
def test_a_rest_is_a_rest(how, ring_beats):
    assert spans(how, notes([(0, 2, 48), (4, 2, 48)]))[0][1] == pytest.approx(2 + ring_beats, abs=0.01)


def test_staccato_is_not_caught():
    assert not spans(LIGHT, notes([(beat, 0.1, 48) for beat in range(8)]))


def test_a_key_that_is_never_let_go_does_not_hold_it_for_ever():
    assert [value for _, value in moves(Stage(FULL).play([(0, on(48))]).out)] == [127, 0]


def test_two_hands_on_two_channels_share_one_pedal_and_drums_get_none():
    hands = [(*note, int(note[2] > 60)) for note in tune(4)]
    band = notes(hands + [(beat / 2, 0.1, 42, 9) for beat in range(32)])
    assert spans(FULL, band) == spans(FULL, band, channel=1) == spans(FULL, notes(tune(4))) != []
    assert not spans(FULL, band, channel=9)


def test_a_part_is_pedalled_by_its_own_notes_alone():
    how = f'<part name="keys" channel="1">{FULL}</part>'
    band = notes(tune(4) + [(step / 4, 0.25, 30 + step % 12, 1) for step in range(64)])
    assert spans(how, band) == spans(FULL, notes(tune(4)))
    assert not spans(how, band, channel=1)


def test_an_mpe_zone_is_pedalled_on_its_master():
    zone = [(0, cc(101, 0)), (0, cc(100, 6)), (0, cc(6, 15))]
    spread = notes([(*note, 1 + place % 8) for place, note in enumerate(tune(2))])
    assert spans(FULL, zone, spread) == spans(FULL, notes(tune(2)))
    assert not spans(FULL, zone, spread, channel=1)


def test_a_bar_can_have_a_style_of_its_own():
    found = spans(FULL + '<pedal from="2" until="3" style="off"/>', notes(tune(3)))
    assert {int(down // 4) for down, _ in found} == {0, 2}
    assert not [up for _, up in found if 4.1 < up < 8]


@pytest.mark.parametrize("path", ["amount", "length-amount"])
def test_an_amount_of_0_adds_none(path):
    assert not spans(style("recital", **{path: 0.0}), HELD)


def test_it_gives_way_to_the_users_pedal_and_says_so_once():
    theirs = [(3300, cc(64, 90)), (4100, cc(64, 0)), (7000, cc(64, 127)), (7400, cc(64, 0))]
    stage = Stage(FULL, 0).play(clock(40), notes(tune(8)), theirs)
    found = moves(stage.out)
    assert found[0] == (pytest.approx(1150), 127)
    assert found[-5:] == [(3300, 0), (3300, 90), (4100, 0), (7000, 127), (7400, 0)]
    assert len([notice for notice in stage.notices if "pedal of its own" in notice]) == 1


def test_a_pedal_that_was_down_first_is_left_alone():
    assert moves(Stage(FULL, 0).play([(500, cc(64, 127))], HELD).out) == [(500, 127)]


def test_a_pedal_up_at_the_start_of_a_song_is_no_pedalling():
    found = moves(Stage(FULL, 0).play(HELD, [(START_MS, cc(64, 0))]).out)
    assert [value for _, value in found] == [0, 127, 0]


def test_it_pedals_again_after_the_song_jumps():
    first, second = ([*clock(8, ms), *notes(tune(2), ms)] for ms in (1000, 7000))
    found = moves(Stage(FULL, 0).play(first, second, [(1010, cc(64, 100)), (4000, cc(64, 0))]).out)
    assert [value for _, value in found[:4]] == [100, 0, 127, 0]
    assert found[2][0] > 7000


@pytest.mark.parametrize("lookahead_ms", [0, 400])
@pytest.mark.parametrize(
    "cause",
    [
        bytes((midi.STOP,)),
        cc(midi.ALL_NOTES_OFF, 0),
        cc(midi.RESET_CONTROLLERS, 0),
        bytes.fromhex("f07e7f0901f7"),
        SetValue("bypass", 1),
        SetValue("pedal/style", "off"),
        SetStyle(style("piano")),
        SetStyle(style(LIGHT)),
        Panic(),
    ],
    ids=["stop", "notes off", "reset", "GM on", "bypass", "off", "piano", "another pedal", "panic"],
)
def test_it_is_lifted_under_held_keys(cause, lookahead_ms):
    found = moves(Stage(FULL, lookahead_ms).play(clock(20), HELD, [(3005, cause)], block_ms=21.3).out)
    assert [value for ms, value in found if ms < 3005] == [127]
    assert found[1][0] < 3005 + lookahead_ms + 50
    assert not any(value for _, value in found[1:])


def test_it_is_lifted_on_exit():
    stage = Stage(FULL).play(HELD[:2], until_ms=3000)
    assert cc(midi.SUSTAIN, 0) in stage.engine.silence()
    stage.run_to(60_000)
    assert [value for _, value in moves(stage.out)] == [127]


@pytest.mark.faults
def test_a_model_that_fails_leaves_it_up(monkeypatch):
    stage = Stage(FULL).play(HELD[:2], until_ms=2000)
    monkeypatch.setattr(SustainPedal, "pedal", lambda *_: 1 / 0)
    stage.play([(2500, on(60)), (2600, off(60))], until_ms=3000)
    assert [value for _, value in moves(stage.out)] == [127, 0]


@pytest.mark.parametrize("lookahead_ms", [0, 400, WHOLE_FILE])
def test_recital_is_piano_with_a_pedal_that_is_up_at_the_end(lookahead_ms):
    plain, pedalled = (
        render(song(tune(8)), style(name), Setup(lookahead_ms)) for name in ("piano", "recital")
    )
    assert [event for event in pedalled.tracks[0] if event.data[0] != midi.CONTROL] == plain.tracks[0]
    assert not moves(plain.tracks[0])
    assert len(moves(pedalled.tracks[0])) >= 16
    assert moves(pedalled.tracks[0])[-1][1] == 0


@settings(quick, max_examples=8)
@given(STYLES, lookaheads, st.sampled_from([350.0, 500.0, 800.0]), st.sampled_from([0, 2]))
def test_live_equals_file_from_any_bar(name, lookahead_ms, beat_ms, bar):
    how, start_ms = style("recital", pedal_style=name), 4000 - 4 * bar * beat_ms
    ticking = [(ms - 4 * beat_ms, data) for ms, data in clock(3.9, 4000, 0, beat_ms)[2:-1]]
    live = Stage(how, lookahead_ms).play(
        ticking, clock(44, 4000, 4 * bar, beat_ms), notes(tune(10 - bar, bar), start_ms, beat_ms)
    )
    file = Stage(how, lookahead_ms, FileTimeline(TempoMap([(0, beat_ms)]), None))
    file.play(notes(tune(10), 0, beat_ms))
    first, second = (
        [move for move in moves(out, 0, late_ms + lookahead_ms) if move[0] > 24.5 * beat_ms]
        for out, late_ms in ((live.out, start_ms), (file.out, 0))
    )
    assert first and first == [(pytest.approx(ms, abs=1), value) for ms, value in second]


@quick
@given(randoms, STYLES, lookaheads)
def test_whatever_comes_it_ends_up_and_blocks_make_no_difference(random, name, lookahead_ms):
    others = [event for event in other_stream(random) if event[1][1:2] != bytes((midi.SUSTAIN,))]
    streams = note_stream(random), others, transport_stream(random), command_stream(random)
    how = style("recital", pedal_style=name)
    out = Stage(how, lookahead_ms).play(*streams).out
    for channel in midi.CHANNELS:
        values = [value for _, value in moves(out, channel)]
        assert values == [127, 0] * (len(values) // 2)
    assert all(a[0] <= b[0] for a, b in pairwise(out))
    assert Stage(how, lookahead_ms).play(*streams, block_ms=21.3).out == out


@quick
@given(randoms, STYLES, lookaheads)
def test_the_users_pedal_is_never_lifted_by_ours(random, name, lookahead_ms):
    down_ms, up_ms = sorted(random.uniform(500, 9000) for _ in range(2))
    theirs = [(down_ms, cc(64, 100)), (up_ms, cc(64, 1))]
    stage = Stage(style("recital", pedal_style=name), lookahead_ms)
    stage.play(notes(tune(4)), theirs, transport_stream(random), command_stream(random))
    values = [value for _, value in moves(stage.out)]
    assert values[values.index(100) :] == [100, 1]
