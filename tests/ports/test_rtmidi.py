"""python-rtmidi through its JACK API, which rounds all timing to periods. test_alsa.py has the rest."""

from statistics import median

from tests import rig
from tests.rig import Daemon, note, play, struck


def test_notes_sysex_and_clock_get_through(server):
    """Swing needs the song position, so the second eighths are late only if the clock was read."""
    sysex = bytes.fromhex("f0 7e 7f 09 01 f7")
    tune = [event for step in range(16) for event in note(250 * step, 100, 50 + step)]
    script = rig.with_clock([*tune, (100, sysex)], beats=8)
    flags = ("--preset", "deadpan", "--set", "rubato/swing=75", "--echo-clock")
    with Daemon(server, *flags, backend="rtmidi") as daemon:
        heard = play(server, daemon.name, script, freewheel=False)
    late_ms = [a.start_ms - b.start_ms for a, b in rig.pairs(struck(heard, 80), struck(tune))]
    assert 80 < median(late_ms[1::2]) - median(late_ms[::2]) < 170
    messages = [message for _, message in heard]
    assert sysex in messages
    assert messages.count(b"\xf8") == 8 * 24
