"""Full collections wait for a pause in the music."""

import gc
import sys
import weakref

import pytest

from agogic.daemon import python_tuning


class Loop:
    def __init__(self):
        self.own = self


@pytest.mark.skipif(not gc.get_threshold()[2], reason="this Python collects in small steps")
def test_old_garbage_stays_while_notes_come_and_goes_in_a_pause(monkeypatch):
    now_s = 0.0
    monkeypatch.setattr(python_tuning, "monotonic", lambda: now_s)
    before = gc.get_threshold(), sys.getswitchinterval()
    with python_tuning.tuned_python(0.001) as collector:
        loop = Loop()
        gc.collect(1)
        garbage, loop = weakref.ref(loop), None
        remembered = []
        for notes in range(1, 40):
            now_s += 1
            remembered += [[] for _ in range(25_000)]
            collector.see(notes)
        assert garbage()
        now_s += 6
        collector.see(notes)
        assert not garbage()
    assert (gc.get_threshold(), sys.getswitchinterval()) == before
