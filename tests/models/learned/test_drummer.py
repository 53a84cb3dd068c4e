from math import inf

import numpy as np
import pytest

from agogic.errors import AgogicError
from agogic.models.learned.drum_inputs import FEELS
from agogic.models.learned.kit import DRUMS, GENERAL_MIDI, read_kit
from tests.listening.music import Music, Written
from tests.training.playing import drum_piece, offsets_ms, played, velocities, with_velocities

BEAT = drum_piece(2, bars=8)


@pytest.mark.parametrize("lookahead_ms", [0, 80, 400, inf])
def test_it_leans_on_the_backbeat_and_ghosts_the_rest(lookahead_ms):
    notes = played(BEAT, "drums", lookahead_ms)
    backbeats = velocities([note for note in notes if note.pitch == 38 and note.beat % 2 == 1])
    ghosts = velocities([note for note in notes if note.pitch == 38 and note.beat % 0.5])
    assert backbeats.mean() > ghosts.mean() + 25
    assert velocities(notes).mean() == pytest.approx(64, abs=7)
    assert offsets_ms(notes).std() > 2


def test_a_loud_track_keeps_its_level_and_gains_accents():
    loud = velocities(played(with_velocities(BEAT.song(), lambda tick: 100), "drums", 80))
    assert loud.mean() == pytest.approx(100, abs=8)
    assert loud.std() > 10


def test_each_feel_is_its_own():
    takes = {tuple(velocities(played(BEAT, "drums", 80, drummer__feel=feel))) for feel in FEELS}
    assert len(takes) == len(FEELS)


def test_another_kit_on_another_channel_plays_the_same():
    keys = {36: 60, 38: 62, 42: 64}
    moved = Music([note._replace(pitch=keys[note.pitch], channel=2) for note in BEAT.notes], BEAT.bpm)
    assert set(velocities(played(moved, "drums", 80))) == {64}
    kit = read_kit("Kick=C4, snare = 62; closed-hat=E4 F4")
    ours = played(moved, "drums", 80, drummer__kit=kit, drummer__channel=3)
    assert (velocities(ours) == velocities(played(BEAT, "drums", 80))).all()
    assert offsets_ms(ours) == pytest.approx(offsets_ms(played(BEAT, "drums", 80)))


def test_written_triplets_are_not_swung_again():
    shuffle = Music([Written(beat + part, 0.1, 51, 9) for beat in range(16) for part in (0, 2 / 3)])
    notes = played(shuffle, "drums", 80, drummer__feel="jazz")
    assert np.abs(offsets_ms(notes[1::2])).max() < 0.01
    assert velocities(notes[::2]).mean() > velocities(notes[1::2]).mean()


@pytest.mark.parametrize("count", [2, 3, 4, 5, 7, 12])
def test_a_big_hit_is_heard_at_the_start_and_within_a_beat(count):
    keys = (36, 49, 38, 42, 51, 45, 37, 44, 46, 53, 41, 48)[:count]
    hits = [Written(beat, 0.1, key, 9) for beat in (0, 16) for key in keys]
    notes = played(Music(hits + [note for note in BEAT.notes if note.beat % 16], BEAT.bpm), "drums", 80)
    for beat in (0, 16):
        struck = velocities([note for note in notes if note.beat == beat])
        assert struck.mean() > 50
        assert struck.min() > 10  # a snare on the downbeat may be a ghost note


def test_a_kit_reads_back():
    kit = read_kit("ride=60-62")
    assert read_kit(str(kit)) == kit
    assert read_kit(str(GENERAL_MIDI)) == GENERAL_MIDI
    assert [DRUMS[kit.drums[key]] for key in (36, 61)] == ["kick", "ride"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("snar=38", "did you mean 'snare'"),
        ("kick=200", "not a key"),
        ("36", "not a kit"),
        ("x" * 9999, "limited"),
    ],
    ids=range(4),
)
def test_a_bad_kit_is_refused(text, cause):
    with pytest.raises(AgogicError, match=cause):
        read_kit(text)
