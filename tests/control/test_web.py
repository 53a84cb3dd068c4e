import csv
import json
import socket
import time
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from websockets.exceptions import InvalidStatus

from agogic import folders
from agogic.control.access import Access
from agogic.control.addresses import ADDRESSES
from agogic.control.options import ControlOptions, parse_network
from agogic.control.packets import name_at, requests_in
from agogic.control.study import CONTROLS, Study
from agogic.control.web import MAX_CLIENTS
from tests.control.fixtures import (
    PATIENCE_S,
    Controller,
    StateBench,
    get,
    packet,
    served,
    told,
    until,
    user_preset,
    websocket,
)

BROWSER = {"Accept": "text/html,*/*"}


@pytest.fixture
def bench():
    with served() as bench:
        yield bench
        assert not [message for message in bench.control.messages() if message.startswith("control:")]


@pytest.fixture
def as_if_on_a_network(monkeypatch):
    """The gate of `--listen 0.0.0.0`, on a socket that stays on loopback."""
    monkeypatch.setattr("agogic.control.servers.Access", lambda options, host: Access(options, "0.0.0.0"))


def refusal(port, route="/page/socket", **options):
    with pytest.raises(InvalidStatus) as refused, websocket(port, route, **options):
        pass
    return refused.value.response.status_code


def methods(node):
    yield from [node] if "TYPE" in node else []
    for child in node.get("CONTENTS", {}).values():
        yield from methods(child)


def test_a_parameter_has_type_value_range_and_unit(bench):
    status, node = get(bench.port, "/agogic/asynchrony/offset")
    assert status == 200
    assert (node["FULL_PATH"], node["TYPE"], node["ACCESS"]) == ("/agogic/asynchrony/offset", "f", 3)
    assert (node["VALUE"], node["RANGE"], node["UNIT"]) == ([0], [{"MIN": -200, "MAX": 200}], ["time.ms"])


def test_attributes_and_status_codes_follow_oscquery(bench):
    assert get(bench.port, "/agogic/amount?VALUE") == (200, {"VALUE": [1]})
    assert get(bench.port, "/?HOST_INFO", **BROWSER)[1]["OSC_PORT"] == bench.port
    assert "swing" in get(bench.port, "/agogic/preset?RANGE")[1]["RANGE"][0]["VALS"]
    codes = {"/agogic/amoun": 404, "/agogic/amount?COLOUR": 400, "/agogic/panic?VALUE": 204, "/agogic/": 200}
    assert {target: get(bench.port, target)[0] for target in codes} == codes


def test_the_tree_holds_every_address_and_each_takes_its_own_value():
    user_preset("band", '<part name="bass" channel="2"/>', 'extends="inegales"')
    state = StateBench("band", lead=True)
    with served("band") as bench:
        tree = {node["FULL_PATH"].removeprefix("/agogic/"): node for node in methods(get(bench.port, "/")[1])}
    assert set(tree) == {*ADDRESSES, "emotion/xy", *state.state.style.paths()} - {"emotion"}
    for name, node in tree.items():
        if node["ACCESS"] == 3:
            assert len(node["TYPE"]) == len(node["VALUE"])
            assert state.requests.attempt((name_at(name), node["VALUE"])), name


def test_oscquery_streams_what_is_listened_to_and_takes_values(bench):
    with websocket(bench.port, "/") as client, Controller(bench.port) as controller:
        for command, name in [("LISTEN", "amount"), ("LISTEN", "seed"), ("IGNORE", "seed")]:
            client.send(json.dumps({"COMMAND": command, "DATA": f"/agogic/{name}"}))
        client.send(packet("/agogic/seed", 3))
        until(lambda: bench.control.live == {"seed": 3})
        controller.say("amount", 0.5)
        assert list(requests_in(client.recv(PATIENCE_S))) == [("amount", [0.5])]
        controller.say("preset", "inegales")
        assert json.loads(client.recv(PATIENCE_S)) == {"COMMAND": "PATH_CHANGED", "DATA": "/agogic"}


def test_a_browser_gets_the_page_at_the_root(bench):
    assert "<title>Agogic</title>" in get(bench.port, "/", **BROWSER)[1]


def test_other_sites_are_kept_out(bench):
    assert get(bench.port, "/", Host=f"localhost:{bench.port}")[0] == 200
    for host in ("site.example", "127.0.0.1.site.example", "[", ""):
        assert get(bench.port, "/agogic/amount", Host=f"{host}:{bench.port}")[0] == 403
    for origin in ("http://site.example", "null", "http://127.0.0.1:1", f"https://127.0.0.1:{bench.port}"):
        assert get(bench.port, "/agogic/amount", Origin=origin)[0] == 403
        assert [refusal(bench.port, route, origin=origin) for route in ("/", "/page/socket")] == [403, 403]


def test_only_the_pages_own_files_are_served(bench):
    assert get(bench.port, "/page/main.js")[0] == 200
    for target in ("/page/../web.py", "/page/%2e%2e%2fweb.py", "/page/..\\web.py", "/page/", "/page/%00.js"):
        assert get(bench.port, target)[0] == 404


def test_beyond_loopback_everything_with_state_needs_the_token(as_if_on_a_network):
    with served() as bench:
        token = bench.control.page_url.partition("?")[2]
        assert len(token) > 20
        for target in ("/", "/study", "/agogic/amount"):
            queries = ("", "token=", "token=%C3%A9", token[:-1], token)
            assert [get(bench.port, f"{target}?{q}", **BROWSER)[0] for q in queries] == [403] * 4 + [200]
        for route in ("/", "/page/socket", "/study/socket"):
            assert refusal(bench.port, route) == 403
        with websocket(bench.port, f"/page/socket?{token}") as page:
            assert told(page, "style")["values"]["preset"] == "deadpan"


def test_a_listed_sender_may_use_oscquery_without_the_token_but_not_the_page(as_if_on_a_network):
    with served(allow=(parse_network("127.0.0.0/24"),)) as bench:
        assert get(bench.port, "/agogic/amount")[0] == 200
        assert get(bench.port, "/", **BROWSER)[0] == refusal(bench.port) == 403


def test_a_name_pointed_at_us_is_refused_beyond_loopback_too():
    access = Access(ControlOptions(listen="0.0.0.0"), "0.0.0.0")
    assert access.admits_site("192.168.1.5:9440", ["http://192.168.1.5:9440"])
    assert not access.admits_site("site.example:9440", ["http://site.example:9440"])


def test_saving_never_overwrites_silently_nor_leaves_the_folder(bench, user_folders):
    mine = user_preset("mine", "<!-- by hand -->")
    with websocket(bench.port) as page:
        for name, exists in [("Mine", True), ("../out", False), ("a/b", False), ("", False)]:
            page.send(json.dumps(["save", name, False]))
            assert told(page, "unsaved")["exists"] is exists
        assert "by hand" in mine.read_text()
        page.send(json.dumps(["save", "mine", True]))
        assert told(page, "saved")["file"] == str(mine)
    assert [path for path in (user_folders / "config").rglob("*") if path.is_file()] == [mine]


def test_typed_values_are_read_as_in_a_preset(bench):
    with websocket(bench.port) as page:
        page.send(json.dumps(["type", "asynchrony/offset", "−1,5 ms"]))
        assert told(page, "values")["values"] == {"asynchrony/offset": -1.5}
        page.send(json.dumps(["type", "amount", "3"]))
        assert "amount goes from 0 to 2" in told(page, "notice")["text"]


def test_no_message_breaks_a_socket(bench):
    words = st.sampled_from([*ADDRESSES, "amount", "seed", "type", "reset", "listen", "move", "rubato/frame"])
    leaves = words | st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=5)
    lists = st.lists(leaves | st.lists(leaves, max_size=1), max_size=3)
    commands = st.fixed_dictionaries({"COMMAND": st.just("LISTEN") | leaves, "DATA": leaves})
    extremes = st.sampled_from(["[" * 5000, f'["amount",{"9" * 5000}]', '["preset","\\ud800"]'])
    with ExitStack() as stack:
        clients = [
            stack.enter_context(websocket(bench.port, r)) for r in ("/page/socket", "/study/socket", "/")
        ]

        @settings(max_examples=200)
        @given((lists | commands).map(json.dumps) | extremes | st.text(max_size=9) | st.binary(max_size=9))
        def send(message):
            for client in clients:
                client.send(message)

        send()
        clients[0].send(json.dumps(["seed", 4321]))
        clients[1].send(json.dumps(["choose"]))
        clients[2].send(packet("/agogic/ensemble/tightness", 12))
        told(clients[1], "notice", lambda notice: notice["text"] == "no trial has begun")
        until(lambda: {("seed", 4321), ("ensemble/tightness", 12)} <= bench.control.live.items())


def test_a_page_that_reads_nothing_is_cut_off_and_the_sound_stops_being_kept(bench):
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", bench.port))
        stalled.sendall(
            b"GET /page/socket HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
            b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
        )
        assert stalled.recv(12) == b"HTTP/1.1 101"
        stalled.sendall(b'\x81\x8f\0\0\0\0["listen",true]')
        until(lambda: bench.link.audible)

        def cut_off():
            for _ in range(2000):
                bench.link.sound(123456.789012345, b"\x90\x7f\x7f")
            return not bench.link.audible

        until(cut_off)
    assert get(bench.port, "/agogic/amount")[0] == 200


def test_clients_have_a_limit_and_none_delays_the_exit():
    with ExitStack() as stack:
        with served() as bench:
            for _ in range(MAX_CLIENTS):
                told(stack.enter_context(websocket(bench.port)), "table")
            mute = stack.enter_context(socket.create_connection(("127.0.0.1", bench.port), PATIENCE_S))
            assert refusal(bench.port) == 503
            began_s = time.monotonic()
        assert time.monotonic() - began_s < 8  # a polite close waits 10 s
        assert mute.recv(1) == b""


def test_the_study_starts_at_random_and_from_the_preset_as_written():
    bench = StateBench(live={"bypass": 1, "amount": 0.0, "loudness/level": 3.0})
    study, starts = Study(bench.state), []
    for _ in range(12):
        study.begin("")
        starts.append(tuple(bench.state.style.live.values()))
        assert list(bench.state.style.live) == [f"macro/{control}" for control in CONTROLS]
    assert len(set(starts)) > 6
    assert {position for start in starts for position in start} <= set(range(-10, 11))


def test_the_study_logs_every_move_and_signals_the_limit():
    bench = StateBench()
    study = Study(bench.state)
    study.begin('=1+1,"é"\n')
    (start,) = bench.requests.read("macro/timing")
    limits = [study.move("timing", 1) for _ in range(22)]
    assert limits == [start + moves >= 10 for moves in range(1, 23)]
    assert not study.move("timing", -1)
    (file,) = (folders.user_presets() / "study").iterdir()
    assert len(file.read_text().splitlines()) == 25  # kept even if the listener walks away
    assert study.choose()[0] == file

    rows = list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))
    moves = int(10 - start)
    assert [r["event"] for r in rows] == [
        "start",
        *["move"] * moves,
        *["limit"] * (22 - moves),
        "move",
        "choice",
    ]
    assert [float(rows[-1][control]) for control in CONTROLS] == [
        bench.requests.read(f"macro/{control}")[0] for control in CONTROLS
    ]
    assert (rows[-1]["timing"], rows[0]["listener"]) == ("9", '\'=1+1,"é"')


def test_notes_are_traced_for_the_roll_only_while_a_page_is_open():
    with served() as bench:
        with websocket(bench.port) as page:
            told(page, "frame")
            bench.velocity()
            played = until(lambda: told(page, "frame").get("played"))
            assert (played[0]["pitch"], played[0]["played_velocity"]) == (60, 64)
        until(lambda: not bench.engine._trace.wanted)
