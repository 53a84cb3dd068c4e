"""What users stored with a release, or wrote programs against, still works.

The numbered folders hold what that version of the formats wrote. Never change a file in one: add a folder.
The reader's own tests go through `preset.xml`.
"""

import shutil
from pathlib import Path

import pytest

from agogic.cli.run import command as run
from agogic.daemon.resume import Memory
from agogic.daemon.settings import read_settings
from tests.daemon.test_resume import FLAGS, LIVE, PEDAL
from tests.released.surface import surface
from tests.training.playing import drum_piece, piano_piece, played
from tests.training.test_train import assert_has_the_habit

FIRST = Path(__file__).with_name("1")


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
    memory = Memory("piano", FLAGS)
    memory.path.parent.mkdir(parents=True)
    shutil.copy(FIRST / "instance.json", memory.path)
    recalled = memory.recall()
    assert (recalled.preset, recalled.live, memory.bindings) == ("swing", LIVE, PEDAL)
