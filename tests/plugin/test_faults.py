"""Whatever becomes of the daemon, the host plays on."""

import socket
import stat
import struct
from contextlib import suppress
from functools import partial
from signal import SIGCONT, SIGKILL, SIGSTOP
from threading import Thread

import pytest

from agogic.plugin.address import DaemonAddress, published, read_address
from agogic.plugin.knobs import signature
from agogic.plugin.wire import PluginSocket, RecordKind, packed
from tests.plugin.rig import PATIENCE_S, RATE, Daw, delayed, eventually, is_running, scale, song_of
from tests.rig.compare import struck

# Its notes come 40 ms early on channel 1 and 150 ms late on channel 2, where they outlast their written ends.
ASKEW = """<preset version="1">
  <part name="early" channel="1"><asynchrony offset="-40"/></part>
  <part name="late" channel="2"><asynchrony offset="150"/></part>
</preset>"""
CHORD = [(0.2, 1.4, key) for key in (48, 52, 55)]
PEDAL = [(0.1, b"\xb1\x40\x7f"), (0.9, b"\xb1\x40\x00")]
LATE = [
    (step / 8 + 0.05 * off, bytes((0x91 - 0x10 * off, 80 + step, 70))) for step in range(16) for off in (0, 1)
]
BUSY = song_of([*CHORD, *((step / 16, 0.04, 56 + step % 24) for step in range(32))], others=LATE + PEDAL)


def keys_of(events):
    return [note[:2] for note in struck(events)]


def assert_nothing_lost_or_left(played):
    assert keys_of(played) == keys_of(delayed(BUSY))
    assert [data for _, data in played if data[0] == 0xB1] == [data for _, data in PEDAL]


def test_killed_in_mid_chord_it_loses_nothing_and_rejoins(computer):
    (computer.presets / "askew.xml").write_text(ASKEW)
    computer.furnish()
    with Daw(computer) as daw:
        daw.add(preset="askew")
        daw.idle(0.1)
        eventually(lambda: b"asynchrony" in daw.save())
        first = computer.address()
        played = daw.play(BUSY, seconds=1.5, offline=False, at=[(0.57, lambda: computer.signal(SIGKILL))])
        assert_nothing_lost_or_left(played)
        daw.wait_for(status="Playing")
        assert computer.address().process != first.process
        assert struck(daw.play(song_of([(1, 1, 60)])))[0].start_ms == 500 + 80 - 40

        # In a bounce it waits for the next daemon, and owns up to the notes in between.
        played = daw.play(BUSY, at=[(0.53, lambda: computer.signal(SIGKILL))])
        assert_nothing_lost_or_left(played)
        assert struck(played)[-1].start_ms == pytest.approx(15 / 8 * 500 + 80 + 150, abs=0.1)
        assert daw.shown("status").startswith("Bounce not performed")


@pytest.mark.parametrize("every_s", [0.011, 0.047, 0.13, 0.29])
def test_the_plain_delay_can_take_over_at_any_moment(shared_computer, every_s):
    """To switch the report of latency has it take over, and hand back at once."""
    (shared_computer.presets / "askew.xml").write_text(ASKEW)
    shared_computer.furnish()
    with Daw(shared_computer) as daw:
        daw.add(preset="askew")
        switches = [
            (step * every_s, partial(daw.set, report_latency=("On", "Off")[step % 2]))
            for step in range(round(1.3 / every_s))
        ]
        assert_nothing_lost_or_left(daw.play(BUSY, blocks=(128,), at=switches))


def test_a_stalled_daemon_costs_no_note_and_no_wait_and_is_rejoined(computer):
    with Daw(computer) as daw:
        daw.add(preset="swing")
        daw.idle(0.1)
        played = daw.play(BUSY, seconds=1.5, offline=False, at=[(0.3, lambda: computer.signal(SIGSTOP))])
        assert_nothing_lost_or_left(played)
        assert daw.shown("status") == "Daemon too slow: plain delay"
        assert daw.play(scale(2), seconds=0.6, offline=False) == delayed(scale(2))
        computer.signal(SIGCONT)
        eventually(lambda: daw.idle(0.1) is not None and daw.shown("status") == "Playing")
        assert struck(daw.play(scale(2)))[1].start_ms > 250 + 80 + 50


def test_a_bounce_waits_for_the_first_daemon_which_ends_after_the_last_instance(computer):
    with Daw(computer) as daw:
        daw.add(preset="swing", wait=False)
        daw.add(wait=False)
        assert struck(daw.play(scale(2)))[1].start_ms > 250 + 80 + 50
        address = computer.address()
        assert stat.S_IMODE((computer.daemon_folder / "address").stat().st_mode) == 0o600
        daw.remove(0)
        eventually(lambda: computer.page().count("<a ") == 1)
        daw.remove(1)
        eventually(lambda: not is_running(address.process))
    assert not read_address(computer.daemon_folder) and not computer.opened.exists()


def test_without_agogic_it_is_an_exact_delay_and_a_bounce_says_so(computer):
    computer.furnish(computer.folder / "gone")
    with Daw(computer) as daw:
        daw.add(preset="swing", wait=False)
        daw.wait_for(status="Agogic not found: install again")
        assert daw.play(BUSY, offline=False, burst_s=9) == delayed(BUSY)
        assert not computer.opened.exists()
        assert daw.play(BUSY) == delayed(BUSY)
        assert daw.turned[0, daw.ids["status"]] == pytest.approx(
            daw.position_of("status", daw.shown("status"))
        )
        assert daw.shown("status").startswith("Bounce not performed")
        eventually(lambda: computer.opened.exists() and "bounce.html" in computer.opened.read_text())


class Impostor:
    """Listens in the daemon's place, and answers each record as `answer` says."""

    def __init__(self, computer, answer):
        computer.furnish(computer.folder / "gone")
        computer.daemon_folder.mkdir()
        self.kinds, self._answer = [], answer
        self._listener = socket.create_server(("127.0.0.1", 0))
        address = DaemonAddress(self._listener.getsockname()[1], "token", "countersign", 0, 0)
        self._published = published(computer.daemon_folder, address)

    def __enter__(self):
        self._published.__enter__()
        Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_):
        self._published.__exit__(None, None, None)
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                Thread(target=self._converse, args=(self._listener.accept()[0],), daemon=True).start()

    def _converse(self, connection):
        wire = PluginSocket(connection)
        with connection, suppress(OSError):
            while True:
                self.kinds.append(kind := wire.read()[0])
                wire.write(self._answer.get(kind, b""))


@pytest.mark.parametrize(
    ("welcome", "status"),
    [
        (packed(RecordKind.WELCOME, 1, b"countersign"), "Other version"),
        (packed(RecordKind.WELCOME, signature(), b"a guess"), "Agogic not found"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "Agogic not found"),
    ],
    ids=["other version", "no countersign", "other program"],
)
def test_a_stranger_on_the_port_is_told_nothing(computer, welcome, status):
    with Impostor(computer, {RecordKind.HELLO: welcome}) as impostor, Daw(computer) as daw:
        daw.add(wait=False)
        eventually(lambda: daw.shown("status").startswith(status))
        assert daw.play(scale(4), offline=False, burst_s=9) == delayed(scale(4))
    assert set(impostor.kinds) == {RecordKind.HELLO}


@pytest.mark.parametrize(
    "junk",
    [
        packed(RecordKind.MIDI, 0, b"\x90\xff\xff"),
        packed(RecordKind.MIDI, 0, b"\x90"),
        packed(RecordKind.MIDI, -(2**63), b"\x90\x3c\x40"),
        packed(RecordKind.DONE) * 500,
        b"\xff" * 300_000,
    ],
    ids=["no key", "short", "no frame", "unasked", "endless"],
)
def test_junk_in_the_answers_does_no_harm(computer, junk):
    answers = {
        RecordKind.HELLO: packed(RecordKind.WELCOME, signature(), b"countersign"),
        RecordKind.JOIN: packed(RecordKind.READY) + packed(RecordKind.TURN, 99, struct.pack("<dd", 0, 1)),
        RecordKind.END: junk,
    }
    with Impostor(computer, answers), Daw(computer) as daw:
        daw.add()
        assert keys_of(daw.play(scale(2), seconds=0.7, offline=False)) == [(0, 36), (0, 37)]


def test_the_daemon_refuses_junk_and_plays_on(daw):
    daw.add(preset="deadpan")
    address = daw.computer.address()
    hello = packed(RecordKind.HELLO, signature(), address.token.encode())
    welcome = packed(RecordKind.WELCOME, signature(), address.countersign.encode())
    for junk, answer in [
        (b"GET / HTTP/1.1\r\nHost: x\r\n\r\n", b""),
        (packed(RecordKind.HELLO, signature(), b"a guess"), b""),
        (packed(RecordKind.ATTACH, 1), b""),
        (packed(RecordKind.HELLO, 1, address.token.encode()), welcome),
        (hello + packed(RecordKind.ATTACH, -1), welcome),
        (hello + packed(RecordKind.IDENTITY) + b"\xff" * 16, welcome),
    ]:
        with socket.create_connection(("127.0.0.1", address.port), PATIENCE_S) as connection:
            connection.sendall(junk)
            assert connection.makefile("rb").read() == answer
    assert daw.play(scale(4)) == delayed(scale(4), RATE)
