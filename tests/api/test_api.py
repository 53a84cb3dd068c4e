"""The Python API, as its page describes it."""

import re
import subprocess
import sys
from math import inf, nan

import mido
import pytest

import agogic
from agogic.files.smf import encode_midi
from tests.engine.stage import clock, notes, song, tune
from tests.support import ROOT

TUNE = encode_midi(song(tune(4)))
EIGHTHS = [(beat / 2, 0.25, 60 + beat) for beat in range(8)]


@pytest.fixture
def tune_file(tmp_path):
    (tmp_path / "in.mid").write_bytes(TUNE)
    return tmp_path / "in.mid"


def test_a_path_bytes_and_mido_give_the_commands_file(tune_file):
    flags = ["--preset=romantic", "--set=amount=1.2", "--seed=3", "--lookahead=tight", "--meter=3/4"]
    out = tune_file.with_name("out.mid")
    subprocess.run(
        [sys.executable, "-m", "agogic", "render", tune_file, out, *flags], check=True, timeout=120
    )
    options = {"values": {"amount": 1.2}, "seed": 3, "lookahead": "tight", "meter": "3/4"}
    for source in (tune_file, str(tune_file), TUNE, mido.MidiFile(tune_file)):
        assert agogic.render(source, "romantic", **options).to_bytes() == out.read_bytes() != TUNE


def test_a_take_is_saved_opened_and_listed_alike(tmp_path):
    take = agogic.render(TUNE, agogic.load_preset("natural"))
    take.save(tmp_path / "out.mid")
    assert list(mido.MidiFile(tmp_path / "out.mid")) == list(take.to_mido())
    struck = sorted((each.note, each.velocity) for each in take.to_mido() if each.type == "note_on")
    assert struck == sorted((note.pitch, note.played_velocity) for note in take.notes)


def test_a_damaged_file_plays_with_a_warning():
    assert any("ends in the middle" in warning for warning in agogic.render(TUNE[:-6]).warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"source": 5}, "not int"),
        ({"source": b"junk"}, "not a MIDI file"),
        ({"preset": "romantik"}, "did you mean 'romantic'"),
        ({"preset": None}, "a name or a path"),
        ({"values": {"amont": 1}}, "did you mean 'amount'"),
        ({"values": {"amount": 99}}, "out of range"),
        ({"values": {"amount": nan}}, "not a number"),
        ({"lookahead": -1}, "takes 0 to"),
        ({"tempo": "fast"}, "follow or lead"),
    ],
)
def test_bad_input_names_its_cause(options, cause):
    with pytest.raises(agogic.AgogicError, match=cause):
        agogic.render(**{"source": TUNE} | options)


def test_every_parameter_takes_its_own_default():
    defaults = {path: param.default for path, param in agogic.parameters().items()}
    assert len(defaults) > 100 and agogic.render(TUNE, "deadpan", values=defaults).to_bytes() == TUNE


def starts_ms(player, events):
    for time_ms, message in sorted(events, key=lambda event: event[0]):
        player.send(time_ms, message)
    return [due_ms for due_ms, message in player.advance(inf) if message.type == "note_on"]


def test_a_stated_position_swings_as_midi_clock_does():
    stated, clocked = (agogic.Humanizer("deadpan", values={"rubato/swing": 60}) for _ in range(2))
    stated.position(1000, beat=0.0, bpm=120)
    swung = [1080 + 500 * beat + late for beat in range(4) for late in (0, 300)]
    assert starts_ms(stated, notes(EIGHTHS)) == pytest.approx(swung, abs=0.01)
    assert starts_ms(clocked, clock(5) + notes(EIGHTHS)) == pytest.approx(swung, abs=1)


def test_a_value_is_set_at_its_time_and_a_stop_ends_the_swing():
    player = agogic.Humanizer("deadpan", lookahead_ms=0)
    player.position(0, 0, 120)
    player.send(250, mido.Message("note_on", note=60))
    player.set(300, "rubato/swing", 60)
    player.send(750, [0x90, 61, 64])
    player.position(1000, None)
    assert starts_ms(player, [(1250, b"\x90\x3e\x40")]) == pytest.approx([250, 800, 1250])


def test_silence_releases_what_sounds_and_drops_the_rest():
    player = agogic.Humanizer()
    for time_ms, message in [(0, b"\xb0\x43\x7f"), (0, b"\x90\x3c\x40"), (500, b"\x90\x3e\x40")]:
        player.send(time_ms, message)
    assert len(player.advance(500)) == 2
    assert [message.hex() for message in player.silence()] == ["80 3C 00", "B0 43 00"]
    assert player.advance(inf) == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda player: player.send(5, b"\x90\x3c\x40"), "must not go back"),
        (lambda player: player.send(nan, b"\x90\x3c\x40"), "no time"),
        (lambda player: player.send(20, b"\x90\x3c"), "not one whole"),
        (lambda player: player.send(20, b""), "not one whole"),
        (lambda player: player.send(20, 7), "not one whole"),
        (lambda player: player.position(20, 0, 0), "5 to 4000 bpm"),
        (lambda player: player.set(20, "swing", 60), "did you mean"),
    ],
)
def test_a_bad_call_is_refused_and_loses_nothing(call, cause):
    player = agogic.Humanizer()
    player.send(10, b"\x90\x3c\x40")
    with pytest.raises(agogic.AgogicError, match=cause):
        call(player)
    assert len(player.advance(inf)) == 1


def test_rendering_a_path_does_not_load_mido(tune_file):
    program = f"import agogic, sys; agogic.render({str(tune_file)!r}); sys.exit('mido' in sys.modules)"
    subprocess.run([sys.executable, "-c", program], check=True, timeout=120)


@pytest.mark.parametrize(
    "name", re.findall(r"examples/(\w+\.py)", (ROOT / "docs/python.md").read_text("utf-8"))
)
def test_the_manuals_examples_run(name, tune_file):
    command = [sys.executable, ROOT / "docs/examples" / name, tune_file]
    done = subprocess.run(command, cwd=tune_file.parent, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and " ms" in done.stdout, done.stderr
