"""Which style is in force, moment by moment: gliding values, changes of preset, morphs and bound controllers.

Times here are those of the written music, so that a change falls at the same place live and in a file.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import floor

from agogic import midi
from agogic.engine.commands import Automate, SetBindings, SetStyle, SetValue
from agogic.engine.reports import PresetChosen, Pressed, Report, RoleChosen
from agogic.models.noise import stream, uniform
from agogic.models.parameters import Kind
from agogic.music.sheet import Onset
from agogic.presets.preset import BUTTONS, Binding
from agogic.style.style import KEPT, Style

GLIDE_MS = 80.0
MAX_LEARNED = 256
_MAX_CHANGES = 3  # under way at once
_LONGEST_WAIT_MS = 20_000.0  # for a bar line

Mix = list[tuple[Style, float]]  # weights add up to 1


@dataclass
class _Fade:
    """A style that is being left."""

    style: Style
    asked_ms: float
    starts_ms: dict[int, float] = field(default_factory=dict)  # by player


class StyleMixer:
    """Engine's thread."""

    def __init__(self, style: Style, report: Callable[[Report], None]) -> None:
        self.target = style  # where everything is heading
        self.learning: str | None = None
        self.learned: tuple[Binding, ...] = ()
        self.stated_roles = style.channel_roles  # what a whole file has shown
        self.roles = dict(style.channel_roles)  # by channel
        self._report = report
        self._host = style  # the set list: its programs and bindings stay while other presets play
        self._glides: dict[str, tuple[float, float]] = {}  # path: from what, since when
        self._changes: list[_Fade] = []
        self._buttons: dict[str, int] = {}  # the last value that each was sent
        self._current = style
        self._current_ms: float | None = None
        self._steady: Mix | None = _morphed(style, 1.0)

    @property
    def listens(self) -> bool:
        """Whether any MIDI message is a control of ours."""
        host = self._host.preset
        return bool(self.learned or self.target.preset.bindings or host.bindings or host.programs)

    def set_style(self, style: Style, time_ms: float) -> None:
        if style.programs or style.preset.name == self._host.preset.name:
            self._host = style
        self._changes = [*self._changes, _Fade(self._now(time_ms), time_ms)][-_MAX_CHANGES:]
        self._glides.clear()
        self._aim(style)

    def cast(self, channel: int, role: str) -> None:
        self.roles[channel] = role
        self._aim(self.target)
        self._report(RoleChosen(channel, role))

    def forget_roles(self) -> None:
        self.roles = dict(self.stated_roles)
        self._aim(self.target)

    def learn(self, path: str | None) -> None:
        self.learning = path

    def bind(self, bindings: tuple[Binding, ...]) -> None:
        self.learned = bindings

    def set_values(self, moves: Iterable[SetValue], time_ms: float, glide: bool = True) -> None:
        values = {}
        for move in moves:
            if not (param := self.target.find(move.path)):
                continue  # meant for a preset that has gone since
            if glide and param.kind is Kind.NUMBER and move.path != "push":
                self._glides[move.path] = self._gliding_value(move.path, time_ms), time_ms
            else:
                self._glides.pop(move.path, None)
            values[move.path] = move.value
        if values:
            self._aim(self.target.with_values(values))

    def automate(self, step: Automate) -> None:
        """It is part of the music, as a program change or a bound controller is."""
        if isinstance(step.change, SetStyle):
            self.set_style(step.change.style, step.time_ms)
            self._changes.clear()
        else:
            self.set_values(step.change.moves, step.time_ms, glide=False)
            for move in step.change.moves:
                self._report(move)

    def consumes(self, message: bytes, time_ms: float) -> bool:
        """Act on a bound controller or a program change. True if it is ours, and goes no further."""
        kind, channel = message[0] & 0xF0, message[0] & 0x0F
        if kind == midi.PROGRAM and len(message) == 2 and message[1] in self._host.programs:
            if self._host.preset.program_channel not in (None, channel):
                return False
            self._choose(self._host.programs[message[1]])
            return True
        if kind != midi.CONTROL or len(message) != 3 or message[1] >= midi.ALL_SOUND_OFF:
            return False
        if self.learning:
            self._learn(Binding(message[1], self.learning, channel))
        for bindings in (self.learned, self.target.preset.bindings, self._host.preset.bindings):
            bound = [b for b in bindings if b.controller == message[1] and b.channel in (None, channel)]
            for binding in bound:
                if binding.path in BUTTONS:
                    self._press(binding.path, message[2], time_ms)
                else:
                    self._turn(binding, message[2] / 127, time_ms)
            if bound:
                return True
        return False

    def mix(self, time_ms: float, player: int = 0, channel: int = 0, onset: Onset | None = None) -> Mix:
        """The styles that this player is playing in."""
        if self._steady:
            return self._steady
        mix, weight, taken = [], 1.0, self._now(time_ms)
        for change in reversed(self._changes):
            share = self._progress(change, taken, time_ms, player, channel, onset)
            mix += _morphed(taken, weight * share)
            weight, taken = weight * (1 - share), change.style
        mix += _morphed(taken, weight)
        self._changes = [change for change in self._changes if time_ms < change.asked_ms + self._longest_ms()]
        if not self._changes and not self._glides:
            self._steady = _morphed(self.target, 1.0)
        return mix

    def _aim(self, style: Style) -> None:
        self.target = style.with_roles(self.roles)
        self._steady = self._current_ms = None

    def _now(self, time_ms: float) -> Style:
        """The target, with gliding values where they have got to."""
        if time_ms != self._current_ms:
            self._glides = {path: g for path, g in self._glides.items() if time_ms < g[1] + GLIDE_MS}
            values = {path: self._gliding_value(path, time_ms) for path in self._glides}
            self._current = self.target.with_values(values, fleeting=True) if values else self.target
            self._current_ms = time_ms
        return self._current

    def _gliding_value(self, path: str, time_ms: float) -> float:
        goal: float = self.target.value(path)
        start, since_ms = self._glides.get(path, (goal, time_ms))
        return start + (goal - start) * min(max((time_ms - since_ms) / GLIDE_MS, 0.0), 1.0)

    def _progress(
        self, change: _Fade, taken: Style, time_ms: float, player: int, channel: int, onset: Onset | None
    ) -> float:
        """How far a player has got, from 0 to 1, in leaving one style for `taken`."""
        part_style = taken.for_key(channel, onset.notes[0].pitch) if onset and onset.notes else None
        how = (part_style or taken.for_channel(channel)).use_of("change").undated
        if player not in change.starts_ms:
            ready_ms = change.asked_ms + how.reaction * (1 + uniform(stream(0, player, "reaction"), 0)) / 2
            if how.point == "note" or (onset and not onset.placed):
                change.starts_ms[player] = ready_ms
            elif onset and (point_ms := _last_point_ms(onset, how.point)) >= ready_ms:
                change.starts_ms[player] = point_ms - how.glide / 2
            else:
                return 0.0
        elapsed_ms = time_ms - change.starts_ms[player] + 1e-6
        return float(min(max(elapsed_ms / max(how.glide, 1e-6), 0.0), 1.0))

    def _longest_ms(self) -> float:
        hows = [part_style.use_of("change").undated for part_style in self.target.part_styles]
        return float(max(h.reaction + h.glide + (h.point != "note") * _LONGEST_WAIT_MS for h in hows))

    def _choose(self, style: Style) -> None:
        kept = {path: value for path, value in self.target.live.items() if path in KEPT}
        # It is part of the music, so the player has seen it coming.
        self._changes.clear()
        self._glides.clear()
        self._aim(style.with_values(kept))
        self._report(PresetChosen(style.preset.name))

    def _learn(self, binding: Binding) -> None:
        source = binding.controller, binding.channel
        kept = [b for b in self.learned if b.path != binding.path and (b.controller, b.channel) != source]
        self.learned, self.learning = (*kept, binding)[-MAX_LEARNED:], None
        self._report(SetBindings(self.learned))

    def _press(self, button: str, value: int, time_ms: float) -> None:
        """On the way past the middle. A pad that never sends its release presses with every 127."""
        was, self._buttons[button] = self._buttons.get(button, 0), value
        if not (was < 64 <= value or was == value == 127):
            return
        if button == "new-take":  # at its place in the music, in a file too
            seed = (self.target.value("seed") + 1) % int(self.target.param("seed").high + 1)
            self._move(SetValue("seed", seed), time_ms)
        else:
            self._report(Pressed(button, time_ms))

    def _turn(self, binding: Binding, share: float, time_ms: float) -> None:
        param = self.target.find(binding.path)
        if not param or not param.live or param.read:
            return  # bound to something that this preset does not have, or that is no number
        low = param.low if binding.low is None else binding.low
        high = param.high if binding.high is None else binding.high
        share = 0.5 if share == 64 / 127 else share  # a knob's centre detent is the middle
        self._move(SetValue(binding.path, param.coerce(low + (high - low) * share)), time_ms)

    def _move(self, move: SetValue, time_ms: float) -> None:
        self.set_values([move], time_ms, glide=False)
        self._report(move)


def _morphed(style: Style, weight: float) -> Mix:
    mix = [(style, weight)]
    if style.morph_target:
        mix = [(style, weight * (1 - style.morph)), (style.morph_target, weight * style.morph)]
    return [entry for entry in mix if entry[1] > 0]


def _last_point_ms(onset: Onset, point: str) -> float:
    """When the beat or the bar that holds `onset` began."""
    into_bar = onset.beat - onset.bar.start_beat
    unit = onset.bar.metre.unit_beats
    into = into_bar if point == "bar" else into_bar - floor(into_bar / unit + 1e-6) * unit
    return onset.time_ms - into * onset.ms_per_beat
