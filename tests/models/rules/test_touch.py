"""Contour, context and character in articulation."""

import pytest
from pytest import approx

from agogic.models.table import lookup
from agogic.presets.library import load_preset
from tests.listening.music import Music, cue, line, style_of
from tests.models.rules.hooks import rule, shape

STACCATO_MS, LEGATO_MS = 332.5, 58.59  # of a note of 500 ms, at k = 1


def character(name, tune, cues=()):
    return shape(Music(line(tune)), style_of({"touch/character": name}, cues)).overlap_ms


def test_staccato_is_shortest_on_repeated_notes_then_rising_then_falling():
    assert rule("score-staccato", "60 60 62 60").overlap_ms[:3] == approx([-STACCATO_MS] * 3)
    shaped = rule("score-staccato", "60 60 62 60", contour=1)
    assert shaped.overlap_ms[:3] == approx([-STACCATO_MS * share for share in (1.1, 1, 0.85)])


def test_a_lone_staccato_is_shorter_than_one_in_a_run():
    marks = {"slur": (cue(1, 2, mark="staccato"), cue(3, 5, mark="staccato"))}
    shaped = rule("score-staccato", "60 62 64 65 67 69", marks, notes="marked", context=1)
    assert shaped.overlap_ms == approx([-STACCATO_MS * share for share in (0, 1.1, 0, 0.9, 0.9, 0)])


def test_no_setting_of_staccato_uses_a_note_up():
    assert rule("score-staccato", "60 60", k=5, tempo="presto", contour=3).overlap_ms[0] == approx(-490)


def test_falling_lines_are_more_legato():
    shaped = rule("score-legato", "60 62 60", falling=1)
    assert shaped.overlap_ms == approx([LEGATO_MS, 1.3 * LEGATO_MS, 0], abs=0.01)


@pytest.mark.parametrize(
    ("name", "mark", "tune", "overlap_ms"),
    [
        ("flat", "legato", "60 62", 41.93),
        ("natural", "legato", "60 62", LEGATO_MS),
        ("passionate", "none", "60 62", 81.06),
        ("heavy", "staccato", "60:0.5 62", -108.99),
        ("natural", "staccato", "60:0.5 62", -166.25),
        ("light", "staccato", "60:0.5 62", -177.06),
        ("natural", "none", "60 60", -20),
        ("heavy", "none", "60 60", -14),
        ("hard", "none", "60 60", -121.56),
        ("flat", "none", "60 60", -140.2),
        ("light", "none", "60 60", -140.2),
        ("bright", "none", "60 60", -163.5),
        ("passionate", "none", "60 60", -224.65),
        ("dark", "none", "60 60", -154.64),
    ],
)
def test_a_character_has_the_thesiss_values(name, mark, tune, overlap_ms):
    assert character(name, tune, {"slur": (cue(0, 8, mark=mark),)})[0] == approx(overlap_ms, abs=0.01)


def test_the_nine_characters_differ_on_unmarked_notes():
    names = lookup("touch/character").choices[1:]
    assert len({tuple(character(name, "60 62 62 64")) for name in names}) == 9
    assert character("light", "60 62")[0] < 0 < character("soft", "60 62")[0]


def test_the_sad_setting_lengthens_short_notes_and_keeps_their_level():
    values = load_preset("kth-sad").values
    contrast = {path: value for path, value in values.items() if path.startswith("duration-contrast/")}
    shaped = shape(Music(line("60:0.4 62:0.4 64:0.4")), style_of(contrast))
    assert (shaped.stretch_ms[0], shaped.level_db[0]) == approx((33, 0))
