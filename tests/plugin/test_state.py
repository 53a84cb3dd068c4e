"""What a project keeps, and how the knobs, the page and OSC keep in step."""

import json
import re
import shutil
from urllib.error import HTTPError
from urllib.request import Request, urlopen

import pytest

from tests.plugin.rig import Computer, Daw, delayed, eventually, player_of, scale
from tests.rig.compare import struck
from tests.support import ROOT

RELEASED = ROOT / "tests/released/2/plugin.state"
SONG = scale(8)


def late_ms(daw, number=0):
    """Of each note of a bounce."""
    played = struck(daw.play_all(SONG)[number], daw.latency()[0] / 48)
    return [round(note.start_ms - 250 * eighth) for eighth, note in enumerate(played)]


def test_the_knobs_are_those_that_projects_know(daw):
    daw.add(wait=False)
    titles = "preset amount timing dynamics articulation swing rubato activity valence take bypass"
    own = {"open_page": "100", "lookahead": "101", "report_latency": "102", "status": "103"}
    assert daw.ids == {title: str(number) for number, title in enumerate(titles.split())} | own
    assert [daw.shown(knob) for knob in ("preset", "amount", "swing", "take")] == [
        "natural",
        "1.00",
        "50.00",
        "0",
    ]
    assert daw.position_of("swing", "57,5 %") == daw.position_of("activity", "0.25") == 0.625


def test_knobs_follow_the_preset_and_osc_but_are_not_undone_by_a_host_that_repeats_itself(daw):
    daw.add(track="Läufer 🎹 <b>", preset="swing")
    daw.add(track="Bass")
    daw.idle(0.3)
    daw.wait_for(swing="64.00")
    eventually(lambda: "Läufer 🎹 &lt;b&gt;" in daw.computer.page())
    daw.computer.osc("track/läufer-b/rubato/swing", 75.0)
    daw.computer.osc("track/all/variation", 0.0)
    daw.computer.osc(f"track/{player_of(daw, 1)}/preset", "deadpan")
    daw.wait_for(swing="75.00")
    daw.wait_for(1, preset="deadpan", swing="50.00")
    assert late_ms(daw) == [0, 125] * 4
    assert daw.turned[0, daw.ids["swing"]] == pytest.approx(55 / 60)

    def move_by_osc():
        daw.computer.osc("track/all/amount", 0.0)
        daw.wait_for(amount="0.00")

    repeated = [(block * 1024 / 48_000, "amount", 1) for block in range(190)]
    played = struck(daw.play(SONG, steps=repeated, at=[(0.95, move_by_osc)]), 80)
    assert played[3].start_ms == 875 and played[7].start_ms == 1750


def test_state_saved_before_any_block_holds_the_knobs_and_the_player(daw):
    daw.add(wait=False, preset="swing", amount=0.5, take=3, lookahead="400 ms")
    state = daw.save()
    first = daw.play(SONG)
    daw.remove(0)
    daw.add(state, wait=False)
    assert daw.latency()[0] == 19_200
    assert daw.play(SONG) == first != delayed(SONG, delay=19_200)


def test_a_duplicate_gets_a_player_of_its_own_and_a_reloaded_instance_keeps_its(daw):
    daw.add(preset="swing")
    first, player = daw.play(SONG), player_of(daw)
    daw.wait_for(swing="64.00")
    state = daw.save()
    daw.add(state)
    eventually(lambda: player_of(daw, 1) != player)
    daw.set(preset="deadpan")
    daw.idle(0.1)
    assert daw.load(state)
    both = daw.play_all(SONG)
    assert both[0] == first != both[1] and daw.shown("preset", 1) == "swing"


@pytest.mark.parametrize("more", [("morph-target", "lazy"), ("cast", "2=lazy")])
def test_a_project_sounds_the_same_on_another_computer(built, computer, tmp_path, more):
    (tmp_path / "elsewhere").mkdir()
    shutil.copy(ROOT / "tests/released/1/pianist.json", tmp_path / "elsewhere")
    base = '<preset version="1" extends="natural"><pianist k="1" model="pianist.json"/></preset>'
    (tmp_path / "elsewhere/base.xml").write_text(base, encoding="utf-16")
    mine = f"""<preset version='1' extends='{tmp_path}/elsewhere/base.xml'><rubato swing="%d"/></preset>"""
    (computer.presets / "Mine.xml").write_text(mine % 55)
    (computer.presets / "lazy.xml").write_text('<preset version="1"><asynchrony offset="60"/></preset>')
    song = scale(8, others=[(1, b"\x91\x30\x50"), (2, b"\x81\x30\x40")])
    with Daw(computer) as daw:
        daw.add(track="keys")
        for message in (("preset", "mine"), more, ("morph", 0.3), ("accent/depth", 20.0)):
            computer.osc(f"track/all/{message[0]}", message[1])
        daw.wait_for(preset="Mine", swing="55.00")
        (computer.presets / "Mine.xml").write_text(mine % 70)
        daw.wait_for(swing="70.00")
        eventually(lambda: b"accent/depth" in daw.save() and "reloaded" in computer.page())
        first, state = daw.play(song), daw.save()
    shutil.rmtree(tmp_path / "elsewhere")

    other = Computer(built, tmp_path / "other")
    for name in ("mine", "natural"):
        (other.presets / f"{name}.xml").write_text('<preset version="1"/>')
    try:
        with Daw(other) as daw:
            for _ in range(2):
                daw.add(state)
                assert daw.play(song) == first and daw.shown("preset") == "Mine"
                assert "Mine (project)" in other.page()
                state = daw.save()
                daw.remove(0)
            daw.add(state)
            other.osc("track/all/preset", "mine")
            daw.wait_for(swing="50.00")
            assert daw.play(SONG) == delayed(SONG)
    finally:
        other.close()


def test_a_released_state_opens_whole(daw):
    daw.add(RELEASED.read_bytes())
    assert [daw.shown(knob) for knob in ("preset", "amount", "lookahead")] == ["lazy", "0.50", "400 ms"]
    assert player_of(daw) == "ringo"
    assert late_ms(daw) == [20, 70] * 4


def test_damaged_state_is_refused_and_changes_nothing(daw):
    daw.add(wait=False, amount=1.5)
    state = RELEASED.read_bytes()
    damaged = [state[:length] for length in range(0, len(state), 37)]
    for data in (*damaged, b"\xff" * 99, state[:8] + b"\2" + state[9:], state[:16] + b"\xff" * 99):
        assert not daw.load(data)
    assert daw.shown("amount") == "1.50"
    for place in range(16, len(state), 29):  # these may or may not be readable, but must do no harm
        daw.load(state[:place] + b"\xff\x7f" + state[place + 2 :])
        daw.shown("preset"), daw.shown("swing"), daw.latency()


def test_settings_of_a_later_version_are_kept_and_shown_to_be_unreadable(daw):
    state = RELEASED.read_bytes().replace(b'{"version": 1, "identity"', b'{"version": 9, "identity"')
    daw.add(state, wait=False)
    daw.wait_for(status="Settings unreadable: see the page")
    assert "update Agogic" in daw.computer.page()
    assert daw.play(SONG, offline=False, burst_s=9) == delayed(SONG, delay=19_200)
    assert daw.save() == state


def test_a_knob_opens_the_list_which_links_to_each_page(daw):
    daw.add(track="Drums", open_page="On")
    opened = daw.computer.opened
    url = eventually(lambda: opened.exists() and opened.read_text().strip())
    daw.wait_for(open_page="Off")
    link = eventually(lambda: re.search(r'<a href="([^"]+)"[^>]*>Drums</a>', daw.computer.page()))[1]
    assert url == f"http://127.0.0.1:{daw.computer.address().hub_port}/"
    with urlopen(f"{link}agogic/preset?VALUE") as response:
        assert json.load(response)["VALUE"] == ["natural"]
    with pytest.raises(HTTPError, match="403"):
        urlopen(Request(url, headers={"Host": "example.invalid"}))
    daw.computer.osc("track/drums/amuont", 1.0)
    eventually(lambda: "OSC ignored: there is no address" in daw.computer.page())
