from dataclasses import replace

import pytest

from agogic import folders
from agogic.presets.library import load_named, load_preset
from agogic.presets.preset import Binding
from agogic.presets.saving import PresetExistsError, save_preset
from agogic.style.style import Style
from tests.presets.samples import EVERYTHING, meaning, own, refusal

MPM = """<mpm>
<performance name="plain" pulsesPerQuarter="480"><global><dated/></global></performance>
<performance name="soft" pulsesPerQuarter="480"><global><dated>
<dynamicsMap><dynamics date="480" volume="30"/></dynamicsMap></dated></global></performance></mpm>"""


def values_of(style):
    return {path: style.value(path) for path in style.paths()}


def test_a_saved_preset_says_all_that_the_playing_one_did():
    preset = load_preset(str(EVERYTHING))
    assert save_preset("Take 2", preset) == folders.user_presets() / "Take 2.xml"
    assert meaning(load_named("take 2")) == meaning(preset)


@pytest.mark.parametrize(
    "live",
    [
        {"amount": 0.5, "seed": 7, "rubato/swing": 61, "part/bass/asynchrony/offset": -3},
        {"macro/energy": -0.25},
        {"macro/energy": -0.25, "loudness/level": 2},
        {"loudness/level": 2, "macro/energy": -0.25},
    ],
)
def test_live_values_become_its_own(live):
    preset = load_preset(str(EVERYTHING))
    save_preset("mine", preset, live)
    assert values_of(Style(load_named("mine"))) == values_of(Style(preset, live))


@pytest.mark.parametrize("name", ["swing", "piece.mpm"])
def test_bindings_learned_over_an_unedited_preset_are_saved(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "piece.mpm").write_text(MPM)
    learned = (Binding(20, "amount", 0),)
    save_preset("mine", replace(load_preset(name), bindings=learned))
    assert load_named("mine").bindings == learned


def test_held_gestures_are_not_saved():
    save_preset("mine", load_preset("deadpan"), {"bypass": 1, "push": 0.5})
    assert load_named("mine").values == {}


def test_nothing_is_overwritten_unasked():
    path = own("Mine", "", 'seed="1"')
    with pytest.raises(PresetExistsError):
        save_preset("mine", load_preset("swing"))
    assert load_named("mine").values == {"seed": 1}
    assert save_preset("mine", load_preset("swing"), overwrite=True) == path
    assert list(path.parent.iterdir()) == [path]


def test_it_can_replace_a_preset_that_it_extends():
    own("base", '<accent depth="3"/>', 'extends="swing"')
    own("mine", "", 'extends="base" seed="1"')
    preset = load_named("mine")
    save_preset("base", preset, overwrite=True)
    assert load_named("base").values == preset.values


def test_saving_under_a_factory_name_changes_no_earlier_save():
    swing = load_preset("swing")
    save_preset("earlier", swing)
    save_preset("swing", swing, {"rubato/swing": 70})
    assert load_named("swing").values["rubato/swing"] == 70
    assert load_named("earlier").values == swing.values


def test_an_mpm_performance_is_extended(tmp_path):
    (path := tmp_path / "piece.mpm").write_text(MPM)
    preset = load_preset(str(path), "soft")
    save_preset("mine", preset, {"amount": 0.5}, performance="soft")
    saved = load_named("mine")
    assert saved.values["amount"] == 0.5
    assert saved.cues["loudness"] == preset.cues["loudness"]


@pytest.mark.parametrize("name", ["", "../up", "a/b", "a\\b", ".hidden", "a.xml", "NUL", "a\nb", "x" * 61])
def test_a_name_is_a_plain_file_name(name, user_folders):
    refusal(save_preset, name, load_preset("deadpan"))
    assert not list(user_folders.rglob("*"))


@pytest.mark.parametrize("exists", [False, True])
def test_nothing_is_written_through_a_link_out_of_the_folder(tmp_path, exists):
    outside = tmp_path / "outside.xml"
    if exists:
        outside.write_text("<preset/>")
    own("other").with_name("mine.xml").symlink_to(outside)
    assert "link" in refusal(save_preset, "mine", load_preset("swing"), overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["<preset/>"] * exists
