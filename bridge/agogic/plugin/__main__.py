"""How the plug-in starts its daemon: `python -m agogic.plugin FOLDER`. It lets go of the host first."""

import os
import signal
import sys
from pathlib import Path

_MOST_DESCRIPTORS = 1 << 16


def _leave_host() -> None:
    if sys.platform != "win32":
        os.closerange(3, _MOST_DESCRIPTORS)  # the host's sound card may be among them
        if os.fork():
            os._exit(0)
        os.setsid()
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
    nowhere = os.open(os.devnull, os.O_RDWR)
    for descriptor in range(3):
        os.dup2(nowhere, descriptor)


def start(folder: Path) -> None:
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    _leave_host()
    os.chdir(Path.home().anchor)
    for library in ("OPENBLAS", "OMP"):
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")

    from agogic.plugin.address import sole_daemon

    with sole_daemon(folder) as alone:
        if alone:
            sys.stderr = (folder / "log.txt").open("w", encoding="utf-8", buffering=1)
            from agogic.plugin.server import serve

            serve(folder)


if __name__ == "__main__":
    start(Path(sys.argv[1]).absolute())
