import pytest

from agogic.listening import OWN, TUNE, Ornament, Voice, ornament_of, voice_of
from agogic.listening.scope import all_onsets
from agogic.listening.voices import state_voice
from tests.listening.music import Music, line, note_at


def pitches(sheet, voice):
    return [note.pitch for onset in all_onsets(sheet) for note in onset.notes if voice_of(note) is voice]


def test_a_piano_part_on_one_channel_has_three_voices():
    sheet = Music(line("76:2 74") + line("67:1 65 64 62") + line("48:4")).sheet()
    assert pitches(sheet, Voice.MELODY) == [76, 74]
    assert pitches(sheet, Voice.INNER) == [67, 65, 64, 62]
    assert pitches(sheet, Voice.BASS) == [48]


def test_a_held_melody_covers_its_accompaniment_before_its_length_is_known():
    assert pitches(Music(line("76:4") + line("60:1 64 67")).sheet(known_beat=2.1), Voice.MELODY) == [76]


def test_the_accompaniment_does_not_take_over_in_the_melodys_rest():
    sheet = Music(line("79:1 - 77") + line("55:1 59 55")).sheet()
    assert pitches(sheet, Voice.MELODY) == [79, 77]


def test_a_falling_line_played_legato_stays_the_melody():
    notes = [note._replace(length=1.1) for note in line("79 72 67 60")]
    assert pitches(Music(notes).sheet(), Voice.MELODY) == [79, 72, 67, 60]


def test_a_low_line_alone_is_a_bass_and_drums_are_no_voice():
    sheet = Music(line("36 43") + line("81 81", channel=9)).sheet()
    assert pitches(sheet, Voice.BASS) == [36, 43]
    assert pitches(sheet, Voice.DRUMS) == [81, 81]
    assert TUNE.at(sheet.first).pitch == 36


def test_a_stated_melody_leads_from_below():
    sheet = Music(line("84 84 84") + line("60 62 64", channel=1)).sheet()
    state_voice(note_at(sheet, 0, 60), Voice.MELODY)
    assert pitches(sheet, Voice.MELODY) == [60, 62, 64]
    assert TUNE.at(sheet.last).pitch == 64


def test_a_chord_that_gains_a_note_is_heard_again():
    sheet = Music(line("60+72")).sheet(known_beat=0)
    top = sheet.first.notes.pop()
    assert pitches(sheet, Voice.MELODY) == [60]
    sheet.first.notes.append(top)
    assert pitches(sheet, Voice.MELODY) == [72]


def test_each_note_leads_on_within_its_own_voice():
    sheet = Music(line("72:2 71") + line("48:1 50 52")).sheet()
    soprano, bass = (OWN.event(note_at(sheet, 0, pitch)) for pitch in (72, 48))
    assert (soprano.ms, soprano.interval, bass.ms, bass.interval) == (1000, -1, 500, 2)
    assert soprano.after.before is soprano


@pytest.mark.parametrize(
    ("text", "ms", "rest_ms"),
    [
        ("60:0.8 -:0.2 62", 500, 0),
        ("60:0.25 - 62", 250, 0),
        ("60:1 - 62", 500, 500),
        ("60:4 -:1 62", 2000, 500),
    ],
)
def test_a_short_gap_is_articulation_and_a_long_one_a_rest(text, ms, rest_ms):
    event = TUNE.at(Music(line(text)).sheet().first)
    assert (event.ms, event.rest_ms) == pytest.approx((ms, rest_ms))


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("60:1 64:0.125 62:1", [None, Ornament.GRACE, None]),
        ("62:0.125 64 62 64 62:1", [Ornament.TRILL] * 4 + [None]),
        ("60:0.125 62 64 65 67 69 71 72 74 76:1", [None] * 10),
        ("62:0.25 64 62 64", [None] * 4),
    ],
)
def test_ornaments(text, kinds):
    assert [ornament_of(onset.notes[0]) for onset in all_onsets(Music(line(text)).sheet())] == kinds


def test_forgetting_leaves_no_link_into_the_past():
    sheet = Music(line("60 62 64 65 67 69 71 72")).sheet()
    assert TUNE.at(sheet.last).previous.previous.pitch == 69
    sheet.forget_before(7)
    assert TUNE.at(sheet.last).previous is None
