import io
import random
import struct

import mido
import pytest

from agogic.errors import AgogicError
from agogic.files.smf import (
    END_OF_TRACK,
    MAX_FILE_BYTES,
    Event,
    MidiFile,
    encode_midi,
    parse_midi,
    read_midi,
)
from tests.support import data

NOTE, END = "00 90 3C 40 60 80 3C 00", "00 FF 2F 00"


def smf(*tracks, kind=1, division=96):
    bodies = [bytes.fromhex(track) for track in tracks]
    chunks = b"".join(b"MTrk" + len(body).to_bytes(4) + body for body in bodies)
    return struct.pack(">4sIHHH", b"MThd", 6, kind, len(tracks), division) + chunks


def in_mido(song):
    return mido.MidiFile(file=io.BytesIO(encode_midi(song)))


def notes(song):
    return [event for track in song.tracks for event in track if event.data[0] < 0xA0]


def test_of_the_public_set_only_two_files_are_refused_and_the_rest_survive_a_round_trip():
    refused = []
    for path in sorted(data("smf").glob("*.mid")):
        try:
            song = read_midi(path)
        except AgogicError:
            refused.append(path.name)
            continue
        assert parse_midi(encode_midi(song)).tracks == song.tracks
        opened = in_mido(song)
        opened.save(file=io.BytesIO())
        assert sum(m.type in ("note_on", "note_off") for t in opened.tracks for m in t) == len(notes(song))
        if any(word in path.name for word in ("illegal", "corrupt", "non-midi", "running")):
            assert len(notes(song)) == 16, path.name
            assert song.warnings or "running" in path.name
    assert refused == ["test-empty-file.mid", "test-not-a-midi-file.mid"]


@pytest.mark.parametrize(
    "events",
    [
        "00 90 3C 40 83 60 FF 60 01 01 00 80 3C 00",  # an unknown meta event
        "00 FF 03 04 83 73 83 41",  # Shift-JIS
        "00 F0 02 43 12 10 F7 02 00 F7",  # a SysEx in two packets
        "00 F7 01 F8",
        "00 FF 01 04 4D 54 72 6B",  # the text "MTrk"
    ],
)
def test_what_need_not_be_understood_is_kept_byte_for_byte(events):
    original = smf(events + END, NOTE + END)
    song = parse_midi(original)
    assert (encode_midi(song), song.warnings) == (original, [])


@pytest.mark.parametrize(
    "meta",
    ["59 02 08 00", "59 02 FE FF", "59 00", "51 03 00 00 00", "51 01 07", "58 04 00 02 18 08", "58 02 04 FF"],
)
def test_impossible_tempi_metres_and_keys_are_kept_but_not_followed(meta):
    song = parse_midi(smf(f"00 FF {meta} {NOTE} {END}"), "a.mid")
    assert song.warnings[0].startswith("a.mid, track 1, byte 23: an impossible")
    assert (song.tempo_map().paces, song.metre_map(), song.marks().keys) == ([500], None, ())
    assert len(song.tracks[0]) == 4


def test_tempo_metre_key_and_markers_are_read():
    song = parse_midi(
        smf("00 FF 58 04 06 03 18 08 00 FF 59 02 FD 01 60 FF 51 03 03 D0 90 00 FF 06 01 E9" + END)
    )
    assert song.tempo_map().ms_at(2) == 750
    assert str(song.metre_map().bar(1).metre) == "6/8"
    assert (song.marks().keys, song.marks().markers) == (((0, 0, True),), ((1, "é"),))


def test_timecode_ticks_are_real_time_whatever_the_tempo():
    song = parse_midi(smf("00 FF 51 03 09 27 C0 10 FF 51 03 03 D0 90" + END, division=0xE728))
    assert song.tempo_map().ms_at(1000 / song.ticks_per_beat) == pytest.approx(1000)


def test_a_riff_wrapper_is_taken_off():
    inner = smf(NOTE + END)
    wrapped = b"RIFF\0\0\0\0RMIDdata" + len(inner).to_bytes(4, "little") + inner + b"LIST\4\0\0\0INFO"
    assert parse_midi(wrapped) == parse_midi(inner)


@pytest.mark.parametrize("length", [0, 5, 14, 32, 2**32 - 1])
def test_a_wrong_track_length_loses_nothing(length):
    whole = smf(NOTE + END, NOTE + END)
    song = parse_midi(whole[:18] + length.to_bytes(4) + whole[22:])
    assert song.tracks == parse_midi(whole).tracks
    assert song.warnings


@pytest.mark.parametrize(
    "damaged",
    [
        smf(NOTE + END, division=0),
        smf(NOTE + END, division=0xE700),
        smf("00 90 3C FF 60 80 3C 00" + END),
        smf(END + NOTE + END),
        smf(NOTE + END + "00 00 00"),
        smf(NOTE + "00 FF 01 7F 41"),
        smf("FF FF FF FF FF" + NOTE + END),
        smf(NOTE + END, END, kind=0),
    ],
)
def test_damage_gives_a_warning_and_keeps_the_notes(damaged):
    song = parse_midi(damaged)
    assert [event.tick for event in notes(song)] == [0, 96]
    assert song.warnings
    assert in_mido(song).length > 0


def test_the_writer_sorts_clamps_bridges_and_ends_the_track_last():
    on, off = b"\x90\x3c\x40", b"\x90\x3c\x00"
    song = MidiFile(0, 96, [[Event(5, END_OF_TRACK), Event(2**30, off), Event(-3, on)], []])
    assert in_mido(song).type == 1
    again = parse_midi(encode_midi(song))
    assert notes(again) == [(0, on), (2**30, off)]
    assert again.tracks[0][-1] == (2**30, END_OF_TRACK)


def test_a_file_over_the_limit_is_refused(tmp_path):
    (tmp_path / "big.mid").write_bytes(smf(END).ljust(MAX_FILE_BYTES + 1, b"\0"))
    with pytest.raises(AgogicError, match="16 MB"):
        read_midi(tmp_path / "big.mid")


@pytest.mark.parametrize(
    ("events", "most", "refusal"), [(NOTE, 4, "4 notes"), ("00 B0 01 40", 9, "12 events")]
)
def test_notes_and_events_are_limited_over_all_tracks(monkeypatch, events, most, refusal):
    monkeypatch.setattr("agogic.files.smf.MAX_FILE_NOTES", 4)
    monkeypatch.setattr("agogic.files.smf.MAX_FILE_EVENTS", 12)
    assert not parse_midi(smf(events * (most - 1) + END, events + END, END)).warnings
    with pytest.raises(AgogicError, match=f"over the limit of {refusal}"):
        parse_midi(smf(events * (most - 1) + END, events * 2 + END, END))


def test_any_mutation_is_refused_in_words_or_read_into_something_that_writes_cleanly():
    dice = random.Random(1)
    whole = smf(
        "00 FF 51 03 07 A1 20 00 FF 58 04 03 02 18 08 00 F0 02 01 F7" + END, NOTE * 4 + "00 C0 05" + END
    )
    read = 0
    for _ in range(4000):
        mutant = bytearray(whole)
        for _ in range(dice.randint(1, 4)):
            at = dice.randrange(len(mutant))
            mutant[at : at + dice.randint(0, 2)] = dice.randbytes(dice.randint(0, 2))
        try:
            song = parse_midi(bytes(mutant))
        except AgogicError:
            continue
        read += 1
        assert song.tempo_map().ms_at(1 / song.ticks_per_beat) > 0
        assert (song.metre_map() is None or song.metre_map().bar_at(9).length_beats > 0) and song.marks()
        assert notes(parse_midi(encode_midi(song))) == notes(song)
    assert read > 3000
