"""A network that is trained on what the rules play plays another piece as they would."""

import numpy as np
import pytest

from agogic.engine.setup import WHOLE_FILE, Setup
from agogic.files.render import render
from agogic.presets.library import load_preset
from agogic.style.style import Style
from agogic.takes.align import align
from agogic.takes.take import Recording
from agogic.training.lessons import played_piece
from agogic.training.personal import course_for
from agogic.training.trainer import Trainer
from tests.training.playing import offsets_ms, piano_piece, played, velocities

TEACHER = """<preset version="1">
  <listening scope="bars"/>
  <accent depth="8"/>
  <high-loud k="1.5"/>
  <melody-emphasis k="1"/>
  <melody-lead k="1"/>
  <duration-contrast k="1.5"/>
  <leap-duration k="1"/>
  <faster-uphill k="1"/>
</preset>"""


def curves(notes):
    _, chord = np.unique([note.beat for note in notes], return_inverse=True)
    sizes = np.bincount(chord)
    late_ms = np.bincount(chord, offsets_ms(notes)) / sizes
    due_ms = np.bincount(chord, [note.written_ms for note in notes]) / sizes
    return {
        "loudness": velocities(notes),
        "tempo": np.diff(late_ms) / np.diff(due_ms),
        "asynchrony": (offsets_ms(notes) - late_ms[chord])[sizes[chord] > 1],
    }


def pupil_of(teacher):
    style, pieces = Style(load_preset(teacher), {"variation": 0.0}), []
    for seed in range(3):
        score = piano_piece(seed, bars=32).song()
        take = render(score, style, Setup(WHOLE_FILE))
        pieces.append(played_piece(align(Recording.of(take), Recording.of(score)), drums=False))
    trainer = Trainer(course_for("pianist", sum(len(piece.pitch) for piece in pieces)), pieces, seed=0)
    trainer.prepare()
    return trainer.fit()


@pytest.mark.parametrize("teacher", ["natural", TEACHER], ids=["natural", "seven rules"])
def test_it_reproduces_a_rule_preset_on_another_piece(tmp_path, teacher):
    if teacher == TEACHER:
        (tmp_path / "rules.xml").write_text(teacher)
        teacher = str(tmp_path / "rules.xml")
    unseen = piano_piece(9, bars=32)
    pupil = {"pianist__k": 1.0, "pianist__model": pupil_of(teacher), "listening__scope": "bars"}
    wanted, got = curves(played(unseen, teacher)), curves(played(unseen, "deadpan", **pupil))
    for name in wanted:
        assert np.corrcoef(wanted[name], got[name])[0, 1] >= 0.9, name
        assert got[name].std() == pytest.approx(wanted[name].std(), rel=0.3), name
