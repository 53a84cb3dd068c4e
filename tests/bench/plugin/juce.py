"""Run by the Python that has the host, perhaps under Wine: `juce.py HOST BUNDLE SONG`. Prints JSON."""

import gc
import json
import re
import sys
import time
from pathlib import Path
from urllib.request import urlopen

import mido
import numpy as np

from agogic.plugin.address import read_address
from agogic.plugin.installing import furnish

RATE, SECONDS = 48_000, 5


def player(bundle):
    with urlopen(f"http://127.0.0.1:{read_address(bundle.with_name('daemon')).hub_port}/") as page:
        return re.search(r"<td>swing</td><td>(\w+)</td>", page.read().decode())[1]


def in_pedalboard(bundle, song):
    """The second instance has only the state of the first."""
    import pedalboard

    messages, time_s, state = [], 0.0, None
    for message in mido.MidiFile(song):
        time_s += message.time
        if not message.is_meta:
            messages.append(message.copy(time=time_s))
    for _ in range(2):
        plugin = pedalboard.load_plugin(str(next(bundle.glob("Contents/*-win/*"), bundle)))
        if state:
            plugin.raw_state = state
        else:
            plugin.preset = "swing"
        yield plugin(messages, SECONDS, RATE, buffer_size=512, reset=False)[0]
        state = plugin.raw_state
        del plugin
        gc.collect()


def in_dawdreamer(bundle, song):
    """Two renders. It loads no state into a plug-in that has no window."""
    import dawdreamer

    engine = dawdreamer.RenderEngine(RATE, 512)
    plugin = engine.make_plugin_processor("agogic", str(bundle))
    names = (bundle / "Contents/Resources/presets.txt").read_text().split("\n")
    plugin.set_parameter(0, names.index("swing") / 63)
    plugin.load_midi(song, beats=True)
    engine.load_graph([(plugin, [])])
    for _ in range(2):
        engine.render(SECONDS)
        yield engine.get_audio()[0]


def main(host, bundle, song):
    bundle, passes = Path(bundle), []
    folder = bundle.with_name("daemon")
    furnish(bundle, sys.executable, folder)
    for samples in {"pedalboard": in_pedalboard, "dawdreamer": in_dawdreamer}[host](bundle, song):
        passes.append([(int(at), *divmod(round(samples[at] * 16384), 128)) for at in np.flatnonzero(samples)])
        name = player(bundle)
    gc.collect()
    until_s = time.monotonic() + 30
    while read_address(folder) and time.monotonic() < until_s:
        time.sleep(0.2)
    print(json.dumps({"passes": passes, "player": name, "daemon_ended": not read_address(folder)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
