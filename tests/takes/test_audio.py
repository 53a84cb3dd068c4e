import sys
from contextlib import suppress
from io import BytesIO

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.cli.extract import command
from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from agogic.music.metre import Metre
from agogic.presets.library import load_preset
from agogic.takes.audio.loop import read_loop
from tests.support import agogic
from tests.takes.loops import groove_differences, synthesised
from tests.takes.material import song, take

STEP_MS = 156.25  # a sixteenth at 96 bpm
LATE_MS, STRENGTHS = [0, 24, -9, 15], [1.0, 0.2, 0.6, 0.3]


def shaker(rate_hz=44_100, bars=2, delay_ms=0):
    """Bursts of noise on every sixteenth, the first on the first sample."""
    noise = np.random.default_rng(0)
    sound, length = np.zeros(round((16 * bars * STEP_MS + delay_ms) * rate_hz / 1000)), rate_hz // 12
    for step in range(16 * bars):
        at = round((step * STEP_MS + LATE_MS[step % 4] + delay_ms) * rate_hz / 1000)
        fading = np.exp(-np.arange(length) / rate_hz / 0.015)
        sound[at : at + length] += 0.5 * STRENGTHS[step % 4] * noise.uniform(-1, 1, length) * fading
    return sound


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def extract(*words):
    command.main([*words], standalone_mode=False)


@pytest.mark.parametrize(
    ("name", "rate_hz", "channels", "gain", "encoding"),
    [
        ("loop.wav", 44_100, 1, 1.0, "PCM_16"),
        ("loop.FLAC", 96_000, 2, 0.02, "PCM_24"),
        ("loop.aiff", 22_050, 6, 1.0, "PCM_16"),
        ("loop.wav", 48_000, 2, 30.0, "FLOAT"),
    ],
)
def test_the_times_and_strengths_of_a_loop_become_a_groove(name, rate_hz, channels, gain, encoding):
    soundfile.write(name, np.tile(gain * shaker(rate_hz)[:, None], channels), rate_hz, encoding)
    extract(name, "--bpm", "96,0")
    preset = load_preset("loop-groove.xml")
    assert not preset.parts and preset.values["groove/bpm"] == 96
    assert preset.values["groove/timing"] == pytest.approx(LATE_MS * 4, abs=2)
    assert np.corrcoef(preset.values["groove/accent"], STRENGTHS * 4)[0, 1] > 0.95


def test_a_synthesisers_drums_give_the_groove_of_their_notes(tmp_path):
    hats = [
        (s * STEP_MS + 4 + LATE_MS[s % 4], 40, 42, 50 + round(50 * STRENGTHS[s % 4]), 9) for s in range(64)
    ]
    drums = [(s * STEP_MS + 12, 40, 38 if s % 8 else 36, 100, 9) for s in range(0, 64, 4)]
    recording = take(hats + drums, ms_per_beat=4 * STEP_MS)
    timing, accents = groove_differences(recording, synthesised(recording, tmp_path / "drums.wav"), 96)
    assert np.median(timing) <= 4 and accents > 0.8


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("loop.wav", "give its tempo"),
        ("loop.wav --bpm 103", r"does not keep to 103 bpm; its strokes fit 9(5\.9|6\.[01]) better"),
        ("loop.wav --bpm 0", "--bpm takes 20 to 400"),
        ("loop.wav --bpm 96 --meter 4", "not a time signature"),
        ("silence.wav --bpm 96", "silence.wav is silent"),
        ("empty.wav --bpm 96", "empty.wav is silent"),
        ("organ.wav --bpm 96", "too few clear strokes"),
        ("text.wav --bpm 96", "cannot read text.wav as sound"),
        ("absent.wav --bpm 96", "cannot read absent.wav: No such file"),
        ("take.mid --bpm 96", "are for audio"),
    ],
)
def test_what_gives_no_groove_is_named(tmp_path, words, cause):
    sounds = {
        "loop": shaker(),
        "silence": np.full(9000, 0.1),
        "empty": [],
        "organ": np.sin(np.arange(90_000) / 20),
    }
    for name, sound in sounds.items():
        soundfile.write(f"{name}.wav", sound, 44_100)
    (tmp_path / "text.wav").write_text("not sound")
    write_midi("take.mid", song([(0, 100, 60)]))
    with pytest.raises(AgogicError, match=cause):
        extract(*words.split())
    assert not list(tmp_path.glob("*.xml"))


def test_a_loop_that_is_cut_too_early_is_warned_of():
    soundfile.write("loop.wav", shaker(delay_ms=70), 44_100)
    done = agogic("extract", "loop.wav", "--bpm", 96)
    assert done.returncode == 0 and "does it start on a bar line?" in done.stderr


def test_without_the_extra_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "soundfile", None)
    with pytest.raises(AgogicError, match="audio extra"):
        extract("loop.wav", "--bpm", "96")


@settings(max_examples=40)
@given(
    st.sampled_from(["WAV", "FLAC", "AIFF"]),
    st.dictionaries(st.integers(0, 90), st.integers(0, 255), max_size=3),
    st.integers(0, 40_000),
)
def test_no_damage_to_a_sound_file_gives_a_traceback(tmp_path, kind, changes, length):
    soundfile.write(file := BytesIO(), shaker(8000, 1), 8000, format=kind)
    data = bytearray(file.getvalue())
    for at, byte in changes.items():
        data[at] = byte
    (path := tmp_path / "damaged").write_bytes(data[: len(data) - length])
    with suppress(AgogicError):
        assert read_loop(path, 96, Metre()).notes
