"""What the engine's stages hand one another. All of it belongs to the engine's thread.

Links that would form a cycle are cut when a record is done with, so that no collector need run.
"""

from collections import deque
from dataclasses import dataclass, field
from enum import IntEnum

from agogic.models.base import Touch
from agogic.music.scene import Scene
from agogic.music.sheet import SAME_TICK_MS, Note, Onset
from agogic.style.part_style import Hooks, PartStyle
from agogic.style.style import Style

# Messages that leave at one instant go in the order of their arrival numbers. What we add falls between.
MAKES_WAY = -0.5  # a release that a note needs first
PREPARES = -0.25  # a controller or keyswitch that a note needs first
AFTER_ALL = 0.5  # a release with no note-off of its own, after all that has arrived


class NoteStage(IntEnum):
    """A note goes through these in order, or is dropped at any point."""

    WAITING = 0  # for its deadline
    PLANNED = 1  # the models have been asked
    STRUCK = 2  # its note-on has a time
    RELEASED = 3  # and so has its end
    DROPPED = 4


@dataclass(slots=True, eq=False)
class MidiNote:
    """One note on its way through the engine. It changes only by its own methods."""

    number: int
    source: "InputChannel"
    message: bytes
    tag: int
    start_ms: float
    pedalled: bool
    stage: NoteStage = NoteStage.WAITING
    end: "Incoming | None" = None  # its note-off, or the all-notes-off that ended it
    end_pedalled: bool = False
    switch_before_end: "Incoming | None" = None
    overlaps: "MidiNote | None" = None  # the latest note of its channel that started while it was held
    glides: bool = False  # its instrument is in Mono Mode or has portamento on
    prefix: "Incoming | None" = None  # the low bits of its velocity
    spare: bool = False  # its key was struck twice and has been lifted once
    written: Note | None = None  # on the sheet; None if it is to pass unread
    moment: "Moment | None" = None  # until it is struck
    known: "KnownNote | None" = None
    twin: Note | None = None  # the known note on its own sheet, which the models then read instead
    plan: "Plan | None" = None
    on: "Outgoing | None" = None
    off: "Outgoing | None" = None

    @property
    def waiting_note_off(self) -> "Incoming | None":
        """Its own note-off, from its arrival to its deadline."""
        return self.end if self.end and self.end.releases else None

    def ended_by(self, event: "Incoming") -> None:
        self.end = event
        self.end_pedalled = self.source.sustained
        self.switch_before_end = self.source.last_switch
        latest = self.source.last_note
        if latest and latest.start_ms > self.start_ms + SAME_TICK_MS and latest.message[1] != self.message[1]:
            self.overlaps = latest

    def may_have_no_end(self) -> None:
        self.spare = True

    def written_as(self, written: Note, moment: "Moment") -> None:
        self.written = written
        self.moment = moment

    def known_as(self, known: "KnownNote") -> None:
        self.known = known

    def read_as(self, twin: Note | None) -> None:
        self.twin = twin

    def planned(self, plan: "Plan") -> None:
        self.plan = plan
        self.stage = NoteStage.PLANNED

    def struck(self, on: "Outgoing") -> None:
        self.on = on
        self.moment = None
        self.stage = NoteStage.STRUCK

    def released(self, off: "Outgoing | None") -> None:
        """With no `off` of its own, a message to the whole channel has ended it."""
        if self.stage is NoteStage.STRUCK:
            self.off = off
            self.stage = NoteStage.RELEASED

    def drop(self) -> None:
        self.stage = NoteStage.DROPPED


@dataclass(slots=True, eq=False)
class Incoming:
    """Any message but a note-on."""

    number: int
    source: "InputChannel | None"  # None for SysEx, which concerns every channel
    message: bytes
    tag: int
    start_ms: float
    switch: bool = False  # releases, too, stay on their side of it
    releases: MidiNote | None = None  # the note that this note-off ends
    silences: list[MidiNote] | None = None  # the notes that this all-notes-off ends
    follows: MidiNote | None = None  # the note that this bend, pressure or MPE expression belongs to
    members: "list[InputChannel] | None" = None  # of the MPE zone, if this is a switch on its master
    prefix: "Incoming | None" = None  # the low bits of this note-off's velocity
    done: bool = False  # it has been scheduled, or has acted as a control of ours

    def finish(self) -> None:
        self.done = True
        self.releases = self.silences = self.follows = None


@dataclass(slots=True, eq=False)
class InputChannel:
    """One channel of one port, as its sender has left it. `NotePairing` writes it."""

    number: int
    channel: int
    held: dict[int, deque[MidiNote]] = field(default_factory=dict)
    last_note: MidiNote | None = None
    last_switch: Incoming | None = None
    last_prefix: Incoming | None = None  # while it is the channel's latest message
    sustained: bool = False
    mono: bool = False
    portamento: bool = False
    rpn: tuple[int, int] = (127, 127)
    bend_semitones: float | None = None
    lead_in: deque[Incoming] = field(default_factory=lambda: deque(maxlen=16))  # expression since a release


@dataclass(slots=True, eq=False)
class Moment:
    """An onset, with the notes that made it. `SheetWriter` writes it."""

    onset: Onset
    notes: list[MidiNote] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class KnownNote:
    """A note of the score or the rehearsal. `PartFollower` writes it."""

    channel: int
    pitch: int
    velocity: int
    pedalled: bool = False
    length_beats: float | None = None
    end_pedalled: bool = False
    switched: bool = False  # it cannot be cut early: a pedal moved while it was held, or a stop ended it

    def learn_end(self, note: MidiNote) -> None:
        assert note.written
        self.length_beats = note.written.length_beats
        self.end_pedalled = note.end_pedalled
        self.switched = bool(note.switch_before_end and note.switch_before_end.number > note.number)


@dataclass(slots=True, eq=False)
class StyleShare:
    """A note as one style would strike it."""

    style: Style
    part_style: PartStyle
    weight: float
    hooks: Hooks
    scene: Scene
    touch: Touch
    own_ms: float  # at amount 1
    shared_ms: float


@dataclass(slots=True, eq=False)
class Plan:
    """How a note is to be played, all styles together. `Interpreter` writes it."""

    offset_ms: float
    velocity: float
    plain: bool = False  # it passes as it came, but for lag that is still draining
    cents: float = 0.0
    waited_ms: float = 0.0  # of the offset: drift that is still being made up
    end_offset_ms: float | None = None  # once expression has needed it
    touch: Touch | None = None  # of the style that counts most
    shapes_end: bool = False
    sends_more: bool = False  # than the note itself: a technique, a bend or a swell
    shares: list[StyleShare] = field(default_factory=list)
    carried_ms: float = 0.0  # of the offset: what keeps it with the first note of its gesture
    louder: float = 0.0  # the models' change of velocity, before any limit
    louder_by_rules: float = 0.0  # the part of that which was not meant to change the mix
    articulation_ms: float = 0.0  # how much longer an articulation has asked it to be
    exact: bool = False  # its length is stated, by a roll or an imported performance
    solo: bool = False  # its joins stay as written, whatever is asked

    def fix_end(self, offset_ms: float) -> None:
        self.end_offset_ms = offset_ms

    def finish(self) -> None:
        """Let go of what the models made, or a whole file would keep it all."""
        self.shares = []
        self.touch = None


@dataclass(slots=True, eq=False)
class Outgoing:
    """A message that has been given a time. Once it is posted, `Outbox` writes it."""

    time_ms: float
    order: float  # breaks ties: the arrival number, or a fraction between two for what we add
    message: bytes
    tag: int
    floor_ms: float  # it can be pulled no earlier than this
    after: "list[Outgoing] | None" = None  # what it must not overtake
    note: MidiNote | None = None
    prefix: Incoming | None = None  # nothing may come between the two
    sent: bool = False
