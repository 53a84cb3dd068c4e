import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.choices import Choices
from agogic.daemon.resume import ResumeFile
from agogic.engine.setup import Setup
from agogic.models.parameters import Length
from agogic.presets.preset import Binding

FLAGS = Choices("deadpan", None, {"seed": 3}, Setup())
LIVE = {"seed": 4, "amount": 1.25, "rubato/frame": Length(bars=2), "change/point": "bar", "bypass": 1}
PEDAL = (Binding(11, "amount", 0),)


def after_run(preset="swing", live=LIVE, flags=FLAGS):
    memory = ResumeFile("piano", flags)
    memory.keep(preset, live, PEDAL, final=True)
    return ResumeFile("piano", flags)


def test_the_next_run_takes_up_preset_values_and_bindings():
    memory = after_run(live=LIVE | {"push": 0.7, "part/gone/amount": 2.0})
    recalled = memory.recall()
    assert (recalled.preset, memory.bindings) == ("swing", PEDAL)
    assert list(recalled.live.items()) == list(LIVE.items())


def test_instances_do_not_share():
    after_run()
    other = ResumeFile("../piano", FLAGS)
    assert (other.recall(), other.bindings, other.messages()) == (FLAGS, (), [])


def test_changed_flags_win_but_the_bindings_stay():
    after_run()
    flags = Choices("beginner", None, {}, Setup())
    memory = ResumeFile("piano", flags)
    assert (memory.recall(), memory.bindings) == (flags, PEDAL)


@pytest.mark.parametrize(("playing", "program"), [("gig", ""), ("swing", "swing")])
def test_a_preset_file_stays_with_its_programs(tmp_path, playing, program):
    (tmp_path / "gig.xml").write_text('<preset version="1"><program number="2" preset="swing"/></preset>')
    flags = Choices(str(tmp_path / "gig.xml"), None, {}, Setup())
    memory = after_run(playing, flags=flags)
    assert (memory.recall().preset, memory.program) == (flags.preset, program)


def test_a_preset_that_is_gone_is_named():
    memory = after_run("deleted")
    assert memory.recall() == FLAGS
    assert "'deleted'" in memory.messages()[0]


def test_a_moving_fader_is_written_once_a_second_and_at_exit():
    memory = ResumeFile("piano", FLAGS)
    for amount in (0.1, 0.2):
        memory.keep("deadpan", {"amount": amount}, ())
    assert json.loads(memory.path.read_text())["live"] == {"amount": 0.1}
    memory.keep("deadpan", {"amount": 0.3}, (), final=True)
    assert json.loads(memory.path.read_text())["live"] == {"amount": 0.3}


def test_a_folder_that_cannot_be_written_is_reported_once(user_folders):
    (user_folders / "state").write_text("a file in the way")
    memory = ResumeFile("piano", FLAGS)
    for amount in (0.1, 0.2):
        memory.keep("deadpan", {"amount": amount}, (), final=True)
    assert len(memory.messages()) == 1


JUNK = st.recursive(
    st.none() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(list(LIVE)), inner),
    max_leaves=4,
)


@given(st.sampled_from(["version", "asked", "preset", "live", "bindings", "controller", "low"]), JUNK)
def test_a_damaged_file_never_keeps_the_daemon_from_starting(key, junk):
    memory = after_run()
    state = json.loads(memory.path.read_text())
    (state if key in state else state["bindings"][0])[key] = junk
    memory.path.write_text(json.dumps(state))
    assert 0 <= memory.recall().style().value("amount") <= 2
    assert all(binding.controller in range(128) for binding in memory.bindings)
