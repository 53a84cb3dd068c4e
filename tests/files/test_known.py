"""Keeping a rehearsal for the next run."""

import json
from dataclasses import astuple

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.errors import AgogicError
from agogic.files.known import load_rehearsal, load_score, save_rehearsal, score_of
from agogic.files.smf import write_midi
from tests.engine.stage import song, tune

VERSION_1 = '{"format":"agogic rehearsal","version":1,"notes":[[48,2,60,90,true,1.5,false,true]]}'


def contents(part):
    return [(step, astuple(note)) for step, note in part]


def test_a_rehearsal_comes_back_whole(tmp_path):
    save_rehearsal(tmp_path / "r.json", part := score_of(song(tune(4))))
    assert contents(load_rehearsal(tmp_path / "r.json")) == contents(part) and part.notes == len(tune(4))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_version_1_opens(tmp_path, encoding):
    (tmp_path / "r.json").write_text(VERSION_1, encoding)
    assert contents(load_rehearsal(tmp_path / "r.json")) == [(48, (2, 60, 90, True, 1.5, False, True))]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a rehearsal"),
        ("[" * 100_000, "not a rehearsal"),
        (VERSION_1.replace(":1,", ":2,"), "another version"),
        (VERSION_1.replace("1.5", "NaN"), "damaged at note 1"),
        (" " * (17 * 2**20), "over the limit"),
    ],
    ids=range(5),
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "r.json").write_text(text)
    with pytest.raises(AgogicError, match=cause):
        load_rehearsal(tmp_path / "r.json")


@given(st.integers(0, 7), st.none() | st.integers() | st.floats() | st.text(max_size=2) | st.just([]))
def test_any_value_in_a_note_is_refused_or_fit_to_play(tmp_path, column, value):
    document = json.loads(VERSION_1)
    document["notes"][0][column] = value
    (tmp_path / "r.json").write_text(json.dumps(document))
    try:
        ((_, note),) = load_rehearsal(tmp_path / "r.json")
    except AgogicError as error:
        assert "note 1" in str(error)
    else:
        assert note.channel in range(16) and note.pitch in range(128) and (note.length_beats or 1) > 0


def test_a_score_without_notes_is_refused(tmp_path):
    write_midi(tmp_path / "empty.mid", song([]))
    with pytest.raises(AgogicError, match="has no notes"):
        load_score(tmp_path / "empty.mid")
