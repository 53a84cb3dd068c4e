"""Lead: the clock that we send."""

from itertools import pairwise

import pytest

from agogic import midi
from agogic.engine.commands import Panic, SetStyle, SetValue, Tap, Transport
from agogic.engine.shaping.conductor import Conductor
from agogic.files.known import score_of
from tests.engine.stage import Stage, song, style, tune
from tests.engine.stage import notes as written_notes

RITARDANDO = '<tempo from="1" until="2" bpm="120" to="60"/><tempo from="2" bpm="60"/>'
START = (0.0, Transport(True))


def conduct(preset, *commands, until_ms=8000, known=None):
    stage = Stage(preset, 80, Conductor(), known, lead=True)
    return stage.play([START], *commands, until_ms=until_ms)


def ticks_ms(stage):
    return [time_ms for time_ms, message in stage.out if message[0] == midi.TICK]


def bpms(stage):
    return [2500 / (b - a) for a, b in pairwise(ticks_ms(stage))]


def transport(stage):
    return [message.hex() for _, message in stage.out if message[0] in midi.TRANSPORT - {midi.TICK}]


def test_ticks_follow_the_formula():
    ticks = ticks_ms(conduct(RITARDANDO))
    assert [ticks[24 * beat] - ticks[0] for beat in range(1, 6)] == pytest.approx(
        [562.5, 1250, 2062.5, 3000, 4000]
    )


def test_start_stop_locate_and_continue():
    moves = [
        (1000, Transport(False)),
        (2000, Transport(True)),
        (3000, Transport(bar=17)),
        (4000, Transport(False)),
    ]
    stage = conduct("deadpan", moves, [(5000, Transport(bar=1)), (6000, Transport(True))])
    assert transport(stage) == ["fa", "fc", "f20800", "fb", "fc", "f20002", "fb", "fc", "f20000", "fa"]
    assert not [time_ms for time_ms in ticks_ms(stage) if 4025 < time_ms < 6024]


def test_notes_that_come_back_are_not_bent_again():
    ticks = ticks_ms(conduct(RITARDANDO))
    echo = [(ticks[n], bytes((0x90, 60, 64 * (n % 12 == 0)))) for n in range(0, 120, 6)]
    stage = conduct(RITARDANDO, echo)
    assert [note.beat for note in stage.played] == [n / 2 for n in range(10)] and not any(stage.lateness)


def test_bypass_and_panic_leave_the_clock_alone():
    disturbed = conduct(RITARDANDO, [(1000, SetValue("bypass", 1)), (1500, Panic())])
    assert ticks_ms(disturbed) == pytest.approx(ticks_ms(conduct(RITARDANDO)))


@pytest.mark.parametrize(
    ("move", "bpm"),
    [(SetValue("push", 1), 180), (SetValue("push", -1), 80), (SetStyle(style('<tempo bpm="70"/>')), 70)],
)
def test_the_tempo_glides(move, bpm):
    tempi = bpms(conduct("deadpan", [(1000, move)]))
    assert tempi[0] == pytest.approx(120) and tempi[-1] == pytest.approx(bpm)
    assert max(abs(b - a) for a, b in pairwise(tempi)) < 6


def test_taps_set_the_tempo_even_over_the_presets():
    taps = [(1000 + 600 * n, Tap(5e6 + 600 * n)) for n in range(4)]
    assert bpms(conduct('<tempo bpm="70"/>', taps))[-1] == pytest.approx(100)


def test_a_known_parts_rubato_goes_into_the_clock_and_not_into_the_notes():
    preset, part = '<phrase-arch k="2"/>', score_of(song(tune(8)))
    stage = Stage(preset, 80, Conductor(), part, lead=True).play([START], until_ms=0)
    waiting = [(round(ms * 24), message) for ms, message in written_notes(tune(8), 0, 1)]
    while waiting:  # a host that plays each note on its tick
        time_ms = stage.engine.next_due_ms()
        stage.run_to(time_ms - stage.setup.margin_ms + 1e-6)
        ticks = ticks_ms(stage)
        while waiting and waiting[0][0] < len(ticks):
            stage.engine.receive(ticks[waiting[0][0]], waiting.pop(0)[1])
    stage.run_to(time_ms + 500)
    assert max(bpms(stage)) - min(bpms(stage)) > 10
    assert stage.lateness[-20:] == pytest.approx([0] * 20, abs=0.01)


def test_exit_stops_the_followers():
    assert conduct("deadpan").engine.silence() == [bytes((midi.STOP,))]
