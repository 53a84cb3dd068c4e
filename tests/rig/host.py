"""The stand-in DAW of host.c."""

import atexit
import shutil
import signal
import subprocess
import tempfile
from functools import cache
from pathlib import Path

from tests.rig.process import Process, wait_until
from tests.support import program


@cache
def _built():
    folder = tempfile.mkdtemp(prefix="agogic-host-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    source, binary = Path(__file__).with_name("host.c"), Path(folder) / "host"
    subprocess.run([program("cc"), "-O1", "-o", binary, source, "-ljack"], check=True)
    return binary


class Host(Process):
    """Plays `script`, a list of (frame, message), into `DEVICE:in`, and records `DEVICE:out`.

    `ports` names other ports than those, "-" being none. `transport` is (bpm, count, unit, first bar).
    """

    def __init__(
        self,
        server,
        device,
        script,
        tail_s=1.0,
        freewheel=False,
        ports=None,
        clock_to=None,
        also=None,
        transport=None,
        echo=False,
        watch=(),
    ):
        self.seconds = max((frame for frame, _ in script), default=0) / server.rate + tail_s
        flags = ["-f"] * freewheel + ["-e"] * echo + [f"-w{pid}" for pid in watch]
        for flag, value in {
            "-c": clock_to,
            "-r": also,
            "-t": transport and ",".join(map(str, transport)),
        }.items():
            flags += [flag, value] if value else []
        ports = ports or (f"{device}:in", f"{device}:out")
        with tempfile.TemporaryFile("w+") as file:
            file.writelines(
                f"{frame} {message.hex(' ')}\n" for frame, message in sorted(script, key=lambda e: e[0])
            )
            file.seek(0)
            super().__init__([_built(), *flags, *ports, round(self.seconds * server.rate)], server.env, file)
        self.wait_for("# rolling")

    @property
    def heard(self):
        """The recording so far."""
        lines = [line.partition(" ") for line in self.lines if line[:1].isdigit()]
        return [(int(frame), bytes.fromhex(data)) for frame, _, data in lines]

    @property
    def periods(self):
        """With `watch`, once finished: for each its note-ons, the wait for the device and its CPU, in ms."""
        rows = [line.split()[2:] for line in self.lines if line.startswith("# period")]
        return [(int(notes), int(waited) / 1e6, int(used) / 1e6) for notes, waited, used in rows]

    def wait_to_hear(self, condition):
        wait_until(lambda: condition(self.heard), lambda: f"a recording other than {self.heard[-40:]}")

    def vanish(self):
        self.signal(signal.SIGUSR1)

    def finish(self):
        """Wait for the end, and return the recording. `xruns` and `missed` periods are known from then on."""
        assert self.wait(self.seconds + 120) == 0, self.output[-2000:]
        self.xruns, self.missed = map(int, self.wait_for("# end").split()[3::2])
        return self.heard


def play(server, device, script, freewheel=True, **options):
    """Play a whole script, by default in freewheel, where timing is exact whatever the load."""
    with Host(server, device, script, freewheel=freewheel, **options) as host:
        return host.finish()
