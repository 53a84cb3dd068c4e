from dataclasses import replace
from math import inf

import numpy as np
import pytest

from agogic.files.smf import Event
from agogic.models.learned import pianist, piano_rules
from agogic.models.learned.network import packed
from agogic.music.metre import Metre
from tests.listening.music import Music, Written, line
from tests.training.playing import (
    drum_piece,
    length_ratios,
    offsets_ms,
    piano_piece,
    played,
    velocities,
    with_velocities,
)

PIECE = piano_piece(1)
LOOKAHEADS_MS = (0, 80, 400, 3000, inf)


@pytest.mark.parametrize("lookahead_ms", LOOKAHEADS_MS)
def test_at_any_lookahead_the_tune_sings_and_the_means_stay(lookahead_ms):
    notes = played(PIECE, "piano", lookahead_ms)
    tune = np.array([note.pitch >= 65 for note in notes])
    assert velocities(notes)[tune].mean() > velocities(notes)[~tune].mean() + 6
    assert velocities(notes).mean() == pytest.approx(64, abs=6)
    assert length_ratios(notes).mean() == pytest.approx(1, abs=0.08)
    assert offsets_ms(notes).std() > 3


@pytest.mark.parametrize("pitches", ["84 88 91 96", "28 31 33 35"])
@pytest.mark.parametrize("bpm", [30, 600])
def test_a_line_unlike_any_it_learned_stays_near_its_written_level(pitches, bpm):
    notes = played(Music(line(f"{pitches} " * 16), bpm), "piano", pianist__stray=3.0)
    assert velocities(notes)[8:].mean() == pytest.approx(64, abs=4)


@pytest.mark.parametrize(
    ("rule", "text", "louder"),
    [
        ("octave-loud", "48+60+67", [6, 6, 0]),
        ("full-soft", "60 60+64 55+60+64+67", [6, 0, 0, -6, -6, -6, -6]),
        ("wide-loud", "36+84", [6, 6]),
        ("fast-accent", "60:0.125 " * 33, [-3, -3, -3, 9]),
    ],
)
def test_a_rule_adds_its_amount_to_the_network(rule, text, louder):
    def with_amount(amount):
        values = {"velocity__stray": 127.0, "pianist__loudness": 0.5}
        values |= {f"pianist__{each.name}": amount * (each.name == rule) for each in piano_rules.RULES}
        return velocities(played(Music(line(text), 150), "piano", **values))

    assert (with_amount(12.0) - with_amount(0.0))[-len(louder) :] == pytest.approx(louder, abs=1)


def test_written_dynamics_survive():
    song = with_velocities(PIECE.song(), lambda tick: 30 if tick < 32 * 9600 else 110)
    notes = played(song, "piano", 400)
    for written in (30, 110):
        own = velocities([note for note in notes if note.written_velocity == written])
        assert own.mean() == pytest.approx(written, abs=6)
        assert own.std() > 2


def test_it_cuts_deeply_only_under_the_pedal():
    song = PIECE.song()
    pedalled = replace(song, tracks=[[Event(0, bytes((0xB0, 64, 127))), *song.tracks[0]]])
    alone = {"pianist__tempo": 0.0, "pianist__asynchrony": 0.0, "pianist__articulation": 4.0}
    assert 0.87 < length_ratios(played(song, "piano", **alone)).min() < 0.95
    assert length_ratios(played(pedalled, "piano", **alone)).min() < 0.6


def test_two_hands_on_two_channels_play_as_on_one():
    split = Music([note._replace(channel=int(note.pitch < 65)) for note in PIECE.notes], PIECE.bpm)
    one, two = (played(music, "piano", 400, velocity__stray=127.0) for music in (PIECE, split))
    assert (velocities(one) == velocities(two)).all()
    assert offsets_ms(one) == pytest.approx(offsets_ms(two), abs=0.01)


def test_drums_keep_their_velocities_and_do_not_change_the_pianists():
    band = Music(PIECE.notes + drum_piece(0).notes, PIECE.bpm)
    notes, alone = (played(music, "piano", 400, velocity__stray=127.0) for music in (band, PIECE))
    assert {note.played_velocity for note in notes if note.channel == 9} == {64}
    assert (velocities([n for n in notes if n.channel == 0]) == velocities(alone)).all()


def test_noise_is_a_seeded_and_correlated_take():
    still = velocities(played(PIECE, "piano", 400))
    first, again, other = (velocities(played(PIECE, "piano", 400, variation=1.0, seed=s)) for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).mean() > 0.5
    noise = first - still
    assert np.corrcoef(noise[1:], noise[:-1])[0, 1] > 0.2


def test_it_hears_how_it_played_the_last_notes(monkeypatch):
    heard = velocities(played(PIECE, "piano", 400, pianist__loudness=3.0))
    monkeypatch.setattr(pianist, "feedback_row", lambda last: packed(0.0, 0.0))
    assert (heard != velocities(played(PIECE, "piano", 400, pianist__loudness=3.0))).any()


@pytest.mark.parametrize("metre", [Metre(4, 4), Metre(2, 4), Metre(6, 8)])
@pytest.mark.parametrize(("preset", "music"), [("piano", PIECE), ("drums", drum_piece(1))])
def test_a_start_from_the_middle_agrees_after_four_bars(preset, music, metre):
    start, settled = 5 * metre.bar_beats, 9 * metre.bar_beats
    whole, late = (
        played(
            Music([n for n in music.notes if n.beat >= beat], music.bpm, metre), preset, 400, variation=1.0
        )
        for beat in (0, start)
    )
    whole, late = ([note for note in notes if note.beat >= settled] for notes in (whole, late))
    assert velocities(whole) == pytest.approx(velocities(late), abs=1)
    assert offsets_ms(whole) == pytest.approx(offsets_ms(late), abs=1)


@pytest.mark.parametrize("preset", ["piano", "drums"])
def test_extremes_are_played_too(preset):
    channel = 9 * (preset == "drums")
    cluster = [Written(0, 40, pitch, channel) for pitch in range(128)]
    blur = [Written(41 + step / 48, 0.001, step % 2 * 127, channel) for step in range(100)]
    notes = played(Music(cluster + blur + [Written(400, 0.01, 60, channel)], 40), preset, 400)
    assert len(notes) == 229
    assert velocities(notes[:128]).std() > 1
    assert velocities(notes[128:]).std() > 1
