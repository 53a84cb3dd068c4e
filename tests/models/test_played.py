import pytest

from agogic.engine.setup import WHOLE_FILE
from tests import rig
from tests.takes.material import take
from tests.takes.trials import rendered


def starts(notes, distance, lookahead_ms=WHOLE_FILE, **values):
    """In the order given. Each note has a pitch of its own."""
    result = rendered(take(notes), {"played/distance": distance, **values}, lookahead_ms=lookahead_ms)
    by_pitch = {note.pitch: note.start_ms for note in result.notes}
    return pytest.approx([by_pitch[pitch] for _, _, pitch in notes], abs=0.6)


LINE = [(520, 100, 60), (985, 100, 67), (1260, 100, 74), (1500, 100, 81)]


@pytest.mark.parametrize("lookahead_ms", [WHOLE_FILE, 400, 80])
@pytest.mark.parametrize(
    ("distance", "expected"),
    [(0, [500, 1000, 1250, 1500]), (50, [510, 992.5, 1255, 1500]), (200, [540, 970, 1270, 1500])],
)
def test_the_distance_from_the_grid_is_scaled(distance, expected, lookahead_ms):
    assert starts(LINE, distance, lookahead_ms) == expected


def test_with_no_lookahead_early_notes_wait_and_late_ones_stay():
    assert starts(LINE, 0, 0) == [520, 1000, 1260, 1500]


@pytest.mark.parametrize("lookahead_ms", [WHOLE_FILE, 400, 80])
@pytest.mark.parametrize(("distance", "first"), [(0, 500), (200, 540)])
def test_a_rolled_chord_keeps_its_spread(distance, first, lookahead_ms):
    chord = [(520, 400, 48), (528, 400, 55), (550, 400, 64), (585, 400, 72)]
    assert starts(chord, distance, lookahead_ms) == [first, first + 8, first + 30, first + 65]


@pytest.mark.parametrize("lookahead_ms", [WHOLE_FILE, 400])
def test_a_grace_note_goes_with_its_main_note(lookahead_ms):
    assert starts([(940, 50, 74), (1020, 400, 72)], 0, lookahead_ms) == [920, 1000]


def test_a_moved_note_keeps_its_length():
    result = rendered(take(LINE), {"played/distance": 0})
    assert [note.length_ms for note in result.notes] == pytest.approx([100] * 4, abs=0.6)


def test_a_player_is_tightened_through_jack():
    script = [event for start, length, pitch in LINE for event in rig.note(4000 + start, length, pitch)]
    flags = ("--preset", "deadpan", "--set", "played/distance=50", "--lookahead", "80")
    with rig.JackServer() as server, rig.Daemon(server, *flags) as daemon:
        heard = rig.play(server, daemon.name, rig.with_clock(script, beats=12))
    starts_ms = [frame * 1000 / rig.RATE - 4080 for frame, _ in rig.note_ons(heard)]
    assert starts_ms == pytest.approx([510, 992.5, 1255, 1500], abs=1)
