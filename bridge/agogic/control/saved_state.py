"""What an instance is playing, as bytes that can be kept anywhere."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from math import inf
from typing import Any, Self

from agogic.control.drawing import Drawn, plain_drawn, read_drawn
from agogic.errors import AgogicError
from agogic.midi import CHANNELS
from agogic.models.parameters import Value
from agogic.presets.casting import MAX_CASTS, Cast
from agogic.presets.preset import Binding
from agogic.style.style import Style

VERSION = 1
MAX_BYTES = 1 << 20
_SPRUNG = "push"  # nobody is holding that fader any more


@dataclass(frozen=True)
class SavedState:
    preset: str  # the name or file that it started with
    performance: str | None
    first_values: Mapping[str, object]  # that it started with
    playing: str
    values: Mapping[str, object]  # set by hand
    bindings: tuple[Binding, ...]  # learned
    morph_target: str = ""
    casts: tuple[Cast, ...] = ()
    first_casts: tuple[Cast, ...] = ()
    drawn: Drawn = field(default_factory=dict)

    def encode(self) -> bytes:
        document = {
            "version": VERSION,
            "asked": [self.preset, self.performance, plain_values(self.first_values)],
            "preset": self.playing,
            "live": plain_values(self.values),
            "bindings": [asdict(each) for each in self.bindings],
        }
        if self.morph_target:
            document["morph"] = self.morph_target
        if self.drawn:
            document["drawn"] = plain_drawn(self.drawn)
        for key, casts in (("casts", self.casts), ("asked casts", self.first_casts)):
            if casts:
                document[key] = [asdict(each) for each in casts]
        return json.dumps(document, indent=1, default=sorted).encode()

    @classmethod
    def decode(cls, data: bytes, name: str = "the saved state") -> Self:
        if len(data) > MAX_BYTES:
            raise AgogicError(f"{name} is over the limit of {MAX_BYTES >> 20} MB")
        try:
            state = json.loads(data)
            if state["version"] != VERSION:
                raise AgogicError("it was kept by another version")
            preset, performance, first_values = state["asked"]
            playing, morph_target = state["preset"], state.get("morph", "")
            if not all(isinstance(each, str) for each in (preset, performance or "", playing, morph_target)):
                raise TypeError
            casts, first_casts = (
                tuple(_cast(**each) for each in state.get(key, ())[:MAX_CASTS])
                for key in ("casts", "asked casts")
            )
            bindings = tuple(_binding(**each) for each in state["bindings"])
            return cls(
                preset,
                performance,
                {**first_values},
                playing,
                {**state["live"]},
                bindings,
                morph_target,
                casts,
                first_casts,
                read_drawn(state.get("drawn", {})),
            )
        except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, RecursionError):
            raise AgogicError(f"{name} is damaged") from None

    def values_for(self, style: Style) -> dict[str, Value]:
        """Those that still apply: the preset may since have lost a part or a macro."""
        live = {}
        for path, value in self.values.items():
            with suppress(AgogicError, OverflowError):
                live[path] = style.param(path).coerce(value)
        live.pop(_SPRUNG, None)
        return live


def plain_values(live: Mapping[str, Value]) -> dict[str, float | str]:
    """In their order, which decides between a macro and a value that it drives."""
    return {path: value if isinstance(value, int | float) else str(value) for path, value in live.items()}


def _cast(channels: Any, preset: Any, track: Any, drums: Any, keyswitches: Any) -> Cast:
    if not (isinstance(preset, str) and isinstance(track, str) and drums in (None, True, False)):
        raise TypeError
    keys = None if keyswitches is None else frozenset(keyswitches) & frozenset(range(128))
    return Cast(frozenset(channel for channel in CHANNELS if channel in channels), preset, track, drums, keys)


def _binding(controller: Any, path: Any, channel: Any, low: Any, high: Any) -> Binding:
    """Whatever passes here reaches the timing thread."""
    if controller not in range(128) or channel not in (None, *CHANNELS) or not isinstance(path, str):
        raise ValueError
    if any(limit is not None and not -inf < limit < inf for limit in (low, high)):
        raise ValueError
    return Binding(int(controller), path, channel and int(channel), low, high)
