"""Each mistake, as the doctor would find it in a settings file and a MIDI system."""

import socket
from types import SimpleNamespace

import pytest

from agogic import folders
from agogic.cli.doctor import instance
from agogic.daemon.settings import read_settings
from agogic.doctor import findings
from agogic.doctor.round_trip import PROBES, RoundTrip
from agogic.doctor.survey import System
from agogic.errors import AgogicError
from agogic.ports.backend import PortList

PORTS = PortList(["daw:out", "cable", "keys:1", "keys:2"], ["synth:in", "cable"])
JACK = System("jack", "running", PORTS, period_ms=21.3)
NO_ALSA = System("rtmidi", "ALSA has no sequencer")


@pytest.fixture(autouse=True)
def as_on_linux(monkeypatch):
    """What only Windows is told is in tests/ports/test_macos_windows.py."""
    monkeypatch.setattr(findings, "sys", SimpleNamespace(platform="linux"))


def described(tmp_path, lines, name="piano"):
    port = "" if "osc-port" in lines else "osc-port = 0\n"
    (tmp_path / "settings.toml").write_text(f"version = 1\n{port}{lines}")
    return instance(name, read_settings(tmp_path / "settings.toml"))


def test_a_sound_instance_gets_no_remark(tmp_path):
    piano = described(tmp_path, 'in = "daw"\nout = "synth"\nnotes-early = 80')
    assert list(findings.in_instance(piano, [JACK, NO_ALSA])) == []


@pytest.mark.parametrize(
    ("lines", "words", "is_problem"),
    [
        ('out = "organ"', "no port 'organ'", True),
        ('in = "synth"', "no port 'synth'", True),
        ('clock-in = "keys"', "more than one port", True),
        ('backend = "rtmidi"', "no sequencer", True),
        ('in = "cable"\nout = "cable"', "feedback loop", False),
        ('lookahead = "studio"\nnotes-early = 80', "320 ms late", False),
        ("lookahead = 30", "two JACK periods", False),
    ],
)
def test_a_mistake_in_the_settings_is_named(tmp_path, lines, words, is_problem):
    (finding,) = findings.in_instance(described(tmp_path, lines), [JACK, NO_ALSA])
    assert finding.text.startswith("piano: ")
    assert words in finding.text
    assert finding.is_problem == is_problem


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('preset = "swung"', "'swing'"),
        ("lookahed = 5", "'lookahead'"),
        ('score = "absent.mid"', "absent.mid"),
    ],
)
def test_what_would_stop_run_from_starting_is_found(tmp_path, lines, words):
    with pytest.raises(AgogicError, match=words):
        described(tmp_path, lines)


def test_a_port_that_is_taken_or_shared_is_named(tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as other:
        other.bind(("127.0.0.1", 0))
        piano, drums = (described(tmp_path, f"osc-port = {other.getsockname()[1]}", name) for name in "ab")
        (taken,) = findings.in_instance(piano, [JACK])
    (shared,) = findings.between([piano, drums, described(tmp_path, "")])
    assert "is taken" in taken.text
    assert "a and b both use port" in shared.text


def test_presets_that_are_broken_or_missaved_are_named():
    folder = folders.user_presets()
    folder.mkdir(parents=True)
    for name, text in {
        "good.xml": "<preset/>",
        "bad.xml": "<preset>\n<rubatto/></preset>",
        "x.XML.txt": "",
    }.items():
        (folder / name).write_text(text)
    broken, missaved = findings.in_presets()
    assert "bad.xml" in broken.text
    assert "x.XML.txt" in missaved.text


def test_pipewire_without_its_jack_gets_a_hint(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    systems = [System("jack", "no server"), System("rtmidi", "available", PortList([], []))]
    assert list(findings.in_systems(systems)) == []
    (tmp_path / "pipewire-0").touch()
    (hint,) = findings.in_systems(systems)
    assert "pw-jack" in hint.text


@pytest.mark.parametrize(
    ("trip", "words"),
    [
        (RoundTrip([], 0), "no probe came back"),
        (RoundTrip([5.0] * (PROBES - 3), 0), "3 of 100"),
        (RoundTrip([5.0] * PROBES, 7), "two routes"),
        (RoundTrip([5.0, 15.0] * (PROBES // 2), 0), "jitter"),
    ],
)
def test_a_bad_round_trip_is_explained(trip, words):
    (finding,) = findings.in_round_trip(trip)
    assert words in finding.text


def test_settings_saved_as_txt_are_named(tmp_path):
    assert list(findings.beside_settings(tmp_path / "settings.toml")) == []
    (tmp_path / "settings.toml.txt").touch()
    (finding,) = findings.beside_settings(tmp_path / "settings.toml")
    assert finding.is_problem and "without .txt" in finding.text
