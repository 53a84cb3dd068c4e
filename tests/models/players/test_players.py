"""The players' presets and their models, through the engine."""

from itertools import pairwise
from statistics import correlation, fmean, pstdev

import pytest
from pytest import approx

import agogic
from agogic import midi
from agogic.files.smf import encode_midi
from tests.engine.stage import START_MS, Stage, cc, clock, notes, song, style, tune
from tests.engine.test_written import both_ways, moved_ms, outline, take, written_outline

PLAYERS = ["guitar", "bass", "strings", "winds", "synth"]
SIX_STRINGS = (40, 47, 52, 56, 59, 64)
STRUM = '<strum time="8"/>'


def play(how, score, bpm=120, lookahead_ms=400, extra=(), **values):
    beat_ms, beats = 60_000 / bpm, max(note[0] + note[1] for note in score) + 1
    stage = Stage(style(how, **{"variation": 0, **values}), lookahead_ms)
    return stage.play(extra, notes(score, beat_ms=beat_ms), clock(beats + 4, START_MS, 0, beat_ms))


def chords(beats, length, pitches=SIX_STRINGS):
    return [(beat, length, pitch) for beat in beats for pitch in pitches]


def spans_ms(stage, size=6):
    """From each chord's lowest string to its highest."""
    late_ms = stage.lateness
    return [late_ms[first + size - 1] - late_ms[first] for first in range(0, len(late_ms), size)]


def gaps_ms(stage):
    return [note.written_end_ms - note.played_end_ms for note in stage.played]


def ridden(stage, controller=midi.EXPRESSION):
    """(ms after the first beat, value)"""
    start_ms, wanted = START_MS + stage.setup.delay_ms, bytes((midi.CONTROL, controller))
    return [(time_ms - start_ms, message[2]) for time_ms, message in stage.out if message[:2] == wanted]


def value_at(values, time_ms):
    return [value for at_ms, value in values if at_ms <= time_ms][-1]


@pytest.mark.parametrize(
    ("bpm", "step", "pitches", "strokes"),
    [
        (90, 0.25, SIX_STRINGS, "DUDU"),
        (90, 0.5, SIX_STRINGS, "DDDD"),
        (90, 0.5, (56, 59, 64), "DDDD"),
        (130, 0.5, SIX_STRINGS, "DDDD"),
        (130, 0.5, (56, 59, 64), "DUDU"),
        (170, 0.5, SIX_STRINGS, "DUDU"),
        (170, 0.25, SIX_STRINGS, "DUDU"),
    ],
)
def test_strokes_go_by_the_beat_and_the_tempo(bpm, step, pitches, strokes):
    stage = play(STRUM, chords([4 + n * step for n in range(4)], step, pitches), bpm)
    assert "".join("D" if ms > 0 else "U" for ms in spans_ms(stage, len(pitches))) == strokes


def test_a_strum_is_centred_on_its_beat_and_takes_no_longer_than_six_strings():
    assert play(STRUM, chords([4], 1)).lateness == approx([-14, -8.4, -2.8, 2.8, 8.4, 14], abs=0.1)
    assert spans_ms(play(STRUM, chords([4], 1, range(40, 52))), 12) == approx([28], abs=0.1)
    upward = play(STRUM, chords([4], 1), strum_stroke="up", strum_early=0)
    assert upward.lateness == approx([28, 22.4, 16.8, 11.2, 5.6, 0], abs=0.1)


def test_without_a_clock_every_stroke_is_down():
    stage = Stage(style(STRUM, variation=0)).play(notes(chords([0, 0.25, 0.5, 0.75], 0.25)))
    assert spans_ms(stage) == approx([28] * 4, abs=0.1)


@pytest.mark.parametrize("step_ms", [3, 6, 10, 25])
@pytest.mark.parametrize("together", [1, 2])
def test_a_written_strum_is_kept(step_ms, together):
    upward = [(4 + n // together * step_ms / 500, 1, pitch) for n, pitch in enumerate(SIX_STRINGS[::-1])]
    assert play(STRUM, upward).lateness == approx([0] * 6, abs=0.1)


def test_a_gate_goes_by_note_value_and_counts_a_written_gap():
    gate = '<gate sixteenth="90" eighth="80" quarter="70" long="60" repeat="0.5"/>'
    line = [(0, 0.25, 60), (0.25, 0.5, 62), (0.75, 1, 64), (1.75, 2, 65), (3.75, 1, 67), (4.75, 0.875, 67)]
    stage = play(gate, [*line, (5.75, 0.625, 69), (6.75, 2, 71)])
    assert gaps_ms(stage) == approx([12.5, 50, 150, 60, 75, 87.5, 0, 60], abs=1)


def test_a_gate_leaves_an_arpeggio_ringing():
    arpeggio = [(n / 2, 2 - n / 2, pitch) for n, pitch in enumerate((48, 55, 64))]
    assert gaps_ms(play('<gate quarter="60" long="100"/>', arpeggio))[:2] == approx([0, 0], abs=0.1)


@pytest.mark.parametrize("kick_first", [True, False])
@pytest.mark.parametrize(("lock", "on_kick_ms"), [(100, 28), (50, 18), (0, 8)])
def test_the_bass_follows_the_kick_as_it_is_played(lock, on_kick_ms, kick_first):
    band = f"""<part name="kit" channel="10"><groove timing="20"/></part>
        <part name="bass" channel="1"><pocket behind="8" lock="{lock}"/></part>"""
    bass, kit = [(4, 0.5, 40), (5, 0.5, 43)], [(4, 0.1, 36, 9), (5, 0.1, 38, 9)]
    played = [n for n in play(band, kit + bass if kick_first else bass + kit).played if n.channel == 0]
    assert moved_ms(played) == approx([on_kick_ms, 8], abs=0.1)
    assert [n.played_end_ms - n.played_ms for n in played] == approx([250, 250], abs=0.1)


@pytest.mark.parametrize(("kick_ms", "moved"), [(-20, -20), (-6, -6), (20, 20), (60, 0)])
def test_the_bass_meets_a_kick_that_is_off_the_grid(kick_ms, moved):
    played = play('<pocket lock="100"/>', [(4, 1, 40), (4 + kick_ms / 500, 0.1, 36, 9)]).played
    assert moved_ms([note for note in played if note.channel == 0]) == approx([moved], abs=0.1)


@pytest.mark.parametrize(("air_s", "breaths"), [(9, [15, 31]), (5, [7, 15, 23, 31])])
def test_breaths_end_phrases_and_halve_those_that_are_too_long(air_s, breaths):
    stage = play(f'<breath gap="120" air="{air_s}"/>', [(beat, 1, 60 + beat % 5) for beat in range(36)])
    assert gaps_ms(stage) == approx([120 * (beat in breaths) for beat in range(36)], abs=1)
    assert stage.lateness == approx([0] * 36, abs=0.1)


@pytest.mark.parametrize("lookahead_ms", [0, 80, 400])
def test_long_notes_swell_without_a_jump_and_short_ones_do_not(lookahead_ms):
    def values(length):
        line = [(n * length, length, 60 + n % 2) for n in range(round(16 / length))]
        return ridden(play('<swell depth="6"/>', line, lookahead_ms=lookahead_ms))

    long = values(4)
    assert [value_at(long, ms) for ms in (4000, 5000, 6000)] == approx([90, 127, 90], abs=1)
    assert max(abs(b - a) for (_, a), (_, b) in pairwise(long)) <= 2
    assert value_at(values(0.25), 500) == 127 and values(0.25)[-1][0] < 500


def test_a_phrase_rises_and_falls_under_the_users_own_value():
    held = play('<swell phrase="6" via="cc1"/>', [(0, 48, 60)], extra=[(0, cc(midi.MODULATION, 80))])
    values = ridden(held, midi.MODULATION)
    assert [value_at(values, ms) for ms in (10, 4800, 8000, 20_800)] == approx([57, 80, 57, 80], abs=1)
    assert not ridden(held)


@both_ways
@pytest.mark.parametrize("preset", ["strings", "winds"])
def test_a_swell_keeps_the_channel_near_its_level(preset, lookahead):
    played = agogic.render(encode_midi(song(tune(8))), preset, lookahead=lookahead).to_mido()
    values = [message.value for message in played if message.is_cc(midi.EXPRESSION)]
    assert 90 < min(values) < 110 < fmean(values)


def test_each_role_has_its_place_in_the_swing():
    parts = {"soloist": ((72,), 0), "comping": ((55, 60), 1), "bass": ((36,), 2), "drums": ((51,), 9)}
    band = [(n / 2, 0.5, key, channel) for n in range(16) for keys, channel in parts.values() for key in keys]
    played = play("jazz", band, bpm=140).played
    on, off = (
        {
            role: moved_ms([n for n in played if n.channel == parts[role][1] and n.beat == beat])[0]
            for role in parts
        }
        for beat in (4, 4.5)
    )
    assert on == approx({"soloist": 16, "comping": 12, "bass": 5, "drums": 0}, abs=0.5)
    assert off == approx({"soloist": 72.8, "comping": 72.8, "bass": 90.6, "drums": 85.6}, abs=0.5)


def test_a_soloist_plays_quarters_short_and_a_bass_walks():
    def held(lowest, **values):
        played = play("jazz", [(beat, 1, lowest + beat) for beat in range(8)], **values).played[4]
        return (played.played_end_ms - played.played_ms) / 500

    assert held(60) == approx(0.6, abs=0.04) and held(36) == approx(1, abs=0.04)
    assert held(60, **{"jazz-roles/role": "bass"}) == approx(held(36))


def test_a_soloist_gives_a_run_room():
    run = [(4, 1, 60), *[(5 + n / 4, 0.25, 62 + n) for n in range(4)], (6, 2, 67)]
    before, first, *_, after = play('<jazz-roles k="1"/>', run).lateness
    assert first < before - 15 and after > first + 15


@both_ways
@pytest.mark.parametrize("preset", PLAYERS)
@pytest.mark.parametrize("name", ["mono_abut", "mono_slide", "mono_gap", "bend_per_note"])
def test_joins_and_bends_stay_as_written(name, preset, lookahead):
    assert outline(take(name, preset, lookahead).to_mido()) == written_outline(name)


@both_ways
@pytest.mark.parametrize("name", ["keyswitch", "keyswitch_ahead"])
@pytest.mark.parametrize("preset", PLAYERS)
def test_keyswitches_stay_ahead(preset, name, lookahead):
    def starts(outlined):
        return [key for kind, key in outlined if kind == "note_on"]

    assert starts(outline(take(name, preset, lookahead).to_mido())) == starts(written_outline(name))


def test_players_apart_stay_together_with_errors_of_their_own():
    def alone(preset, player):
        score = (
            chords(range(4, 68), 1, (52, 56, 59, 64))
            if preset == "guitar"
            else [(b, 1, 52) for b in range(4, 68)]
        )
        return play(preset, score, lookahead_ms=80, variation=1, player=player).played

    takes = {preset: alone(preset, preset) for preset in PLAYERS}
    for beat in range(4, 68):
        late_ms = moved_ms([note for played in takes.values() for note in played if note.beat == beat])
        assert max(late_ms) - min(late_ms) < 30
    for played in takes.values():
        changes = [note.played_velocity - note.written_velocity for note in played]
        assert pstdev(changes) > 3.5 and abs(fmean(changes)) < 5
    even = play("synth", [(b, 1, 52) for b in range(4, 68)]).played
    errors = [
        [note.played_velocity - plain.played_velocity for note, plain in zip(played, even, strict=True)]
        for played in (takes["synth"], alone("synth", "another"))
    ]
    assert abs(correlation(*errors)) < 0.5
