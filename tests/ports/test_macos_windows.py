"""The daemon and the doctor on a stand-in for CoreMIDI and WinMM."""

import re
import sys
from contextlib import contextmanager

import pytest

from agogic.choices import Choices
from agogic.control.options import ControlOptions
from agogic.daemon.instance import Instance
from agogic.doctor import findings
from agogic.doctor.survey import Configuration, survey
from agogic.engine.setup import Setup
from agogic.errors import AgogicError
from agogic.ports import names, rtmidi_backend
from agogic.ports.backend import Wiring
from agogic.ports.rtmidi_backend import RtMidiBackend
from tests.ports.stand_in_rtmidi import CORE_MIDI, WINDOWS, StandInSystem
from tests.rig import wait_until

CHOICES = Choices("deadpan", None, {}, Setup(0))
PEDAL, MARK = b"\xb0\x40\x7f", b"\xc0\x07"
A, B = "Default App Loopback (A)", "Default App Loopback (B)"


@pytest.fixture
def system(monkeypatch):
    def install(api, *devices):
        monkeypatch.setitem(sys.modules, "rtmidi", stand_in := StandInSystem(api, *devices))
        monkeypatch.setattr(names, "_NUMBERS", re.compile(r" \d+$" if api == WINDOWS else r" \d+:\d+$"))
        return stand_in

    monkeypatch.setattr(rtmidi_backend, "_POLL_S", 0.01)
    return install


@contextmanager
def running(name="agogic", source=None, target=None):
    with Instance(CHOICES, RtMidiBackend(Wiring(name, source, target))) as instance:
        yield instance


def says(instance, words):
    said = []
    wait_until(lambda: said.extend(instance.control.messages()) or words in " ".join(said), words)
    return said


def doctors_findings(source, target):
    configuration = Configuration("rtmidi", Wiring("agogic", source, target), CHOICES, ControlOptions(port=0))
    return list(findings.in_instance(configuration, [survey("rtmidi")]))


@pytest.mark.parametrize(("name", "shown"), [("piano", "piano"), ("Flügel", "Flugel"), ("琴", "u7434")])
def test_on_macos_the_ports_carry_the_instances_name(system, name, shown):
    mac = system(CORE_MIDI)
    with running(name) as instance:
        assert mac.devices == [f"{shown}:in", f"{shown}:out"]
        assert instance.backend.describe()[1].split() == ["in", f"{shown}:in"]
        assert survey("rtmidi").runs(name)


@pytest.mark.parametrize("api", [CORE_MIDI, WINDOWS])
def test_replugging_is_noticed_even_after_listings_that_failed(system, api):
    ports = system(api, "keys", "synth")
    with running(source="keys", target="synth") as instance:
        ports.play("keys", PEDAL)
        ports.vanishing = 7
        wait_until(lambda: not ports.vanishing)
        ports.devices.remove("keys")
        says(instance, "'keys' has gone")
        wait_until(lambda: ("synth", b"\xb0\x40\x00") in ports.sent)
        ports.devices.append("keys")
        says(instance, "again")
        ports.play("keys", MARK)
        wait_until(lambda: ("synth", MARK) in ports.sent)


def test_on_windows_unplugging_another_device_cuts_nothing(system):
    windows = system(WINDOWS, "drum pads", "keys", "synth")
    with running(source="keys", target="synth") as instance:
        windows.play("keys", PEDAL)
        windows.devices.remove("drum pads")
        for _ in range(5):  # rounds of looking
            windows.vanishing = 1
            wait_until(lambda: not windows.vanishing)
        windows.play("keys", MARK)
        wait_until(lambda: ("synth", MARK) in windows.sent)
        assert (windows.sent, instance.control.messages()) == ([("synth", PEDAL), ("synth", MARK)], [])


def test_on_windows_a_long_sysex_comes_through_whole(system):
    windows, dump = system(WINDOWS, "keys", "synth"), b"\xf0" + bytes(4102) + b"\xf7"
    with running(source="keys", target="synth"):
        windows.play("keys", dump)
        assert wait_until(lambda: windows.sent) == [("synth", dump)]


@pytest.mark.parametrize(
    ("api", "name"), [(CORE_MIDI, "Réseau"), (WINDOWS, "Réseau"), (CORE_MIDI, "R√©seau")]
)
def test_a_name_with_accents_is_found_also_as_the_first_release_spelt_it(system, api, name):
    system(api, "keys", "Réseau Session")
    with running(source="keys", target=name) as instance:
        assert instance.backend.describe()[2].endswith("-> Réseau Session")


@pytest.mark.parametrize(
    ("source", "target", "loops"),
    [(A, B, True), (B, A, True), (B, B, False), ("loopMIDI Port", "loopMIDI Port", True)],
)
def test_run_and_the_doctor_agree_on_what_is_a_loop(system, source, target, loops):
    system(WINDOWS, A, B, "loopMIDI Port")
    assert ["feedback loop" in each.text for each in doctors_findings(source, target)] == [True] * loops
    if loops:
        with pytest.raises(AgogicError, match="feedback loop"), running(source=source, target=target):
            pass


def test_a_looper_may_be_used_both_ways(system):
    windows = system(WINDOWS, "Loop Station")
    with running(source="Loop", target="Loop"):
        windows.play("Loop Station", MARK)
        assert wait_until(lambda: windows.sent) == [("Loop Station", MARK)]


def test_on_windows_the_doctor_takes_a_cable_whose_name_ends_in_a_number(system):
    system(WINDOWS, "loopMIDI Port", "loopMIDI Port 1")
    assert doctors_findings("loopMIDI Port", "loopMIDI Port 1") == []


def test_on_windows_no_port_at_all_is_a_problem_and_jack_is_not_advised(system, monkeypatch):
    system(WINDOWS)
    systems = [survey("rtmidi")]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        systems.append(survey("jack"))
        (finding,) = findings.in_systems(systems)
    assert finding.is_problem and "loopMIDI" in finding.text
    assert "does not run on Windows" in systems[1].summary
