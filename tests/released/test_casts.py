"""Presets and saved states that cast parts still open whole."""

from pathlib import Path

from agogic.control.saved_state import SavedState
from agogic.presets.casting import Cast
from agogic.presets.library import load_preset
from agogic.style.style import Style

SECOND = Path(__file__).with_name("2")


def test_a_preset_still_casts_its_parts():
    style = Style(load_preset(str(SECOND / "cast.xml")), roles={0: "bass", 9: "kit"})
    assert [style.for_channel(channel).part.preset.name for channel in (0, 9)] == ["bass", "pop"]
    assert (style.for_channel(0).timing, style.everyone.velocities) == (0.4, (20, 110))
    assert [(part.track, part.preset.name) for part in style.preset.parts if part.track] == [
        ("Bass", "synth")
    ]


def test_a_saved_instance_still_has_its_casts():
    saved = SavedState.decode((SECOND / "instance.json").read_bytes())
    assert saved.casts == (
        Cast(frozenset({0, 1}), "piano", keyswitches=frozenset({24, 25})),
        Cast(frozenset({3}), drums=True),
    )
    assert (saved.morph_target, saved.values) == ("swing", {"player": "keys", "part/channel-1-2/amount": 0.5})
