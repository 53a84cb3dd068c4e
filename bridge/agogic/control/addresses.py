"""The OSC addresses that are not rows of the parameter table."""

from typing import NamedTuple

PREFIX = "/agogic/"
EMOTION_PATHS = ("emotion/activity", "emotion/valence")


class Address(NamedTuple):
    tags: str  # OSC type tags. None at all makes a button, whose release (0) is ignored
    help: str
    readable: bool = False  # has a value, which replies carry
    writable: bool = True


ADDRESSES = {
    "preset": Address("s", "Choose a preset by name", readable=True),
    "morph-target": Address("s", "The preset that morph leads to; empty for the preset's own", readable=True),
    "cast": Address("s", "Give channels a player, such as 10=drums or 1-2=piano; 10= takes that back"),
    "emotion": Address("ff", "Activity and valence at once, for an XY pad", readable=True),
    "new-take": Address("", "Go on to the next seed"),
    "revert": Address("", "Drop the values set live, except the amounts, variation, bypass, seed and push"),
    "panic": Address("", "Drop what is waiting and silence every channel"),
    "tap": Address("", "In lead: tap the tempo"),
    "start": Address("", "In lead: start the transport"),
    "stop": Address("", "In lead: stop the transport"),
    "locate": Address("f", "In lead: move to this bar"),
    "learn": Address("s", "Bind the next MIDI controller that moves to this path; empty gives up", True),
    "forget": Address("s", "Undo what was learned for this path"),
    "state": Address("", "Reply with every value"),
    "error": Address("s", "Why the preset could not be read; empty if it could", True, writable=False),
}
