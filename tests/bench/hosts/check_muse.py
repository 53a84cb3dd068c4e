"""Real MusE, on a virtual screen, following a conducted ritardando over JACK."""

from time import sleep

import pytest

from tests.bench.hosts.ardour import EIGHTHS, FIRST_PITCH
from tests.bench.hosts.conducting import conduct
from tests.rig import Daemon, JackServer, Process, wait_until
from tests.support import program

PERIOD = 1024
PRESET = """<preset version="1">
  <tempo from="1" until="3" bpm="120"/>
  <tempo from="3" until="5" bpm="120" to="60"/>
  <tempo from="5" until="6" bpm="60"/>
  <tempo from="6" bpm="100"/>
  <rubato swing="66"/>
</preset>"""
PROJECT = """<?xml version="1.0"?>
<muse version="3.3">
  <configuration>
    <extSync>1</extSync> <useJackTransport>0</useJackTransport> <timebaseMaster>0</timebaseMaster>
    <sequencer>
      <mididevice><name>cable</name><type>1</type><openFlags>3</openFlags><rwFlags>3</rwFlags></mididevice>
      <midiport idx="0">
        <name>cable</name>
        <midiSyncInfo><recMC>1</recMC><recMRT>1</recMRT></midiSyncInfo>
      </midiport>
    </sequencer>
    <curMidiSyncInPort>0</curMidiSyncInPort>
  </configuration>
  <song>
    <showinfo>0</showinfo> <len>230400</len> <sampleRate>48000</sampleRate>
    <miditrack>
      <name>part</name> <device>0</device> <channel>0</channel> <echo>0</echo>
      <part><name>scale</name><poslen tick="0" len="23040"/>%s</part>
    </miditrack>
    <tempolist fix="500000"><tempo at="21474837"><tick>0</tick><val>500000</val></tempo></tempolist>
  </song>
</muse>"""
# A project that is named on the command line is loaded without its ports.
SETTINGS = """<?xml version="1.0"?>
<muse version="3.3">
  <configuration>
    <startMode>2</startMode> <startSong>%s</startSong> <startSongLoadConfig>1</startSongLoadConfig>
    <showDidYouKnow>0</showDidYouKnow> <showSplashScreen>0</showSplashScreen>
    <extSync>1</extSync> <useJackTransport>0</useJackTransport> <timebaseMaster>0</timebaseMaster>
  </configuration>
</muse>"""
TICKS_PER_EIGHTH = 192


@pytest.fixture
def screen(monkeypatch):
    with Process([program("Xvfb"), "-displayfd", 1, "-nolisten", "tcp"]) as server:
        (number,) = wait_until(lambda: [line for line in server.lines if line.isdigit()])
        monkeypatch.setenv("DISPLAY", f":{number}")
        yield


def test_muse_follows_and_its_notes_are_swung(tmp_path, monkeypatch, user_folders, screen):
    """Each note is one of MusE's ticks late: following a clock, it plays one that is on a tick twice."""
    scale = (
        f'<event tick="{n * TICKS_PER_EIGHTH + 1}" len="96" a="{FIRST_PITCH + n}" b="80"/>'
        for n in range(EIGHTHS)
    )
    (tmp_path / "scale.med").write_text(PROJECT % "\n".join(scale))
    (tmp_path / "slowing.xml").write_text(PRESET)
    (folder := user_folders / "config/MusE/MusE").mkdir(parents=True)
    (folder / "MusE-seq.cfg").write_text(SETTINGS % (tmp_path / "scale.med"))
    command = ["setpriv", "--bounding-set", "-sys_nice", program("muse"), "-jJFpSNI2"]
    with JackServer(PERIOD) as server, Process(command, server.env) as muse:
        monkeypatch.setenv("JACK_DEFAULT_SERVER", server.name)
        wait_until(lambda: "MusE:cable_out" in server.ports(), lambda: f"{server.ports()} {muse.output}")
        sleep(5)  # it goes on loading
        wiring = ("--in", "MusE:cable_out", "--clock-out", "MusE:cable_in")
        with Daemon(server, "--tempo", "lead", "--preset", tmp_path / "slowing.xml", *wiring) as daemon:
            eighths = conduct(daemon, "MusE:cable_out", EIGHTHS)
    assert [each.number for each in eighths] == list(range(EIGHTHS))
    assert [each.after_tick_ms for each in eighths[1:]] == pytest.approx(
        [PERIOD / 48] * (EIGHTHS - 1), abs=0.1
    )
    assert max(abs(each.misplayed_ms) for each in eighths[4:]) < 1
