"""python-oscquery as a client. It refuses any node without a value, so it is not shown the buttons."""

import socket

import pytest
from zeroconf import ServiceInfo

from agogic.control.addresses import ADDRESSES
from tests.control.fixtures import Controller, get, served, until

KIND = "_oscjson._tcp.local."


def test_a_client_reads_every_value_and_moves_the_pad(monkeypatch):
    clients = pytest.importorskip("pythonoscquery.osc_query_client", reason="pip install python-oscquery")
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    with served("natural") as bench:
        service = ServiceInfo(KIND, f"agogic.{KIND}", bench.port, addresses=[socket.inet_aton("127.0.0.1")])
        client = clients.OSCQueryClient(service)
        for name in get(bench.port, "/agogic")[1]["CONTENTS"]:
            if name not in ADDRESSES or ADDRESSES[name].readable:
                assert client.query_node(f"/agogic/{name}").full_path == f"/agogic/{name}"
        with Controller(client.get_host_info().osc_port) as controller:
            controller.say("emotion/xy", 0.5, -1.0)
            until(lambda: client.query_node("/agogic/emotion/xy").value == [0.5, -1])
