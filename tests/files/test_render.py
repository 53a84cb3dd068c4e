"""`render`, from Python and from the command line."""

import gc
from collections import Counter
from math import inf

import mido
import pytest

from agogic import midi
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.errors import AgogicError
from agogic.files.render import perform, render, rendition
from agogic.files.smf import (
    META,
    Event,
    MidiFile,
    encode_midi,
    parse_midi,
    read_midi,
    tempo_event,
    write_midi,
)
from tests.engine.stage import left_sounding, off, on, song, style, tune
from tests.support import agogic, data

WHOLE, LEAD = Setup(WHOLE_FILE), Setup(WHOLE_FILE, lead=True)
RITARDANDO = '<tempo from="1" until="2" bpm="120" to="60"/><tempo from="2" bpm="60"/>'


def test_a_render_leaves_no_notes_for_the_garbage_collector():
    def left():
        return sum(type(each).__name__ in ("Onset", "Note", "MidiNote") for each in gc.get_objects())

    gc.disable()
    try:
        before = left()
        render(song(tune(64)), style("romantic"), WHOLE)
        assert left() - before < 100  # of 1,200: the engine's own cycles keep each key's last
    finally:
        gc.enable()


def events(file):
    return sorted((event for track in file.tracks for event in track), key=lambda event: event.tick)


def census(file):
    """What each track holds, but for note-offs, velocities and tempo."""
    kept = (
        (number, data[:2] if midi.is_note_on(data) else data)
        for number, track in enumerate(file.tracks)
        for _, data in track
    )
    return Counter(
        e for e in kept if not midi.is_note_off(e[1]) and e[1][:2] not in (b"\xff\x51", b"\xff\x2f")
    )


def starts_ms(file):
    file = parse_midi(encode_midi(file))
    tempo, per_beat = file.tempo_map(), file.ticks_per_beat
    return [tempo.ms_at(tick / per_beat) for tick, data in events(file) if midi.is_note_on(data)]


@pytest.mark.parametrize("setup", [WHOLE, LEAD, Setup(80.0)])
def test_deadpan_gives_the_file_back(setup):
    written = song(tune(4), ticks_per_beat=96)
    written.tracks[0].insert(3, Event(0, b"\xff\x06verse"))
    assert encode_midi(render(written, style("deadpan"), setup)) == encode_midi(written)


@pytest.mark.parametrize("setup", [WHOLE, Setup(400.0), LEAD])
def test_a_coarse_file_is_made_fine_enough_for_the_timing(setup):
    written = song(tune(4), ticks_per_beat=24)
    played = sorted(note.played_ms for note in perform(written, style("natural"), setup))
    result = render(written, style("natural"), setup)
    assert result.division % 24 == 0 and starts_ms(result) == pytest.approx(played, abs=0.4)


def test_lead_writes_the_curve_as_tempo_and_leaves_the_notes_on_their_beats():
    result = render(song([(beat, 1, 60) for beat in range(6)]), style(RITARDANDO), LEAD)
    assert starts_ms(result) == pytest.approx([0, 562.5, 1250, 2062.5, 3000, 4000], abs=0.01)
    assert [tick / result.division for tick, data in events(result) if midi.is_note_on(data)] == [*range(6)]


def test_lead_puts_the_rules_rubato_into_the_tempo_too():
    written = song(tune(8))
    result = render(written, style('<phrase-arch k="2"/><final-ritardando k="1"/>'), LEAD)
    beats = [
        [tick / f.division for tick, data in events(f) if midi.is_note_on(data)] for f in (written, result)
    ]
    assert beats[0] == beats[1] and starts_ms(result)[-1] > starts_ms(written)[-1] + 300


def test_a_finite_lookahead_does_not_know_where_the_piece_ends():
    def last_late_ms(setup):
        note = perform(song(tune(4)), style('<final-ritardando k="1"/>'), setup)[-1]
        return note.played_ms - note.written_ms

    assert last_late_ms(Setup(3000.0)) == pytest.approx(0, abs=1e-6)
    assert 50 < last_late_ms(WHOLE) <= 120 < last_late_ms(Setup(WHOLE_FILE, max_late_ms=inf))


@pytest.mark.parametrize("setup", [WHOLE, Setup(80.0)])
def test_a_note_that_the_file_never_ends_is_ended(setup):
    result = render(MidiFile(0, 96, [[Event(0, on(60)), Event(960, b"\xff\x2f")]]), style("natural"), setup)
    assert [midi.is_note_off(data) for _, data in events(result) if data[0] != META] == [False, True]


def test_one_channel_on_two_ports_is_two_instruments():
    tracks = [[Event(0, bytes((META, 0x21, n))), Event(96 * n, on(60)), Event(384, off(60))] for n in (0, 1)]
    played = perform(MidiFile(1, 96, tracks), style("natural"), WHOLE)
    assert [note.played_end_ms > 1900 for note in played] == [True, True]


@pytest.mark.parametrize("setup", [WHOLE, LEAD])
def test_timecode_keeps_its_times(setup):
    track = [tempo_event(0, 400), *(Event(100 * n, (on, off)[n % 2](60)) for n in range(1, 9))]
    result = render(MidiFile(0, 0xE704, [track[:1] + track[2:]]), style('<asynchrony offset="3"/>'), setup)
    assert starts_ms(result) == pytest.approx([2003, 4003, 6003, 8003], abs=0.4)


def test_every_odd_file_is_played_but_the_two_that_are_not_midi():
    refused = []
    for path in sorted(data("smf").rglob("*.mid")):
        try:
            written = read_midi(path)
        except AgogicError:
            refused.append(path)
            continue
        for setup in (WHOLE, LEAD, Setup(80.0)) if path.stat().st_size < 2000 else (WHOLE,):
            result = parse_midi(encode_midi(render(written, style("natural"), setup)))
            assert census(result) == census(written), path
            assert not left_sounding(events(result)), path
    assert len(refused) == 2 and all(b"MThd" not in path.read_bytes() for path in refused)


def test_a_band_keeps_its_tracks_names_and_tempo_map(tmp_path):
    source = data("songs", "openmsx-chuggachugga.mid")
    assert agogic("render", source, tmp_path / "out.mid").returncode == 0
    written, result = read_midi(source), read_midi(tmp_path / "out.mid")
    assert census(result) == census(written) and vars(result.tempo_map()) == vars(written.tempo_map())
    assert mido.MidiFile(tmp_path / "out.mid").length == pytest.approx(mido.MidiFile(source).length, abs=1)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["in.mid", "./in.mid"], "being read"),
        (["in.mid", "out.mid", "--report", "in.mid"], "being read"),
        (["in.mid", "out.mid", "--report", "take.mid"], "name for a MIDI file"),
        (["in.mid", "out.mid", "--report", "no/x.html"], "no such folder"),
        (["nothing.mid", "out.mid"], "nothing.mid"),
        (["in.mid", "nowhere/out.mid"], "cannot write"),
        (["in.mid", "out.mid", "--preset", "natrual"], "natural"),
        (["in.mid", "out.mid", "--set", "amout=1"], "amount"),
        (["in.mid", "out.mid", "--lookahead", "20000"], "--lookahead"),
    ],
)
def test_a_mistake_gets_one_line_and_harms_no_file(tmp_path, arguments, cause):
    write_midi(tmp_path / "in.mid", song(tune(1)))
    before = (tmp_path / "in.mid").read_bytes()
    done = agogic("render", *arguments, cwd=tmp_path)
    assert done.returncode and cause in done.stderr and len(done.stderr.splitlines()) == 1
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_long_file_shows_progress(tmp_path):
    write_midi(tmp_path / "in.mid", song([(n / 4, 0.25, 60) for n in range(10_000)]))
    done = agogic("render", "in.mid", "out.mid", "--preset", "swing", cwd=tmp_path)
    assert done.returncode == 0 and "100%" in done.stderr


def test_one_missing_note_off_does_not_lengthen_the_notes_after_it():
    written = song([(2 * n, 0.25, 60) for n in range(1, 6)])
    written.tracks[0].insert(1, Event(0, on(60)))
    played = perform(written, style('<loudness level="1"/>'), WHOLE)
    assert [note.played_end_ms - note.played_ms for note in played] == [1000] + [125] * 5


@pytest.mark.parametrize(("second_tick", "warnings"), [(48, 1), (96, 0)])
def test_two_tracks_that_hold_one_key_get_a_warning(second_tick, warnings):
    tracks = [[Event(tick, on(60)), Event(tick + 96, off(60))] for tick in (second_tick, 0)]
    notices = rendition(MidiFile(1, 96, tracks), style("natural"), WHOLE).notices
    assert ["own channel" in notice for notice in notices] == [True] * warnings


def test_a_swell_costs_nothing_once_it_is_over():
    swell = style('<loudness from="1" until="3" change="-8 dB" via="cc11"/>')
    assert len(render(song([(0, 5_000_000, 60)], ticks_per_beat=24), swell, WHOLE).tracks[0]) < 100


def test_mpe_expression_stays_inside_a_shortened_note():
    written = song([(1, 2, 60, 1)])
    written.tracks[0] += [Event(480 + 96 * n, bytes((midi.BEND | 1, 0, 64 + n))) for n in range(1, 10)]
    result = render(written, style('<mpe channels="2-16"/><articulation length="50%"/>'), WHOLE)
    assert [tick for tick, data in events(result) if data[0] != META] == [*range(480, 961, 48)]


def test_the_preset_being_read_is_not_written_over(tmp_path):
    write_midi(tmp_path / "in.mid", song(tune(1)))
    (tmp_path / "mine.xml").write_text(text := '<preset version="1"/>')
    assert "being read" in agogic("render", "in.mid", "mine.xml", "--preset", "mine.xml", cwd=tmp_path).stderr
    assert (tmp_path / "mine.xml").read_text() == text
