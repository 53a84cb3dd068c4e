"""Port names, the record of what sounds, and the wire to the relay."""

import socket
import sys

import pytest

from agogic.errors import AgogicError
from agogic.ports.names import resolve
from agogic.ports.relay.wire import MAX_UNSENT_BYTES, Say, Wire
from agogic.sounding import Sounding

APPENDED = " {}" if sys.platform == "win32" else " {}:0"
NAMES = {129: "loop:Port 1", 130: "loop:Port 10", 24: "Keystation:Keystation MIDI 1"}
PORTS = [name + APPENDED.format(number) for number, name in NAMES.items()]


@pytest.mark.parametrize(
    ("name", "index"), [("loop:Port 1", 0), ("port 1", 0), ("Port 10", 1), (" keyst ", 2), (PORTS[1], 1)]
)
def test_a_port_is_found_without_its_numbers(name, index):
    assert resolve(name, PORTS) == PORTS[index]


@pytest.mark.parametrize(("name", "cause"), [("loop", "more than one"), ("24", "no port"), ("", "no port")])
def test_an_unclear_name_is_refused_with_the_choices(name, cause):
    with pytest.raises(AgogicError, match=f"{cause}.*Port 10"):
        resolve(name, PORTS)


@pytest.mark.parametrize("before", [None, b"", b"damaged", b"\xff" * 9000])
def test_what_was_left_sounding_is_known_to_the_next_run(tmp_path, before):
    path = tmp_path / "notes"
    if before is not None:
        path.write_bytes(before)
    first = Sounding(str(path))
    for text in ("b1 40 7f", "91 3c 50", "91 3c 50", "91 3e 50", "91 3e 00", "92 30 50", "b2 7b 00"):
        first.follow(bytes.fromhex(text))
    assert [each.hex(" ") for each in Sounding(str(path)).releases()] == ["81 3c 00", "81 3c 00", "b1 40 00"]


def test_only_a_release_that_still_stands_may_be_repeated():
    sounding = Sounding()
    sounding.follow(b"\x90\x3c\x50")
    sounding.follow(b"\xb1\x40\x7f")
    messages = ("80 3c 00", "80 3e 00", "90 3e 50", "b0 40 00", "b1 40 00", "b0 07 00", "c0 01", "f8")
    assert [text for text in messages if sounding.has_let_go(bytes.fromhex(text))] == ["80 3e 00", "b0 40 00"]


def test_a_wire_that_is_not_read_refuses_whole_packets_and_never_blocks():
    near, far = map(Wire, socket.socketpair())
    payload = bytes(100_000)
    taken = [
        number
        for number in range(2 * MAX_UNSENT_BYTES // len(payload))
        if near.send(Say.NOTICE, number, payload)
    ]
    assert MAX_UNSENT_BYTES <= len(taken) * len(payload) < 1.5 * MAX_UNSENT_BYTES
    packets = []
    while len(packets) < len(taken):
        near.receive()
        packets += far.receive(1)
    assert packets == [(Say.NOTICE, number, payload) for number in taken]
    near.close()
    assert (far.receive(1), far.closed) == ([], True)
    far.close()


def test_the_soft_pedal_is_lifted_too():
    sounding = Sounding()
    sounding.follow(bytes((0xB2, 67, 127)))
    assert sounding.releases() == [bytes((0xB2, 67, 0))]


def test_what_the_first_release_left_sounding_is_still_released(tmp_path):
    record = bytearray(16 * 131)
    record[131 + 60] = record[131 + 128] = 1
    (tmp_path / "notes").write_bytes(record + b"agogic sounding 1\n")
    assert [each.hex(" ") for each in Sounding(str(tmp_path / "notes")).releases()] == [
        "81 3c 00",
        "b1 40 00",
    ]
