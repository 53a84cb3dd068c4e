"""What users stored with a release, or wrote programs against, still works.

The numbered folders hold what that version of the formats wrote. Never change a file in one: add a folder.
The reader's own tests go through `preset.xml`.
"""

import shutil
from pathlib import Path

import pytest

from agogic.cli.run import command as run
from agogic.control.saved_state import SavedState
from agogic.daemon.resume import ResumeFile
from agogic.daemon.settings import read_settings
from agogic.presets.casting import Cast
from agogic.presets.library import load_preset
from agogic.style.style import Style
from tests.daemon.test_resume import FLAGS, LIVE, PEDAL
from tests.released.surface import surface
from tests.training.playing import drum_piece, piano_piece, played
from tests.training.test_train import assert_has_the_habit

FIRST = Path(__file__).with_name("1")
SECOND = FIRST.with_name("2")


def test_no_flag_preset_parameter_or_address_has_gone():
    released = set((FIRST / "surface.txt").read_text().splitlines())
    assert released and not released - set(surface())


@pytest.mark.parametrize(
    ("name", "piece", "lookahead_ms"), [("pianist", piano_piece, 400), ("drummer", drum_piece, 80)]
)
def test_a_trained_model_still_plays_as_its_teacher_did(name, piece, lookahead_ms):
    assert_has_the_habit(played(piece(5), FIRST / f"{name}.xml", lookahead_ms))


def test_settings_still_stand_for_their_flags():
    assert read_settings(FIRST / "settings.toml").flags("piano", run) == [
        "--lookahead=tight",
        "--notes-early=80",
        "--preset=romantic",
        "--set=amount=0.8",
        "--osc-port=9441",
        "--resume",
    ]


def test_an_instance_still_resumes():
    memory = ResumeFile("piano", FLAGS)
    memory.path.parent.mkdir(parents=True)
    shutil.copy(FIRST / "instance.json", memory.path)
    recalled = memory.recall()
    assert (recalled.preset, recalled.live, memory.bindings) == ("swing", LIVE, PEDAL)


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
