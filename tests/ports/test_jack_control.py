"""Changing and ending the daemon while it plays, in real time."""

import signal

import pytest

from tests.rig import Daemon, Host, left_down, note, note_ons, play

PULSE = [event for step in range(1200) for event in note(50 * step, 30)]
CHORD = [(0, b"\xb0\x40\x7f"), *(event for pitch in (48, 60, 64, 67) for event in note(10, 100_000, pitch))]


def wait_for_velocity(host, condition):
    host.wait_to_hear(lambda heard: note_ons(heard) and condition(note_ons(heard)[-1][1][2]))


def test_oscsend_and_a_saved_preset_each_change_the_playing(server, tmp_path):
    preset = tmp_path / "mine.xml"
    preset.write_text('<preset version="1"/>')
    with Daemon(server, "--preset", preset) as daemon, Host(server, daemon.name, PULSE) as host:
        wait_for_velocity(host, lambda velocity: velocity == 80)
        preset.write_text('<preset version="1"><loudness level="-12 dB"/></preset>')
        wait_for_velocity(host, lambda velocity: velocity == 40)
        preset.write_text('<preset version="1">\n<lodness level="6 dB"/></preset>')
        assert "'loudness'" in daemon.wait_for("mine.xml:2")
        daemon.osc("/agogic/amount", 0.5)
        wait_for_velocity(host, lambda velocity: 55 <= velocity <= 60)
        daemon.osc("/agogic/bypass", 1.0)
        wait_for_velocity(host, lambda velocity: velocity == 80)


@pytest.mark.parametrize(
    ("backend", "number", "status"),
    [
        ("jack", signal.SIGTERM, 0),
        ("jack", signal.SIGINT, 0),
        ("jack", signal.SIGKILL, -signal.SIGKILL),
        ("rtmidi", signal.SIGTERM, 0),
    ],
)
def test_a_signal_in_the_middle_of_a_chord_leaves_nothing_down(server, backend, number, status):
    with Daemon(server, backend=backend) as daemon, Host(server, daemon.name, CHORD) as host:
        host.wait_to_hear(lambda heard: len(left_down(heard)) == 5)
        assert daemon.stop(number) == status
        host.wait_to_hear(lambda heard: not left_down(heard))
        assert "Traceback" not in daemon.output


def test_panic_silences_a_held_chord(server):
    with Daemon(server) as daemon, Host(server, daemon.name, CHORD) as host:
        host.wait_to_hear(lambda heard: len(left_down(heard)) == 5)
        daemon.osc("/agogic/panic")
        host.wait_to_hear(lambda heard: not left_down(heard))


def test_a_resumed_instance_plays_the_program_and_the_values_it_left_off_with(server, tmp_path):
    (tmp_path / "soft.xml").write_text('<preset version="1"><loudness level="-12 dB"/></preset>')
    (tmp_path / "set.xml").write_text('<preset version="1"><program number="1" preset="soft"/></preset>')
    flags = ("--preset", tmp_path / "set.xml", "--resume")
    with Daemon(server, *flags) as first, Host(server, first.name, PULSE) as host:
        first.osc("/agogic/preset", "soft")
        wait_for_velocity(host, lambda velocity: velocity == 40)
        first.osc("/agogic/amount", 0.5)
        wait_for_velocity(host, lambda velocity: 55 <= velocity <= 60)
    with Daemon(server, *flags, name=first.name) as second:
        assert 55 <= note_ons(play(server, second.name, note(500, 100)))[0][1][2] <= 60
