"""Heavy control traffic from a process of its own, none of which changes what is played."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from threading import Thread

from websockets.exceptions import ConnectionClosed

from tests.control.fixtures import Controller, bundle, packet, told, websocket
from tests.support import ROOT

PACKETS_PER_S = 2000
_BURST = 10
# Each moves nothing while its model's main parameter is at rest.
_SILENT_FADERS = ("morph", "change/reaction", "change/glide", "roll/shape", "tempo/shape", "loudness/skew")
_JUNK = (b"junk", b"/agogic/amount\0\0,f\0\0", packet("/agogic/amount", float("nan")), bundle(b"\xff" * 8))


@contextmanager
def control_load(port, preset_path, pages=2):
    """2,000 OSC packets a second, a tenth malformed; the preset saved each second; and pages' sockets.

    Pass `pages=0` to open real pages instead, with `tests.control.browser.chromium`.
    """
    command = [sys.executable, "-m", "tests.control.load", str(port), str(preset_path), str(pages)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "loading\n"
            yield
            assert process.poll() is None, "the load ended early"
        finally:
            process.terminate()


def _read_all(page):
    with suppress(ConnectionClosed):
        for _ in page:
            pass


def _main(port, preset, pages):
    moves = [packet(f"/agogic/{path}", 0.3 + step / 200) for step in range(97) for path in _SILENT_FADERS]
    text = preset.read_bytes()
    with Controller(port) as controller, ExitStack() as stack:
        for _ in range(pages):
            page = stack.enter_context(websocket(port))
            told(page, "style")
            page.send(json.dumps(["listen", True]))
            Thread(target=_read_all, args=[page], daemon=True).start()
        print("loading", flush=True)
        began_s = time.perf_counter()
        for sent in count():
            junk = sent % 10 == 9
            datagram = _JUNK[sent // 10 % len(_JUNK)] if junk else moves[sent % len(moves)]
            controller.sendto(datagram, controller.daemon)
            if sent % PACKETS_PER_S == 0:
                preset.write_bytes(text + b"<!-- %d -->\n" % sent)
            if sent % _BURST == 0:
                time.sleep(max(began_s + sent / PACKETS_PER_S - time.perf_counter(), 0))


if __name__ == "__main__":
    _main(int(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
