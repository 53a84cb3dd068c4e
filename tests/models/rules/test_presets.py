"""The presets that are made of rules, through the engine."""

import re
from functools import cache

import numpy as np
import pytest

from agogic.engine.setup import LOOKAHEADS_MS, WHOLE_FILE
from agogic.files.smf import read_midi
from tests.bench.styles import EMOTIONS, THEME, change, character, notes_of, played
from tests.listening.music import Music, line
from tests.support import ROOT, data

TIGHT, STUDIO = LOOKAHEADS_MS["tight"], LOOKAHEADS_MS["studio"]
PRESETS = ("natural", "baroque", "romantic", "jazz", "pop", *EMOTIONS)

TUNE = "76:1 74:0.5 72 74:1 79 77:0.75 76:0.25 74:0.5 72 71:2 "
TUNE += "72:0.25 74 76 77 79:1 81:0.5 79 77:1 76:1 74 72:1.5 -:0.5 "
CHORDS = "55+60+64:2 55+59+62 57+60+65 55+62+65 55+60+64 57+60+65 55+59+65 55+60+64 "
BASS = "36:1.5 36:0.5 43:2 41:1 41 43 31 36:0.5 36 40 40 41:2 43:1 31 36:2 "
KIT = "36+42:0.25 - 42 - 38+42 - 42 - " * 8
PARTS = {
    "piano": lambda times: line(TUNE * times) + line(CHORDS * times) + line(BASS * times),
    "strings": lambda times: line(CHORDS * times),
    "bass": lambda times: line(BASS * times),
    "drums": lambda times: line(KIT * times, channel=9),
    "band": lambda times: [
        note
        for channel, text in ((0, TUNE), (1, CHORDS), (2, BASS), (9, KIT))
        for note in line(text * times, channel=channel)
    ],
}


@pytest.mark.parametrize("lookahead_ms", [0, TIGHT, WHOLE_FILE])
@pytest.mark.parametrize("part", PARTS)
def test_natural_is_safe_on(part, lookahead_ms):
    song = Music(PARTS[part](4), 104).song()
    written, notes = notes_of(song), played(song, "natural", lookahead_ms)
    assert notes[["channel", "pitch"]].tolist() == written[["channel", "pitch"]].tolist()
    body = written["beat"] < 58  # before the ritardando
    assert abs(notes["ms"] - written["ms"])[body].max() < (30 if part in ("drums", "band") else 60)
    held = (notes["end_ms"] - notes["ms"]) / (written["end_ms"] - written["ms"])
    assert held[body] == pytest.approx(1, abs=0.3)
    for channel in np.unique(notes["channel"]):
        velocities = notes["velocity"][notes["channel"] == channel]
        assert 56 < velocities.mean() < 72
        assert 40 < velocities.min() < velocities.max() < 96  # half as loud again


@pytest.mark.parametrize("lookahead_ms", [TIGHT, WHOLE_FILE])
@pytest.mark.parametrize("name", [THEME, "mutopia-bach-chorale-bwv269.mid", "openmsx-chuggachugga.mid"])
def test_natural_is_audible_and_leans_on_strong_beats(name, lookahead_ms):
    song = read_midi(data("songs", name))
    figures = change(song, played(song, "natural", lookahead_ms))
    assert 4 < figures.onset_sd_ms < 25
    assert 4 < figures.velocity_sd < 15
    assert figures.accent > 2


@pytest.mark.parametrize(("part", "lookahead_ms"), [("piano", STUDIO), ("band", TIGHT)])
@pytest.mark.parametrize("preset", PRESETS)
def test_a_start_from_bar_17_agrees_after_four_bars(preset, part, lookahead_ms):
    notes = PARTS[part](6)
    takes = [[note for note in notes if note.beat >= first_beat] for first_beat in (0, 64)]
    whole, late = (played(Music(take, 104).song(), preset, lookahead_ms) for take in takes)
    whole, late = (take[take["beat"] > 79.8] for take in (whole, late))
    assert len(late) > 40
    for name in ("ms", "end_ms", "velocity"):
        assert late[name] == pytest.approx(whole[name], abs=1)


@pytest.fixture(scope="module")
def theme():
    song = read_midi(data("songs", THEME))
    return cache(lambda preset: character(song, played(song, preset, lead=True)))


def test_anger_and_happiness_are_faster_and_louder_and_the_quiet_emotions_slower_and_softer(theme):
    neutral = theme("natural")
    signs = {
        name: (np.sign(theme(name).speed - neutral.speed), np.sign(theme(name).velocity - neutral.velocity))
        for name in EMOTIONS
    }
    assert signs["anger"] == signs["happiness"] == (1, 1)
    assert signs["sadness"] == signs["tenderness"] == signs["fear"] == (-1, -1)
    assert (1, -1) not in signs.values()


def test_duration_contrast_is_strongest_in_fear_and_reversed_in_sadness_and_tenderness(theme):
    assert max(EMOTIONS, key=lambda name: theme(name).contrast) == "fear"
    assert min(theme("anger").contrast, theme("happiness").contrast) > 0.03
    assert max(theme("sadness").contrast, theme("tenderness").contrast) < -0.03


def test_fear_and_sadness_deviate_most(theme):
    assert set(sorted(EMOTIONS, key=lambda name: theme(name).spread)[-2:]) == {"fear", "sadness"}


def test_anger_detaches_short_notes_and_sadness_is_more_legato_than_happiness(theme):
    assert theme("anger").short_legato < theme("anger").legato - 0.03
    assert theme("sadness").legato > 1 > 0.85 > theme("happiness").legato


@pytest.mark.parametrize("preset", ["sadness", "anger"])
def test_an_emotion_keeps_the_hosts_tempo_in_follow(preset):
    song = Music(PARTS["piano"](4), 104).song()
    assert change(song, played(song, preset)).furthest_ms < 160


def test_jazz_swings_less_when_fast_and_pop_stays_straight():
    def off_beat(preset, bpm):
        notes = played(Music(line("51:0.5 " * 64, channel=9), bpm).song(), preset, TIGHT)
        return np.mean(notes["beat"][1::2] - notes["beat"][::2])

    assert 0.75 > off_beat("jazz", 120) > 0.66 > off_beat("jazz", 240) > 0.55
    assert off_beat("pop", 120) == pytest.approx(0.5, abs=0.01)


def test_the_manuals_example_plays(tmp_path):
    (example,) = re.findall(r"```xml\n(.*?)```", (ROOT / "docs" / "rules.md").read_text("utf-8"), re.S)
    (path := tmp_path / "example.xml").write_text(example, "utf-8")
    notes = played(Music(line(CHORDS) + line(BASS, channel=2)).song(), str(path), values={"variation": 0})
    assert (
        notes["velocity"][notes["channel"] == 2].mean() > notes["velocity"][notes["channel"] == 0].mean() + 3
    )
