"""Real parts for tests: a JACK server, a stand-in DAW, and the daemon as its own process.

with JackServer() as server, Daemon(server, "--preset", "deadpan") as daemon:
    heard = play(server, daemon.name, with_clock(piece(), beats=32))
"""

from tests.rig.compare import disagreements, pairs, rendered, struck
from tests.rig.daemon import Daemon
from tests.rig.host import Host, play
from tests.rig.process import Process, wait_until
from tests.rig.scripts import (
    RATE,
    beat_of_drums,
    delayed,
    frames,
    left_down,
    note,
    note_ons,
    piece,
    song_script,
    with_clock,
)
from tests.rig.server import JackServer

__all__ = [
    "RATE",
    "Daemon",
    "Host",
    "JackServer",
    "Process",
    "beat_of_drums",
    "delayed",
    "disagreements",
    "frames",
    "left_down",
    "note",
    "note_ons",
    "pairs",
    "piece",
    "play",
    "rendered",
    "song_script",
    "struck",
    "wait_until",
    "with_clock",
]
