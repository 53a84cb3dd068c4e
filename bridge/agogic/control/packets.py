"""OSC packets to requests, and values to OSC packets."""

import re
from collections.abc import Iterator, Sequence

from pythonosc.osc_message import OscMessage, ParseError
from pythonosc.osc_message_builder import OscMessageBuilder

from agogic.control.addresses import PREFIX

MAX_PACKET_BYTES = 16_384
_MAX_MESSAGE_BYTES = 1024
_MAX_NESTING = 8
_BUNDLE = b"#bundle\0"
_BUNDLE_HEADER_BYTES = 16

# python-osc logs each type that it does not know, and reads on out of step: it is shown none.
_PLAIN_MESSAGE = re.compile(rb"/[^\0]*\0{1,4}(?:,[ihfdsTFN]{0,8}\0.*)?", re.DOTALL)

Wire = int | float | str
Request = tuple[str, Sequence[object]]  # an address without its prefix, and its arguments


def requests_in(packet: bytes, nesting: int = 0) -> Iterator[Request | None]:
    """Each message of a packet in order, with None for junk. A bundle's time tag is not waited for."""
    if not packet.startswith(_BUNDLE):
        yield _request(packet)
        return
    if nesting >= _MAX_NESTING or not _BUNDLE_HEADER_BYTES <= len(packet) <= MAX_PACKET_BYTES:
        yield None
        return
    # python-osc's own reader of bundles never returns from a negative size.
    end = _BUNDLE_HEADER_BYTES
    while end < len(packet):
        start = end + 4
        end = start + int.from_bytes(packet[end:start])
        if end > len(packet):
            yield None
            return
        yield from requests_in(packet[start:end], nesting + 1)


def _request(packet: bytes) -> Request | None:
    if len(packet) > _MAX_MESSAGE_BYTES or not _PLAIN_MESSAGE.fullmatch(packet):
        return None
    try:
        message = OscMessage(packet)
    except (ParseError, UnicodeDecodeError):
        return None
    if not message.address.startswith(PREFIX):
        return None
    return message.address.removeprefix(PREFIX), [_as_meant(argument) for argument in message]


def _as_meant(argument: object) -> object:
    """0.1 arrives as 0.10000000149."""
    if isinstance(argument, float) and abs(argument) < 1e6:
        return float(f"{argument:.7g}")
    return argument


def packet_of(name: str, values: Sequence[Wire]) -> bytes:
    builder = OscMessageBuilder(PREFIX + name)
    for value in values:
        # A file's name need not be valid Unicode.
        builder.add_arg(value.encode(errors="replace").decode() if isinstance(value, str) else value)
    return builder.build().dgram
