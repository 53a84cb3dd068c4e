"""What a channel is in a band, as far as programs and names tell."""

import re

KIT, BASS, PIANO, GUITAR, STRINGS, WINDS, LEAD, OTHER = ROLES = (
    "kit",
    "bass",
    "piano",
    "guitar",
    "strings",
    "winds",
    "lead",
    "other",
)

_PROGRAMS = {  # General MIDI's, from 1
    PIANO: [*range(1, 7)],
    GUITAR: [*range(25, 32), 106],
    BASS: [*range(33, 41)],
    STRINGS: [*range(41, 46), *range(49, 55), *range(89, 97), 111],
    WINDS: [*range(57, 81)],
    LEAD: [*range(81, 89)],
}
_WORDS = {  # the first that fits counts: a bass drum is no bass, nor a bass guitar a guitar
    KIT: r"drum|kit\b|perc|kick|snare|hi.?hat|cymbal|schlagzeug|batterie|bater[ií]a",
    WINDS: r"sax|trumpet|trombone|horn|tuba|brass|flute|oboe|clarinet|bassoon|piccolo|recorder|wind",
    BASS: r"(double|e.?|contra|sub)?bass\b|basse\b|bassline|bajo",
    GUITAR: r"guitar|gitarr|gtr|banjo|ukulele",
    PIANO: r"piano|klavier|keys\b|rhodes|grand\b",
    STRINGS: r"string|violin|viola|cello|pads?\b|choir",
    LEAD: r"lead|arp\b|arpeggi|synth",
}


def role_of_program(program: int) -> str:
    """`program` counts from 0."""
    return next((role for role, programs in _PROGRAMS.items() if program + 1 in programs), OTHER)


def role_of_name(name: str) -> str | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_0-9]", " ", name[:200]).lower()
    return next((role for role, pattern in _WORDS.items() if re.search(rf"\b(?:{pattern})", words)), None)
