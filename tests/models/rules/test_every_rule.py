"""What holds for all the rules, on any notes."""

from math import inf
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agogic.engine.shaping import faults
from agogic.models.parameters import Kind
from agogic.models.rules.rule import Rule
from agogic.models.table import models
from agogic.music.metre import parse_metre
from tests.listening.music import Music, Written, line, style_of
from tests.models.rules.hooks import rule, shape

RULES = [name for name, m in models().items() if isinstance(m, Rule) and ".rules." in m.__module__]
TUNE = "60:1 62:0.5 64:1 65:0.125 67:0.875 67:0.5 48+60+76:2 72:0.5 71 69 67 66:1 67:3 -:1 " * 3

notes = st.builds(
    Written,
    st.integers(0, 12 * 24).map(lambda step: step / 12),
    st.sampled_from([0.0, 0.01, 0.125, 0.5, 1.0, 3.0, 40.0]),
    st.sampled_from([0, 36, 60, 61, 62, 64, 72, 127]),
    st.sampled_from([0, 0, 1, 9]),
)
pieces = st.builds(
    Music,
    st.lists(notes, min_size=1, max_size=30),
    st.sampled_from([10.0, 120.0, 999.0]),
    st.sampled_from(["4/4", "6/8", "1/16", "2+2+3/8", "12/1"]).map(parse_metre),
)


@st.composite
def extreme_values(draw):
    random, values = draw(st.randoms(use_true_random=True)), {}
    for name in (*RULES, "sync", "listening"):
        for param in models()[name].params:
            options = param.choices if param.kind is Kind.CHOICE else (param.low, param.high, param.default)
            values[f"{name}/{param.name}"] = param.coerce(random.choice(options))
    return values


@settings(max_examples=150)
@given(pieces, extreme_values(), st.sampled_from([0, 0.3, 5, 100, inf]))
def test_no_notes_settings_or_lack_of_context_is_an_error(music, values, ahead_beats):
    with patch.object(faults, "_WILDEST", inf):  # at 10 bpm, all the extremes together ask for hours
        shaped = shape(music, style_of(values), min(music.notes).beat + ahead_beats)
    assert np.isfinite(shaped).all()


@pytest.mark.parametrize("name", RULES)
def test_a_rule_acts_and_is_off_at_0(name):
    assert np.any(rule(name, TUNE))
    assert not np.any(rule(name, TUNE, k=0))


@pytest.mark.parametrize(
    "name", [name for name in RULES if "charge" in name or name.startswith(("high", "leap"))]
)
def test_drums_are_exempt_from_pitch_rules(name):
    assert not np.any(rule(name, Music(line(TUNE, channel=9))))


def test_the_rules_add_up():
    together = shape(Music(line(TUNE)), style_of({f"{name}/k": 1 for name in RULES}))
    assert np.array(together) == pytest.approx(np.sum([rule(name, TUNE) for name in RULES], axis=0))
