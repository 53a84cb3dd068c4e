"""A private JACK server with no sound card."""

import itertools
import os
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

from tests.rig.process import Process, unique, wait_until
from tests.rig.scripts import RATE
from tests.support import program

_LIFETIME_S = 900  # in case the test that started it is killed


def _free_name():
    """JACK has eight places for servers, and gives a crashed one's only to another of the same name."""
    import fcntl  # which Windows lacks

    numbers = itertools.count()
    while True:
        name = f"agogic-test-{next(numbers)}"
        claim = Path(tempfile.gettempdir(), f"{name}-{os.getuid()}.lock").open("w")  # noqa: SIM115
        try:
            fcntl.flock(claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            claim.close()
        else:
            return name, claim


class JackServer:
    def __init__(self, period=1024, rate=RATE):
        self.name, self.period, self.rate = unique("absent"), period, rate

    def __enter__(self):
        program("jackd")
        self.name, self._claim = _free_name()
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        self._claim.close()

    @property
    def env(self):
        """For its clients. Without a runtime folder, the daemon keeps its files in the test's own."""
        env = {name: value for name, value in os.environ.items() if name != "XDG_RUNTIME_DIR"}
        return env | {
            "JACK_DEFAULT_SERVER": self.name,
            "JACK_NO_AUDIO_RESERVATION": "1",
            "JACK_NO_START_SERVER": "1",
        }

    def start(self):
        jackd = [program("jackd"), "-n", self.name, "--no-realtime", "-p", 64, "-d", "dummy"]
        command = ["timeout", _LIFETIME_S, *jackd, "-r", self.rate, "-p", self.period]
        # Left to SIGPIPE, it dies before it has cleaned up if a client leaves at the same moment.
        launch = partial(Process, command, self.env, restore_signals=False, pass_fds=[self._claim.fileno()])
        self.process = launch()

        def answers():
            if self.process.child.poll() is not None:  # a machine holds eight servers at most
                self.process = launch()
            return self.ports()

        wait_until(answers, lambda: f"jackd:\n{self.process.output}")

    def stop(self):
        self.process.stop()
        for left in Path("/dev/shm").glob(f"jack*_{self.name}_*"):
            left.unlink(missing_ok=True)

    def tool(self, name, *arguments):
        """What one of JACK's own tools prints."""
        command = [program(name), *map(str, arguments)]
        return subprocess.run(command, env=self.env, capture_output=True, text=True, timeout=30).stdout

    def ports(self):
        return [line for line in self.tool("jack_lsp").splitlines() if ":" in line and " " not in line]

    def connections(self, port):
        return [
            line.strip() for line in self.tool("jack_lsp", "-c", port).splitlines() if line.startswith(" ")
        ]

    def wait_for(self, port):
        """Until the port's client is active, and so can be connected."""
        wait_until(lambda: port in self.ports(), port)
        time.sleep(0.2)
