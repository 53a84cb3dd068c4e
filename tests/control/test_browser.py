"""The page in Chromium, against the daemon as its own process."""

import csv
import re
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from agogic import folders
from tests.control.browser import TAP_SOUND, button, chromium, drag, loudest_pitch, opened, slider, value
from tests.control.fixtures import until, user_preset
from tests.rig import Daemon, JackServer, Process, note, note_ons, play
from tests.support import AGOGIC


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def output(server, daemon, *before):
    """What comes out of the real port for these messages and then a note, once glides are over."""
    heard = play(server, daemon.name, [*((0, bytes(m)) for m in before), *note(600, 100, velocity=64)])
    return [tuple(message) for _, message in heard if message[0] != 0x80]


@contextmanager
def demo(*flags, line="page  "):
    """The link that `agogic demo` prints on this line, and its port."""
    with Process([*AGOGIC, "demo", "--no-browser", "--osc-port", 0, *flags]) as process:
        url = process.wait_for(line).split()[-1]
        yield url, urlsplit(url).port


def test_the_page_drives_the_real_port_follows_osc_and_saves_a_preset_that_loads_again(browser):
    with JackServer() as server:
        with (
            Daemon(server, "--preset", "deadpan") as daemon,
            opened(browser, f"http://127.0.0.1:{daemon.port}/") as page,
        ):
            expect(page.locator("#delay")).to_have_text("−80 ms")
            assert output(server, daemon) == [(0x90, 60, 64)]

            page.get_by_label("Find a parameter").fill("loudness/level")
            drag(page, slider(page, "Loudness Level"), 0.8)
            level_db = until(lambda: float(slider(page, "Loudness Level").input_value()))
            until(lambda: value(daemon.port, "loudness/level") == pytest.approx(level_db))
            louder = (0x90, 60, round(64 * 10 ** (level_db / 40)))
            assert louder[2] > 70
            until(lambda: output(server, daemon) == [louder])

            daemon.osc("/agogic/amount", 0.25)
            expect(slider(page, "Amount")).to_have_value("0.25")

            button(page, "MIDI learn").click()
            button(page, "Learn a controller for Amount").first.click()
            until(lambda: value(daemon.port, "learn") == "amount")
            until(lambda: output(server, daemon, (0xB0, 21, 64)) == [louder])
            expect(button(page, "Forget CC 21 for Amount").first).to_be_visible()
            expect(slider(page, "Amount")).to_have_value("1")

            for replacing in (False, True):
                button(page, "Save…").click()
                page.get_by_label("Name", exact=True).fill("from the page")
                page.keyboard.press("Enter")
                if replacing:
                    expect(page.locator("#refusal")).to_contain_text("already have")
                    button(page, "Replace it").click()
                expect(page.get_by_role("dialog")).to_be_hidden()
            expect(page.get_by_label("Preset", exact=True)).to_have_value("from the page")

            daemon.stop()
            expect(page.locator("#offline")).to_be_visible()

        with Daemon(server, "--preset", "from the page") as again:
            assert output(server, again) == [louder]
            assert note_ons(play(server, again.name, [(0, b"\xb0\x15\0"), *note(0, 99)]))[0][1][2] == 80


def test_the_demo_is_heard_and_the_keyboard_plays_the_deck(browser):
    with demo() as (url, port), opened(browser, url, 390, 700, script=TAP_SOUND) as page:
        expect(page.locator("#invite")).to_be_in_viewport(ratio=1)
        page.locator("#invite").click()
        assert loudest_pitch(page) % 12 in {7, 9, 11, 0, 1, 2, 4, 6}  # G major, and its dominant
        expect(page.locator("#position")).to_have_text(re.compile(r"\d"))

        slider(page, "Push and pull").focus()
        page.keyboard.down("ArrowLeft")
        until(lambda: value(port, "push") < 0)
        page.keyboard.up("ArrowLeft")
        slider(page, "Emotion activity").press("ArrowUp")
        slider(page, "Amount").press("End")
        page.keyboard.press("b")
        button(page, "New take").press("Enter")
        wanted = {"push": 0, "emotion/valence": 0.1, "amount": 2, "bypass": 1, "seed": 1}
        until(lambda: {name: value(port, name) for name in wanted} == wanted)

        drag(page, slider(page, "Push and pull"), 0.9, lambda: until(lambda: value(port, "push") > 0.5))
        until(lambda: value(port, "push") == 0)


def test_it_fits_a_tablet_is_labelled_and_shows_a_presets_words_as_text(browser):
    markup = "&lt;img id='injected' src='x'&gt;"
    macro = f'<macro name="m" help="{markup}"><target path="loudness/level" values="0 6"/></macro>'
    user_preset("mine", f'<about>{markup}</about><part name="bass" channel="2"/>{macro}', 'extends="natural"')
    with demo("--preset", "mine") as (url, port), opened(browser, url, 768, 1024, has_touch=True) as page:
        expect(page.locator("#about")).to_have_text("<img id='injected' src='x'>")
        page.locator(".pad").tap(position={"x": 14, "y": 14})
        until(lambda: value(port, "emotion/activity") < -0.9 and value(port, "emotion/valence") > 0.9)
        page.get_by_label("Find a parameter").fill("/")
        button(page, "bass").tap()
        user_preset("mine", f'<loudness level="{markup}"/>')
        expect(page.locator("#error")).to_contain_text("mine.xml:2")
        assert page.locator("#injected").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= 768
        spoken = page.locator("body").aria_snapshot()
        names = re.findall(r"- (?:slider|button|textbox|combobox|checkbox)(.?.?)", spoken)
        assert len(names) > 100
        assert set(names) == {' "'}


def test_a_listener_takes_part_in_the_study_by_arrow_keys(browser):
    with demo("--study", line="study  ") as (url, _), opened(browser, url) as page:
        page.get_by_label("Your name or number").fill("7")
        page.keyboard.press("Enter")
        expect(page.get_by_role("group", name="Timing")).to_be_focused()
        for key in ["ArrowDown", *["ArrowLeft"] * 21]:
            page.keyboard.press(key)
        expect(page.locator("#signal")).to_contain_text("Accent goes no further")
        assert not re.search(r"\d", page.locator("#trial").inner_text())
        button(page, "This is my choice").click()
        with page.expect_download() as download:
            page.get_by_text("Download the log").click()
        (kept,) = (folders.user_presets() / "study").iterdir()
        assert download.value.path().read_bytes() == kept.read_bytes()
    *_, choice = rows = list(csv.DictReader(kept.read_text().splitlines()))
    assert (len(rows), choice["event"], choice["listener"], choice["accent"]) == (23, "choice", "7", "-10")
