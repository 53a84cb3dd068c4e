import pytest

from agogic.errors import AgogicError
from agogic.listening import chord_at, harmony, harmony_at, key_at
from agogic.listening.scope import all_onsets
from agogic.listening.symbols import parse_chord, parse_key
from agogic.listening.tension import harmonic_charge
from agogic.music.sheet import Marks
from tests.listening.music import Music, cue, line, style_of

CADENCE = "48+64+67:2 53+65+69 50+65+69 55+62+71 47+62+65 48+64+72"


def moved(notes, semitones):
    return [note._replace(pitch=note.pitch + semitones) for note in notes]


def test_chords_are_heard_in_blocks_and_broken():
    sheet = Music(line(CADENCE)).sheet()
    assert [str(chord_at(onset)) for onset in all_onsets(sheet)] == ["C", "F", "Dm", "G", "Bdim", "C"]
    assert str(chord_at(Music(line("52:0.5 57 60 64")).sheet().first)) == "Am"


def test_a_chord_is_heard_better_as_more_of_it_arrives():
    music = Music(line("52:0.5 57 60 64"))
    assert [str(chord_at(music.sheet(beat).first)) for beat in (0, 1.5)] == ["E", "Am"]


@pytest.mark.parametrize("tonic", range(12))
@pytest.mark.parametrize("known_beat", [11.0, float("inf")])
def test_keys_are_heard(tonic, known_beat):
    minor = line("45+60+64:2 50+62+65 52+59+68 45+60+69 52+68+71 45+60+69")
    assert key_at(Music(moved(line(CADENCE), tonic)).sheet(known_beat).last) == (tonic, False)
    assert key_at(Music(moved(minor, tonic + 3)).sheet(known_beat).last) == (tonic, True)


def test_drums_have_no_harmony():
    assert harmony_at(Music(line("36 38", channel=9)).sheet().first) is None


def test_a_preset_comes_before_the_file_and_the_file_before_the_notes():
    music = Music(line(CADENCE))
    sheet = music.sheet(
        marks=Marks(((0, 7, False),), ((2, "Chord: Bbm"), (4, "key f# minor"), (6, "chord ?")))
    )
    assert [str(key_at(onset)) for onset in (sheet.first, sheet.last)] == ["G major", "F# minor"]
    assert [str(chord_at(onset)) for onset in (sheet.first, sheet.last)] == ["C", "Bbm"]
    style = style_of({"key/name": parse_key("Eb")}, {"chord": (cue(8, name=parse_chord("A7")),)})
    scene = style.everyone.scene(1, False, music.bars)
    assert (str(key_at(sheet.last, scene)), str(chord_at(sheet.last, scene))) == ("Eb major", "A7")


@pytest.mark.parametrize(("text", "name"), [("bb", "Bb"), ("B", "B"), ("f♯ m7", "F#m7"), ("CM7/E", "Cmaj7")])
def test_chord_names_read_back(text, name):
    assert str(parse_chord(text)) == name
    assert parse_chord(name) == parse_chord(text)


@pytest.mark.parametrize("parse", [parse_key, parse_chord])
@pytest.mark.parametrize("text", ["", "H", "C lydian"])
def test_other_names_are_refused(parse, text):
    with pytest.raises(AgogicError, match="is not a"):
        parse(text)


def test_the_charge_of_a_seventh_comes_from_its_first_three_tones():
    assert harmonic_charge(parse_chord("G7"), parse_key("C")) == pytest.approx(1 + 2 * 5 / 3 + 2 / 3 - 3)


def test_asking_across_a_bar_line_by_turns_works_each_key_out_once(monkeypatch):
    weights, asked = harmony._weights, []
    monkeypatch.setattr(harmony, "_weights", lambda onsets: asked.append(1) or weights(onsets))
    sheet = Music(line(CADENCE)).sheet(11.0)
    assert len({key_at(onset) for onset in (sheet.first, sheet.last) * 5}) == 1
    assert len(asked) == 2
