"""Commas, phrase ends and the curves, as controllers."""

import pytest

import agogic
from agogic.files.smf import encode_midi, parse_midi
from agogic.midi import is_note_off, is_note_on
from tests.engine.stage import song

COMMA, PHRASE_END, TEMPO, LOUDNESS = range(102, 106)
# Two phrases of four bars, each with a long note half-way.
PHRASE = [(n, 1, pitch) for n, pitch in enumerate((60, 62, 64, 65))] + [(4, 1, 64), (5, 3, 67)]
PHRASE += [(8 + n, 1, pitch) for n, pitch in enumerate((72, 71, 69, 67))] + [(12, 4, 60)]
TUNE = PHRASE + [(beat + 16, length, pitch) for beat, length, pitch in PHRASE]
MIDI = {"phrasing/send": "midi"}


def played(preset="deadpan", values=MIDI, **options):
    """(ms, message) for all that is not a meta event."""
    result = parse_midi(agogic.render(encode_midi(song(TUNE)), preset, values=values, **options).to_bytes())
    ms_at, per_beat = result.tempo_map().ms_at, result.ticks_per_beat
    return [(ms_at(tick / per_beat), data) for tick, data in result.tracks[0] if data[0] != 0xFF]


def controller(events, number):
    return [(round(ms), data[2]) for ms, data in events if data[:2] == bytes((0xBF, number))]


@pytest.mark.parametrize("lookahead", [None, "studio"])
def test_a_pulse_marks_each_comma_and_phrase_end(lookahead):
    events = played(lookahead=lookahead)
    assert controller(events, PHRASE_END) == [(8000, 127), (8050, 0), (16_000, 127), (16_050, 0)]
    assert [ms for ms, value in controller(events, COMMA) if value] == [4000, 12_000]
    assert (controller(events, TEMPO), controller(events, LOUDNESS)) == ([(0, 80)], [(0, 64)])


def test_it_follows_the_notes_as_they_are_played_and_changes_none():
    events = played("romantic", tempo="lead")
    assert [event for event in events if event[1][0] != 0xBF] == played("romantic", {}, tempo="lead")
    ends = {round(ms) for ms, data in events if is_note_off(data)}
    pulses = [ms for number in (COMMA, PHRASE_END) for ms, value in controller(events, number) if value]
    assert len(pulses) == 4 and set(pulses) <= ends
    velocities = {round(ms): data[2] for ms, data in events if is_note_on(data)}
    assert len(controller(events, LOUDNESS)) > 10 and set(controller(events, LOUDNESS)) <= velocities.items()
    starts = list(velocities)
    for ms, value in controller(events, TEMPO)[1:]:
        index = starts.index(ms)
        bpm = 60_000 * TUNE[index - 1][1] / (ms - starts[index - 1])
        assert value == pytest.approx(bpm - 40, abs=1)
    assert len(controller(events, TEMPO)) > 10


@pytest.mark.parametrize("values", [{}, {"phrasing/send": "osc"}, MIDI | {"bypass": 1}])
def test_no_controller_is_sent_unasked(values):
    assert all(data[0] < 0xA0 for _, data in played("natural", values))


def test_the_controllers_can_be_chosen():
    chosen = {
        "channel": 2,
        "comma-cc": 0,
        "phrase-end-cc": 0,
        "loudness-cc": 0,
        "tempo-cc": 1,
        "fastest": 120,
    }
    events = played(values=MIDI | {f"phrasing/{name}": value for name, value in chosen.items()})
    assert [data for _, data in events if data[0] >= 0xA0] == [bytes((0xB1, 1, 127))]
