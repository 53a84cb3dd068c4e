from itertools import islice

import numpy as np
import pytest

from agogic.errors import AgogicError
from agogic.files.smf import write_midi
from agogic.takes.align import align
from agogic.takes.groove import extract_groove
from agogic.takes.take import read_take
from tests.support import agogic
from tests.takes.material import recordings, song, take
from tests.takes.trials import groove_errors, rendered

LATE_MS = [0, 20, -8, 24, 4, 16, 0, 28]  # for each eighth of the bar
VELOCITIES = [100, 60, 80, 60, 90, 60, 80, 70]


def eighths(pitch, channel, feel=1, length_ms=30, step_ms=250):
    steps = range(8, 72)
    return [
        (i * step_ms + feel * LATE_MS[i % 8], length_ms, pitch, VELOCITIES[i % 8] if feel else 75, channel)
        for i in steps
    ]


def bar_of(result, pitch, step_ms=250):
    """Lateness and velocity through the third bar."""
    notes = [note for note in result.notes if note.pitch == pitch][8:16]
    late_ms = [note.start_ms - step_ms * (16 + i) for i, note in enumerate(notes)]
    return pytest.approx(late_ms, abs=1.1), pytest.approx([note.velocity for note in notes], abs=1)


def test_each_drum_keeps_its_own_feel():
    preset = extract_groove(align(take(eighths(42, 9) + eighths(36, 9, feel=-0.5))))
    result = rendered(take(eighths(42, 9, feel=0) + eighths(36, 9, feel=0)), preset)
    assert bar_of(result, 42) == (LATE_MS, VELOCITIES)
    assert bar_of(result, 36) == ([-late / 2 for late in LATE_MS], VELOCITIES)


def test_a_drummers_groove_moves_a_bass_line_at_another_tempo_and_leaves_its_lengths():
    preset = extract_groove(align(take(eighths(42, 9))))
    result = rendered(take(eighths(40, 1, 0, 300, 500), ms_per_beat=1000), preset)
    assert bar_of(result, 40, 500) == ([2 * late for late in LATE_MS], VELOCITIES)
    assert result.notes[9].length_ms == pytest.approx(300, abs=1)


def test_lengths_are_lifted_from_a_pitched_part():
    line = [(i * 250, 125 if i % 2 else 225, 60 + i % 5) for i in range(64)]
    result = rendered(take([(at, 250, pitch) for at, _, pitch in line]), extract_groove(align(take(line))))
    assert [note.length_ms for note in result.notes[8:12]] == pytest.approx([225, 125] * 2, abs=5)


def test_a_groove_of_too_many_steps_is_refused():
    with pytest.raises(AgogicError, match="over the limit"):
        extract_groove(align(take(eighths(42, 9)), grid_beats=1 / 16), 1 / 16, bars=16)


def test_a_drummers_first_half_predicts_the_second_better_than_each_drums_means():
    takes = islice(recordings("groove", "test"), 0, None, 12)
    groove, means = np.mean([groove_errors(entry, rows) for entry, rows in takes], axis=0)
    assert (groove < means).all()


def test_the_command_writes_a_preset_that_render_plays(tmp_path):
    write_midi(tmp_path / "a & b.mid", song(eighths(42, 9)))
    write_midi(tmp_path / "plain.mid", song(eighths(42, 9, feel=0)))
    assert agogic("extract", "a & b.mid", cwd=tmp_path).returncode == 0
    agogic("render", "plain.mid", "out.mid", "--preset", "a & b-groove.xml", cwd=tmp_path)
    assert bar_of(read_take(tmp_path / "out.mid"), 42) == (LATE_MS, VELOCITIES)
    assert "exists already" in agogic("extract", "a & b.mid", cwd=tmp_path).stderr
