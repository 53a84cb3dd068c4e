"""How soon a saved preset is heard, through a real JACK server: python -m tests.bench.reload"""

import statistics
import tempfile
import time
from pathlib import Path

from tests.presets import test_watch as editors
from tests.presets.samples import write, xml
from tests.rig import Daemon, Host, JackServer, note, note_ons

SAVES = 10
SCRIPT = [event for n in range(1000) for event in note(n * 20, 10, 60 + n % 12)]


def delays_ms(server, save, path):
    """From the end of each save until a note comes out wholly in the new style."""
    with Daemon(server, "--preset", write(path)) as daemon, Host(server, daemon.name, SCRIPT) as host:
        for take in range(SAVES):
            velocity = (20, 120)[take % 2]
            time.sleep(0.2)
            save(path, xml(f'<loudness velocity="{velocity}"/>'))
            saved_s = time.perf_counter()
            while [message[2] for _, message in note_ons(host.heard[-8:])][-1:] != [velocity]:
                assert time.perf_counter() < saved_s + 5, "the save was never heard"
                time.sleep(0.005)
            yield 1000 * (time.perf_counter() - saved_s)


def main():
    with JackServer() as server, tempfile.TemporaryDirectory() as folder:
        for save in (editors.in_place, editors.by_renaming, editors.after_a_backup):
            delays = list(delays_ms(server, save, Path(folder, "style.xml")))
            print(
                f"{save.__name__:16} heard in {statistics.median(delays):.0f} ms, at most {max(delays):.0f}"
            )


if __name__ == "__main__":
    main()
