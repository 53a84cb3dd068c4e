"""The separate test, the blind comparison, and what their logs add up to."""

import csv
import json
import random
import re
from contextlib import contextmanager, suppress
from math import comb
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from playwright.sync_api import expect

from agogic.control.studies.comparison import EMOTIONS, Comparison, ComparisonTrial, Version
from agogic.control.studies.log import CONTROLS, log_folder
from agogic.control.studies.reading import parse_trials, read_trials
from agogic.control.studies.summary import chance_of_at_least, summary
from agogic.control.study import HIDDEN, Study
from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from tests.control.browser import TAP_SOUND, chromium, loudest_pitch, opened
from tests.control.fixtures import StateBench, user_preset
from tests.engine.stage import song
from tests.rig import Process
from tests.support import AGOGIC, ROOT, agogic

RELEASED = ROOT / "tests/released/2/studies"
COMBINED = "version,began,listener,preset,seconds,event,control,timing,accent,length\n" + "".join(
    f"1,day {n},Zoë {n},inegales,0.0,start,,0,0,0\n1,day {n},Zoë {n},inegales,9.5,choice,,{choice}\n"
    for n, choice in enumerate(["1,4,-6", "2,2,-6", "6,0,-6"])
)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def study_link(*arguments):
    with Process([*AGOGIC, *arguments, "--no-browser", "--osc-port", 0]) as process:
        yield process.wait_for("study  ").split()[-1]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def only_log():
    (file,) = log_folder().iterdir()
    return list(csv.DictReader(file.read_text("utf-8").splitlines()))


def summed(*paths):
    return [" ".join(line.split()) for line in summary(read_trials(paths or [log_folder()]))]


def compared(question, presets):
    return Comparison(
        "song.mid", question, tuple(Version(name, meant, ()) for name, meant in presets.items())
    )


def test_a_listener_names_the_hidden_control_and_then_tunes_it(browser):
    with study_link("demo", "--study") as url, opened(browser, url) as page:
        page.get_by_label("Test").select_option("One hidden control")
        button(page, "Begin").click()
        expect(page.get_by_role("group", name="The control", exact=True)).to_be_focused()
        expect(button(page, "This is my choice")).to_be_hidden()
        (start,) = only_log()
        hidden = start["control"]
        page.keyboard.press(inwards := {"-10": "ArrowRight", "10": "ArrowLeft"}[start[hidden]])
        button(page, hidden.title()).click()
        expect(button(page, "This is my choice")).to_be_visible()
        page.keyboard.press(inwards)
        button(page, "This is my choice").click()
        expect(page.locator("#thanks")).to_be_visible()
    rows = only_log()
    assert [row["event"] for row in rows] == ["start", "move", "name", "move", "choice"]
    assert (rows[-1]["named"], abs(int(rows[-1][hidden]))) == (hidden, 8)
    assert f"{hidden} 1 of 1 100% 33% 0.333" in summed()


def test_a_listener_prefers_by_sound_alone(browser, tmp_path):
    write_midi(tmp_path / "song.mid", song([(beat, 1, 69) for beat in range(40)]))
    user_preset("whisper", '<loudness velocity="20"/>')
    record = """const Socket = WebSocket; window.told = [];
    window.WebSocket = class extends Socket {
      constructor(url) { super(url); this.addEventListener("message", ({ data }) => told.push(data)); }
    };"""
    arguments = "compare", tmp_path / "song.mid", "deadpan", "whisper"
    with study_link(*arguments) as url, opened(browser, url, script=TAP_SOUND + record) as page:
        button(page, "Begin").click()
        expect(button(page, "A")).to_be_disabled()
        told = page.evaluate("told")
        assert not re.search("deadpan|whisper", "".join(told) + page.content())
        velocities = [sound[0][3] for sound in json.loads(told[-1])["sounds"]]
        loud, soft = "AB" if velocities == [64, 20] else "BA"
        button(page, f"Play {loud}").click()
        assert loudest_pitch(page) == 69
        expect(button(page, loud)).to_be_disabled()
        page.evaluate("window.analyser = undefined")  # each version has an audio context of its own
        button(page, f"Play {soft}").click()
        button(page, soft).click()
        expect(page.locator("#thanks")).to_be_visible()
    assert (only_log()[-1]["event"], only_log()[-1]["preset"]) == ("answer", "whisper")
    assert re.search(r"whisper : deadpan +1 : 0", agogic("study").stdout)


def test_a_listener_names_emotions(browser, tmp_path):
    write_midi(tmp_path / "song.mid", song([(beat, 1, 60 + beat) for beat in range(8)]))
    arguments = "compare", tmp_path / "song.mid", "sadness", "romantic=Sadness", "pop", "--ask", "emotion"
    with study_link(*arguments) as url, opened(browser, url) as page:
        button(page, "Begin").click()
        for number in (1, 2, 3):
            expect(page.locator("#progress")).to_have_text(f"Round {number} of 3")
            button(page, "Play").click()
            button(page, "Sadness").click()
        expect(page.locator("#thanks")).to_be_visible()
    assert {"pop 0 0 0 1 0 0 0", "all 2 of 2 100% 14% 0.020"} <= set(summed())


def test_the_hidden_control_is_any_of_the_three_at_either_extreme_and_the_others_are_even():
    random.seed(1)
    bench, starts = StateBench(), set()
    study = Study(bench.state)
    for _ in range(30):
        assert study.begin("", separate=True) == (HIDDEN,)
        starts.add(tuple(bench.state.value(f"macro/{control}") for control in CONTROLS))
    assert starts == {(10, 0, -10), (-10, 0, -10), (0, 10, -10), (0, -10, -10), (0, 0, 10), (0, 0, -10)}
    with pytest.raises(AgogicError, match="first say"):
        study.choose()
    with pytest.raises(AgogicError, match="no control 'timing'"):  # or its answer would give it away
        study.move("timing", 1)


def test_every_pair_is_heard_once_on_either_side_and_counted():
    random.seed(1)
    for listener in "123456":
        trial = ComparisonTrial(compared("preference", dict.fromkeys("abc", "")), listener)
        with pytest.raises(AgogicError, match="listen before"):
            trial.answer("A")
        while not trial.over:
            trial.play(0)
            trial.play(1)
            trial.answer("A" if trial.versions[0].preset < trial.versions[1].preset else "B")
    lines = summed()
    assert {"a 12 of 12 100%", "b 6 of 12 50%", "c 0 of 12 0%", "a : b 6 : 0 0.031"} <= set(lines)
    (sides,) = [line.split()[-4:-1:2] for line in lines if line.startswith("side")]
    assert min(map(int, sides)) >= 4


def test_means_spreads_and_correlations_however_a_spreadsheet_saved_them(tmp_path):
    saved = {
        "plain": COMBINED.encode(),
        "german": COMBINED.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        "unicode": COMBINED.replace(",", "\t").replace("choice", "Choice").encode("utf-16"),
        "joined": COMBINED.encode("utf-8-sig") * 2,
        "hinted": ("sep=,\n" + COMBINED).encode(),
    }
    for name, data in saved.items():
        (tmp_path / f"{name}.csv").write_bytes(data)
        lines = summed(tmp_path / f"{name}.csv")
        assert lines[1] == "trials begun: 3, named listeners: 3"
        assert {"timing 3 3.00 2.65", "timing, accent -0.94", "timing, length –"} <= set(lines)


@pytest.mark.parametrize(("hits", "tries"), [(0, 0), (3, 20), (13, 20), (800, 5000)])
def test_the_chance_of_guessing_is_the_exact_binomial_tail(hits, tries):
    failed = sum(comb(tries, count) * 6 ** (tries - count) for count in range(hits))
    assert chance_of_at_least(hits, tries, 1 / len(EMOTIONS)) == pytest.approx((7**tries - failed) / 7**tries)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,age\nAnn,7\n", "x.csv:1: these are not the headings"),
        (COMBINED.replace("1,4,-6", "1,loud,-6"), "x.csv:3: 'loud' is not a number"),
        (COMBINED.replace("1,day 1", "2,day 1"), "x.csv:4: a log of version '2'"),
        ("", "holds no trial"),
    ],
)
def test_a_bad_log_is_refused_with_its_line(text, cause):
    with pytest.raises(AgogicError, match=cause):
        parse_trials(text, "x.csv")


@settings(max_examples=60)
@given(st.data())
def test_no_damage_to_a_log_gives_a_traceback(data):
    text = data.draw(st.sampled_from(sorted(RELEASED.iterdir())).map(Path.read_text))
    cells = re.split("([,\n])", text)
    junk = st.text(max_size=4) | st.sampled_from(["1e999", "1e300", "start", "answer", "version", '"', "\n"])
    for _ in range(data.draw(st.integers(1, 5))):
        cells[data.draw(st.integers(0, len(cells) - 1))] = data.draw(junk)
    with suppress(AgogicError):
        assert all(line.isprintable() for line in summary(parse_trials("".join(cells), "x.csv")))


def test_the_released_logs_open():
    assert {trial.study for trial in read_trials([RELEASED])} == {"separate", "preference", "emotion"}
    assert "all 1 of 2 50% 14% 0.265" in summed(RELEASED)


@pytest.mark.parametrize(
    ("presets", "cause"),
    [(["natural"], "name 2 to 12"), (["pop", "pop"], "two of the presets"), (["pop=sad", "jazz"], "sadness")],
)
def test_a_comparison_that_cannot_be_held_is_refused(presets, cause):
    done = agogic("compare", "song.mid", *presets)
    assert done.returncode == 1 and cause in done.stderr
