"""A player for each instrument."""

import re
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise
from statistics import correlation

import pytest
from hypothesis import given
from hypothesis import strategies as st

import agogic
from agogic.choices import Choices, parse_casts
from agogic.control.service import Control
from agogic.daemon.resume import ResumeFile
from agogic.engine.reading.system_messages import declared_drums, reset_standard
from agogic.engine.reports import RoleChosen
from agogic.engine.setup import Setup
from agogic.files.smf import META, TRACK_NAME, Event, MidiFile, encode_midi
from agogic.music.roles import ROLES, role_of_name
from agogic.presets.casting import parse_cast
from tests.bench import casting
from tests.control.fixtures import Bench, StateBench, until, user_preset
from tests.engine.stage import Stage, clock, notes, song, tune
from tests.support import data

BEAT = [(b / 2, 0.1, key, 9) for b in range(64) for key in (42, (36, 0, 38, 0)[b % 4]) if key]
BASS = [(b, 0.9, (36, 36, 43, 41)[b % 4], 1) for b in range(32)]
KEYS = tune(8)


def file_of(**tracks):
    named = [
        [Event(0, bytes((META, TRACK_NAME)) + name.encode()), *song(score).tracks[0]]
        for name, score in tracks.items()
    ]
    return encode_midi(MidiFile(1, 480, named))


BAND = file_of(Keys=KEYS, Bass=BASS, Kit=BEAT)


def velocities(take, channel):
    return [note.played_velocity for note in take.notes if note.channel == channel]


def test_a_part_is_played_as_by_its_preset_alone_and_the_rest_by_the_first():
    cast = agogic.render(BAND, "natural", parts={10: "drums"})
    assert velocities(cast, 9) == velocities(agogic.render(BAND, "drums"), 9)
    assert velocities(cast, 0) == velocities(agogic.render(BAND, "natural"), 0)


def test_xml_channels_and_track_names_say_the_same():
    user_preset("trio", '<part name="low" channel="2" preset="bass"/>', 'extends="natural"')
    user_preset("named", '<part name="low" track="BASS" preset="bass"/>', 'extends="natural"')
    takes = [agogic.render(BAND, name) for name in ("trio", "named")]
    takes += [agogic.render(BAND, parts={who: "bass"}) for who in (2, "Bass")]
    assert (
        len({take.to_bytes() for take in takes})
        == 1
        != len({takes[0].to_bytes(), agogic.render(BAND).to_bytes()})
    )


def test_swing_and_amount_reach_every_player():
    late = agogic.render(BAND, "swing", parts={10: "drums"}).notes
    assert all(note.played_ms - note.written_ms > 30 for note in late if note.channel == 9 and note.beat % 1)
    assert agogic.render(BAND, "band", values={"amount": 0}).to_bytes() == BAND


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"Bas guitar": "bass"}, "no track 'Bas guitar'; did you mean 'bass'"),
        ({17: "bass"}, "from 1 to 16"),
        ({1: "drumz"}, "did you mean 'drums'"),
        ({1: "band"}, "casts parts itself"),
    ],
)
def test_a_bad_part_names_its_cause(parts, cause):
    with pytest.raises(agogic.AgogicError, match=cause):
        agogic.render(BAND, parts=parts)


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("Bass Drum", "kit"),
        ("Bassoon", "winds"),
        ("SynthBass2", "bass"),
        ("E-Guitar L", "guitar"),
        ("Harp", None),
    ],
)
def test_names(name, role):
    assert role_of_name(name) == role


def chosen(stage):
    return [(report.channel, report.role) for report in stage.reports if isinstance(report, RoleChosen)]


def test_live_it_decides_within_two_bars_by_the_notes_and_does_not_flap():
    kit = [(*hit[:3], 0) for hit in BEAT]
    line = [(b / 2, 0.5, 70 + b % 7, 2) for b in range(64)]
    pad = [(b, 4, key, 3) for b in range(0, 32, 4) for key in (55, 60, 64)]
    strums = [(b + n / 80, 0.9, key, 4) for b in range(32) for n, key in enumerate((45, 52, 57, 61))]
    band = notes(kit + BASS + line + pad + strums + [(*note, 5) for note in KEYS])
    early = Stage("band").play([event for event in band if event[0] < 5000], clock(8))
    assert dict(chosen(early)) == {0: "kit", 1: "bass", 2: "lead", 3: "strings", 4: "guitar", 5: "other"}
    assert chosen(Stage("band").play(band, clock(33))) == chosen(early)


def test_a_program_decides_at_once_and_the_user_overrules_it():
    assert chosen(Stage("band").play([(0, bytes((0xC0, 66)))], notes(KEYS[:1]))) == [(0, "winds")]
    overruled = agogic.render(BAND, "band", parts={2: "deadpan"})
    assert set(velocities(overruled, 1)) == {64} != set(velocities(agogic.render(BAND, "band"), 1))


def test_notes_alone_tell_most_kits_and_basses_of_real_songs():
    data("songs")
    whole, live, total = casting.score()
    assert min(whole, live) >= 0.85 * total > 0


def test_tracks_apart_play_together_with_errors_of_their_own():
    def apart(score, player):
        alone = file_of(Track=[note[:3] for note in score])
        played = agogic.render(alone, "band", lookahead="tight", values={"player": player}).notes
        return {note.beat: note for note in played}

    line = [(b, 1, 70 + b % 5) for b in range(128)]
    low, high, twin = apart([(b, 1, 36 + b % 5) for b in range(128)], "a"), apart(line, "b"), apart(line, "c")
    assert max(abs(low[beat].played_ms - high[beat].played_ms) for beat in low) < 30
    differences = [
        [b.played_velocity - a.played_velocity for a, b in pairwise(each.values())] for each in (high, twin)
    ]
    assert differences[0] != differences[1] and high == apart(line, "b")
    errors = [
        [
            n.played_velocity
            for n in agogic.render(
                file_of(T=line),
                "deadpan",
                values={"imprecision/velocity": 8, "imprecision/colour": 0, "player": name},
            ).notes
        ]
        for name in "ab"
    ]
    assert abs(correlation(*errors)) < 0.25


def test_osc_casts_while_playing_and_it_outlasts_a_change_of_preset():
    user_preset("soft", '<loudness level="-12"/>')
    bench = StateBench("deadpan")
    bench.ask("cast", "1=soft")
    bench.ask("preset", "swing")
    assert bench.velocity() == 32
    bench.ask("cast", "1=")
    assert bench.velocity() > 50
    for text in ("1=/etc/x.xml", "Bass=soft", "soft"):
        with pytest.raises(agogic.AgogicError):
            bench.ask("cast", text)


def test_a_cast_is_saved_and_sounds_the_same():
    bench = StateBench("band")
    for name, value in [
        ("cast", "2=guitar"),
        ("cast", "1=auto"),
        ("part/channel-1/amount", 0.5),
        ("accent/depth", 20),
    ]:
        bench.ask(name, value)
    live = agogic.render(BAND, bench.state.style.preset, values=bench.state.style.live)
    assert agogic.render(BAND, bench.state.save("mine", False)).to_bytes() == live.to_bytes()
    assert live.to_bytes() != agogic.render(BAND, "band").to_bytes()


def test_a_players_file_is_watched_and_a_cast_resumed():
    user_preset("soft", '<loudness level="-12"/>')
    choices = Choices("deadpan", None, {}, Setup(), parse_casts(["1=soft"]))
    bench = Bench(choices.style().preset)
    with Control(choices, bench.link, None) as control:
        assert bench.velocity() == 32
        user_preset("soft", '<loudness level="-24"/>')
        until(lambda: bench.velocity() == 16)
        control.request("cast", "2=bass")
        ResumeFile("x", choices).keep("deadpan", {"part/channel-2/amount": 0.5}, (), True, control.casts)
    resumed = ResumeFile("x", choices).recall()
    assert resumed.casts == parse_casts(["1=soft", "2=bass"]) and resumed.live == {
        "part/channel-2/amount": 0.5
    }


def test_the_commands(tmp_path):
    def run(*words):
        return subprocess.run(
            [sys.executable, "-m", "agogic", *words],
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=120,
        )

    (tmp_path / "in.mid").write_bytes(BAND)
    rows = run("tracks", "in.mid", "--part", "Keys=romantic").stdout.splitlines()
    assert [row.split()[-1] for row in rows[1:]] == ["romantic", "bass", "drums"]
    assert "--part" in run("render", "in.mid", "out.mid", "--preset", "drums", "--preset=piano").stderr
    assert not run("render", "in.mid", "out.mid", "--part", "10=drums", "--part", "Bass=bass").stderr
    assert (tmp_path / "out.mid").read_bytes() == agogic.render(
        BAND, parts={10: "drums", 2: "bass"}
    ).to_bytes()


@given(st.text("0123456789-–, =;bas\0", max_size=20), st.text(max_size=30), st.binary(max_size=14))
def test_junk_in_a_part_a_name_or_a_declaration_is_read_or_refused(text, name, body):
    with suppress(agogic.AgogicError):
        assert re.fullmatch(r"[\w-]{1,40}", parse_cast(text).name)
    assert role_of_name(name) in (*ROLES, None)
    for head in (b"\xf0", b"\xf0\x41\x10\x42\x12\x40", b"\xf0\x43\x10\x4c\x08"):
        assert reset_standard(head + body) in ("gm", "gs", "xg", None)
        assert (declared_drums(head + body, "xg") or (0,))[0] in range(16)
