from random import Random

import numpy as np

from agogic.files.smf import write_midi
from tests.listening.music import Music, Written
from tests.support import agogic, data
from tests.training.marked import leave_one_out, marked_song, read_marked
from tests.training.playing import length_ratios, played


def melody(seed):
    """Even notes, with a comma before each step down of a fourth: a habit that the rule does not have."""
    random, pitches = Random(seed), [60]
    for _ in range(200):
        step = random.choice((-5, -2, 1, 2, 2, 5))
        pitches.append(pitches[-1] + (step if 48 < pitches[-1] + step < 84 else -step))
    commas = {float(beat) for beat, step in enumerate(np.diff(pitches)) if step == -5}
    return Music([Written(beat, 1, pitch) for beat, pitch in enumerate(pitches)]), commas


def test_commas_that_were_marked_are_played_in_another_melody(tmp_path):
    for seed in (0, 1):
        write_midi(tmp_path / f"{seed}.mid", marked_song(*melody(seed)))
    agogic("train", "0.mid", "1.mid", "--learn", "commas", "--save", "c.xml", cwd=tmp_path, check=True)
    music, commas = melody(2)
    notes = played(music, tmp_path / "c.xml", commas__dur=0.0)
    lifted = {note.beat for note, ratio in zip(notes, length_ratios(notes), strict=True) if ratio < 0.98}
    assert len(commas) > 20
    assert len(lifted ^ commas) <= 0.1 * len(commas)


def test_on_an_experts_marks_it_comes_near_the_rule():
    scores = leave_one_out(read_marked(data("kth", "marked")))
    assert scores["network"].marked == 87
    assert scores["network"].f > max(0.5, scores["rule"].f - 0.12)
