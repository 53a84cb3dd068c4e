"""Stand-ins for Ardour's song position, written from its source: ticks up to 7.3, sixteenths from 7.4."""

from math import ceil

import pytest

from agogic.clock.follower import Follower
from tests.clock.test_midi_clock import CONTINUE, STOP, position, ticks

OLD, NEW = 24, 4  # to a beat


def played(per_beat, runs, stated_ticks=None):
    """Where each run, given as its first and last beat, was taken to begin; and what the user was told."""
    follower, found = Follower(stated_ticks), []
    for number, (first, last) in enumerate(runs):
        start_ms, beat = 60_000.0 * number, ceil(first)
        events = [
            (start_ms - 1, position(beat * per_beat)),
            (start_ms, CONTINUE),
            *ticks(start_ms, last - beat),
        ]
        for event in [*events, (events[-1][0] + 1, STOP)]:
            follower.hear(*event)
        found.append(round(follower.place_at(start_ms, start_ms + 100).beat))
    return found, list(follower.notices)


@pytest.mark.parametrize(
    "runs",
    [
        [(32, 40), (4, 8), (4, 8), (4, 8)],
        [(0, 6), (6, 12), (12, 18), (18, 24)],  # pauses, each on a position that could be ticks
        [(0, 4), (24, 28), (0, 4), (24, 28)],  # locates that each look like a pause in ticks
    ],
)
def test_sixteenths_need_no_flag(runs):
    assert played(NEW, runs) == ([first for first, _ in runs], [])


def test_ticks_are_known_from_the_second_pause():
    found, (notice,) = played(OLD, [(0, 5.2), (5.2, 13.9), (13.9, 20), (4, 8)])
    assert found == [0, 36, 14, 4]
    assert "--song-position ticks" in notice


def test_a_wrong_guess_ends_at_the_first_position_that_cannot_be_ticks():
    found, notices = played(NEW, [(0, 4), (24, 28), (48, 52), (8, 12), (24, 28)])
    assert found[3:] == [8, 24] and "after all" in notices[-1]


def test_a_stated_unit_stands_but_the_old_recipe_on_a_new_ardour_is_named():
    assert played(OLD, [(32, 36)], stated_ticks=1) == ([32], [])
    assert played(OLD, [(0, 5), (5, 10), (10, 15)], stated_ticks=6) == ([0, 30, 60], [])
    found, (notice,) = played(NEW, [(32, 36), (4, 8)], stated_ticks=1)
    assert found == [5, 1] and "leave out --song-position" in notice
