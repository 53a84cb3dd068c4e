import pytest

from agogic import folders
from agogic.control.addresses import ADDRESSES
from agogic.engine.commands import Panic, SetStyle, Tap, Transport
from agogic.errors import AgogicError
from agogic.live.link import MAX_COMMANDS
from agogic.models.table import parameters
from agogic.presets.library import load_named, load_preset
from agogic.presets.saving import PresetExistsError
from tests.control.fixtures import StateBench, user_preset

LOUD, SOFT = '<loudness level="6"/>', '<loudness level="-6"/>'
LOUD_VELOCITY, SOFT_VELOCITY = 90, 45  # 64, 6 dB up and down
BASS = '<part name="bass" channel="2"/>'


def reload(bench, name, body, attributes=""):
    bench.state.reloaded(load_preset(str(user_preset(name, body, attributes))))


def test_no_address_hides_a_parameter():
    assert not set(ADDRESSES) & set(parameters())


@pytest.mark.parametrize("preset", ["natural", "inegales", "viennese-waltz", "drums"])
def test_every_value_that_can_be_read_can_be_sent_back(preset):
    bench = StateBench(preset)
    for path in bench.state.params:
        before = bench.requests.read(path)
        bench.requests.request(path, before)
        assert bench.requests.read(path) == before, path


def test_a_value_changes_the_playing():
    bench = StateBench()
    bench.ask("loudness/level", 6)
    assert bench.velocity() == LOUD_VELOCITY
    bench.ask("bypass", True)
    assert bench.velocity() == 64


def test_a_saved_edit_is_heard_and_other_live_values_stay():
    user_preset("mine", LOUD)
    bench = StateBench("mine", {"seed": 7})
    for path, value in [("loudness/level", 12), ("asynchrony/offset", 5), ("amount", 1.0)]:
        bench.ask(path, value)
    reload(bench, "mine", SOFT)
    assert bench.state.style.live == {"seed": 7, "asynchrony/offset": 5, "amount": 1}
    assert bench.velocity() == SOFT_VELOCITY


def test_an_edit_of_amount_itself_is_heard():
    user_preset("mine", LOUD)
    bench = StateBench("mine", {"amount": 2.0})
    reload(bench, "mine", LOUD, 'amount="0"')
    assert bench.velocity() == 64


def test_a_reload_drops_the_values_of_a_part_that_has_gone_and_confines_a_macro():
    macro = '<macro name="m" high="{}"><target path="loudness/level" values="0 6"/></macro>'
    user_preset("mine", BASS + macro.format(10))
    bench = StateBench("mine", {"part/bass/amount": 0.5, "macro/m": 8.0})
    reload(bench, "mine", macro.format(2))
    assert bench.state.style.live == {"macro/m": 2}


def test_a_reload_that_comes_after_another_preset_was_chosen_is_dropped():
    user_preset("mine", LOUD)
    bench = StateBench("mine")
    bench.ask("preset", "swing")
    reload(bench, "mine", SOFT)
    assert bench.requests.read("preset") == ["swing"]


@pytest.mark.parametrize("request_", [("preset", "Swing"), ("revert",)])
def test_another_preset_or_revert_keeps_only_the_players_own_controls(request_):
    bench = StateBench(live={"seed": 3, "amount": 1.5, "bypass": 1, "loudness/level": 6.0})
    bench.ask(*request_)
    bench.obey()
    assert bench.engine_style.live == bench.state.style.live == {"seed": 3, "amount": 1.5, "bypass": 1}


@pytest.mark.parametrize("address", ["preset", "morph-target"])
def test_a_preset_is_a_name_and_never_a_path(address, tmp_path):
    outside = tmp_path / "outside.xml"
    outside.write_text('<preset version="1"/>')
    (folders.user_presets().parent / "beside.xml").parent.mkdir(parents=True)
    (folders.user_presets().parent / "beside.xml").write_text('<preset version="1"/>')
    bench = StateBench()
    for name in (str(outside), str(outside.with_suffix("")), "../beside", "../beside.xml"):
        with pytest.raises(AgogicError, match="there is no preset"):
            bench.ask(address, name)
    assert bench.obey() == []


def test_morph_leads_to_the_chosen_target():
    user_preset("loud", LOUD)
    bench = StateBench()
    bench.ask("morph-target", "loud")
    assert bench.velocity() == 64
    bench.ask("morph", 1)
    assert bench.velocity() == LOUD_VELOCITY
    bench.ask("morph-target", "")
    assert bench.velocity() == 64


def test_the_pad_sets_both_axes_or_neither():
    bench = StateBench()
    bench.ask("emotion", 0.5, -3)
    with pytest.raises(AgogicError):
        bench.ask("emotion", 0.1, "sad")
    assert bench.state.style.live == {"emotion/activity": 0.5, "emotion/valence": -1}


def test_a_buttons_release_does_nothing():
    bench = StateBench()
    for argument in (1.0, 0.0, True, False):
        bench.ask("panic", argument)
        bench.ask("new-take", argument)
    assert bench.obey().count(Panic()) == 2
    assert bench.requests.read("seed") == [2]


def test_the_last_seed_is_followed_by_the_first():
    bench = StateBench(live={"seed": 2**31 - 1})
    bench.ask("new-take")
    assert bench.requests.read("seed") == [0]


def test_the_transport_needs_lead():
    bench = StateBench(lead=True)
    for request in [("locate", 17), ("start",), ("stop", 1), ("tap",)]:
        bench.ask(*request)
    *moves, tap = bench.link.commands()
    assert moves == [Transport(bar=17), Transport(running=True), Transport(running=False)]
    assert isinstance(tap, Tap)
    with pytest.raises(AgogicError, match="--tempo lead"):
        StateBench().ask("start")


def test_a_flood_reaches_the_engine_as_one_command():
    bench = StateBench()
    for step in range(2001):
        bench.requests.request("loudness/level", [step * 6 / 2000])
        bench.requests.request("roll/shape", [step / 2000])
    assert bench.velocity() == LOUD_VELOCITY
    assert len(bench.commands) == 1
    assert bench.engine_style.live == {"loudness/level": 6, "roll/shape": 1}


def test_what_the_engine_had_no_room_for_arrives_later_and_in_order():
    bench = StateBench()
    for _ in range(MAX_COMMANDS):
        bench.link.send(Panic())
    bench.ask("preset", "swing")
    bench.ask("amount", 0.5)
    assert not any(isinstance(command, SetStyle) for command in bench.link.commands())
    bench.play()
    assert (bench.engine_style.preset.name, bench.engine_style.live) == ("swing", {"amount": 0.5})


def test_a_controller_is_learned_shown_and_forgotten():
    bench = StateBench()
    bench.ask("learn", "amount")
    assert bench.requests.read("learn") == ["amount"]
    assert bench.play((0xB0, 21, 127)) == []
    assert (bench.requests.read("amount"), bench.requests.read("learn")) == ([2], [""])
    bench.ask("forget", "amount")
    assert bench.play((0xB0, 21, 0)) == [(0xB0, 21, 0)]
    with pytest.raises(AgogicError, match="cannot be bound"):
        bench.ask("learn", "accent/pattern")


def test_the_desk_follows_program_changes_and_reloads_under_them():
    user_preset("verse", SOFT)
    user_preset("chorus", LOUD)
    user_preset("song", '<program number="1" preset="verse"/><program number="2" preset="chorus"/>')
    bench = StateBench("song", {"seed": 4, "asynchrony/offset": 9.0})
    bench.play((0xC0, 0))
    assert bench.requests.read("preset") == ["verse"]
    assert bench.state.style.live == bench.engine_style.live == {"seed": 4}

    user_preset("chorus", "")
    bench.state.reloaded(load_named("song"))
    assert bench.velocity() == SOFT_VELOCITY
    bench.play((0xC0, 1))
    assert (bench.requests.read("preset"), bench.velocity()) == (["chorus"], 64)


def test_a_restart_takes_up_the_program_with_its_live_values():
    user_preset("chorus", LOUD)
    user_preset("song", '<program number="2" preset="chorus"/>')
    bench = StateBench("song", {"asynchrony/offset": 9.0})
    bench.state.resume("gone")
    assert bench.velocity() == 64
    bench.state.resume("chorus")
    assert (bench.velocity(), bench.engine_style.live) == (LOUD_VELOCITY, {"asynchrony/offset": 9})


def test_saving_keeps_values_parts_bindings_and_the_morph_target_but_not_bypass():
    user_preset("band", BASS)
    bench = StateBench("band")
    for request in [("part/bass/asynchrony/offset", 9), ("bypass", 1), ("morph-target", "swing")]:
        bench.ask(*request)
    bench.ask("learn", "amount")
    bench.play((0xB3, 21, 127))
    bench.state.save("gig", overwrite=False)

    again = StateBench("gig")
    wanted = {"part/bass/asynchrony/offset": 9, "amount": 2, "bypass": 0, "morph-target": "swing"}
    assert {name: again.requests.read(name)[0] for name in wanted} == wanted
    assert again.play((0xB3, 21, 0)) == []
    assert (bench.requests.read("preset"), bench.requests.read("bypass")) == (["gig"], [1])
    with pytest.raises(PresetExistsError):
        bench.state.save("GIG", overwrite=False)


def test_saving_holds_a_value_that_was_set_over_its_macro():
    bench = StateBench("inegales", {"accent/depth": 33.0, "macro/timing": -3.0})
    bench.state.save("mine", overwrite=False)
    assert bench.state.style.live == {}
    assert (bench.requests.read("accent/depth"), bench.requests.read("macro/timing")) == ([33], [-3])


def test_a_pedal_can_press_a_button():
    bench = StateBench(lead=True)
    bench.ask("learn", "tap")
    for value in (127, 0, 100, 110, 0):
        assert bench.play((0xB0, 21, value)) == []
    assert len([command for command in bench.obey() if isinstance(command, Tap)]) == 2


def test_a_bound_new_take_changes_the_seed():
    user_preset("mine", '<bind cc="20" path="new-take"/>')
    bench = StateBench("mine")
    bench.play((0xB0, 20, 127), (0xB0, 20, 127))
    assert bench.requests.read("seed") == [2]
