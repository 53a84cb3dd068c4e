"""How soon a saved preset is heard: python -m tests.bench.reload"""

import statistics
import tempfile
import time
from pathlib import Path
from queue import Queue

from agogic.models.table import lookup
from agogic.presets.watch import Watcher
from tests.presets import test_watch as editors
from tests.presets.samples import write, xml

SAVES = 20


def delays_ms(save, folder):
    """From the end of each save until the new preset is handed over."""
    loaded = Queue()
    with Watcher(lambda preset: loaded.put(time.perf_counter()), print) as watcher:
        path = write(Path(folder, "presets", "style.xml"))
        watcher.load(str(path))
        for seed in range(SAVES):
            time.sleep(0.1)
            save(path, xml("", f'extends="natural" seed="{seed}"'))
            saved_s = time.perf_counter()
            yield 1000 * (loaded.get(timeout=10) - saved_s)


def main():
    for save in (editors.in_place, editors.in_pieces, editors.by_renaming, editors.after_a_backup):
        with tempfile.TemporaryDirectory() as folder:
            delays = list(delays_ms(save, folder))
        print(f"{save.__name__:16} loaded in {statistics.median(delays):3.0f} ms, at most {max(delays):3.0f}")
    change_ms = lookup("change/reaction").default + lookup("change/glide").default
    print(f"The players then change within {change_ms:g} ms, and are heard one lookahead later.")


if __name__ == "__main__":
    main()
