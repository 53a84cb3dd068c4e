"""A program written against the first release: it renders a file, and drives an engine."""

import sys
from math import inf

from agogic.clock.conductor import Conductor
from agogic.clock.follower import Follower
from agogic.engine.engine import Engine
from agogic.engine.known import KnownPart
from agogic.engine.messages import Notice, Played, SetValue, Transport
from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.engine.style import Role, Style
from agogic.files.render import perform, render
from agogic.files.smf import read_midi, write_midi
from agogic.ports.link import Link
from agogic.ports.pump import Pump
from agogic.presets.library import load_preset

song, style = read_midi(sys.argv[1]), Style(load_preset("natural"), {"seed": 3})
write_midi(sys.argv[2], render(song, style, Setup(WHOLE_FILE)))
assert isinstance(perform(song, style, Setup())[0], Played)
assert isinstance(style.role(0, 60), Role) and style.roles[0].track("accent").undated.depth >= 0

engine = Engine(Setup(lead=True), style, Conductor(), KnownPart())
engine.command(Transport(running=True), 0)
engine.command(SetValue("amount", 0.0), 0)
engine.receive(1000, b"\x90\x3c\x40")
print([event for event in engine.advance(2000) if event[1][0] == 0x90])
assert not any(isinstance(report, Notice) for report in engine.reports)

follower = Follower()
engine = Engine(Setup(), Style(load_preset("deadpan")), follower)
pump = Pump(engine, Setup(), follower, Link(engine))
pump.receive(0, b"\x90\x3c\x40")
print(pump.advance(100, 100), engine.silence(), engine.advance(inf))
