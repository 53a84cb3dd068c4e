"""Each rule on a few notes at 120 bpm, against values worked from its formula."""

import numpy as np
import pytest
from pytest import approx

from agogic.listening.symbols import parse_chord, parse_key
from tests.listening.music import Music, cue, line
from tests.models.rules.hooks import rule

IN_C = {"key/name": parse_key("C"), "chord/name": parse_chord("C")}
ONE_PHRASE = {"phrase": (cue(0, level="phrase"),)}


def test_high_loud_is_3_db_an_octave_around_the_mean_or_a_stated_key():
    assert rule("high-loud", "48 60 72").level_db == [-3, 0, 3]
    assert rule("high-loud", "48 60 72", centre=48).level_db == [0, 3, 6]
    assert rule("high-loud", "44 60 76", curve="compressed").level_db == approx([-2.4, 0, 2.4])


def test_high_loud_weighs_each_part_by_itself():
    assert rule("high-loud", Music(line("84 84") + line("36 36", channel=1))).level_db == [0] * 4


def test_high_sharp_is_4_cents_an_octave():
    assert rule("high-sharp", "48 60 72").cents == [-4, 0, 4]


def test_melodic_charge_leans_on_the_third():
    shaped = rule("melodic-charge", "64 60", others=IN_C)
    assert (shaped.stretch_ms[0], *shaped.level_db) == approx((13.33, 0.8, 0), abs=0.01)


def test_harmonic_charge_leans_on_a_remote_chord():
    shaped = rule("harmonic-charge", "62 66", others=IN_C | {"chord/name": parse_chord("D")})
    assert (shaped.stretch_ms[0], shaped.level_db[0]) == approx((33.32, 3), abs=0.01)


def test_harmonic_charge_needs_no_chords_stated():
    level_db = rule(
        "harmonic-charge", "48+64+67:4 50+66+69 55+62+71 48+64+72", others={"key/name": parse_key("C")}
    ).level_db
    assert level_db[::3] == approx([0, 3, 1.84, 0], abs=0.01)


def test_chromatic_charge_favours_close_intervals():
    close, wide = (rule("chromatic-charge", text * 4).level_db[2] for text in ("60 61 ", "60 67 "))
    assert (close, wide) == approx((1.35, -6.75))


@pytest.mark.parametrize(
    ("ms", "shorter_ms", "level_db", "gap_ms"),
    [(100, 6.79, -0.34, 20.38), (200, 16.5, -0.825, 49.5), (500, 5.25, -0.263, 15.75), (600, 0, 0, 0)],
)
def test_duration_contrast_and_its_articulation(ms, shorter_ms, level_db, gap_ms):
    music = Music(line("60 62 64"), bpm=60_000 / ms)
    shaped = rule("duration-contrast", music)
    assert (shaped.stretch_ms[0], shaped.level_db[0]) == approx((-shorter_ms, level_db), abs=0.01)
    assert rule("duration-contrast-articulation", music).overlap_ms[0] == approx(-gap_ms, abs=0.01)


def test_faster_uphill_needs_a_run():
    assert rule("faster-uphill", "60 62 64 62 64 62").stretch_ms == [-2, -2, 0, 0, 0, 0]


def test_leaps():
    assert rule("leap-duration", "60 69 69").stretch_ms[:2] == approx([-12.6, 12.6])
    assert rule("leap-duration", "69 60 60").stretch_ms[:2] == approx([7.2, -12.6])
    assert rule("leap-articulation", "60 67 69").overlap_ms == [-28, 0, 0]


def test_double_duration_evens_out_both_rhythms():
    assert rule("double-duration", "60:1 62:0.5 64:1").stretch_ms == approx([-30, 30, 0])
    assert rule("double-duration", "60:1.5 62:0.5 64:1", ratio="3:1").stretch_ms == approx([-75, 75, 0])


def test_social_duration_care_takes_from_the_note_before():
    assert rule("social-duration-care", "60:1 62:0.125 64:1").stretch_ms == [-10, 10, 0]


def test_inegales_delay_off_beats_but_leave_sixteenths_room():
    assert rule("kth-inegales", "60:0.5 62 64 65").late_ms == approx([0, 55, 0, 55])
    assert rule("kth-inegales", "60:0.5 62:0.125 64").late_ms == [0, 0, 0]


@pytest.mark.parametrize(
    ("bpm", "swing_ms", "solo_ms", "bass_ms"),
    [(100, 153.7, 84.1, 17.9), (200, 53.3, 43.1, 12.6), (300, 4.8, 2.1, 7.2), (440, 0, 0, 0)],
)
def test_ensemble_swing_lays_back_on_the_beat_and_meets_on_the_off_beat(bpm, swing_ms, solo_ms, bass_ms):
    band = line("72:0.5 74 76") + line("36:0.5 38 40", channel=1) + line("51:0.5 51 51", channel=9)
    late_ms = rule("ensemble-swing", Music(band, bpm), solo=1, bass=1).late_ms
    assert late_ms[:6] == approx([solo_ms, bass_ms, 0, *[swing_ms] * 3], abs=0.1)


def test_ensemble_swing_shapes_the_kit():
    shaped = rule("ensemble-swing", Music(line("42:0.5 51 51", channel=9)), kit=1)
    assert (shaped.late_ms[0], shaped.level_db) == (-20, [0, -6, 0])


def test_punctuation_sets_a_comma_after_a_long_note():
    shaped = rule("punctuation", "60:0.5 62 64 65 67:1 65:0.5 64 62 60")
    assert shaped.overlap_ms[3:6] == approx([0, -48.33, 0], abs=0.01)
    assert shaped.stretch_ms[3:6] == approx([0, 21.75, 0])


def test_a_phrase_arch_turns_in_the_middle():
    shaped = rule("phrase-arch", "60 62 64 62 60", ONE_PHRASE)
    assert shaped.stretch_ms[:4] + shaped.overlap_ms[4:] == approx([50, 12.5, 0, 25, 100])
    assert shaped.level_db == approx([-0.5, -0.125, 0, -0.25, -1])


def test_a_phrase_ritardando_keeps_to_the_end():
    shaped = rule("phrase-ritardando", "60 62 64 65 " * 3, ONE_PHRASE, level="phrase")
    assert shaped.level_db == approx([0] * 7 + [-2 * (beats / 5) ** 3.5 for beats in range(1, 6)])


def test_phrase_articulation_breathes_after_a_subphrase_and_waits_after_a_phrase():
    marks = {"phrase": (cue(0, level="phrase"), cue(2, level="subphrase"), cue(4, level="phrase"))}
    shaped = rule("phrase-articulation", "60 62 64 65 67 69", marks)
    assert (shaped.overlap_ms, shaped.stretch_ms) == ([0, -80, 0, -80, 0, 80], [0, 0, 0, 40, 0, 0])


@pytest.mark.parametrize(
    ("q", "lengths_ms"), [(3, [532.31, 631.77, 978.77, 1223.47]), (2, [546.70, 693.71, 1159.59, 1449.49])]
)
def test_final_ritardando(q, lengths_ms):
    shaped = rule("final-ritardando", "60 62 64 65 67 69", q=q)
    played_ms = 500 + np.add(shaped.stretch_ms, shaped.overlap_ms)
    assert played_ms == approx([500, 500, *lengths_ms], abs=0.01)


def test_a_closing_stab_after_a_long_rest_stays_short():
    assert 0 < rule("final-ritardando", "60:1 62 -:3 60:0.1").overlap_ms[-1] < 400


def test_there_is_no_final_ritardando_where_the_end_is_not_known():
    assert not np.any(rule("final-ritardando", "60 62 64 65 67 69", known_beat=20))


@pytest.mark.parametrize(("k", "overlap_ms"), [(0.1, 41.93), (1, 58.59), (1.001, 58.47), (5, 81.06)])
def test_legato_overlaps_except_on_one_key(k, overlap_ms):
    assert rule("score-legato", "60 62 62", k=k).overlap_ms == approx([overlap_ms, 0, 0], abs=0.01)


def test_legato_never_turns_into_a_gap_and_fades_out_with_k():
    assert rule("score-legato", "60:8 62").overlap_ms[0] == approx(67.6, abs=0.1)
    assert 0 < rule("score-legato", "60 62", k=0.001).overlap_ms[0] < 0.5


def test_marks_choose_between_legato_and_staccato():
    marks = {"slur": (cue(0, 2, mark="legato"), cue(2, 3, mark="staccato"))}
    others = {"score-staccato/k": 1, "score-staccato/notes": "marked"}
    shaped = rule("score-legato", "60 62 64 65 67", marks, others, notes="marked", lift=1)
    assert shaped.overlap_ms == approx([58.59, -60, -332.5, 0, 0], abs=0.01)


@pytest.mark.parametrize(("k", "gap_ms"), [(0.1, 63.17), (1, 166.25), (5, 187.86)])
def test_staccato(k, gap_ms):
    assert rule("score-staccato", "60:0.5 62", k=k).overlap_ms[0] == approx(-gap_ms, abs=0.01)


@pytest.mark.parametrize(
    ("style", "beats", "gap_ms"),
    [("constant", 1, 35), ("hard", 1, 121.56), ("bright", 1, 163.5), ("dark", 1, 154.64), ("bright", 4, 20)],
)
def test_repetition(style, beats, gap_ms):
    shaped = rule("repetition-articulation", f"60:{beats} 60 62", style=style)
    assert shaped.overlap_ms == approx([-gap_ms, 0, 0], abs=0.01)


def test_a_note_that_is_written_detached_gives_only_its_share():
    assert rule("overall-articulation", "60:1 62:0.6 -:0.4 64:1").overlap_ms == approx([-125, -75, 0])


def test_the_melody_is_louder_and_earlier_than_what_lies_under_it():
    assert rule("melody-emphasis", "48+64+72", bass=0.5).level_db == [0, -1.5, 1.5]
    assert rule("melody-lead", "48+55+64+72 74").late_ms == [2.5, 2.5, 2.5, -7.5, 0]


def test_a_grace_note_is_lighter_than_its_melody():
    assert rule("melody-emphasis", "72:1 76:0.125 74:1").level_db == [1.5, 0, 1.5]


def test_a_part_can_be_stated_to_be_the_melody():
    assert rule("melody-emphasis", "36 38", others={"voice/role": "melody"}).level_db == [1.5, 1.5]


def test_busy_music_is_louder_within_limits():
    slow, quick = (rule("busy-loud", f"60:{beats} " * 200).level_db[-1] for beats in (2, 0.0625))
    assert (slow, quick) == approx((-1.1, 2.7), abs=0.01)


def test_wide_music_is_louder_within_limits_and_fades_as_it_narrows():
    tops = [rule("wide-loud", f"36+{top}").level_db[-1] for top in (43, 66, 78, 108)]
    assert tops == approx([-0.5, 0, 1, 2])
    assert rule("wide-loud", "36+90:2 60 60 60").level_db[1:] == approx([2, 1, 0, -0.5])


def test_wide_music_keeps_its_level_beside_drums():
    assert set(rule("wide-loud", Music(line("36+90 " * 4) + line("36 " * 4, channel=9))).level_db) == {0}


def test_an_agogic_accent_waits_for_strong_beats_and_lingers_on_the_first():
    assert rule("agogic-accent", "60:0.5 " * 9).stretch_ms[:8] == approx([10, 5, 0, 10, 0, 5, 0, 15])


def test_octaves_are_louder_and_chords_are_placed():
    assert rule("octave-loud", "36+48+64+79").level_db == [2, 2, 0, 0]
    assert rule("chord-placement", "60:0.5 62 48+60+64+67").stretch_ms[:2] == approx([0, 15])


@pytest.mark.parametrize(("lead", "stretch_ms"), [("simple", 0), ("melodic", -2), ("bar", -2)])
def test_sync_chooses_the_voice_that_leads(lead, stretch_ms):
    rising_bass = Music(line("72:2 71") + line("48:0.5 50 52 53 55 57 59 60"))
    assert rule("faster-uphill", rising_bass, others={"sync/lead": lead}).stretch_ms[5] == stretch_ms


def test_a_drummer_steadies_the_shared_time_until_a_bar_after_the_last_stroke():
    music = Music(line("60 62 64 65 67 69 71") + line("36", channel=9))
    stretch_ms = rule("faster-uphill", music, others={"sync/with-drums": 25}).stretch_ms
    assert stretch_ms[1:] == [-0.5] * 4 + [-2, -2, 0]


def test_noise_has_the_rules_sizes_and_no_bias():
    shaped = rule("noise", "60:0.6 " * 3000)
    assert np.std(shaped[:4], axis=1)[[0, 1, 3]] == approx([5.7, 6.78, 1], rel=0.12)
    assert abs(np.mean(shaped.stretch_ms)) < 1


def test_noise_follows_the_seed_and_variation_and_slips_for_each_player():
    music = Music(line("60 62 64") + line("48 50 52", channel=1))
    first = rule("noise", music)
    assert first == rule("noise", music) != rule("noise", music, others={"seed": 1})
    assert first.late_ms[0] != first.late_ms[1]
    assert not np.any(rule("noise", music, others={"variation": 0}))
