"""A private PipeWire with no sound card, no D-Bus and no real-time priority."""

import os
from contextlib import contextmanager

from tests.rig.process import Process, wait_until
from tests.support import program

SPEAKERS = "speakers"

_SERVER = """
context.properties = {
    core.daemon = true  core.name = pipewire-0  support.dbus = false
    default.clock.rate = 48000  default.clock.quantum = 1024  default.clock.min-quantum = 1024
}
context.spa-libs = { audio.convert.* = audioconvert/libspa-audioconvert  support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native } { name = libpipewire-module-metadata }
    { name = libpipewire-module-spa-node-factory } { name = libpipewire-module-client-node }
    { name = libpipewire-module-access } { name = libpipewire-module-link-factory }
    { name = libpipewire-module-adapter }
]
context.objects = [
    { factory = spa-node-factory
      args = { factory.name = support.node.driver  node.name = Dummy-Driver  node.group = pipewire.dummy
               priority.driver = 20000 } }
    { factory = adapter
      args = { factory.name = support.null-audio-sink  node.name = speakers  media.class = Audio/Sink
               audio.position = [ FL FR ]  adapter.auto-port-config = { mode = dsp  position = preserve } } }
]
"""
_CLIENT = """
context.properties = { log.level = 0  support.dbus = false }
context.spa-libs = { support.* = support/libspa-support }
context.modules = [
    { name = libpipewire-module-protocol-native } { name = libpipewire-module-client-node }
    { name = libpipewire-module-metadata }
]
"""


@contextmanager
def pipewire(folder):
    """Gives the environment for its clients, which are to be started with `pw-jack`."""
    (folder / "pipewire.conf").write_text(_SERVER)
    for name in ("jack.conf", "client.conf"):
        (folder / name).write_text(_CLIENT)
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PIPEWIRE_", "JACK_"))}
    env |= {"XDG_RUNTIME_DIR": str(folder), "PIPEWIRE_CONFIG_DIR": str(folder)}
    with Process([program("pipewire")], env) as server:
        wait_until((folder / "pipewire-0").exists, lambda: f"PipeWire:\n{server.output}")
        yield env
