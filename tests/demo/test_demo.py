"""`agogic demo` as its own process."""

import json
import os
import re
import signal
import socket
from contextlib import suppress

import pytest

from agogic import folders
from agogic.control.options import DEFAULT_PORT
from agogic.files.smf import Event, MidiFile, tempo_event, write_midi
from tests.control.browser import chromium, opened
from tests.rig import Process, wait_until
from tests.support import AGOGIC, agogic

QUIET = ["--no-browser", "--osc-port", 0]

# Listens in on whatever the page sends to the speakers.
METER = """
const connect = AudioNode.prototype.connect;
window.peak = 0;
AudioNode.prototype.connect = function (target, ...rest) {
  if (target instanceof AudioDestinationNode) {
    const analyser = new AnalyserNode(this.context), samples = new Float32Array(2048);
    connect.call(this, analyser);
    setInterval(() => {
      analyser.getFloatTimeDomainData(samples);
      window.peak = Math.max(window.peak, ...samples);
    }, 30);
  }
  return connect.call(this, target, ...rest);
};
"""


def address(demo, label="page  "):
    return re.search(r"http\S+", demo.wait_for(label))[0]


def short_file(folder):
    """Four notes in a bar of 400 ms."""
    events = [tempo_event(0, 100)]
    for beat in range(4):
        events += [
            Event(beat * 480, bytes((0x90, 60 + beat, 70))),
            Event(beat * 480 + 400, bytes((0x80, 60 + beat, 0))),
        ]
    write_midi(folder / "short.mid", MidiFile(0, 480, [events]))
    return folder / "short.mid"


def notes_played(output):
    return int(re.findall(r"(\d+) notes", output)[-1])


def test_a_newcomer_hears_the_piece_as_played_and_then_as_written():
    velocities = []

    def note(frame):
        heard = json.loads(frame).get("heard", [])
        velocities.extend(each[3] for each in heard if each[1] >> 4 == 9 and each[3])

    def hear(condition):
        wait_until(lambda: page.wait_for_timeout(50) or condition(), lambda: f"other than {velocities}")

    with Process([*AGOGIC, "demo", *QUIET]) as demo, chromium() as browser:
        with opened(browser, address(demo)) as page:
            page.add_init_script(METER)
            page.on("websocket", lambda socket: socket.on("framereceived", note))
            page.reload()
            page.get_by_role("button", name="▶ Listen").click()
            hear(lambda: page.evaluate("peak") > 0.02 and len(set(velocities)) > 3)
            page.get_by_role("button", name="Bypass").click()
            hear(lambda: len(velocities) >= 6 and set(velocities[-6:]) == {60, 76})
        assert demo.stop(signal.SIGINT) == 0


def test_a_file_is_played_once_to_its_last_note(tmp_path):
    result = agogic("demo", *QUIET, "--play", short_file(tmp_path))
    assert (result.returncode, result.stderr, notes_played(result.stdout)) == (0, "", 4)


def test_a_loop_goes_round_and_presets_are_watched(tmp_path):
    preset = folders.user_presets() / "mine.xml"
    preset.parent.mkdir(parents=True)
    preset.write_text('<preset version="1" extends="natural"/>')
    flags = ["--play", short_file(tmp_path), "--loop", "--preset", "mine", "--lookahead", 0, "--seconds", 2.5]
    with Process([*AGOGIC, "demo", *QUIET, *flags]) as demo:
        demo.wait_for("ready")
        preset.write_text('<preset version="1" amont="2"/>')
        assert demo.wait() == 0
    assert "amount" in demo.wait_for("mine.xml")
    assert notes_played(demo.output) > 4


@pytest.mark.parametrize(("flags", "page"), [([], "/"), (["--study"], "/study")])
def test_the_browser_is_opened_on_the_page(tmp_path, flags, page):
    browser, asked = tmp_path / "browser", tmp_path / "asked"
    browser.write_text(f'#!/bin/sh\necho "$1" > {asked}\n')
    browser.chmod(0o755)
    with Process([*AGOGIC, "demo", "--osc-port", 0, *flags], os.environ | {"BROWSER": str(browser)}) as demo:
        url = wait_until(lambda: asked.exists() and asked.read_text().strip())
        assert url == address(demo).rstrip("/") + page
        assert ("inegales" in demo.wait_for("ready")) == bool(flags)


def test_it_steps_aside_from_the_usual_port_but_not_from_one_that_was_typed():
    with socket.socket(type=socket.SOCK_DGRAM) as usual, socket.socket(type=socket.SOCK_DGRAM) as other:
        with suppress(OSError):
            usual.bind(("127.0.0.1", DEFAULT_PORT))
        other.bind(("127.0.0.1", 0))
        moved = agogic("demo", "--no-browser", "--seconds", 0.1)
        refused = agogic("demo", "--no-browser", "--seconds", 0.1, "--osc-port", other.getsockname()[1])
    assert (moved.returncode, "ready" in moved.stdout) == (0, True)
    assert (refused.returncode, "is taken" in refused.stderr) == (1, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--play", "absent.mid"], "absent.mid"),
        (["--play", "silent.mid"], "has no notes"),
        (["--seconds", "nan"], "above 0"),
        (["--tempo", "lead"], "no DAW to conduct"),
    ],
)
def test_a_mistake_gets_one_line(tmp_path, flags, cause):
    write_midi(tmp_path / "silent.mid", MidiFile(0, 480, [[tempo_event(0, 500)]]))
    result = agogic("demo", *QUIET, *flags, cwd=tmp_path)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert cause in result.stderr
