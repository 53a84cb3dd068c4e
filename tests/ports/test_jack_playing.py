"""Whole pieces through a real JACK server, with the daemon as its own process."""

from dataclasses import replace
from statistics import mean, pstdev

import pytest

from agogic.files.smf import read_midi, write_midi
from tests import rig
from tests.rig import Daemon, disagreements, frames, pairs, play, rendered, song_script, struck
from tests.support import data, program

SYSEX = bytes.fromhex("f0 7e 7f 09 01 f7")


def after_a_bar(song, beats=4):
    """A file cannot hold a note played before its start, and the clock has a bar in which to settle."""
    ticks = round(beats * song.ticks_per_beat)
    tracks = [
        [
            event._replace(tick=event.tick + ticks) if event.tick or event.data[0] < 0xF0 else event
            for event in track
        ]
        for track in song.tracks
    ]
    return replace(song, tracks=[sorted(track, key=lambda event: event.tick) for track in tracks])


def through(server, song, *flags, lookahead_ms=80):
    with Daemon(server, "--lookahead", lookahead_ms, *flags) as daemon:
        return struck(play(server, daemon.name, song_script(song)), lookahead_ms)


@pytest.mark.parametrize("name", ["our own", "mutopia-bach-fugue-bwv846.mid"])
def test_natural_changes_a_piece_audibly_and_as_render_does(server, tmp_path, name):
    song = after_a_bar(read_midi(data("songs", name)) if name.endswith(".mid") else rig.piece(24))
    live = through(server, song)
    both = pairs(live, struck(song_script(song)))
    assert 4 <= pstdev(played.start_ms - written.start_ms for played, written in both) <= 25
    assert 4 <= pstdev(played.velocity - written.velocity for played, written in both) <= 15
    tempo = song.tempo_map()
    gains = [(round(tempo.beat_at(b.start_ms), 2), a.velocity - b.velocity) for a, b in both]
    strong, weak = [gain for at, gain in gains if not at % 2], [gain for at, gain in gains if at % 1]
    assert mean(strong) > mean(weak) + 2
    assert not disagreements(live, rendered(song, tmp_path, "--lookahead", 80))


@pytest.mark.parametrize(
    ("preset", "song", "lookahead_ms"), [("piano", rig.piece(), 400), ("drums", rig.beat_of_drums(), 80)]
)
def test_a_learned_player_plays_live_as_in_a_file(server, tmp_path, preset, song, lookahead_ms):
    song = after_a_bar(song)
    live = through(server, song, "--preset", preset, lookahead_ms=lookahead_ms)
    assert pstdev(note.velocity for note in live) > 4
    assert not disagreements(live, rendered(song, tmp_path, "--preset", preset, "--lookahead", lookahead_ms))


@pytest.mark.parametrize("lookahead_ms", [0, 10, 80])
def test_deadpan_puts_every_event_on_its_sample(server, lookahead_ms):
    others = [b"\xc0\x05", b"\xb0\x40\x7f", b"\xe0\x00\x50", SYSEX, b"\xd0\x20", b"\xb0\x40\x00"]
    script = song_script(rig.piece(8)) + [(997 * n, others[n % len(others)]) for n in range(600)]
    with Daemon(server, "--preset", "deadpan", "--lookahead", lookahead_ms) as daemon:
        assert play(server, daemon.name, script) == rig.delayed(script, lookahead_ms)
        assert f"playback latency = [ {frames(lookahead_ms)} " in server.tool(
            "jack_lsp", "-l", f"{daemon.name}:in"
        )


def test_deadpan_returns_a_band_to_the_sample_at_another_rate_and_period():
    song = read_midi(data("songs", "openmsx-chuggachugga.mid"))
    with rig.JackServer(period=2048, rate=44_100) as server, Daemon(server, "--preset", "deadpan") as daemon:
        script = song_script(song, rate=server.rate)
        assert play(server, daemon.name, script) == rig.delayed(script, 80, server.rate)


def test_jack_transport_places_the_notes_without_midi_clock(server, tmp_path):
    song = after_a_bar(rig.piece(8))
    with Daemon(server) as daemon:
        heard = play(server, daemon.name, song_script(song, clock=False), transport=(120, 4, 4, 1))
    assert not disagreements(struck(heard, 80), rendered(song, tmp_path, "--lookahead", 80))


def test_notes_sent_early_with_clock_on_its_own_port_land_as_in_a_file(server, tmp_path):
    song = after_a_bar(rig.piece(8))
    clock = [event for event in song_script(song) if event[1][0] > 0xF0]
    script = clock + song_script(song, clock=False, shift_ms=-80)
    flags = ["--preset", "swing", "--notes-early", 80, "--clock-in", "jack_midi_clock:mclk_out"]
    with rig.Process([program("jack_midi_clock")], server.env):  # silent while JACK's transport stands
        server.wait_for(flags[-1])
        with Daemon(server, *flags) as daemon:
            heard = play(server, daemon.name, script, clock_to=f"{daemon.name}:clock-in")
        with Daemon(server, *flags[-2:]) as undelayed:  # Ardour sends its clock early by this
            assert "playback latency = [ 3840 " in server.tool("jack_lsp", "-l", f"{undelayed.name}:clock-in")
    assert not disagreements(struck(heard), rendered(song, tmp_path, "--preset", "swing", "--lookahead", 80))


def test_a_rehearsed_pass_equals_knowing_the_score(server, tmp_path):
    song, score, kept = after_a_bar(rig.piece()), tmp_path / "score.mid", tmp_path / "rehearsal.json"
    write_midi(score, song)
    with Daemon(server, "--rehearsal", kept) as daemon:
        first, second = (struck(play(server, daemon.name, song_script(song), tail_s=3), 80) for _ in range(2))
    knowing = through(server, song, "--score", score)
    assert not disagreements(second, knowing)
    assert not disagreements(through(server, song, "--rehearsal", kept), knowing)

    whole = rendered(song, tmp_path)
    for field in ("start_ms", "velocity"):
        gaps = [
            mean(abs(getattr(a, field) - getattr(b, field)) for a, b in pairs(notes, whole))
            for notes in (first, second, knowing)
        ]
        assert max(gaps[1:]) < gaps[0], field
