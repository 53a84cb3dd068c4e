"""OSCQuery as its clients read it. Hand-made packets stand in for libossia's, written from its source."""

import json
import subprocess

import pytest

from agogic.control.packets import requests_in
from agogic.engine.commands import Panic
from tests.control.fixtures import PATIENCE_S, Controller, StateBench, get, packet, served, until, websocket
from tests.support import program


def tagged(address, tags, payload=b""):
    return packet(address)[:-4] + f",{tags}".encode().ljust(4, b"\0") + payload


def nodes(node):
    yield node
    for child in node.get("CONTENTS", {}).values():
        yield from nodes(child)


@pytest.fixture(scope="module")
def tree():
    with served("natural") as bench:
        return list(nodes(get(bench.port, "/")[1]))


@pytest.mark.parametrize("tag", "NI")
def test_every_button_takes_the_type_that_it_advertises(tree, tag):
    buttons, bench = [node["FULL_PATH"] for node in tree if node.get("TYPE") == "N"], StateBench(lead=True)
    assert "/agogic/panic" in buttons
    for address in buttons:
        assert bench.requests.attempt(*requests_in(tagged(address, tag))), address
    bench.state.tick()
    assert Panic() in bench.obey()


def test_a_symbol_is_a_string_and_nil_is_no_value():
    assert list(requests_in(tagged("/agogic/preset", "S", b"swing\0\0\0"))) == [("preset", ["swing"])]
    assert not StateBench().requests.attempt(*requests_in(tagged("/agogic/amount", "N")))


def test_no_node_is_both_a_value_and_a_folder(tree):
    assert [node["FULL_PATH"] for node in tree if "TYPE" in node and "CONTENTS" in node] == []


def test_units_have_oscquerys_names_or_stand_in_the_description(tree):
    assert {unit for node in tree for unit in node.get("UNIT", ())} <= {
        "time.ms",
        "time.second",
        "time.bpm",
        "gain.db",
    }
    (swing,) = (node for node in tree if node["FULL_PATH"] == "/agogic/rubato/swing")
    assert "UNIT" not in swing and swing["DESCRIPTION"].endswith("(%)")


@pytest.mark.parametrize("name", ["emotion", "emotion/xy"])
def test_the_pad_works_at_its_leaf_and_at_its_first_address(name):
    with served() as bench, websocket(bench.port, "/") as client, Controller(bench.port) as controller:
        client.send(json.dumps({"COMMAND": "LISTEN", "DATA": f"/agogic/{name}"}))
        client.send(packet("/agogic/seed", 3))
        until(lambda: bench.control.live)
        controller.say(name, 0.5, -0.25)
        assert client.recv(PATIENCE_S) == packet(f"/agogic/{name}", 0.5, -0.25)
        assert get(bench.port, f"/agogic/{name}?VALUE") == (200, {"VALUE": [0.5, -0.25]})


@pytest.mark.parametrize("tag", "NI")
def test_liblos_nil_and_impulse_press_panic(tag):
    with served() as bench:
        subprocess.run([program("oscsend"), "127.0.0.1", str(bench.port), "/agogic/panic", tag], check=True)
        assert until(bench.obey) == [Panic()]
