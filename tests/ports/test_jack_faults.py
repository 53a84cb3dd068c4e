"""What goes wrong on stage. None of it may hang a note, replay stale ones or end the daemon."""

import os
import signal
import time
from pathlib import Path

import pytest

from tests import rig
from tests.ports.test_jack_control import CHORD
from tests.rig import Daemon, Host, JackServer, delayed, left_down, note, note_ons, play, wait_until
from tests.rig.process import unique
from tests.support import program

DEADPAN = ("--preset", "deadpan")
TUNE = [event for step in range(20) for event in note(100 * step, 90, 60 + step)]


def still_plays(server, daemon):
    assert note_ons(play(server, daemon.name, TUNE)) == note_ons(delayed(TUNE, 80))


def holding(host):
    host.wait_to_hear(lambda heard: len(left_down(heard)) == 5)


def test_the_daw_vanishes_in_mid_chord(server):
    with Daemon(server, *DEADPAN) as daemon:
        with Host(server, daemon.name, CHORD) as host:
            holding(host)
            host.vanish()
            host.wait_to_hear(lambda heard: not left_down(heard))
        still_plays(server, daemon)


def test_the_server_changes_its_period_and_then_restarts():
    with JackServer() as server, Daemon(server, *DEADPAN) as daemon:
        for period in (256, 4096):
            server.tool("jack_bufsize", period)
            still_plays(server, daemon)
        with Host(server, daemon.name, CHORD) as host:
            holding(host)
            server.stop()
        daemon.wait_for("the JACK server has gone")
        server.start()
        daemon.wait_for("the JACK server is back")
        with Host(server, daemon.name, [], tail_s=60, ports=("-", "-")) as synth:
            server.tool("jack_connect", f"{daemon.name}:out", f"synth-{synth.pid}:in")
            synth.wait_to_hear(lambda heard: not left_down(host.heard + heard))
        still_plays(server, daemon)


def test_a_named_port_that_leaves_is_connected_again(server):
    synth = [program("jack_midi_dump"), name := unique("dump")]
    with rig.Process(synth, server.env) as first:
        server.wait_for(f"{name}:input")
        with Daemon(server, "--out", name) as daemon:
            assert f"-> {name}:input" in daemon.output
            first.stop()
            daemon.wait_for("has gone")
            with rig.Process(synth, server.env):
                daemon.wait_for("again")
                assert server.connections(f"{daemon.name}:out") == [f"{name}:input"]


@pytest.mark.parametrize("stalled", ["daemon", "relay"])
def test_after_a_stall_stale_notes_are_dropped_and_none_hangs(server, stalled):
    """Each note has a pitch of its own, which tells when it was due."""
    script = [event for step in range(60) for event in note(50 * step, 120, 30 + step)]
    with Daemon(server, *DEADPAN) as daemon, Host(server, daemon.name, script, tail_s=60) as host:
        host.wait_to_hear(note_ons)
        victim = daemon.pid if stalled == "daemon" else daemon.relay_pid
        os.kill(victim, signal.SIGSTOP)
        time.sleep(1)
        os.kill(victim, signal.SIGCONT)
        host.wait_to_hear(lambda heard: note_ons(heard)[-1][1][1] > 80 and not left_down(heard))
        late_ms = [frame / 48 - 80 - 50 * (message[1] - 30) for frame, message in note_ons(host.heard)]
        assert len(late_ms) < 55
        assert max(late_ms) < 250
        daemon.stop()
        assert ("dropped" if stalled == "daemon" else "dropouts") in daemon.lines[-1]


def test_a_feedback_loop_is_muted_and_named_until_it_is_unplugged(server):
    with Daemon(server, *DEADPAN) as daemon:
        heard = play(server, daemon.name, TUNE, tail_s=10, echo=True)
        daemon.wait_for("feedback loop:")
        assert len(note_ons(heard)) < 60
        assert not left_down(heard)
        daemon.wait_for("the feedback loop is gone")
        still_plays(server, daemon)


def test_a_wild_clock_a_lost_clock_and_junk_cost_no_note(server):
    wild = [(rig.frames(500) + 7 * tick, b"\xf8") for tick in range(5000)]
    junk = [(rig.frames(300), bytes.fromhex(text)) for text in ("90", "90 3c", "3c 40", "90 ff 40", "f2 01")]
    clock = rig.with_clock([], beats=2)[:-1]
    tune = [event for step in range(40) for event in note(100 * step, 90, 40 + step)]
    with Daemon(server) as daemon:
        heard = play(server, daemon.name, clock + wild + junk + tune)
    both = rig.pairs(rig.struck(heard, 80), rig.struck(tune))
    assert max(abs(played.start_ms - written.start_ms) for played, written in both) < 150


@pytest.mark.parametrize("backend", ["jack", "rtmidi"])
def test_after_a_kill_the_next_start_silences_what_was_left(server, backend):
    with Daemon(server, backend=backend) as daemon, Host(server, daemon.name, CHORD) as host:
        holding(host)
        if backend == "jack":  # its relay would release the notes by itself
            os.kill(daemon.pid, signal.SIGSTOP)
            os.kill(daemon.relay_pid, signal.SIGKILL)
        daemon.stop(signal.SIGKILL)
        wait_until(lambda: f"{daemon.name}:out" not in server.ports())
        assert len(left_down(host.heard)) == 5
        with Daemon(server, "--out", f"synth-{host.pid}:in", name=daemon.name, backend=backend):
            host.wait_to_hear(lambda heard: not left_down(heard))


def test_a_killed_relay_is_replaced_and_its_notes_released(server):
    with Daemon(server) as daemon, Host(server, daemon.name, CHORD) as host:
        holding(host)
        time.sleep(0.3)  # the relay reports its connections a moment after they change
        os.kill(daemon.relay_pid, signal.SIGKILL)
        host.wait_to_hear(lambda heard: not left_down(heard))
        assert daemon.stop() == 0


@pytest.mark.parametrize("fault", ["closed", "reader gone", "never read"])
def test_standard_output_cannot_hold_up_the_music(server, fault):
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    while fault == "never read" and _fits(writer):
        pass
    os.set_blocking(writer, True)
    if fault == "reader gone":
        os.close(reader)
    closing = {"preexec_fn": lambda: (os.close(1), os.close(2))} if fault == "closed" else {}
    with Daemon(server, *DEADPAN, wait=False, stdout=writer, stderr=writer, **closing) as daemon:
        server.wait_for(f"{daemon.name}:out")
        still_plays(server, daemon)
        assert daemon.stop() == 0
    for descriptor in [writer] if fault == "reader gone" else [reader, writer]:
        os.close(descriptor)


def _fits(descriptor):
    try:
        return os.write(descriptor, bytes(4096))
    except BlockingIOError:
        return 0


def refusal(server, *flags, **options):
    with Daemon(server, *flags, wait=False, **options) as daemon:
        assert daemon.wait() != 0
        assert len(daemon.lines) == 1, daemon.output
        return daemon.output


@pytest.mark.parametrize("backend", ["jack", "rtmidi"])
def test_a_taken_name_or_osc_port_or_a_missing_port_is_refused_in_one_line(server, backend):
    with Daemon(server, backend=backend) as first:
        assert "is taken" in refusal(server, name=first.name, backend=backend)
        assert str(first.port) in refusal(server, "--osc-port", first.port, backend=backend)
        assert f"{first.name}:in" in refusal(server, "--out", "no such synth", backend=backend)


@pytest.mark.skipif(Path("/dev/snd/seq").exists(), reason="this machine has ALSA's sequencer")
def test_with_no_midi_system_one_line_says_what_to_start():
    line = refusal(JackServer(), backend="auto")
    assert "jackd" in line
    assert "snd-seq" in line
