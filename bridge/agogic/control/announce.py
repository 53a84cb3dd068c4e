"""Announcing OSC and OSCQuery by mDNS, for those who ask for it."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import contextmanager
from ipaddress import ip_address

from agogic.errors import AgogicError

_SERVICES = ("_oscjson._tcp.local.", "_osc._udp.local.")


@contextmanager
def announced(name: str, host: str, port: int) -> Iterator[None]:
    """Announce on the one interface that has the address `host`."""
    try:
        from zeroconf import ServiceInfo, Zeroconf
    except ImportError:
        raise AgogicError("--mdns needs the zeroconf package; install Agogic's mdns extra") from None

    label = f"{re.sub('[^A-Za-z0-9]+', '-', name)[:24]}-{port}"
    server = f"{label}-{ip_address(host).packed[-4:].hex()}.local."
    try:
        responder = Zeroconf(interfaces=[host])
    except (OSError, RuntimeError) as error:
        raise AgogicError(f"--mdns cannot announce on {host}: {error}") from None
    with responder:
        for kind in _SERVICES:
            info = ServiceInfo(kind, f"{label}.{kind}", port, parsed_addresses=[host], server=server)
            # It takes a second to make sure of the name, which the music need not wait for.
            assert responder.loop
            asyncio.run_coroutine_threadsafe(
                responder.async_register_service(info, allow_name_change=True), responder.loop
            )
        yield
