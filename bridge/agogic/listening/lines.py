"""Lines of one note at a time, drawn through the sheet: what the rules of performance are written for."""

from math import inf

from agogic.listening.scope import SLACK_BEATS
from agogic.listening.voices import OVERLAP_BEATS, texture_at
from agogic.music.sheet import Note, Onset

_BARS_AHEAD = 4  # a line that is silent for longer has stopped
_WIDEST_DOUBTLESS_LEAP = 12  # further off, a note may continue another of the chord
_MOST_ONSETS = 128  # in one search for a neighbour
# A shorter gap is articulation. A rest is an eighth and a third of the way to the next note, or a quarter.
_SHORT_REST_BEATS, _SHORT_REST_SHARE, _LONG_REST_BEATS = 0.47, 0.315, 0.97


class Line:
    """A way to choose at most one note of each onset."""

    def pick(self, onset: Onset, near: Note | None) -> Note | None:
        """The line's note here. `near` is its neighbour, for lines that depend on where they start."""
        raise NotImplementedError

    def length_beats(self, note: Note) -> float | None:
        return note.length_beats

    def at(self, onset: Onset) -> "LineEvent | None":
        note = self.pick(onset, None)
        return self.event(note) if note else None

    def event(self, note: Note) -> "LineEvent":
        event: LineEvent | None = note.reading
        while event and event.line is not self:
            event = event.in_other_line
        if event is None:
            event = note.reading = LineEvent(self, note)
        event.look_ahead()
        return event


class LineEvent:
    """A note in a line, with the rest after it, if any. Good for the moment: ask the line again later."""

    __slots__ = (
        "_next",
        "_previous",
        "_settled_beat",
        "final",
        "in_other_line",
        "line",
        "ms",
        "note",
        "onset",
        "pitch",
        "rest_ms",
    )

    def __init__(self, line: Line, note: Note) -> None:
        self.line, self.note, self.onset, self.pitch = line, note, note.onset, note.pitch
        self.in_other_line: LineEvent | None = note.reading  # a chain, as a dict would be twice its size
        self.ms: float | None = None  # up to the next note or rest; failing that, as long as it is held
        self.rest_ms = 0.0  # infinite if the line stops
        self.final = False  # the line's last note in the piece
        self._next: Note | None = None
        self._previous: Note | None = None
        self._settled_beat: float | None = None  # where the next note was, once that could not change

    @property
    def next(self) -> "LineEvent | None":
        """The next note, if it is known, even after a rest."""
        return self.line.event(self._next) if self._next else None

    @property
    def previous(self) -> "LineEvent | None":
        """The note before, if it started within a bar of this one."""
        note = self._previous = self._previous or self._find_previous()
        return self.line.event(note) if note and note.onset.notes else None

    @property
    def after(self) -> "LineEvent | None":
        """The next note, unless a rest comes first."""
        return self.line.event(self._next) if self._next and not self.rest_ms else None

    @property
    def before(self) -> "LineEvent | None":
        """The note before, unless a rest lies between."""
        previous = self.previous
        return previous if previous and not previous.rest_ms else None

    @property
    def interval(self) -> int | None:
        """In semitones, up to `after`. Drums have none."""
        following = self._next
        if not following or self.rest_ms or following.drum or self.note.drum:
            return None
        return following.pitch - self.pitch

    def look_ahead(self) -> None:
        """Catch up with what has become known."""
        following, onset = self._next, self.onset
        if following and following.onset.beat == self._settled_beat and following.onset.notes:
            return
        if self.final or self.rest_ms == inf:
            return
        length = self.line.length_beats(self.note)
        following = self._next = self._find_next(length)
        if following:
            span = following.onset.beat - onset.beat
            resting = length is not None and _is_rest(span - length, span)
            length = length if length is not None and resting else span
            self.rest_ms = (span - length) * onset.ms_per_beat
            self._settled_beat = following.onset.beat if following.onset.next else None
        self.ms = None if length is None else length * onset.ms_per_beat

    def _find_next(self, length: float | None) -> Note | None:
        onset, self.rest_ms = self.onset, 0.0
        horizon_beat = onset.beat + _BARS_AHEAD * onset.bar.length_beats
        for _ in range(_MOST_ONSETS):
            if not onset.next:
                self.final = onset.sheet.complete
                return None
            onset = onset.next
            if onset.beat > horizon_beat:
                break
            if note := self.line.pick(onset, self.note):
                return note
        if length is not None:
            self.rest_ms = inf
        return None

    def _find_previous(self) -> Note | None:
        onset = self.onset.previous
        horizon_beat = self.onset.beat - self.onset.bar.length_beats - SLACK_BEATS
        for _ in range(_MOST_ONSETS):
            if not onset or onset.beat < horizon_beat:
                break
            if note := self.line.pick(onset, self.note):
                return note
            onset = onset.previous
        return None


def may_rest(onset: Onset, following: Onset) -> bool:
    """False if it is plain that the whole ensemble does not rest between these neighbours."""
    span_beats = following.beat - onset.beat
    for note in onset.notes:
        if note.length_beats is None or span_beats - note.length_beats <= _SHORT_REST_BEATS:
            return False
    return True


def _is_rest(gap_beats: float, span_beats: float) -> bool:
    return gap_beats > min(max(_SHORT_REST_BEATS, _SHORT_REST_SHARE * span_beats), _LONG_REST_BEATS)


class _Own(Line):
    """A note's own voice: it leads to its player's nearest pitch once it has ended. Start with `event`."""

    def pick(self, onset: Onset, near: Note | None) -> Note | None:
        if not near:
            return None
        if onset.beat < near.onset.beat:
            sounding = onset.notes + texture_at(onset).held
            return _nearest(near, [note for note in sounding if _ends_by(note, near.onset.beat)])
        following = _nearest(near, onset.notes) if _ends_by(near, onset.beat) else None
        if following and abs(following.pitch - near.pitch) > _WIDEST_DOUBTLESS_LEAP:
            return following if _nearest(following, near.onset.notes) is near else None
        return following


def _nearest(to: Note, notes: list[Note]) -> Note | None:
    best, least = None, 128
    for note in notes:
        if note.player == to.player and (distance := abs(note.pitch - to.pitch)) < least:
            best, least = note, distance
    return best


def _ends_by(note: Note, beat: float) -> bool:
    return note.length_beats is not None and note.onset.beat + note.length_beats < beat + OVERLAP_BEATS


class _PlayerLines(Line):
    """The top note at every onset of one player. Start with `event`."""

    def pick(self, onset: Onset, near: Note | None) -> Note | None:
        top = None
        for note in onset.notes:
            if near and note.player == near.player and (not top or note.pitch > top.pitch):
                top = note
        return top

    def length_beats(self, note: Note) -> float | None:
        return None if note.drum else note.length_beats


class _Tune(Line):
    """The melody of the whole ensemble."""

    def pick(self, onset: Onset, near: Note | None) -> Note | None:
        return texture_at(onset).tune


class EnsembleLine(Line):
    """Every onset of every part, by its highest note. A drum stands in where there is no other."""

    def pick(self, onset: Onset, near: Note | None) -> Note | None:
        if len(onset.notes) == 1:
            return onset.notes[0]
        struck = texture_at(onset).struck
        return self.choose(struck) if struck else onset.notes[0] if onset.notes else None

    def choose(self, struck: list[Note]) -> Note:
        return struck[-1]

    def length_beats(self, note: Note) -> float | None:
        """It rests only where everything struck with the note has ended."""
        longest = 0.0
        for other in note.onset.notes:
            if other.length_beats is None or (other.drum and note.onset.next):
                return None
            longest = max(longest, other.length_beats)
        return longest


OWN, PART, TUNE, ENSEMBLE = _Own(), _PlayerLines(), _Tune(), EnsembleLine()
