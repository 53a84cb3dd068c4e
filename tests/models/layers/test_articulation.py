import pytest
from pytest import approx

from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.midi import is_note_off, is_note_on
from agogic.models.table import lookup
from tests.models.layers.playing import FOLLOW, lateness, lengths, line, messages, play, velocities


@pytest.mark.parametrize(
    ("attributes", "length_ms"),
    [
        ('length="50%"', 250),
        ('length="110%"', 550),
        ('gap="40 ms"', 460),
        ('gap="-30 ms"', 530),
        ('duration="90 ms"', 90),
        ('length="20%" gap="400 ms"', 25),
    ],
)
def test_length(attributes, length_ms):
    assert lengths(play(f"<articulation {attributes}/>", line(3))) == approx([length_ms] * 3)


@pytest.mark.parametrize("signature", ["4/4", "2/2"])
def test_eighths_on_and_off_the_beat_have_their_own_lengths(signature):
    played = play(f'<meter signature="{signature}"/><articulation on-beat="70" off-beat="40"/>', line(4, 0.5))
    assert lengths(played) == approx([175, 100] * 2)


def test_a_named_articulation_marks_one_note():
    preset = """<define name="stab"><articulation length="40%" level="6 dB"/></define>
        <articulation at="1:2" use="stab"/>"""
    played = play(preset, line(3))
    assert (lengths(played), velocities(played)) == (approx([500, 200, 500]), [64, 90, 64])


@pytest.mark.parametrize("setup", [FOLLOW, Setup(lookahead_ms=80)])
def test_pre_roll_starts_a_note_early_and_leaves_its_end(setup):
    played = play('<articulation pre-roll="50 ms"/>', line(3, length=0.5, start=1), setup)
    assert lateness(played) + lengths(played) == approx([-50] * 3 + [300] * 3, abs=0.01)


@pytest.mark.parametrize("setup", [FOLLOW, Setup(lookahead_ms=80)])
def test_a_technique_is_chosen_just_before_the_first_note_that_needs_it(setup):
    preset = """<articulation keyswitch="C1"/>
        <articulation at="2" keyswitch="D1" program="41" controller="32" value="3"
                      pre-roll="30" switch-ahead="10"/>"""
    sent = messages(preset, line(4, length=0.5, channel=2, start=2), setup)
    pressed = [
        (round(ms), list(data[:2] if is_note_on(data) else data))
        for ms, data in sent
        if not is_note_off(data)
    ]
    assert pressed == [
        (995, [0x92, 24]),
        (1000, [0x92, 60]),
        (1500, [0x92, 61]),
        (1960, [0xB2, 32, 3]),
        (1960, [0xC2, 40]),
        (1960, [0x92, 26]),
        (1970, [0x92, 62]),
        (2495, [0x92, 24]),
        (2500, [0x92, 63]),
    ]
    assert sorted(data[1] for _, data in sent if is_note_off(data)) == [24, 24, 26, 60, 61, 62, 63]


@pytest.mark.parametrize(
    ("text", "pitch"), [("C4", 60), ("c-1", 0), ("Bb0", 22), ("F♯1", 30), ("24", 24), ("none", None)]
)
def test_keyswitches_read_back(text, pitch):
    param = lookup("articulation/keyswitch")
    assert param.parse(text).pitch == pitch
    assert param.parse(param.format(param.parse(text))).pitch == pitch


@pytest.mark.parametrize("text", ["H2", "128", "A9", "C1-D1"])
def test_a_key_that_does_not_exist_is_refused(text):
    with pytest.raises(AgogicError):
        lookup("articulation/keyswitch").parse(text)


def test_a_keyswitch_has_a_length():
    sent = messages('<articulation keyswitch="C1"/>', line(1))
    down_ms, up_ms = (ms for ms, data in sent if data[1] == 24)
    assert 5 < up_ms - down_ms < 20


@pytest.mark.parametrize(
    ("technique", "ours", "theirs"),
    [
        ('program="46"', (0xC0, 45), (0xC0, 40)),
        ('controller="32" value="5"', (0xB0, 32, 5), (0xB0, 32, 1)),
        ('keyswitch="D1"', (0x90, 26, 100), (0x90, 24, 90)),
    ],
)
def test_after_a_dated_technique_the_users_own_comes_back(technique, ours, theirs):
    preset = f'<keyswitches keys="24-26"/><articulation from="1:3" until="1:4" {technique}/>'
    sent = messages(preset, line(4, start=1), others=[(0, theirs), (0.5, (0x80, 24, 0))])
    pressed = [data[1] if data[1] >= 60 else tuple(data) for _, data in sent if not is_note_off(data)]
    assert pressed == [theirs, 60, ours, 61, theirs, 62, 63]
