"""What a model is, and what it works on.

A model is a class with a name, parameters and one or more hooks. Any module under `agogic.models` may
define one: the table finds it. Hooks are pure, but for the caches that the sheet offers, and they play
at full strength: the engine applies `amount`, the limits and every promise about order.

A note is timed as  tempo(bend(swing(beat + delay_beats)) + roll_beats) + lag + move_ms + delay_ms.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from agogic.models.parameters import Param
from agogic.music.scene import Scene, Settings
from agogic.music.sheet import Note, Onset


class LockedTo(NamedTuple):
    """A wish to be timed from another player's note of the same onset, wherever that comes to be played."""

    leader: Note
    behind_ms: float
    share: float  # of the way from the note's own time to that


@dataclass(slots=True, eq=False)
class Touch:
    """How one note is struck. Models add to it in turn."""

    note: Note
    velocity: float  # starts as written
    level_db: float = 0.0  # turned into velocity last, by the chosen curve
    delay_beats: float = 0.0  # before rubato; moves both ends
    roll_beats: float = 0.0  # after rubato; moves the start
    move_ms: float = 0.0  # moves both ends
    delay_ms: float = 0.0  # moves the start
    cents: float = 0.0  # heard only where the note has a channel to itself
    rolled: bool = False  # part of a roll, which the next notes need not wait for
    timbre: tuple[bytes, ...] = ()  # sent ahead of the note when it differs from the last; see `Timbre`
    timbre_lead_ms: float = 0.0
    stated_velocity: float | None = None  # stands in for the written one
    swing_share: float = 1.0  # of the band's swing that it takes, at both ends
    lock: LockedTo | None = None

    def replace_velocity(self, velocity: float) -> None:
        self.velocity = self.stated_velocity = velocity


@dataclass(slots=True, eq=False)
class Release:
    """How one note is let go."""

    touch: Touch
    length_beats: float  # before rubato; starts as written
    roll_beats: float = 0.0  # after rubato
    length_ms: float | None = None  # if set, the sounding length, in place of the two above
    delay_ms: float = 0.0  # added last: negative leaves a gap, positive overlaps
    pedalled: bool = False  # the sustain pedal is down at its written end


class Swing(NamedTuple):
    """A wish for long and short halves. The engine finds the notes that it suits."""

    frame_beats: float
    share: float  # of the frame, for its first half
    room_beats: float = 0.0  # if set, a player who is alone plays runs evenly whose notes are closer


class Pedalling(NamedTuple):
    """What the sustain pedal does at a chord. It is handed back at the next, unless the pedal has rested."""

    press_ms: float | None  # it is lifted, and goes down so long after the chord; None leaves it be
    ring_ms: float  # how long it stays down once every key is up
    beat: float
    classes: int  # a bit for each pitch class struck since it was lifted
    bass: int  # and the lowest pitch


@dataclass(frozen=True)
class Needs:
    position: bool = False  # sits out while the song position is unknown
    pitch: bool = False  # sits out in drum parts
    drums: bool = False  # sits out in all others
    onsets_ahead: int = 0  # to do all it can; these two only inform the user
    phrase: bool = False


class Model:
    """The first line of a subclass's docstring is its help."""

    name: ClassVar[str]
    params: ClassVar[tuple[Param, ...]]
    group: ClassVar[str] = "General"  # its heading on the page and in the reference
    order: ClassVar[int] = 50  # hooks run in rising order
    needs: ClassVar[Needs] = Needs()
    articulates: ClassVar[bool] = False  # its `release` is meant to join or part notes, and so may
    sets_level: ClassVar[bool] = (
        False  # its `strike` is meant to change a channel's mean velocity, and so may
    )

    def active(self, settings: Settings) -> bool:
        """Whether these settings do anything. The defaults must not."""
        return any(getattr(settings, p.name.replace("-", "_")) != p.default for p in self.params)

    def keeps_level(self, settings: Settings) -> bool:
        """Whether the engine is to keep the mean velocity where it was written, against this model."""
        return not self.sets_level

    def prepare(self) -> None:
        """Load whatever is slow to load. Called before live play, off the timing path."""

    def earliness_ms(self, settings: Settings, ms_per_beat: float) -> float:
        """How early it may want a note. The rest of the lookahead is left for reading ahead."""
        return 0.0

    def strike(self, touches: Sequence[Touch], settings: Settings, scene: Scene) -> None:
        """Shape one player's notes at one onset, given from low to high."""

    def release(self, release: Release, settings: Settings, scene: Scene) -> None:
        """Shape a note's end once it is known, with the settings it was struck under."""

    def finish(self, release: Release, settings: Settings, scene: Scene) -> None:
        """As `release` and after it, for the notes that are known to end the piece."""

    def stretch_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        """How much longer the time from `onset` to `onset.next` is, for all players.

        Asked as `onset.next` is decided, with the settings of the part that has the top note.
        """
        return 0.0

    def closing_ms(self, onset: Onset, settings: Settings, scene: Scene) -> float:
        """As `stretch_ms`, for time that need not be made up if the music may fall behind."""
        return 0.0

    def swing(self, beat: float, ms_per_beat: float, settings: Settings, scene: Scene) -> Swing | None:
        """As `bend`, but triplets, and music that swings already, are left as they are."""
        return None

    def bend(self, beat: float, settings: Settings, scene: Scene) -> float:
        """The beat at which anything written at `beat` is played: starts, ends and controllers."""
        return beat

    def lag_ms(self, settings: Settings) -> float:
        """How late everything in the part is."""
        return 0.0

    def elapsed_ms(self, start_beat: float, end_beat: float, settings: Settings, host_ms: float) -> float:
        """A tempo curve: how long these beats of one entry last, if the host's beat lasts `host_ms`."""
        return (end_beat - start_beat) * host_ms

    def swell(self, beat: float, settings: Settings, scene: Scene) -> tuple[int, float] | None:
        """A controller to ride under held notes, and the factor on the user's own value of it."""
        return None

    def pedal(
        self, chord: Sequence[Note], last: Pedalling | None, settings: Settings, scene: Scene
    ) -> Pedalling | None:
        """Work the sustain pedal for a part's chord, on all its channels. None lifts it."""
        return None

    def envelope(
        self, note: Note, elapsed_ms: float, settings: Settings, scene: Scene
    ) -> tuple[int, float] | None:
        """As `swell`, for a shape that follows a channel's latest note, and stays under a factor of 1."""
        return None

    def steer(self, settings: Settings) -> Mapping[str, float]:
        """Amounts to add to other models' numbers, by path."""
        return {}
