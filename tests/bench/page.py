"""How soon the page answers a control, with a song loaded: python -m tests.bench.page [FILE.mid] [PRESET...]

`heard` runs from the fader's event to the first sound that the new setting can shape: the arrival of its
excerpt, plus what was scheduled already. `download` runs to the whole take. `render` is the peer.
The second line gives the processor time behind each, which a busy machine does not stretch.
"""

import sys
import time
from pathlib import Path
from statistics import median

import agogic
from agogic.control.songs.jobs import SongJob
from agogic.control.songs.song import Song
from agogic.engine.setup import WHOLE_FILE, Setup
from tests.control.browser import agogic_open, button, chromium, opened
from tests.support import DATA

MOVES = 7
SCHEDULED_MS = 60  # AHEAD_S in playback.js

_WATCH = """
const onmessage = Object.getOwnPropertyDescriptor(WebSocket.prototype, "onmessage").set;
Object.defineProperty(WebSocket.prototype, "onmessage", { set(handle) {
  onmessage.call(this, (event) => { handle(event); window.onHandled?.(JSON.parse(event.data)); });
} });
"""
_MOVE = """(value) => new Promise((resolve) => {
  const fader = document.querySelector('#plain [data-path="rubato/swing"] [type=range]');
  const startMs = performance.now();
  let heardMs;
  window.onHandled = ({ type, ready }) => {
    if (type === "excerpt") heardMs ??= performance.now() - startMs;
    if (type === "song" && ready) resolve([heardMs, performance.now() - startMs]);
  };
  fader.value = value;
  fader.dispatchEvent(new Event("input"));
})"""


def processor_ms(work, *arguments):
    start_s = time.process_time()
    work(*arguments)
    return (time.process_time() - start_s) * 1000


def measure_work(path, preset):
    song = Song(path.name, path.read_bytes())
    job = SongJob(1, 1, agogic.load_preset(preset), {"rubato/swing": 60.0}, Setup(WHOLE_FILE))
    song.excerpt(job, 0)
    excerpt_ms = median(processor_ms(song.excerpt, job, beat) for beat in range(20, 300, 30))
    take_ms = processor_ms(song.take, job, lambda share: None)
    render_ms = processor_ms(lambda: agogic.render(path, preset, values=job.live).to_bytes())
    print(
        f"{preset:9} work: excerpt {excerpt_ms:.0f} ms, take {take_ms:.0f} ms, "
        f"{take_ms / render_ms:.1f} times render's {render_ms:.0f} ms",
        flush=True,
    )


def measure(browser, song, preset):
    start_s = time.perf_counter()
    agogic.render(song, preset, values={"rubato/swing": 60}).to_bytes()
    render_ms = (time.perf_counter() - start_s) * 1000
    with agogic_open(song, "--preset", preset) as (url, _), opened(browser, url, script=_WATCH) as page:
        page.locator("#seek").fill("16")
        page.wait_for_function("() => !document.getElementById('song-state').textContent")
        button(page, "Play").click()
        moves = [page.evaluate(_MOVE, 55 + move) for move in range(MOVES)]
    heard_ms, ready_ms = [ms + SCHEDULED_MS for ms, _ in moves], [ms for _, ms in moves]
    print(
        f"{preset:9} heard {median(heard_ms):4.0f} ms (worst {max(heard_ms):.0f}), "
        f"download {median(ready_ms):5.0f} ms (worst {max(ready_ms):.0f}), "
        f"{median(ready_ms) / render_ms:.1f} times render's {render_ms:.0f} ms"
    )


if __name__ == "__main__":
    path, *presets = sys.argv[1:] or [DATA / "songs/openmsx-keep_on_rolling.mid"]
    with chromium() as chrome:
        for name in presets or ("natural", "band"):
            measure(chrome, Path(path), name)
            measure_work(Path(path), name)
