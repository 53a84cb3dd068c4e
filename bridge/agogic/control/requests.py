"""The control state by address: what OSC, OSCQuery and the page can read, and what they can ask for."""

from collections import deque
from collections.abc import Sequence
from math import inf, isfinite
from time import monotonic, perf_counter

from agogic.control.addresses import ADDRESSES, EMOTION_PATHS, PREFIX
from agogic.control.packets import OscValue, Request
from agogic.control.state import ControlState
from agogic.engine.commands import Command, Panic, Tap, Transport
from agogic.errors import AgogicError, nearest, quoted
from agogic.models.parameters import Kind, Param, Value
from agogic.presets.casting import parse_cast, with_cast
from agogic.presets.library import load_named

_MAX_BAR = 100_000
_COMPLAINTS_AT_ONCE, _COMPLAIN_EVERY_S = 3, 10.0


class Requests:
    """A name is an address without its prefix. Control thread."""

    def __init__(self, state: ControlState, lead: bool) -> None:
        self.state = state
        self.ignored = 0
        self._lead = lead
        state.handle_presses(self._pressed_by_midi)
        self._complaints = deque([(-inf, "")] * _COMPLAINTS_AT_ONCE, _COMPLAINTS_AT_ONCE)  # when, and of what

    def set_lead(self, lead: bool) -> None:
        self._lead = lead

    def names(self) -> list[str]:
        """All that can be read."""
        return [name for name in ADDRESSES if self.read(name)] + list(self.state.params)

    def read(self, name: str) -> Sequence[OscValue]:
        """The arguments of a reply; none if there is nothing to read."""
        state = self.state
        if name in state.params:
            return [on_the_wire(state.params[name], state.value(name))]
        match name:
            case "preset":
                return [state.settled.preset.name]
            case "morph-target":
                target = state.settled.preset.morph_target
                return [target.name if target else ""]
            case "emotion":
                return [value for path in EMOTION_PATHS for value in self.read(path)]
            case "learn":
                return [state.learning]
            case "error":
                return [state.error]
        return []

    def attempt(self, request: Request | None) -> bool:
        """As `request`, for a sender that cannot be told of an error. None is junk."""
        if request is None:
            self.ignore(f"not an OSC message for {PREFIX}")
            return False
        try:
            self.request(*request)
        except AgogicError as error:
            self.ignore(str(error), request[0])
            return False
        return True

    def ignore(self, cause: str, name: str = "") -> None:
        """Count junk, and now and then say what it was."""
        self.ignored += 1
        fresh = all(cause != said for _, said in self._complaints)
        if fresh and monotonic() >= self._complaints[0][0] + _COMPLAIN_EVERY_S:
            self._complaints.append((monotonic(), cause))
            known = [*ADDRESSES, *self.state.params]
            self.state.notify(
                f"OSC ignored: {cause}{nearest(name, known) if name not in ('', *known) else ''}"
            )

    def request(self, name: str, arguments: Sequence[object]) -> None:
        address = ADDRESSES.get(name)
        if name in self.state.params and len(arguments) == 1:
            self.state.set(name, self.state.params[name].coerce(arguments[0]))
        elif name in self.state.params:
            raise AgogicError(f"{PREFIX}{name} takes one value")
        elif address is None:
            raise AgogicError(f"there is no address {quoted(PREFIX + name)}")
        elif not address.writable:
            raise AgogicError(f"{PREFIX}{name} can only be read")
        elif not address.tags:
            if not arguments or _number(name, arguments) != 0:
                self._press(name, perf_counter() * 1000)
        elif name == "emotion":
            self._set_emotion(arguments)
        elif name == "locate":
            self._conduct(Transport(bar=min(max(_number(name, arguments), 1), _MAX_BAR)))
        elif len(arguments) == 1 and isinstance(arguments[0], str):
            self._name(name, arguments[0].strip())
        else:
            raise AgogicError(f"{PREFIX}{name} takes one name")

    def _pressed_by_midi(self, button: str, time_ms: float) -> None:
        try:
            self._press(button, time_ms)
        except AgogicError as error:
            self.state.notify(str(error))

    def _press(self, button: str, time_ms: float) -> None:
        match button:
            case "panic":
                self.state.queue.command(Panic())
            case "new-take":
                self.state.set(
                    "seed", (self.state.value("seed") + 1) % int(self.state.params["seed"].high + 1)
                )
            case "revert":
                self.state.revert()
            case "tap":
                self._conduct(Tap(time_ms))
            case "start" | "stop":
                self._conduct(Transport(running=button == "start"))

    def _name(self, address: str, name: str) -> None:
        state = self.state
        if address == "cast":
            self._cast(name)
        elif address == "forget":
            state.bind(tuple(binding for binding in state.learned if binding.path != name))
        elif self.read(address) != [name]:  # so that a controller may repeat what it is told
            {"preset": state.choose, "morph-target": state.morph_to, "learn": state.learn}[address](name)

    def _cast(self, text: str) -> None:
        cast, casts = parse_cast(text), self.state.casts
        if cast.preset:
            load_named(cast.preset)  # a sender on the network may name presets, but no files
        undone = text.endswith("=")
        self.state.cast(
            tuple(each for each in casts if each.name != cast.name) if undone else with_cast(casts, cast)
        )

    def _set_emotion(self, arguments: Sequence[object]) -> None:
        params = [self.state.params[path] for path in EMOTION_PATHS if path in self.state.params]
        if not len(arguments) == len(params) == len(EMOTION_PATHS):
            raise AgogicError(f"{PREFIX}emotion takes two numbers")
        values = [param.coerce(argument) for param, argument in zip(params, arguments, strict=True)]
        for path, value in zip(EMOTION_PATHS, values, strict=True):
            self.state.set(path, value)

    def _conduct(self, command: Command) -> None:
        if not self._lead:
            raise AgogicError("tap, start, stop and locate need --tempo lead")
        self.state.queue.command(command)


def on_the_wire(param: Param, value: Value) -> OscValue:
    if param.kind is Kind.NUMBER:
        return float(value)
    if param.kind is Kind.LENGTH:
        return float(value.in_beats(4))
    return int(value) if param.kind in (Kind.WHOLE, Kind.SWITCH) else str(value)


def _number(name: str, arguments: Sequence[object]) -> float:
    match arguments:
        case [int() | float() as number] if isinstance(number, int) or isfinite(number):
            return number
    raise AgogicError(f"{PREFIX}{name} takes one number")
