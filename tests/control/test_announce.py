"""mDNS, between a real responder and a real browser on loopback."""

import pytest
from zeroconf import ServiceBrowser, Zeroconf

from tests.control.fixtures import served, until


@pytest.mark.parametrize("kind", ["_oscjson._tcp.local.", "_osc._udp.local."])
def test_a_browser_finds_the_instance_by_its_name(kind):
    found = set()
    with served(name="Piano left", mdns=True) as bench, Zeroconf(interfaces=["127.0.0.1"]) as network:
        name = f"Piano-left-{bench.port}.{kind}"
        with ServiceBrowser(network, kind, handlers=[lambda name, **_: found.add(name)]):
            until(lambda: name in found)
        service = until(lambda: network.get_service_info(kind, name))
    assert (service.parsed_addresses(), service.port) == (["127.0.0.1"], bench.port)
