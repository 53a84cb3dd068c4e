"""A real Chromium."""

from contextlib import contextmanager
from math import log2
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

from tests.control.fixtures import PATIENCE_S, get, until
from tests.rig import Process
from tests.support import AGOGIC, program

expect.set_options(timeout=PATIENCE_S * 1000)

# Whatever the page sends to the loudspeakers also goes to `window.analyser`.
TAP_SOUND = """
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target, ...rest) {
  if (target instanceof AudioDestinationNode) {
    window.analyser ??= new AnalyserNode(this.context, { fftSize: 16384, smoothingTimeConstant: 0 });
    connect.call(this, analyser);
  }
  return connect.call(this, target, ...rest);
};
"""
_LOUDEST_HZ = """() => {
  const levels = new Float32Array(analyser.frequencyBinCount);
  analyser.getFloatFrequencyData(levels);
  const peak = Math.max(...levels);
  return peak > -50 && (levels.indexOf(peak) * analyser.context.sampleRate) / analyser.fftSize;
}"""


@contextmanager
def chromium():
    path = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def opened(browser, url, width=1280, height=800, script="", **options):
    """A page that is connected to its daemon. It must raise no error and ask no other host for anything."""
    with browser.new_context(viewport={"width": width, "height": height}, **options) as context:
        page, faults = context.new_page(), []
        site = "/".join(url.split("/")[:3])
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: request.url.startswith(site) or faults.append(request.url))
        page.add_init_script(script)
        page.goto(url)
        page.wait_for_selector("body:not(.offline)")
        yield page
        assert not faults


@contextmanager
def agogic_open(*flags, env=None):
    """The link that `agogic open` prints, and its port."""
    with Process([*AGOGIC, "open", "--no-browser", "--osc-port", 0, *flags], env) as process:
        url = process.wait_for("page  ").split()[-1]
        yield url, urlsplit(url).port


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True).first


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def value(port, name):
    return get(port, f"/agogic/{name}?VALUE")[1]["VALUE"][0]


def drop(page, name, data):
    """As from a file manager."""
    carry = """([name, bytes]) => {
      const carried = new DataTransfer();
      carried.items.add(new File([new Uint8Array(bytes)], name));
      return carried;
    }"""
    page.dispatch_event("#roll", "drop", {"dataTransfer": page.evaluate_handle(carry, [name, list(data)])})


def drag_over_bars(page, lane, first, last, bars):
    """From the middle of one bar to that of another, in a song of so many."""
    row = page.locator(lane)
    row.scroll_into_view_if_needed()
    box = row.bounding_box()
    for bar, press in ((first, page.mouse.down), (last, page.mouse.up)):
        page.mouse.move(box["x"] + (bar - 0.5) / bars * box["width"], box["y"] + box["height"] / 2, steps=2)
        press()


def drag(page, slider, share, while_held=lambda: None):
    """Take a fader with the mouse, and let go at this share of its length."""
    slider.hover()
    box = slider.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2, steps=3)
    while_held()
    page.mouse.up()


def loudest_pitch(page):
    """Wait for sound from a page opened with `TAP_SOUND`, and name its strongest partial as a MIDI key."""
    return round(69 + 12 * log2(until(lambda: page.evaluate(_LOUDEST_HZ)) / 440))
