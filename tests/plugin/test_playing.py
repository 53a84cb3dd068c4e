"""The sanitized plug-in in a stand-in DAW, with a real daemon."""

import pytest

from agogic import midi
from tests.plugin.rig import CHANGING, DELAY, RATE, Daw, as_rendered, delayed, eventually, scale, song_of
from tests.rig.compare import disagreements, struck

DELAY_MS = 80
EVERYTHING = [
    (0.25, b"\xb0\x40\x7f"),
    (0.3, b"\xe1\x01\x50"),
    (0.35, b"\xd2\x33"),
    (0.4, b"\xc3\x05"),
    (0.45, b"\xa0\x24\x21"),
    (0.6, b"\xf0\x7e\x7f\x09\x01\xf7"),
    (0.7, b"\xb0\x40\x00"),
    *((1 + step / 200, bytes((0x95 - 0x10 * off, step, step))) for step in range(1, 128) for off in (0, 1)),
]


@pytest.mark.parametrize("blocks", [(1,), (4096,), (1, 4096, 0, 37, 2, 1024, 255, 3000)])
def test_deadpan_is_an_exact_delay_of_every_kind_of_message(daw, blocks):
    song = scale(3, others=EVERYTHING)
    daw.add(preset="deadpan")
    assert daw.latency() == (DELAY, 0)
    assert daw.play(song, seconds=1, blocks=blocks) == delayed(song)
    assert daw.shown("status") == "Playing"


@pytest.mark.parametrize("rate", [22_050, 44_100, 47_999, 192_000])
def test_the_delay_is_exact_at_any_rate(daw, rate):
    daw.rate = rate
    daw.add(preset="deadpan")
    assert daw.play(scale(8)) == delayed(scale(8), rate, daw.latency()[0])


@pytest.mark.parametrize(("host", "preset"), [("Stand-in", "natural"), ("Ardour", "natural")])
def test_a_bounce_equals_the_next_and_once_heard_the_file(shared_computer, tmp_path, host, preset):
    with Daw(shared_computer, host) as daw:
        daw.add(preset=preset)
        expected = as_rendered(daw, CHANGING, tmp_path, preset)
        first = daw.play(CHANGING, blocks=(1024,))
        assert not disagreements(struck(first, DELAY_MS)[:16], expected[:16])  # up to the first change
        daw.idle(0.1)
        assert daw.play(CHANGING, blocks=(1024,)) == first != delayed(CHANGING)

        for start_beat in (7.4, 13.4, 17):
            eventually(lambda: daw.idle(0.1) is not None and daw.shown("status") == "Playing")
            daw.play(CHANGING, start_beat=start_beat, seconds=0.55, offline=False)
        heard = [event for event in daw.play(CHANGING, blocks=(1024,)) if event[1][2]]
        assert not disagreements(struck(heard, DELAY_MS), expected)


@pytest.mark.parametrize("host", ["Stand-in", "Ardour"])
def test_each_pass_of_a_loop_equals_the_file(shared_computer, tmp_path, host):
    with Daw(shared_computer, host) as daw:
        daw.add(preset="swing")
        played = struck(
            daw.play(CHANGING, start_beat=4, loop=(4, 11), seconds=10.5, blocks=(1000,)), DELAY_MS
        )
        looped = [note for note in as_rendered(daw, CHANGING, tmp_path, "swing") if 44 <= note.pitch < 58]
    shifts_ms = (-2000, 1500, 5000)
    passes = [n._replace(start_ms=n.start_ms + ms, end_ms=n.end_ms + ms) for n in looped for ms in shifts_ms]
    assert not disagreements(played, passes)


def test_bursts_lose_and_hang_nothing(daw):
    daw.add(preset="swing")
    played = daw.play(scale(8), blocks=(256,), offline=False, burst_s=0.2)
    assert [note.pitch for note in struck(played)] == list(range(36, 44))


def test_a_change_of_rate_in_mid_chord_loses_and_hangs_nothing(daw):
    daw.add(preset="natural")
    before = daw.play(song_of([(0, 9, 60), (0, 9, 64), (0.95, 9, 67)]), seconds=0.5)
    daw.reactivate(96_000)
    after = daw.play(song_of([], others=[(0.5, bytes((0x80, key, 64))) for key in (60, 64, 67)]))
    assert [note.pitch for note in struck(before + [(frame + RATE, data) for frame, data in after])] == [
        60,
        64,
        67,
    ]
    assert daw.latency()[0] == 2 * DELAY


def test_a_host_that_starts_afresh_gets_silence(daw):
    daw.add(preset="deadpan")
    daw.play(song_of([(0, 9, 60), (0.95, 9, 67)], others=[(0, b"\xb0\x40\x7f")]), seconds=0.5)
    daw.reactivate(RATE)
    assert daw.idle(0.3, offline=True) == [(0, b"\x80\x3c\x00"), (0, b"\xb0\x40\x00")]


def test_what_the_host_has_no_room_for_comes_a_block_later(daw):
    daw.add(preset="deadpan")
    daw.do("room", 5)
    assert len(struck(daw.play(song_of([(0, 1, key) for key in range(40, 80)])))) == 40


def test_a_flood_is_shown_and_hangs_nothing(daw):
    daw.add(preset="deadpan")
    flood = [(0.5, bytes((0xA0, 60, step % 128))) for step in range(9000)] + [(0.5, b"\x80\x3c\x40")]
    played = daw.play(song_of([], others=[(0, b"\x90\x3c\x50"), *flood]))
    assert len(struck(played)) == 1 and daw.shown("status").startswith("Too much MIDI")


@pytest.mark.parametrize("lookahead", ["80 ms", "400 ms"])
def test_automation_acts_on_just_the_notes_from_its_place(daw, lookahead):
    daw.add(preset="deadpan", lookahead=lookahead)
    delay = daw.latency()[0]
    steps = [
        (0, "swing", 50),
        (1.5, "swing", 75),
        (3.5, "bypass", "On"),
        (5.5, "bypass", "Off"),
        (7.1, "swing", 50),
    ]
    for _ in range(2):
        strikes = [frame for frame, data in daw.play(scale(16), steps=steps) if midi.is_note_on(data)]
        late = [frame - delay - eighth * RATE // 4 for eighth, frame in enumerate(strikes)]
        assert late == [6000 * (eighth in (3, 5, 11, 13)) for eighth in range(16)]


def test_an_automated_preset_changes_at_its_place_and_leaves_moved_knobs(daw, tmp_path):
    daw.add(preset="deadpan", take=7, swing=58)
    played = struck(daw.play(scale(16), steps=[(4.5, "preset", "swing")]), DELAY_MS)
    flags = ("--seed=7", "--set=rubato/swing=58")
    before, after = (as_rendered(daw, scale(16), tmp_path, name, *flags) for name in ("deadpan", "swing"))
    assert not disagreements(played, before[:9] + after[9:])


def test_the_lookahead_is_announced_and_need_not_be_reported(daw):
    daw.add(preset="deadpan")
    daw.set(lookahead="400 ms")
    assert daw.latency() == (19_200, 1)
    daw.set(report_latency="Off")
    assert daw.latency() == (0, 2)
    assert daw.play(scale(4)) == delayed(scale(4), delay=19_200)
    assert daw.shown("status") == "Playing"
