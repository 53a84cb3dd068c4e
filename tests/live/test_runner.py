"""The guards around the engine, on virtual time."""

import random
from itertools import count

import pytest

from agogic.clock.follower import Follower
from agogic.engine.commands import SetValue
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.live import overload
from agogic.live.link import MAX_COMMANDS, Link
from agogic.live.runner import Runner
from agogic.ports import timer_backend
from agogic.ports.timer_backend import TimerBackend
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests import rig
from tests.rig import left_down, note, note_ons, wait_until
from tests.support import data

PERIOD = 1024


class Stage:
    """A pump, driven period by period as the JACK backend drives it."""

    def __init__(self, preset="deadpan", live=None, lookahead_ms=80.0, position_ticks=6):
        setup, timeline = Setup(lookahead_ms), Follower(position_ticks)
        self.engine = Engine(setup, Style(load_preset(preset), live or {}), timeline)
        self.link = Link(self.engine)
        self.runner = Runner(self.engine, setup, timeline, self.link)
        self.runner.in_real_time, self.runner.feedback.period_ms = False, PERIOD / 48
        self.frame, self.heard, self.behind_ms = 0, [], 0.0

    def play(self, script, until_ms, echo=False):
        waiting = list(script)
        self.link.now_ms = lambda: self.frame / 48 + self.behind_ms
        while self.frame < rig.frames(until_ms):
            self.frame += PERIOD
            waiting.sort(key=lambda event: event[0])
            while waiting and waiting[0][0] < self.frame:
                frame, message = waiting.pop(0)
                self.runner.receive(frame / 48, message)
            due = self.runner.advance((self.frame - 1) / 48, (self.frame - PERIOD) / 48, 0.5 / 48)
            sent = [(rig.frames(time_ms), message) for time_ms, message, _ in due]
            self.heard += sent
            self.runner.publish()
            waiting += [(frame + PERIOD, message) for frame, message in sent] if echo else []
        return self.heard

    def notices(self):
        return [report.text for report in self.link.reports()]


def ardour():
    lines = [line.partition(" ") for line in data("ardour", "start-locate-loop.txt").read_text().splitlines()]
    return [(int(frame), bytes.fromhex(message)) for frame, _, message in lines if frame.isdigit()]


def test_ardours_capture_comes_through_deadpan_to_the_sample():
    script = ardour()
    heard = Stage(position_ticks=1).play(script, script[-1][0] / 48 + 1000)
    assert heard == rig.delayed(script, 80)


@pytest.mark.parametrize("preset", ["natural", "beginner", "romantic"])
def test_ardours_loop_never_silences_its_own_first_note(preset):
    script = ardour()
    heard = Stage(preset, position_ticks=1).play(script, script[-1][0] / 48 + 1000)

    def order(events):
        return [m[:2] for _, m in events if m[:2] == b"\xb0\x7b" or (m[0] == 0x90 and m[2])]

    assert order(heard) == order(script)
    assert not left_down(heard)


def test_ardours_notes_swing_by_their_place_after_a_locate_and_in_a_loop():
    """The capture's pitches count eighths, so the odd ones belong off the beat."""
    script = ardour()
    stage = Stage(live={"rubato/swing": 60.0}, lookahead_ms=600, position_ticks=1)
    heard = note_ons(stage.play(script, script[-1][0] / 48 + 2000))
    late_ms = [(a[0] - b[0]) / 48 - 600 for a, b in zip(heard, note_ons(script), strict=True)]
    assert late_ms == pytest.approx([50 * (message[1] % 2) for _, message in heard], abs=1)


def test_a_daw_that_dies_behind_a_cable_has_its_chord_released():
    stage = Stage()
    script = rig.with_clock([(0, b"\xb0\x40\x7f"), note(500, 0)[0]], beats=2)[:-1]
    assert len(left_down(stage.play(script, 2500))) == 2
    assert not left_down(stage.play([], 4000))


def test_a_player_who_plays_on_without_the_clock_keeps_their_notes():
    script = rig.with_clock([note(500, 0)[0]], beats=2)[:-1] + note(2000, 100, 72)
    assert left_down(Stage().play(script, 8000)) == {(0, 60)}


def test_after_lost_input_a_key_is_lifted_when_struck_again_or_before_long():
    stage = Stage()
    stage.play([note(0, 0, 60)[0], note(0, 0, 64)[0]], 500)
    stage.runner.doubt_input()
    assert left_down(stage.play(note(600, 100, 60), 1000)) == {(0, 64)}
    assert not left_down(stage.play([], 5000))


@pytest.mark.parametrize("preset", ["deadpan", "natural"])
@pytest.mark.parametrize("lookahead_ms", [0, 80, 400])
def test_even_one_note_going_round_is_found_out(preset, lookahead_ms):
    stage = Stage(preset, lookahead_ms=lookahead_ms)
    heard = stage.play(note(0, 10), 15_000, echo=True)
    assert any("feedback loop" in text for text in stage.notices())
    assert len(note_ons(heard)) < 30
    assert not left_down(heard)


@pytest.mark.parametrize("step_ms", [80 + PERIOD / 48, 90, 125])
def test_a_repeated_note_that_sounds_like_its_own_echo_is_not_muted(step_ms):
    stage, script = Stage(), [event for step in range(100) for event in note(step * step_ms, 40)]
    stage.play(script, 14_000)
    assert note_ons(stage.heard) == note_ons(rig.delayed(script, 80))
    assert not stage.notices()


@pytest.mark.faults
def test_a_fault_in_the_engine_releases_the_notes_and_is_reported_once(monkeypatch):
    stage = Stage()
    assert left_down(stage.play([note(0, 0)[0]], 500))
    with monkeypatch.context() as broken:
        broken.setattr(stage.engine, "receive", lambda *_: 1 / 0)
        assert not left_down(stage.play(note(600, 50, 62) + note(700, 50, 62), 1000))
    assert ["ZeroDivisionError" in text for text in stage.notices()] == [True]
    assert note_ons(stage.play(note(1100, 50, 64), 1500))[-1] == (rig.frames(1180), b"\x90\x40\x50")


def test_past_what_it_can_perform_notes_pass_unchanged_and_it_says_so(monkeypatch):
    stage = Stage(live={"loudness/level": -12.0})
    stage.runner.in_real_time = True
    monkeypatch.setattr(overload, "thread_time", lambda: min(stage.frame / 48_000, 1.0))
    flood = [event for step in range(1000) for event in note(step, 20, 30 + step % 60)]
    heard = stage.play(flood + note(3000, 100, 100), 3500)
    velocities = [message[2] for _, message in note_ons(heard)]
    assert (len(velocities), velocities[0], velocities[-2], velocities[-1]) == (1001, 40, 80, 40)
    assert [text.split()[0] for text in stage.notices()] == ["overload", "performing"]
    assert not left_down(heard)


def test_a_flood_is_noticed_in_the_period_in_which_it_puts_us_behind(monkeypatch):
    stage = Stage()
    stage.runner.in_real_time = True
    monkeypatch.setattr(overload, "thread_time", lambda: stage.frame / 48_000)
    stage.play([], 100)
    stage.behind_ms = 70.0
    stage.play([event for step in range(100) for event in note(110 + step / 10, 5, step)], 120)
    assert stage.engine.overloaded


def test_far_behind_in_an_overload_it_sheds_whole_notes_and_nothing_else(monkeypatch):
    stage = Stage()
    stage.runner.in_real_time = True
    monkeypatch.setattr(overload, "thread_time", lambda: stage.frame / 48_000)
    flood = [event for step in range(400) for event in note(step, 20, 30 + step % 60)]
    held, release = note(450, 250, 100)
    stage.play([*flood, held], 600)
    stage.behind_ms, stage.heard = 300.0, []
    pedal = (rig.frames(660), b"\xb0\x40\x00")
    stage.play([*note(650, 20, 101), pedal, release], 800)
    stage.behind_ms = 0.0
    assert stage.play(note(850, 20, 102), 1100) == rig.delayed([pedal, release, *note(850, 20, 102)], 80)
    assert stage.link.status.health.lost == 1


def test_no_bytes_at_all_hang_a_note_or_break_the_engine():
    chance, stage = random.Random(1), Stage("natural")
    junk = [(7 * step, chance.randbytes(chance.randrange(5))) for step in range(20_000)]
    heard = stage.play(junk, 3500)
    assert note_ons(heard)
    assert not left_down(heard + [(0, message) for message in stage.runner.silence()])
    assert not [text for text in stage.notices() if "error" in text]


def test_commands_past_the_limit_are_refused_and_counted():
    stage = Stage()
    taken = [stage.link.send(SetValue("amount", 1.0)) for _ in range(MAX_COMMANDS + 5)]
    stage.play([], 100)
    assert taken.count(False) == stage.link.status.health.control_lost == 5


def test_a_full_input_queue_is_counted_and_hangs_no_note(monkeypatch):
    monkeypatch.setattr(timer_backend, "MAX_WAITING", 3)
    monkeypatch.setattr(timer_backend, "STALE_MS", 1e9)
    monkeypatch.setattr("agogic.live.runner.STALE_MS", 1e9)
    monkeypatch.setattr("agogic.live.runner._DOUBT_MS", 100.0)
    stage, sent, order = Stage(), [], count()
    path = TimerBackend(lambda message, _: sent.append((next(order), message)))
    path.start(stage.runner)
    try:
        burst = [bytes((status, pitch, 80)) for status in (0x90, 0x80) for pitch in (60, 62, 64)]
        path.ask(
            lambda _: [path.receive(message) for message in burst]
        )  # on the thread that would drain them
        wait_until(lambda: len(sent) == 6)
        assert not left_down(sent)
        wait_until(lambda: stage.link.status.health.lost == 3)
    finally:
        path.close()
