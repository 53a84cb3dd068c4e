"""Lead: notes that come back early by what the host makes up for, and late by its round trip."""

import random

import pytest

from agogic.engine.reading.known_part import KnownPart
from agogic.engine.shaping.conductor import Conductor
from agogic.files.known import score_of
from tests.engine.stage import Stage, notes, song, tune
from tests.engine.test_conductor import RITARDANDO, START, conduct, ticks_ms

EIGHTHS = [(2 + n / 2, 0.25, 48 + n) for n in range(24)]
SWING = '<rubato swing="66"/>'


def returned(preset, score, early_ms, lookahead_ms=80, known=None, jitter_ms=0, **setup):
    ticks, chance = ticks_ms(conduct(preset, until_ms=40_000)), random.Random(1)
    back = [
        (ticks[round(tick)] - 24 + Stage("deadpan", lookahead_ms).setup.margin_ms - early_ms, message)
        for tick, message in notes(score, 0, 24)
    ]
    back = [(time_ms + chance.uniform(-jitter_ms, jitter_ms), message) for time_ms, message in back]
    return Stage(preset, lookahead_ms, Conductor(), known, lead=True, **setup).play(
        [START], back, until_ms=40_000
    )


@pytest.mark.parametrize("preset", [SWING, SWING + RITARDANDO])
@pytest.mark.parametrize(
    ("lookahead_ms", "early_ms"), [(80, 58.7), (80, 74.7), (80, -21.3), (80, -42.7), (400, 378.7), (0, -21.3)]
)
def test_after_a_few_notes_they_are_swung_as_if_they_had_come_on_the_tick(preset, lookahead_ms, early_ms):
    stage, exact = (returned(preset, EIGHTHS, ms, lookahead_ms) for ms in (early_ms, 0))
    assert [note.beat for note in stage.played][5:] == [beat for beat, *_ in EIGHTHS][5:]
    assert stage.lateness[6:] == pytest.approx(exact.lateness[6:], abs=1)
    (notice,) = stage.notices
    assert f"{abs(early_ms):.0f} ms {'before' if early_ms > 0 else 'after'}" in notice and not exact.notices


@pytest.mark.parametrize(("lookahead_ms", "early_ms"), [(80, 58.7), (400, 378.7), (0, -21.3)])
def test_a_score_is_known_from_its_first_note(lookahead_ms, early_ms):
    score = [(beat + 4, *rest) for beat, *rest in tune(2)]
    stage = returned("deadpan", score, early_ms, lookahead_ms, score_of(song(score)))
    assert sorted(note.beat for note in stage.played) == sorted(beat for beat, *_ in score)
    assert stage.engine.status(40_000).knows_part


def test_a_rehearsal_is_learned_at_its_true_places():
    returned("deadpan", EIGHTHS, 58.7, known=(part := KnownPart()))
    assert [step / 48 for step, _ in part][4:] == [beat for beat, *_ in EIGHTHS][4:]


def test_jitter_and_a_track_delay_are_allowed_for():
    stage = returned("deadpan", EIGHTHS, 65, jitter_ms=1.5, notes_early_ms=80)
    assert [note.beat for note in stage.played][4:] == [beat for beat, *_ in EIGHTHS][4:]


@pytest.mark.parametrize("seed", range(5))
def test_free_playing_is_no_round_trip(seed):
    chance = random.Random(seed)
    played = [(2 + n / 2 + chance.uniform(-0.1, 0.1), 0.2, 60) for n in range(60)]
    stage = Stage("deadpan", 80, Conductor(), lead=True).play([START], notes(played, 34), until_ms=20_000)
    assert not stage.notices
