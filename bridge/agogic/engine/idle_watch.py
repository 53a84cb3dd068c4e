"""Saying once, with the cure, when a preset cannot do what was hoped of it."""

from collections import Counter, deque
from collections.abc import Callable, Iterator

from agogic.engine.lookahead import SETTLE_MS
from agogic.engine.lookahead_needs import starved
from agogic.engine.reading.keyswitches import is_short
from agogic.engine.reading.known_part import MAX_KNOWN_NOTES
from agogic.engine.reading.part_follower import PartFollower
from agogic.engine.records import MidiNote
from agogic.engine.setup import LOOKAHEADS_MS, Setup
from agogic.engine.style_mixer import StyleMixer
from agogic.models.base import Needs
from agogic.music.keys import format_keys
from agogic.style.style import Style

_ENOUGH_NOTES = 48  # to judge by, live
_STRAY_HITS = 4  # that may have passed for drums before there was evidence
_MOST_SAID = 256
_SWITCH_KEYS, _SWITCH_GAP, _LEAST_SWITCHES = range(48, 96), 17, 3  # switches lie outside these keys


class IdleWatch:
    """Engine's thread."""

    def __init__(
        self, setup: Setup, mixer: StyleMixer, follower: PartFollower | None, notify: Callable[[str], None]
    ) -> None:
        self._setup, self._mixer, self._follower, self._notify = setup, mixer, follower, notify
        self._said: set[str] = set()
        self._begin()

    def _begin(self) -> None:
        self._preset = self._mixer.target.preset
        self._notes = self._drums = self._unplaced = 0
        self._changed = self._concluded = self._explained = False
        self._channels: set[int] = set()
        self._suspects: deque[tuple[MidiNote, MidiNote]] = deque(maxlen=256)  # each with the note after it
        self._last: dict[int, MidiNote] = {}
        self._far_keys: Counter[int] = Counter()

    def see(self, note: MidiNote, changed: bool) -> None:
        self._begin_anew()
        if self._follower and self._follower.full:
            self._say(
                f"the rehearsal is full at {MAX_KNOWN_NOTES} notes, and learns no more: start a new one"
            )
        written = note.written
        if self._concluded or not written:
            return
        self._notes += 1
        self._drums += written.drum
        self._unplaced += not written.onset.placed
        self._changed |= changed
        self._channels.add(written.channel)
        if not written.drum:
            self._look_for_switches(note)
        if self._notes >= _ENOUGH_NOTES and not self._setup.ends:
            self.conclude()

    def explain(self, text: str) -> None:
        """Give a cause that is known before any note."""
        self._begin_anew()
        self._explained = True
        self._notify(text)

    def _begin_anew(self) -> None:
        if self._mixer.target.preset is not self._preset:
            self._begin()

    def see_change(self) -> None:
        self._changed = True

    def conclude(self) -> None:
        style = self._mixer.target
        if self._concluded or not self._notes or style.bypass or not style.everyone.amount:
            return
        self._concluded = True
        causes = list(self._sitting_out(style)) or list(self._starved(style))
        if not (
            self._changed or causes or self._explained or self._preset.name == "deadpan" or style.programs
        ):
            causes.append(
                f"{self._preset.name} changes nothing here: try another preset, or raise its values"
            )
        for cause in causes:
            self._say(cause)
        if not style.idle:
            self._point_to_switches()

    def _sitting_out(self, style: Style) -> Iterator[str]:
        models = {
            use.model
            for each in style.part_styles
            if each.amount and each.part.channels
            for use in each.active
        }

        def named(wanted: Callable[[Needs], bool]) -> str:
            return ", ".join(sorted(model.name for model in models if wanted(model.needs)))

        if self._unplaced == self._notes and (names := named(lambda needs: needs.position)):
            yield f"no song position, so these sit out: {names}. Send MIDI clock from the DAW, and start it"
        if self._drums < min(_STRAY_HITS, self._notes) and (names := named(lambda needs: needs.drums)):
            yield f"no drums were found, so the {names} sits out. Name the kit's channel with --drums"
        if self._drums == self._notes and (names := named(lambda needs: needs.pitch)):
            yield f"there are only drums, so these sit out: {names}. Try --preset drums"
        for part in style.preset.parts:
            if self._setup.ends and not (style.preset.bare or part.plays or part.channels & self._channels):
                yield f"the part {part.name} has no notes on its channels. `agogic tracks` shows which play"

    def _starved(self, style: Style) -> Iterator[str]:
        """Those that can do nothing at all. `agogic check` also names those that could do more."""
        lookahead_ms = self._setup.lookahead_ms
        if lookahead_ms >= LOOKAHEADS_MS["studio"] or self._follower:
            return
        uses = [
            use for each in style.part_styles if each.amount and each.part.channels for use in each.active
        ]
        wishes = {wish.model for wish in starved(style, lookahead_ms)}
        if lookahead_ms <= SETTLE_MS:  # no note can be cut short, or be early
            idle = {
                use.model.name for use in uses if use.model.articulates or use.model.name == "melody-lead"
            }
            idle |= {use.model.name for use in uses if use.model.name == "asynchrony"} & wishes
            if idle:
                names = ", ".join(sorted(idle))
                yield f"with no lookahead, {names} can make no note early or shorter. Use --lookahead tight"
        elif wishes and not self._changed:
            yield f"the lookahead is too short for {', '.join(sorted(wishes))}. Use --lookahead studio"

    def _look_for_switches(self, note: MidiNote) -> None:
        last, self._last[note.source.number] = self._last.get(note.source.number), note
        if note.message[1] not in _SWITCH_KEYS:
            self._far_keys[note.message[1]] += 1
        if (
            last
            and last.message[1] not in _SWITCH_KEYS
            and abs(note.message[1] - last.message[1]) >= _SWITCH_GAP
        ):
            self._suspects.append((last, note))

    def _point_to_switches(self) -> None:
        """Short notes far from the music, that come with a longer one and hardly ever alone."""
        found = Counter(
            switch.message[1]
            for switch, note in self._suspects
            if is_short(switch) and not is_short(note) and note.start_ms - switch.start_ms < 130
        )
        keys = [key for key, count in found.items() if count >= 0.8 * min(self._far_keys[key], 64)]
        if sum(found[key] for key in keys) >= _LEAST_SWITCHES:
            span = format_keys(range(min(keys), max(keys) + 1))
            self._say(
                f"some notes look like keyswitches. To leave them just as they are, add --keyswitches {span}"
            )

    def _say(self, text: str) -> None:
        if text not in self._said and len(self._said) < _MOST_SAID:
            self._said.add(text)
            self._notify(text)
