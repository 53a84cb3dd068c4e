from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agogic.models.layers.tempo import Tempo
from agogic.music.scene import Settings
from tests.models.layers.playing import LEAD, lateness, line, play, starts

PAPER_MS = [562.5, 1250, 2062.5, 3000]
MPM_MS = [534.1, 1150.7, 1880.0, 2772.6]


def elapsed(start, end, span=(0.0, 4.0), host_ms=500.0, **values):
    settings = Settings({param.name: param.default for param in Tempo.params} | values, *span)
    return Tempo().elapsed_ms(start, end, settings, host_ms)


@pytest.mark.parametrize(("curve", "expected"), [("length", PAPER_MS), ("bpm", MPM_MS)])
@pytest.mark.parametrize("spelling", ['bpm="120" to="60"', 'change="-50%"', 'bpm="60" to="30" beat="1/2"'])
def test_worked_ritardando_from_120_to_60(curve, expected, spelling):
    played = play(f'<tempo from="1" until="2" {spelling} curve="{curve}"/>', line(5), LEAD)
    assert starts(played) == approx([0, *expected], abs=0.06)


@pytest.mark.parametrize("curve", ["length", "bpm"])
def test_shape_says_which_half_has_most_of_the_change(curve):
    def pace(shape):
        return elapsed(1.999, 2.001, to=60, shape=shape, curve=curve) / 0.002

    assert pace(0) == approx(1000)
    assert 1000 > pace(0.5) > pace(1) > pace(2) > 500
    assert pace(1) == approx(750 if curve == "length" else 60_000 / 90)


@pytest.mark.parametrize("to", [3, 60, 119.999, 240, 4000])
@pytest.mark.parametrize("shape", [0.15, 0.6, 1, 2, 7])
def test_the_bpm_curve_is_the_integral_of_its_tempo(to, shape):
    edges = np.linspace(0, 1, 20_001) ** 3
    middles = (edges[1:] + edges[:-1]) / 2
    summed = 4 * np.sum(np.diff(edges) * 60_000 / (120 + (to - 120) * middles**shape))
    assert elapsed(0, 4, to=to, shape=shape, curve="bpm") == approx(summed, rel=2e-5)


def test_the_linear_bpm_curve_has_its_closed_form():
    assert elapsed(0, 4, to=60, curve="bpm") == approx(4000 * log(2), rel=1e-9)


@given(
    st.lists(st.floats(-1, 5), min_size=3, max_size=3).map(sorted),
    st.floats(-90, 300),
    st.floats(0, 8),
    st.sampled_from(["length", "bpm"]),
)
def test_spans_add_up_and_time_goes_forward(beats, change, shape, curve):
    a, b, c = beats
    values = {"change": change, "shape": shape, "curve": curve}
    assert elapsed(a, b, **values) + elapsed(b, c, **values) == approx(elapsed(a, c, **values), abs=1e-6)
    assert elapsed(a, c, **values) >= 124 * (c - a) - 1e-5


def test_an_overall_speed_applies_in_lead_only():
    assert starts(play('<tempo speed="80%"/>', line(9), LEAD))[-1] == approx(5000, abs=0.01)
    assert lateness(play('<tempo speed="80%"/>', line(9))) == approx([0] * 9, abs=0.01)


def test_speed_scales_an_absolute_curve():
    assert elapsed(0, 4, host_ms=123, bpm=120, to=60, speed=200) == approx(1500)


def test_a_change_with_no_end_stays_at_its_first_tempo():
    assert elapsed(0, 8, span=(0.0, float("inf")), bpm=100, to=50) == approx(4800)
