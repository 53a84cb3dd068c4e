"""Conducting a real sequencer that plays a rising scale in eighths, and timing what comes back."""

from typing import NamedTuple

from agogic import midi
from tests.bench.hosts.ardour import FIRST_PITCH
from tests.bench.hosts.tap import Tap
from tests.rig import RATE, note_ons, wait_until

SWING = 66
_TICKS_PER_EIGHTH = midi.TICKS_PER_BEAT // 2


class Eighth(NamedTuple):
    number: int
    after_tick_ms: float  # as it came back
    misplayed_ms: float  # against the swing that it should have had


def conduct(daemon, part, eighths):
    """The daemon is in lead at `tight`, with only swing. `part` is the sequencer's port for the notes."""
    with Tap({"clock": f"{daemon.name}:clock", "back": part, "out": f"{daemon.name}:out"}, {}) as tap:
        daemon.osc("/agogic/start")
        wait_until(lambda: len(tap.events["clock"]) > _TICKS_PER_EIGHTH * (eighths + 2), seconds=60)
        daemon.osc("/agogic/stop")
    clock, back, out = (
        [(frame * 1000 / RATE, message) for frame, message in events] for events in tap.events.values()
    )
    ticks_ms = [time_ms for time_ms, message in clock if message[0] == midi.TICK][::_TICKS_PER_EIGHTH]
    found = []
    for (back_ms, message), (out_ms, _) in zip(note_ons(back), note_ons(out), strict=False):
        if (number := message[1] - FIRST_PITCH) < eighths:
            swing_ms = number % 2 * (ticks_ms[number + 1] - ticks_ms[number - 1]) * (SWING - 50) / 100
            found.append(Eighth(number, back_ms - ticks_ms[number], out_ms - back_ms - 80 - swing_ms))
    print(f"\n{tap.dropouts} dropouts. Eighth, ms after its tick, ms misplayed:")
    print(*(f"{number} {after_ms:.1f} {wrong_ms:.1f}" for number, after_ms, wrong_ms in found), sep=" | ")
    return found
