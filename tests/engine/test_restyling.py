"""A style made from the one before it plays as one made afresh, and costs only what has changed."""

from random import Random

import pytest

from agogic.api.presets import style_of
from agogic.style.style import Style

PARTS = {"1": "piano", "2": "bass", "3": "bass", "4": "sadness"}


def settings(style):
    return [
        (each.timing, each.stray, [(use.model.name, vars(use.undated)) for use in each.active])
        for each in style.part_styles
    ]


@pytest.mark.parametrize("preset", ["band", "beginner", "fear"])
def test_any_run_of_moves_gives_the_style_of_their_values(preset):
    dice, style = Random(1), style_of(preset, None, None, PARTS)
    paths = ["amount", "emotion/activity", "emotion/valence", "high-loud/k", "accent/depth", "noise/k"]
    paths += [f"part/channel-2/{path}" for path in paths] + [f"macro/{m.name}" for m in style.preset.macros]
    for _ in range(40):
        move = {dice.choice(paths): dice.choice([0.0, dice.random()])}
        glide, style = style.with_values(move, fleeting=True), style.with_values(move)
        afresh = Style(style.preset, style.live)
        assert settings(style) == settings(glide) == settings(afresh)
        assert style.idle == glide.idle == afresh.idle
    assert settings(Style(style.preset, {}, style)) == settings(Style(style.preset))


def test_a_move_keeps_the_other_parts_and_models():
    style = style_of("natural", None, None, PARTS)
    moved = style.with_values({"part/channel-2/accent/depth": 3.0})
    assert moved.for_channel(0) is style.for_channel(0)
    before, after = style.for_channel(1).uses, moved.for_channel(1).uses
    assert [model for model in after if after[model] is not before.get(model)] == ["accent"]
