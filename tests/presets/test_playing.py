"""Each feature of the format, from the file's text to the notes that come out."""

import re

import pytest

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.files.smf import Event, MidiFile
from agogic.style.style import Style
from tests.presets.samples import own, read
from tests.support import ROOT

TICKS = 500  # a beat; at 120 bpm a tick is a millisecond
SOFT, LOUD = 'level="-12.04 dB"', 'level="12.04 dB"'  # half and twice the velocity


def quarters(count, channel=1, pitch=60):
    on, off = bytes((0x8F + channel, pitch, 40)), bytes((0x7F + channel, pitch, 0))
    return [event for n in range(count) for event in (Event(n * TICKS, on), Event(n * TICKS + 400, off))]


def at(beat, *message):
    return [Event(round(beat * TICKS), bytes(message))]


@pytest.fixture(params=[WHOLE_FILE, 80.0], ids=["whole", "tight"])
def play(request):
    def play(body, events, attributes="", live=None):
        """The channel messages that come out, each after its time in ms."""
        song = MidiFile(0, TICKS, [sorted(events, key=lambda event: event.tick)])
        played = render(song, Style(read(body, attributes), live), Setup(lookahead_ms=request.param))
        scale = TICKS / played.division
        return [(round(tick * scale), *data) for tick, data in played.tracks[0] if data[0] < 0xF0]

    return play


def struck(played, channel=1):
    return [event for event in played if event[1] == 0x8F + channel and event[3]]


def velocities(played, channel=1):
    return [event[3] for event in struck(played, channel)]


def others(played):
    return [event for event in played if event[1] >= 0xA0]


def test_parts_by_channel_and_key_range(play):
    played = play(
        f"""<loudness {LOUD}/>
        <part name="left" channel="1" keys="C0-B3"><loudness {SOFT}/></part>
        <part name="bass" channel="2"><asynchrony offset="20 ms"/></part>
        <part name="plain" channel="3" amount="0"/>""",
        quarters(1, 1, 59) + quarters(1, 1, 60) + quarters(1, 2) + quarters(1, 3),
    )
    assert struck(played) == [(0, 0x90, 59, 20), (0, 0x90, 60, 80)]
    assert struck(played, 2) + struck(played, 3) == [(20, 0x91, 60, 80), (0, 0x92, 60, 40)]


def test_keyswitches_are_left_alone(play):
    played = play(f'<keyswitches keys="C0-B0"/><loudness {LOUD}/>', quarters(1, 1, 12) + quarters(1))
    assert struck(played) == [(0, 0x90, 12, 40), (0, 0x90, 60, 80)]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f'<loudness from="1:3" until="2:2" {LOUD}/>', "..LL L... ...."),
        (f'<loudness from="2" {LOUD}/><loudness from="3:3" {SOFT}/>', ".... LLLL LLss"),
        (f'<loudness {SOFT}/><loudness from="2" until="3" {LOUD}/>', "ssss LLLL ssss"),
        (f'<loudness from="1:4" until="2:2" every="2" {LOUD}/>', "...L L... ...L"),
        (f'<loudness from="2" {SOFT}/><loudness at="2:2" every="1" {LOUD}/>', ".... sLss sLss"),
        (f'<define name="f"><loudness {LOUD}/></define><loudness until="2" use="f"/>', "LLLL .... ...."),
        (
            f'<loudness from="1" {SOFT}/><part name="a"><loudness from="3" {LOUD}/></part>',
            ".... .... LLLL",
        ),
        (
            f"""<meter signature="3/4" pickup="1/4"/><meter signature="4/8" from="3"/>
            <loudness at="1" every="1" {LOUD}/><loudness at="3:3" {SOFT}/>""",
            ". L.. L.. Ls L. L",
        ),
    ],
)
def test_dates(play, body, expected):
    letters = {20: "s", 40: ".", 80: "L"}
    assert "".join(letters[v] for v in velocities(play(body, quarters(12)))) == expected.replace(" ", "")


def test_extending(play):
    own("base", f'<loudness {SOFT}/><part name="bass" channel="2"><asynchrony offset="20"/></part>')
    played = play(f"<loudness {LOUD}/>", quarters(1, 2), 'extends="base"')
    assert struck(played, 2) == [(20, 0x91, 60, 80)]


MACRO = """<macro name="weight" low="-1" high="1" default="1">
<target path="loudness/level" values="-12.04 12.04"/><target path="asynchrony/offset" values="0 0 30"/>
</macro>"""


def test_a_macro_drives_its_targets(play):
    assert struck(play(MACRO, quarters(1))) == [(30, 0x90, 60, 80)]
    assert struck(play(MACRO, quarters(1), live={"macro/weight": -1})) == [(0, 0x90, 60, 20)]


def test_a_bound_controller_acts_at_its_place_and_goes_no_further(play):
    lane = at(1, 0xB0, 20, 0) + at(2.5, 0xB0, 20, 64) + at(3.95, 0xB1, 20, 127) + at(4.05, 0xB0, 20, 127)
    played = play(MACRO + '<bind cc="20" channel="1" path="macro/weight"/>', lane + quarters(6))
    assert velocities(played) == [80, 20, 20, 40, 40, 80]
    assert [event[1:] for event in others(played)] == [(0xB1, 20, 127)]


def test_a_controller_just_after_its_note_on_the_same_tick_counts_for_it(play):
    played = play(f'<loudness {LOUD}/><bind cc="20" path="bypass"/>', quarters(3) + at(1, 0xB0, 20, 127))
    assert velocities(played) == [80, 40, 40]


def test_program_changes_choose_presets_and_back(play):
    own("soft", f"<loudness {SOFT}/>")
    body = f"""<loudness {LOUD}/><bind cc="20" path="amount" high="1"/>
    <program number="1" preset="sample" channel="16"/><program number="2" preset="soft" channel="16"/>"""
    changes = at(1, 0xCF, 1) + at(2, 0xC0, 0) + at(3, 0xCF, 0) + at(4, 0xCF, 1) + at(5, 0xB0, 20, 0)
    played = play(body, changes + at(5, 0xCF, 9) + quarters(6))
    assert velocities(played) == [80, 20, 20, 80, 20, 40]
    assert others(played) == [(1000, 0xC0, 0), (2500, 0xCF, 9)]


def test_metre_and_keyswitches_outlast_a_program_change(play):
    own("downbeats", f'<loudness at="1" every="1" {LOUD}/>')
    body = '<meter signature="3/4"/><keyswitches keys="C0"/><program number="1" preset="downbeats"/>'
    played = play(body, at(0, 0xC0, 0) + quarters(7, 2, 12) + quarters(7))
    assert (velocities(played), velocities(played, 2)) == ([80, 40, 40, 80, 40, 40, 80], [40] * 7)


def test_a_morph_blends_from_one_preset_to_the_other(play):
    own("far", f'<loudness {LOUD}/><asynchrony offset="40"/>')
    lane = at(1, 0xB0, 1, 64) + at(2, 0xB0, 1, 127)
    first, middle, last = struck(play('<morph to="far"/><bind cc="1" path="morph"/>', lane + quarters(3)))
    assert (first, middle[0], last) == ((0, 0x90, 60, 40), 520, (1040, 0x90, 60, 80))
    assert 55 <= middle[3] <= 60


EXAMPLES = re.findall(r"```xml\n(.*?)```", (ROOT / "docs/presets.md").read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.split()[0])
def test_the_manuals_examples_play(play, example):
    body = re.sub("</?preset[^>]*>", "", example)
    assert not read(body).warnings
    assert len(struck(play(body, quarters(100)))) == 100
