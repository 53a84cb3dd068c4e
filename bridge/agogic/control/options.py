"""Where control listens, and to whom."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from functools import wraps
from ipaddress import IPv4Network, IPv6Network, ip_network
from typing import Any, NamedTuple

import click

from agogic.control.studies.comparison import Comparison
from agogic.errors import AgogicError, quoted

DEFAULT_PORT = 9440
LOOPBACK = "127.0.0.1"

Subnet = IPv4Network | IPv6Network
SetUp = Callable[[Mapping[str, str]], Future[dict[str, object]]]  # takes changes, and tells how things stand


class SongFile(NamedTuple):
    name: str
    data: bytes


@dataclass(frozen=True)
class ControlOptions:
    listen: str = LOOPBACK
    port: int = DEFAULT_PORT  # UDP for OSC, TCP for the page and OSCQuery; 0 takes any that is free
    reply_port: int | None = None  # None: the port that each sender used
    allow: tuple[Subnet, ...] = ()  # the senders of OSC; none listed admits all
    mdns: bool = False
    name: str = "agogic"  # shown on the page and to OSCQuery clients
    demo: bool = False  # there is no DAW: the page offers its own sound first
    comparison: Comparison | None = None  # held at /study, in place of the study of notes inégales
    set_up: SetUp | None = None  # None: the ports, the clock and the lookahead are not the page's to choose
    known_beats: float = 0.0  # the length of a part that is known in advance, to draw over
    song: SongFile | None = None  # open on the page from the start
    example: Callable[[], SongFile] | None = None  # offered to one who has no file at hand


def parse_network(text: str) -> Subnet:
    try:
        return ip_network(text.strip(), strict=False)
    except ValueError:
        raise AgogicError(
            f"--osc-allow: {quoted(text)} is not an address such as 192.168.1.20 or 192.168.1.0/24"
        ) from None


def control_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags of control to a command, which gets them as `control: ControlOptions`."""

    @click.option(
        "--osc-port",
        type=click.IntRange(0, 65535),
        default=DEFAULT_PORT,
        show_default=True,
        metavar="N",
        help="The port for OSC (UDP) and the web page (TCP); 0 takes any that is free.",
    )
    @click.option(
        "--listen",
        default=LOOPBACK,
        show_default=True,
        metavar="ADDRESS",
        help="Where to listen; 0.0.0.0 admits a tablet, and the page then needs its token.",
    )
    @click.option(
        "--osc-reply-port",
        type=click.IntRange(1, 65535),
        metavar="N",
        help="Send OSC feedback to this port of each sender, not to the port it sent from.",
    )
    @click.option(
        "--osc-allow",
        multiple=True,
        metavar="ADDRESS",
        help="Take OSC only from this address or network. May be repeated.",
    )
    @click.option("--mdns", is_flag=True, help="Announce OSC and OSCQuery on the network.")
    @wraps(command)
    def gather(**flags: Any) -> None:
        control = take_control_options(flags)
        command(control=control, **flags)

    return gather


def take_control_options(flags: dict[str, Any]) -> ControlOptions:
    """Remove the flags of control from a command's arguments, and check them."""
    allow = tuple(map(parse_network, flags.pop("osc_allow")))
    return ControlOptions(
        flags.pop("listen"), flags.pop("osc_port"), flags.pop("osc_reply_port"), allow, flags.pop("mdns")
    )
