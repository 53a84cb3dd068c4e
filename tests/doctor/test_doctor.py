"""`agogic doctor` against a real JACK server and a real daemon."""

import re

import pytest

from agogic import folders
from tests.rig import Daemon, JackServer, Process
from tests.rig.process import unique
from tests.support import agogic, need_rtmidi_on_jack, program

PERIOD_MS = 1024 / 48


@pytest.fixture(scope="module")
def server():
    with JackServer() as server:
        yield server


@pytest.fixture(autouse=True)
def any_free_port(user_folders):
    folders.config().mkdir(parents=True)
    (folders.config() / "settings.toml").write_text("version = 1\nosc-port = 0\n")


def doctor(server, *flags):
    return agogic("doctor", *flags, env=server.env)


def figure(result, label):
    return float(re.search(rf"^{label} +([\d.]+) ms", result.stdout, re.M)[1])


def test_a_loop_through_jack_takes_one_period(server):
    result = doctor(server, "--backend", "jack", "--loopback")
    assert "48000 Hz, 1024 frames" in result.stdout
    assert figure(result, "latency") == pytest.approx(PERIOD_MS, abs=0.01)


def test_a_loop_through_python_rtmidi_comes_back(server):
    need_rtmidi_on_jack()
    assert figure(doctor(server, "--backend", "rtmidi", "--loopback"), "latency") > 0


def test_the_cables_of_a_running_instance_are_checked_and_its_delay_is_measured(server):
    synth, daw = unique("synth"), unique("daw")
    with (
        Daemon(server, "--preset", "deadpan", "--lookahead", 200) as daemon,
        Process([program("jack_midi_dump"), synth], server.env),
        Process([program("jack_midiseq"), daw, 48_000, 0, 60, 100], server.env),
    ):
        ours_in, ours_out = f"{daemon.name}:in", f"{daemon.name}:out"
        flags = ["--backend", "jack", "--name", daemon.name]
        unplugged = doctor(server, *flags, "--out", ours_in, "--in", ours_out)
        assert (unplugged.returncode, unplugged.stderr.count("\n")) == (1, 1)
        assert f"nothing is connected to {ours_in}" in unplugged.stdout
        assert f"{ours_out} is connected to nothing" in unplugged.stdout
        assert figure(unplugged, "latency") == pytest.approx(200 + PERIOD_MS, abs=0.05)

        for port in (f"{daw}:out", f"{synth}:input"):
            server.wait_for(port)
        server.tool("jack_connect", f"{daw}:out", ours_in)
        server.tool("jack_connect", ours_out, f"{synth}:input")
        sound = doctor(server, *flags)
        assert (sound.returncode, sound.stdout.splitlines()[-1]) == (0, "No problem found.")
        assert f"{ours_out}  -> {synth}:input" in sound.stdout

        server.tool("jack_connect", f"{daw}:out", f"{synth}:input")
        assert "every note sounds twice" in doctor(server, *flags).stderr
        server.tool("jack_connect", ours_out, ours_in)
        assert "feedback loop" in doctor(server, *flags).stderr


def test_with_no_server_and_broken_settings_both_are_named():
    (folders.config() / "settings.toml").write_text("version = 1\npreset = swing\n")
    result = doctor(JackServer(), "--backend", "jack", "--loopback")
    assert (result.returncode, result.stderr) == (1, "agogic: 2 problems, listed above\n")
    assert re.search("problem +no MIDI system.*JACK.*\nproblem .*settings.toml.*line 2", result.stdout)
