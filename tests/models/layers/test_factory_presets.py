import re

import numpy as np
import pytest
from pytest import approx

from agogic.engine.setup import Setup
from tests.models.layers.playing import lateness, line, play, style, velocities
from tests.support import ROOT


def test_swing_delays_and_leans_on_the_off_beat():
    played = play("swing", line(4, 0.5), variation=0.0)
    assert lateness(played) == approx([0, 70, 0, 70], abs=1e-6)
    assert velocities(played) == [60, 68, 60, 68]


def test_the_viennese_second_beat_is_early_within_the_tight_lookahead():
    played = play("viennese-waltz", line(6), Setup(lookahead_ms=80), bpm=180, variation=0.0)
    assert lateness(played) == approx([0, -46.7, 0] * 2, abs=0.1)
    assert velocities(played)[0] > velocities(played)[1] > velocities(played)[2]


def test_a_beginner_strays_much_further_than_a_good_players_12_ms():
    assert 18 < np.std(lateness(play("beginner", line(400, start=1)))) < 30


def test_the_study_has_three_controls_of_21_steps():
    macros = style("inegales").preset.macros
    assert [(m.name, m.low, m.high, m.step) for m in macros] == [
        (n, -10, 10, 1) for n in ("timing", "accent", "length")
    ]


@pytest.mark.parametrize(
    ("position", "intensity", "accent", "shares"),
    [(-10, 1.6, -60, (1, 1)), (0, 1, 0, (0.7, 0.4)), (5, 0.7, 30, (0.525, 0.3)), (10, 0.4, 60, (0.35, 0.2))],
)
def test_the_inegales_controls_give_the_studys_values(position, intensity, accent, shares):
    def ms(beat):
        return 500 * (beat // 1 + 0.98 * (beat % 1) ** intensity)

    controls = {f"macro_{name}": position for name in ("timing", "accent", "length")}
    first, second = play("inegales", line(2, 0.5), **controls)
    assert (first.played_ms, second.played_ms) == approx((0, ms(0.5)))
    assert first.played_velocity - second.played_velocity == accent
    assert (first.played_end_ms, second.played_end_ms) == approx((ms(shares[0] / 2), ms(0.5 + shares[1] / 2)))


def test_the_manuals_examples_load_without_a_warning():
    manual = (ROOT / "docs" / "expression.md").read_text(encoding="utf-8")
    examples = re.findall(r"```xml\n(.*?)```", manual, re.DOTALL) + re.findall(r"`(<\w+ [^`.]*/>)`", manual)
    assert len(examples) > 15
    assert [warning for example in examples for warning in style(example).preset.warnings] == []
