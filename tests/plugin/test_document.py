import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.control.saved_state import SavedState
from agogic.errors import AgogicError
from agogic.music.metre import Metre
from agogic.plugin.document import ProjectDocument
from agogic.plugin.packing import PackedPreset, pack, unpack
from agogic.plugin.position import SongChanges
from agogic.plugin.tempos import TempoStep
from agogic.presets.library import load_preset, preset_names

DOCUMENT = ProjectDocument(
    7,
    SavedState("mine", None, {}, "mine", {"amount": 0.5}, ()),
    {"mine": PackedPreset("0/mine.xml", {"0/mine.xml": "<preset/>"})},
    SongChanges({0.0: Metre(3, 4)}, {12.0: TempoStep(500, 600)}),
)
JSON = st.recursive(
    st.none() | st.floats() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["main", "files", "mine"]), inner)
    ),
    max_leaves=6,
)


def test_it_reads_back():
    assert ProjectDocument.decode(DOCUMENT.encode()) == DOCUMENT


@given(st.sampled_from(list(json.loads(DOCUMENT.encode()))), JSON)
def test_damage_is_an_error_for_the_user(key, value):
    try:
        ProjectDocument.decode(json.dumps(json.loads(DOCUMENT.encode()) | {key: value}).encode()).encode()
    except AgogicError as error:
        assert "project's settings" in str(error)


@pytest.mark.parametrize("name", ["../x.xml", "0/../x.xml", "/x.xml", "0/..", "0/a\\\\b.xml", "0/C:x.xml"])
def test_a_project_cannot_name_a_file_outside_its_folder(name):
    with pytest.raises(AgogicError, match="damaged"):
        ProjectDocument.decode(DOCUMENT.encode().replace(b"0/mine.xml", name.encode()))


def test_the_copy_of_each_factory_preset_is_that_preset(tmp_path):
    for name in preset_names():
        packed, preset, _ = pack(name)
        copy = load_preset(str(unpack(name, packed, None, tmp_path)))
        assert (copy.values.keys(), copy.cues, copy.macros) == (
            preset.values.keys(),
            preset.cues,
            preset.macros,
        )
        assert [part.name for part in copy.parts] == [part.name for part in preset.parts]


def test_programs_and_morph_targets_travel_too(user_folders, tmp_path):
    folder = user_folders / "config/agogic/presets"
    (folder / "more").mkdir(parents=True)
    links = '<program number="1" preset="more\\a &amp; b.xml"/><morph to = \'swing\'/>'
    (folder / "set.xml").write_text(f'<preset version="1"><part name="swing" channel="2"/>{links}</preset>')
    (folder / "more/a & b.xml").write_text('<preset version="1" extends="swing" amount="0.5"/>')
    (folder / "swing.xml").write_text('<preset version="1" extends="swing" variation="2"/>')
    packed = pack("set")[0]
    folder.rename(folder.with_name("gone"))
    copy = load_preset(str(unpack("set", packed, None, tmp_path)))
    assert [copy.programs[0].values[path] for path in ("amount", "variation", "rubato/swing")] == [0.5, 2, 64]
    assert copy.morph_target.values["variation"] == 2 and copy.parts[0].name == "swing"
