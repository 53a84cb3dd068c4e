"""A desk on a real engine, with no ports: the test itself plays the part of the timing thread."""

import json
import socket
import time
from contextlib import contextmanager
from http.client import HTTPConnection

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder
from websockets.sync.client import connect

from agogic import folders
from agogic.choices import Choices
from agogic.clock.timeline import Timeline
from agogic.control.options import ControlOptions
from agogic.control.packets import requests_in
from agogic.control.requests import Requests
from agogic.control.service import Control
from agogic.control.state import ControlState
from agogic.engine.engine import Engine
from agogic.engine.setup import Setup
from agogic.files.smf import Event, MidiFile, encode_midi
from agogic.live.link import Link
from agogic.presets.library import load_named, load_preset
from agogic.style.style import Style
from tests.rig import beat_of_drums, piece

PATIENCE_S = 20


def packet(address, *arguments, tags=None):
    builder = OscMessageBuilder(address)
    for index, argument in enumerate(arguments):
        builder.add_arg(argument, tags and tags[index])
    return builder.build().dgram


def bundle(*elements, time_tag=1):
    return b"#bundle\0" + time_tag.to_bytes(8) + b"".join(len(e).to_bytes(4) + e for e in elements)


def user_preset(name, body="", attributes=""):
    folders.user_presets().mkdir(parents=True, exist_ok=True)
    path = folders.user_presets() / f"{name}.xml"
    path.write_text(f'<preset version="1" {attributes}>\n{body}\n</preset>\n', encoding="utf-8")
    return path


def until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s, "it did not happen"
        time.sleep(0.01)
    return result


class Bench:
    """An engine and its link, on virtual time."""

    def __init__(self, preset, live=None, lead=False):
        self.setup = Setup(lead=lead)
        self.engine = Engine(self.setup, Style(preset, live), Timeline())
        self.link = Link(self.engine)
        self.commands = []
        self.now_ms = 0.0

    @property
    def engine_style(self):
        return self.engine.style

    def obey(self):
        """Give the engine what is waiting. Returns every command so far."""
        for command in self.link.commands():
            self.commands.append(command)
            self.engine.command(command, self.now_ms)
        return self.commands

    def play(self, *messages):
        """What comes out for these messages, once every change has taken full effect."""
        self.obey()
        self.now_ms += 2000
        for message in messages:
            self.engine.receive(self.now_ms, bytes(message))
        self.now_ms += 2000
        return [tuple(message) for _, message, _ in self.engine.advance(self.now_ms)]

    def velocity(self):
        """How a note of velocity 64 comes out."""
        struck = self.play((0x90, 60, 64))
        self.play((0x80, 60, 0))
        return struck[-1][2]


class StateBench(Bench):
    """With a control state, but no thread and no socket."""

    def __init__(self, preset="deadpan", live=None, lead=False):
        super().__init__(load_preset(preset), live, lead)
        self.state = ControlState(load_preset(preset), live or {}, self.link, load_named)
        self.requests = Requests(self.state, lead)

    def ask(self, name, *arguments):
        self.requests.request(name, list(arguments))
        self.state.tick()

    def play(self, *messages):
        self.state.tick()
        played = super().play(*messages)
        self.state.tick()
        return played


def accepts(address, *arguments, preset="natural"):
    """Whether a daemon in lead takes this OSC message."""
    (request,) = requests_in(packet(address, *arguments))
    return StateBench(preset, lead=True).requests.attempt(request)


@contextmanager
def served(preset="deadpan", live=None, lead=False, **options):
    """A bench with all of control running on a free port, as `bench.control`."""
    bench = Bench(load_preset(preset), live, lead)
    choices = Choices(preset, None, live or {}, bench.setup)
    with Control(choices, bench.link, ControlOptions(**{"port": 0} | options)) as bench.control:
        bench.port = bench.control.port
        yield bench


class Controller(socket.socket):
    """An OSC controller on loopback."""

    def __init__(self, port, host="127.0.0.1"):
        super().__init__(socket.AF_INET, socket.SOCK_DGRAM)
        self.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
        self.bind((host, 0))
        self.settimeout(PATIENCE_S)
        self.daemon = "127.0.0.1", port

    def say(self, name, *arguments, tags=None):
        self.sendto(packet(f"/agogic/{name}", *arguments, tags=tags), self.daemon)

    def reply(self):
        message = OscMessage(self.recv(65536))
        return message.address.removeprefix("/agogic/"), message.params

    def hear(self, name):
        """The arguments of the next reply at this address."""
        while (reply := self.reply())[0] != name:
            pass
        return reply[1]


def get(port, target, **headers):
    """The status and the body, which is decoded if it is JSON."""
    connection = HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
    try:
        connection.request("GET", target, headers=headers)
        response = connection.getresponse()
        body = response.read().decode()
        return response.status, json.loads(body) if "json" in response.headers["Content-Type"] else body
    finally:
        connection.close()


def websocket(port, route="/page/socket", **options):
    return connect(f"ws://127.0.0.1:{port}{route}", proxy=None, max_queue=None, close_timeout=1, **options)


def tell(page, *message):
    page.send(json.dumps(message))


def band_song(bars=8):
    """Piano, bass and drums on named tracks."""
    (piano,), (drums,) = piece(bars).tracks, beat_of_drums(bars).tracks
    bass = [Event(0, bytes((0xC1, 33)))]
    for beat in range(4 * bars):
        bass += [Event(480 * beat, bytes((0x91, 36, 90))), Event(480 * beat + 400, bytes((0x81, 36, 0)))]
    named = zip((b"Piano", b"<b>Bass</b>", b"Drums"), (piano, bass, drums), strict=True)
    return encode_midi(MidiFile(1, 480, [[Event(0, b"\xff\x03" + name), *track] for name, track in named]))


def told(page, kind, condition=lambda message: True):
    """The next message of this type that meets the condition."""
    deadline_s = time.monotonic() + PATIENCE_S
    while True:
        message = json.loads(page.recv(max(deadline_s - time.monotonic(), 0)))
        if message["type"] == kind and condition(message):
            return message
