"""What producers write survives: the parts in tests/written/, in a file and as live."""

from itertools import pairwise
from pathlib import Path
from statistics import fmean, pstdev

import mido
import pytest
from pytest import approx

import agogic
from agogic.models.base import Model
from agogic.models.table import models
from tests.engine.stage import Stage, cc, clock, notes, off, on, tune

WRITTEN = Path(__file__).parents[1] / "written"
both_ways = pytest.mark.parametrize("lookahead", [None, "tight"])
PLAIN = ["natural", "pop", "jazz", "swing"]


def take(name, preset="natural", lookahead=None, **options):
    return agogic.render(WRITTEN / f"{name}.mid", preset, lookahead=lookahead, **options)


def outline(song):
    """The order of starts, ends and bends."""
    kinds = ("note_on", "note_off", "pitchwheel")
    return [(m.type, getattr(m, "note", None)) for m in song if m.type in kinds]


def written_outline(name):
    return outline(mido.MidiFile(WRITTEN / f"{name}.mid"))


def moved_ms(played):
    return [note.played_ms - note.written_ms for note in played]


@both_ways
@pytest.mark.parametrize("preset", PLAIN)
@pytest.mark.parametrize("name", ["mono_abut", "mono_slide", "mono_gap", "bend_per_note"])
def test_joins_and_bends_stay_on_their_side(name, preset, lookahead):
    played = take(name, preset, lookahead)
    assert outline(played.to_mido()) == written_outline(name) and pstdev(moved_ms(played.notes)) > 1


@both_ways
@pytest.mark.parametrize("preset", ["romantic", "piano"])
def test_legato_joins_a_line_unless_the_instrument_would_glide(preset, lookahead):
    assert outline(take("mono_stated", preset, lookahead).to_mido()) == written_outline("mono_stated")
    assert lookahead or outline(take("mono_abut", preset).to_mido()) != written_outline("mono_abut")


def test_a_solo_part_keeps_its_slides_under_staccato():
    slides = notes([(beat, 1.05, 60 + beat) for beat in range(8)])
    for solo, overlapping in (("on", True), ("off", False)):
        played = (
            Stage(f'<articulation length="50"/><part name="lead" solo="{solo}"/>', 400).play(slides).played
        )
        assert {a.played_end_ms > b.played_ms for a, b in pairwise(played)} == {overlapping}


def test_a_model_that_is_no_articulation_cannot_flip_a_join(monkeypatch):
    def longer(self, release, settings, scene):
        release.delay_ms += 90

    monkeypatch.setattr(type(models()["imprecision"]), "release", longer)
    played = Stage('<imprecision length="1"/>').play(notes([(b, 1, 60 + b) for b in range(8)])).played
    assert not Model.articulates and all(a.played_end_ms <= b.played_ms for a, b in pairwise(played))
    assert played[-1].played_end_ms == played[-1].written_end_ms + 90


@both_ways
@pytest.mark.parametrize("preset", [*PLAIN, "romantic", "piano", "drums"])
@pytest.mark.parametrize("name", ["strum", "strum_slow", "flam_beat", "flam_offbeat"])
def test_strums_and_flams_keep_their_distances(name, preset, lookahead):
    played = take(name, preset, lookahead).notes
    close = [(a, b) for a, b in pairwise(played) if 2 < b.written_ms - a.written_ms < 30]
    assert close
    for a, b in close:
        written_ms = b.written_ms - a.written_ms
        assert b.played_ms - a.played_ms == approx(written_ms, abs=0.5 * written_ms)


@both_ways
@pytest.mark.parametrize("preset", ["natural", "romantic", "jazz", "piano"])
@pytest.mark.parametrize("name", ["keyswitch", "keyswitch_ahead"])
def test_keyswitches_stay_ahead_and_are_pointed_out(name, preset, lookahead):
    def starts(outlined):
        return [key for kind, key in outlined if kind == "note_on"]

    played = take(name, preset, lookahead)
    assert starts(outline(played.to_mido())) == starts(written_outline(name))
    (hint,) = [warning for warning in played.warnings if "--keyswitches" in warning]
    mended = take(name, preset, lookahead, keyswitches=hint.split()[-1])
    assert {m.velocity for m in mended.to_mido() if m.type == "note_on" and m.note < 36} == {64}
    assert not any("keyswitches" in warning for warning in mended.warnings)


@both_ways
@pytest.mark.parametrize("preset", [*PLAIN, "piano"])
def test_nothing_comes_between_a_velocity_prefix_and_its_note(preset, lookahead):
    messages = [m for m in take("cc88", preset, lookahead).to_mido() if not m.is_meta]
    following = [b for a, b in pairwise(messages) if a.is_cc(88)]
    assert len(following) > 30 and all(m.type == "note_on" and m.time == 0 for m in following)


@pytest.mark.parametrize("preset", ["natural", "swing"])
def test_lyrics_go_with_their_notes(preset):
    now_s, sung, struck = 0.0, [], set()
    for message in take("lyrics", preset).to_mido():
        now_s += message.time
        sung += [now_s] * (message.type == "lyrics")
        struck |= {now_s} if message.type == "note_on" else set()
    assert len(sung) == 32 and set(sung) <= struck


def test_pressure_and_a_scoop_move_with_a_note_that_lies_back():
    expression = [
        (1000, b"\xe0\x00\x30"),
        (1020, b"\xd0\x40"),
        (1040, b"\xa0\x3c\x10"),
        (1060, b"\xe0\x00\x40"),
    ]
    out = Stage('<groove timing="50"/>').play(expression, notes([(0, 1, 60)]), clock(2)).out
    assert [time_ms for time_ms, _ in out] == approx([1130, 1130, 1150, 1170, 1190, 1630], abs=1)


ZONE = [(0, cc(101, 0)), (0, cc(100, 6)), (0, cc(6, 15))]


def test_an_mpe_masters_pedal_stays_after_its_members_releases():
    written = [(1000, on(60, channel=1)), (1485, off(60, 1)), (1500, cc(64, 127))]
    out = Stage('<articulation gap="-60"/>').play(ZONE, written).out
    assert [message for _, message in out[-2:]] == [off(60, 1), cc(64, 127)]


@pytest.mark.parametrize("reset", [cc(123, 0), b"\xff", b"\xf0\x7e\x7f\x09\x01\xf7"])
def test_a_reset_or_the_masters_all_notes_off_clears_held_keys(reset):
    written = [(100, on(60, channel=1)), (500, reset), (1000, on(60, channel=1)), (1400, off(60, 1))]
    last = Stage("natural").play(ZONE, written).played[-1]
    assert last.played_end_ms - last.played_ms == approx(400, abs=30)


def test_bend_ranges_belong_to_the_zone_and_a_reset_centres_the_bend():
    def cents(*before, semitones, channel):
        out = (
            Stage('<high-sharp k="1"/><part name="all" solo="on"/>')
            .play(*before, [(900, on(84, 64, channel))])
            .out
        )
        bend = [message for _, message in out if message[0] == 0xE0 | channel][-1]
        return ((bend[1] | bend[2] << 7) - 8192) / 8192 * semitones * 100

    def bend_range(time_ms, semitones):
        return [(time_ms, cc(101, 0, 1)), (time_ms, cc(100, 0, 1)), (time_ms, cc(6, semitones, 1))]

    wanted = approx(cents(semitones=2, channel=0), abs=0.5)
    assert cents([(0, b"\xe0\x00\x60"), (100, cc(121, 0))], semitones=2, channel=0) == wanted
    assert cents(bend_range(-5, 2), ZONE, semitones=48, channel=1) == wanted
    assert cents(ZONE, bend_range(5, 12), semitones=12, channel=2) == wanted


@pytest.mark.parametrize("lookahead", [None, "tight", "live"])
def test_a_key_struck_twice_and_lifted_once_does_not_drone(lookahead):
    assert max(n.played_end_ms - n.played_ms for n in take("chase_doubled", lookahead=lookahead).notes) < 2100


@both_ways
@pytest.mark.parametrize("preset", ["jazz", "swing"])
@pytest.mark.parametrize("name", ["unison_16ths", "gallop"])
def test_what_is_written_together_swings_together(name, preset, lookahead):
    played = take(name, preset, lookahead).notes
    together = [b.played_ms - a.played_ms for a, b in pairwise(played) if a.written_ms == b.written_ms]
    assert max(map(abs, together)) < 50 and max(moved_ms(played)) > 50


@both_ways
@pytest.mark.parametrize("preset", ["jazz", "swing"])
@pytest.mark.parametrize("name", ["walk_cut_time", "walk_common_time", "played_eighths"])
def test_eighths_swing_and_quarters_stay(name, preset, lookahead):
    played = take(name, preset, lookahead, values={"variation": 0}).notes
    between = moved_ms([note for note in played if 0.4 < note.beat % 1 < 0.6])
    assert min(between) > 45 and max(between) - min(between) < 25
    assert max(moved_ms([note for note in played if not 0.1 < note.beat % 1 < 0.9])) < 35


@both_ways
@pytest.mark.parametrize("preset", ["jazz", "swing"])
def test_eighths_swing_in_pairs_in_seven_eight(preset, lookahead):
    played = take("seven_eight", preset, lookahead, values={"variation": 0}).notes
    assert all(
        (ms > 45) == (note.beat % 3.5 % 1 == 0.5) for note, ms in zip(played, moved_ms(played), strict=True)
    )


@both_ways
@pytest.mark.parametrize("name", ["triplets", "shuffle", "six_eight", "twelve_eight"])
def test_what_is_in_threes_is_left_unless_a_bare_warp_is_asked_for(name, lookahead):
    def moved(**values):
        played = take(name, "swing", lookahead, values={"variation": 0, **values}).notes
        return max(map(abs, moved_ms([n for n in played if "eight" in name or n.beat % 0.5])))

    assert moved() < 1 and moved(**{"rubato/bare": "on"}) > 30


def test_music_that_swings_already_is_left():
    loose = notes([(beat + part, 0.3, 60) for beat in range(16) for part in (0, 0.58)])
    assert max(map(abs, Stage('<rubato swing="67"/>').play(loose, clock(17)).lateness[4:])) < 1


@both_ways
@pytest.mark.parametrize("name", ["kit_ch10", "kit_ch1", "kit_gs_ch11", "kit_xg_ch9"])
def test_a_kit_is_found_and_keeps_its_balance(name, lookahead):
    played = take(name, "drums", lookahead)
    assert not played.warnings
    for key in (36, 38, 42):
        hits = [note for note in played.notes if note.pitch == key]
        assert abs(fmean(note.played_velocity - note.written_velocity for note in hits)) <= 10
        assert len({note.played_velocity for note in hits}) > 3 and max(n.played_velocity for n in hits) < 127


@pytest.mark.parametrize(("name", "drums"), [("kit_ch1", 1), ("kit_gs_ch11", None), ("kit_xg_ch9", None)])
def test_declared_drums_are_drums_to_every_preset(name, drums):
    def velocities(*arguments, **options):
        return [note.played_velocity for note in take(*arguments, values={"variation": 0}, **options).notes]

    assert velocities(name, drums=drums) == velocities("kit_ch10") != velocities("kit_ch1")


@pytest.mark.parametrize("preset", [*PLAIN, "romantic", "piano", "anger"])
def test_the_extremes_of_velocity_stay_what_they_are(preset):
    for name in ("velocity_1", "velocity_127", "kit_ch10"):
        for note in take(name, preset).notes:
            assert note.played_velocity == note.written_velocity or note.written_velocity > 5
            assert note.played_velocity < 127 or note.written_velocity == 127


@pytest.mark.parametrize("preset", ["romantic", "jazz", "piano"])
def test_timing_dynamics_and_length_are_scaled_apart(preset):
    def played(**zeros):
        values = {f"{name}-amount": amount for name, amount in zeros.items()}
        return take("common_time", preset, values=values).notes

    whole = played()
    assert all(n.played_velocity == n.written_velocity for n in played(dynamics=0))
    assert moved_ms(played(dynamics=0)) == moved_ms(whole) and any(moved_ms(whole))
    assert not any(moved_ms(played(timing=0)))
    assert [n.played_velocity for n in played(timing=0)] == [n.played_velocity for n in whole]
    assert all(n.played_end_ms == approx(n.written_end_ms) for n in played(timing=0, length=0))


def test_a_part_has_its_own_amounts():
    preset = '<accent depth="10"/><part name="low" channel="2" dynamics-amount="0"/>'
    played = Stage(preset).play(notes([(0, 1, 60), (0, 1, 40, 1)]), clock(2)).played
    assert [note.played_velocity for note in played] == [69, 64]


def test_velocities_keep_inside_a_range_and_still_differ():
    played = take("common_time", "romantic", values={"velocity/low": 70, "velocity/high": 95}).notes
    velocities = {note.played_velocity for note in played}
    assert min(velocities) >= 70 and max(velocities) <= 95 and len(velocities) > 5


def test_device_names_part_instruments_as_ports_do():
    named, numbered = take("two_devices"), take("two_ports")
    assert named.notes == numbered.notes and not named.warnings


@pytest.mark.parametrize("preset", ["romantic", "piano"])
def test_rubato_does_not_sit_at_its_limits_nor_drag_drums(preset):
    still = {"variation": 0, "melody-lead/k": 0, "pianist/asynchrony": 0}
    late = Stage(agogic.api.presets.style_of(preset, still, 0)).play(notes(tune(24)), clock(97)).lateness
    assert fmean(ms > 110 or ms < -24 for ms in late) < 0.15 and max(late) - min(late) > 30
    band = tune(24) + [(beat, 0.1, 36, 9) for beat in range(96)]
    played = Stage(preset).play(notes(band), clock(97)).played
    assert max(map(abs, moved_ms([note for note in played if note.channel == 9]))) < 40


@pytest.mark.parametrize(
    ("preset", "lookahead_ms", "clocked", "words"),
    [
        ("swing", 80, False, "Send MIDI clock"),
        ("drums", 80, True, "--drums"),
        ('<articulation length="50"/>', 0, True, "--lookahead tight"),
        ('<accent depth="0"/>', 80, True, "changes nothing"),
    ],
)
def test_an_idle_preset_says_so_once_with_the_cure(preset, lookahead_ms, clocked, words):
    (notice,) = Stage(preset, lookahead_ms).play(notes(tune(16)), clock(65) if clocked else []).notices
    assert words in notice


@pytest.mark.parametrize("preset", ["deadpan", *PLAIN, "piano"])
def test_a_preset_at_work_says_nothing(preset):
    assert not Stage(preset).play(notes(tune(16)), clock(65)).notices


def test_switches_among_the_playing_keys_are_known_live_from_the_second_on():
    part = [
        note for beat in range(1, 17) for note in ((beat, 0.1, 36 + beat % 2), (beat, 0.9, 62 + beat % 5))
    ]
    played = Stage("romantic").play(notes(part), clock(18)).played
    assert all(
        switch.played_ms <= note.played_ms for switch, note in zip(played[2::2], played[3::2], strict=True)
    )


def test_a_kit_under_the_pianist_says_that_it_sits_out():
    assert "only drums" in take("kit_ch10", "piano").warnings[0]
