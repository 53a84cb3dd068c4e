"""Real Ardour without a screen or a sound card.

Two tracks play one song as clicks: `part` through the plug-in on the left, and `plain` on the right.
"""

import os
import re
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np

from agogic.files.smf import write_midi
from agogic.music.metre import MetreMap
from agogic.plugin.build import this_computer
from tests.plugin.rig import HERE, RATE, TICKS, eventually
from tests.rig.process import Process
from tests.support import program

_LIBRARY = "/usr/lib/ardour7"
_CONFIG = """<Ardour><Config>
  <Option name="plugin-path-vst3" value="%s"/><Option name="stop-at-session-end" value="0"/>
  <Option name="export-preroll" value="0.5"/>
</Config></Ardour>"""
_FLOAT_WAV, _PRESET = "20b4ab09-6452-4cb3-bd66-b921cdbd2942", "3d1c1a52-6f0e-4c57-8d5e-0a9b7f6e5d41"
_EXPORT = f"""<ExportPreset id="{_PRESET}" name="Float"><ExportFormat id="{_FLOAT_WAV}"/>
  <ExportFilename><Field name="timespan" enabled="1"/></ExportFilename></ExportPreset>"""
_SHELL = """
AudioEngine:set_backend("None (Dummy)", "", "")
UI = ARDOUR.TransportRequestSource.TRS_UI
function track(name) return s:route_by_name(name or "part") end
function agogic(name) return track(name):nth_plugin(0):to_insert() end
function noted(processor)
  local kept, numbers = processor:to_insert():plugin(0):to_luaproc():shmem():to_int(0):array(), {}
  for i = 1, kept[1] do numbers[i] = kept[i + 1] end
  kept[1] = 0
  return table.concat(numbers, " ")
end
function knob(title, name)
  local plugin = agogic(name):plugin(0)
  for number = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(number) == title then return number end
  end
end
for line in io.lines() do
  io.write("obeyed ", tostring((assert(load(line))())), "\\n")
  io.flush()
end
"""


class Ardour:
    def __init__(self, computer, song, loop=(4, 8)):
        self._computer, self._project, self._song = computer, computer.folder / "project", song
        config = computer.folder / "config/ardour7"
        for folder in ("scripts", "export"):
            (config / folder).mkdir(parents=True)
        (config / "config").write_text(_CONFIG % computer.folder)
        (config / "export/float.preset").write_text(_EXPORT)
        for script in HERE.glob("*.lua"):
            shutil.copy(script, config / "scripts")
        (computer.folder / "shell.lua").write_text(_SHELL)
        env = computer.env | {"HOME": str(computer.folder), "XDG_CACHE_HOME": str(computer.folder / "cache")}
        # setpriv keeps it from real-time priority.
        command = [program("setpriv"), "--bounding-set", "-sys_nice", program("ardour7-lua")]
        os.utime(computer.bundle / this_computer().binary, (1, 1))  # a scan in the same second is distrusted
        scan = [f"{_LIBRARY}/ardour-vst3-scanner", "-f", computer.bundle]
        subprocess.run(scan, env=env | {"LD_LIBRARY_PATH": _LIBRARY}, check=True, capture_output=True)
        self.process, self._lines = (
            Process([*command, computer.folder / "shell.lua"], env, subprocess.PIPE),
            0,
        )
        try:
            self._create(loop)
        except BaseException:
            self.process.stop()
            raise

    def __enter__(self):
        return self

    def __exit__(self, kind, *_):
        try:
            if not kind:
                self.do("s = nil collectgarbage() close_session()")
        finally:
            self.process.stop()

    def do(self, lua):
        self._lines += 1
        self.process.child.stdin.write(lua + "\n")
        self.process.child.stdin.flush()
        return self.process.wait_for("obeyed ", self._lines).partition("obeyed ")[2]

    def reopen(self, edit=lambda: None):
        self.do(
            "s:save_state('', false, false, false, false, false) s = nil collectgarbage() close_session()"
        )
        edit()
        self.do(f"s = load_session([[{self._project}]], 'trial')")

    def set(self, title, value):
        self.do(f"ARDOUR.LuaAPI.set_processor_param(agogic(), knob('{title}'), {value})")

    def get(self, title):
        return float(self.do(f"return (ARDOUR.LuaAPI.get_processor_param(agogic(), knob('{title}')))"))

    def choose(self, preset):
        names = (self._computer.bundle / "Contents/Resources/presets.txt").read_text().split("\n")
        self.set("Preset", names.index(preset))
        eventually(lambda: f"<td>{preset}</td>" in self._computer.page())

    def player(self, track="part"):
        return re.search(rf">{track}</a>.*?</td><td>(\w+)</td>", self._computer.page())[1]

    def automate(self, title, steps):
        """From (beat, value) pairs."""
        self.do(f"_, list = ARDOUR.LuaAPI.plugin_automation(agogic(), knob('{title}'))")
        self.do("list:clear_list() list:set_interpolation(Evoral.InterpolationStyle.Discrete)")
        for beat, value in steps:
            self.do(f"list:add(Temporal.timepos_t({self.frame_at(beat)}), {value}, false, false)")
        parameter = f"Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, knob('{title}'))"
        control = f"agogic():to_automatable():automation_control({parameter}, false)"
        self.do(f"{control}:set_automation_state(ARDOUR.AutoState.Play) _, list = nil")

    def messages(self, track):
        """All that has reached a track's instrument, as (frames since its first, up to three bytes)."""
        numbers = list(
            map(int, self.do(f"return noted(track('{track}'):nth_plugin({int(track == 'part')}))").split())
        )
        events = [(frame, data.to_bytes(3)) for frame, data in zip(numbers[::2], numbers[1::2], strict=True)]
        first = next(frame for frame, message in events if message[0] == 0x90)
        return [(frame - first, message) for frame, message in events]

    def frame_at(self, beat):
        return round(self._song.tempo_map().ms_at(beat) * RATE / 1000)

    def locate(self, beat, rolling):
        then = "MustRoll" if rolling else "MustStop"
        self.do(
            f"s:request_locate({self.frame_at(beat)}, false, ARDOUR.LocateTransportDisposition.{then}, UI)"
        )

    def heard(self):
        """What has reached the master bus from each track since the last call, as (frame, message)."""
        numbers = list(map(int, self.do("return noted(s:master_out():nth_plugin(0))").split()))
        clicks = list(zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True))
        return [[(frame, _message(size)) for side, frame, size in clicks if side == each] for each in (1, 2)]

    def export(self, end_beat):
        """The samples of the file, left and right in turn."""
        folder = self._computer.folder / "export"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        settings = (
            f"e:set_folder([[{folder}]]) e:set_range(0, {self.frame_at(end_beat)}) e:set_preset('{_PRESET}')"
        )
        assert (
            self.do(f"local e = s:simple_export() {settings} e:check_outputs() return e:run_export()")
            == "true"
        )
        self.do("collectgarbage()")  # while earlier exporters live on, Ardour 7.3 corrupts its heap
        (file,) = folder.iterdir()
        data = file.read_bytes()
        start = data.index(b"data") + 8
        return np.frombuffer(data, "<f4", int.from_bytes(data[start - 4 : start], "little") // 4, start)

    def _create(self, loop):
        self.do(f"s = create_session([[{self._project}]], 'trial', {RATE})")
        for name in ("part", "plain"):
            self.do(
                "s:new_midi_track(ARDOUR.ChanCount(ARDOUR.DataType('midi'), 1), "
                "ARDOUR.ChanCount(ARDOUR.DataType('audio'), 2), false, ARDOUR.PluginInfo(), nil, nil, 1, "
                f"'{name}', ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)"
            )
        inserts = [("track()", "Agogic", "VST3", 0), ("track()", "Click", "Lua", 1)]
        inserts += [("track('plain')", "Click", "Lua", 0), ("s:master_out()", "Log", "Lua", 0)]
        for route, name, kind, place in inserts:
            plugin = f"ARDOUR.LuaAPI.new_plugin(s, '{name}', ARDOUR.PluginType.{kind}, '')"
            assert self.do(f"return {route}:add_processor_by_index({plugin}, {place}, nil, true)") == "0"
        self.do("ARDOUR.LuaAPI.set_processor_param(track('plain'):nth_plugin(0), 0, 2)")
        self.reopen(lambda: self._fill(loop))

    def _fill(self, loop):
        """The shell cannot import a file, so the song and the loop are written into the saved project."""
        sources = self._project / "interchange/project/midifiles"
        sources.mkdir(parents=True, exist_ok=True)
        write_midi(sources / "song.mid", self._song)
        tree = ElementTree.parse(self._project / "trial.ardour")

        def add(parent, tag, **attributes):
            ElementTree.SubElement(tree.find(parent), tag, attributes)

        tree.getroot().set("id-counter", "99100")
        add("Sources", "Source", id="99001", name="song.mid", type="midi", flags="", origin="")
        length = f"b{self._song.tracks[0][-1].tick + TICKS}@b0"
        region = {
            "type": "midi",
            "start": "b0",
            "length": length,
            "source-0": "99001",
            "master-source-0": "99001",
        }
        for number in (1, 2):
            add(
                f"Playlists/Playlist[{number}]", "Region", id=f"9901{number}", name=f"song {number}", **region
            )
        start, end = (f"b{round(beat * TICKS)}" for beat in loop)
        add(
            "Locations",
            "Location",
            id="99003",
            name="Loop",
            flags="IsAutoLoop",
            locked="0",
            start=start,
            end=end,
        )
        self._state_tempo_map(tree.find("TempoMap"))
        tree.write(self._project / "trial.ardour", encoding="UTF-8", xml_declaration=True)

    def _state_tempo_map(self, element):
        tempo, metre = self._song.tempo_map(), self._song.metre_map() or MetreMap()
        per_second = int(element.get("superclocks-per-second"))

        def place(beat):
            bar = metre.bar_at(beat)
            return {
                "sclock": str(round(tempo.ms_at(beat) * per_second / 1000)),
                "quarters": f"{int(beat)}:{round(beat % 1 * TICKS)}",
                "bbt": f"{bar.number}|{1 + round((beat - bar.start_beat) / bar.metre.unit_beats)}|0",
            }

        tempos, metres = element.find("Tempos"), element.find("Meters")
        usual = dict(tempos[0].attrib)
        tempos.clear()
        metres.clear()
        for beat, pace in zip(tempo.beats, tempo.paces, strict=True):
            bpm = str(round(60_000 / pace, 2))
            ElementTree.SubElement(tempos, "Tempo", usual | {"npm": bpm, "enpm": bpm} | place(beat))
        for bar in metre.first_bars:
            signature = {"note-value": str(bar.metre.unit), "divisions-per-bar": str(bar.metre.count)}
            ElementTree.SubElement(metres, "Meter", signature | place(bar.start_beat))


def _message(size):
    return bytes((0x90 if size > 0 else 0x80, *divmod(abs(size), 128)))


def clicks_in(samples):
    """Each track's messages in an exported file."""
    sides = (samples[0::2], samples[1::2])
    return [
        [(int(at), _message(round(side[at] * 16384))) for at in np.flatnonzero(abs(side) > 0.01)]
        for side in sides
    ]
