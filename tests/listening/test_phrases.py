import pytest

from agogic.listening import Level, phrase_at, phrases_of
from agogic.listening.scope import all_onsets
from agogic.music.sheet import Marks
from tests.bench.listening import comma_score
from tests.listening.music import Music, cue, line, note_at, style_of
from tests.support import data

FLOWING = "60:1 62 64 65 "


def starts(sheet, level=Level.PHRASE, scene=None):
    return [phrase.start_beat for phrase in phrases_of(sheet, level, scene)]


def test_streaming_commas_agree_with_a_musicians():
    precision, recall = comma_score(data("kth", "marked"), lookahead_ms=1000)
    assert precision >= 0.62
    assert recall >= 0.62


def test_a_whole_piece_is_divided_at_its_cadences_even_if_they_are_irregular():
    five, four = (FLOWING * (bars - 1) + "67:3 -:1 " for bars in (5, 4))
    assert starts(Music(line(five + four + five + four)).sheet()) == [0, 20, 36, 56]


def test_an_upbeat_belongs_to_the_next_phrase():
    music = Music(line(("67:1 " + FLOWING * 3 + "72:3 ") * 3, start=3))
    assert starts(music.sheet()) == [3, 19, 35]


def test_with_no_foresight_bars_are_counted():
    sheet = Music(line(FLOWING * 16)).sheet(known_beat=25)
    assert phrase_at(sheet.last, Level.SUBPHRASE) == (24, 32, 31, Level.SECTION)
    assert phrase_at(sheet.last, Level.PHRASE)[:2] == (16, 32)


def test_with_foresight_a_counted_phrase_ends_at_its_cadence():
    sheet = Music(line(FLOWING * 3 + "72:3 67:1 " + FLOWING * 4)).sheet(known_beat=24)
    assert phrase_at(sheet.first, Level.PHRASE) == (0, 15, 12, Level.PHRASE)


@pytest.mark.parametrize("known_beat", [43.0, float("inf")])
def test_a_marker_starts_the_count_again(known_beat):
    sheet = Music(line(FLOWING * 11)).sheet(known_beat, Marks(markers=((12, "Verse"),)))
    assert starts(sheet) == [0, 12, 28]


def test_markers_can_state_the_phrases():
    marks = Marks(markers=((0, "Phrase"), (5, "subphrase"), (11, "phrase 2")))
    sheet = Music(line(FLOWING * 8)).sheet(marks=marks)
    assert (starts(sheet), starts(sheet, Level.SUBPHRASE), starts(sheet, Level.SECTION)) == (
        [0, 11],
        [0, 5, 11],
        [],
    )


def test_a_preset_can_state_the_phrases_or_their_usual_length():
    music = Music(line(FLOWING * 9))
    stated = style_of(cues={"phrase": (cue(0, level="section"), cue(7, level="phrase"))})
    assert starts(music.sheet(), scene=stated.everyone.scene(1, False, music.bars)) == [0, 7]
    in_threes = style_of({"listening/phrase-bars": 3}).everyone.scene(1, False, music.bars)
    assert starts(music.sheet(), scene=in_threes) == starts(music.sheet(35), scene=in_threes) == [0, 12, 24]


@pytest.mark.parametrize("ahead_beats", [0, 0.7, 5, 9.5])
@pytest.mark.parametrize("level", Level)
def test_a_phrase_that_is_remembered_is_the_one_that_would_be_heard_afresh(level, ahead_beats):
    music = Music(line(("67:1 " + FLOWING * 3 + "72:3 ") * 3, start=3))
    sheet = music.sheet(known_beat=100)
    for onset in all_onsets(sheet):
        afresh = music.sheet(known_beat=100)
        sheet.known_beat = afresh.known_beat = onset.beat + ahead_beats
        twin = note_at(afresh, onset.beat, onset.notes[0].pitch).onset
        assert phrase_at(onset, level) == phrase_at(twin, level)


def test_bars_are_counted_from_a_known_parts_first_note():
    sheet = Music(line(FLOWING * 9, start=4)).sheet(known_beat=39, marks=Marks(start_beat=4))
    assert starts(sheet) == [4, 20, 36]
