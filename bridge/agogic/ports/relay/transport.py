"""Reading JACK's bars and beats, and how old they are."""

import jack

from agogic.ports.relay.client import Client

Position = tuple[float, ...]  # the fields of `BarsAndBeats`


class TransportReader:
    """JACK's thread in the relay.

    jackd asks the timebase master for the period to come. PipeWire asks for the one just gone, except
    after a start or a locate. Each of those shows which it is: a position that lags is given twice.
    """

    def __init__(self, client: Client, lags: bool) -> None:
        """`lags` holds until there has been a start or a locate."""
        self.age_frames = 0  # of the position last read, at its period's first frame
        self._client, self._lags = client, lags
        self._frame: int | None = None  # the transport's at the last reading, rolling or not
        self._position: Position | None = None
        self._began = False  # a run began at the last reading

    def read(self, frames: int) -> Position | None:
        """None unless the transport rolls and has bars and beats."""
        state, at = self._client.transport_query_struct()
        last_frame, last = self._frame, self._position
        if state != jack.ROLLING or not at.valid & jack.POSITION_BBT or not at.ticks_per_beat > 0:
            self._frame, self._position = 0, None
            return None
        if last and at.frame == last_frame:  # the same period again
            return last
        units = at.beat - 1 + at.tick / at.ticks_per_beat
        if at.valid & jack.POSITION_BBT_FRAME_OFFSET:
            units += at.bbt_offset / at.frame_rate * at.beats_per_minute / 60
        position = at.bar, units, 1 / at.ticks_per_beat, at.beats_per_bar, at.beat_type, at.beats_per_minute
        began = last_frame is not None and (last is None or at.frame != last_frame + frames)
        moved_ticks = frames / at.frame_rate * at.beats_per_minute / 60 * at.ticks_per_beat
        if self._began and not began and moved_ticks > 2:
            self._lags = position == last
        self.age_frames = frames if self._lags and not began else 0
        self._frame, self._position, self._began = at.frame, position, began
        return position
