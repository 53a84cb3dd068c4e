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

_STRING = re.compile(rb"(?:[^\0]{4})*(?:[^\0]{3}\0|[^\0]{2}\0{2}|[^\0]\0{3}|\0{4})")
_PLAIN_TAGS = re.compile(rb",([ihfdsSTFNI]{0,8})\0+")
_NUMBER_BYTES = {"i": 4, "f": 4, "h": 8, "d": 8}

_AS_KNOWN = bytes.maketrans(b"SI", b"sN")  # python-osc has neither symbols nor impulses

# OSCQuery cannot show a value that is also a folder, so such a value has a second address, inside it.
LEAVES = {"emotion": "emotion/xy"}
_BY_LEAF = {leaf: name for name, leaf in LEAVES.items()}

OscValue = int | float | str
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
    if len(packet) > _MAX_MESSAGE_BYTES or (plain := _plain(packet)) is None:
        return None
    try:
        message = OscMessage(plain)
    except (ParseError, UnicodeDecodeError):
        return None
    if not message.address.startswith(PREFIX):
        return None
    arguments = [_as_meant(argument) for argument in message]
    return name_at(message.address), [] if arguments == [None] else arguments  # a bare impulse


def name_at(address: str) -> str:
    name = address.removeprefix(PREFIX)
    return _BY_LEAF.get(name, name)


def _plain(packet: bytes) -> bytes | None:
    """What python-osc can be given. It would read a missing float as 0, and log each unknown type."""
    address = _STRING.match(packet)
    if address is None or address.end() == len(packet):
        return address and packet
    header = _STRING.match(packet, address.end())
    tags = header and _PLAIN_TAGS.fullmatch(header[0])
    if not header or not tags:
        return None
    end = header.end()
    for tag in tags[1].decode():
        if tag not in "sS":
            end += _NUMBER_BYTES.get(tag, 0)
        elif text := _STRING.match(packet, end):
            end = text.end()
        else:
            return None
    return (
        address[0] + header[0].translate(_AS_KNOWN) + packet[header.end() :] if end <= len(packet) else None
    )


def _as_meant(argument: object) -> object:
    """0.1 arrives as 0.10000000149."""
    if isinstance(argument, float) and abs(argument) < 1e6:
        return float(f"{argument:.7g}")
    return argument


def packet_of(name: str, values: Sequence[OscValue]) -> bytes:
    builder = OscMessageBuilder(PREFIX + name)
    for value in values:
        # A file's name need not be valid Unicode.
        builder.add_arg(value.encode(errors="replace").decode() if isinstance(value, str) else value)
    return builder.build().dgram
