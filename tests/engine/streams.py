"""Random input for the property tests: notes, other messages, transport, presets and commands."""

from random import Random

from hypothesis import strategies as st

from agogic import midi
from agogic.engine.commands import SetStyle, SetValue
from tests.engine.stage import START_MS, cc, clock, off, on, style

_WILD = """
  <rubato swing="75" frame="1/2"/> <imprecision timing="60" length="100" spread="30" velocity="30"/>
  <tempo from="1" until="2" every="2" change="-60"/>
  <part name="low" keys="C0-B3"> <asynchrony offset="180"/> <articulation length="200"/> </part>
  <part name="second" channel="2"> <asynchrony offset="-200"/> <articulation length="10"/> </part>
  <part name="rest"> <roll time="400" early="50"/> <articulation gap="-150" pre-roll="90"/> </part>
"""
PRESETS = ("natural", "beginner", "swing", "romantic", "fear", "sadness", "inegales", "piano", _WILD)

presets = st.sampled_from(PRESETS) | st.just(_WILD)
lookaheads = st.sampled_from([0.0, 5.0, 80.0, 400.0, 3000.0])
randoms = st.integers(0, 2**32).map(Random)

LENGTH_MS = 6000.0


def moment(random):
    """On the grid, where messages coincide, or anywhere."""
    return START_MS + (
        random.randrange(48) * 125.0 if random.random() < 0.7 else random.uniform(0, LENGTH_MS)
    )


def note_stream(random, overlapping=True):
    """Few keys, so that they are often struck again."""
    events, free_ms = [], {}
    for start_ms in sorted(moment(random) for _ in range(random.randrange(1, 60))):
        pitch, channel = random.choice((48, 52, 60, 61, 64, 72)), random.choice((0, 0, 0, 1, 9))
        if overlapping or free_ms.get((channel, pitch), 0) <= start_ms:
            end_ms = free_ms[channel, pitch] = start_ms + random.choice((0, 3, 60, 125, 125, 250, 500, 2000))
            release = random.choice((off(pitch, channel), on(pitch, 0, channel)))
            events += [(start_ms, on(pitch, random.choice((1, 40, 90, 127)), channel)), (end_ms, release)]
    return sorted(events, key=lambda event: event[0])


def other_stream(random, all_off=True):
    def message():
        channel, value = random.choice((0, 0, 1)), random.randrange(128)
        return random.choice(
            [
                cc(midi.SUSTAIN, random.choice((0, 127)), channel),
                cc(midi.SUSTAIN, random.choice((0, 127)), channel),
                cc(74, value, channel),
                cc(midi.ALL_NOTES_OFF if all_off else 2, 0, channel),
                bytes((midi.PROGRAM | channel, value)),
                bytes((midi.BEND | channel, 0, value)),
                bytes((midi.PRESSURE | channel, value)),
                bytes((midi.SYSEX, 0x7D, value, midi.SYSEX_END)),
            ]
        )

    return [(moment(random), message()) for _ in range(random.randrange(30))]


def transport_stream(random):
    """Stretches of play from anywhere, with stops, loops and a clock that simply ends."""
    events, time_ms = [], START_MS + random.choice((0, 0, 1700))
    while time_ms < START_MS + LENGTH_MS:
        beats, beat_ms = random.choice((1, 4, 16)), random.choice((500.0, 500.0, 300.0, 900.0))
        events += clock(beats, time_ms, random.choice((0, 0, 3, 64)), beat_ms)[: random.choice((None, -1))]
        time_ms += beats * beat_ms + random.choice((3, 3, 800))
    return events


def command(random):
    return random.choice(
        [
            lambda: SetStyle(style(random.choice((*PRESETS, "deadpan")))),
            lambda: SetValue("bypass", random.randrange(2)),
            lambda: SetValue("amount", random.choice((0.0, 0.5, 1.0, 2.0))),
            lambda: SetValue("push", random.uniform(-1, 1)),
            lambda: SetValue("seed", random.randrange(9)),
        ]
    )()


def command_stream(random):
    return [(moment(random), command(random)) for _ in range(random.randrange(8))]
