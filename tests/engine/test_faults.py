"""What goes wrong in a concert."""

from math import nan
from random import Random

import pytest

from agogic import midi
from agogic.engine import admission, endings
from agogic.models.table import models
from tests.engine.stage import Stage, cc, clock, left_sounding, notes, off, on, strikes, tune

EVERY_HOOK = """<accent depth="9"/><articulation length="80"/><rubato swing="60"/><asynchrony offset="5"/>
  <duration-contrast k="1"/><tempo from="1" until="3" change="-20"/><loudness level="-3" via="cc11"/>"""


def fail(self, *_):
    raise ZeroDivisionError("oops")


@pytest.mark.faults
def test_a_model_that_raises_is_reported_once_and_its_notes_pass(monkeypatch):
    monkeypatch.setattr(type(models()["accent"]), "strike", fail)
    written = notes(tune(2))
    stage = Stage("natural").play(written, clock(9))
    assert stage.out == [(time_ms + 80, message) for time_ms, message in written]
    assert stage.notices == ["the model accent failed, and its notes pass unchanged: ZeroDivisionError: oops"]


@pytest.mark.parametrize("fault", [fail, lambda *_: nan])
@pytest.mark.parametrize(
    ("model", "hook"),
    [
        ("rubato", "bend"),
        ("asynchrony", "lag_ms"),
        ("duration-contrast", "stretch_ms"),
        ("tempo", "elapsed_ms"),
    ],
)
@pytest.mark.faults
def test_no_hook_can_stop_the_music(monkeypatch, model, hook, fault):
    monkeypatch.setattr(type(models()[model]), hook, fault)
    written = notes(tune(2))
    stage = Stage(EVERY_HOOK, 3000).play(written, [(2000, cc(64, 0))], clock(9))
    assert strikes(stage.out) == strikes(written) and not left_sounding(stage.out)
    assert 1 <= len(stage.notices) <= 2 and all(abs(late) < 300 for late in stage.lateness)


@pytest.mark.parametrize(("model", "hook"), [("articulation", "release"), ("loudness", "swell")])
@pytest.mark.faults
def test_nor_can_an_ending_or_a_swell(monkeypatch, model, hook):
    monkeypatch.setattr(type(models()[model]), hook, fail)
    stage = Stage(EVERY_HOOK).play(notes(tune(2)), clock(9))
    assert len(stage.played) == 16 and not left_sounding(stage.out)
    assert len(stage.notices) == 1 and model in stage.notices[0]


def test_a_full_queue_refuses_new_notes_counts_them_and_still_takes_releases(monkeypatch):
    monkeypatch.setattr(admission, "MAX_WAITING", 50)
    written = [(0, cc(64, 127)), *((1, on(pitch)) for pitch in range(100))]
    written += [*((2, off(pitch)) for pitch in range(100)), (3, cc(64, 0))]
    stage = Stage("natural").play(written)
    assert len(stage.played) == 49 and stage.engine.status(9e4).dropped == 51
    assert not left_sounding(stage.out) and stage.out[-1][1] == cc(64, 0)


def test_with_no_room_to_plan_their_ends_notes_still_end_and_are_counted(monkeypatch):
    monkeypatch.setattr(endings, "MAX_DUE", 0)
    lifted_once = [(0, on(60)), (500, on(60)), (900, off(60))]
    stage = Stage('<articulation length="50"/>', 400).play(lifted_once, [(0, on(64)), (900, off(64))])
    assert len(stage.played) == 3 and not left_sounding(stage.out)
    assert stage.engine.status(9e4).unperformed == 2


def test_after_a_stall_releases_come_and_stale_notes_are_dropped():
    stage = Stage("natural").play([(0, on(60))], until_ms=500)
    for time_ms, message in [(600, off(60)), (700, on(62)), (800, off(62)), (2950, on(64))]:
        stage.engine.receive(time_ms, message)
    due = stage.engine.advance(3200, stale_before_ms=2900)
    assert [message[:2] for _, message, _ in due] == [off(60)[:2], on(64)[:2]]
    assert stage.engine.status(3200).dropped == 1


def test_in_an_overload_notes_pass_unchanged_and_are_counted():
    stage, written = Stage("natural"), notes(tune(2))
    stage.engine.overloaded = True
    assert stage.play(written, clock(9)).out == [(time_ms + 80, message) for time_ms, message in written]
    assert stage.engine.status(9e4).unperformed == 16


@pytest.mark.parametrize("lookahead_ms", [0.0, 80.0, 400.0])
def test_in_an_overload_controllers_keep_their_places_among_the_notes(lookahead_ms):
    pedal = [(1003 + 70 * step, bytes((midi.CONTROL, midi.SUSTAIN, step % 2 * 127))) for step in range(50)]
    stage, written = Stage("natural", lookahead_ms), sorted(notes(tune(2)) + pedal, key=lambda each: each[0])
    stage.engine.overloaded = True
    assert stage.play(written).out == [(time_ms + lookahead_ms, message) for time_ms, message in written]
    status = stage.engine.status(9e4)
    assert status.notes_in == status.notes_out == 16


@pytest.mark.parametrize("lookahead_ms", [80.0, 400.0])
@pytest.mark.parametrize("seed", range(5))
def test_as_overloads_come_and_go_each_key_still_goes_down_and_up_by_turns(seed, lookahead_ms):
    dice, stage = Random(seed), Stage('<imprecision timing="30" length="60" colour="0"/>', lookahead_ms)
    score = [(step / 4, dice.uniform(0.05, 0.25), pitch) for step in range(80) for pitch in (60, 64)]
    for time_ms, message in notes(score):
        stage.send(time_ms, message)
        stage.run_to(time_ms)
        if dice.random() < 0.05:
            stage.engine.overloaded = not stage.engine.overloaded
    stage.run_to(9e4)
    for pitch in (60, 64):
        assert [midi.is_note_on(each) for _, each in stage.out if each[1] == pitch] == [True, False] * 80


def test_odd_messages_pass():
    odd = [
        bytes((0xF1, 5)),
        bytes((midi.ACTIVE_SENSING,)),
        bytes((midi.SYSEX, 1)),
        bytes((midi.SYSEX_END, 2)),
    ]
    engine = Stage("natural").engine
    for time_ms, message in enumerate(odd):
        engine.receive(time_ms, message)
    assert [message for _, message, _ in engine.advance(1000)] == odd
