"""Putting JACK's cables back on ports that have been made anew."""

from collections.abc import Iterable
from contextlib import closing, suppress

from agogic.ports.backend import Unavailable
from agogic.ports.relay.client import open_client


def connect_again(cables: Iterable[tuple[str, str]]) -> None:
    """Each leads from a source to a target. One whose port has gone, or that is there, is left out."""
    with suppress(Unavailable), closing(open_client("agogic-cables")) as client:
        import jack  # opening a client has shown that it can be

        for source, target in cables:
            with suppress(jack.JackError):
                client.connect(source, target)
