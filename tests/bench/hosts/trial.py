"""One playing on the JACK server of this process: a start, a locate while rolling, a stop and a loop."""

import os
import re
import subprocess
from contextlib import ExitStack
from time import sleep
from typing import NamedTuple

import numpy as np

from agogic.ports.relay.client import open_client
from tests.bench.hosts.ardour import FIRST_PITCH
from tests.bench.hosts.pipewire import SPEAKERS
from tests.bench.hosts.tap import Tap
from tests.rig import RATE, Daemon, Process, note_ons, wait_until
from tests.rig.process import unique
from tests.support import program

BEAT = RATE // 2
_SOUND_FONT = os.environ.get("AGOGIC_SOUND_FONT", "/usr/share/sounds/sf2/TimGM6mb.sf2")


class Recording(NamedTuple):
    sent: list  # (frame, message) from Ardour's track
    played: list  # from the daemon
    click: np.ndarray  # Ardour's metronome
    sound: np.ndarray  # FluidSynth
    dropouts: int  # of the whole server
    late: int  # by the daemon's own count

    def passes(self):
        """The played note-ons, split wherever the scale does not go on by a step."""
        runs = []
        for frame, message in note_ons(self.played):
            if not runs or message[1] != runs[-1][-1][1][1] + 1:
                runs.append([])
            runs[-1].append((frame, message))
        return runs

    def off_grid(self, run):
        """How many frames each note lies after its place on the metronome's grid."""
        loud = np.flatnonzero(self.click)
        clicks = loud[np.diff(loud, prepend=-BEAT) > BEAT // 4] - 1  # the click's first sample is 0
        beat = next(frame for frame, message in run[2:] if (message[1] - FIRST_PITCH) % 2 == 0)
        click = clicks[np.abs(clicks - beat).argmin()]  # not a pass's first, which Ardour misplaces in a loop
        errors = (frame - click - (message[1] - FIRST_PITCH) * BEAT // 2 for frame, message in run)
        return [(error + BEAT // 2) % BEAT - BEAT // 2 for error in errors]

    def sound_delay(self, frame):
        """Frames until FluidSynth is four times as loud as just before `frame`. None if it never is."""
        before = np.abs(self.sound[frame - RATE // 20 : frame - RATE // 40]).max()
        louder = np.flatnonzero(
            np.abs(self.sound[frame - RATE // 40 : frame + RATE // 10]) > max(4 * before, 1e-3)
        )
        return louder[0] - RATE // 40 if len(louder) else None


def record(ardour, *flags):
    synth = unique("fluidsynth")
    command = [program("fluidsynth"), "-q", "-a", "jack", "-m", "jack", "-R", 0, "-C", 0, "-r", RATE]
    for setting in ("audio.jack.id", "midi.jack.id"):
        command += ["-o", f"{setting}={synth}"]
    command += ["-o", "audio.realtime-prio=0", "-o", "midi.realtime-prio=0", _SOUND_FONT]
    with ExitStack() as stack:
        connections = open_client(unique("patchbay"))
        stack.callback(connections.close)
        shell = stack.enter_context(Process(command, stdin=subprocess.PIPE)).child.stdin
        print("prog 0 115", file=shell, flush=True)  # a wood block, whose start is plain to see
        wait_until(lambda: len(connections.get_ports(f"^{synth}:")) == 3, "FluidSynth's ports")
        sleep(1)
        (synth_in,) = connections.get_ports(f"^{synth}:", is_midi=True)
        flags = ["--in", ardour.part, "--out", synth_in.name, "--song-position", "ticks", *flags]
        daemon = stack.enter_context(Daemon(None, *flags, env=os.environ))
        connections.connect(ardour.clock, f"{daemon.name}:in")
        _connect_speakers(connections, f"{synth}:left", ardour)
        midi = {"sent": ardour.part, "played": f"{daemon.name}:out"}
        audio = {"click": ardour.click, "sound": f"{synth}:left"}
        with Tap(midi, audio) as tap:
            _play(ardour)
    late, dropouts = (re.findall(rf"(\d+) {word}", daemon.lines[-1]) or [0] for word in ("late", "dropouts"))
    sounds = tap.sound("click"), tap.sound("sound")
    return Recording(*tap.events.values(), *sounds, max(tap.dropouts, int(dropouts[0])), int(late[0]))


def _connect_speakers(connections, synth_out, ardour):
    speakers = connections.get_ports(is_audio=True, is_input=True, is_physical=True)
    connections.connect(synth_out, speakers[0])
    if speakers[0].name.startswith(SPEAKERS):
        # They have no latency, yet Ardour clicks into them early, by another amount at each start.
        for click in connections.get_ports(f"^{ardour.name}:Click"):
            for speaker in connections.get_all_connections(click):
                connections.disconnect(click, speaker)


def _play(ardour):
    ardour.locate(0, rolling=False)
    sleep(1.5)
    ardour.do("s:request_roll(UI)")
    sleep(4)
    ardour.locate(12 * BEAT + BEAT // 4, rolling=True)
    sleep(4)
    ardour.do("s:request_stop(false, false, UI)")
    sleep(1)
    ardour.do("s:request_play_loop(true, false)")
    sleep(7.7)
    ardour.do("s:request_stop(false, false, UI)")
    sleep(2)
