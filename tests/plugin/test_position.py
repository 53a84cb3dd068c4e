"""Each host's transport, read on virtual time."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from agogic.music.metre import MetreMap
from agogic.plugin.position import HostPosition, RawTransport, SongChanges
from tests.plugin.rig import CHANGING, RATE, Transport, scale

HOSTS = pytest.mark.parametrize("host", ["Stand-in", "Ardour"])
BLOCK = 1024


class Listener:
    def __init__(self, host):
        self.position, self.frame, self._like_ardour = HostPosition(host, SongChanges()), 0, host == "Ardour"

    def play(self, song, start_beat, seconds, loop=None):
        """The worst error in ms, of beat and of tempo, for the input of any block."""
        transport, tempo, worst_ms = Transport(song, RATE, start_beat, loop), song.tempo_map(), 0.0
        for done in range(0, round(seconds * RATE), BLOCK):
            flags, _, beat, bar_beat, bpm, count, unit, *ends = transport.context(done, self._like_ardour)
            self.position.update(
                self.frame / 48, RawTransport(beat, bar_beat, *ends, bpm, count, unit, flags), 80
            )
            for offset in (0, 500):
                true_beat = tempo.beat_at(transport.song_frame(done + offset) / 48)
                place = self.position.place_at((self.frame + offset) / 48, self.frame / 48)
                errors = (
                    abs(place.beat - true_beat) * 500,
                    abs(place.ms_per_beat - tempo.ms_per_beat_at(true_beat)),
                )
                worst_ms = max(worst_ms, *errors)
            self.frame += BLOCK
        return worst_ms

    def bar_at(self, beat):
        return self.position.metre.bar_at(beat)


@HOSTS
def test_the_second_pass_knows_every_change_even_round_a_loop(host):
    listener = Listener(host)
    assert listener.play(CHANGING, 0, 12) > 100
    assert listener.position.metre == CHANGING.metre_map()
    assert listener.play(CHANGING, 0, 12) < 0.3
    assert listener.play(CHANGING, 14, 12, loop=(14, 21)) < 0.3


@HOSTS
def test_what_has_been_edited_away_is_forgotten(host):
    listener, plain = Listener(host), scale(56)
    listener.play(CHANGING, 0, 12)
    listener.play(plain, 0, 14)
    assert listener.play(plain, 0, 14) < 0.3
    assert all(listener.bar_at(beat) == MetreMap().bar_at(beat) for beat in range(28))


@HOSTS
def test_a_bounce_teaches_nothing(host):
    listener = Listener(host)
    listener.position.restart(0, is_bounce=True)
    listener.play(CHANGING, 0, 12)
    assert listener.position.learned == SongChanges()


@pytest.mark.parametrize(("change_beat", "seconds"), [(32, 0.2), (28, 2.0)])
def test_past_an_unseen_change_ardour_is_right_at_once_or_from_the_next_bar_line(change_beat, seconds):
    listener, song = Listener("Ardour"), scale(8, metres=[(0, 4, 4), (change_beat, 7, 8)])
    listener.play(song, 0, 0.2)
    listener.play(song, 50, seconds)
    assert listener.bar_at(52) == song.metre_map().bar_at(52)


def test_other_hosts_state_the_bar_line():
    listener, song = Listener("Stand-in"), scale(8, metres=[(0, 4, 4), (28, 7, 8)])
    listener.play(song, 50, 0.02)
    assert listener.bar_at(52)[1:] == song.metre_map().bar_at(52)[1:]


NUMBERS = st.floats() | st.floats(-1, 40) | st.sampled_from([0, 4, 8, 120])
WHOLE = st.integers(-1, 9)


@HOSTS
@given(
    st.lists(
        st.builds(RawTransport, *[NUMBERS] * 5, WHOLE, WHOLE, st.sampled_from([0, 0x3E02, 0x3E06, 0x2602]))
    )
)
def test_no_transport_breaks_it(host, transports):
    position = HostPosition(host, SongChanges())
    for block, transport in enumerate(transports):
        position.update(block * 10.0, transport, 80)
        place = position.place_at(block * 10.0, block * 10.0)
        assert place is None or (abs(place.beat) < 2e7 and 15 <= place.ms_per_beat <= 12_000)


def test_a_bounce_with_no_transport_counts_from_its_first_frame():
    position, standing = HostPosition("", SongChanges()), RawTransport(0, 0, 0, 0, 100, 4, 4, 0x3E00)
    for is_bounce, start_ms, place in ((True, 1000, (2, 600)), (False, 5000, None)):
        position.restart(start_ms, is_bounce)
        for time_ms in range(start_ms, start_ms + 1200, 100):
            position.update(time_ms, standing, 80)
        assert position.place_at(start_ms + 1200, start_ms + 1200) == place
