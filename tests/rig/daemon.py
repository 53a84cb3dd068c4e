"""`agogic run` as its own process."""

import re
import subprocess
from pathlib import Path

from tests.rig.process import Process, unique
from tests.support import AGOGIC, need_rtmidi, need_rtmidi_on_jack, program


class Daemon(Process):
    """Ready when it has been made. Its ports are `NAME:in` and `NAME:out`, and `port` is for OSC and HTTP."""

    def __init__(self, server, *flags, name=None, backend="jack", env=None, wait=True, **options):
        if backend != "jack":
            need_rtmidi_on_jack() if server else need_rtmidi()
        self.name = name or unique("agogic")
        command = [*AGOGIC, "run", "--backend", backend, "--name", self.name, "--osc-port", 0, *flags]
        super().__init__(command, env or server.env, **options)
        if wait:
            try:
                self.wait_for("track delay")
            except BaseException:
                self.stop()
                raise
            self.port = int(re.search(r":(\d+)", self.wait_for("OSC  "))[1])

    @property
    def relay_pid(self):
        return int("".join(each.read_text() for each in Path(f"/proc/{self.pid}/task").glob("*/children")))

    def osc(self, address, *values):
        """Send one message with liblo's `oscsend`."""
        types = "".join({int: "i", float: "f", str: "s"}[type(value)] for value in values)
        arguments = [types, *map(str, values)] if values else []
        subprocess.run([program("oscsend"), "127.0.0.1", str(self.port), address, *arguments], check=True)
