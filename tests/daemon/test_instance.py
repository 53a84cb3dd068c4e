"""Instances as objects, on real threads and real time."""

import json
from contextlib import contextmanager

import pytest

from agogic.choices import Choices
from agogic.control.options import ControlOptions
from agogic.daemon.instance import Instance
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.ports.timer_backend import TimerBackend
from tests.control.fixtures import until
from tests.engine.stage import cc, off, on


@contextmanager
def running(preset="deadpan", options=None):
    sent = []
    backend = TimerBackend(lambda message, _: sent.append(message), exact=False)
    with Instance(Choices(preset, None, {}, Setup(0.0)), backend, options) as instance:
        yield instance, sent


def test_two_play_side_by_side_and_each_ends_alone():
    with running(options=ControlOptions(port=0)) as (first, first_sent):
        with running(options=ControlOptions(port=0)) as (second, second_sent):
            assert first.control.port != second.control.port
            first.backend.receive(on(60))
            second.backend.receive(on(72))
            until(lambda: first_sent and second_sent)
        assert (first_sent, second_sent) == ([on(60)], [on(72), off(72)])
        first.backend.receive(on(62))
        until(lambda: on(62) in first_sent)
    first.close()


def test_a_reset_releases_forgets_and_keeps_the_values():
    with running() as (instance, sent):
        instance.control.request("amount", 0.5)
        instance.backend.receive(cc(67, 127))
        instance.backend.receive(on(60))
        until(lambda: instance.link.status.engine.notes_in == 1 and len(sent) == 2)
        instance.reset()
        until(lambda: instance.link.status.engine.notes_in == 0 and sent[2:] == [off(60), cc(67, 0)])
        instance.backend.receive(on(62))
        until(lambda: on(62) in sent)
        assert instance.control.live == {"amount": 0.5}


def test_what_one_saves_another_restores_and_plays(tmp_path):
    (tmp_path / "mine.xml").write_text('<preset version="1"><loudness level="-6"/></preset>')
    with running(str(tmp_path / "mine.xml")) as (first, first_sent), running() as (second, second_sent):
        first.control.request("amount", 2.0)
        first.control.request("morph-target", "swing")
        second.restore(saved := first.save())
        assert second.control.preset_name == "mine" and second.save() == saved

        def alike():
            first.backend.receive(on(60))
            second.backend.receive(on(60))
            return first_sent and first_sent[-1:] == second_sent[-1:] and first_sent[-1][2] < 40

        until(alike)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda state: [], "damaged"),
        (lambda state: state | {"version": 99}, "another version"),
        (lambda state: state | {"preset": "gone"}, "gone"),
        (lambda state: state | {"morph": "gone", "asked": ["swing", None, {}]}, "gone"),
        (lambda state: state | {"live": {"x": "y" * 2**20}}, "over the limit"),
    ],
)
def test_a_bad_state_is_refused_and_changes_nothing(spoil, cause):
    with running("natural") as (instance, _):
        saved = instance.save()
        with pytest.raises(AgogicError, match=cause):
            instance.restore(json.dumps(spoil(json.loads(saved))).encode())
        assert instance.save() == saved
