import pytest

from agogic.models.parameters import Length
from agogic.music.metre import Metre
from agogic.presets.grammar import MAX_ENTRIES, MAX_PARTS
from agogic.presets.library import load_preset
from agogic.presets.preset import Binding, Cue, Date
from tests.presets.samples import EVERYTHING, meaning, own, read, read_bytes, refusal

MACRO = '<macro name="m"><target path="amount" values="0 2"/></macro>'


@pytest.fixture
def everything():
    return load_preset(str(EVERYTHING))


def test_values_are_in_musical_units_and_lie_over_the_inherited(everything):
    values = everything.values
    assert (values["amount"], values["rubato/swing"], values["change/glide"]) == (1.25, 57.5, 1500)
    assert (values["rubato/frame"], values["accent/pattern"]) == (Length(0.5), (1, -0.5, 0.25))
    assert values["accent/depth"] == load_preset("swing").values["accent/depth"]
    assert everything.about.startswith("Café trio & friends.")
    assert not everything.warnings


def test_dated_entries(everything):
    assert everything.cues == {
        "tempo": (Cue(Date(7, 1.5), {"change": -20}, Date(9), every_bars=8),),
        "loudness": (Cue(Date(None), {"level": -4.5}, Date(3)),),
        "roll": (Cue(Date(12), {"time": 60}, momentary=True),),
    }


def test_entries_may_be_written_in_any_order():
    cues = read('<loudness from="9"/><loudness from="2:3"/><loudness from="2"/>').cues["loudness"]
    assert [cue.date for cue in cues] == [Date(2), Date(2, 2), Date(9)]


def test_metre_with_a_pickup_and_a_change(everything):
    assert everything.metre.bar(1).start_beat == 1
    assert everything.metre.bar(9)[1:] == (25, 3.5, Metre(7, 8, (2, 2, 3)))


def test_parts_keys_and_channels(everything):
    bass, kit = everything.parts
    assert (bass.channels, bass.keys, bass.solo, bass.keyswitches) == ({0}, range(24, 48), True, set())
    assert bass.values == {"amount": 0.5, "asynchrony/offset": 12.5}
    assert (kit.channels, kit.keys, kit.drums, kit.keyswitches) == ({2, 3, 6}, range(128), True, None)
    assert (everything.keyswitches, everything.mpe_members) == (set(range(12, 24)), set(range(11, 16)))


def test_an_entry_adds_to_the_definition_that_it_uses(everything):
    values = everything.parts[0].cues["articulation"][0].values
    assert (values["keyswitch"].pitch, values["length"], values["level"]) == (14, 40, 3)


def test_a_macro_runs_through_its_break_points(everything):
    (macro,) = everything.macros
    assert (macro.low, macro.high, macro.default, macro.step) == (-1, 1, 0.5, 0.25)
    assert macro.values_at(-0.25) == {"loudness/level": -3, "part/kit/accent/depth": 7.5}
    assert macro.values_at(1) == {"loudness/level": 4.5, "part/kit/accent/depth": 20}


def test_bindings_programs_and_morph(everything):
    assert everything.bindings == (Binding(20, "macro/energy"), Binding(21, "part/bass/amount", 1, 1.5, 0))
    assert {n: program.name for n, program in everything.programs.items()} == {0: "deadpan", 127: "beginner"}
    assert (everything.program_channel, everything.morph_target.name) == (15, "viennese-waltz")


def test_extending_with_nothing_changes_only_the_description(everything):
    assert meaning(read("", f'extends="{EVERYTHING}"')) == meaning(everything) | {"about": ""}


def test_what_an_extending_preset_adds_to_and_what_it_replaces():
    preset = read(
        """<tempo from="2" speed="90%"/> <articulation use="pizz"/>
        <part name="bass"><asynchrony offset="5"/></part> <part name="low" channel="1" keys="C1-B1"/>
        <bind cc="20" path="amount"/> <program number="5" preset="pop"/>""",
        f'extends="{EVERYTHING}"',
    )
    assert [cue.date for cue in preset.cues["tempo"]] == [Date(2)]
    assert "roll" in preset.cues
    assert preset.values["articulation/length"] == 40
    assert [part.name for part in preset.parts] == ["low", "bass", "kit"]
    assert preset.parts[1].values == {"amount": 0.5, "asynchrony/offset": 5}
    assert [binding.path for binding in preset.bindings] == ["amount", "part/bass/amount"]
    assert (list(preset.programs), preset.program_channel) == ([4], None)


@pytest.mark.parametrize(
    ("loose", "plain"),
    [
        ('<Rubato SWING=" 57,5 % " Frame="1 / 8"/>', '<rubato swing="57.5" frame="1/8"/>'),
        ('<loudness level="−4,5db"/>', '<loudness level="-4.5 dB"/>'),
        ('<change point="BAR"/>', '<change point="bar"/>'),
        ('<tempo from="Bar 7 : 2,5" every="8 bars"/>', '<tempo from="7:2.5" every="8"/>'),
        ('<roll at="1" every="bar"/>', '<roll at="1:1" every="1"/>'),
        ('<keyswitches keys="c♯0 – E♭0; 20"/>', '<keyswitches keys="13-15 20"/>'),
        ('<part name="Left Hand" channel="1,2, 3"/>', '<part name="left-hand" channel="1-3"/>'),
        ('<part name="a" drums="Yes"/>', '<part name="a" drums="on"/>'),
        ('<bind cc="1" path="/agogic/Amount"/>', '<bind cc="1" path="amount"/>'),
        ('<bind cc="1" path=" rubato.swing "/>', '<bind cc="1" path="rubato/swing"/>'),
        (MACRO.replace("0 2", "0,5; 1,5"), MACRO.replace("0 2", "0.5 1.5")),
        (MACRO.replace("0 2", "0, 1, 2"), MACRO.replace("0 2", "0 1 2")),
    ],
)
def test_loose_spellings(loose, plain):
    assert meaning(read(loose)) == meaning(read(plain)) != meaning(read())


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<rubbato swing="60"/>', "did you mean 'rubato'"),
        ('<rubato swnig="60"/>', "did you mean 'swing'"),
        ('<change point="bars"/>', "did you mean 'bar'"),
        ('<rubato swing="600%"/>', "out of range"),
        ('<rubato swing="nan"/>', "not a number"),
        ('<asynchrony offset="1 s"/>', "not a number in ms"),
        ('<rubato frame="1/0"/>', "not a length"),
        ("<amount>2</amount>", '<preset amount="...">'),
        ("<rubato>60</rubato>", "holds no text"),
        ('<rubato swing="60"/><rubato swing="61"/>', "already set on line 2"),
        ('<tempo from="5" until="5"/>', "until must come after"),
        ('<emotion from="5" activity="1"/>', "holds for the whole song"),
        ('<velocity from="5" curve="pianoteq"/>', "holds for the whole song"),
        ('<tempo from="5:0"/>', "beats count from 1"),
        ('<tempo at="5" until="6"/>', "either at"),
        ('<tempo from="1" until="9" every="4"/>', "longer than"),
        ('<define name="pizz"/><roll use="piz"/>', "did you mean 'pizz'"),
        ('<define name="pizz"/><roll use="pizz"/>', "has no <roll>"),
        ('<part channel="1"/>', "needs name"),
        ('<part name="a/b"/>', "not a name"),
        ('<part name="a" channel="0"/>', "from 1 to 16"),
        ('<part name="a" keys="C4-C3"/>', "low to high"),
        ('<part name="a" keys="C3 C4"/>', "unbroken"),
        ('<part name="a" seed="3"/>', "same for all parts"),
        ('<part name="a"/><part name="A"/>', "already a part"),
        ('<meter signature="3/5"/>', "not a time signature"),
        ('<meter signature="3/4" pickup="1/1"/>', "at most a bar"),
        ('<meter signature="3/4"/><meter signature="4/4"/>', "already"),
        ('<macro name="m"/>', "<target"),
        (MACRO.replace("amount", "rubato/frame"), "only numbers"),
        (MACRO.replace("0 2", "0 3"), "out of range"),
        (MACRO.replace('"0 2"', '"0 2" at="1 0"'), "rising order"),
        (MACRO + '<bind cc="1" path="macro/n"/>', "did you mean 'macro/m'"),
        ('<bind cc="123" path="amount"/>', "0 to 119"),
        ('<bind cc="1" path="part/bass/amount"/>', "no part 'bass'"),
        ('<bind cc="1" path="accent/pattern"/>', "no range"),
        ('<program number="1" preset="swng"/>', "did you mean 'swing'"),
        ('<program number="1" preset="pop"/><program number="1" preset="jazz"/>', "already taken"),
        ('<morph to="absent.xml"/>', "absent.xml"),
        ('<pianist model="absent.npz"/>', "absent.npz"),
        ("".join(f'<part name="p{n}"/>' for n in range(MAX_PARTS + 1)), f"limit of {MAX_PARTS}"),
        ('<roll at="1"/>' * MAX_ENTRIES, f"limit of {MAX_ENTRIES}"),
    ],
    ids=lambda text: text[:40],
)
def test_an_error_names_file_line_and_cause(body, cause):
    error = refusal(read, body)
    assert error.startswith(f"{own('sample')}:2: ")
    assert cause in error


def test_an_error_is_at_its_attributes_own_line():
    assert "sample.xml:4: " in refusal(read, '<rubato\n  frame="1/4"\n  swing="much"/>')


def test_a_later_version_is_refused_before_its_unknown_elements():
    assert "version 1, not '2'" in refusal(read_bytes, b'<preset version="2"><novelty/></preset>')


def test_other_xml_is_not_a_preset():
    assert "not a preset" in refusal(read_bytes, b"<score-partwise/>")


@pytest.mark.parametrize(
    ("body", "warning"),
    [
        ("<rubato/>", "does nothing without a value"),
        ('<part name="all"/><part name="bass" channel="2"/>', "'bass' gets no notes"),
        (MACRO.replace("amount", "accent/depth") + '<accent depth="3"/>', "the macro 'm' sets it"),
        ("swing=60", "loose text"),
        ('<tempo change="-20%"/>', "no time to change in"),
        ('<loudness from="3" change="6 dB"/>', "no time to change in"),
        ('<roll from="3" time="20"/><roll from="3" time="30"/>', "same place"),
        ('<bind cc="1" path="morph"/>', "<morph to="),
    ],
)
def test_what_would_silently_do_nothing_is_warned_of(body, warning):
    (given,) = read(body).warnings
    assert "sample.xml:" in given
    assert warning in given


@pytest.mark.parametrize(
    "body",
    [
        '<loudness from="3" change="6 dB"/><loudness from="5" level="6 dB"/>',
        '<loudness every="4" change="6 dB"/>',
        '<roll from="3" time="20"/><roll at="3" time="30"/>',
        '<bind cc="1" path="morph"/><morph to="pop"/>',
    ],
)
def test_what_does_something_is_not(body):
    assert not read(body).warnings
