"""Real Ardour without a screen, driven line by line through its Lua shell."""

import subprocess
from contextlib import suppress
from xml.etree import ElementTree

from agogic import midi
from agogic.files.smf import END_OF_TRACK, Event, MidiFile, write_midi
from tests.rig.process import Process, unique
from tests.support import program

FIRST_PITCH, EIGHTHS = 48, 48  # a rising scale at 120 bpm, so that a note's pitch says where it stands
LOOP_EIGHTHS = range(8, 16)
_TICKS = 1920
_TRIES = 12

_CONFIG = """<Ardour><Config>
  <Option name="send-midi-clock" value="1"/><Option name="stop-at-session-end" value="0"/>
  <Option name="clicking" value="1"/><Option name="use-click-emphasis" value="0"/>
</Config>%s</Ardour>"""
_CHASE = """<TransportMasters current="MIDI Clock">
  <TransportMaster type="MIDIClock" name="MIDI Clock" removeable="0" collect="1"/>
</TransportMasters>"""
_SHELL = """
AudioEngine:set_backend("JACK", "%s", "")
UI = ARDOUR.TransportRequestSource.TRS_UI
for line in io.lines() do
  assert(load(line))()
  io.write("obeyed\\n")
  io.flush()
end
"""


class Ardour:
    def __init__(self, env, folder, chases=False):
        """Opens a project whose track `part` holds the scale, with its second bar as the loop."""
        self.name, self._folder = unique("ardour"), folder
        self._env = dict(env) | {"HOME": str(folder), "XDG_CONFIG_HOME": str(folder / ".config")}
        (folder / ".config/ardour7").mkdir(parents=True)
        (folder / ".config/ardour7/config").write_text(_CONFIG % (_CHASE * chases))
        (folder / "shell.lua").write_text(_SHELL % self.name)
        self.part, self.clock = f"{self.name}:part/midi_out 1", f"{self.name}:MIDI Clock out"
        self.clock_in = f"{self.name}:MIDI Clock in"
        self.click = f"{self.name}:Click/audio_out 1"
        for attempt in range(_TRIES):  # as it starts, it often loses its connection to jackd 1.9.21
            try:
                self._open(folder / f"project-{attempt}")
                return
            except AssertionError:
                self._process.stop()
                if attempt == _TRIES - 1:
                    raise

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with suppress(OSError, subprocess.TimeoutExpired):
            self._process.child.stdin.write("s = nil close_session()\n")
            self._process.child.stdin.close()
            self._process.wait(10)
        self._process.stop()

    def do(self, lua):
        self._lines += 1
        self._process.child.stdin.write(lua + "\n")
        self._process.child.stdin.flush()
        self._process.wait_for("obeyed", self._lines)
        assert "HALTED" not in self._process.output, self._process.output

    def locate(self, frame, rolling):
        then = "MustRoll" if rolling else "MustStop"
        self.do(f"s:request_locate({frame}, false, ARDOUR.LocateTransportDisposition.{then}, UI)")

    def _open(self, project):
        # One core makes the lost connection rarer. setpriv keeps it from real-time priority.
        limits = [program("taskset"), "-c", 0, program("setpriv"), "--bounding-set", "-sys_nice"]
        command = [*limits, program("ardour7-lua"), self._folder / "shell.lua"]
        self._process, self._lines = Process(command, self._env, subprocess.PIPE), 0
        self.do(f"s = create_session([[{project}]], 'trial', 48000)")
        self.do(
            "local one = ARDOUR.ChanCount(ARDOUR.DataType('midi'), 1) "
            "s:new_midi_track(one, one, false, ARDOUR.PluginInfo(), nil, nil, 1, 'part', "
            "ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)"
        )
        self.do("s:save_state('', false, false, false, false, false) s = nil close_session()")
        _fill(project)
        self.do(f"s = load_session([[{project}]], 'trial')")


def scale():
    events = []
    for eighth in range(EIGHTHS):
        tick, pitch = eighth * _TICKS // 2, FIRST_PITCH + eighth
        events.append(Event(tick, bytes((midi.NOTE_ON, pitch, 80))))
        events.append(Event(tick + _TICKS // 8, bytes((midi.NOTE_OFF, pitch, 64))))
    return MidiFile(0, _TICKS, [[*events, Event(EIGHTHS * _TICKS // 2, END_OF_TRACK)]])


def _fill(project):
    """The shell cannot import a file, so the region and the loop are written into the saved project."""
    sources = project / "interchange" / project.name / "midifiles"
    sources.mkdir(parents=True, exist_ok=True)
    write_midi(sources / "scale.mid", scale())
    tree = ElementTree.parse(project / "trial.ardour")

    def add(parent, tag, attributes):
        ElementTree.SubElement(tree.find(parent), tag, attributes)

    tree.getroot().set("id-counter", "9100")
    add("Sources", "Source", {"id": "9001", "name": "scale.mid", "type": "midi", "flags": "", "origin": ""})
    place = {
        "start": "b0",
        "length": f"b{EIGHTHS * _TICKS // 2}@b0",
        "source-0": "9001",
        "master-source-0": "9001",
    }
    add("Playlists/Playlist", "Region", {"id": "9002", "name": "scale", "type": "midi", **place})
    span = {"start": f"b{LOOP_EIGHTHS.start * _TICKS // 2}", "end": f"b{LOOP_EIGHTHS.stop * _TICKS // 2}"}
    add("Locations", "Location", {"id": "9003", "name": "Loop", "flags": "IsAutoLoop", "locked": "0", **span})
    tree.write(project / "trial.ardour", encoding="UTF-8", xml_declaration=True)
