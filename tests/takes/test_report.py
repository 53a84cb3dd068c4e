import numpy as np
import pytest

from agogic.engine.reports import Played
from agogic.music.metre import MetreMap
from agogic.takes.curves import Performance
from agogic.takes.report import write_render_report
from tests.control.browser import chromium


def line(count, pace=600.0, held=0.5):
    """Quarter notes, written at 120 bpm."""
    return [
        Played(i, 0, 60 + i % 12, i, 500 * i, 500 * i + 500, 64, pace * i, pace * (i + held), 40 + i % 50)
        for i in range(count)
    ]


def test_the_curves_read_tempo_loudness_and_articulation():
    curves = Performance(line(20)).curves()
    assert curves["tempo"].values == pytest.approx([100] * 19)
    assert curves["timing"].values == pytest.approx([0] * 20, abs=1e-6)
    assert curves["loudness"].values.tolist() == list(range(40, 60))
    assert curves["articulation"].values == pytest.approx([50] * 20)


def test_on_a_click_timing_is_the_distance_from_it():
    late = [note._replace(played_ms=note.written_ms + 30) for note in line(8)]
    assert np.all(Performance(late).curves()["timing"].values == 30)


@pytest.mark.parametrize(
    ("notes", "boxes"),
    [
        ([], 0),
        (line(1), 2),
        ([note._replace(played_end_ms=None, written_end_ms=None, channel=9) for note in line(3)], 6),
        ([note._replace(played_end_ms=None) for note in line(3)] + line(3), 6),  # traced twice
    ],
)
def test_any_render_has_a_page(tmp_path, notes, boxes):
    write_render_report(tmp_path / "page.html", "caf\udce9", notes)
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (page.count("<rect"), "nan" in page) == (boxes, False)


def test_in_a_browser_the_page_stands_alone_zooms_and_shows_its_title_as_text(tmp_path):
    path, title, requests, faults = tmp_path / "page.html", "</title><img src=x> & co", [], []
    write_render_report(path, title, line(32), MetreMap())
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 400, "height": 800})
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(path.as_uri())
        assert page.inner_text("h1") == title
        assert page.locator("#ruler b").all_text_contents() == list("12345678")
        note = page.locator("#roll .played rect").first
        narrow = note.bounding_box()["width"]
        page.locator("#zoom").press("End")
        assert note.bounding_box()["width"] > 10 * narrow > 0
        assert page.evaluate("document.documentElement.scrollWidth") == 400
    assert (requests, faults) == ([path.as_uri()], [])
