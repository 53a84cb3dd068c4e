"""The plug-in as built, a stand-in DAW around it, and its daemon."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from time import monotonic, sleep
from unittest.mock import patch
from urllib.request import urlopen

from agogic.control.packets import packet_of
from agogic.files.smf import END_OF_TRACK, Event, MidiFile
from agogic.music.metre import MetreMap
from agogic.plugin.address import read_address
from agogic.plugin.build import BUNDLE_NAME, build, this_computer
from agogic.plugin.installing import furnish
from tests.rig.compare import rendered
from tests.support import missing, program

HERE = Path(__file__).parent
TRAVESTY = Path("/usr/share/dpf/distrho/src")
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wno-unused-parameter", "-Werror"]
SANITIZED = ["-g", "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
RATE, DELAY, TICKS = 48_000, 3840, 1920
PLAYING, LOOPING, KNOWN = 2, 4, 0b11111 << 9
PATIENCE_S = 60


def travesty_flags():
    if not (TRAVESTY / "travesty").is_dir():
        missing("dpf-source")
    return ["-std=gnu11", "-fms-extensions", "-w", f"-I{TRAVESTY}"]


def build_rig(folder, flags):
    """The bundle and the stand-in."""
    gcc = program("gcc")
    command = [gcc, *travesty_flags(), *flags, HERE / "host.c", "-o", folder / "host", "-ldl"]
    subprocess.run(command, check=True)
    build(folder / BUNDLE_NAME, this_computer(), [[gcc, *STRICT, *flags]])
    return folder


def eventually(condition):
    until_s = monotonic() + PATIENCE_S
    while not (result := condition()):
        assert monotonic() < until_s, "it never happened"
        sleep(0.02)
    return result


def is_running(process):
    with suppress(OSError):
        return Path(f"/proc/{process}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


class Computer:
    """A copy of the bundle, with a daemon and user's folders of its own."""

    def __init__(self, built, folder):
        self.built, self.folder = built, folder
        self.bundle, self.daemon_folder = folder / BUNDLE_NAME, folder / "daemon"
        self.presets, self.opened = folder / "config/agogic/presets", folder / "opened.txt"
        shutil.copytree(built / BUNDLE_NAME, self.bundle)
        self.presets.mkdir(parents=True)
        self.furnish()
        opener = folder / "bin/xdg-open"
        opener.parent.mkdir()
        opener.write_text(f'#!/bin/sh\necho "$1" >>"{self.opened}"\n')
        opener.chmod(0o755)
        self.env = os.environ | {
            "PATH": f"{opener.parent}:{os.environ['PATH']}",
            "BROWSER": str(opener),
            "XDG_CONFIG_HOME": str(folder / "config"),
        }

    def furnish(self, python=sys.executable):
        """As an installation would, with the presets that this user has now."""
        with patch.dict(os.environ, XDG_CONFIG_HOME=str(self.folder / "config")):
            furnish(self.bundle, str(python), self.daemon_folder)

    def address(self):
        def alive():
            address = read_address(self.daemon_folder)
            return address if address and is_running(address.process) else None

        return eventually(alive)

    def signal(self, number):
        os.kill(self.address().process, number)

    def page(self):
        with urlopen(f"http://127.0.0.1:{self.address().hub_port}/", timeout=PATIENCE_S) as response:
            return response.read().decode()

    def osc(self, name, *arguments):
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
            udp.sendto(packet_of(name, arguments), ("127.0.0.1", self.address().hub_port))

    def close(self):
        if (address := read_address(self.daemon_folder)) and is_running(address.process):
            os.kill(address.process, signal.SIGKILL)
        log = self.daemon_folder / "log.txt"
        assert not log.exists() or not log.read_text(), log.read_text()


class Daw:
    """Instances are numbered. A method that names none means the first."""

    def __init__(self, computer, name="Stand-in"):
        self.computer, self.frame, self.rate = computer, 0, RATE
        self._like_ardour = name == "Ardour"
        self._log_path = computer.folder / f"events-{monotonic()}.txt"
        command = [computer.built / "host", computer.bundle / this_computer().binary, name, self._log_path]
        self._child = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=computer.env
        )
        self.process = self._child.pid
        self.ask("?")
        self._log = self._log_path.open()
        self.numbers, self.ids = [], {}
        self.took_ns, self.turned = [], {}

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._log.close()
        self._child.communicate(timeout=PATIENCE_S)
        assert self._child.returncode == 0

    def do(self, *words):
        self._child.stdin.write(" ".join(map(str, words)) + "\n")

    def ask(self, *words):
        self.do(*words)
        self._child.stdin.flush()
        answer = self._child.stdout.readline()
        assert answer, "the host has died"
        return answer.strip()

    def add(self, state=None, track=None, wait=True, **knobs):
        number = max(self.numbers, default=-1) + 1
        self.numbers.append(number)
        self.do("create", number)
        if not self.ids:
            titles = (each.split(":") for each in self.ask("?titles", number).split())
            self.ids = {_text(title).lower().replace(" ", "_"): knob for knob, title in titles}
        if state:
            assert self.load(state, number)
        if track:
            self.do("track", number, _hex(track))
        self.set(number, **knobs)
        self.do("activate", number, self.rate)
        if wait:
            self.wait_for(number, status="Playing")
        return number

    def remove(self, number):
        self.numbers.remove(number)
        self.do("destroy", number)
        self.ask("?")

    def reactivate(self, rate):
        self.rate = rate
        for number in self.numbers:
            self.do("activate", number, rate)

    def position_of(self, knob, text, number=0):
        return float(self.ask("?parse", number, self.ids[knob], _hex(text)))

    def set(self, number=0, **knobs):
        for knob, text in knobs.items():
            position = self.position_of(knob, text, number)
            self.do("set", number, self.ids[knob], position)
            self.do("point", number, 0, self.ids[knob], position)

    def shown(self, knob, number=0):
        return _text(self.ask("?show", number, self.ids[knob]))

    def wait_for(self, number=0, **knobs):
        eventually(lambda: all(self.shown(knob, number) == text for knob, text in knobs.items()))

    def save(self, number=0):
        path = self.computer.folder / "state.bin"
        assert self.ask("?save", number, path) == "0"
        return path.read_bytes()

    def load(self, state, number=0):
        path = self.computer.folder / "state.bin"
        path.write_bytes(state)
        return self.ask("?load", number, path) == "0"

    def latency(self):
        """In frames, and how often a change has been announced."""
        return tuple(map(int, self.ask("?latency", 0).split()))

    def idle(self, seconds, offline=False):
        return self.play(None, seconds=seconds, offline=offline, burst_s=0.05)

    def play(self, song, **how):
        return self.play_all(song, **how)[self.numbers[0]]

    def play_all(
        self,
        song,
        seconds=None,
        start_beat=0,
        loop=None,
        blocks=(512,),
        offline=True,
        burst_s=0.0,
        at=(),
        steps=(),
    ):
        """Each instance's output as (frame since the start, message). Without a song the transport stands.

        `at` holds (seconds, what to do then), and `steps` the automation as (beat, knob, text).
        """
        transport = Transport(song, self.rate, start_beat, loop)
        frames = round(seconds * self.rate) if seconds else transport.last_frame - transport.start + self.rate
        steps = [
            (transport.frame_at(beat), self.ids[knob], self.position_of(knob, text))
            for beat, knob, text in steps
        ]
        actions, first_frame, done, sizes, woken_s = (
            sorted(at, key=lambda each: each[0]),
            self.frame,
            0,
            cycle(blocks),
            0,
        )
        self.do("mark")
        while done < frames:
            size, now_s = next(sizes), done / self.rate
            while actions and actions[0][0] <= now_s:
                self.ask("?")
                actions.pop(0)[1]()
            if not offline and now_s >= woken_s + burst_s:
                self.do("until", woken_s := now_s)
            for offset, song_frame in transport.marks(done, size):
                for number in self.numbers:
                    for message in transport.messages.get(song_frame, ()):
                        self.do("midi", number, offset, message.hex())
            for song_frame, knob, position in steps:
                if 0 <= (offset := song_frame - transport.start - done) < size:
                    self.do("point", self.numbers[0], offset, knob, position)
            self.do("block", size, int(offline), *transport.context(done, self._like_ardour))
            done += size
        self.frame += done
        return self._collect(first_frame)

    def _collect(self, first_frame):
        self.ask("?")
        sent = {number: [] for number in self.numbers}
        for kind, number, *rest in map(str.split, self._log.readlines()):
            if kind == "midi":
                sent[int(number)].append((int(rest[0]) - first_frame, bytes.fromhex(rest[1])))
            elif kind == "took":
                self.took_ns.append(int(rest[0]))
            else:
                self.turned[int(number), rest[0]] = float(rest[1])
        return sent


class Transport:
    def __init__(self, song, rate, start_beat, loop):
        self._flags = KNOWN | PLAYING * bool(song) | LOOPING * bool(loop)
        song = song or MidiFile(0, TICKS, [[Event(0, END_OF_TRACK)]])
        self._rate, self._tempo, self._metre, self._loop = (
            rate,
            song.tempo_map(),
            song.metre_map() or MetreMap(),
            loop,
        )
        self.start = self.frame_at(start_beat)
        self.messages = defaultdict(list)
        for tick, message in sorted(
            (event for track in song.tracks for event in track), key=lambda e: e.tick
        ):
            if message[0] < 0xFF:
                self.messages[self.frame_at(tick / song.ticks_per_beat)].append(message)
        self.last_frame = max(self.messages, default=0)

    def frame_at(self, beat):
        return round(self._tempo.ms_at(beat) * self._rate / 1000)

    def song_frame(self, done):
        frame = self.start + done * bool(self._flags & PLAYING)
        if not self._loop:
            return frame
        first, end = map(self.frame_at, self._loop)
        return frame if frame < end else first + (frame - first) % (end - first)

    def marks(self, done, size):
        """The offsets in a block at which there are messages, with their frames in the song."""
        first = self.song_frame(done)
        if self.song_frame(done + size - 1) == first + size - 1:
            return [
                (frame - first, frame) for frame in sorted(self.messages.keys() & range(first, first + size))
            ]
        return [(offset, self.song_frame(done + offset)) for offset in range(size) if self.messages]

    def context(self, done, like_ardour):
        frame = self.song_frame(done - DELAY * like_ardour)
        beat = self._tempo.beat_at(frame * 1000 / self._rate)
        bar, bpm = self._metre.bar_at(beat), 60_000 / self._tempo.ms_per_beat_at(beat)
        stated = (round(beat * TICKS) / TICKS, 4 * bar.number) if like_ardour else (beat, bar.start_beat)
        return self._flags, frame, *stated, bpm, bar.metre.count, bar.metre.unit, *(self._loop or (0, 0))


def _hex(text):
    return str(text).encode("utf-16-le").hex()


def _text(coded):
    return bytes.fromhex(coded).decode("utf-16-le")


def song_of(notes, metres=(), tempos=(), others=()):
    """From (beat, length, key), (beat, count, unit), (beat, bpm) and (beat, message)."""
    events = [
        (beat, bytes((0xFF, 0x58, count, unit.bit_length() - 1, 24, 8))) for beat, count, unit in metres
    ]
    events += [(beat, b"\xff\x51" + round(6e7 / bpm).to_bytes(3)) for beat, bpm in tempos]
    events += [(beat + length, bytes((0x80, key, 64))) for beat, length, key in notes]
    events += [*others, *((beat, bytes((0x90, key, 80))) for beat, _, key in notes)]
    track = sorted((Event(round(beat * TICKS), message) for beat, message in events), key=lambda e: e.tick)
    return MidiFile(0, TICKS, [[*track, Event(track[-1].tick, END_OF_TRACK)]])


def scale(eighths, **more):
    """It rises, so that a note's key says where it stands."""
    return song_of([(eighth / 2, 0.25, 36 + eighth) for eighth in range(eighths)], **more)


# Two bars of 4/4, two of 3/4 and then 7/8, which is slower from its second bar.
CHANGING = scale(56, metres=[(0, 4, 4), (8, 3, 4), (14, 7, 8)], tempos=[(0, 120), (17.5, 90)])


def delayed(song, rate=RATE, delay=DELAY):
    tempo = song.tempo_map()
    events = [event for event in song.tracks[0] if event.data[0] < 0xFF]
    return [
        (round(tempo.ms_at(tick / song.ticks_per_beat) * rate / 1000) + delay, data) for tick, data in events
    ]


def player_of(daw, number=0):
    return eventually(lambda: re.search(rb'"player": "(\w+)"', daw.save(number)))[1].decode()


def as_rendered(daw, song, folder, preset, *flags):
    return rendered(
        song, folder, "--preset", preset, "--lookahead=80", f"--set=player={player_of(daw)}", *flags
    )
