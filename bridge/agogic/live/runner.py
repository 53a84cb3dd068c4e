"""The engine as every backend drives it: with its commands, its status, and the guards against faults."""

from collections.abc import Iterable
from math import inf

from agogic import midi
from agogic.clock.follower import Follower
from agogic.clock.host_transport import BarsAndBeats
from agogic.clock.midi_clock import LOST
from agogic.clock.timeline import Timeline
from agogic.engine.engine import CLOCK_TAG, Engine
from agogic.engine.setup import Setup
from agogic.live.feedback import FeedbackGuard
from agogic.live.link import Health, Link, LiveStatus
from agogic.live.overload import LoadGauge
from agogic.midi import STALE_MS
from agogic.sounding import Sounding

STATUS_MS = 50.0
_IDLE_AFTER_MS, _IDLE_STATUS_MS = 1000.0, 400.0  # waking up is all that an idle daemon costs
_VANISHED_MS = 2000.0  # of silence, after a clock that ended without Stop
_DOUBT_MS = 4000.0  # how long a key may stay down when its release may have been lost
_SHED_MS = STALE_MS / 2  # those that are kept must still have time to get through
_FEEDBACK = "feedback loop"

Due = tuple[float, bytes, bool]  # time, message, and whether it is conducted clock


class Runner:
    """Engine's thread."""

    def __init__(self, engine: Engine, setup: Setup, timeline: Timeline, link: Link) -> None:
        self.setup, self.link = setup, link
        self.feedback = FeedbackGuard()
        self.late_events = self.dropouts = self.lost = 0  # counted by the backend
        self.worst_late_ms = 0.0
        self.fault = ""
        self.in_real_time = True
        self.known_ms = 0.0  # all input before this has been received
        self._engine = engine
        self._follower = timeline if isinstance(timeline, Follower) else None
        self._held = Sounding()  # on the input
        self._doubted: dict[bytes, int] = {}  # the releases that may have been lost, and how many of each
        self._doubt_ms = self._status_ms = self._input_ms = self._tick_ms = self._busy_ms = -inf
        self._gauge = LoadGauge()
        self._messages = 0
        self._status_due = False
        self._muted = self._failed = False
        self._urgent: list[bytes] = []

    def receive(self, time_ms: float, message: bytes) -> None:
        if time_ms > self.known_ms:
            self.known_ms = time_ms
        self._busy_ms = time_ms
        if not _well_formed(message):
            self.lost += 1
            return
        if message[0] < midi.SYSEX:
            self._messages += 1
            self._input_ms = self.known_ms
            if self._gauge.overloaded and self._sheds(time_ms, message):
                return
            if not self.feedback.admits(self.known_ms, message):
                self.lost += 1
                return
            if self._doubted:
                self._settle_doubt(message)
        elif message[0] == midi.TICK:
            self._tick_ms = self.known_ms
        elif self._muted and message[0] not in midi.TRANSPORT:
            return
        self._feed(message)

    def receive_position(self, time_ms: float, position: BarsAndBeats | None) -> None:
        if self._follower:
            self._follower.hear_host(time_ms, position)

    def advance(self, known_ms: float, now_ms: float, rounding_ms: float = 0.0) -> list[Due]:
        """All that follows from the input up to `known_ms`: the output up to a margin beyond it.

        A port with frames also takes what rounds to its last one. Commands stay on the frame itself.
        """
        sent_ms = self.known_ms + self.setup.margin_ms
        self.known_ms = max(self.known_ms, known_ms)
        until_ms = self.known_ms + self.setup.margin_ms + rounding_ms
        due: list[Due] = []
        try:
            for command in self.link.commands():
                self._engine.command(command, self.known_ms)
                self._busy_ms = self.known_ms
            if self.feedback.muted != self._muted:
                self._toggle_mute()
            if self._urgent:
                due = [(sent_ms, message, message[0] in midi.TRANSPORT) for message in self._urgent]
                self._urgent = []
            for time_ms, message, tag in self._engine.advance(until_ms, now_ms - STALE_MS):
                due.append((time_ms, message, tag == CLOCK_TAG))
                self.feedback.sent(time_ms, message)
            if self.known_ms - self._status_ms >= STATUS_MS:
                self._status_ms, self._status_due = self.known_ms, True
                self._release_lost_keys()
        except Exception as error:
            self._recover(error)
        if probe := self.feedback.probe(until_ms):
            due.append((until_ms, probe, False))
        if due:
            self._busy_ms = self.known_ms
        if self.link.audible:
            self._let_hear(due)
        return due

    def publish(self) -> None:
        """Renew the status if it is time. Apart from `advance`, so that the output need not wait for it."""
        self._weigh_load(self.known_ms, self.link.now_ms() - self.known_ms)
        if not self._status_due:
            return
        self._status_due = False
        while self._follower and self._follower.notices:
            self.link.notify(self._follower.notices.popleft())
        fault = _FEEDBACK if self._muted else self.fault
        counts = (self.late_events, self.worst_late_ms, self.dropouts, self.lost, self.link.overflows)
        try:
            status = self._engine.status(self.known_ms)
        except Exception as error:
            self._recover(error)
        else:
            self.link.publish(LiveStatus(status, Health(*counts, self._gauge.overloaded, fault)))

    def next_ms(self) -> float:
        """How far the input may get before `advance` must be called again."""
        if self._urgent:
            return self.known_ms
        idle = self.known_ms - self._busy_ms > _IDLE_AFTER_MS and not self._muted
        status_ms = self._status_ms + (_IDLE_STATUS_MS if idle else STATUS_MS)
        return min(self.due_ms() - self.setup.margin_ms, status_ms)

    def due_ms(self) -> float:
        return self._engine.next_due_ms()

    def silence(self) -> list[bytes]:
        """Drop what is waiting, and return what lets everything go."""
        self._held, self._doubted = Sounding(), {}
        messages, self._urgent = self._urgent + self._engine.silence(), []
        return messages

    def release_input(self) -> None:
        """The sender has gone: lift its keys and pedals for it. What it had sent still plays."""
        self._doubted = {}
        for message in self._held.releases():
            self._feed(message)

    def doubt_input(self) -> None:
        """Some input was lost. A key that is down now is lifted when struck again, or before long."""
        self._doubted, self._doubt_ms = {}, self.known_ms
        for message in self._held.releases():
            self._doubted[message] = self._doubted.get(message, 0) + 1
        if self._follower:
            self._follower.midi.expect_gap()

    def count_lost(self, messages: int, dropouts: int = 0) -> None:
        self.lost += messages
        self.dropouts += dropouts

    def set_fault(self, fault: str) -> None:
        """A few words on what keeps the notes from flowing; none once it is mended."""
        self.fault = fault

    def set_period(self, period_ms: float, in_real_time: bool) -> None:
        """For a MIDI system that works in periods."""
        self.in_real_time = in_real_time
        self.feedback.set_period(period_ms)

    def count_late(self, events: int, worst_ms: float) -> None:
        self.late_events += events
        self.worst_late_ms = max(self.worst_late_ms, worst_ms)

    def _feed(self, message: bytes) -> None:
        self._held.follow(message)
        try:
            self._engine.receive(self.known_ms, message)
        except Exception as error:
            self._recover(error)

    def _sheds(self, time_ms: float, message: bytes) -> bool:
        """In an overload, notes that are well overdue go at once, or they would make all the rest so too."""
        if self.link.now_ms() < time_ms + self.setup.delay_ms + _SHED_MS:
            return False
        struck = midi.is_note_on(message)
        self.lost += struck
        return struck or (midi.is_note_off(message) and self._held.has_let_go(message))

    def _settle_doubt(self, message: bytes) -> None:
        if len(message) == 3:
            struck = midi.is_note_on(message)
            status = message[0] & ~0x10 if message[0] & 0xF0 == midi.NOTE_ON else message[0]
            release = bytes((status, message[1], 0))
            for _ in range(self._doubted.pop(release, 0) * struck):
                self._feed(release)

    def _toggle_mute(self) -> None:
        self._muted = self.feedback.muted
        if self._muted:
            self._urgent = self.silence()
            self.link.notify(
                "feedback loop: what Agogic sends comes back to its input. Muted until that stops; "
                "look for a track that listens to all inputs, or an instrument that echoes"
            )
        else:
            self.link.notify("the feedback loop is gone; playing again")

    def _recover(self, error: Exception) -> None:
        """A fault in the engine itself costs the notes under way, and not the rest of the night."""
        self._urgent = self.silence()
        if not self._failed:
            self._failed = True
            self.link.notify(f"internal error, notes released: {type(error).__name__}: {error}")

    def _let_hear(self, due: Iterable[Due]) -> None:
        for time_ms, message, is_clock in due:
            if not is_clock:
                self.link.sound(time_ms, message)

    def _release_lost_keys(self) -> None:
        now_ms = self.known_ms
        if self._doubted and now_ms - self._doubt_ms > _DOUBT_MS:
            for release, count in self._doubted.items():
                for _ in range(count):
                    self._feed(release)
            self._doubted = {}
        # Behind a cable that stays, a crashed DAW shows only as notes and clock ending together.
        if self._follower and now_ms - self._tick_ms > _VANISHED_MS and self._follower.state(now_ms) == LOST:
            if self._input_ms < self._tick_ms + STATUS_MS:
                self.release_input()
            self._tick_ms = inf

    def _weigh_load(self, now_ms: float, behind_ms: float) -> None:
        if self.in_real_time:
            self._gauge.update(now_ms, self._messages, behind_ms)
        else:
            self._gauge.reset()
        if self._gauge.overloaded != self._engine.overloaded:
            self._engine.overloaded = self._gauge.overloaded
            self.link.notify(
                f"overload at {self._gauge.rate:.0f} messages a second: notes pass unchanged until it eases"
                if self._gauge.overloaded
                else "performing again after the overload"
            )


def _well_formed(message: bytes) -> bool:
    """JACK carries any bytes at all."""
    if not message or message[0] < 0x80:
        return False
    if message[0] >= midi.SYSEX:
        return True
    return len(message) == (2 if 0xC0 <= message[0] < 0xE0 else 3) and message[1] | message[-1] < 0x80
