"""A song on the page's socket, and what the page is given to play."""

import json
from itertools import accumulate

import pytest

from agogic.control.access import Access
from agogic.control.songs.jobs import MAX_SONG_BYTES, SongJob
from agogic.control.songs.song import STEPS_PER_BEAT, Song
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.errors import AgogicError
from agogic.files.render import perform
from agogic.files.smf import Event, MidiFile, encode_midi, parse_midi
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.control.fixtures import band_song, get, served, tell, told, websocket
from tests.support import ROOT


def upload(page, name, data):
    tell(page, "upload", name, len(data))
    for at in range(0, len(data), 1000):
        page.send(data[at : at + 1000])


def job(preset, lead=False, **live):
    return SongJob(1, 1, load_preset(preset), live, Setup(WHOLE_FILE, lead))


def test_a_change_is_answered_by_an_excerpt_and_then_a_take_and_a_bad_file_leaves_the_song():
    with served() as bench, websocket(bench.port) as page:
        assert get(bench.port, "/page/take.mid")[0] == 404
        upload(page, "trio.mid", band_song())
        told(page, "song", lambda song: song["ready"])
        tell(page, "playhead", 8)
        tell(page, "loudness/level", -12)
        excerpt = told(page, "excerpt", lambda excerpt: excerpt["edition"] == 2)
        assert excerpt["from"] == 8 and {(note[4], note[7]) for note in excerpt["notes"]} == {
            (72, 36),
            (90, 45),
        }
        for name, data, cause in [("a.mid", b"", "empty"), ("b.mid", b"MThd\0\0", "header")]:
            upload(page, name, data)
            assert cause in told(page, "refused")["text"]
        tell(page, "upload", "film.mov", MAX_SONG_BYTES + 1)
        assert "limit of 4 MB" in told(page, "refused")["text"]
        tell(page, "download")
        told(page, "download")
        assert get(bench.port, "/page/song.json")[1]["name"] == "trio.mid"
        assert {note[7] for note in get(bench.port, "/page/take.json")[1]["notes"]} == {36, 45}


@pytest.mark.parametrize("route", ["/page/song.json", "/page/take.json", "/page/take.mid"])
def test_the_song_is_behind_the_same_gate_as_the_page(route, monkeypatch):
    monkeypatch.setattr("agogic.control.servers.Access", lambda options, host: Access(options, "0.0.0.0"))
    with served() as bench:
        admitted = f"{route}?{bench.control.page_url.partition('?')[2]}"
        assert get(bench.port, admitted)[0] == 404
        assert get(bench.port, route)[0] == 403
        assert get(bench.port, admitted, Origin="http://example.org")[0] == 403
        assert get(bench.port, admitted, Host="example.org")[0] == 403


@pytest.mark.parametrize("lead", [False, True])
def test_the_page_is_given_the_times_that_render_plays(lead):
    data, asked = band_song(), job("romantic", lead)
    view = json.loads(Song("song", data).take(asked, lambda share: None).json)
    times_ms = [0, *accumulate(view["stepsMs"])]

    def ms_at(beat):
        step = min(max(int(beat * STEPS_PER_BEAT), 0), len(times_ms) - 2)
        return times_ms[step] + (beat * STEPS_PER_BEAT - step) * view["stepsMs"][step]

    played = perform(parse_midi(data), Style(asked.preset), asked.setup)
    assert [ms_at(note[5]) for note in view["notes"]] == pytest.approx([n.played_ms for n in played], abs=0.1)


def test_an_excerpt_has_the_takes_notes_and_nearly_its_sound():
    song, asked = Song("song", band_song()), job("band")
    take = json.loads(song.take(asked, lambda share: None).json)
    excerpt = json.loads(song.excerpt(asked, 13.1).json)
    whole = {tuple(note[:3]): note for note in take["notes"] if excerpt["from"] <= note[2] < excerpt["to"]}
    assert whole.keys() == {tuple(note[:3]) for note in excerpt["notes"]} and len(whole) > 10
    for written, played in ((2, 5), (4, 7)):  # the beat, and the velocity
        missed = sum(abs(note[played] - whole[tuple(note[:3])][played]) for note in excerpt["notes"])
        assert missed < sum(abs(note[played] - note[written]) for note in whole.values()) / 2


def test_whatever_producers_write_can_be_opened_and_cut():
    asked = job("natural")
    for path in sorted((ROOT / "tests/written").glob("*.mid")):
        song = Song(path.name, path.read_bytes())
        written = json.loads(song.opened().json)["written"]
        assert written["notes"] and written["bars"], path.name
        assert json.loads(song.excerpt(asked, 0).json)["stepsMs"]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ([Event(0, b"\xb0\7\1")], "no notes"),
        ([Event(0, b"\x90<@")] * 100_001, "100,000 notes"),
        ([Event(480 * 20_001, b"\x90<@")], "20,000 beats"),
    ],
    ids=["silent", "dense", "long"],
)
def test_what_the_page_cannot_play_is_refused(events, cause):
    with pytest.raises(AgogicError, match=cause):
        Song("song", encode_midi(MidiFile(0, 480, [events])))
