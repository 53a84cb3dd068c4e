"""How the timing thread waits, on a clock that only moves when it is read or slept on."""

import os
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from math import inf
from pathlib import Path
from selectors import EVENT_READ

import pytest

from agogic.control.selector import YieldingSelector
from agogic.live import link
from agogic.ports import sleeper
from agogic.ports.sleeper import LEAST_SPIN_MS, MOST_SPIN_MS, Sleeper
from agogic.ports.thread_priority import be_prompt
from tests.live.test_runner import Stage

READING_MS = 0.001


class Machine:
    """It stands in for the link's clock and for the sleeper's alarm, and wakes from each sleep late."""

    def __init__(self, oversleep_ms, spins=True):
        self.oversleep_ms, self.time_ms, self.slept_ms = oversleep_ms, 0.0, 0.0
        self.sending_ms, self.rings_ms = -inf, inf
        self.sleeper = Sleeper(spins)
        self.sleeper._alarm = self

    def expect_send(self, time_ms):
        self.sending_ms = time_ms

    def now_ms(self):
        self.time_ms += READING_MS
        return self.time_ms

    def locked(self):
        return self.time_ms < self.rings_ms

    def acquire(self, blocking=True, timeout=0.0):
        if blocking:
            woken_ms = min(self.time_ms + timeout * 1000 + self.oversleep_ms, self.rings_ms)
            self.slept_ms, self.time_ms = self.slept_ms + woken_ms - self.time_ms, woken_ms
        if rang := not self.locked():
            self.rings_ms = inf
        return rang

    def lateness_ms(self, sends, step_ms):
        """The worst, over so many evenly spaced sends."""
        worst_ms, start_ms = 0.0, self.time_ms
        for send_ms in (start_ms + step_ms * (step + 1) for step in range(sends)):
            while self.time_ms < send_ms:
                self.sleeper.wait(self, inf, send_ms)
            worst_ms = max(worst_ms, self.time_ms - send_ms)
        return worst_ms


@pytest.fixture(autouse=True)
def fine_timer(monkeypatch):
    monkeypatch.setattr(sleeper, "_COARSE_MS", 0.0)


@pytest.mark.parametrize(
    ("oversleep_ms", "spin_ms"), [(0.05, LEAST_SPIN_MS), (1.0, 1.5), (2.0, MOST_SPIN_MS)]
)
def test_sends_are_on_time_and_it_stays_awake_no_longer_than_the_machine_needs(oversleep_ms, spin_ms):
    machine = Machine(oversleep_ms)
    assert machine.lateness_ms(1200, 50) < 0.01
    assert machine.sleeper.spin_ms == pytest.approx(spin_ms, abs=0.01)


def test_a_machine_that_turns_sluggish_costs_one_late_send():
    machine = Machine(0.05)
    machine.lateness_ms(1200, 50)
    machine.oversleep_ms = 1.0
    assert machine.lateness_ms(1, 50) > 0.5
    assert machine.lateness_ms(100, 50) < 0.01


@pytest.mark.parametrize(("spins", "share"), [(True, 0.1), (False, 0.01)])
def test_however_dense_the_sends_it_sleeps_most_of_the_time(spins, share):
    machine = Machine(0.0, spins)
    machine.lateness_ms(1000, 1.0)
    assert 1 - machine.slept_ms / machine.time_ms < share + 0.01


@pytest.mark.parametrize("rings_ms", [10.0, 49.0], ids=["asleep", "awake"])
def test_input_ends_the_wait_at_once_and_the_send_is_still_on_time(rings_ms):
    machine = Machine(0.1)
    machine.rings_ms = rings_ms
    for until_ms in (rings_ms, 50.0):
        machine.sleeper.wait(machine, inf, 50.0)
        assert machine.time_ms == pytest.approx(until_ms, abs=0.01)


def test_work_is_not_worth_staying_awake_for():
    machine = Machine(0.1)
    machine.sleeper.wait(machine, 20.0, 50.0)
    assert (machine.time_ms, machine.slept_ms) == pytest.approx((20.1, 20.1), abs=0.01)


@pytest.mark.parametrize(("sending_ms", "slept_ms"), [(101.0, [1.2]), (99.0, []), (-inf, [])])
def test_control_sleeps_through_a_send_and_at_no_other_time(monkeypatch, sending_ms, slept_ms):
    between, slept = Stage().link, []
    between.now_ms, between.sending_ms = lambda: 100.0, sending_ms
    monkeypatch.setattr(link, "sleep", lambda seconds: slept.append(seconds * 1000))
    with YieldingSelector(between) as selector, socket.socket(type=socket.SOCK_DGRAM) as quiet:
        quiet.bind(("127.0.0.1", 0))
        selector.register(quiet, EVENT_READ)  # Windows cannot wait for nothing
        assert selector.select(0) == []
    assert slept == pytest.approx(slept_ms)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux is asked")
@pytest.mark.parametrize("policy", ["SCHED_OTHER", "SCHED_BATCH"])
def test_a_prompt_thread_keeps_the_priority_that_it_was_given(policy):
    def after_asking():
        os.sched_setscheduler(0, getattr(os, policy), os.sched_param(0))
        nice = os.nice(3)
        be_prompt()
        thread = Path("/proc/thread-self").resolve().name
        return os.sched_getscheduler(0), os.nice(0) - nice, Path(f"/proc/{thread}/timerslack_ns").read_text()

    with ThreadPoolExecutor(1) as pool:
        kept_policy, nicer, slack_ns = pool.submit(after_asking).result()
    assert (kept_policy, nicer) == (getattr(os, policy), 0)
    assert (int(slack_ns) == 1) == (policy == "SCHED_OTHER")
