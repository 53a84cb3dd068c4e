"""What a whole file shows about keys that are struck while they are down."""

from collections import defaultdict
from collections.abc import Sequence

from agogic.midi import KEY_PRESSURE, NOTE_ON

TrackEvent = tuple[int, int, int, bytes]  # tick, track, port, data


class Overlaps:
    def __init__(self, sources: Sequence[TrackEvent]) -> None:
        self.unended: set[int] = set()  # the strikes before which a note-off is missing, by index
        self.warning = ""
        # Of each key's strikes that are still down, each with the strike that came next.
        down: defaultdict[tuple[int, int, int], list[list[int]]] = defaultdict(list)
        for index, (tick, _, port, data) in enumerate(sources):
            if data[0] >= KEY_PRESSURE:
                continue
            strikes = down[port, data[0] & 0x0F, data[1]]
            if data[0] >= NOTE_ON and data[2]:
                if strikes and len(strikes[-1]) == 1:
                    strikes[-1].append(index)
                strikes.append([index])
            elif strikes:
                strikes.pop()
                if strikes and not self.warning:
                    self._compare(sources[strikes[-1][0]], sources[strikes[-1][1]], tick)
        self.unended.update(strike[1] for strikes in down.values() for strike in strikes if len(strike) > 1)

    def _compare(self, first: TrackEvent, second: TrackEvent, end_tick: int) -> None:
        if first[1] != second[1] and second[0] < end_tick:
            tracks, channel = f"{first[1] + 1} and {second[1] + 1}", first[3][0] % 16 + 1
            self.warning = (
                f"tracks {tracks} hold the same key on channel {channel}, so one note gives way; "
                "if they are two instruments, give each its own channel"
            )
