"""`agogic open` in Chromium: a file from drop to download, and ports from nothing to sound."""

import re

import pytest
from playwright.sync_api import expect

import agogic
from agogic import folders
from agogic.daemon.settings import default_path
from tests.control.browser import (
    TAP_SOUND,
    agogic_open,
    button,
    chromium,
    drag,
    drag_over_bars,
    drop,
    loudest_pitch,
    opened,
    slider,
    value,
)
from tests.control.fixtures import band_song, until, user_preset
from tests.rig import Host, JackServer, Process, frames, left_down, note, note_ons, play
from tests.rig.process import unique
from tests.support import agogic as run_agogic


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


def download(page):
    with page.expect_download() as started:
        button(page, "Download").click()
    return started.value.path().read_bytes()


def save_as(page, name):
    page.get_by_label("Name", exact=True).fill(name)
    page.keyboard.press("Enter")


def test_a_band_song_is_recast_drawn_on_and_downloaded_as_render_would_play_it(browser, tmp_path):
    song = band_song()
    with agogic_open("--preset", "band") as (url, port), opened(browser, url, script=TAP_SOUND) as page:
        drop(page, "notes.txt", b"not music")
        expect(page.locator("#refused")).to_have_text("notes.txt is not a MIDI file")
        drop(page, "trio.mid", song)
        expect(page.locator(".strip .name b")).to_have_text(["Piano", "<b>Bass</b>", "Drums"])
        expect(page.get_by_label("Channel 2 Player").locator(":checked")).to_have_text("auto: bass")

        button(page, "Channel 2 Solo").click()
        button(page, "Play").click()
        assert loudest_pitch(page) in (36, 48)
        drag_over_bars(page, ".ruler", 3, 4, bars=8)
        expect(button(page, "Loop")).to_have_attribute("aria-pressed", "true")
        expect(page.locator("#position")).to_have_text(re.compile(r"^4\."))
        expect(page.locator("#position")).to_have_text(re.compile(r"^3\."))
        button(page, "Pause").click()

        page.get_by_label("Channel 1 Player").select_option("guitar")
        slider(page, "Channel 2 Earlier or later").fill("25")
        until(lambda: page.locator(".strip .control.live").count())
        drag(page, slider(page, "Swing"), 0.7)
        until(lambda: value(port, "rubato/swing") > 60)
        button(page, "Undo").click()
        expect(slider(page, "Swing")).to_have_value("50")
        slider(page, "Note length").fill("80")

        drag_over_bars(page, ".lane.tempo", 5, 6, bars=8)
        expect(button(page, "Ritardando −25 %")).to_be_visible()
        drag_over_bars(page, ".lane.tempo", 5, 7, bars=8)
        expect(page.get_by_label("From bar")).to_have_value("7")
        unsaved = download(page)

        button(page, "Save…").click()
        save_as(page, "trio")
        expect(page.get_by_label("Preset", exact=True)).to_have_value("trio")
        saved = download(page)
        page.get_by_label("Free tempo").check()
        conducted = download(page)

    preset = (folders.user_presets() / "trio.xml").read_text()
    assert '<tempo from="7" until="9" change="-25%"/>' in preset
    assert 'channel="1" preset="guitar"' in preset and 'offset="25 ms"' in preset and "swing" not in preset
    (tmp_path / "in.mid").write_bytes(song)
    assert not run_agogic("render", "in.mid", "out.mid", "--preset", "trio", cwd=tmp_path).returncode
    assert unsaved == saved == (tmp_path / "out.mid").read_bytes() != agogic.render(song, "band").to_bytes()
    assert conducted == agogic.render(song, "trio", tempo="lead").to_bytes() != saved


def test_ports_are_connected_and_the_lookahead_changed_in_mid_chord(browser):
    name, synth = unique("agogic"), unique("synth")
    default_path().parent.mkdir(parents=True)
    default_path().write_text(f"# mine\nversion = 1\n[instance.{name}]\nlookahead = 80  # tight\n")
    chord = [(0, b"\xb0\x40\x7f"), *(event for key in (60, 64, 67) for event in note(100, 600_000, key))]
    with (
        JackServer() as server,
        Process(["jack_midi_dump", synth], server.env),
        agogic_open("--name", name, "--preset", "deadpan", env=server.env) as (url, _),
    ):
        server.wait_for(f"{synth}:input")
        with opened(browser, url) as page:
            expect(page.locator("#findings")).to_contain_text(f"nothing is connected to {name}:in")
            page.get_by_label("Steps for").select_option("Cubase")
            expect(page.locator("#steps")).to_contain_text("Track Delay to −80 ms")
            page.get_by_label("Play to").select_option(f"{synth}:input")
            button(page, "Apply").click()
            expect(page.locator("#setup-result")).to_contain_text("kept in")
            assert server.connections(f"{name}:out") == [f"{synth}:input"]

            slider(page, "Amount").fill("0.5")
            with Host(server, name, chord) as host:
                host.wait_to_hear(lambda heard: len(left_down(heard)) == 4)
                cables = [sorted(server.connections(f"{name}:{role}")) for role in ("in", "out")]
                page.get_by_label("Lookahead").fill("400")
                button(page, "Apply").click()
                expect(page.locator("#steps")).to_contain_text("−400 ms")
                host.wait_to_hear(lambda heard: not left_down(heard))
                assert [sorted(server.connections(f"{name}:{role}")) for role in ("in", "out")] == cables

            page.get_by_label("Lookahead").fill("soon")
            button(page, "Apply").click()
            expect(page.locator("#setup-result")).to_contain_text("'soon'")
            page.get_by_label("Lookahead").fill("400")
            page.get_by_label("Notes from").evaluate(
                "menu => menu.add(new Option('gone', 'gone', true, true))"
            )
            button(page, "Apply").click()
            expect(page.locator("#setup-result")).to_contain_text("there is no port 'gone'")
            assert server.connections(f"{name}:out") == [f"{synth}:input"]
            expect(slider(page, "Amount")).to_have_value("0.5")
        assert note_ons(play(server, name, note(0, 100))) == [(frames(400), b"\x90\x3c\x50")]
    kept = f'# mine\nversion = 1\n[instance.{name}]\nout = "{synth}:input"\nlookahead = 400  # tight\n'
    assert default_path().read_text() == kept


def test_no_click_loses_an_edit_and_a_musicians_words_find_things(browser, tmp_path):
    (score := tmp_path / "score.mid").write_bytes(band_song(6))
    user_preset("mine", attributes='extends="natural"')
    with agogic_open("--score", score) as (url, port), opened(browser, url, 390, 700) as page:
        expect(page.locator(".ruler span")).to_have_text(list("123456"))
        menu = page.get_by_label("Preset", exact=True)
        expect(menu.locator("optgroup[label=Yours] option")).to_have_text(["mine"])
        menu.press("b")
        until(lambda: value(port, "bypass") == 1)
        slider(page, "Swing").fill("60")
        expect(button(page, "Revert")).to_be_enabled()
        menu.select_option("pop")
        page.get_by_role("dialog").get_by_role("button", name="Cancel").click()
        assert (menu.input_value(), value(port, "rubato/swing")) == ("natural", 60)
        menu.select_option("pop")
        button(page, "Discard them").click()
        until(lambda: value(port, "preset") == "pop")
        page.keyboard.press("Control+z")
        until(lambda: (value(port, "preset"), value(port, "rubato/swing")) == ("natural", 60))

        button(page, "Save…").click()
        save_as(page, "swing")
        expect(page.locator("#refusal")).to_contain_text("factory preset")
        button(page, "Use this name").click()
        button(page, "Rename…").click()
        save_as(page, "lilt")
        expect(menu.locator("optgroup[label=Yours] option")).to_have_text(["lilt", "mine"])
        button(page, "Delete…").click()
        button(page, "Delete it").click()
        expect(menu.locator("optgroup[label=Yours] option")).to_have_text(["mine"])

        expect(page.locator(".model")).to_have_count(0)
        found = {
            "humanize": "imprecision/timing",
            "quantize": "played/distance",
            "shuffle": "rubato/swing",
            "random": "variation",
            "ghost": "accent/drums",
        }
        for word, path in found.items():
            page.get_by_label("Find a parameter").fill(word)
            expect(page.locator(f'#models [data-path="{path}"]')).to_be_visible()

        button(page, "Try an example").click()
        expect(button(page, "Play")).to_be_visible()
        page.evaluate("scrollTo(0, 0)")
        expect(button(page, "Play")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390


# What a second of these messages sounds like: how loud it ends, how much of it has lasted, and if C became D.
_SOUND_OF = """async (messages) => {
  const { Instrument } = await import("/page/instrument.js");
  const context = new OfflineAudioContext(1, 22050, 22050);
  const instrument = new Instrument(context);
  for (const [timeS, ...message] of messages) instrument.play(message, timeS);
  const samples = (await context.startRendering()).getChannelData(0);
  const level = (part) => Math.hypot(...part) / Math.sqrt(part.length);
  const [early, late] = [samples.slice(1000, 3000), samples.slice(16000, 22000)];
  const strength = (hz) => Math.hypot(...[Math.sin, Math.cos].map((wave) =>
    late.reduce((sum, sample, at) => sum + sample * wave((2 * Math.PI * hz * at) / 22050), 0)));
  const bright = level(early.map((sample, at) => sample - samples[999 + at])) / level(early);
  return { bright, late: level(late), held: level(late) / level(early),
    bent: strength(293.7) > strength(261.6) };
}"""


# What is sent for eight notes, on the test's own clock, while the take jumps between late and early.
_PLAYED_WHILE_CHANGED = """async () => {
  const [{ Playback }, { Take }] = await Promise.all([import("/page/playback.js"), import("/page/take.js")]);
  const view = (shift) => ({
    from: 0, to: 4, bars: [[1, 0, 4, 4]], stepsMs: Array(16).fill(125), controls: [],
    notes: [...Array(8).keys()].map((n) => [0, 60 + n, n / 2, 0, 64, n / 2 + shift, n / 2 + shift + 0.4, 64]),
  });
  const [take, sent, context] = [new Take(view(0)), [], { currentTime: 0, resume() {} }];
  const instrument = { context, silence() {}, play: (note) => note[0] < 0xa0 && sent.push(note.slice(0, 2)) };
  const playback = new Playback({ newInstrument: () => instrument }, () => take);
  playback.play();
  for (let step = 0; playback.playing; step++) {
    take.patch(view(step % 3 ? -0.08 : 0.08));
    await new Promise((resolve) => setTimeout(resolve, 16));
    context.currentTime += 0.07;
  }
  return sent;
}"""


def test_each_note_sounds_once_on_an_instrument_with_parts_pedal_bends_and_swells(browser):
    strike, lift, strings = [0, 0x90, 60, 100], [0.2, 0x80, 60, 0], [0, 0xC0, 48]
    with agogic_open() as (url, _), opened(browser, url) as page:
        sent = page.evaluate(_PLAYED_WHILE_CHANGED)
        for key in range(60, 68):
            assert [status for status, each in sent if each == key] == [0x90, 0x80]

        def sound(*messages):
            return page.evaluate(_SOUND_OF, messages)

        drum, plucked, piano = sound([0, 0x99, 38, 100]), sound([0, 0xC0, 25], strike), sound(strike)
        bass, sustained = sound([0, 0xC0, 33], strike), sound(strings, strike)
        assert drum["held"] < plucked["held"] < piano["held"] < 0.6 < sustained["held"]
        assert bass["bright"] < piano["bright"] < plucked["bright"]
        assert sound([0, 0xB0, 64, 127], strike, lift)["late"] > 5 * sound(strike, lift)["late"]
        assert sound(strike, [0.1, 0xE0, 127, 127])["bent"] and not piano["bent"]
        assert sound(strings, strike, [0.2, 0xB0, 11, 40])["late"] < sustained["late"] / 3
        assert sound(strings, strike, [0.2, 0xB0, 1, 127])["late"] > sustained["late"] * 1.2
