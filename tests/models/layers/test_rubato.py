import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from agogic.models.layers.rubato import bent
from agogic.music.scene import Settings
from tests.models.layers.playing import lateness, line, play, starts


def test_swing_gives_the_first_eighth_its_share_and_moves_ends_too():
    played = play('<rubato swing="66%"/>', line(4, 0.5))
    assert starts(played) == approx([0, 330, 500, 830])
    assert [note.played_end_ms for note in played] == approx([330, 500, 830, 1000])


def test_a_frame_follows_the_published_formula():
    played = play('<rubato frame="1/2" intensity="0.8" late-start="10%" early-end="5%"/>', line(8, 0.5))
    frame = [1000 * (0.1 + 0.85 * (n / 4) ** 0.8) for n in range(4)]
    assert starts(played) == approx(frame + [1000 + ms for ms in frame])


def test_a_frame_that_the_bar_line_cuts_short_stays_in_time():
    played = play('<meter signature="7/8"/><rubato swing="60"/>', line(14, 0.5))
    assert lateness(played) == approx([0, 50, 0, 50, 0, 50, 0] * 2, abs=1e-6)


def test_frames_count_from_the_bar_line_after_a_pickup():
    played = play('<meter signature="4/4" pickup="1/8"/><rubato swing="60"/>', line(4, 0.5))
    assert lateness(played) == approx([50, 0, 50, 0], abs=1e-6)


def test_a_frame_of_two_bars_starts_at_its_entry():
    played = play('<rubato from="2" frame="2 bars" swing="52"/>', line(6, 4.0))
    assert lateness(played) == approx([0, 0, 80, 0, 80, 0], abs=1e-6)


def test_frames_aligned_to_their_entry_cross_bar_lines():
    played = play('<meter signature="3/4"/><rubato frame="1/2" swing="55" align="entry"/>', line(6))
    assert lateness(played) == approx([0, 50] * 3, abs=1e-6)


def test_dated_rubato_comes_round_again():
    played = play('<rubato from="2" until="3" every="2" swing="60"/>', line(4, 4.0, 0.5, start=0.5))
    assert lateness(played) == approx([0, 50, 0, 50], abs=1e-6)


@given(st.floats(20, 80), st.floats(0.2, 3), st.floats(0, 50), st.floats(0, 50))
def test_time_never_runs_backwards_or_leaves_its_frame(swing, intensity, late, early):
    settings = Settings({"swing": swing, "intensity": intensity, "late-start": late, "early-end": early})
    points = [bent(step / 48, settings) for step in range(49)]
    assert points == sorted(set(points))
    assert points[0] >= 0 and points[-1] <= 1 + 1e-12


@pytest.mark.parametrize("offset", [-10, 25])
def test_asynchrony_moves_one_part_whole(offset):
    preset = f'<part name="melody" channel="2"><asynchrony offset="{offset} ms"/></part>'
    played = play(preset, line(3, start=1) + line(3, start=1, channel=1))
    assert lateness(played) == approx([0, offset] * 3, abs=1e-6)
    assert [note.played_end_ms - note.written_end_ms for note in played] == approx([0, offset] * 3, abs=1e-6)
