import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic import folders
from agogic.models.parameters import Kind
from agogic.models.table import parameters
from agogic.presets.library import files_in, load_preset
from agogic.presets.preset import Preset
from agogic.presets.writer import preset_xml
from tests.presets.samples import EVERYTHING, meaning, read, read_bytes, refusal

SETTABLE = {path: param for path, param in parameters().items() if param.live}


def read_back(*arguments, **options):
    return read_bytes(preset_xml(*arguments, **options).encode())


@pytest.mark.parametrize("name", [*sorted(files_in(folders.factory_presets())), str(EVERYTHING)])
def test_a_preset_reads_back_the_same(name):
    preset = load_preset(name)
    assert meaning(read_back(preset)) == meaning(preset)


def test_over_a_base_only_the_differences_are_written():
    preset = read('<rubato swing="64%" frame="1/8"/>', 'extends="swing"')
    text = preset_xml(preset, "swing", base=load_preset("swing"))
    assert text == '<preset version="1" extends="swing">\n  <rubato frame="1/8"/>\n</preset>\n'


def test_every_default_reads_back():
    values = {path: param.default for path, param in SETTABLE.items()}
    assert read_back(Preset("", values=values)).values == values


@pytest.mark.parametrize("share", [0, 0.123456789, 1 / 3, 1])
def test_whatever_a_controller_sets_reads_back(share):
    swept = {path: param for path, param in SETTABLE.items() if param.kind is not Kind.TEXT}
    values = {path: p.coerce(p.low + (p.high - p.low) * share) for path, p in swept.items()}
    for path, value in read_back(Preset("", values=values)).values.items():
        sent = values.pop(path)
        assert value == sent or value == pytest.approx(sent, rel=1e-5, abs=1e-3), path
    assert not values


@settings(max_examples=40)
@given(st.text(st.sampled_from("<>&\"' \n]a;é久“") | st.characters(), max_size=150))
def test_the_description_stays_text(about):
    preset = read_back(Preset("", about=f'</about><accent depth="9"/>{about}'))
    assert not preset.values
    assert preset.about.startswith('</about><accent depth="9"/>')
    if about.isprintable():
        assert preset.about.partition("/>")[2].split() == about.split()


def test_nothing_is_dropped_in_silence():
    assert "no parameter" in refusal(preset_xml, Preset("", values={"rubato/wobble": 1}))
    assert "imported" in refusal(preset_xml, Preset("", values={"accent/contour": object()}))
