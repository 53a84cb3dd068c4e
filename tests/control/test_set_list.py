"""A set list keeps its footswitch, whatever is chosen by hand."""

from agogic.choices import Choices
from agogic.control.service import Control
from agogic.daemon.resume import ResumeFile
from agogic.engine.setup import Setup
from agogic.presets.library import load_preset
from tests.control.fixtures import Bench, StateBench, user_preset

SET_LIST = '<program number="1" preset="swing"/><bind cc="20" path="amount"/>'


def assert_the_footswitch_works(bench):
    assert bench.play((0xB0, 20, 0), (0xC0, 0)) == []
    assert (bench.engine.style.preset.name, bench.engine.style.value("amount")) == ("swing", 0)


def test_after_another_preset_is_chosen():
    user_preset("gig", SET_LIST)
    bench = StateBench("gig")
    bench.ask("preset", "romantic")
    assert_the_footswitch_works(bench)
    assert bench.state.style.preset.name == "swing"


def test_after_a_restart():
    user_preset("gig", SET_LIST)
    first = Choices("gig", None, {}, Setup())
    ResumeFile("stage", first).keep("romantic", {}, (), final=True)
    memory = ResumeFile("stage", first)
    choices = memory.recall()
    bench = Bench(load_preset(choices.preset))
    with Control(choices, bench.link, None, (), memory.program) as control:
        assert control.saved().playing == "romantic"
        assert_the_footswitch_works(bench)
