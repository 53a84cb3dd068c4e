"""Conducting over JACK."""

import re

import pytest

from agogic import midi
from tests.rig import RATE, Daemon, Host, Process, wait_until
from tests.support import program

RITARDANDO = """<preset version="1">
  <tempo from="1" until="2" bpm="120"/>
  <tempo from="2" until="3" bpm="120" to="60"/>
  <tempo from="3" bpm="60"/>
</preset>"""
TICKS = 9 * midi.TICKS_PER_BEAT


def formula_ms(beat):
    """The length of a beat grows evenly from 500 to 1000 ms over the second bar."""
    slowing = min(max(beat - 4, 0), 4)
    return 500 * beat + 500 * slowing**2 / 8 + 500 * max(beat - 8, 0)


def ticks(heard):
    """The frames of the ticks since Start."""
    started = next(
        (index for index, (_, message) in enumerate(heard) if message[0] == midi.START), len(heard)
    )
    return [frame for frame, message in heard[started:] if message[0] == midi.TICK]


def test_a_ritardando_is_conducted_to_the_sample_and_another_program_follows(server, tmp_path):
    preset = tmp_path / "slowing.xml"
    preset.write_text(RITARDANDO)
    with Daemon(server, "--tempo", "lead", "--preset", preset) as daemon:
        clock = f"{daemon.name}:clock"
        follower = Process(["stdbuf", "-oL", program("jack_mclk_dump"), "-n", clock], server.env)
        with follower:
            wait_until(lambda: server.connections(clock))
            with Host(server, daemon.name, [], tail_s=30_000, freewheel=True, ports=("-", clock)) as host:
                daemon.osc("/agogic/start")
                host.wait_to_hear(lambda heard: len(ticks(heard)) > TICKS)
                daemon.osc("/agogic/stop")
                host.wait_to_hear(lambda heard: any(message[0] == midi.STOP for _, message in heard))
            follower.wait_for("CLK", TICKS)
    sent = ticks(host.heard)[:TICKS]
    wanted = [sent[0] + formula_ms(tick / midi.TICKS_PER_BEAT) * RATE / 1000 for tick in range(TICKS)]
    assert sent == pytest.approx(wanted, abs=1)
    tempi = [float(bpm) for bpm in re.findall(r"cur:\s*([\d.]+)", follower.output.partition("start")[2])]
    assert tempi[48] == pytest.approx(120, abs=0.2)
    assert tempi[144] == pytest.approx(80, abs=1)
    assert tempi[200] == pytest.approx(60, abs=0.2)
