"""Reading JACK's bars and beats, and how old they are."""

import jack

from agogic.ports.relay.client import Client

Position = tuple[float, ...]  # the fields of `BarsAndBeats`


class TransportReader:
    """JACK's thread in the relay."""

    def __init__(self, client: Client, lags: bool) -> None:
        """jackd asks the timebase master about the period to come. One that `lags` asks about the last."""
        self.age_frames = 0  # of the position last read, at its period's first frame
        self._client, self._lags = client, lags
        self._frame: int | None = None  # the transport's at the last reading, if it rolled

    def read(self, frames: int) -> Position | None:
        """None unless the transport rolls and has bars and beats."""
        state, at = self._client.transport_query_struct()
        if state != jack.ROLLING:
            self._frame = None
            return None
        if self._lags and at.frame != self._frame:
            # After a start or a locate it is fresh. A small step forward is only a period that we missed.
            ran_on = self._frame is not None and at.frame - self._frame in range(frames, 5 * frames, frames)
            self.age_frames, self._frame = frames * ran_on, at.frame
        if not at.valid & jack.POSITION_BBT or not at.ticks_per_beat > 0:
            return None
        units = at.beat - 1 + at.tick / at.ticks_per_beat
        if at.valid & jack.POSITION_BBT_FRAME_OFFSET:
            units += at.bbt_offset / self._client.samplerate * at.beats_per_minute / 60
        return at.bar, units, 1 / at.ticks_per_beat, at.beats_per_bar, at.beat_type, at.beats_per_minute
